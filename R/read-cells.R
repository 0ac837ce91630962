# The cells of a file, before their columns have types.

#' The cells of a file
#' @param columns List of vectors. Text is tidied, and its blanks become "".
#' @param rows Integer: each row's place in the file.
#' @param unit String: what the file calls a row.
#' @param ... For a text file, `delim` (string) and `widths` (integer: each row's fields). A
#'   MARK file names its column of `histories`. A workbook later gains `exact`: for each column,
#'   the values that were stored as numbers. `shown_mark` is that of any typed fractions.
#' @return A list of the arguments.
#' @noRd
new_cells <- function(columns, rows, unit, ...) {
  columns <- lapply(columns, function(x) {
    if (is.character(x) && !is.object(x)) per_value(x, tidy_text) else x
  })
  list(columns = columns, rows = rows, unit = unit, ...)
}

#' Apply a vectorised function to the distinct values only
#' @noRd
per_value <- function(x, f) {
  found <- distinct_values(x)
  f(found$values)[found$index]
}

#' @param x Vector.
#' @return A list of its distinct `values`, and each element's `index` among them.
#' @noRd
distinct_values <- function(x) {
  found <- distinct_rows(list(x))
  list(values = x[found$first], index = found$group)
}

#' Make text that looks the same equal: one form of each accent, and single inner spaces
#' @noRd
tidy_text <- function(x) {
  x[is.na(x)] <- ""
  odd <- grepl("[^!-~]", x, perl = TRUE, useBytes = TRUE)
  x[odd] <- utf8::utf8_normalize(gsub("[\\h\\v]+", " ", trim_text(x[odd]), perl = TRUE))
  x
}

keep_rows <- function(cells, keep) {
  if (all(keep)) {
    return(cells)
  }
  cells$columns <- lapply(cells$columns, `[`, keep)
  cells$rows <- cells$rows[keep]
  cells$widths <- cells$widths[keep]
  cells
}

#' @param at Integer: rows of `cells`.
#' @noRd
drop_rows <- function(cells, at) {
  if (length(at) == 0) cells else keep_rows(cells, !seq_along(cells$rows) %in% at)
}

drop_empty_rows <- function(cells) {
  drop_rows(cells, rows_where(cells, function(x, j) !nzchar(x)))
}

#' The rows in which every cell passes a test. Each column reads only the rows that are left.
#' @param test Function of a column's text and its position. Numbers pass only where missing.
#' @return Integer.
#' @noRd
rows_where <- function(cells, test) {
  rows <- seq_along(cells$rows)
  for (j in order(vapply(cells$columns, is.character, NA))) {
    x <- cells$columns[[j]][rows]
    rows <- rows[if (is.character(x)) test(x, j) else is.na(x)]
  }
  rows
}

is_filled <- function(x) if (is.character(x)) nzchar(x) else !is.na(x)

any_filled <- function(x) length(x) > 0 && (is_filled(x[1]) || any(is_filled(x)))

#' @return Character, with "" for what is missing.
#' @noRd
cell_text <- function(x) replace(as.character(x), is.na(x), "")

keep_columns <- function(cells, keep) {
  cells$columns <- cells$columns[keep]
  cells$exact <- cells$exact[keep]
  cells$places <- cells$places[keep]
  cells
}

#' @param at Integer: rows of `cells`.
#' @return String such as "line 3" or "rows 3, 4".
#' @noRd
place <- function(cells, at) {
  paste0(cells$unit, if (length(at) > 1) "s", " ", first_few(cells$rows[at]))
}

row_cells <- function(cells, at) {
  vapply(cells$columns, function(x) cell_text(x[at]), character(1), USE.NAMES = FALSE)
}

#' @return String: the start of a row, for a message.
#' @noRd
show_row <- function(cells, at) {
  values <- row_cells(cells, at)
  cli::ansi_strtrim(paste(values[nzchar(values)], collapse = ", "), 60)
}

abort_no_table <- function() {
  abort_unlisted("bad_data", "The file has no rows of data.")
}

#' Could this be a list's value or a history, and not a column's name?
#' @noRd
looks_like_data <- function(x) {
  grepl("^([01]+([.,]0+)?|yes|true|false)$", x, ignore.case = TRUE)
}
