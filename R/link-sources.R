# Lists that come as one data frame, with a row for each record and a column that names its list.

#' @param dots List: the dots of `link_lists()`.
#' @param id Character.
#' @return A list of `sources`, as `check_sources()` takes them. For one data frame, also `rows`:
#'   each list's row numbers in it.
#' @noRd
split_records <- function(dots, id) {
  names <- rlang::names2(dots)
  one_frame <- identical(names[names != "source"], "") && length(dots) <= 2 &&
    is.data.frame(dots[[match("", names)]])
  if (!one_frame) {
    return(list(sources = dots))
  }
  records <- dots[[match("", names)]]
  records <- plain_frame(records, nrow(records))
  source <- source_column(names(records), dots[["source"]], id)
  labels <- records[[source]]
  if (!is.atomic(labels) || !is.null(dim(labels))) labels <- one_column(labels, source)
  labels <- if (inherits(labels, "haven_labelled")) plain_column(labels) else plain_integers(labels)
  text <- per_value(as.character(labels), function(x) trim_text(valid_utf8(x)))
  absent <- is.na(text) | !nzchar(text)
  if (any(absent)) {
    abort_unlisted("bad_data", c(
      "{.field {source}} is missing{in_row(which.max(absent), NULL)}.",
      i = "Every record needs the name of its list."
    ))
  }
  lists <- unique(text[order(if (is.character(labels)) text else labels, method = "radix")])
  check_source_names(lists, source)
  rows <- split(seq_along(text), factor(text, lists))
  # A formula cannot name a list that is called 1.
  if (is.numeric(labels)) names(rows) <- paste0(source, lists)
  rest <- records[names(records) != source]
  list(sources = lapply(rows, function(own) rest[own, , drop = FALSE]), rows = rows)
}

#' @param columns Character: the names of the records.
#' @param source The user's argument, or `NULL`.
#' @return String.
#' @noRd
source_column <- function(columns, source, id) {
  if (is.null(source)) {
    others <- setdiff(columns, id)
    source <- others[length(others) == 1 | fold_text(others) %in% c("source", "list")]
    if (length(source) != 1) {
      abort_unlisted("bad_argument", c(
        "Give two or more lists, or name the column of each record's list as {.arg source}.",
        i = "The columns are {first_few(columns, 12)}."
      ))
    }
  }
  check_string(source, "source")
  if (!source %in% columns) abort_unknown_columns(source, columns, "`source`", "the data frame")
  source
}

#' @param lists Character: the distinct values of the column `source`.
#' @noRd
check_source_names <- function(lists, source) {
  if (length(lists) < 2 || length(lists) > 1000) {
    abort_unlisted("bad_data", c(
      "{.field {source}} names {length(lists)} list{?s}, and linking takes 2 to 1000.",
      i = "{.arg source} is the column that says which list each record is from."
    ))
  }
  twice <- anyDuplicated(fold_text(lists))
  if (twice > 0) {
    warn_unlisted("ambiguous", c(
      "{.val {lists[fold_text(lists) == fold_text(lists[twice])]}} were taken as different lists.",
      i = "If they are one, write them alike."
    ))
  }
}
