# Finding the table among the cells of a file.

#' Keep the table's own rows and columns, and name the columns
#' @param cells List from `new_cells()`, all text.
#' @param options List from `check_read_options()`.
#' @return Cells.
#' @noRd
find_table <- function(cells, options) {
  top <- split_header(cells, options)
  trim_table(top$cells, top$header, options)
}

#' @return A list of `header` (character), the `cells` below it, and the `titles` (integer) above.
#' @noRd
split_header <- function(cells, options) {
  cells$places <- seq_along(cells$columns)
  cells <- drop_empty_rows(cells)
  if (length(cells$rows) == 0) abort_no_table()
  if (!is.null(options$col_names)) {
    return(list(cells = cells, header = options$col_names))
  }
  at <- if (is.null(options$skip)) find_header(cells) else 1L
  titles <- keep_rows(cells, seq_along(cells$rows) < at)
  if (at > 1) note_titles(titles)
  list(
    cells = keep_rows(cells, seq_along(cells$rows) > at), header = row_cells(cells, at),
    titles = titles$rows
  )
}

note_titles <- function(titles) {
  note_reading("Left out {place(titles, seq_along(titles$rows))}, above the header.")
}

#' @param cells The cells below the header: text, or numbers with `NA` for blanks.
#' @param header Character.
#' @noRd
trim_table <- function(cells, header, options) {
  if (is.null(options$col_names)) {
    repeats <- rows_where(cells, function(x, j) x == header[j])
    if (length(repeats) > 0) note_reading("Left out the header again in {place(cells, repeats)}.")
    cells <- drop_rows(cells, repeats)
  }
  is_rule <- function(x) grepl("^[-=\u2013\u2014]*$", x, perl = TRUE)
  rules <- rows_where(cells, function(x, j) per_value(x, is_rule))
  if (length(rules) > 0) note_reading("Left out the dashes in {place(cells, rules)}.")
  cells <- drop_footnotes(drop_rows(cells, rules))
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
    if (any(looks_like_data(row) & !is_wide_header(row))) {
      return(0)
    }
    name <- nzchar(row) & (!looks_like_number(row) | grepl("^(19|20)[0-9]{2}$", row))
    row_names <- length(row) > 2 && !nzchar(row[1]) && all(name[-1])
    length(unique(row[name | is_wide_header(row)])) + row_names
  }, numeric(1))
  at <- which.max(scores)
  data_rows <- vapply(top[seq_len(at)], function(row) {
    sum(looks_like_data(row) & !is_wide_header(row) | is_tick(row))
  }, 0)
  if (scores[at] == 0 || any(data_rows > 1)) {
    first <- which.max(data_rows > 1)
    abort_unlisted(c("ambiguous", "bad_data"), c(
      "No header was found above {place(cells, first)}, which reads
       {.val {show_row(cells, first)}}.",
      i = "Give the number of lines above the header as {.arg skip}, or name the columns of a file
           that has none with {.arg col_names}."
    ))
  }
  at
}

#' @param row Character.
#' @return Logical: is each cell one of three or more histories that name columns of counts?
#' @noRd
is_wide_header <- function(row) {
  found <- grepl("^[01]{2,}$", row)
  names <- row[found]
  found & length(names) > 2 & !anyDuplicated(names) & all(nchar(names) == nchar(names[1])) &
    any(startsWith(names, "0"))
}

#' Leave out the last rows, where they are remarks that no column could hold
#' @noRd
drop_footnotes <- function(cells) {
  first <- Find(any_filled, cells$columns)
  if (!is.character(first)) {
    return(cells)
  }
  in_full_rows <- function() first[Reduce(`+`, lapply(cells$columns, is_filled)) > 1]
  is_remark <- function(at) {
    alone <- sum(nzchar(row_cells(cells, at))) == 1 && nzchar(first[at]) && !is_code(first[at])
    prose <- isTRUE(cells$widths[at] == 1) || grepl(" ", first[at], fixed = TRUE)
    grepl("^((sources?|notes?) ?:|```)", first[at], ignore.case = TRUE) ||
      (alone && prose && length(labels <- in_full_rows()) > 0 && !first[at] %in% labels)
  }
  last <- length(first)
  while (last > max(0, length(first) - 100) && is_remark(last)) last <- last - 1
  below <- last + seq_len(length(first) - last)
  if (length(below) > 0) note_reading("Left out {place(cells, below)}, below the table.")
  drop_rows(cells, below)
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
  used <- vapply(cells$columns, any_filled, NA)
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
    at <- which.max(is_filled(cells$columns[[j]]))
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
  top <- cells$columns[!names(cells$columns) %in% options$text]
  top <- lapply(top, function(x) cell_text(utils::head(x, 20)))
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
