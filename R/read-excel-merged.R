# A mark in merged cells seems to cover several lists or people, but only the first cell holds it.

#' @inheritParams excel_errors
#' @return Data frame of the `row` and `column` at which each merged range begins, or `NULL`.
#' @noRd
merged_starts <- function(file, format, sheet) {
  if (format == "xlsx") {
    bytes <- with_excel_errors(xlsx_parts(file, sheet)$sheet)
    start <- grepRaw("mergeCell ", bytes, fixed = TRUE)
    text <- if (length(start) > 0) rawToChar(bytes[start:length(bytes)]) else ""
    pattern <- "mergeCell\\s+ref=.\\K[A-Z]+[0-9]+(?=:)"
    address <- regmatches(text, gregexpr(pattern, text, perl = TRUE, useBytes = TRUE))[[1]]
    row <- as.numeric(sub("^[A-Z]+", "", address))
    return(if (length(row) > 0) data.frame(row, column = unname(column_number(address))))
  }
  # `excel_errors()` has warned of a file whose records cannot be followed.
  records <- or_null(xls_sheet(file, sheet))
  word <- records$word %||% identity
  # A record holds a count, then each range's first and last row and first and last column.
  at <- records$at[word(records$at) == 0xe5]
  at <- unlist(lapply(at, function(at) at - 2 + 8 * seq_len(word(at + 4))))
  if (length(at) > 0) data.frame(row = word(at) + 1, column = word(at + 4) + 1)
}

#' @param cells List from `read_sheet()`.
#' @param starts From `merged_starts()`.
#' @param skip Number of rows above the table.
#' @noRd
warn_merged_marks <- function(cells, starts, skip) {
  inside <- which(starts$row > skip & starts$column <= length(cells$columns))
  text <- vapply(inside, function(i) cells$columns[[starts$column[i]]][starts$row[i]], "")
  marks <- which(is_tick(text) | tolower(text) %in% c("1", "y", "yes", "true"))
  if (length(marks) > 0) {
    at <- starts[inside[marks[1]], ]
    warn_unlisted("ambiguous", c(
      "The {.val {text[marks[1]]}} in row {at$row}, column {at$column} is in merged cells, and
       counts for the first of them only.",
      i = "Unmerge the cells, and fill in each one that it stands for."
    ))
  }
}
