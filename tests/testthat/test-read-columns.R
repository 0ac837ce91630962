skip_without("readr")

# The second column of a file whose first is a list
read_column <- function(values, ..., name = "v", sep = ";") {
  rows <- paste0(rep_len(1:0, length(values)), sep, "\"", values, "\"")
  read_lines(paste0("A", sep, name), rows, ...)[[name]]
}

test_that("x is a mark among blanks and missing among codes, in one file", {
  data <- read_lines("A,C,a,c", "x,x,0,1", "x,,1,x", ",X,x,0", "x,x,-,\u2013")
  expect_identical(data, data.frame(
    A = c(1L, 1L, 0L, 1L), C = c(1L, 0L, 1L, 1L), a = c(0L, 1L, NA, NA), c = c(1L, NA, 0L, NA)
  ))
  expect_identical(read_column(c("\u2713", "-", "")), c(1L, 0L, 0L))
  expect_identical(read_column(c("yes", "x", "no")), c(1L, NA, 0L))
})

test_that("x beside a single code is ambiguous until the lists are named", {
  for (code in c("0", "1")) {
    expect_error(read_column(c(code, "x")), "line 3", class = "unlisted_ambiguous")
  }
  expect_identical(read_column(c("0", "x"), lists = c("A", "v")), 0:1)
  expect_identical(read_column(c("0", "x"), lists = "A"), c(0L, NA))
  expect_identical(read_column(c("0", "x"), na = "x"), c(0L, NA))
})

test_that("x among categories is missing only where it matches a list", {
  expect_identical(read_column(c("Maori", "x", "other", "x")), c("Maori", NA, "other", NA))
  expect_identical(read_column(c("M", "F", "X", "F")), c("M", "F", "X", "F"))
  expect_message(read_lists(text_file(c("A,sex", "1,M", "0,F", "1,X"))), "as a category")
})

test_that("a blank is 0 only where nothing else says no", {
  expect_identical(read_column(c("1", "", "1")), c(1L, 0L, 1L))
  expect_identical(read_column(c("1", "", "0")), c(1L, NA, 0L))
  expect_identical(read_column(c("1", "NA", "1")), c(1L, NA, 1L))
  expect_identical(read_column(c("1", "", "1"), name = "count"), c(1L, NA, 1L))
  expect_error(read_column(c("1", "", "0"), lists = "v"), "row 3", class = "unlisted_bad_data")
  expect_identical(read_column(c("Ja", "nee", "ja"), lists = c(v = "ja")), c(1L, 0L, 1L))
  expect_identical(read_column(c("ja", "", "ja"), lists = c(v = "ja")), c(1L, 0L, 1L))
})

test_that("initials are yes and no only in their pairs", {
  expect_identical(read_column(c("Y", "n")), 1:0)
  expect_identical(read_column(c("T", "F")), 1:0)
  expect_identical(read_column(c("F", "F")), c("F", "F"))
  expect_identical(read_column(c("T", "N")), c("T", "N"))
})

test_that("1.234 and 1,234 are settled by evidence or by the user", {
  for (sep in c(",", ";", "\t")) {
    for (value in c("1.234", "1,234")) {
      expect_error(read_column(c("59", value), sep = sep), "line 3", class = "unlisted_ambiguous")
    }
  }
  expect_identical(read_column(c("59", "1.234"), decimal_mark = ","), c(59L, 1234L))
  expect_identical(read_column(c("59", "1,234"), decimal_mark = ","), c(59, 1.234))
  expect_identical(read_column(c("1,234", "1,234,567", "12,34,567")), c(1234L, 1234567L, 1234567L))
  expect_identical(read_column(c("1,234", "0,123")), c(1.234, 0.123))
  expect_identical(read_column(c("1.234", "2.5")), c(1.234, 2.5))
  expect_identical(read_column(c("1.754", "1.802"), sep = ","), c(1.754, 1.802))
  expect_error(read_column("1.754", sep = ",", name = "n"), class = "unlisted_ambiguous")
  expect_identical(read_lines("A;w;n", "1;0,5;1.234", "0;2;7")$n, c(1234L, 7L))
  expect_error(read_lines("A;code;n", "1;250.1;1.234", "0;2;7"), class = "unlisted_ambiguous")
  expect_error(read_column(c("1.5", "2,5")), class = "unlisted_ambiguous")
  expect_error(read_column("2.5", decimal_mark = ","), "line 2", class = "unlisted_bad_data")
})

test_that("other spellings of numbers are read", {
  values <- c("1 234", "1'234", "\u22125", "+3", "1.5E+03", "\uff11\uff12", "3000000000")
  expect_identical(read_column(values), c(1234, 1234, -5, 3, 1500, 12, 3e9))
})

test_that("ids and histories keep every digit", {
  kept <- list(c("007", "12"), c("0101", "1100"), c("12345678901234567", "12345678901234568"))
  for (values in kept) expect_identical(read_column(values), values)
  for (values in list(c("1E5", "100000"), c("1.10", "1.1"), c("aB", "Ab"))) {
    expect_identical(read_column(values, name = "person_id"), values)
  }
  expect_identical(read_column(c("10", "11"), name = "ch"), c("10", "11"))
  expect_identical(read_column(c("1.0", "NA", ""), text = "v"), c("1.0", "NA", NA))
  expect_identical(read_lines("ch", "01", "10", "11")$ch, c("01", "10", "11"))
})

test_that("categories get one spelling, unless kept as text", {
  values <- c("Old  owners", "old owners", "old\u00a0owners ", "young")
  expect_identical(read_column(values), c(rep("old owners", 3), "young"))
  expect_identical(read_column(c("Aa", "AA"), text = "v"), c("Aa", "AA"))
  expect_identical(read_column(c("NA", "EU", "?"), na = "?"), c("NA", "EU", NA))
})

test_that("columns that would mislead a model get a warning", {
  expect_warning(read_column(c(20:25, "about 30")), "line 8", class = "unlisted_ambiguous")
  expect_warning(read_column(c("u", "", "", "v", "", "")), "merged", class = "unlisted_ambiguous")
  expect_no_warning(read_column(c("", "death", "", "", "death", "")))
})

test_that("dates in a doubtful order stay text, with a note, and full-width numbers are read", {
  file <- withr::local_tempfile(fileext = ".csv")
  writeLines(c("day,w", "03/04/2020,\uff11\uff0e5", "13/04/2020,2"), file, useBytes = TRUE)
  expect_message(data <- read_lists(file), "as.Date", class = "unlisted_read_notes")
  expect_identical(data, data.frame(day = c("03/04/2020", "13/04/2020"), w = c(1.5, 2)))
})
