skip_without("readr", "readxl", "haven", "writexl")

two <- data.frame(A = c(1L, 0L, 1L), B = c(0L, 1L, 1L), n = c(40L, 30L, 20L))
two_lines <- table_lines(two)

test_that("every resaved copy reads back as the clean table", {
  for (name in names(shipped_lists)) {
    clean <- clean_table(name)
    copies <- resaved_copies(clean, shipped_lists[[name]])
    for (form in names(copies)) {
      expect_no_warning(data <- read_quietly(copies[[form]]))
      expect_identical(data, clean, label = paste(name, form))
    }
  }
})

test_that("a clean file is read in silence, and anything left out is reported", {
  expect_silent(read_lists(text_file(two_lines)))
  file <- text_file(c("A {title}", "", two_lines, two_lines[1], "-,-,-", "Total,,90", "By a clerk"))
  notes <- expect_message(data <- read_lists(file), class = "unlisted_read_notes")
  expect_identical(data, two)
  for (line in c(1, 7:10)) expect_match(conditionMessage(notes), paste0("line ", line, "\\b"))
})

test_that("the header is found among titles, years and row names", {
  expect_identical(read_lines("Lists,,People", two_lines), two)
  expect_identical(read_lines("Page,1", two_lines), two)
  expect_named(read_lines("id,2019,2020", "p1,0,1", "p2,1,1"), c("id", "2019", "2020"))
  expect_named(read_lines("x,y,n", "x,,4", "x,x,5"), c("x", "y", "n"))
  expect_identical(read_quietly(written_by(write.csv, two, ".csv")), cbind(row = 1:3, two))
  expect_identical(read_lines("A  B  n", " 1  0 40", " 0  1 30", " 1  1 20"), two)
})

test_that("a file without one clear header is refused until told", {
  expect_error(read_lines(two_lines[-1]), "No header", class = "unlisted_ambiguous")
  expect_error(read_lines("x,,young,4", "x,x,old,5"), class = "unlisted_error")
  expect_error(read_lines("x,,4", ",x,7", "x,x,5"), class = "unlisted_error")
  expect_identical(read_lines(two_lines[-1], col_names = names(two)), two)
  doubled <- c("first,second,third", two_lines)
  expect_error(read_lines(doubled), "skip = 1", class = "unlisted_ambiguous")
  expect_identical(read_lines(doubled, skip = 1), two)
  expect_error(read_lines("A,A,n", "1,0,4", skip = 0), "called A", class = "unlisted_bad_data")
})

test_that("broken lines are errors that give their number", {
  expect_error(read_lines(two_lines, "", "1,1,1,234"), "line 6", class = "unlisted_bad_data")
  expect_error(read_lines(two_lines, "1,7"), "line 5", class = "unlisted_bad_data")
  expect_error(read_lines(two_lines, "1,1,\"7", "1,0,3"), "Line 5", class = "unlisted_bad_data")
  expect_error(read_lines("A,s", "1,\"a", "b\"", "0,#REF!"), "line 4", class = "unlisted_bad_data")
  expect_identical(
    read_lines("A,s", "1,5\" disk", "0, \"a, \"\"b\"\"\" ", "1,C:\\")$s,
    c("5\" disk", "a, \"b\"", "C:\\")
  )
})

