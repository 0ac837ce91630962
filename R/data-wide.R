# Tables whose column names are capture histories, and whose cells are counts.

# `read.csv()` puts an X before each, and textbooks an n.
history_prefix <- "^([XxNn][._]?)?"

#' @param names Character: the names of the data.
#' @param lists Character.
#' @return Logical, by name: is it a history of these lists?
#' @noRd
history_columns <- function(names, lists) {
  digits <- sub(history_prefix, "", names, useBytes = TRUE)
  found <- grepl("^[01]+$", digits, useBytes = TRUE)
  full <- found & nchar(digits, "bytes") == length(lists)
  # Names made from numbers have all lost their leading zeros.
  unpadded <- !any(grepl("^0[01]", digits, useBytes = TRUE))
  found <- if (unpadded) found & nchar(digits, "bytes") <= length(lists) else full
  found & length(lists) > 1 & sum(full) > 1 & !any(lists %in% names)
}

#' Give each history its own rows. The other columns are covariates.
#' @param data Data frame.
#' @param wide Logical, from `history_columns()`.
#' @param count String or `NULL`: what to call the counts.
#' @return A list of `data` and `count`.
#' @noRd
stack_histories <- function(data, wide, lists, count) {
  histories <- sub(history_prefix, "", names(data)[wide])
  histories <- paste0(strrep("0", length(lists) - nchar(histories)), histories)
  # X2 beside X1, X10 and X11 shows that the columns are only numbered.
  numbered <- paste0(history_prefix, "([01]+(\\.+[0-9]+)?|[0-9]{1,2})$")
  stray <- grep(numbered, names(data)[!wide], value = TRUE, useBytes = TRUE)
  stray <- c(names(data)[wide][duplicated(histories)], stray)
  if (length(stray) > 0) {
    abort_unlisted("bad_data", c(
      "Column {.field {stray[1]}} repeats a history, or is not one of {length(lists)} digits.",
      i = "Name one column for each history, with a digit for each list and its leading zeros."
    ))
  }
  if (any(count %in% names(data))) {
    abort_unlisted("bad_formula", c(
      "The formula's left side is {.field {count}}, but the counts are under the histories.",
      i = "Leave the left side empty."
    ))
  }
  counts <- Map(function(name, history) {
    read_counts(data, name, on_list = grepl("1", history, fixed = TRUE))
  }, names(data)[wide], histories)
  count <- count %||% free_name("count", c(names(data), lists))
  digits <- lapply(seq_along(lists), function(j) {
    rep(as.integer(substr(histories, j, j)), each = nrow(data))
  })
  rest <- data[rep(seq_len(nrow(data)), sum(wide)), !wide, drop = FALSE]
  counts <- setNames(list(unlist(counts, use.names = FALSE)), count)
  list(data = plain_frame(c(setNames(digits, lists), rest, counts)), count = count)
}
