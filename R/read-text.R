# From the bytes of a delimited file to its cells.

#' @param options List from `check_read_options()`.
#' @return Cells, as from `find_table()`.
#' @noRd
read_text_table <- function(file, options) {
  need_packages("utf8", "read a text file")
  read_long_text(file, options) %||%
    find_table(text_cells(readBin(file, "raw", file.size(file)), options), options)
}

#' @param bytes Raw.
#' @return Cells, as `new_cells()` describes.
#' @noRd
text_cells <- function(bytes, options) {
  lines <- decode_lines(bytes, options$encoding)
  numbers <- which(seq_along(lines) > (options$skip %||% 0) & grepl("[^ ]", lines, perl = TRUE))
  delim <- options$delim
  if (grepl("^\"?sep=[,;\t|:]\"?[,;\t ]*$", lines[1], ignore.case = TRUE)) {
    delim <- delim %||% sub("^\"?....(.).*", "\\1", lines[1])
    numbers <- numbers[numbers > 1]
  }
  if (length(numbers) == 0) abort_no_table()
  lines <- lines[numbers]
  delim <- delim %||% guess_delim(utils::head(lines, 200))
  if (delim == " ") lines <- gsub(" +", " ", trimws(lines))
  split_fields(lines, numbers, delim)
}

#' @param bytes Raw.
#' @param encoding String or `NULL`. A byte-order mark overrules it.
#' @return Character, in UTF-8: one element a line.
#' @noRd
decode_lines <- function(bytes, encoding) {
  encoding <- marked_encoding(bytes) %||% encoding
  if (!is.null(encoding) && grepl("^(UTF|UCS)-?(16|32|2|4)", toupper(encoding))) {
    # A control character stands in for what cannot be converted, and is caught below.
    bytes <- iconv(list(bytes), encoding, "UTF-8", sub = "\001", toRaw = TRUE)[[1]]
    encoding <- "UTF-8"
  }
  # Fixed-width exports pad with NUL.
  if (length(grepRaw(as.raw(0), bytes, fixed = TRUE)) > 0) bytes <- bytes[bytes != as.raw(0)]
  content <- rawToChar(bytes)
  if (grepl("[\\x01-\\x08\\x0e-\\x19]", content, perl = TRUE, useBytes = TRUE)) {
    abort_unlisted("bad_data", c(
      "The file is damaged, or is not a text, Excel, Parquet, SPSS or Stata file.",
      i = "If it is compressed or in another format, save it as CSV."
    ))
  }
  content <- gsub("\\r\\n?|\\x1a", "\n", content, perl = TRUE, useBytes = TRUE)
  lines <- strsplit(content, "\n", fixed = TRUE, useBytes = TRUE)[[1]]
  if (length(lines) == 0) abort_no_table()
  if (is.null(encoding) && !validUTF8(content)) encoding <- guess_code_page(lines)
  decoded <- iconv(lines, encoding %||% "UTF-8", "UTF-8")
  bad <- which(is.na(decoded) | !is_text(decoded))
  if (length(bad) > 0) abort_encoding(lines, bad[1], encoding)
  decoded[1] <- sub("^\ufeff+", "", decoded[1])
  decoded
}

#' @return String: the encoding that a byte-order mark or the zero bytes show. Otherwise `NULL`.
#' @noRd
marked_encoding <- function(bytes) {
  start <- paste(utils::head(bytes, 4), collapse = "")
  marks <- c(
    "UTF-8" = "^efbbbf", "UTF-32LE" = "^(fffe|..00)0000", "UTF-32BE" = "^0000(feff|00)",
    "UTF-16LE" = "^(fffe|..00..00)", "UTF-16BE" = "^(feff|00..00)"
  )
  found <- names(marks)[vapply(marks, grepl, logical(1), start)]
  if (length(found) > 0) found[1]
}

#' Accept Windows-1252, with a warning, if the other bytes look like accents within Latin words
#' @param lines Character: some are not UTF-8.
#' @return String.
#' @noRd
guess_code_page <- function(lines) {
  has <- function(pattern) grepl(pattern, lines, perl = TRUE, useBytes = TRUE)
  high <- which(has("[\\x80-\\xff]"))
  at <- which.min(validUTF8(lines))
  other_script <- "[\\xc0-\\xff]{3}|(?<![A-Za-z])[\\x80-\\xff]{2}(?![A-Za-z])"
  western <- iconv(lines[high], "windows-1252", "UTF-8")
  if (any(validUTF8(lines[high])) || any(has(other_script)) || anyNA(western)) {
    abort_encoding(lines, at, "UTF-8")
  }
  warn_unlisted("ambiguous", c(
    "The file is not in UTF-8, so it was read as Windows-1252.",
    i = "Line {at} then reads {.val {substr(western[1], 1, 80)}}.",
    i = "Confirm with {.code encoding = \"windows-1252\"}, or give the right encoding."
  ))
  "windows-1252"
}

