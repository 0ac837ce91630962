# The first step of every fit: whatever was given as `data` becomes a plain data frame.

#' Bring `data` to a plain data frame, and check the columns that the model names
#'
#' @param data Any of the layouts in `?data-layouts`.
#' @param lists The user's argument. `NULL` passes: a model that needs lists must refuse it.
#' @param count String or `NULL`: the name on the formula's left side.
#' @param variables Character: the other names in the model. They need not be columns, and `"."`
#'   stands for all columns.
#' @param formulas List of the model's formulas. A database keeps its rows if a term needs them.
#' @param keys Character: other columns that the model reads, whose blanks it handles itself.
#' @return A list of `data` (plain data frame), `lists` (character, empty for `NULL`) and `count`
#'   (string or `NULL`). Tables and databases always come back with a count.
#' @noRd
prepare_data <- function(data, lists, count = NULL, variables = character(), formulas = list(),
                         keys = character()) {
  if (!identical(class(data), "data.frame")) {
    if (is_parquet_path(data)) data <- open_parquet(data)
    if (is_database(data)) {
      return(prepare_database(data, lists, count, variables, formulas, keys))
    }
    layout <- layout_to_frame(data, lists, count)
    data <- layout$data
    count <- layout$count
  }
  if (.row_names_info(data, 2L) == 0) abort_no_rows()
  for (j in which(vapply(data, inherits, NA, "integer64"))) data[[j]] <- plain_integers(data[[j]])
  chosen <- parse_lists(lists, names(data))
  lists <- chosen$lists
  if (anyNA(match(lists, names(data))) || length(lists) == 1) {
    wide <- history_columns(names(data), lists)
    if (any(wide)) {
      stacked <- stack_histories(data, wide, lists, count)
      return(prepare_data(stacked$data, lists, stacked$count, variables))
    }
    split <- split_histories(data, lists, c(count, variables, keys))
    data <- split$data
    lists <- split$lists
    check_one_row_a_record(data, lists)
  }
  used <- check_columns(names(data), lists, count, c(variables, keys))
  # Assigning to a data frame is slow, so plain columns are left alone.
  for (name in c(lists, count)) {
    column <- .subset2(data, name)
    if (!is.atomic(column) || !is.null(dim(column))) data[[name]] <- one_column(column, name)
  }
  data <- mark_lists(data, lists, chosen$on)
  for (name in used) {
    column <- .subset2(data, name)
    if (inherits(column, "haven_labelled")) data[[name]] <- plain_column(column, name %in% lists)
  }
  data <- read_blanks(data, used[!used %in% c(lists, count, keys)])
  if (is.null(count)) {
    warn_forgotten_count(data, lists, c(variables, keys))
  } else if (length(lists) > 0) {
    warn_weights(data, count, c(lists, variables, keys))
    warn_total_rows(data, .subset2(data, count))
  }
  warn_stacked_imputations(data, c(variables, keys))
  list(data = data, lists = lists, count = count)
}

#' Point to `link_lists()` where the lists are the values of one column
#' @noRd
check_one_row_a_record <- function(data, lists) {
  if (length(lists) < 2 || any(lists %in% names(data))) {
    return(invisible())
  }
  holds <- vapply(data, function(x) (is.character(x) || is.factor(x)) && all(lists %in% x), NA)
  if (any(holds)) {
    abort_unlisted("bad_argument", c(
      "{.arg lists} names values of {.field {names(data)[holds][1]}}, not columns.",
      i = "If each row is one list's record of a person, use {.fn link_lists} first."
    ))
  }
}

abort_no_rows <- function() {
  abort_unlisted("bad_data", "{.arg data} has no rows.")
}

