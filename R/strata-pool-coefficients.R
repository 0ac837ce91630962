# The coefficients of pooled fits: their draws together, or Rubin's rules.

#' @return Matrix: coefficients by fits.
#' @noRd
pooled_estimates <- function(pool) {
  each <- lapply(check_format(pool)$fits, coef)
  if (!all(vapply(each, function(x) identical(names(x), names(each[[1]])), NA))) {
    abort_unlisted(c("no_method", "bad_argument"), c(
      "The pooled fits have different coefficients.",
      i = "Fit one model to every data set. {.fn population_size} can pool any."
    ))
  }
  do.call(cbind, each)
}

#' @return Matrix of the fits' draws of their coefficients, or `NULL` if they have none.
#' @noRd
pooled_coefficient_draws <- function(pool) {
  each <- lapply(pool$fits, `[[`, "coefficients")
  if (is.matrix(each[[1]])) stack_draws(each)
}

#' @export
coef.mse_pool <- function(object, ...) {
  estimates <- pooled_estimates(object)
  draws <- pooled_coefficient_draws(object)
  if (is.null(draws)) rowMeans(estimates) else apply(draws, 2, stats::median)
}

#' @export
vcov.mse_pool <- function(object, ...) {
  estimates <- pooled_estimates(object)
  draws <- pooled_coefficient_draws(object)
  if (!is.null(draws)) {
    return(stats::cov(draws))
  }
  m <- ncol(estimates)
  Reduce(`+`, lapply(object$fits, vcov, ...)) / m + (1 + 1 / m) * stats::cov(t(estimates))
}

#' @export
confint.mse_pool <- function(object, parm = NULL, level = 0.95, ...) {
  estimates <- pooled_estimates(object)
  draws <- pooled_coefficient_draws(object)
  if (!is.null(draws)) {
    return(draws_confint(draws, parm, level))
  }
  parm <- check_parm(parm, rownames(estimates))
  total <- diag(vcov(object, ...))
  df <- rubin_df(
    total, between_variance(estimates), ncol(estimates), size_basis(object)$df %||% Inf
  )
  reach <- stats::qt((1 + check_level(level)) / 2, df) * sqrt(total)
  ends <- rowMeans(estimates) + reach %o% c(-1, 1)
  interval_matrix(ends[parm, ], rownames(estimates)[parm], level)
}

#' @export
nobs.mse_pool <- function(object, ...) mean(vapply(object$fits, nobs, 0))
