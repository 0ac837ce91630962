# From a workbook to the cells of one sheet.

#' @param format String: "xlsx" or "xls".
#' @param options List from `check_read_options()`.
#' @return Cells, as `new_cells()` describes.
#' @noRd
read_excel_cells <- function(file, format, options) {
  need_packages(c("readxl", "utf8"), "read an Excel file")
  if (!identical(readxl::excel_format(file), format)) {
    # readxl lists sheets by the extension, which here misleads it.
    copy <- tempfile(fileext = paste0(".", format))
    on.exit(unlink(copy))
    file.copy(file, copy)
    file <- copy
  }
  sheets <- with_excel_errors(readxl::excel_sheets(file))
  sheet <- options$sheet %||% choose_sheet(file, format, sheets)
  if (!sheet %in% if (is.numeric(sheet)) seq_along(sheets) else sheets) {
    abort_unlisted("bad_argument", "There is no sheet {.val {sheet}} among {.val {sheets}}.")
  }
  number <- if (is.numeric(sheet)) sheet else match(sheet, sheets)
  errors <- excel_errors(file, format, number)
  cells <- with_error_cells(read_sheet(file, sheet), errors)
  warn_merged_marks(cells, merged_starts(file, format, number), options$skip %||% 0)
  keep_rows(cells, cells$rows > (options$skip %||% 0))
}

with_excel_errors <- function(expr) {
  with_classed_errors(expr, "bad_data", c(
    "The file could not be read as an Excel workbook.",
    i = "It may be damaged or have a password. Get a new copy, or save it again without one."
  ))
}

#' @param format String: `"xls"` or `"xlsx"`.
#' @return String: the one sheet that holds a table of lists.
#' @noRd
choose_sheet <- function(file, format, sheets) {
  if (length(sheets) == 1) {
    return(sheets)
  }
  holds_table <- vapply(sheets, function(sheet) {
    columns <- tryCatch(read_sheet(file, sheet, last_row = 200)$columns,
      unlisted_bad_data = function(e) {
        # readxl lists a sheet that holds only a chart, but cannot open it.
        target <- if (format == "xlsx") or_null(xlsx_parts(file, match(sheet, sheets))$target)
        if (!any(grepl("chartsheets/", target, fixed = TRUE))) stop(e)
      }
    )
    marks <- vapply(columns, function(x) sum(looks_like_data(x) | is_tick(x)), numeric(1))
    numbers <- vapply(columns, function(x) sum(looks_like_number(x)), numeric(1))
    any(marks > 1 | numbers > 2)
  }, logical(1))
  if (sum(holds_table) != 1) {
    abort_unlisted(c("ambiguous", "bad_data"), c(
      "The table could be in any of the sheets {.val {sheets[holds_table | !any(holds_table)]}}.",
      i = "Choose one with {.arg sheet}. If each is one list, read each and use {.fn link_lists}."
    ))
  }
  note_reading("Read sheet {.val {sheets[holds_table]}}, and not {.val {sheets[!holds_table]}}.")
  sheets[holds_table]
}

#' Read each cell with its own type, so that no guess at a column's type can lose a value
#' @noRd
read_sheet <- function(file, sheet, last_row = NA) {
  table <- with_excel_errors(readxl::read_excel(
    file, sheet,
    range = readxl::cell_limits(c(1, 1), c(last_row, NA)), col_names = FALSE, col_types = "list",
    progress = FALSE, .name_repair = "minimal"
  ))
  columns <- lapply(table, excel_text)
  cells <- new_cells(columns, seq_len(nrow(table)), "row")
  cells$exact <- lapply(columns, attr, "exact")
  cells
}

#' @param column List of cells.
#' @return Character. Its attribute `exact` holds the values that only number cells have.
#' @noRd
excel_text <- function(column) {
  text <- character(length(column))
  double <- vapply(column, is.double, logical(1))
  date <- double
  date[double] <- vapply(column[double], is.object, logical(1))
  number <- double & !date
  for (kind in list(vapply(column, is.character, NA), vapply(column, is.logical, NA))) {
    text[kind] <- as.character(unlist(column[kind]))
  }
  text[number] <- number_text(as.numeric(unlist(column[number])))
  times <- .POSIXct(round(as.numeric(unlist(column[date]))), "UTC")
  text[date] <- sub(" 00:00:00$", "", format(times, "%Y-%m-%d %H:%M:%S"))
  structure(text, exact = setdiff(text[number], text[!number]))
}

#' @param x Numeric.
#' @return Character that reads back as the same numbers.
#' @noRd
number_text <- function(x) {
  per_value(as.double(x), function(x) {
    text <- rep(NA_character_, length(x))
    known <- which(!is.na(x))
    text[known] <- sprintf("%.15g", x[known])
    long <- known[as.numeric(text[known]) != x[known] | abs(x[known]) >= 1e15]
    text[long] <- sprintf("%.17g", x[long])
    text
  })
}