#' Split the argument `lists` into columns and labels
#'
#' In `c("A", B = "seen")`, `A` is an ordinary list and `"seen"` marks the people on `B`. A name
#' that is no column, on a value that is one, is ignored: `sapply()` leaves such names behind.
#' @param columns Character: the names of the data.
#' @return A list of `lists` (character) and `on` (character, named by the lists that have labels).
#' @noRd
parse_lists <- function(lists, columns) {
  if (is.null(lists)) {
    return(list(lists = character()))
  }
  keys <- names(lists)
  coded <- is.numeric(lists) && !is.null(keys) && all(nzchar(keys))
  if (!(is.character(lists) || coded) || length(lists) == 0 || anyNA(lists) || anyNA(keys)) {
    abort_argument("lists", "the names of the list columns, such as c(\"A\", \"B\")", lists)
  }
  lists <- as.character(lists)
  on <- NULL
  if (!is.null(keys)) {
    labelled <- nzchar(keys) & keys != lists & (keys %in% columns | !lists %in% columns)
    on <- setNames(lists[labelled], keys[labelled])
    lists[labelled] <- keys[labelled]
  }
  if (!all(nzchar(lists))) abort_unlisted("bad_argument", "{.arg lists} holds an empty name.")
  if (anyDuplicated.default(lists)) {
    twice <- lists[anyDuplicated(lists)]
    abort_unlisted("bad_argument", "{.arg lists} names {.field {twice}} more than once.")
  }
  list(lists = lists, on = on)
}

#' Check that the lists and the count are columns, and that no column in use has a namesake
#' @param columns Character: the names of the data.
#' @return Character: the columns in use.
#' @noRd
check_columns <- function(columns, lists, count, variables) {
  if (anyNA(match(lists, columns))) {
    abort_unknown_columns(setdiff(lists, columns), columns, "`lists`")
  }
  if (!is.null(count)) {
    if (!count %in% columns) abort_unknown_columns(count, columns, "The formula's left side")
    if (count %in% lists) {
      abort_unlisted("bad_formula", c(
        "{.field {count}} is both a list and the formula's left side.",
        i = "The left side is the count column. Leave it empty if each row is one person."
      ))
    }
  }
  used <- if ("." %in% variables) columns else columns[columns %in% c(lists, count, variables)]
  if (anyNA(used) || !all(nzchar(used))) {
    blank <- as.character(which(is.na(columns) | !nzchar(columns)))
    abort_unlisted("bad_data", c(
      "Column{?s} {blank} of {.arg data} {?has/have} no name.",
      i = "Name or remove {cli::qty(blank)}{?it/them}."
    ))
  }
  if (anyDuplicated.default(used)) {
    abort_unlisted("bad_data", c(
      "{.arg data} has more than one column called {.field {used[anyDuplicated(used)]}}.",
      i = "Rename or remove all but one."
    ))
  }
  used
}

#' @param unknown Character: names that are not among `columns`.
#' @param source String: what named them.
#' @param holder String: what lacks them.
#' @noRd
abort_unknown_columns <- function(unknown, columns, source, holder = "`data`") {
  columns <- replace(columns, is.na(columns) | !nzchar(columns), "(no name)")
  close <- unique(unlist(lapply(unknown, closest_name, columns)))
  abort_unlisted("bad_argument", c(
    "{source} names {.field {unknown}}, but {holder} has no such {cli::qty(unknown)}column{?s}.",
    i = if (length(close) > 0) "Did you mean {.field {close}}?",
    i = if (length(columns) > 0) "The columns are {first_few(columns, 12)}."
  ))
}

#' @param name String.
#' @param choices Character.
#' @return The choice of which `name` is most likely a misspelling, or `NULL`.
#' @noRd
closest_name <- function(name, choices) {
  choices <- as.character(choices)
  choices <- choices[!is.na(choices) & is_text(choices)]
  if (length(choices) == 0 || !is_text(name)) {
    return(NULL)
  }
  distance <- utils::adist(tolower(name), tolower(choices))
  if (min(distance) <= nchar(name) %/% 3) choices[which.min(distance)]
}

#' @return A vector as it is, or that in a matrix of one column. Anything else is an error.
#' @noRd
one_column <- function(column, name) {
  if (is.atomic(column) && is.null(dim(column))) {
    return(column)
  }
  if (!is.atomic(column) || length(column) != NROW(column)) {
    kind <- if (is.null(dim(column))) "list" else "matrix or data frame"
    abort_unlisted("bad_data", c(
      "Column {.field {name}} holds a {kind}.",
      i = "Lists and counts need one value in each row."
    ))
  }
  as.vector(column)
}
