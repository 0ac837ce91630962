#' Merge equal rows
#' @param columns List of atomic vectors of one length.
#' @param rows Integer: that length.
#' @return A list of `group` (each row's number among the distinct rows, in order of appearance)
#'   and `first` (the first row of each). Equal text in different encodings may stay apart.
#' @noRd
distinct_rows <- function(columns, rows = length(columns[[1]])) {
  call_core(core_distinct_rows(columns, rows))
}

#' `distinct_rows()`, numbered in sorted order
#' @param columns List of vectors.
#' @noRd
sorted_rows <- function(columns) {
  found <- distinct_rows(columns)
  keys <- lapply(unname(columns), `[`, found$first)
  sorted <- do.call(order, c(keys, method = "radix"))
  list(group = order(sorted)[found$group], first = found$first[sorted])
}

#' @param values Numeric.
#' @param group Integer from 1 to `count`, or `NA` for none.
#' @return Numeric of length `count`.
#' @noRd
group_sums <- function(values, group, count = max(group, 0L, na.rm = TRUE)) {
  core_group_sums(values, group, count)
}

#' Join the user's variables to our columns, renaming any of theirs that clash
#' @param labels,values Named lists of columns.
#' @noRd
bind_results <- function(labels, values) {
  labels <- as.list(labels)
  clash <- names(labels) %in% names(values)
  names(labels)[clash] <- paste0("by_", names(labels)[clash])
  list2DF(c(labels, values))
}

#' @param x Numeric matrix.
#' @return `log(rowSums(exp(x)))`, without overflow.
#' @noRd
row_log_sums <- function(x) {
  largest <- x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
  largest + log(rowSums(exp(x - largest)))
}
