# The cells of a file, before their columns have types.

#' The cells of a file
#' @param columns List of vectors. Text is tidied, and its blanks become "".
#' @param rows Integer: each row's place in the file.
#' @param unit String: what the file calls a row.
#' @param ... For a text file, `delim` (string) and `widths` (integer: each row's fields). A
#'   workbook later gains `exact`: for each column, the values that were stored as numbers.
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
  values <- unique(x)
  f(values)[match(x, values)]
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
  vapply(cells$columns, function(x) as.character(x[at]), character(1), USE.NAMES = FALSE)
}

#' @return String: the start of a row, for a message.
#' @noRd
show_row <- function(cells, at) {
  values <- row_cells(cells, at)
  cli::ansi_strtrim(paste(values[!is.na(values) & nzchar(values)], collapse = ", "), 60)
}

abort_no_table <- function() {
  abort_unlisted("bad_data", "The file has no rows of data.")
}

#' Could this be a list's value or a history, and not a column's name?
#' @noRd
looks_like_data <- function(x) {
  grepl("^([01]+([.,]0+)?|yes|true|false)$", x, ignore.case = TRUE)
}
