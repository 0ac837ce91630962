# Tables whose column names are capture histories, and whose cells are counts.

#' @param names Character: the names of the data.
#' @param lists Character.
#' @return Logical, by name: is it a history of these lists? `read.csv()` puts an X before each.
#' @noRd
history_columns <- function(names, lists) {
  found <- grepl(sprintf("^X?[01]{%d}$", min(length(lists), 255)), names, useBytes = TRUE)
  found & length(lists) > 1 & sum(found) > 1 & !any(lists %in% names)
}

#' Give each history its own rows. The other columns are covariates.
#' @param data Data frame.
#' @param wide Logical, from `history_columns()`.
#' @param count String or `NULL`: what to call the counts.
#' @return A list of `data` and `count`.
#' @noRd
stack_histories <- function(data, wide, lists, count) {
  histories <- sub("^X", "", names(data)[wide])
  stray <- grep("^X?[01]+(\\.+[0-9]+)?$", names(data)[!wide], value = TRUE, useBytes = TRUE)
  stray <- c(names(data)[wide][duplicated(histories)], stray)
  if (length(stray) > 0) {
    abort_unlisted("bad_data", c(
      "Column {.field {stray[1]}} repeats a history, or does not have {length(lists)} digits.",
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
