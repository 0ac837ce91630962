# The .inp files of program MARK: a history, a frequency for each group, any covariates, and a
# semicolon, with comments between /* and */.

#' @param start Raw: the first bytes of a file.
#' @noRd
looks_like_mark <- function(start, file) {
  begins <- function(pattern) {
    pattern <- paste0("^(\\xef\\xbb\\xbf|\\xff\\xfe)?\\s*", pattern)
    grepl(pattern, rawToChar(start[start != 0]), perl = TRUE, useBytes = TRUE)
  }
  named <- grepl("\\.inp$", file, ignore.case = TRUE, useBytes = TRUE)
  (named && (begins("/\\*") || begins("(?s)\\S+\\s.*;"))) ||
    begins("(?s:/\\*.*?\\*/\\s*)*+[01]{2,}([ \t]+-?[0-9.]+)+[ \t]*;[ \t]*(/\\*|[\r\n]|$)")
}

check_group_names <- function(groups) {
  if (length(check_strings(groups, "groups")) == 0 || anyDuplicated(groups)) {
    abort_argument("groups", "a number, or a name of its own for each group", groups)
  }
  as.vector(groups)
}

#' @param options List from `check_read_options()`.
#' @return Cells, as `new_cells()` describes: `ch`, `freq`, any `group`, and the covariates.
#' @noRd
read_mark_cells <- function(file, options) {
  need_packages("utf8", "read a MARK file")
  records <- mark_records(file, options)
  numbers <- records$numbers
  groups <- options$groups %||% count_mark_groups(numbers)
  labels <- if (is.character(groups)) groups else seq_len(min(groups, ncol(numbers) + 1))
  if (length(labels) > ncol(numbers)) {
    abort_unlisted("bad_argument", "{.arg groups} can be {ncol(numbers)} at most for this file.")
  }
  freq <- t(numbers[, seq_along(labels), drop = FALSE])
  if (any(freq < 0)) {
    warn_unlisted("ambiguous", c(
      "Line {records$lines[col(freq)[freq < 0][1]]} has a negative frequency, for animals that were
       not released. They were counted as seen.",
      i = "The models assume that everyone could be seen again. Leave those records out, fit, and
           add their number to the size."
    ))
  }
  held <- which(freq != 0 | length(labels) == 1)
  record <- col(freq)[held]
  covariates <- lapply(seq_len(ncol(numbers))[-seq_along(labels)], function(j) {
    whole_if_possible(numbers[record, j])
  })
  names(covariates) <- sprintf("covariate%d", seq_along(covariates))
  columns <- c(
    list(ch = records$histories[record], freq = whole_if_possible(abs(freq[held]))),
    if (length(labels) > 1) list(group = factor(labels, labels)[row(freq)[held]]), covariates
  )
  if (length(record) == 0) abort_no_table()
  names <- options$col_names %||% names(columns)
  if (length(names) != length(columns) || anyDuplicated(names) || !all(nzchar(names))) {
    abort_unlisted("bad_argument", "{.arg col_names} must give new names for {names(columns)}.")
  }
  note_reading("Read a MARK file with {length(labels)} group{?s} as {.field {names}}.")
  new_cells(setNames(columns, names), records$lines[record], "line", histories = names[1])
}

#' @return A list of `histories` (character), `numbers` (matrix) and `lines` (integer), by record.
#' @noRd
mark_records <- function(file, options) {
  # Only comments hold letters with accents, so any code page will do.
  lines <- decode_lines(readBin(file, "raw", file.size(file)), options$encoding %||% "latin1")
  lines[seq_along(lines) <= (options$skip %||% 0)] <- ""
  text <- paste(iconv(lines, "UTF-8", "ASCII", sub = "?"), collapse = "\n")
  comments <- gregexpr("(?s)/\\*.*?\\*/", text, perl = TRUE)
  regmatches(text, comments) <- list(gsub("[^\n]+", " ", regmatches(text, comments)[[1]]))
  records <- strsplit(paste0(text, " "), ";", fixed = TRUE)[[1]]
  breaks <- function(x) nchar(gsub("[^\n]", "", x))
  lines <- 1L + cumsum(breaks(records)) - breaks(trimws(records, "left"))
  records <- trimws(records)
  kept <- which(nzchar(records))
  if (length(kept) == 0) abort_no_table()
  refuse <- function(bad, fault) {
    if (any(bad)) {
      at <- kept[which.max(bad)]
      abort_unlisted("bad_data", c(
        "The record in line {lines[at]} {fault}: {.val {substr(records[at], 1, 60)}}.",
        i = "In a MARK file, each is a history of 0s and 1s, then numbers, then a semicolon."
      ))
    }
  }
  fields <- strsplit(records[kept], "\\s+")
  histories <- vapply(fields, `[`, "", 1)
  refuse(kept == length(records), "has no semicolon")
  refuse(!grepl("^[01]{2,}$", histories), "does not start with such a history")
  usual <- function(x) which.max(tabulate(x))
  refuse(lengths(fields) != max(usual(lengths(fields)), 2), "has too many or too few numbers")
  refuse(nchar(histories) != usual(nchar(histories)), "has a history of another length")
  fields <- matrix(unlist(fields), length(kept), byrow = TRUE)[, -1, drop = FALSE]
  numbers <- matrix(suppressWarnings(as.numeric(fields)), length(kept))
  refuse(!is.finite(rowSums(numbers)), "has a word among its numbers")
  list(histories = histories, numbers = numbers, lines = lines[kept])
}

#' The file does not say where its frequencies end and its covariates begin
#'
#' Columns of whole numbers are groups if each record is in just one. Otherwise a record that seems
#' to be in a later group only could have the frequency 0 and a covariate.
#' @param numbers Matrix: records by the numbers after their history.
#' @return Integer.
#' @noRd
count_mark_groups <- function(numbers) {
  most <- max(sum(cumsum(colSums(numbers != round(numbers))) == 0), 1)
  whole <- numbers[, seq_len(most), drop = FALSE]
  held <- whole != 0
  needed <- max(max.col(held, "first"))
  if (most == 1 || (needed == most && all(rowSums(held) <= 1))) {
    return(most)
  }
  advice <- "Give their number or their names as {.arg groups}."
  # A summary by group has counts above 1 in each column, and records that are in it alone.
  alone <- colSums(held & rowSums(held) == 1) > 0
  if (all(alone & colSums(abs(whole) > 1) > 0)) {
    warn_unlisted("ambiguous", c(
      "This MARK file was read as {most} groups, but the later columns could be covariates.",
      i = advice
    ))
    return(most)
  }
  abort_unlisted(c("ambiguous", "bad_data"), c(
    "This MARK file could have from 1 to {most} groups, with covariates after them.",
    i = advice
  ))
}
