# Capture histories: strings such as "0101", with one digit for each list.

history_to_frame <- function(data) {
  if (!is.numeric(data) && length(data) == 1 && is.na(history_width(data))) {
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

#' @param x A column.
#' @return Integer: the width of histories that lost their leading zeros, as numbers do. `NA` for
#'   anything else.
#' @noRd
unpadded_width <- function(x) {
  could_be <- function(x) all(grepl("^(0|1[01]{0,14})$", history_text(unique(x[!is.na(x)]))))
  if (!is.atomic(x) || !is.null(dim(x)) || !could_be(utils::head(x, 20)) || !could_be(x)) {
    return(NA_integer_)
  }
  widths <- nchar(history_text(unique(x[!is.na(x)])))
  if (max(widths, 0) > 1 && (is.numeric(x) || any(widths < max(widths)))) max(widths) else NA
}

history_text <- function(x) {
  if (is.numeric(x)) number_text(x) else fold_text(as.character(x))
}

#' Find the column of histories that `lists` refers to
#' @param data Data frame.
#' @param lists Character: the column's name, or new names for its digits.
#' @param others Character: names that have another role in the model.
#' @return String, or `NULL` if `lists` does not refer to one.
#' @noRd
find_histories <- function(data, lists, others) {
  width <- function(x) max(history_width(x), unpadded_width(x), 0, na.rm = TRUE)
  if (length(lists) == 1 && lists %in% names(data)) {
    return(if (width(data[[lists]]) > 0) lists)
  }
  if (any(lists %in% names(data))) {
    return(NULL)
  }
  widths <- vapply(data, width, numeric(1))
  widths <- widths[widths > 0 & !names(data) %in% others]
  # Numbers such as 1 and 10 may as well be counts or ages, so text comes first.
  text <- !vapply(.subset(data, names(widths)), is.numeric, NA)
  if (any(text)) widths <- widths[text]
  numbered <- unlist(Map(function(name, width) {
    all(lists %in% digit_names(name, width))
  }, names(widths), widths))
  found <- names(widths)[if (any(numbered)) numbered else widths == length(lists)]
  # With nobody on the first list, every number is short of a digit.
  if (length(found) == 0 && !any(text)) found <- names(widths)[widths < length(lists)]
  if (length(found) > 1) {
    abort_unlisted("bad_data", c(
      "Each of {.field {found}} could hold the capture histories.",
      i = "Give the name of the right column as {.arg lists}."
    ))
  }
  if (length(found) == 0 && any(text)) {
    abort_unlisted("bad_data", c(
      "The histories in {.field {names(widths)[1]}} have {widths[1]} digits, but {.arg lists} has
       {length(lists)} name{?s}.",
      i = "Give one name for each digit."
    ))
  }
  if (length(found) == 1) found
}

digit_names <- function(name, width) paste0(name, seq_len(width))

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
  values <- unique(x)
  index <- match(x, values)
  text <- history_text(values)
  width <- unpadded_width(x)
  if (is.na(width)) {
    width <- history_width(x)
  } else {
    if (!identical(lists, name) && !all(lists %in% digit_names(name, width))) width <- length(lists)
    text <- restore_zeros(text, width, name, tabulate(index))
  }
  bad <- !grepl("^[01]+$", text) | nchar(text) != width
  if (any(bad)) {
    at <- match(which.max(bad), index)
    abort_unlisted("bad_data", c(
      "{.field {name}} has the history {show_value(x[at])}{in_row(at, rows)}.",
      i = "Every history must have {width} digits, each 0 or 1, with its leading zeros."
    ))
  }
  if (identical(lists, name)) lists <- digit_names(name, width)
  places <- if (length(lists) == width) seq_len(width) else match(lists, digit_names(name, width))
  digits <- lapply(places, function(j) as.integer(substr(text, j, j))[index])
  rest <- .subset(data, !names(data) %in% name)
  list(data = plain_frame(c(setNames(digits, lists), rest)), lists = lists)
}

#' @param text Character: distinct histories.
#' @param uses Integer: the number of rows with each.
#' @noRd
restore_zeros <- function(text, width, name, uses) {
  short <- which(nchar(text) < width)
  # One digit too many in one row would make a list of its own.
  if (sum(uses[short]) > 20 && sum(uses[-short]) == 1) {
    abort_unlisted(c("ambiguous", "bad_data"), c(
      "Only one history in {.field {name}} has {width} digits: {.val {text[-short]}}.",
      i = "Mend it if it is mistyped. If not, give all histories as text with their leading zeros."
    ))
  }
  text[short] <- paste0(strrep("0", width - nchar(text[short])), text[short])
  cli::cli_inform(
    "Read {.field {name}} as histories of {width} digits that had lost any leading zeros.",
    class = "unlisted_message"
  )
  text
}
