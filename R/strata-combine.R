# The rules that combine imputations, for `mse_pool()` and `mse_strata()`.

#' Rubin's rules. One imputation gives the usual Wald interval.
#' @param observed,estimate,variance Matrices: groups by imputations.
#' @param interval String: `"wald"` or `"none"`.
#' @param expected Logical, by group: is `observed` an estimate, and so no lower bound?
#' @return Named list: the columns of `population_size()`.
#' @noRd
rubin_sizes <- function(observed, estimate, variance, interval, level, expected = FALSE) {
  m <- ncol(estimate)
  extra <- between_variance(estimate)
  total <- rowMeans(variance) + extra
  # Rubin's degrees of freedom, which are few when most of the variance is between few imputations.
  df <- ifelse(extra > 0 & !is.na(total), (m - 1) * (total / extra)^2, Inf)
  size <- list(observed = rowMeans(observed), missed = rowMeans(estimate - observed))
  size <- c(size, list(estimate = rowMeans(estimate), se = sqrt(total)))
  # Where the observed count itself is imputed, the size may be below its mean.
  lowest <- pmax(size$observed - qt((1 + level) / 2, df) * sqrt(between_variance(observed)), 0)
  ends <- bounded_interval(size$estimate, size$se, replace(lowest, expected, 0), Inf, level, df)
  if (interval == "none") ends$lower[] <- ends$upper[] <- NA
  c(size, lapply(ends, as.double))
}

#' The part of Rubin's variance that comes from the differences between imputations
#' @param x Matrix: quantities by imputations.
#' @noRd
between_variance <- function(x) {
  (1 + 1 / ncol(x)) * rowSums((x - rowMeans(x))^2) / max(ncol(x) - 1, 1)
}

#' @param each List of matrices: draws by the same groups.
#' @return One matrix with equally many rows of each: all if they are alike, to a limit of 20,000.
#' @noRd
stack_draws <- function(each) {
  rows <- min(max(vapply(each, nrow, 0L)), max(20000 %/% length(each), 50))
  do.call(rbind, lapply(each, function(x) x[even_places(nrow(x), rows), , drop = FALSE]))
}

#' Match the groups of several fits
#' @param labels List of data frames of `by` variables.
#' @param observed List of numeric vectors: the people in those groups.
#' @return A list of `labels` and `count` of all groups, and `index`: each fit's groups' places.
#' @noRd
align_groups <- function(labels, observed) {
  source <- rep(seq_along(labels), lengths(observed))
  if (all(vapply(labels, identical, NA, labels[[1]]))) {
    count <- length(observed[[1]])
    return(list(labels = labels[[1]], count = count, index = lapply(observed, seq_along)))
  }
  all <- with_classed_errors(do.call(rbind, labels), "bad_argument", "The fits' groups differ.")
  groups <- value_groups(all)
  warn_finding(absent_finding(groups$labels, groups$index, unlist(observed), length(labels)))
  replace(groups, "index", list(unname(split(groups$index, source))))
}

#' @param found List from `align_groups()`.
#' @param values List of numeric vectors, by fit.
#' @return Matrix: groups by fits, with 0 where a fit lacks a group.
#' @noRd
spread_groups <- function(found, values) {
  do.call(cbind, Map(function(x, at) replace(numeric(found$count), at, x), values, found$index))
}
