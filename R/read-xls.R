# The error cells of Excel's old binary format, which no R package reports. The layouts are those of
# Microsoft's specifications [MS-CFB] and [MS-XLS].

#' Follow one sheet's records from where the workbook says that it begins
#' @inheritParams excel_errors
#' @return A list of `bytes` (integer), `word` (function: the two-byte numbers at some places) and
#'   `at` (numeric: the places of the sheet's records).
#' @noRd
xls_sheet <- function(file, sheet) {
  bytes <- as.integer(workbook_stream(readBin(file, "raw", file.size(file))))
  word <- function(at) bytes[at] + 256 * bytes[at + 1]
  sheets <- biff_records(bytes, 1)
  sheets <- sheets[word(sheets) == 0x85]
  at <- biff_records(bytes, 1 + word(sheets[sheet] + 4) + 65536 * word(sheets[sheet] + 6))
  list(bytes = bytes, word = word, at = at)
}

xls_errors <- function(file, sheet) {
  records <- xls_sheet(file, sheet)
  bytes <- records$bytes
  word <- records$word
  at <- records$at
  constant <- word(at) == 0x205 & bytes[at + 11] %in% 1
  formula <- word(at) == 0x06 & bytes[at + 10] %in% 2 & word(at + 16) %in% 0xffff
  codes <- c(
    "#NULL!" = 0, "#DIV/0!" = 7, "#VALUE!" = 15, "#REF!" = 23, "#NAME?" = 29, "#NUM!" = 36,
    "#N/A" = 42
  )
  text <- names(codes)[match(bytes[at + ifelse(constant, 10, 12)], codes)]
  text[is.na(text)] <- "#UNKNOWN!"
  data.frame(row = word(at + 4) + 1, column = word(at + 6) + 1, text)[constant | formula, ]
}

#' @param bytes Integer: a workbook's stream. Each record has a type, a length, then its data.
#' @param at Number: the place of the record that begins a part.
#' @return Numeric: the places of that part's records, without those of any charts inside it.
#' @noRd
biff_records <- function(bytes, at) {
  places <- numeric()
  depth <- 0
  stopifnot(bytes[at + 0:1] == c(0x09, 0x08))
  repeat {
    type <- bytes[at] + 256 * bytes[at + 1]
    depth <- depth + (type == 0x809) - (type == 0x0a)
    if (depth == 0) {
      return(places)
    }
    if (depth == 1) places[length(places) + 1] <- at
    at <- at + 4 + bytes[at + 2] + 256 * bytes[at + 3]
  }
}

#' The file is a small file system, whose streams are chains of sectors in any order
#' @param bytes Raw: the whole file.
#' @return Raw.
#' @noRd
workbook_stream <- function(bytes) {
  numbers <- function(x) readBin(x, "integer", length(x) / 4, 4, endian = "little")
  header <- numbers(bytes[1:512])
  size <- 2^as.integer(bytes[31])
  stopifnot(size %in% c(512, 4096))
  cut_up <- function(x, size) matrix(c(x, raw(-length(x) %% size)), size)
  sectors <- cut_up(bytes, size)[, -1, drop = FALSE]
  follow <- function(start, table, sectors) {
    chain <- integer()
    while (start >= 0) {
      stopifnot(length(chain) < ncol(sectors))
      chain[length(chain) + 1] <- start
      start <- table[start + 1]
    }
    c(sectors[, chain + 1])
  }
  # The header lists the first sectors of the table of chains, and further sectors list the rest.
  listed <- header[20:128]
  more <- header[18]
  for (i in seq_len(min(header[19], ncol(sectors)))) {
    listed <- c(listed, numbers(sectors[, more + 1]))
    more <- listed[length(listed)]
    listed <- listed[-length(listed)]
  }
  table <- numbers(c(sectors[, listed[listed >= 0] + 1]))
  entries <- matrix(follow(header[13], table, sectors), 128)
  names <- apply(entries[c(TRUE, FALSE), , drop = FALSE][1:32, , drop = FALSE], 2, function(x) {
    rawToChar(x[cumsum(x == 0) == 0])
  })
  place <- function(entry) numbers(entries[117:124, entry])
  stream <- place(c(which(names == "Workbook"), which(names == "Book"))[1])
  # Short streams lie inside the root's, in sectors of 64 bytes.
  if (stream[2] < header[15]) {
    short <- cut_up(follow(place(1)[1], table, sectors), 64)
    return(follow(stream[1], numbers(follow(header[16], table, sectors)), short))
  }
  follow(stream[1], table, sectors)
}
