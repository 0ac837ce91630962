#' The constructor of every fit
#' @param class String: the model's class.
#' @param solution List from `solve_problem()`.
#' @param names Character: the coefficients' names.
#' @param transform Matrix from the core's parameters to the coefficients, with a row of `NA` for
#'   each aliased one; `NULL` for the identity.
#' @param classes Integer: the number of classes of each latent variable.
#' @param nobs Number of people observed.
#' @param ... The model's own fields. A composite likelihood sets `composite = TRUE`, replaces
#'   `covariance` by a sandwich and keeps the inverse information as `model_covariance`.
#' @noRd
new_mse_fit <- function(class, call, formula, lists, problem, solution, control, names,
                        transform = NULL, classes = integer(), nobs = sum(problem$counts), ...) {
  fit <- c(list(
    call = call, formula = formula, lists = lists,
    classes = classes, nobs = nobs, control = control, problem = problem, transform = transform,
    composite = FALSE
  ), solution)
  extra <- list(...)
  fit[names(extra)] <- extra
  fit$rank <- length(fit$theta) - count_ridges(fit)
  fit[c("coefficients", "coefficient_status")] <- judge_coefficients(fit, names)
  new_result(fit, c(class, "mse_fit"))
}

count_ridges <- function(fit) {
  max(ncol(fit$null_space) - ncol(fit$diverging), 0L)
}

#' @param x Numeric vector or matrix over the core's parameters.
#' @return Matrix over the coefficients.
#' @noRd
to_coefficients <- function(fit, x) {
  if (is.null(fit$transform)) as.matrix(x) else matrix_product(fit$transform, x)
}

#' @return A list of the coefficients, with their limits for those on a boundary, and the status
#'   of each: `"ok"`, `"boundary"`, `"not identified"` or `"aliased"`.
#' @noRd
judge_coefficients <- function(fit, names) {
  values <- to_coefficients(fit, fit$theta)[, 1]
  status <- rep("ok", length(values))
  status[is.na(values)] <- "aliased"
  if (ncol(fit$null_space) > 0) {
    unit <- coefficient_units(fit)
    moves <- function(basis) which(sqrt(rowSums(to_coefficients(fit, basis)^2)) > 1e-3 * unit)
    status[moves(fit$null_space)] <- "not identified"
    edge <- moves(fit$diverging)
    status[edge] <- "boundary"
    # The difference of two parameters that diverge together has no limit.
    values[edge] <- coefficient_limits(
      fit, fit$diverging %*% crossprod(fit$diverging, fit$theta)
    )[edge]
  }
  list(`names<-`(values, names), `names<-`(status, names))
}

#' @return Numeric: the change in each coefficient that a unit step in the core can make.
#' @noRd
coefficient_units <- function(fit) {
  if (is.null(fit$transform)) rep(1, length(fit$theta)) else sqrt(rowSums(fit$transform^2))
}

#' @param travelled Matrix: the part of the core's parameters that is on its way to infinity.
#' @return Matrix over the coefficients: `Inf`, `-Inf`, or `NA` for those that stay near.
#' @noRd
coefficient_limits <- function(fit, travelled) {
  travelled <- to_coefficients(fit, travelled) / coefficient_units(fit)
  ifelse(abs(travelled) > 2, sign(travelled) * Inf, NA_real_)
}
