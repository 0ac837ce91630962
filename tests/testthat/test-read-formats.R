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
