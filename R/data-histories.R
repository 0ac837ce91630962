# Capture histories: strings such as "0101", with one digit for each list.

history_to_frame <- function(data) {
  if (length(data) == 1 && is.na(history_width(data))) {
    abort_unlisted("bad_argument", c(
      "{.arg data} is the string {show_value(data)}, not a set of data.",
      i = "If that is a file, read it with {.fn read_lists}."
    ))
  }
  plain_frame(list(history = unname(data)))
}

#' @param x A column. Only its first few values are read.
#' @return Integer: the number of digits in most of its histories, or `NA` if it holds none.
#' @noRd
history_width <- function(x) {
  if (!(is.character(x) || is.factor(x)) || !is.null(dim(x))) {
    return(NA_integer_)
  }
  first <- fold_text(as.character(x[seq_len(min(length(x), 20))]))
  digits <- grepl("^[01]{2,}$", first)
  if (sum(digits) <= length(first) / 2) NA_integer_ else which.max(tabulate(nchar(first[digits])))
}

#' Find the column of histories that `lists` refers to
#' @param data Data frame.
#' @param lists Character: the column's name, or new names for its digits.
#' @param others Character: names that have another role in the model.
#' @return String, or `NULL` if `lists` does not refer to one.
#' @noRd
find_histories <- function(data, lists, others) {
  if (length(lists) == 1 && lists %in% names(data)) {
    return(if (!is.na(history_width(data[[lists]]))) lists)
  }
  if (any(lists %in% names(data))) {
    return(NULL)
  }
  widths <- vapply(data, history_width, integer(1))
  widths <- widths[!is.na(widths) & !names(data) %in% others]
  found <- names(widths)[widths == length(lists)]
  if (length(found) > 1) {
    abort_unlisted("bad_data", c(
      "Each of {.field {found}} could hold the capture histories.",
      i = "Give the name of the right column as {.arg lists}."
    ))
  }
  if (length(found) == 0 && length(widths) > 0) {
    abort_unlisted("bad_data", c(
      "The histories in {.field {names(widths)[1]}} have {widths[1]} digits, but {.arg lists} has
       {length(lists)} name{?s}.",
      i = "Give one name for each digit."
    ))
  }
  if (length(found) == 1) found
}

#' Replace a column of histories by one column for each list
#' @inheritParams find_histories
#' @inheritParams read_list_columns
#' @return A list of `data` and `lists`, both unchanged if `lists` refers to no histories.
#' @noRd
split_histories <- function(data, lists, others, rows = NULL) {
  name <- find_histories(data, lists, others)
  if (is.null(name)) {
    return(list(data = data, lists = lists))
  }
  check_columns(names(data), name, NULL, NULL)
  x <- data[[name]]
  width <- history_width(x)
  if (identical(lists, name)) lists <- paste0(name, seq_len(width))
  values <- unique(x)
  index <- match(x, values)
  text <- fold_text(as.character(values))
  bad <- !grepl("^[01]+$", text) | nchar(text) != width
  if (any(bad)) {
    at <- match(which.max(bad), index)
    abort_unlisted("bad_data", c(
      "{.field {name}} has the history {show_value(x[at])}{in_row(at, rows)}.",
      i = "Every history must have {width} digits, each 0 or 1, with its leading zeros."
    ))
  }
  digits <- lapply(seq_len(width), function(j) as.integer(substr(text, j, j))[index])
  rest <- .subset(data, !names(data) %in% name)
  list(data = plain_frame(c(setNames(digits, lists), rest)), lists = lists)
}
