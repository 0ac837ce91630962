#' Read linked lists from a file
#'
#' Reads a CSV, TSV, Excel, Parquet, SPSS, Stata or MARK file as people save them, and returns a
#' data frame for [mse_loglinear()], [mse_logit()] or [mse_panel()]. A message reports whatever was
#' left out or interpreted. Where a file could mean two things, an error or warning names the place
#' and the argument that settles it.
#'
#' # The table
#'
#' The format is told from the file's content. Text may be in UTF-8, UTF-16 or UTF-32, with commas,
#' semicolons, tabs, bars or spaces between fields. Text that looks Western European is read as
#' Windows-1252, with a warning. Any other code page needs `encoding`.
#'
#' Titles above the header, notes below the table, empty rows and columns, and repeats of the header
#' are left out. So are rows of totals that add up, and a group whose counts are the sums of the
#' other groups', such as a country among its regions. Column names lose stray spaces but keep their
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
#' user-missing values of SPSS and Stata. Excel's other error cells, such as `#REF!`, are refused.
#' So is a formula in an `.xlsx` file that a script wrote and no spreadsheet has computed.
#' An `x` is missing among numbers, or where it stands for exactly the people who are not on one
#' list, as in New Zealand's tables. Among other text it is a category.
#'
#' # MARK files
#'
#' An `.inp` file gives the columns `ch` and `freq`, then `group` if there are several groups, then
#' `covariate1` and so on. Fit it with `freq` on the formula's left side and `lists = "ch"`.
#' Histories may hold only 0 and 1. A negative frequency counts as seen, with a warning.
#'
#' The file does not say where its frequencies end and its covariates begin. Several columns of
#' whole numbers are taken as groups if each record is in one only. Otherwise give `groups`.
#'
#' # Size
#'
#' With the data.table package, a long UTF-8 file whose lines all have the same fields is read about
#' as fast as by [read.csv()], or faster. Any other text file takes several times as long, and up to
#' 20 times its size in memory. The limit is 500 MB and 100 million cells. Count larger data in a
#' database or with Arrow: see [data-layouts].
#'
#' @param file The path of a file. All need the utf8 package. Text with quotes or line breaks inside
#'   its fields needs readr, `.xlsx` and `.xls` need readxl and xml2, `.sav`, `.zsav`, `.por` and
#'   `.dta` need haven, and Parquet needs arrow or nanoparquet.
#' @param ... Must be empty: give the options by name.
#' @param lists The names of the list columns, which are then checked and returned as 1 and 0. For
#'   labels of your own, give the one that means on the list, as in `c(census = "ja")`.
#' @param sheet The name or number of an Excel sheet. Needed when several hold a table.
#' @param skip The number of lines above the header. By default the header is found.
#' @param col_names Names for the columns of a file that has no header.
#' @param delim The character between the fields of a text file.
#' @param decimal_mark `"."` or `","`. Needed when nothing tells whether 1.234 or 1,234 is over a
#'   thousand.
#' @param encoding The encoding of a text, SPSS or Stata file, such as `"windows-1251"`. See
#'   [iconvlist()].
#' @param na The values that mean missing, in any case, in place of those above. Blanks always do.
#' @param text The names of columns to keep as text, just as they are written.
#' @param totals `TRUE` leaves out rows that look like totals even if they do not add up, as after
#'   rounding. `FALSE` keeps every row.
#' @param groups The number of groups in a MARK file, or their names. Needed when a column of whole
#'   numbers could be a group's frequencies or a covariate.
#' @return A plain data frame. The message has the class `unlisted_read_notes`, and the errors and
#'   warnings that an argument would settle have the class `unlisted_ambiguous`.
#' @seealso [link_lists()] for lists that are in separate files.
#' @export
#' @examplesIf rlang::is_installed("utf8")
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
                       totals = NULL, groups = NULL) {
  check_given("file")
  check_dots_empty(...)
  file <- check_file(file)
  format <- file_format(file)
  options <- check_read_options(format, list(
    lists = lists, sheet = sheet, skip = skip, col_names = col_names, delim = delim,
    decimal_mark = decimal_mark, encoding = encoding, na = na, text = text, totals = totals,
    groups = groups
  ))
  notes <- character()
  data <- withCallingHandlers(
    {
      cells <- switch(format,
        text = read_text_table(file, options),
        MARK = read_mark_cells(file, options),
        parquet = read_parquet_cells(file, options),
        xlsx = ,
        xls = find_table(read_excel_cells(file, format, options), options),
        read_labelled_cells(file, format, options)
      )
      if (format != "MARK") cells <- drop_totals(cells, options$totals)
      # For a caller that names cells as the file numbers them
      rlang::signal("The rows were found.", "unlisted_rows", rows = cells$rows)
      read_columns(cells, options)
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
    i = "Give it as {.arg data} from {.fn arrow::open_dataset}, or from {.fn dplyr::tbl} on a
         database."
  ))
}
