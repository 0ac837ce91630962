#' Settings of the optimiser
#'
#' The defaults suit nearly all fits. Every method stops when a Newton step would gain next to
#' nothing and the missed count has settled.
#'
#' @param method String. `"newton"` is Newton's method on the observed information, damped where
#'   the likelihood is not concave. `"auto"` is the same, with EM steps to fall back on. `"em"` is
#'   the papers' EM algorithm with Anderson acceleration. EM cannot tell a maximum from a slow
#'   approach to one, so once it has all but stopped, Newton steps finish and certify the fit.
#' @param starts Whole number of random starting points for a model with latent classes. `NULL`
#'   means 20, and 80 more if those do not agree on one optimum. Other models draw no random
#'   numbers: with missing covariates they start from this many fixed points (4 for `NULL`), and
#'   otherwise from one.
#' @param threads Whole number of threads. Results do not depend on it.
#' @param ... Must be empty.
#' @param max_iterations Whole number, or `NULL` for 500 Newton or 20,000 EM iterations a start.
#' @param tolerance Positive number: the relative change at which the missed count has settled.
#' @return A list of class `mse_control`.
#' @examples
#' mse_loglinear(count ~ (census + survey + admin)^2 + stratum, st_louis,
#'   lists = c("census", "survey", "admin"), control = mse_control(method = "em")
#' )
#' @export
mse_control <- function(method = "auto", starts = NULL, threads = 1, ..., max_iterations = NULL,
                        tolerance = 1e-8) {
  check_dots_empty(...)
  if (!is_number(tolerance) || tolerance <= 0 || tolerance >= 1) {
    abort_argument("tolerance", "a number between 0 and 1", tolerance)
  }
  control <- list(
    method = check_choice(method, c("auto", "newton", "em"), "method"),
    starts = if (!is.null(starts)) check_whole(starts, "starts", max = 1e5),
    threads = check_whole(threads, "threads", max = 1024),
    max_iterations = if (!is.null(max_iterations)) check_whole(max_iterations, "max_iterations"),
    tolerance = as.numeric(tolerance)
  )
  class(control) <- "mse_control"
  control
}

check_control <- function(control) {
  check_class(control, "mse_control", "control", "the result of `mse_control()`")
  # Its elements may have been changed since.
  do.call(mse_control, as.list(unclass(control)), quote = TRUE)
}
