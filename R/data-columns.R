# The values in the list columns and the count column.

on_words <- c("1", "yes", "y", "true", "t")
off_words <- c("0", "no", "n", "false", "f")

#' @param x Character.
#' @return Integer: 1 for a word that means yes, 0 for one that means no, and `NA` otherwise.
#' @noRd
yes_or_no <- function(x) {
  words <- c(on_words, off_words)
  found <- match(x, words)
  if (anyNA(found)) found <- match(fold_text(x), words)
  as.integer(found <= length(on_words))
}

#' Read the list columns
#' @param data Data frame.
#' @param lists Character: its columns of 0/1, logicals, or yes/no as text or factors.
#' @param rows Integer or `NULL`: the user's number for each row of `data`, to quote in errors.
#'   `NA` quotes none.
#' @return Named list of integer vectors of 0 and 1.
#' @noRd
read_list_columns <- function(data, lists, rows = NULL) {
  columns <- vector("list", length(lists))
  names(columns) <- lists
  for (name in lists) {
    x <- .subset2(data, name)
    if (is.null(x)) abort_unknown_columns(name, names(data), "`lists`")
    x <- one_column(x, name)
    marks <- list_marks(x)
    if (anyNA(marks)) abort_list_value(x, which.max(is.na(marks)), name, rows)
    columns[[name]] <- marks
  }
  columns
}

#' @param x Atomic vector.
#' @return Integer: 0, 1, or `NA` where `x` is neither on nor off.
#' @noRd
list_marks <- function(x) {
  if (is.object(x)) {
    x <- if (inherits(x, "haven_labelled")) plain_column(x, is_list = TRUE) else plain_integers(x)
    if (is.factor(x)) {
      return(yes_or_no(levels(x))[x])
    }
    if (is.object(x)) x <- if (inherits(x, "AsIs")) unclass(x) else as.character(x)
  }
  if (is.logical(x) || (is.integer(x) && !anyNA(x) && min(x, 0L) == 0L && max(x, 1L) == 1L)) {
    return(as.integer(x))
  }
  if (is.numeric(x)) {
    return(match(x, c(0, 1)) - 1L)
  }
  values <- unique(x)
  yes_or_no(as.character(values))[match(x, values)]
}

#' @param at Integer: a row of the data in hand.
#' @return String such as " in row 12", or "" where rows have no numbers.
#' @noRd
in_row <- function(at, rows) {
  row <- if (is.null(rows)) at else rows[at]
  if (is.na(row)) "" else paste(" in row", big_number(row))
}

#' @param x One value.
#' @return String, quoted unless `x` is a number or missing.
#' @noRd
show_value <- function(x) {
  if (is.numeric(x) || is.na(x)) format(x, digits = 15) else encodeString(paste(x), quote = "\"")
}

abort_list_value <- function(x, at, name, rows) {
  values <- unique(x)
  hint <- if (is.na(x[at])) {
    "Whether a person is on a list must be known. If a blank means not on it, replace it with 0,
     or with the list's own label for that."
  } else if (is.numeric(x) && all(grepl("^[01]+$", number_text(utils::head(values, 20))))) {
    "If these are capture histories, give this column's name alone as {.arg lists}."
  } else if (length(values) <= 2) {
    # The data cannot tell which label means on, and the wrong one would invert the list.
    labels <- sort(vapply(values[!is.na(values)], show_value, ""))
    "It holds {labels}. Give the label that means on the list in place of the dots:
     {.code lists = c({name} = ...)}, and likewise for the other lists."
  }
  abort_unlisted("bad_data", c(
    "List {.field {name}} has the value {show_value(x[at])}{in_row(at, rows)}.",
    i = "A list holds 1 and 0, TRUE and FALSE, or yes and no.",
    i = hint
  ))
}

