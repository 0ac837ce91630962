# What results that are made of separate fits have in common.

#' @param count,wanted Integers.
#' @return Integer: `wanted` evenly spaced places from 1 to `count`, with repeats if need be.
#' @noRd
even_places <- function(count, wanted) ceiling(seq_len(wanted) * as.numeric(count) / wanted)

#' Independent draws side by side. The shorter ones are repeated evenly.
#' @param draws List of numeric vectors.
#' @return Matrix.
#' @noRd
bind_draws <- function(draws) {
  longest <- max(lengths(draws))
  do.call(cbind, lapply(draws, function(x) x[even_places(length(x), longest)]))
}

#' @param x Numeric matrix.
#' @param index Integer: each column's group, from 1 on, with none left out.
#' @return Matrix: rows by groups.
#' @noRd
column_sums <- function(x, index) unname(t(rowsum(t(x), index)))
