# Pools and strata under the departures of `sensitivity()`.

#' @export
departing_fit.mse_pool <- function(x, type) {
  x$fits <- lapply(check_format(x)$fits, function(fit) departing_fit(main_fit(fit), type))
  x
}

#' A list that holds nobody in one data set has left that fit, and is not varied
#' @noRd
#' @export
departing_lists.mse_pool <- function(x) {
  Reduce(intersect, lapply(x$fits, function(fit) departing_lists(fit)))
}

#' @export
departed_fit.mse_pool <- function(x, type, lists, value) {
  x$fits <- lapply(x$fits, function(fit) departed_fit(fit, type, lists, value))
  if (all(lengths(x$fits) > 0)) x
}

#' @export
departing_fit.mse_strata <- function(x, type) {
  # Multiplying a stratum's missed would undo what is known, and scale people who are on a list.
  if (!is.null(x[["basis"]])) {
    abort_unlisted(c("no_method", "bad_argument"), c(
      "These strata keep only their sizes, which are not enough to vary a survey, or a fit with
       {.arg known} or with counts known only within bounds.",
      i = "Let {.arg fit} return one row of {.fn sensitivity}, for one value. Or make one fit, with
           the strata as covariates."
    ))
  }
  check_only_dependence(x, type, "Use {.fn mse_bayes} with the strata as covariates. Or let
    {.arg fit} return one row of {.fn sensitivity}, for one list and value.")
}

#' @export
departing_lists.mse_strata <- function(x) NULL

#' @export
departed_fit.mse_strata <- function(x, type, lists, value) {
  if (!is.null(x$draws)) {
    observed <- rep(x$sizes$observed, each = nrow(x$draws))
    x$draws <- observed + value * (x$draws - observed)
  }
  x$sizes <- multiply_missed(x$sizes, value)
  x
}
