# The rules that combine imputations, for `mse_pool()` and `mse_strata()`.

#' Rubin's rules. One imputation gives the usual Wald interval.
#' @param observed,estimate,variance Matrices: groups by imputations.
#' @param interval String: `"wald"` or `"none"`.
#' @param floor Matrix: the part of `observed` that was counted, and so is a lower bound.
#' @param df Numeric, by group: the degrees of freedom of `variance`.
#' @return Named list: the columns of `population_size()`.
#' @noRd
rubin_sizes <- function(observed, estimate, variance, interval, level, floor, df) {
  extra <- between_variance(estimate)
  total <- rowMeans(variance) + extra
  df <- rubin_df(total, extra, ncol(estimate), df)
  size <- list(observed = rowMeans(observed), missed = rowMeans(estimate - observed))
  size <- c(size, list(estimate = rowMeans(estimate), se = sqrt(total)))
  # Where the observed count itself is imputed, the size may be below its mean.
  lowest <- pmax(rowMeans(floor) - qt((1 + level) / 2, df) * sqrt(between_variance(floor)), 0)
  ends <- bounded_interval(size$estimate, size$se, lowest, Inf, level, df)
  if (interval == "none") ends$lower[] <- ends$upper[] <- NA
  c(size, lapply(ends, as.double))
}

#' Rubin's degrees of freedom, which are few when most of the variance is between few imputations
#'
#' A survey's own variance has few too. Satterthwaite's rule for a sum of variances takes in both.
#' @param total,between Numeric: the variance, and its part from `between_variance()`.
#' @param m Integer: the imputations.
#' @param df Numeric: the degrees of freedom of the rest.
#' @noRd
rubin_df <- function(total, between, m, df) {
  share <- between / total
  ifelse(is.na(share), Inf, 1 / (share^2 / max(m - 1, 1) + (1 - share)^2 / df))
}

#' @export
size_basis.mse_pool <- function(x) weakest_basis(lapply(x$fits, function(fit) size_basis(fit)))

#' @export
size_basis.mse_strata <- function(x) weakest_basis(x[["basis"]])

#' Whichever part has the fewest degrees of freedom speaks for all
#' @noRd
weakest_basis <- function(parts) {
  parts <- Filter(length, parts)
  if (length(parts) > 0) parts[[which.min(basis_of(parts, "df", Inf))]]
}

#' @param parts List from `size_basis()`, by stratum or fit; or `NULL`.
#' @param usual The value for a part without the field `name`.
#' @noRd
basis_of <- function(parts, name, usual) {
  vapply(parts %||% list(NULL), function(part) part[[name]] %||% usual, usual)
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
