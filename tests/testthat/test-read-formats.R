skip_without("readr", "readxl", "writexl", "xml2", "data.table")

read_mark <- function(lines, ...) read_quietly(text_file(lines, extension = ".inp"), ...)

test_that("a MARK file is read with its comments, groups and covariates", {
  plain <- data.frame(ch = c("11", "10", "01"), freq = c(50L, 50L, 150L))
  lines <- c("11 50;", "10 50;", "01 150;")
  expect_identical(read_mark(lines), plain)
  expect_identical(read_lines(lines), plain)
  expect_identical(read_mark(lines, col_names = c("h", "n")), setNames(plain, c("h", "n")))
  commented <- c("/* Voles; two", "nights */", "/* 1 */ 11\t50 ; 10 50; /* x */", "01", "150;")
  expect_identical(read_mark(commented), plain)
  expect_equal(population_size(mse_loglinear(freq ~ ., read_mark(lines), "ch"))$estimate, 400)

  expect_identical(read_mark(c("11 1 0 2.5;", "01 0 3 4;")), data.frame(
    ch = c("11", "01"), freq = c(1L, 3L), group = factor(1:2), covariate1 = c(2.5, 4)
  ))
  both <- c("11 5 7;", "10 4 0;")
  expect_error(read_mark(both), "1 to 2 groups", class = "unlisted_ambiguous")
  expect_identical(read_mark(both, groups = 1)$covariate1, c(7L, 0L))
  expect_identical(read_mark(both, groups = c("m", "f")), data.frame(
    ch = c("11", "11", "10"), freq = c(5L, 7L, 4L), group = factor(c("m", "f", "m"), c("m", "f"))
  ))
  # A record with the frequency 0 does not make a group of its covariate.
  weighed <- c("11 12 31;", "10 9 28;", "01 0 30;")
  expect_error(read_mark(weighed), "1 to 2 groups", class = "unlisted_ambiguous")
  expect_equal(sum(read_mark(weighed, groups = 1)$freq), 21)
  expect_error(read_mark(c("11 12 1;", "10 9 0;", "01 0 1;")), class = "unlisted_ambiguous")
  expect_error(read_mark(c("11 1 1;", "10 1 0;", "01 0 1;")), class = "unlisted_ambiguous")
  expect_warning(summed <- read_mark(c(both, "01 0 3;")), "as 2", class = "unlisted_ambiguous")
  expect_equal(sum(summed$freq), 19)
  expect_error(read_mark(both, groups = 3), class = "unlisted_bad_argument")
  expect_warning(lost <- read_mark(c("11 5;", "10 -2;")), "Line 2", class = "unlisted_ambiguous")
  expect_identical(lost$freq, c(5L, 2L))
  for (bad in c("10 5", "1A 5;", "101 5;", "10 5 5;", "10 x;", "10 5 11 5;")) {
    expect_error(read_mark(c(commented, bad)), "line 6", class = "unlisted_bad_data")
  }
})

test_that("Excel's error cells are not blanks", {
  file <- test_path("fixtures", "error-cells.xlsx")
  expect_error(read_lists(file, sheet = "broken"), "#REF!\" in row 3", class = "unlisted_bad_data")
  expect_identical(read_quietly(file, sheet = 2, na = "#REF!")$B, c(1L, NA, NA))
  # A failed look-up is an unknown, where a blank would mean "not on the list".
  expect_identical(read_quietly(file, sheet = "lookup")$B, c(1L, NA, 1L))
  expect_error(read_lists(file, sheet = 1, lists = c("A", "B")), "row 3")

  # Turn the first logical cell of an old workbook into #DIV/0!.
  old <- readxl::readxl_example("type-me.xls")
  bytes <- readBin(old, "raw", file.size(old))
  at <- grepRaw(as.raw(c(5, 2, 8, 0)), bytes, fixed = TRUE)
  bytes[at + 10:11] <- as.raw(c(7, 1))
  expect_error(read_lists(written_by(writeBin, bytes, ".xls"), sheet = 1), "#DIV/0!")
})

test_that("every error in a workbook that LibreOffice saved is found, in both formats", {
  for (format in c("xls", "xlsx")) {
    file <- test_path("fixtures", paste0("libreoffice.", format))
    expect_identical(read_quietly(file, sheet = "sound")$B, c(0L, 1L, 1L, 1L, 1L, 0L))
    errors <- excel_errors(file, format, 2)
    expect_equal(c(errors$row, errors$column), c(2:7, rep(2, 6)))
    expect_identical(errors$text[-4], c("#DIV/0!", "#VALUE!", "#N/A", "#NAME?", "#REF!"))
    expect_error(read_lists(file, sheet = 2), "#DIV/0!\" in row 2", class = "unlisted_bad_data")
    expect_identical(read_quietly(file, sheet = "lookup")$B, c(NA, NA, 1L, 1L, 1L, NA))
    expect_error(read_quietly(file, sheet = "last"), "row 8", class = "unlisted_bad_data")
  }
  expect_error(read_lines("A,B", "1,1", "0,Err:502", "1,0"), "spreadsheet's error")
})

