# Who is on which list in each group of a Bayesian fit, where some people's group is missing.

#' @return A list of `labels` and `count` of the groups; `index`, by stratum; `rows`, from
#'   `listed_rows()`; and by pattern its `group` (`NA` if it may be in several) and its `set` in
#'   `members`, a list of the strata that it may be in.
#' @noRd
bayes_patterns <- function(fit, by) {
  table <- fit$table
  groups <- bayes_groups(table, by, decode_patterns(table, fit$strata))
  groups$rows <- table_rows(table)
  if (is.null(by)) {
    return(c(groups, list(group = rep(1L, length(table$counts)))))
  }
  codes <- table$codes[, colnames(fit$strata), drop = FALSE]
  sets <- distinct_rows(matrix_columns(codes))
  members <- matching_strata(codes[sets$first, , drop = FALSE], fit$strata)
  group <- vapply(members, function(strata) {
    own <- unique(groups$index[strata])
    if (length(own) == 1) own else NA_integer_
  }, 0L)
  c(groups, list(group = group[sets$group], set = sets$group, members = members))
}

#' @export
listed_people.mse_bayes <- function(x, by) {
  # With bounds, the counts on the lists are not those of real people.
  if (!is.null(x$table$upper)) {
    return(NULL)
  }
  found <- bayes_patterns(x, by)
  if (anyNA(found$group)) NA else count_listed(found$rows, x$lists, found$group, found$count)
}

#' @export
recorded_people.mse_bayes <- function(x, by) {
  if (length(x$table$partial) > 0 && ncol(x$placed) > 0) {
    found <- bayes_patterns(x, by)
    list(
      labels = found$labels, observed = group_sums(x$known + colMeans(x$placed), found$index),
      recorded = group_sums(found$rows$counts, found$group, found$count)
    )
  }
}

# The fit has draws of how many of the people without a group are in each, but not of their lists.
# Given that number, the count on a list is drawn from a normal distribution, whose variance is that
# of placing people one by one, inflated by as much as the number's own variance is.
#' @export
list_shares.mse_bayes <- function(x, by, ...) {
  found <- bayes_patterns(check_format(x), by)
  open <- which(is.na(found$group))
  if (length(open) == 0 || ncol(x$placed) == 0 || !is.null(x$table$upper)) {
    return(NextMethod())
  }
  sizes <- checked_draws(x, by, ...)$draws
  each_draw <- function(values) rep(values, each = nrow(sizes))
  recorded <- with_any(
    count_listed(found$rows, x$lists, found$group, found$count),
    group_sums(found$rows$counts, found$group, found$count)
  )
  seen <- column_sums(x$placed, found$index) + each_draw(group_sums(x$known, found$index))
  shared <- pmax(seen - each_draw(recorded[, ncol(recorded)]), 0)
  placed <- place_patterns(x, found, open, colMeans(shared))
  on <- cbind(do.call(cbind, decode_histories(found$rows$history[open], x$lists)), 1)
  share <- crossprod(placed, on) / pmax(colSums(placed), 1e-100)
  variance <- placed * (1 - placed / found$rows$counts[open])
  inflation <- pmax(apply(shared, 2, stats::var) / pmax(colSums(variance), 1e-100), 1)
  list(labels = found$labels, observed = recorded + share * colMeans(shared), draws = function(j) {
    spread <- sqrt(pmax(inflation * colSums(variance * outer(on[, j], share[, j], `-`)^2), 0))
    noise <- with_own_seed(c(j, sizes[1, ]), rnorm(length(sizes))) * each_draw(spread)
    on_list <- pmin(pmax(shared * each_draw(share[, j]) + noise, 0), shared)
    (each_draw(recorded[, j]) + on_list) / sizes
  })
}

#' Share patterns among groups in proportion to their expected counts, raked to the groups' totals
#' @param found List from `bayes_patterns()`.
#' @param open Integer: the patterns.
#' @param totals Numeric, by group.
#' @return Matrix of people: those patterns by groups.
#' @noRd
place_patterns <- function(fit, found, open, totals) {
  expected <- fit$check$expected
  history <- found$rows$history
  counts <- found$rows$counts
  on <- decode_histories(history, fit$lists)
  cell <- 1 + history_codes(list2DF(lapply(fit$blocks, function(own) do.call(pmax, on[own]))))
  if (ncol(expected) < nrow(fit$strata)) {
    # A large fit keeps no counts by stratum, so each group's recorded people stand in, smoothed.
    at <- cell + nrow(expected) * (found$group - 1)
    own <- matrix(group_sums(counts, at, nrow(expected) * found$count), nrow(expected))
    own <- proportions(own + 5 * proportions(expected[, 1]), 2)
    people <- fit$known + colMeans(fit$placed)
    weights <- function(p, strata) own[cell[p], found$index[strata]] * people[strata]
  } else {
    weights <- function(p, strata) expected[cell[p], strata]
  }
  placed <- do.call(rbind, lapply(open, function(p) {
    strata <- found$members[[found$set[p]]]
    group_sums(weights(p, strata), found$index[strata], found$count)
  }))
  for (step in 1:50) {
    placed <- placed * rep(totals / pmax(colSums(placed), 1e-100), each = length(open))
    placed <- placed * counts[open] / pmax(rowSums(placed), 1e-100)
  }
  placed
}
