# Everything that could have been observed, and how often the model expects it.

#' Which covariates go unrecorded for each combination of lists
#' @return Logical matrix: list histories by partly missing covariates.
#' @noRd
unrecorded <- function(table) {
  lists <- seq_along(table$lists)
  history <- as.integer(1 + table_rows(table)$history)
  off <- arrayInd(seq_len(2^length(lists)), rep(2L, length(lists))) == 1L
  hidden <- off %*% list_ownership(table) > 0
  seen <- rowsum(1 * !is.na(table$codes[, table$partial, drop = FALSE]), history)
  hidden[sort(unique(history)), ] <- seen == 0
  hidden
}

#' The patterns without item non-response: one for each parameter of the maximal model
#' @return A list of `codes`, and `index`: for each manifest cell, its pattern or `NA`.
#' @noRd
full_patterns <- function(fit) {
  table <- fit$table
  manifest <- seq_len(ncol(table$codes))
  levels <- table$levels[manifest]
  cells <- prod(levels)
  check_listing(levels, 24)
  possible <- observable_cells(fit)
  codes <- arrayInd(which(possible), levels)
  colnames(codes) <- names(levels)
  index <- rep(NA_integer_, cells)
  index[possible] <- seq_len(nrow(codes))
  if (length(table$partial) > 0) {
    history <- margin_index(levels, seq_along(table$lists))[possible]
    codes[, table$partial][unrecorded(table)[history, ]] <- NA
    merged <- distinct_rows(asplit(codes, 2))
    codes <- codes[merged$first, , drop = FALSE]
    index[possible] <- merged$group
  }
  list(codes = codes, index = index)
}

#' @return Logical, by manifest cell: is it on some list, and not ruled out?
#' @noRd
observable_cells <- function(fit) {
  cells <- prod(fit$table$levels[seq_len(ncol(fit$table$codes))])
  possible <- !on_no_list(fit$table)[seq_len(cells)]
  if (length(fit$problem$base) == 0) {
    return(possible)
  }
  possible & rowSums(matrix(fit$problem$base, cells)) > 0
}

#' Match rows of codes, `NA` included
#' @noRd
match_codes <- function(codes, table) {
  group <- distinct_rows(asplit(rbind(table, codes), 2))$group
  match(group[-seq_len(nrow(table))], group[seq_len(nrow(table))])
}

#' @return Numeric, by observed pattern: the sum of its cells under the maximal model.
#' @noRd
saturated_means <- function(fit) {
  if (length(fit$table$partial) == 0) {
    fit$problem$counts
  } else {
    call_core(core_table_saturated(fit$problem))
  }
}

#' Observed and expected counts of every pattern that could be observed
#'
#' Under missingness at random the chance that a person's answers go missing as in pattern `p` does
#' not depend on the model, and is estimated by `p`'s count over its mean under the maximal model.
#' Full patterns get the chance that remains.
#' @return A list of `codes`, `observed` and `expected`.
#' @noRd
observable_patterns <- function(fit) {
  problem <- fit$problem
  full <- full_patterns(fit)
  levels <- fit$table$levels[seq_len(ncol(full$codes))]
  strides <- cumprod(c(1, levels))
  at <- if (length(fit$table$partial) > 0) {
    match_codes(problem$codes, full$codes)
  } else {
    full$index[cell_numbers(problem$codes, levels)]
  }
  partial <- which(is.na(at))
  chance <- rep(1, nrow(full$codes))
  partial_chance <- (problem$counts / saturated_means(fit))[partial]
  for (i in seq_along(partial)) {
    code <- problem$codes[partial[i], ]
    cells <- 1 + sum((code - 1) * strides[seq_along(code)], na.rm = TRUE)
    for (axis in which(is.na(code))) {
      cells <- outer(cells, (seq_len(levels[axis]) - 1) * strides[axis], `+`)
    }
    covered <- setdiff(full$index[cells], NA)
    chance[covered] <- chance[covered] - partial_chance[i]
  }
  observed <- group_sums(problem$counts, at, nrow(full$codes))
  codes <- rbind(full$codes, problem$codes[partial, , drop = FALSE])
  means <- call_core(core_table_cells(with_patterns(problem, codes), fit$theta))$patterns
  list(
    codes = codes, observed = c(observed, problem$counts[partial]),
    expected = means * c(pmax(chance, 0), partial_chance)
  )
}

#' Refuse to list more cells than the memory holds
#' @param bytes Number: what the work takes for each cell and variable.
#' @noRd
check_listing <- function(levels, bytes) {
  check_memory(
    bytes * prod(levels) * length(levels), paste("Listing", big_number(prod(levels)), "cells"),
    "Use fewer lists, covariates or levels. population_size() and predict() need no such list."
  )
}
