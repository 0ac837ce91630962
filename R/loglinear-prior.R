# The prior of a log-linear model, as R/fit-prior.R defines it. Its slots are the design's corners.

#' @param problem List from `table_problem()`.
#' @return The problem's `penalty`, or `NULL` without a prior.
#' @noRd
table_penalty <- function(prior, problem) {
  if (is.null(prior)) {
    return(NULL)
  }
  levels <- unname(problem$levels)
  slots <- length(problem$corners)
  check_penalised_size(slots)
  strides <- cumprod(c(1, levels))
  level_of <- function(axis) (problem$corners - 1) %/% strides[axis] %% levels[axis] + 1
  # A corner at a variable's first level does not use that variable.
  kernel_of <- function(axis) {
    at <- level_of(axis)
    category_kernel(1 * outer(seq_len(levels[axis]), at, function(k, at) at == 1 | at == k))
  }
  lists <- seq_len(problem$lists)
  latent <- length(levels) - problem$latent + seq_len(problem$latent)
  covariates <- setdiff(seq_along(levels), c(lists, latent))
  covariates <- cross_kernels(lapply(covariates, kernel_of), slots)
  classes <- lapply(latent, kernel_of)
  order <- Reduce(`+`, lapply(lists, level_of), numeric(slots)) - length(lists)

  basis <- if (length(problem$map) > 0) problem$map else diag(slots)
  weights <- slot_weights(basis)
  feature <- (problem$corners - 1) %% 2^length(lists)
  all <- cross_kernels(c(list(covariates), classes), slots)
  effects <- effect_precision(all, feature, order == 1, weights)
  for (i in seq_along(classes)) {
    others <- cross_kernels(c(list(covariates), classes[-i]), slots)$mean
    common <- weights * (order == 1 & others == 1 & level_of(latent[i]) > 1)
    effects <- effects -
      common_relief(others * sqrt(weights), feature, common) * kernel_departures(classes[[i]])
  }
  memberships <- membership_precision(covariates, classes) * tcrossprod(sqrt(weights))
  new_penalty(
    prior, on_parameters(effects, basis * (order > 0)),
    on_parameters(memberships, basis * (order == 0)),
    lapply(latent, function(axis) list(index = margin_index(levels, axis), count = levels[axis]))
  )
}

#' The precision of what ties the classes to covariates and to each other
#'
#' A latent variable's main effect is left out: it is a log odds among the people on no list, and
#' the core penalises the shares of the whole population instead.
#' @param covariates A kernel.
#' @param classes List of kernels, one for each latent variable.
#' @return Matrix over slots.
#' @noRd
membership_precision <- function(covariates, classes) {
  slots <- length(covariates$mean)
  found <- covariates$square * kernel_departures(cross_kernels(classes, slots))
  for (i in seq_along(classes)) {
    others <- cross_kernels(c(list(covariates), classes[-i]), slots)
    found <- found - kernel_departures(classes[[i]]) * tcrossprod(others$mean)
  }
  found
}
