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
#' @param object A fit of any kind, or the result of [bootstrap()] or [mse_search()].
#' @param by One-sided formula over covariates, partly missing covariates and latent variables, or
#'   `NULL` for the total. An expression forms unions: `~ I(treatment != "insulin")`.
#' @param interval String: `"wald"`, `"profile"` or `"none"`. For a bootstrap, `"percentile"`,
#'   `"bca"` or `"none"`. For a Bayesian fit, `"posterior"` or `"none"`: see [mse_bayes()].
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
population_size.default <- function(object, ...) {
  if (inherits(object, "mira") || (rlang::is_bare_list(object) && length(object) > 1)) {
    abort_argument("object", "one result (mse_pool() combines a list of fits)", object)
  }
  abort_argument("object", "a result of mse_bayes() or another mse_*() function", object)
}

#' `population_size()` for a plot or tidier, which itself marks the sizes that are not estimable
#' @noRd
quiet_sizes <- function(object, ...) {
  suppressWarnings(population_size(object, ...), classes = "unlisted_not_estimable")
}

#' Log-normal above `lowest`, or logit-normal if `highest` is finite too
#' @param df Numeric: the degrees of freedom of `se`.
#' @return A list of `lower` and `upper`.
#' @noRd
bounded_interval <- function(estimate, se, lowest, highest, level, df = Inf) {
  z <- stats::qt((1 + level) / 2, df)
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

#' @param sizes Data frame from `population_size()`.
#' @return Data frame of its `by` variables.
#' @noRd
by_columns <- function(sizes) {
  sizes[seq_len(match("observed", names(sizes)) - 1)]
}
