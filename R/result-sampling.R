# Joint draws for a result that has no posterior.
#
# A group's draws follow the skewed distribution behind its own interval, so the two agree. Groups
# are tied together by the ranks of their joint errors (a copula), so what they share cancels in a
# ratio or a difference.

draw_count <- 4000L

#' @param sizes Data frame from `population_size()`, with 95% intervals.
#' @param errors Matrix, draws by groups, on any scale; by default independent. It is evaluated
#'   under the draws' own seed.
#' @return As `joint_draws()`.
#' @noRd
draws_around <- function(sizes, errors = normal_errors(nrow(sizes))) {
  check_memory(
    48 * draw_count * nrow(sizes), paste("Draws for", big_number(nrow(sizes)), "groups"),
    "Ask for fewer groups at a time."
  )
  errors <- with_own_seed(sizes$estimate, errors)
  scores <- qnorm(ppoints(nrow(errors))) / qnorm(0.975)
  draws <- vapply(seq_len(nrow(sizes)), function(g) {
    values <- skewed_quantiles(scores, sizes$estimate[g], sizes$lower[g], sizes$upper[g])
    values[rank(errors[, g], ties.method = "first")]
  }, scores)
  list(
    labels = by_columns(sizes), observed = sizes$observed, estimate = sizes$estimate,
    draws = pmax(draws, 0), source = "the estimate's approximate sampling distribution"
  )
}

#' The shifted log-normal with this median and these ends, as a Wald interval's is
#' @param scores Numeric: normal scores, scaled so that the ends are at -1 and 1.
#' @return Numeric, all `NA` unless both ends are finite.
#' @noRd
skewed_quantiles <- function(scores, estimate, lower, upper) {
  if (!is.finite(estimate + lower + upper)) {
    return(scores * NA)
  }
  # The log of the ratio of the two arms. At 0 the distribution is normal, and the formula is 0 / 0.
  skew <- log((upper - estimate) / (estimate - lower))
  if (is.finite(skew) && abs(skew) > 1e-8) {
    return(estimate + (upper - estimate) * expm1(skew * scores) / expm1(skew))
  }
  estimate + scores * ifelse(scores > 0, upper - estimate, estimate - lower)
}

#' A result gives the same draws each time and leaves the user's random numbers alone. The seed
#' comes from its values, because under one seed the draws of separate fits would move together.
#' @param values Numeric.
#' @noRd
with_own_seed <- function(values, code) {
  text <- paste(sprintf("%.6g", values), collapse = " ")
  with_seed(strtoi(substr(rlang::hash(text), 1, 7), 16L), code, fixed = TRUE)
}

#' @param count Integer: the number of variables.
#' @param covariance Matrix over them, or `NULL` for standard normals.
#' @return Matrix: draws by variables.
#' @noRd
normal_errors <- function(count, covariance = NULL) {
  errors <- matrix(rnorm(draw_count * count), draw_count)
  if (is.null(covariance)) {
    return(errors)
  }
  # Groups can differ in size by orders of magnitude, so it is the correlations that are decomposed.
  covariance[!is.finite(covariance)] <- 0
  scale <- sqrt(pmax(diag(covariance), 1e-100))
  spectrum <- call_core(core_spectrum(pmin(pmax(covariance / outer(scale, scale), -1), 1)))
  # The symmetric root does not depend on the signs of the eigenvectors.
  root <- matrix_product(spectrum$vectors, t(spectrum$vectors) * sqrt(pmax(spectrum$values, 0)))
  matrix_product(errors, root) * rep(scale, each = draw_count)
}

#' The part of Rubin's variance that comes from the differences between `m` imputations
#' @param estimates Matrix: groups by imputations.
#' @param count Integer: the number of draws.
#' @return Matrix, draws by groups: multivariate t on `m - 1` degrees of freedom.
#' @noRd
between_errors <- function(estimates, count = draw_count) {
  m <- ncol(estimates)
  gaps <- estimates - rowMeans(estimates, na.rm = TRUE)
  gaps[is.na(gaps)] <- 0
  # A normal mix of the gaps has their sum of squares as its variance. Dividing by a chi-squared
  # turns that into the sample variance, with the tails of t.
  weights <- matrix(rnorm(count * m), count) * sqrt((1 + 1 / m) / rchisq(count, max(m - 1, 1)))
  tcrossprod(weights, gaps)
}

#' @param x Numeric: draws. An `NA` counts toward both ends.
#' @param chances Numeric: the lower and upper probability.
#' @return Numeric of length 2.
#' @noRd
draw_ends <- function(x, chances) {
  ends <- c(
    quantile(replace(x, is.na(x), -Inf), chances[1], names = FALSE),
    quantile(replace(x, is.na(x), Inf), chances[2], names = FALSE)
  )
  ifelse(is.nan(ends), c(-Inf, Inf), ends)
}

#' @param draws Matrix: draws by quantities.
#' @param estimate Numeric, or `NULL` for the medians.
#' @return A list of `estimate`, `lower` and `upper`. A quantity without draws has no interval.
#' @noRd
summarise_quantities <- function(draws, estimate, level) {
  found <- vapply(seq_len(ncol(draws)), function(j) {
    x <- draws[, j]
    if (all(is.na(x))) {
      return(rep(NA_real_, 3))
    }
    middle <- if (all(is.finite(x))) tied_median(x) else stats::median(x, na.rm = TRUE)
    c(middle, draw_ends(x, (1 + c(-1, 1) * level) / 2))
  }, numeric(3))
  estimate <- unname(estimate) %||% found[1, ]
  list(estimate = replace(estimate, is.nan(estimate), NA), lower = found[2, ], upper = found[3, ])
}