test_that("totals go only if they add up or the user says so", {
  expect_identical(read_lines(two_lines, "TOTAL:,,90"), two)
  expect_identical(read_lines(two_lines, "2,2,90"), two)
  expect_identical(read_lines(two_lines[1], "Total,,90", two_lines[-1]), two)
  expect_error(read_lines(two_lines, "Total,,91"), "line 5", class = "unlisted_ambiguous")
  expect_identical(read_lines(two_lines, "Total,,91", totals = TRUE), two)
  strata <- c("s,A,B,n", "u,1,0,4", "u,1,1,5", "v,1,0,6", "v,1,1,7")
  expect_identical(read_lines(strata, "All,1,0,10", "All,1,1,12"), read_lines(strata))
  expect_identical(
    read_lines(strata[1:3], "Total u,,,9", strata[4:5], "Total v,,,13", "Grand total,,,22"),
    read_lines(strata)
  )
  expect_equal(nrow(read_lines(strata, "total hip replacement,1,1,3")), 5)
  expect_equal(nrow(read_lines(strata, "Total,1,1,3", totals = FALSE)), 5)
  expect_equal(nrow(read_lines("id,A,B", "a,x,", "b,x,x", "c,,x", "Total,2,2")), 3)
  expect_error(read_lines(strata, "All,1,0,10", "All,1,1,12.3"), class = "unlisted_ambiguous")
  # Data that add up by chance
  expect_equal(nrow(read_lines("s,A,year", "total hip,1,2020", "partial hip,0,2020")), 2)
  expect_equal(read_lines("A,B,n", "1,0,40", "0,1,30", "1,1,70")$n, c(40, 30, 70))
  expect_equal(read_lines("A,B,n", "x,,40", ",x,30", "x,x,70")$n, c(40, 30, 70))
  expect_equal(read_lines("ch,n", "10,40", "01,30", "11,70")$n, c(40, 30, 70))
})

test_that("totals under any label are told by their numbers", {
  header <- "s,A,B,n"
  u <- c("u,1,0,400", "u,0,1,300", "u,1,1,50")
  v <- c("v,1,0,600", "v,0,1,200", "v,1,1,70")
  plain <- read_lines(header, u, v)
  expect_identical(read_lines(header, u, v, "Razem,,,1620"), plain)
  expect_identical(read_lines(header, "Alle,,,1620", u, "u,,,750", v, "v,,,870"), plain)
  country <- function(first) paste0("Kenya,", c("1,0,", "0,1,", "1,1,"), c(first, 500, 120))
  expect_identical(read_lines(header, country(1000), u, v), plain)
  expect_equal(nrow(read_lines(header, country(1000), u, v, totals = FALSE)), 9)
  expect_warning(read_lines(header, country(1005), u, v), "Kenya", class = "unlisted_ambiguous")
  expect_identical(read_lines(header, country(1005), u, v, totals = TRUE), plain)
  # A group of about half the people
  expect_equal(nrow(expect_no_warning(read_lines(header, country(1030), u, v))), 9)
})

test_that("a code page is confirmed or asked for", {
  western <- c("A,town", "1,Besan\u00e7on", "0,M\u00fcnchen")
  file <- text_file(western, "windows-1252")
  expect_warning(data <- read_lists(file), "Line 2", class = "unlisted_ambiguous")
  expect_identical(data, read_lines(western))
  expect_silent(read_lists(file, encoding = "windows-1252"))
  expect_error(read_lists(file, encoding = "UTF-8"), "Line 2", class = "unlisted_bad_data")

  moscow <- "\u041c\u043e\u0441\u043a\u0432\u0430"
  file <- text_file(c("A,town", "0,Oslo", paste0("1,", moscow)), "windows-1251")
  expect_error(read_lists(file), "Line 3", class = "unlisted_ambiguous")
  expect_identical(read_lists(file, encoding = "windows-1251")$town, c("Oslo", moscow))
  expect_length(unique(read_lines("A,s", "1,M\u0101ori", "0,Ma\u0304ori")$s), 1)
})

test_that("a workbook with several tables needs a sheet", {
  file <- written_by(writexl::write_xlsx, list(first = two, second = two[3:1, ]), ".xlsx")
  expect_error(read_lists(file), "first.*second", class = "unlisted_ambiguous")
  expect_identical(read_lists(file, sheet = "first"), two)
  expect_identical(read_lists(file, sheet = 2)$n, rev(two$n))
  expect_error(read_lists(file, sheet = 3), class = "unlisted_bad_argument")
  expect_error(read_lists(file, delim = ";"), class = "unlisted_bad_argument")
})

test_that("a workbook's numbers and dates are taken as stored, and its text as written", {
  data <- cbind(two, w = c(1.234, 2, 1 / 3), day = as.Date("2024-02-01") + 0:2, id = "007")
  expect_equal(read_lists(written_by(writexl::write_xlsx, data, ".xlsx")), data, tolerance = 1e-15)
  file <- written_by(writexl::write_xlsx, cbind(two, w = c("1.234", "2", "3")), ".xlsx")
  expect_error(read_lists(file), "row 2", class = "unlisted_ambiguous")
  old <- read_lists(readxl::readxl_example("datasets.xls"), sheet = "mtcars")
  expect_equal(old$wt, datasets::mtcars$wt)
})

