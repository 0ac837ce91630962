# A prior from `mse_prior()` as the penalty of a problem (see src/core/optimize/penalised.h).
#
# The prior is on the effects, not on the coefficients that happen to code them, so that units,
# contrasts, reference levels and the labels of classes do not change a fit. A *slot* is one
# covariate column acting on one product of lists. A *kernel* over slots is a list of `mean`, each
# column's value at the average of the covariates, and `square`, a matrix whose quadratic form is
# the square of that average plus the sum of the squared departures from it.

most_penalised_parameters <- 2000

#' @param prior `NULL` or an `mse_prior`, from the user.
#' @param classes Logical: has the model latent classes?
#' @return `NULL`, or the checked prior.
#' @noRd
check_fit_prior <- function(prior, classes) {
  read <- c("coefficients", if (classes) "shares")
  if (!is.null(prior)) warn_unread_prior(check_prior(prior), read)
}

check_penalised_size <- function(parameters) {
  check_limit(
    parameters, most_penalised_parameters, "The model has a prior and %s parameters",
    "Use fewer terms, levels or classes."
  )
}

#' The kernel of categories, in which the difference between any two has variance 1
#' @param values Numeric matrix: categories by slots.
#' @noRd
category_kernel <- function(values) {
  mean <- colMeans(values)
  departures <- values - rep(mean, each = nrow(values))
  list(mean = mean, square = tcrossprod(mean) + 2 * matrix_product(t(departures), departures))
}

#' The kernel of the products of several variables' columns
#' @param kernels List of kernels.
#' @param slots Integer: their number.
#' @noRd
cross_kernels <- function(kernels, slots) {
  constant <- list(mean = rep(1, slots), square = matrix(1, slots, slots))
  Reduce(function(a, b) Map(`*`, a, b), kernels, constant)
}

#' @return Matrix: the departures' part of a kernel.
#' @noRd
kernel_departures <- function(kernel) kernel$square - tcrossprod(kernel$mean)

#' Effects that the formula ties together, as `I(A + B + C):age` does, count as one
#' @param basis Numeric matrix: slots by parameters.
#' @return Numeric, by slot: its leverage, which is 1 / m for each of m tied slots.
#' @noRd
slot_weights <- function(basis) {
  if (nrow(basis) == ncol(basis)) {
    return(rep(1, nrow(basis)))
  }
  rowSums(matrix_product(basis, triangular_inverse(triangular_root(basis)))^2)
}

#' The precision of effects on the lists, for a standard deviation of 1
#' @param feature Vector, by slot: its product of lists.
#' @param free Logical, by slot: does its product's average effect go unpenalised?
#' @param weights From `slot_weights()`.
#' @return Matrix over slots.
#' @noRd
effect_precision <- function(kernel, feature, free, weights) {
  constant <- order(-abs(kernel$mean))
  constant <- constant[match(feature, feature[constant])]
  average <- kernel$mean * (!free) * sqrt(weights[constant])
  departures <- kernel_departures(kernel) * tcrossprod(sqrt(weights))
  (departures + tcrossprod(average)) * outer(feature, feature, `==`)
}

#' What a precision of class differences loses when these also have a part common to all lists
#'
#' A class that is easy to see is so on every list. Independent priors would hold that to be most
#' unlikely, and would shrink the size.
#' @param average Numeric, by slot: its part in its list's average log odds.
#' @param weights Numeric, by slot: the weight of a list's own slot if it differs by class, else 0.
#' @inheritParams effect_precision
#' @return Matrix over slots.
#' @noRd
common_relief <- function(average, feature, weights) {
  weights <- ave(weights, feature, FUN = max)
  tcrossprod(average * sqrt(weights)) / (1 + sum(weights[!duplicated(feature)]))
}

#' @param precision Matrix over slots.
#' @param basis Matrix: slots by parameters.
#' @return Matrix over parameters.
#' @noRd
on_parameters <- function(precision, basis) {
  matrix_product(t(basis), matrix_product(precision, basis))
}

#' A problem's `penalty`
#' @param effects,shares Matrices over the core's parameters: precisions for deviations of 1.
#' @param classes List of `list(index, count)`: classes whose shares are no linear function of
#'   the parameters.
#' @noRd
new_penalty <- function(prior, effects, shares, classes = list()) {
  root <- function(precision, sd) {
    spectrum <- call_core(core_spectrum(precision))
    kept <- spectrum$values > 1e-9 & is.finite(sd)
    t(spectrum$vectors[, kept, drop = FALSE]) * (sqrt(spectrum$values[kept]) / sd)
  }
  list(
    root = rbind(root(effects, prior$coefficients), root(shares, prior$shares)),
    classes = if (is.finite(prior$shares)) classes else list(),
    share_weight = sqrt(2) / prior$shares
  )
}

#' Part a penalised fit's likelihood from its penalty
#' @param fit From `new_mse_fit()`, of a problem that has the penalty of `prior`.
#' @return The fit, with `prior`, `penalty` and `effective_parameters` if there is a prior.
#' @noRd
with_prior <- function(fit, prior) {
  if (is.null(prior)) {
    return(fit)
  }
  plain <- call_core(core_evaluate(without_penalty(fit$problem), fit$theta))
  # The trace of the data's information over the whole: near 1 for each parameter that the data fix.
  effective <- sum(fit$covariance * plain$information) + ncol(fit$diverging)
  fit$prior <- prior
  fit$penalty <- plain$loglik - fit$loglik
  fit$loglik <- plain$loglik
  fit$effective_parameters <- min(max(effective, 0), fit$rank)
  fit
}

without_penalty <- function(problem) problem[names(problem) != "penalty"]

#' @return Number: what the fit maximised.
#' @noRd
fit_objective <- function(fit) fit$loglik - (fit$penalty %||% 0)

#' @return Number: the parameters that criteria and degrees of freedom count.
#' @noRd
count_parameters <- function(fit) fit$effective_parameters %||% fit$rank

#' @return Named string for `describe_fit()`, or `NULL`.
#' @noRd
describe_prior <- function(fit) {
  spread <- function(sd, what) if (is.finite(sd)) paste("SD", format(sd), "on", what)
  if (!is.null(fit$prior)) {
    parts <- c(
      spread(fit$prior$coefficients, "coefficients"),
      if (any(fit$classes > 1)) spread(fit$prior$shares, "class shares")
    )
    c(Prior = paste0(toString(parts %||% "flat"), " (penalised likelihood)"))
  }
}

#' @return String for a mixture that a prior could steady, or `NULL`.
#' @noRd
prior_advice <- function(fit) {
  if (any(fit$classes > 1) && is.null(fit$prior) && is_closed(fit)) {
    "Weak latent classes are unstable: `prior = mse_prior()` steadies them."
  }
}

#' Standard normal centres for the prior's residuals in each replicate of a bootstrap
#' @return Numeric matrix, or `NULL` without a prior.
#' @noRd
draw_prior_centres <- function(penalty, replicates) {
  if (!is.null(penalty)) {
    residuals <- nrow(penalty$root) + sum(vapply(penalty$classes, `[[`, 0, "count"))
    matrix(rnorm(residuals * replicates), residuals, replicates)
  }
}