abort_encoding <- function(lines, at, encoding) {
  shown <- substr(iconv(lines[at], "latin1", "ASCII", sub = "?"), 1, 80)
  abort_unlisted(c("ambiguous", "bad_data"), c(
    "Line {at} is not in the encoding {encoding}: {.val {shown}}.",
    i = "Give the file's code page, such as {.code encoding = \"windows-1251\"}, or save it as
         UTF-8."
  ))
}

#' The separator that splits most lines into the same number of fields
#' @param lines Character.
#' @return String.
#' @noRd
guess_delim <- function(lines) {
  lines <- gsub("\"[^\"]*\"", "_", lines)
  agreement <- function(delim, lines) {
    counts <- tabulate(nchar(lines) - nchar(gsub(delim, "", lines, fixed = TRUE)))
    max(counts)
  }
  scores <- vapply(c("\t", ";", "|", ","), agreement, numeric(1), lines)
  spaces <- agreement(" ", gsub(" +", " ", trimws(lines)))
  if (max(scores) <= 1 && spaces > length(lines) / 2) {
    return(" ")
  }
  if (max(scores) == 0) "," else names(scores)[which.max(scores)]
}

#' @param lines Character: the lines that are not empty.
#' @param numbers Integer: their places in the file.
#' @noRd
split_fields <- function(lines, numbers, delim) {
  # readr allows no space between a closing quote and the separator.
  if (delim != " ") lines <- gsub(paste0("\" +(?=\\", delim, "|$)"), "\"", lines, perl = TRUE)
  field <- sprintf("(?:\"[^\"\\\\]*+\"|[^\"\\%s]*+)", delim)
  quoted <- lines[grepl("\"", lines, fixed = TRUE)]
  regular <- sprintf("^%s(?:\\%s%s)*+$", field, delim, field)
  # readr takes a second to load, so it is kept for quotes that scan() would read otherwise.
  split <- if (all(grepl(regular, quoted, perl = TRUE))) scan_fields else readr_fields
  split(lines, numbers, delim)
}

#' @param widths Integer: the fields of each line.
#' @noRd
check_field_count <- function(widths) {
  size <- as.numeric(max(widths, 1)) * length(widths)
  if (size > max_file_cells) abort_large_file(paste(big_number(size), "cells"))
}

scan_fields <- function(lines, numbers, delim) {
  bare <- gsub("\"[^\"]*\"", "", lines, perl = TRUE, useBytes = TRUE)
  others <- gsub(delim, "", bare, fixed = TRUE, useBytes = TRUE)
  widths <- 1L + nchar(bare, "bytes") - nchar(others, "bytes")
  check_field_count(widths)
  table <- scan(
    text = lines, what = rep(list(""), max(widths)), sep = delim, quote = "\"", fill = TRUE,
    na.strings = character(), blank.lines.skip = FALSE, multi.line = FALSE, quiet = TRUE
  )
  new_cells(table, numbers, "line", delim = delim, widths = widths)
}

readr_fields <- function(lines, numbers, delim) {
  need_packages("readr", "read a text file with quotes or line breaks inside its fields")
  content <- paste(c(lines, ""), collapse = "\n")
  tokenizer <- readr::tokenizer_delim(delim, escape_double = TRUE, escape_backslash = FALSE)
  widths <- suppressWarnings(readr::count_fields(content, tokenizer))
  check_field_count(widths)
  # The first edition pads short rows, and reports quotes that do not close.
  table <- suppressWarnings(readr::with_edition(1, readr::read_delim(
    I(content), delim,
    col_names = paste0("X", seq_len(max(widths, 1))), col_types = strrep("c", max(widths, 1)),
    na = character(), trim_ws = TRUE, progress = FALSE
  )))
  if (nrow(table) < length(lines)) {
    breaks <- rowSums(nchar(gsub("[^\n]", "", as.matrix(table))), na.rm = TRUE)
    numbers <- numbers[cumsum(c(1, breaks + 1))[seq_len(nrow(table))]]
  }
  problems <- readr::problems(table)
  unclosed <- problems$row[grepl("quote", problems$expected)]
  if (length(unclosed) > 0 || nrow(table) != length(widths)) {
    abort_unlisted("bad_data", c(
      "Line {numbers[min(unclosed, length(numbers))]} opens a quote that does not close with its
       field.",
      i = "Mend the line. If it is above the header, give {.arg skip}."
    ))
  }
  new_cells(table, numbers, "line", delim = delim, widths = widths)
}