test_that("value labels and user-missing values are honoured", {
  data <- data.frame(
    reversed = haven::labelled(c(0, 1, 0), c(yes = 0, no = 1)),
    listed = haven::labelled(c(0, 1, 1), c("Not listed" = 0, Listed = 1)),
    contrary = haven::labelled(c(0, 1, 1), c(Listed = 0, "Not listed" = 1)),
    sex = haven::labelled_spss(c(2, 1, 9), c(male = 1, female = 2, refused = 9), na_values = 9),
    income = haven::labelled_spss(c(10.5, -2, 30), na_range = c(-9, -1)),
    age = haven::labelled(c(20, 99, 31), c(unknown = 99))
  )
  file <- written_by(haven::write_sav, data, ".sav")
  expect_message(read <- read_lists(file), "99 is labelled", class = "unlisted_read_notes")
  expect_identical(read, data.frame(
    reversed = c(1L, 0L, 1L), listed = c(0L, 1L, 1L),
    contrary = factor(c("Listed", "Not listed", "Not listed")),
    sex = factor(c("female", "male", NA), c("male", "female")),
    income = c(10.5, NA, 30), age = c(20L, 99L, 31L)
  ))
  expect_identical(read_lists(file, na = "Unknown")$age, c(20L, NA, 31L))
  expect_identical(read_lists(file, na = 99)$age, c(20L, NA, 31L))
  expect_error(read_lists(file, lists = "contrary"), class = "unlisted_bad_data")
  expect_identical(read_quietly(file, lists = c(contrary = "Listed"))$contrary, c(1L, 0L, 0L))

  tagged <- data.frame(sex = haven::labelled(c(1, haven::tagged_na("r"), 2), c(u = 1, v = 2)))
  file <- written_by(haven::write_dta, tagged, ".dta")
  expect_identical(read_lists(file)$sex, factor(c("u", NA, "v")))
})

test_that("bad files and options get classed errors", {
  file <- text_file(two_lines)
  expect_error(read_lists(), class = "unlisted_bad_argument")
  for (path in list(tempdir(), tempfile(), 1, NA, c(file, file), "A,B\n1,0")) {
    expect_error(read_lists(path), class = "unlisted_bad_argument")
  }
  options <- list(
    sep = ";", sheet = 1, skip = -1, delim = "ab", decimal_mark = ";", encoding = "no such",
    na = NA, text = "m", totals = NA, lists = "a", lists = 1, col_names = "A"
  )
  for (i in seq_along(options)) {
    expect_error(do.call(read_lists, c(file, options[i])), class = "unlisted_bad_argument")
  }
  for (lines in list("", "\ufeff", two_lines[1], ",,,", "PK\003\004", "$FL2", "<stata_dta>")) {
    expect_error(read_lines(lines), class = "unlisted_bad_data")
  }
  expect_error(read_lists(written_by(saveRDS, two, ".rds")), class = "unlisted_bad_data")
  wide <- c(strrep("a,", 20000), rep("1,1", 5001))
  expect_error(read_lines(wide), "limit", class = "unlisted_too_large")
})

test_that("damaged text gives a data frame or a classed error", {
  withr::local_seed(1)
  clean <- charToRaw(paste0(c("Title", table_lines(st_louis[1:6, ]), "Total,,,,149"), "\n",
    collapse = ""
  ))
  noise <- c(charToRaw("\",;\t\n\r x-.{}\\019"), as.raw(c(0, 0xe9, 0xff)))
  file <- withr::local_tempfile(fileext = ".csv")
  outcomes <- replicate(150, {
    bytes <- clean[seq_len(sample(c(length(clean), sample(length(clean), 1)), 1))]
    bytes[sample(length(bytes), 4, replace = TRUE)] <- sample(noise, 4, replace = TRUE)
    writeBin(bytes, file)
    tryCatch(
      class(suppressWarnings(read_quietly(file), classes = "unlisted_warning")),
      unlisted_error = function(e) "refused"
    )
  })
  expect_setequal(outcomes, c("data.frame", "refused"))
})