test_that("an old workbook's sheets are found after a chart, and a damaged one gets a warning", {
  file <- test_path("fixtures", "libreoffice.xls")
  bytes <- readBin(file, "raw", file.size(file))
  first <- grepRaw(as.raw(c(9, 8, 16, 0, 0, 6, 16, 0)), bytes, fixed = TRUE)
  charted <- written_by(writeBin, replace(bytes, first + 6, as.raw(0x20)), ".xls")
  expect_identical(excel_errors(charted, "xls", 2), excel_errors(file, "xls", 2))
  damaged <- written_by(writeBin, replace(bytes, first, as.raw(0)), ".xls")
  expect_warning(excel_errors(damaged, "xls", 1), "hides", class = "unlisted_ambiguous")
})

test_that("a formula without a result is no blank", {
  file <- test_path("fixtures", "openxlsx.xlsx")
  expect_error(read_lists(file, sheet = "sound"), "row 2: a formula", class = "unlisted_bad_data")
  expect_error(read_lists(file, sheet = 1, lists = c("A", "B")), class = "unlisted_bad_data")
  data <- data.frame(A = c(1, 0, 1), B = writexl::xl_formula(c("=A2", "=1", "=A2")))
  expect_error(read_lists(written_by(writexl::write_xlsx, data, ".xlsx")), "a formula")

  sheet <- xml2::read_xml("<d><row><c/><c t='e'/></row><row r='5'><c r='AB5'/><c/><c t='e'/></row>
    <row><c t='e'/><c r='C6' t='e'/></row></d>")
  expect_equal(
    cell_places(xml2::xml_find_all(sheet, "//c[@t]")),
    data.frame(row = c(1, 5, 6, 6), column = c(2, 30, 1, 3))
  )
})

test_that("a long file gives by data.table what it gives line by line", {
  withr::local_seed(1)
  rows <- 400
  late <- function(x, value) replace(as.character(x), rows - 5, value)
  whole <- sample(0:999, rows, TRUE)
  decimal <- round(rnorm(rows, 50, 20), 2)
  columns <- c(
    lapply(
      c("", "NA", "-", "x", "007", "1.234", "2.5", "12345678901234567", "ten"), late, x = whole
    ),
    lapply(
      c("qNaN", "sNaN", "NaN%", "NaNQ", "NAN7", "-nan", "1.#IND", "1.#INF", "#REF!", "Infinity"),
      late,
      x = decimal
    ),
    lapply(c("1.5D3", "1.5d3", "0x1.8p1", "+5.25", ".25", "5.", "1e400"), late, x = decimal),
    lapply(c("+5", "0x1A", "1L", "-0", "NaN"), late, x = whole),
    lapply(c("", "NaN", "Inf", "#N/A", "#DIV/0!", "1e3", "03.5", "\"1,5\""), late, x = decimal),
    lapply(
      c("", " u ", "U", "\"a \"\"b\"\"\"", "\"a\nb\"", "M\u0101ori", "Total"), late,
      x = rep("u", rows)
    ),
    list(late(rep(1, rows), ""), late(rep(1, rows), "NA"), c(rbind(1:200, "")), rep("TRUE", rows))
  )
  outcome <- function(read) {
    said <- character()
    note <- function(condition) {
      said <<- c(said, conditionMessage(condition))
      rlang::cnd_muffle(condition)
    }
    value <- tryCatch(
      withCallingHandlers(read_columns(drop_totals(read(), NULL), list()),
        unlisted_note = note, warning = note
      ),
      unlisted_error = conditionMessage
    )
    list(value, said)
  }
  expect_same <- function(lines) {
    file <- text_file(lines)
    usual <- function() find_table(text_cells(readBin(file, "raw", 1e6), list()), list())
    expect_equal(outcome(function() read_text_table(file, list())), outcome(usual))
    file
  }
  is_fast <- function(file) !is.null(read_long_text(file, list()))
  lines_with <- function(v) table_lines(data.frame(A = 0:1, v, town = "Llanfairpwllgwyngyll"))
  fast <- vapply(columns, function(v) is_fast(expect_same(lines_with(v))), NA)
  expect_equal(sum(!fast), 2)

  lines <- lines_with(decimal)
  expect_true(is_fast(expect_same(c("A title", "", lines))))
  expect_true(is_fast(expect_same(chartr(",.", ";,", lines))))
  for (extra in c("", ",,", "-,-,-", lines[1], "Source: none", "1,2,3,4")) {
    for (at in c(2, 390, rows + 1)) expect_same(append(lines, extra, at))
  }
})

test_that("a mark in merged cells gets a warning, in both formats", {
  skip_without("readxl", "xml2", "utf8")
  read <- function(name) suppressMessages(read_lists(test_path("fixtures", name)))
  expect_warning(read("merged.xls"), "row 5, column 2", class = "unlisted_ambiguous")
  expect_warning(read("merged.xlsx"), "row 6, column 3", class = "unlisted_ambiguous")
})

test_that("a sheet that holds only a chart is passed over", {
  # Written by openpyxl, with the chart first.
  found <- read_quietly(test_path("fixtures", "chart-sheet.xlsx"))
  expect_equal(found, data.frame(A = c(1, 0, 1), B = c(0, 1, 1), count = c(30, 20, 10)))
})
