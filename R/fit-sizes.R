#' @export
population_size.mse_fit <- function(object, by = NULL, interval = "wald", level = 0.95, ...) {
  interval <- check_choice(interval, interval_kinds(object), "interval")
  level <- check_level(level)
  groups <- size_groups(check_format(object), check_by(by))
  sizes <- evaluate_sizes(object, groups)
  spread <- switch(interval,
    wald = wald_interval(sizes, size_covariance(object, ...), level),
    profile = profile_interval(object, groups, sizes, level, ...),
    none = wald_interval(sizes, size_covariance(object, ...), level)["se"]
  )
  warn_not_estimable(object, sizes)
  size_frame(object, groups, sizes, spread)
}

#' @param groups List from `size_groups()`.
#' @return The fields of the core's `Sizes`, and for each group `estimate`, `verdict` and `vanished`
#'   (logical: the uncertain part of the size has run to 0).
#' @noRd
evaluate_sizes <- function(fit, groups) {
  check_group_memory(fit, groups)
  sizes <- adjust_sizes(fit, call_core(core_sizes(fit, groups, fit$control$threads)), groups)
  sizes$verdict <- size_verdicts[sizes$verdict]
  if (fit$ambiguous) sizes$verdict[sizes$missed > 0] <- "undetermined"
  uncertain <- sizes$observed - sizes$lowest + sizes$missed
  sizes$vanished <- has_vanished(fit, uncertain)
  sizes$missed[has_vanished(fit, sizes$missed)] <- 0
  sizes$missed[sizes$verdict != "finite"] <- NA
  shared_out <- !(groups$known %||% TRUE) & sizes$observed != sizes$lowest
  sizes$observed[sizes$verdict == "undetermined" & shared_out] <- NA
  sizes$estimate <- sizes$observed + sizes$missed
  sizes
}

#' Each group's size has a gradient, which is copied a few times
#' @noRd
check_group_memory <- function(fit, groups) {
  check_memory(
    40 * groups$count * length(fit$theta),
    paste("The sizes of", big_number(groups$count), "groups"), "Ask for fewer groups at a time."
  )
}

#' Has a count run to 0 on a boundary? The optimiser leaves it small, not 0.
#' @param count Numeric.
#' @noRd
has_vanished <- function(fit, count) {
  small <- if (ncol(fit$diverging) > 0) {
    10 * sqrt(fit$negligible * min(1, fit$nobs / 100))
  } else {
    # The boundary of a very small group can pass for a ridge.
    fit$negligible * (ncol(fit$null_space) > 0)
  }
  count > 0 & count < small
}

#' @param sizes List from `evaluate_sizes()`.
#' @param covariance Matrix over the core's parameters.
#' @return A list of `se`, `lower` and `upper`.
#' @noRd
wald_interval <- function(sizes, covariance, level) {
  # The error of the parameters, by the delta method, plus that of who happened to be missed.
  variance <- colSums(sizes$gradient * matrix_product(covariance, sizes$gradient)) + sizes$variance
  se <- sqrt(pmax(variance, 0))
  se[is.na(sizes$estimate) | sizes$vanished] <- NA
  ends <- bounded_interval(sizes$estimate, se, sizes$lowest, sizes$highest, level)
  stuck <- sizes$vanished & !is.na(sizes$estimate)
  ends$lower[stuck] <- sizes$lowest[stuck]
  c(list(se = se), ends)
}

#' @param spread List of `se`, and of `lower` and `upper` if there is an interval.
#' @return The data frame that users see.
#' @noRd
size_frame <- function(fit, groups, sizes, spread) {
  none <- rep(NA_real_, groups$count)
  values <- list(
    observed = sizes$observed, missed = sizes$missed, estimate = sizes$estimate, se = spread$se,
    lower = spread$lower %||% none, upper = spread$upper %||% none
  )
  finish_sizes(fit, bind_results(groups$labels, values), sizes)
}

warn_not_estimable <- function(fit, sizes, lost = sum(sizes$verdict != "finite")) {
  if (lost > 0) {
    terms <- first_few(coefficients_that_are(fit, c("boundary", "not identified")), 8)
    warn_unlisted("not_estimable", c(
      "{lost} size{?s} {?is/are} not estimable, and so {.val {NA}}.",
      x = if (nzchar(terms)) "The data do not fix {terms}.",
      i = "See {.fn diagnose}."
    ))
  }
}
