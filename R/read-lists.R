#' Read linked lists from a file
#'
#' Reads a CSV, TSV, Excel, SPSS or Stata file as people save them, and returns a data frame for
#' [mse_loglinear()], [mse_logit()] or [mse_panel()]. A message reports whatever was left out or
#' interpreted. Where a file could mean two things, an error or warning names the place and the
#' argument that settles it.
#'
#' # The table
#'
#' The format is told from the file's content. Text may be in UTF-8, UTF-16 or UTF-32, with commas,
#' semicolons, tabs, bars or spaces between fields. Text that looks Western European is read as
#' Windows-1252, with a warning. Any other code page needs `encoding`.
#'
#' Titles above the header, notes below the table, empty rows and columns, and repeats of the header
#' are left out. So are rows of totals that add up. Column names lose stray spaces but keep their
#' case, so `A` and `a` are two columns.
#'
#' # The columns
#'
#' | A column of | Becomes |
#' |---|---|
#' | Yes and no, or true and false, in any case | 1 and 0 |
#' | One mark (`x`, a tick, 1 or yes) and blanks | 1 and 0 |
#' | Numbers, with any thousands separator, and a decimal point or comma | Numbers |
#' | Numbers with leading zeros or over 15 digits, such as ids and histories | Text |
#' | Dates, from a date cell or written as 2024-12-31 | Dates |
#' | Other text | Text, with one spelling for values that differ only in case |
#' | SPSS or Stata codes labelled yes and no | 1 and 0, by their labels |
#' | Other codes that all have labels | A factor |
#'
#' Blanks, `NA`, `N/A`, `#N/A`, `NaN`, `NULL`, dots and dashes are missing values, as are the
#' user-missing values of SPSS and Stata. Excel's error cells count as blanks. An `x` is missing
#' among numbers, or where it stands for exactly the people who are not on one list, as in
#' New Zealand's tables. Among other text it is a category.
#'
#' # Size
#'
#' The limit is 500 MB and 100 million cells, and reading takes up to 20 times a text file's size
#' in memory. Put larger data in a database, and see [data-layouts].
#'
#' @param file The path of a file. Text needs the readr package, `.xlsx` and `.xls` need readxl, and
#'   `.sav`, `.zsav`, `.por` and `.dta` need haven.
#' @param ... Must be empty: give the options by name.
#' @param lists The names of the list columns, which are then checked and returned as 1 and 0. For
#'   labels of your own, give the one that means on the list, as in `c(census = "ja")`.
#' @param sheet The name or number of an Excel sheet. Needed when several hold a table.
#' @param skip The number of lines above the header. By default the header is found.
#' @param col_names Names for the columns of a text or Excel file that has no header.
#' @param delim The character between the fields of a text file.
#' @param decimal_mark `"."` or `","`. Needed when nothing tells whether 1.234 or 1,234 is over a
#'   thousand.
#' @param encoding The encoding of a text, SPSS or Stata file, such as `"windows-1251"`. See
#'   [iconvlist()].
#' @param na The values that mean missing, in any case, in place of those above. Blanks always do.
#' @param text The names of columns to keep as text, just as they are written.
#' @param totals `TRUE` leaves out rows labelled as totals even if they do not add up. `FALSE` keeps
#'   every row.
#' @return A plain data frame. The message has the class `unlisted_read_notes`, and the errors and
#'   warnings that an argument would settle have the class `unlisted_ambiguous`.
#' @seealso [link_lists()] for lists that are in separate files.
#' @export
#' @examplesIf rlang::is_installed("readr")
#' people <- read_lists(system.file("extdata", "st_louis.csv", package = "unlisted"))
#' mse_loglinear(count ~ census * survey + survey * admin, people, c("census", "survey", "admin"))
#'
#' file <- tempfile(fileext = ".csv")
#' writeLines(c(
#'   "Patients, 2024",
#'   "",
#'   "clinic;hospital;count",
#'   "x;;1.250",
#'   ";X;730",
#'   "x;x;410",
#'   "Total;;2.390"
#' ), file)
#' read_lists(file, decimal_mark = ",")
#' unlink(file)
read_lists <- function(file, ..., lists = NULL, sheet = NULL, skip = NULL, col_names = NULL,
                       delim = NULL, decimal_mark = NULL, encoding = NULL, na = NULL, text = NULL,
                       totals = NULL) {
  check_given("file")
  check_dots_empty(...)
  file <- check_file(file)
  format <- file_format(file)
  options <- check_read_options(format, list(
    lists = lists, sheet = sheet, skip = skip, col_names = col_names, delim = delim,
    decimal_mark = decimal_mark, encoding = encoding, na = na, text = text, totals = totals
  ))
  notes <- character()
  data <- withCallingHandlers(
    {
      cells <- switch(format,
        text = find_table(read_text_cells(file, options), options),
        xlsx = ,
        xls = find_table(read_excel_cells(file, format, options), options),
        read_labelled_cells(file, format, options)
      )
      read_columns(drop_totals(cells, options$totals), options)
    },
    unlisted_note = function(condition) {
      notes <<- c(notes, conditionMessage(condition))
      rlang::cnd_muffle(condition)
    }
  )
  if (length(notes) > 0) {
    bullets <- setNames(sprintf("{notes[%d]}", seq_along(notes)), rep("i", length(notes)))
    cli::cli_inform(c("In {.file {basename(file)}}:", bullets), class = "unlisted_read_notes")
  }
  data
}

max_file_bytes <- 5e8
max_file_cells <- 1e8

#' Tell `read_lists()` of a decision that it must report
#' @param message String for cli.
#' @noRd
note_reading <- function(message, .envir = parent.frame()) {
  text <- gsub("\\s+", " ", cli::format_inline(message, .envir = .envir))
  rlang::signal(text, "unlisted_note")
}

#' @param what String: the file's size, in words.
#' @noRd
abort_large_file <- function(what) {
  abort_unlisted("too_large", c(
    "The file has {what}, and the limit is {big_number(max_file_bytes / 1e6)} MB and
     {big_number(max_file_cells)} cells.",
    i = "Load it into a database, and give the table from {.fn dplyr::tbl} as {.arg data}."
  ))
}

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

#' @return String: "text", "xlsx", "xls", "sav", "por" or "dta".
#' @noRd
file_format <- function(file) {
  start <- readBin(file, "raw", 11)
  begins <- function(bytes) identical(start[seq_along(bytes)], bytes)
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
  } else {
    "text"
  }
}

#' @param options Named list: the arguments of `read_lists()`.
#' @return The same, checked.
#' @noRd
check_read_options <- function(format, options) {
  given <- names(Filter(Negate(is.null), options))
  unused <- intersect(given, switch(format,
    text = "sheet",
    xlsx = ,
    xls = c("delim", "encoding"),
    por = c("sheet", "skip", "col_names", "delim", "encoding"),
    c("sheet", "skip", "col_names", "delim")
  ))
  if (length(unused) > 0) {
    abort_unlisted("bad_argument", "{.arg {unused}} {?has/have} no use for this {format} file.")
  }
  for (arg in given) {
    x <- options[[arg]]
    options[[arg]] <- switch(arg,
      lists = x,
      sheet = if (is.numeric(x)) check_whole(x, arg) else check_string(x, arg),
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
