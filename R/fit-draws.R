# Joint draws of sizes from a likelihood fit and from its bootstrap.

#' @export
joint_draws.mse_fit <- function(x, by, ...) {
  groups <- size_groups(check_format(x), by)
  sizes <- evaluate_sizes(x, groups)
  covariance <- size_covariance(x, ...)
  warn_not_estimable(x, sizes)
  table <- size_frame(x, groups, sizes, wald_interval(sizes, covariance, 0.95))
  found <- draws_around(table, errors = size_errors(x, groups, sizes, covariance))
  found$draws <- t(pmin(pmax(t(found$draws), sizes$lowest), sizes$highest))
  found
}

#' The errors of the parameters, which the groups share, plus those of who happened to be missed
#' @param groups,sizes Lists from `size_groups()` and `evaluate_sizes()`.
#' @param covariance Matrix over the core's parameters.
#' @return Matrix: draws by groups.
#' @noRd
size_errors <- function(fit, groups, sizes, covariance) {
  gradient <- sizes$gradient
  gradient[, is.na(sizes$estimate)] <- 0
  # With more groups than parameters, the parameters' covariance is the smaller one to decompose.
  if (groups$known && groups$count > nrow(gradient)) {
    own <- normal_errors(groups$count) * rep(sqrt(pmax(sizes$variance, 0)), each = draw_count)
    return(matrix_product(normal_errors(nrow(gradient), covariance), gradient) + own)
  }
  shared <- matrix_product(t(gradient), matrix_product(covariance, gradient))
  normal_errors(groups$count, shared + own_covariance(fit, groups, sizes$variance))
}

#' The covariance of the true sizes about their estimates, were the parameters known
#'
#' Where people are shared out, one who is in one group is not in another. The variance of two
#' groups merged gives that covariance. Pairing them as in a round-robin tournament finds all the
#' pairs in as many evaluations as there are groups.
#' @param variance Numeric, by group.
#' @noRd
own_covariance <- function(fit, groups, variance) {
  count <- groups$count
  covariance <- diag(variance, count)
  rounds <- if (!groups$known && count > 1) seq_len(count)
  map_progress(rounds, label = "Correlating the groups", function(round) {
    partner <- (round - seq_len(count)) %% count + 1
    first <- pmin(seq_len(count), partner)
    pair <- match(first, unique(first))
    merged <- list(index = pair[groups$index], count = max(pair), known = FALSE)
    gap <- (evaluate_sizes(fit, merged)$variance[pair] - variance - variance[partner]) / 2
    two <- which(partner != seq_len(count))
    covariance[cbind(two, partner[two])] <<- gap[two]
    NULL
  })
  covariance
}

#' @export
joint_draws.mse_bootstrap <- function(x, by, ...) {
  check_dots_empty(...)
  groups <- size_groups(check_format(x)$fit, by)
  sizes <- evaluate_sizes(x$fit, groups)
  values <- replicate_sizes(x, groups)
  values[never_varies(finite_sd(values), sizes), ] <- NA
  values[is.nan(values)] <- NA
  warn_not_estimable(x$fit, sizes)
  list(
    labels = groups$labels, observed = sizes$observed, estimate = sizes$estimate,
    draws = t(pmin(pmax(values, sizes$lowest), sizes$highest)), source = "the bootstrap"
  )
}
