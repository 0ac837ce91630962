#' Estimate the size of the population
#'
#' @section Wald intervals:
#' `se` is the error in predicting the size: the delta-method variance plus the variance of the
#' missed count itself. The interval is log-normal in the missed count (Chao 1987), so it never
#' falls below `observed`. Where it is uncertain which observed people belong to a group, it is
#' log-normal in the part of the size beyond those known to belong. Where the missed count is 0 on a
#' boundary, `se` and `upper` are `NA`: use a profile interval.
#'
#' @section Profile intervals:
#' See [profile.mse_fit()] for the definitions. An end that is never reached is `Inf`.
#'
#' @param object A fit, or the result of [bootstrap()] or [mse_search()].
#' @param by One-sided formula over covariates, partly missing covariates and latent variables, or
#'   `NULL` for the total. An expression forms unions: `~ I(treatment != "insulin")`.
#' @param interval String: `"wald"`, `"profile"` or `"none"`. For a bootstrap, `"percentile"`,
#'   `"bca"` or `"none"`.
#' @param level Number between 0 and 1.
#' @param ... For profile intervals, `form`: see [profile.mse_fit()]. Also the model's options to
#'   [vcov.mse_fit()].
#' @return A data frame of the `by` variables, then `observed`, `missed`, `estimate`, `se`, `lower`
#'   and `upper`. The last four refer to the whole group, not its missed part. For partly missing
#'   and latent variables `observed` is an expected count. A size that is not estimable is `NA`,
#'   with a warning. A panel fit gives one row a year, with `registered` and `overcoverage` too.
#' @references Chao, A. (1987) Estimating the population size for capture-recapture data with
#'   unequal catchability. *Biometrics* 43, 783-791.
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' population_size(fit)
#' population_size(fit, by = ~a)
#' @export
population_size <- function(object, by = NULL, interval = "wald", level = 0.95, ...) {
  check_given("object")
  UseMethod("population_size")
}

#' @export
population_size.default <- function(object, ...) check_fit(object)

#' @export
population_size.mse_fit <- function(object, by = NULL, interval = "wald", level = 0.95, ...) {
  interval <- check_choice(interval, c("wald", "profile", "none"), "interval")
  level <- check_level(level)
  groups <- size_groups(check_format(object), check_by(by))
  sizes <- evaluate_sizes(object, groups)
  spread <- switch(interval,
    wald = wald_interval(sizes, size_covariance(object, ...), level),
    profile = profile_interval(object, groups, sizes, level, ...),
    none = wald_interval(sizes, size_covariance(object, ...), level)["se"]
  )
  warn_not_estimable(object, sizes)
  size_table(object, groups, sizes, spread)
}

#' `population_size()` for a plot or tidier, which itself marks the sizes that are not estimable
#' @noRd
quiet_sizes <- function(object, ...) {
  suppressWarnings(population_size(object, ...), classes = "unlisted_not_estimable")
}

#' Sizes with Wald intervals and no warning, for printing
#' @noRd
wald_sizes <- function(fit, by = NULL, level = 0.95) {
  groups <- size_groups(fit, by)
  sizes <- evaluate_sizes(fit, groups)
  size_table(fit, groups, sizes, wald_interval(sizes, size_covariance(fit), level))
}

#' @param groups List from `size_groups()`.
#' @return The fields of the core's `Sizes`, and for each group `estimate`, `verdict` and `vanished`
#'   (logical: the uncertain part of the size has run to 0).
#' @noRd
evaluate_sizes <- function(fit, groups) {
  sizes <- call_core(core_sizes(fit, groups, fit$control$threads))
  sizes$verdict <- size_verdicts[sizes$verdict]
  if (fit$ambiguous) sizes$verdict[sizes$missed > 0] <- "undetermined"
  uncertain <- sizes$observed - sizes$lowest + sizes$missed
  sizes$vanished <- has_vanished(fit, uncertain)
  sizes$missed[has_vanished(fit, sizes$missed)] <- 0
  sizes$missed[sizes$verdict != "finite"] <- NA
  sizes$observed[sizes$verdict == "undetermined" & !(groups$known %||% TRUE)] <- NA
  sizes$estimate <- sizes$observed + sizes$missed
  sizes
}

#' Has a count run to 0 on a boundary? The optimiser leaves it small, not 0.
#' @param count Numeric.
#' @noRd
has_vanished <- function(fit, count) {
  ncol(fit$diverging) > 0 & count > 0 & count < 10 * sqrt(fit$negligible * min(1, fit$nobs / 100))
}

#' @param sizes List from `evaluate_sizes()`.
#' @param covariance Matrix over the core's parameters.
#' @return A list of `se`, `lower` and `upper`.
#' @noRd
wald_interval <- function(sizes, covariance, level) {
  variance <- colSums(sizes$gradient * (covariance %*% sizes$gradient)) + sizes$variance
  se <- sqrt(pmax(variance, 0))
  se[is.na(sizes$estimate) | sizes$vanished] <- NA
  ends <- bounded_interval(sizes$estimate, se, sizes$lowest, sizes$highest, level)
  stuck <- sizes$vanished & !is.na(sizes$estimate)
  ends$lower[stuck] <- sizes$lowest[stuck]
  c(list(se = se), ends)
}

#' Log-normal above `lowest`, or logit-normal if `highest` is finite too
#' @return A list of `lower` and `upper`.
#' @noRd
bounded_interval <- function(estimate, se, lowest, highest, level) {
  z <- qnorm((1 + level) / 2)
  part <- estimate - lowest
  range <- highest - lowest
  end <- function(z) {
    share <- pmin(pmax(part / range, 0), 1)
    found <- ifelse(is.finite(range),
      range * plogis(qlogis(share) + z * se / (part * (1 - share))),
      part * exp(z * sqrt(log1p((se / part)^2)))
    )
    lowest + ifelse(!is.na(se) & (se == 0 | part <= 0 | part >= range), part, found)
  }
  list(lower = end(-z), upper = end(z))
}

#' @param spread List of `se`, and of `lower` and `upper` if there is an interval.
#' @return The data frame that users see.
#' @noRd
size_table <- function(fit, groups, sizes, spread) {
  none <- rep(NA_real_, groups$count)
  values <- list(
    observed = sizes$observed, missed = sizes$missed, estimate = sizes$estimate, se = spread$se,
    lower = spread$lower %||% none, upper = spread$upper %||% none
  )
  finish_sizes(fit, bind_results(groups$labels, values), sizes)
}

warn_not_estimable <- function(fit, sizes) {
  lost <- sum(sizes$verdict != "finite")
  if (lost > 0) {
    terms <- first_few(coefficients_that_are(fit, c("boundary", "not identified")), 8)
    warn_unlisted("not_estimable", c(
      "{lost} size{?s} {?is/are} not estimable, and so {.val {NA}}.",
      x = if (nzchar(terms)) "The data do not fix {terms}.",
      i = "See {.fn diagnose}."
    ))
  }
}
