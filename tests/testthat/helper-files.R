# Files as people save them, written afresh by each test.

skip_without <- function(...) {
  for (package in c(...)) skip_if_not_installed(package)
}

#' A shipped table as `read_lists()` should return it
clean_table <- function(name) {
  utils::read.csv(system.file("extdata", paste0(name, ".csv"), package = "unlisted"))
}

text_file <- function(lines, encoding = "UTF-8", end = "\n", extension = ".csv") {
  file <- tempfile(fileext = extension)
  content <- enc2utf8(paste0(lines, end, collapse = ""))
  writeBin(iconv(content, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}

written_by <- function(writer, data, extension, ...) {
  file <- tempfile(fileext = extension)
  writer(data, file, ...)
  file
}

table_lines <- function(data, sep = ",") {
  c(paste(names(data), collapse = sep), do.call(paste, c(unname(data), sep = sep)))
}

read_quietly <- function(file, ...) {
  suppressMessages(read_lists(file, ...), classes = "unlisted_read_notes")
}

#' @param ... The lines of a file, then named options.
read_lines <- function(...) {
  args <- list(...)
  named <- nzchar(rlang::names2(args))
  do.call(read_quietly, c(text_file(unlist(args[!named])), args[named]))
}

#' One table in every form that should read back as it was
#' @param data Data frame that ends in `count`.
#' @return Named character: paths.
resaved_copies <- function(data, lists) {
  lines <- table_lines(data)
  with_bom <- c(paste0("\ufeff", lines[1]), lines[-1])
  marked <- function(on, off) {
    data[lists] <- lapply(data[lists], function(x) ifelse(x == 1, on, off))
    data
  }
  counted <- function(...) replace(data, "count", list(trimws(formatC(data$count, ...))))
  total <- c("Total", rep("", ncol(data) - 2), sum(data$count))
  titled <- rbind(c("Linked lists", rep(NA, ncol(data) - 1)), NA, names(data), marked("x", NA))
  coded <- data
  coded[lists] <- lapply(data[lists], function(x) haven::labelled(2 - x, c(Yes = 1, No = 2)))
  covariates <- setdiff(names(data), lists)
  dashed <- data
  dashed[covariates] <- lapply(covariates, function(name) {
    owner <- data[[toupper(name)]] %||% 1
    ifelse(is.na(data[[name]]), ifelse(owner == 0, "x", "-"), data[[name]])
  })
  copies <- c(
    plain = text_file(lines),
    bom = text_file(with_bom, end = "\r\n"),
    utf16 = text_file(with_bom, "UTF-16LE"),
    utf16_tabs = text_file(table_lines(data, "\t"), "UTF-16BE", "\r\n", ".txt"),
    utf32 = text_file(with_bom, "UTF-32LE"),
    old_mac = text_file(lines, end = "\r"),
    tabs = text_file(table_lines(data, "\t"), extension = ".tsv"),
    bars = text_file(table_lines(data, " | ")),
    quoted = written_by(utils::write.csv, data, ".CSV", row.names = FALSE),
    declared = text_file(c("sep=;", table_lines(data, ";"))),
    decimal_commas = text_file(table_lines(
      counted(format = "f", digits = 1, big.mark = ".", decimal.mark = ","), ";"
    )),
    thousands = written_by(
      utils::write.csv, counted(format = "f", digits = 2, big.mark = ","), ".csv",
      row.names = FALSE
    ),
    thousands_spaces = text_file(table_lines(counted(format = "d", big.mark = "\u00a0"), ";")),
    title = text_file(c("Lists, all ages", "Exported,2024-01-31", "", lines, "Source: a, b")),
    empty_rows = text_file(c("", lines[1:3], ",,,", "  ", lines[-(1:3)], ",,,,,,", "")),
    empty_columns = text_file(paste0(",", lines, ",")),
    totals = text_file(c(lines, paste(total, collapse = ","))),
    bare_totals = text_file(c(lines, paste(c("", total[-1]), collapse = ","))),
    spaces = text_file(paste0(" ", table_lines(data, " ,\u00a0"), " ")),
    yes_no = text_file(table_lines(marked(rep_len(c("Yes", "YES ", "y"), nrow(data)), "no"))),
    true_false = text_file(table_lines(marked("TRUE", "False"))),
    crosses = text_file(table_lines(marked(rep_len(c("x", "X"), nrow(data)), ""))),
    ones = text_file(table_lines(marked("1", ""))),
    dashes = text_file(table_lines(dashed)),
    excel = written_by(writexl::write_xlsx, data, ".xlsx"),
    excel_logical = written_by(writexl::write_xlsx, marked(TRUE, FALSE), ".xlsx"),
    excel_title = written_by(writexl::write_xlsx, rbind(titled, total), ".xlsx", col_names = FALSE),
    excel_notes = written_by(
      writexl::write_xlsx, list(a = data.frame(note = "See next sheet"), data = data), ".xls"
    )
  )
  # SPSS cannot hold both `A` and `a`, and haven writes no name of one letter for Stata.
  if (!anyDuplicated(tolower(names(data)))) {
    copies["spss"] <- written_by(haven::write_sav, data, ".sav")
    copies["spss_labels"] <- written_by(haven::write_sav, coded, ".zsav", compress = "zsav")
    copies["stata"] <- written_by(haven::write_dta, data, ".dta")
    copies["stata_old"] <- written_by(haven::write_dta, coded, ".dta", version = 10)
  }
  copies
}

shipped_lists <- list(
  st_louis = c("census", "survey", "admin"),
  diabetes = c("clinic", "hospital", "drugs", "strips"),
  new_zealand_two = c("A", "C")
)

#' A table in a real SQLite file, which is closed and removed when the test ends
sqlite_table <- function(data, ..., .envir = parent.frame()) {
  skip_without("dbplyr", "RSQLite")
  file <- withr::local_tempfile(fileext = ".sqlite", .local_envir = .envir)
  connection <- DBI::dbConnect(RSQLite::SQLite(), file)
  withr::defer(DBI::dbDisconnect(connection), .envir)
  DBI::dbWriteTable(connection, "people", data)
  for (statement in c(...)) DBI::dbExecute(connection, statement)
  dplyr::tbl(connection, "people")
}
