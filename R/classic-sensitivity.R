# The named estimators under the departures of `sensitivity()`.

#' @export
departing_fit.mse_classic <- function(x, type) {
  check_only_dependence(x, type, "Fit the model with {.fn mse_loglinear}.")
}

#' @export
departed_fit.mse_classic <- function(x, type, lists, value) {
  x$models$variance <- departed_variance(x$models$variance, x$models$missed, value)
  x$models$missed <- value * x$models$missed
  x
}

#' @export
departing_fit.mse_chapman <- departing_fit.mse_classic

#' @export
departing_lists.mse_chapman <- function(x) NULL

#' @export
departed_fit.mse_chapman <- function(x, type, lists, value) multiply_missed(x, value)
