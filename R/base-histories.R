# A history, which says what lists a person is on, as one number.

#' @param on Matrix or data frame of 0 and 1: rows by lists.
#' @return Double: each row's history as a number, in which list j counts 2^(j - 1).
#' @noRd
history_codes <- function(on) {
  codes <- numeric(nrow(on))
  for (j in seq_len(ncol(on))) codes <- codes + 2^(j - 1) * on[, j, drop = TRUE]
  unname(codes)
}

#' The inverse of `history_codes()`
#' @return Named list of integer columns of 0 and 1.
#' @noRd
decode_histories <- function(codes, lists) {
  setNames(lapply(seq_along(lists), on_list, pattern = codes), lists)
}

#' @param pattern Double, from `history_codes()`.
#' @param j Integer: the position of a list.
#' @return Integer: 0 or 1.
#' @noRd
on_list <- function(pattern, j) as.integer(floor(pattern / 2^(j - 1)) %% 2)

#' Refuse more lists than a double can hold a history of
#' @param lists Character.
#' @param kind String or `NULL`: a further class for the error.
#' @noRd
check_list_count <- function(lists, most = 52, kind = NULL) {
  if (length(lists) > most) {
    abort_unlisted(c("too_large", kind), c(
      "From 2 to {most} lists can be fitted, not {length(lists)}.",
      i = "Merge the smallest lists, or neighbouring occasions."
    ))
  }
}