#' Bring the lists that have labels, and those that are wholly blank, to 0 and 1
#' @param on Character: the labels that mean on a list, named by their lists.
#' @inheritParams read_list_columns
#' @return Data frame.
#' @noRd
mark_lists <- function(data, lists, on, rows = NULL) {
  unfilled <- function(x) all(is.na(x)) || (is.character(x) && all(is_blank(x)))
  blank <- Filter(function(name) {
    x <- .subset2(data, name)
    unfilled(x[1]) && unfilled(x)
  }, lists)
  if (length(blank) > 0) {
    cli::cli_inform(
      "Read {.field {blank}} as holding nobody, since every value is blank.",
      class = c("unlisted_blanks", "unlisted_message")
    )
    data[blank] <- 0L
  }
  given <- data
  for (name in setdiff(names(on), blank)) {
    data[[name]] <- mark_list(given[[name]], on[[name]], name, rows, label_used(given, on, name))
  }
  data
}

#' @param columns Named list.
#' @return Logical: does some list with the same label as `name` hold it, so that it is no slip?
#' @noRd
label_used <- function(columns, on, name) {
  holds <- function(x) fold_text(on[[name]]) %in% fold_text(as.character(unique(x)))
  any(vapply(.subset(columns, names(on)[on == on[[name]]]), holds, NA))
}

#' Read a list that has two labels of the user's own
#' @param x Atomic vector.
#' @param on String: the label that means on the list. Case and outer spaces do not matter.
#' @param may_be_empty Logical: may it hold the other label alone?
#' @inheritParams read_list_columns
#' @return Integer vector of 0 and 1.
#' @noRd
mark_list <- function(x, on, name, rows = NULL, may_be_empty = FALSE) {
  if (inherits(x, "haven_labelled")) {
    by_code <- on %in% as.character(unclass(x))
    x <- if (by_code) drop_user_missing(x) else plain_column(x)
  }
  if (anyNA(x)) abort_list_value(x, which.max(is.na(x)), name, rows)
  values <- unique(x)
  labels <- as.character(values)
  # Two labels may differ in nothing but case, as "A" and "a" do.
  if (length(labels) != 2 || !on %in% labels) {
    labels <- fold_text(labels)
    wanted <- fold_text(on)
  } else {
    wanted <- on
  }
  if (length(setdiff(labels, wanted)) > 1 || !(wanted %in% labels || may_be_empty)) {
    abort_unlisted("bad_data", c(
      "List {.field {name}} must hold {.val {on}} and at most one other label.",
      x = "It holds {first_few(encodeString(as.character(values), quote = '\"'))}."
    ))
  }
  as.integer(labels == wanted)[match(x, values)]
}

#' Read the count column
#' @param count String, or `NULL` when each row is one person.
#' @param on_list Logical or `NULL`: is each row on some list? `NA` counts are 0 where it is not.
#' @inheritParams read_list_columns
#' @return Double, finite and not negative.
#' @noRd
read_counts <- function(data, count, rows = NULL, on_list = NULL) {
  if (is.null(count)) {
    return(rep(1, .row_names_info(data, 2L)))
  }
  x <- .subset2(data, count)
  if (is.null(x)) abort_unknown_columns(count, names(data), "The formula's left side")
  x <- one_column(x, count)
  x <- plain_integers(x)
  if (!is.numeric(x)) abort_count_type(x, count, rows)
  x <- as.double(x)
  if (anyNA(x) && !is.null(on_list)) x[is.na(x) & !on_list] <- 0
  if (anyNA(x) || min(x, 0) < 0 || max(x, 0) == Inf) {
    at <- which.max(!is.finite(x) | x < 0)
    abort_unlisted("bad_data", c(
      "The count {.field {count}} is {show_value(x[at])}{in_row(at, rows)}.",
      i = "A count is a finite number, 0 or more. Only a row on no list may have {.code NA}."
    ))
  }
  if (sum(x) == Inf) abort_unlisted("bad_data", "The sum of {.field {count}} is not finite.")
  x
}

abort_count_type <- function(x, name, rows) {
  refuse_bounded_counts(x, name, rows)
  text <- fold_text(as.character(x))
  at <- which(!is.na(text) & is.na(suppressWarnings(as.numeric(text))))[1]
  abort_unlisted("bad_data", c(
    "The count {.field {name}} must be numeric, not {.cls {class(x)[1]}}.",
    x = if (!is.na(at)) "It has the value {show_value(x[at])}{in_row(at, rows)}.",
    i = conversion_hint(text)
  ))
}
