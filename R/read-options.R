# The arguments of `read_lists()`, and the format of its file.

#' @return String: an absolute path, which no reader can take for an address or for literal data.
#' @noRd
check_file <- function(file) {
  check_string(file, "file")
  found <- tryCatch(suppressWarnings(utils::file_test("-f", file)), error = function(e) FALSE)
  if (!found) abort_unlisted("bad_argument", "There is no file {.val {file}}.")
  if (file.access(file, 4) != 0) abort_unlisted("bad_argument", "{.val {file}} may not be read.")
  size <- file.size(file)
  if (size == 0) abort_unlisted("bad_data", "The file is empty.")
  if (size > max_file_bytes) abort_large_file(paste(big_number(size / 1e6), "MB"))
  normalizePath(file)
}

#' @return String: "text", "xlsx", "xls", "sav", "por", "dta", "parquet" or "MARK".
#' @noRd
file_format <- function(file) {
  start <- readBin(file, "raw", sample_bytes)
  begins <- function(bytes) identical(start[seq_along(bytes)], bytes)
  refuse_archive(file, begins)
  if (begins(as.raw(c(0x50, 0x4b, 0x03, 0x04)))) {
    "xlsx"
  } else if (begins(as.raw(c(0xd0, 0xcf, 0x11, 0xe0)))) {
    "xls"
  } else if (begins(charToRaw("$FL"))) {
    "sav"
  } else if (begins(charToRaw("<stata_dta>")) || (start[1] %in% as.raw(102:115) && start[3] == 1)) {
    # Before Stata 13, a file began with its version, its byte order and a 1.
    "dta"
  } else if (grepl("\\.por$", file, ignore.case = TRUE, useBytes = TRUE)) {
    "por"
  } else if (begins(c(charToRaw("PAR1"), as.raw(0x15)))) {
    "parquet"
  } else if (looks_like_mark(start, file)) {
    "MARK"
  } else {
    "text"
  }
}

archive_starts <- list(
  gzip = c(0x1f, 0x8b), bzip2 = c(0x42, 0x5a, 0x68, 0x39, 0x31, 0x41),
  RAR = c(0x52, 0x61, 0x72, 0x21, 0x1a), xz = c(0xfd, 0x37, 0x7a, 0x58),
  `7z` = c(0x37, 0x7a, 0xbc, 0xaf), zip = c(0x50, 0x4b, 0x05, 0x06)
)

#' Workbooks and other documents are zip archives too, so their content tells them apart
#' @param begins Function: does the file begin with these bytes?
#' @noRd
refuse_archive <- function(file, begins) {
  kind <- names(Filter(function(bytes) begins(as.raw(bytes)), archive_starts))
  held <- if (begins(charToRaw("PK\003\004"))) {
    valid_utf8(as.character(or_null(suppressWarnings(utils::unzip(file, list = TRUE)$Name))))
  }
  if (
    any(held %in% c("content.xml", "word/document.xml", "Index/Document.iwa", "xl/workbook.bin"))
  ) {
    abort_unlisted(
      "bad_data",
      c(
        "The file is a document of OpenOffice, Word or Numbers, or a binary workbook.",
        i = "Save its table as an .xlsx or CSV file."
      )
    )
  }
  if (
    length(kind) > 0 || (length(held) > 0 && !any(grepl("^/?xl/|content_types", tolower(held))))
  ) {
    abort_unlisted(
      "bad_data",
      c(
        "The file is a compressed archive ({c(kind, 'zip')[1]}), not a table.",
        x = if (length(held) > 0) "It holds {first_few(held)}.",
        i = "Unpack it, and choose the file that has the table."
      )
    )
  }
}

#' @param options Named list: the arguments of `read_lists()`.
#' @return The same, checked.
#' @noRd
check_read_options <- function(format, options) {
  given <- names(Filter(Negate(is.null), options))
  unused <- intersect(given, switch(format,
    text = c("sheet", "groups"),
    MARK = c("sheet", "delim", "decimal_mark", "na", "text", "totals"),
    xlsx = ,
    xls = c("delim", "encoding", "groups"),
    parquet = ,
    por = c("sheet", "skip", "col_names", "delim", "encoding", "groups"),
    c("sheet", "skip", "col_names", "delim", "groups")
  ))
  if (length(unused) > 0) {
    abort_unlisted("bad_argument", "{.arg {unused}} {?has/have} no use for this {format} file.")
  }
  for (arg in given) {
    x <- options[[arg]]
    options[[arg]] <- switch(arg,
      lists = x,
      sheet = if (is.numeric(x)) check_whole(x, arg) else check_string(x, arg),
      groups = if (is.numeric(x)) check_whole(x, arg) else check_group_names(x),
      skip = check_whole(x, arg, min = 0),
      delim = check_choice(x, c(",", ";", "\t", "|", " ", ":", "~", "^"), arg),
      decimal_mark = check_choice(x, c(".", ","), arg),
      encoding = check_encoding(x),
      totals = check_flag(x, arg),
      check_strings(if (arg == "na" && is.numeric(x)) as.character(x) else x, arg)
    )
  }
  options
}

check_strings <- function(x, arg) {
  if (!is.character(x) || anyNA(x) || !all(is_text(x))) abort_argument(arg, "text", x)
  as.vector(x)
}

check_encoding <- function(encoding) {
  check_string(encoding, "encoding")
  tryCatch(iconv("a", encoding, "UTF-8"), error = function(e) {
    abort_argument("encoding", "a name from iconvlist(), such as \"windows-1252\"", encoding)
  })
  encoding
}
