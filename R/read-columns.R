# Giving each column of a file its type. All decisions are made on a column's distinct values.

dashes <- c("-", "\u2013", "\u2014")
missing_words <- c("na", "n/a", "#n/a", "nan", "null", ".", "..", "...", dashes)

is_tick <- function(x) {
  x %in% c("x", "X", "\u00d7", "\u2713", "\u2714", "\u221a")
}

#' @param cells List from `new_cells()`, with named columns.
#' @param options List from `check_read_options()`.
#' @return Data frame.
#' @noRd
read_columns <- function(cells, options) {
  data <- cells$columns
  chosen <- parse_lists(options$lists, names(data))
  options$text <- c(options$text, cells$histories)
  for (arg in c("lists", "text")) {
    unknown <- setdiff(if (arg == "lists") chosen$lists else options$text, names(data))
    if (length(unknown) > 0) {
      abort_unknown_columns(unknown, names(data), paste0("`", arg, "`"), "the file")
    }
  }
  for (name in chosen$lists) {
    data[[name]] <- read_named_list(cells, name, chosen$on, length(chosen$lists) == 1)
  }
  for (name in options$text) data[[name]][data[[name]] %in% ""] <- NA

  open <- setdiff(names(Filter(is.character, data)), c(chosen$lists, options$text))
  columns <- lapply(setNames(nm = open), describe_column, cells, options)
  inferred <- file_decimal_mark(lapply(columns, `[[`, "readings"), cells)
  for (column in columns) {
    data[[column$name]] <- type_values(column, cells, options, inferred)[column$index]
  }
  kinds <- vapply(columns, `[[`, character(1), "kind")
  if (any(kinds == "marks")) {
    note_reading("Read marks as 1 and blanks as 0 in {.field {open[kinds == 'marks']}}.")
  }
  crossed <- open[vapply(columns, `[[`, logical(1), "crossed")]
  if (is.null(options$na)) {
    for (name in open[kinds == "text"]) {
      absent <- crosses_off_list(data, name)
      data[[name]][absent] <- NA
      if (any(absent)) crossed <- c(crossed, name)
    }
  }
  if (length(crossed) > 0) note_reading("Read {.val x} as missing in {.field {crossed}}.")
  plain_frame(data)
}

