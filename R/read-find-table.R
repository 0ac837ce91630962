# Finding the table among the cells of a file.

#' Keep the table's own rows and columns, and name the columns
#' @param cells List from `new_cells()`, all text.
#' @param options List from `check_read_options()`.
#' @return Cells.
#' @noRd
find_table <- function(cells, options) {
  cells$places <- seq_along(cells$columns)
  cells <- keep_rows(cells, Reduce(`|`, lapply(cells$columns, nzchar), FALSE))
  if (length(cells$rows) == 0) abort_no_table()
  header <- options$col_names
  if (is.null(header)) {
    at <- if (is.null(options$skip)) find_header(cells) else 1L
    header <- row_cells(cells, at)
    repeats <- Reduce(`&`, Map(`==`, cells$columns, header)) & seq_along(cells$rows) > at
    if (any(repeats)) note_reading("Left out the header again in {place(cells, which(repeats))}.")
    cells <- keep_rows(cells, seq_along(cells$rows) > at & !repeats)
  }
  cells <- drop_footnotes(drop_rules(cells))
  if (length(cells$rows) == 0) abort_no_table()
  cells <- name_columns(cells, header, given = !is.null(options$col_names))
  check_row_widths(cells)
  check_second_header(cells, options)
  cells
}

#' The header is the first of the top rows with the most distinct names
#' @return Integer.
#' @noRd
find_header <- function(cells) {
  top <- lapply(seq_len(min(length(cells$rows), 100)), row_cells, cells = cells)
  used <- Reduce(`|`, lapply(top, nzchar))
  scores <- vapply(top, function(row) {
    row <- row[used]
    name <- nzchar(row) & (!looks_like_number(row) | grepl("^(19|20)[0-9]{2}$", row))
    row_names <- length(row) > 2 && !nzchar(row[1]) && all(name[-1])
    if (any(looks_like_data(row))) 0 else length(unique(row[name])) + row_names
  }, numeric(1))
  at <- which.max(scores)
  data_rows <- vapply(top[seq_len(at)], function(row) sum(looks_like_data(row) | is_tick(row)), 0)
  if (scores[at] == 0 || any(data_rows > 1)) {
    first <- which.max(data_rows > 1)
    abort_unlisted(c("ambiguous", "bad_data"), c(
      "No header was found above {place(cells, first)}, which reads
       {.val {show_row(cells, first)}}.",
      i = "Give the number of lines above the header as {.arg skip}, or name the columns of a file
           that has none with {.arg col_names}."
    ))
  }
  if (at > 1) note_reading("Left out {place(cells, seq_len(at - 1))}, above the header.")
  at
}

#' Leave out rows that hold nothing but dashes or rules
#' @noRd
drop_rules <- function(cells) {
  rules <- seq_along(cells$rows)
  for (x in cells$columns) {
    rules <- rules[grepl("^[-=\u2013\u2014]*$", x[rules], perl = TRUE)]
  }
  if (length(rules) > 0) note_reading("Left out the dashes in {place(cells, rules)}.")
  keep_rows(cells, !seq_along(cells$rows) %in% rules)
}

#' Leave out the last rows, where they are remarks that no column could hold
#' @noRd
drop_footnotes <- function(cells) {
  filled <- Reduce(`+`, lapply(cells$columns, nzchar))
  full <- which(filled > 1)
  if (length(cells$rows) == 0) {
    return(cells)
  }
  first <- cells$columns[[which.max(vapply(cells$columns, function(x) any(nzchar(x)), NA))]]
  is_remark <- function(at) {
    alone <- filled[at] == 1 && nzchar(first[at]) && !is_code(first[at])
    prose <- isTRUE(cells$widths[at] == 1) || grepl(" ", first[at], fixed = TRUE)
    grepl("^((sources?|notes?) ?:|```)", first[at], ignore.case = TRUE) ||
      (alone && prose && length(full) > 0 && !first[at] %in% first[full])
  }
  last <- length(first)
  while (last > max(0, length(first) - 100) && is_remark(last)) last <- last - 1
  below <- seq_along(first) > last
  if (any(below)) note_reading("Left out {place(cells, which(below))}, below the table.")
  keep_rows(cells, !below)
}

#' Is this a number, a list's mark or a missing value, and not free text?
#' @noRd
is_code <- function(x) {
  looks_like_number(x) | !is.na(yes_or_no(x)) | is_tick(x) | fold_text(x) %in% c("", missing_words)
}

#' @param header Character.
#' @param given Logical: is `header` the user's `col_names`?
#' @noRd
name_columns <- function(cells, header, given) {
  used <- vapply(cells$columns, function(x) any(nzchar(x)), logical(1))
  if (given && length(header) != length(used)) {
    cells <- keep_columns(cells, used)
    used <- used[used]
    if (length(header) != length(used)) {
      abort_unlisted("bad_argument", "{.arg col_names} must have {length(used)} name{?s}.")
    }
  }
  keep <- used | nzchar(header)
  cells <- keep_columns(cells, keep)
  header <- header[keep]
  # write.csv() and pandas leave the column of row names without a name.
  if (!nzchar(header[1]) && !anyDuplicated(cells$columns[[1]])) {
    header[1] <- free_name("row", header)
  }
  if (!all(nzchar(header))) {
    j <- which.min(nzchar(header))
    at <- which.max(nzchar(cells$columns[[j]]))
    abort_unlisted("bad_data", c(
      "Column {cells$places[j]} has no name, but holds {.val {cells$columns[[j]][at]}} in
       {place(cells, at)}.",
      i = "Name the column, or put quotes round a value that contains the separator. If the wrong
           header was taken, give {.arg skip} or {.arg col_names}."
    ))
  }
  if (anyDuplicated(header)) {
    abort_unlisted("bad_data", c(
      "More than one column is called {.field {header[anyDuplicated(header)]}}.",
      i = "Rename them in the file, or give {.arg col_names} and pass the header with {.arg skip}."
    ))
  }
  names(cells$columns) <- header
  cells
}

#' A line with too few fields may have lost any one of them
#' @noRd
check_row_widths <- function(cells) {
  short <- which(cells$widths < max(cells$places))
  short <- short[!has_label(lapply(cells$columns, `[`, short), total_label)]
  if (length(short) > 0) {
    abort_unlisted("bad_data", c(
      "The header has {max(cells$places)} fields, but {place(cells, short[1])} has
       {cells$widths[short[1]]}: {.val {show_row(cells, short[1])}}.",
      i = "Mend or remove the line. If the wrong separator was taken, give {.arg delim}."
    ))
  }
}

#' Stop if the first row is text in most columns that otherwise hold numbers or marks
#' @noRd
check_second_header <- function(cells, options) {
  top <- lapply(cells$columns[!names(cells$columns) %in% options$text], utils::head, 20)
  coded <- vapply(top, function(x) any(nzchar(x[-1])) && all(is_code(x[-1])), logical(1))
  first <- vapply(top[coded], `[`, character(1), 1)
  first <- first[!fold_text(first) %in% c("", missing_words, fold_text(options$na %||% ""))]
  words <- sum(!is_code(first)) > length(first) / 2
  if (words && length(cells$rows) > 2 && !has_label(lapply(top, `[`, 1), total_label)) {
    abort_unlisted(c("ambiguous", "bad_data"), c(
      "The first row of data, {place(cells, 1)}, looks like a second header:
       {.val {show_row(cells, 1)}}.",
      i = "If it holds the names, give {.code skip = {cells$rows[1] - 1}}. If it holds units,
           remove it, or give {.code skip = {cells$rows[1]}} and {.arg col_names}."
    ))
  }
}
