# The fitted coverage of the pairs of `read_totals()`, and where the sample cannot tell it.

#' What one person of each pair's pattern stands for
#' @param theta Matrix: the parameters of the estimate, or of some replicates.
#' @param lists Character or `NULL`.
#' @return A list of matrices, pairs by columns: those `observed` in the stratum, those `missed`
#'   there by the full lists, and those `on` any of `lists`; and the sample's `listed`, its
#'   fitted count on the full lists in that stratum.
#' @noRd
pair_sizes <- function(x, theta, lists = NULL) {
  table <- x$fit$table
  pairs <- x$totals$pairs
  means <- call_core(core_table_means(x$fit$problem, as.matrix(theta)))
  others <- seq_along(table$levels)[-seq_along(table$lists)]
  sum_over <- function(lists) {
    rowsum(means, margin_index(table$levels, c(match(lists, table$lists), others)))
  }
  histories <- 2^length(x$totals$lists)
  full <- sum_over(x$totals$lists)
  none <- seq(1, nrow(full), by = histories)
  listed <- rowsum(full[-none, , drop = FALSE], rep(seq_along(none), each = histories - 1))
  listed <- listed[pairs$stratum, , drop = FALSE]
  own <- full[none[pairs$stratum] + pairs$history, , drop = FALSE]
  observed <- own / rowsum(own, pairs$pattern)[pairs$pattern, , drop = FALSE]
  # A stratum that the pattern cannot be in adds nothing, whatever its own coverage.
  scaled <- function(part) ifelse(observed == 0, 0, observed * part / listed)
  list(
    observed = observed, missed = scaled(full[none[pairs$stratum], , drop = FALSE]),
    listed = listed,
    on = if (length(lists) == 1 && lists %in% x$totals$lists) {
      observed * on_list(pairs$history, match(lists, x$totals$lists))
    } else if (!is.null(lists)) {
      on <- margin_index(table$levels, match(lists, table$lists)) > 1
      scaled(rowsum(means * on, margin_index(table$levels, others))[pairs$stratum, , drop = FALSE])
    }
  )
}

#' Find where the sample, or a replicate, cannot tell the coverage
#' @param x An `mse_survey`.
#' @return Integer matrix with a row for each such case: the `pair` and the `column`.
#' @noRd
uncovered_pairs <- function(x) {
  table <- x$fit$table
  doubtful <- which(!x$status %in% c("ok", "boundary"))
  axes <- match(x$totals$complete, names(table$levels))
  groups <- list(index = margin_index(table$levels, axes), count = prod(table$levels[axes]))
  lost <- !is.finite(resampled_sizes(x, groups, doubtful))
  group <- groups$index[(x$totals$pairs$stratum - 1) * 2^length(table$lists) + 1]
  found <- which(lost[group, , drop = FALSE], arr.ind = TRUE)
  unsampled <- lapply(which(x$status != "ok" & x$status != "failed"), function(column) {
    pairs <- unsampled_pairs(x, column)
    cbind(pairs, rep(column, length(pairs)))
  })
  do.call(rbind, c(list(cbind(pair = found[, 1], column = doubtful[found[, 2]])), unsampled))
}

#' A stratum without sampled people has a size of 0 in the sample, but a coverage only if it shares
#' that with others. Otherwise a step along the directions without information changes it.
#' @param column Integer: the estimate or a replicate.
#' @return Integer: pairs.
#' @noRd
unsampled_pairs <- function(x, column) {
  pattern <- x$totals$pairs$pattern
  at <- function(theta) lapply(pair_sizes(x, theta)[c("listed", "missed")], group_sums, pattern)
  empty <- at(x$theta[, column])$listed < 1e-3 * min(x$counts[, 1])
  if (!any(empty)) {
    return(integer())
  }
  problem <- replace(x$fit$problem, "counts", list(x$counts[, column]))
  shape <- call_core(core_assess(problem, x$theta[, column], x$fit$control))
  step <- shape$null_space %*% sin(seq_len(ncol(shape$null_space)))
  moved <- abs(log(at(shape$theta + step)$missed / at(shape$theta)$missed))
  which((empty & !(moved < 1e-3) %in% TRUE)[pattern])
}

#' Refuse `totals` whose people the sample says nothing about
#' @noRd
check_totals_covered <- function(x) {
  table <- x$fit$table
  totals <- x$totals
  strata <- function(pairs) {
    rows <- totals$units$row[totals$units$pair %in% pairs]
    named <- unique(describe_groups(totals$data[totals$complete], rows))
    if (length(totals$complete) == 0) "the country" else named
  }
  lost <- union(
    x$uncovered[x$uncovered[, "column"] == 1, "pair"],
    which(!is.finite(pair_sizes(x, x$fit$theta)$missed))
  )
  if (length(lost) > 0 && x$fit$converged) {
    where <- strata(lost)
    abort_unlisted(c("not_estimable", "bad_data"), c(
      "{.arg totals} has people in {length(where)} group{?s} whose coverage the sample cannot tell:
       {paste(utils::head(where, 3), collapse = '; ')}{if (length(where) > 3) '; and more'}.",
      x = "The sample has nobody there, or nobody whom the lists share.",
      i = "Merge such groups with others, or drop the interactions that give each its own coverage."
    ))
  }
  if (length(x$fit$problem$base) > 0) {
    # Whoever can be on no full list would be left out of the size without a word.
    possible <- x$fit$problem$base > 0
    stratum <- margin_index(table$levels, seq_along(table$levels)[-seq_along(table$lists)])
    on_full <- margin_index(table$levels, match(totals$lists, table$lists)) > 1
    if (any(!stratum[possible & !on_no_list(table)] %in% stratum[possible & on_full])) {
      abort_unlisted("bad_argument", c(
        "{.arg impossible} keeps some people off every list in {.arg totals}, so its counts cannot
         give their number.",
        i = "Leave {.arg totals} out, and let the weights carry the sample to the country."
      ))
    }
  }
}