#' Decide what kind of column this is
#' @return A list of `name`; `values` (character, distinct) and `index` (integer, one a row);
#'   `known` (logical: is each value not missing?); `crossed` (logical: was an x taken as missing?);
#'   `kind` ("marks", "words", "numbers", "codes" or "text"); and `readings`.
#' @noRd
describe_column <- function(name, cells, options) {
  column <- c(distinct_values(cells$columns[[name]]), name = name, crossed = FALSE)
  values <- column$values
  # Only short values can be words that mean something here, and ids may run to millions.
  short <- nchar(values, "bytes") <= max(5, nchar(options$na, "bytes"))
  folded <- replace(values, short, tolower(values[short]))
  known <- nzchar(values) & !folded %in% fold_text(options$na %||% missing_words)
  blank <- !nzchar(values)
  ticks <- is_tick(values)
  on <- ticks | folded %in% c("1", "yes", "y", "true")
  # Ticks among blanks are a list's, even if x is a missing value in other columns.
  ticked <- any(ticks) && all(ticks | blank | values %in% dashes)
  if (ticked || (any(blank) && any(on) && all(on & !ticks | blank) && !is_count_name(name))) {
    return(c(column, list(known = on, kind = "marks")))
  }
  crosses <- known & folded == "x"
  rest <- values[known & !crosses]
  exact <- cells$exact[[match(name, names(cells$columns))]]
  if (!is.null(options$na) && any(folded[known] %in% missing_words)) {
    note_reading("Kept {.val {values[known & folded %in% missing_words]}} as a value of
                  {.field {name}}, since {.arg na} replaces the usual words for missing.")
  }
  readings <- if (all(looks_like_number(utils::head(rest, 20)))) both_readings(rest, exact)
  kind <- if (!is.null(readings) && all(!is.na(readings[[1]]) | !is.na(readings[[2]]))) {
    if (is_identifier(rest, name)) "codes" else "numbers"
  } else if (all_yes_or_no(rest)) {
    "words"
  } else {
    "text"
  }
  if (any(crosses) && (kind == "text" || !is.null(options$na))) kind <- "text"
  if (any(crosses) && kind != "text") {
    if (is.null(options$lists) && length(unique(yes_or_no(rest))) < 2 && all_yes_or_no(rest)) {
      abort_cross(column, cells, values[crosses][1])
    }
    known <- known & !crosses
    column$crossed <- TRUE
  }
  c(column, list(known = known, kind = kind, readings = if (kind == "numbers") readings))
}

#' Are these yes and no? A lone "F", or "N" with "T", is more likely a category.
#' @noRd
all_yes_or_no <- function(values) {
  if (length(values) > 100 || anyNA(yes_or_no(values))) {
    return(FALSE)
  }
  initials <- intersect(tolower(values), letters)
  length(initials) == 0 || setequal(initials, c("t", "f")) ||
    (all(initials %in% c("y", "n")) && length(unique(yes_or_no(values))) == 2)
}

is_id_name <- function(name) {
  grepl("(^|[ ._])(?i:id|key)$|[a-z]I[Dd]$", name, perl = TRUE)
}

is_history_name <- function(name) {
  grepl("^ch$|histor|pattern", tolower(name))
}

#' Would these digits lose something as numbers?
#' @noRd
is_identifier <- function(values, name) {
  histories <- is_history_name(name) && !is.na(history_width(values))
  histories || any(grepl("^0[0-9]|^[0-9]{16,}$", values, perl = TRUE)) ||
    (is_id_name(name) && any(grepl("[^0-9]", values, perl = TRUE)))
}

#' @return String such as `Column age has "x" in line 3`.
#' @noRd
quote_cell <- function(column, cells, value) {
  at <- match(match(value, column$values), column$index)
  paste("Column", column$name, "has", show_value(value), "in", place(cells, at))
}

abort_cross <- function(column, cells, value) {
  abort_unlisted(c("ambiguous", "bad_data"), c(
    "{quote_cell(column, cells, value)}, which could mark a list or a missing value.",
    i = "Name the lists in {.arg lists}. In other columns it will then be missing."
  ))
}

#' @param column List from `describe_column()`.
#' @param inferred String or `NULL`: the file's decimal mark.
#' @return Vector: one element for each of the column's distinct values.
#' @noRd
type_values <- function(column, cells, options, inferred) {
  values <- column$values[column$known]
  typed <- switch(column$kind,
    marks = return(as.integer(column$known)),
    words = yes_or_no(values),
    codes = values,
    numbers = whole_if_possible(choose_reading(column, cells, options$decimal_mark, inferred)),
    text = read_categories(column, cells)
  )
  if (column$kind %in% c("numbers", "text")) warn_merged_cells(column, cells)
  typed[replace(cumsum(column$known), !column$known, NA)]
}

#' Read a column that the user named as a list
#' @inheritParams mark_lists
#' @param only Logical: is it the only list named?
#' @return Integer, or text if the column holds histories.
#' @noRd
read_named_list <- function(cells, name, on, only) {
  x <- cells$columns[[name]]
  if (name %in% names(on)) {
    return(mark_list(x, on[[name]], name, cells$rows, label_used(cells$columns, on, name)))
  }
  if (!is.na(history_width(x)) || (only && !is.na(unpadded_width(x)))) {
    return(x)
  }
  x <- per_value(x, function(values) {
    values <- as.character(values)
    values[is_tick(values)] <- "1"
    numbers <- parse_numbers(sub(",0+$", "", values), ".")
    values[numbers %in% 0:1] <- numbers[numbers %in% 0:1]
    # Beside an explicit 0 or no, a blank is an unknown.
    blank <- is.na(values) | values %in% c("", dashes)
    values[blank] <- if (0 %in% yes_or_no(values)) NA else "0"
    values
  })
  read_list_columns(setNames(list(x), name), name, cells$rows)[[1]]
}
