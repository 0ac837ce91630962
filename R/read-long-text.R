# Long text files, which data.table reads if every line is regular.
#
# Making strings of numbers is most of the cost of reading. So the first lines are read in the usual
# way, to find the header and the columns of plain numbers, and fread() types those itself.

sample_bytes <- 8192

#' @param options List from `check_read_options()`.
#' @return Cells, as from `find_table()`. `NULL` if the file needs `text_cells()`.
#' @noRd
read_long_text <- function(file, options) {
  utf8 <- is.null(options$encoding) || toupper(options$encoding) == "UTF-8"
  if (file.size(file) <= sample_bytes || !utf8 || !requireNamespace("data.table", quietly = TRUE)) {
    return(NULL)
  }
  # Whatever gives fread() pause, the usual reader explains or mends.
  regular <- TRUE
  found <- or_null(withCallingHandlers(fread_cells(file, options),
    unlisted_note = rlang::cnd_muffle,
    warning = function(w) {
      # Leaving fread() from here would make its next call warn.
      regular <<- FALSE
      rlang::cnd_muffle(w)
    }
  ))
  if (is.null(found) || !regular) {
    return(NULL)
  }
  size <- as.numeric(length(found$cells$rows)) * length(found$header)
  if (size > max_file_cells) abort_large_file(paste(big_number(size), "cells"))
  if (length(found$titles) > 0) note_titles(list(unit = "line", rows = found$titles))
  trim_table(found$cells, found$header, options)
}

#' @return `NULL`, or a list of `cells` (the lines below the header), `header` (character) and
#'   `titles` (integer: the lines above it).
#' @noRd
fread_cells <- function(file, options) {
  start <- readBin(file, "raw", sample_bytes)
  if (!identical(marked_encoding(start) %||% "UTF-8", "UTF-8")) {
    return(NULL)
  }
  first <- text_cells(start[seq_len(max(which(start == 10), 0))], options)
  top <- split_header(first, options)
  rows <- top$cells$rows
  if (first$delim == " " || length(rows) < 5 || any(diff(rows) != 1)) {
    return(NULL)
  }
  plain <- plain_number_columns(top, options)
  read <- function(...) {
    data.table::fread(
      file = file, sep = first$delim, dec = plain$mark, header = FALSE, skip = rows[1] - 1,
      na.strings = NULL, keepLeadingZeros = TRUE, integer64 = "character", logical01 = FALSE,
      encoding = "UTF-8", showProgress = FALSE, data.table = FALSE, ...
    )
  }
  words <- unname(which(!plain$whole & !plain$decimal))
  columns <- as.list(read(colClasses = list(character = words)))
  if (length(columns) != length(top$header)) {
    return(NULL)
  }
  settled <- mapply(is_settled, columns, plain$decimal, MoreArgs = list(file))
  again <- unname(which(!settled))
  if (length(again) > 0) columns[again] <- read(select = again, colClasses = "character")
  text <- vapply(columns, is.character, NA)
  columns[text] <- lapply(columns[text], regular_text)
  columns[!text] <- lapply(columns[!text], whole_if_possible)
  # fread() passes over irregular lines at the top without a word.
  same_start <- all(mapply(function(x, sample) {
    x <- x[seq_along(sample)]
    isTRUE(all.equal(x, if (is.numeric(x)) parse_numbers(sample, plain$mark) else sample))
  }, columns, top$cells$columns))
  if (same_start) {
    cells <- list(
      columns = columns, rows = rows[1] - 1L + seq_along(columns[[1]]), unit = "line",
      delim = first$delim, places = seq_along(columns),
      shown_mark = if (any(plain$decimal & !text)) plain$mark
    )
    list(cells = drop_empty_rows(cells), header = top$header, titles = top$titles)
  }
}

#' The columns that start with numbers which can be read in one way only
#' @param top List from `split_header()`.
#' @return A list of the decimal `mark`, and by column `whole` and `decimal` (logical).
#' @noRd
plain_number_columns <- function(top, options) {
  mark <- options$decimal_mark %||% if (top$cells$delim == ";") "," else "."
  values <- lapply(top$cells$columns, function(x) setdiff(x, c("", "NA")))
  matches <- function(pattern) lapply(values, grepl, pattern = pattern, perl = TRUE)
  number <- sprintf("^-?(0|[1-9]\\d*)([%s]\\d+)?([eE][-+]?\\d+)?$", mark)
  numbers <- vapply(matches(number), all, NA)
  own <- c(options$text, parse_lists(options$lists, top$header)$lists)
  numbers <- numbers & is.null(options$na) & !top$header %in% own & !is_history_name(top$header)
  # Three decimals could be thousands.
  proven <- vapply(matches(sprintf("[%s](\\d{1,2}|\\d{4,})$|^-?0[%s]", mark, mark)), any, NA)
  list(
    mark = mark, whole = numbers & !vapply(matches("[.,eE]"), any, NA),
    decimal = numbers & proven & !is_id_name(top$header)
  )
}

#' Is a column from `fread()` what its text would give?
#' @param decimal Logical: may it hold fractions?
#' @noRd
is_settled <- function(x, decimal, file) {
  if (is.character(x)) {
    return(TRUE)
  }
  if (is.object(x) || !(is.integer(x) || (is.double(x) && decimal))) {
    return(FALSE)
  }
  # fread() takes words such as qNaN and 1.#IND for NaN.
  if (anyNA(x) && any(is.nan(x))) {
    return(FALSE)
  }
  known <- if (anyNA(x)) x[!is.na(x)] else x
  # Blanks and NA differ beside marks and merged cells. fread() takes #REF! for NA.
  gaps_matter <- function() {
    length(known) <= length(x) / 2 || all(known == 1) ||
      (is.double(x) && any(grepRaw("#", readBin(file, "raw", file.size(file)), fixed = TRUE) > 0))
  }
  max(known, -min(known, 0)) < 1e15 && (length(known) == length(x) || !gaps_matter())
}

#' @param x Character, from `fread()`.
#' @return The same, tidied. A quote, a line break or a byte that is no text stops the attempt.
#' @noRd
regular_text <- function(x) {
  values <- distinct_text(x)
  odd <- values[is.na(values) | grepl("[^!#-~]", values, perl = TRUE, useBytes = TRUE)]
  if (anyNA(odd) || !all(is_text(odd)) ||
    any(grepl("[\"\\x01-\\x08\\x0a-\\x1a]", odd, perl = TRUE, useBytes = TRUE))) {
    abort_unlisted("bad_data", "The text is irregular.")
  }
  tidy <- tidy_text(odd)
  if (identical(tidy, odd)) x else per_value(x, tidy_text)
}
