#' What is believed before the data are seen
#'
#' Given as `prior` to [mse_loglinear()] or [mse_logit()], it keeps weakly determined coefficients
#' from running off to infinity, as those of latent classes often do.
#'
#' @param dependence,heterogeneity `NULL`, or a number that is 0 or more. [mse_loglinear()] and
#'   [mse_logit()] do not read them.
#' @param coefficients Positive number: the standard deviation of a normal prior, centred on 0, on
#'   each log odds or log odds ratio of being on the lists. `Inf` leaves them free.
#' @param shares Positive number: the same for the log odds of belonging to one latent class
#'   against another.
#' @return A list of class `mse_prior`.
#' @examples
#' mse_prior(coefficients = 2)
#' @export
mse_prior <- function(dependence = NULL, heterogeneity = NULL, coefficients = 1, shares = 1.5) {
  prior <- list(
    dependence = if (!is.null(dependence)) check_spread(dependence, "dependence", zero = TRUE),
    heterogeneity = if (!is.null(heterogeneity)) {
      check_spread(heterogeneity, "heterogeneity", zero = TRUE)
    },
    coefficients = check_spread(coefficients, "coefficients"),
    shares = check_spread(shares, "shares")
  )
  class(prior) <- "mse_prior"
  prior
}

#' Check a prior's standard deviation
#' @param zero Logical: must it be finite and may it be 0? If not, it is positive and may be `Inf`.
#' @return Double.
#' @noRd
check_spread <- function(x, arg, zero = FALSE) {
  if (!is_number(x) || (if (zero) x < 0 || is.infinite(x) else x < 1e-6)) {
    abort_argument(arg, if (zero) "a finite number, 0 or more" else "a number above 0.000001", x)
  }
  as.numeric(x)
}

check_prior <- function(prior) {
  check_class(prior, "mse_prior", "prior", "the result of `mse_prior()`")
  # Its elements may have been changed since.
  do.call(mse_prior, as.list(unclass(prior)), quote = TRUE)
}
