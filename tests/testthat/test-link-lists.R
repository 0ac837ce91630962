census <- data.frame(id = c(1, 2, 3), sex = c("f", "m", NA), age = c(30, 40, 50))
health <- data.frame(id = c(3, 4, 2), sex = factor(c("f", "m", "m")))

test_that("each list keeps its own version of a covariate", {
  expect_silent(linked <- link_lists(census = census, health = health))
  expect_equal(nrow(attr(linked, "problems")), 0)
  expect_identical(link_lists(list(census = census, health = health)), linked)
  attr(linked, "problems") <- NULL
  expect_identical(linked, data.frame(
    id = c(1, 2, 3, 4), census = c(1L, 1L, 1L, 0L), health = c(0L, 1L, 1L, 1L),
    sex_census = c("f", "m", NA, NA), age = c(30, 40, 50, NA),
    sex_health = factor(c(NA, "m", "f", "m"))
  ))
})

test_that("versions are combined in order, and disagreements are counted", {
  expect_identical(link_lists(a = census, b = health, combine = "sex")$sex, c("f", "m", "f", "m"))
  health$sex[3] <- "f"
  expect_warning(
    linked <- link_lists(b = health, a = census, combine = "sex"), "1 person",
    class = "unlisted_ambiguous"
  )
  expect_identical(linked$sex[linked$id == 2], "f")
  health$sex <- 1:3
  expect_error(link_lists(a = census, b = health, combine = "sex"), class = "unlisted_bad_data")
})

test_that("missing and duplicate ids are reported", {
  expect_warning(
    linked <- link_lists(a = c("p", " ", "q", NA), b = c("q ", "r")), "rows 2, 4",
    class = "unlisted_dropped_rows"
  )
  expect_identical(linked$id, c("p", "q", "r"))
  expect_identical(
    attr(linked, "problems"), data.frame(list = "a", row = c(2L, 4L), problem = "missing id")
  )
  twice <- rbind(census, data.frame(id = c(3, 1), sex = "f", age = c(51, 30)))
  expect_warning(
    expect_warning(linked <- link_lists(a = twice, b = 2:5), "disagree on age"),
    "rows 4, 5",
    class = "unlisted_dropped_rows"
  )
  expect_identical(linked$sex, c("f", "m", "f", NA, NA))
  expect_identical(linked$age, c(30, 40, NA, NA, NA))
})

test_that("ids that may have lost their match are not passed over", {
  expect_identical(link_lists(a = c(1e5, 7), b = factor(c("100000", "x")))$b, c(1L, 0L, 1L))
  expect_error(link_lists(a = 7:8, b = c("007", "8")), class = "unlisted_ambiguous")
  expect_warning(link_lists(a = c("k", "Z"), b = c("K", "Z")), "case", class = "unlisted_ambiguous")
  expect_warning(link_lists(a = 1:2, b = 3:4), "any other list", class = "unlisted_ambiguous")
  expect_error(link_lists(a = c(1, 2^60), b = 1), "too long", class = "unlisted_bad_data")
  skip_without("bit64")
  long <- c("9007199254740993", "9007199254740992")
  expect_identical(link_lists(a = bit64::as.integer64(long), b = long[2])$b, 0:1)
})

test_that("several columns can make the id", {
  a <- data.frame(id = c(1, 1, 2), year = c(1, 2, 1))
  linked <- link_lists(a = a, b = data.frame(year = 2, id = 1:2), id = c("id", "year"))
  expect_identical(do.call(paste0, linked), c("1110", "1211", "2110", "2201"))
})

test_that("bad input gets classed errors", {
  expect_error(link_lists(a = census), class = "unlisted_bad_argument")
  expect_error(link_lists(census, health), class = "unlisted_bad_argument")
  expect_error(link_lists(a = census, a = health), class = "unlisted_bad_argument")
  expect_error(link_lists(a = census, b = mean), class = "unlisted_bad_argument")
  expect_error(link_lists(a = census, b = health, id = "ID"), "Did you mean id")
  expect_error(link_lists(a = census, b = health, combine = "z"), class = "unlisted_bad_argument")
  expect_error(link_lists(a = census, b = health[0, ]), class = "unlisted_bad_data")
  expect_error(link_lists(a = census, b = Sys.Date()), class = "unlisted_bad_data")
  expect_error(link_lists(a = census, id = health), class = "unlisted_bad_argument")
  expect_error(link_lists(a = census, b = health, sex_a = 1:2), class = "unlisted_bad_data")
})

test_that("one data frame of records is linked by its source column", {
  records <- data.frame(id = c(1, 2, 3, 2, 3, 4), source = rep(c("A", "B"), each = 3))
  expected <- link_lists(A = 1:3 + 0, B = 2:4 + 0)
  expect_identical(link_lists(records), expected)
  expect_identical(link_lists(setNames(records, c("id", "from")), source = "from"), expected)
  numbered <- transform(records, source = rep(1:2, each = 3))
  expect_named(link_lists(numbered), c("id", "source1", "source2"))
  expect_named(link_lists(source = 1:3, other = 2:4), c("id", "source", "other"))
  twice <- records[c(1:6, 1), ]
  expect_warning(again <- link_lists(twice), "row 7", class = "unlisted_dropped_rows")
  expect_equal(attr(again, "problems")$row, 7)
  expect_error(link_lists(transform(records, source = c("A", "B", ""))), "row 3")
  unnamed <- cbind(records[1], u = 1, v = 2)
  expect_error(link_lists(unnamed), "source", class = "unlisted_bad_argument")
  expect_error(mse_loglinear(~ A + B, records, c("A", "B")), "link_lists")
})

test_that("a blank never stands in place of another list's value", {
  first <- data.frame(id = 1:2, sex = c("", "f"))
  expect_silent(people <- link_lists(A = first, B = data.frame(id = 1, sex = "m"), combine = "sex"))
  expect_identical(people$sex, c("m", "f"))
})

test_that("one id links however a program wrote it", {
  skip_without("utf8")
  linked <- function(a, b) {
    expect_silent(people <- link_lists(A = a, B = b))
    sum(people$A * people$B)
  }
  ids <- c(99999, 1e5, 1.2e7, 3e14)
  expect_equal(linked(ids, as.character(ids)), 4)
  expect_equal(linked(sprintf("%.0f", ids), factor(as.character(ids))), 4)
  expect_equal(linked(ids, sprintf("%.1f", ids)), 4)
  expect_equal(linked(paste0("P", ids, "-1"), sprintf("P%.0f-1", ids)), 4)
  expect_equal(linked(c(1e7, 12345678, 1e5), c("1.0E7", "1.2345678E7", "1e+005")), 3)
  expect_equal(linked(c(1.23e10, 12345678901), c("1.23e+10", "12345678901")), 2)
  expect_equal(linked(c("\u200e12", "\u202a34 \u202c"), c(12, 34)), 2)
  expect_equal(linked(c("k", "a01b2", "1.05"), c("k", "a1b02", "1.5")), 1)
  saved <- written_by(utils::write.csv, data.frame(id = ids, k = "u"), ".csv", row.names = FALSE)
  expect_equal(linked(ids, read_lists(saved)), 4)
  expect_equal(linked(c("Jose\u0301", "A\u00a0 B"), c("Jos\u00e9", "A B")), 2)
  expect_equal(linked(iconv("Jos\u00e9", "UTF-8", "latin1"), "Jose\u0301"), 1)
  expect_equal(linked(c("k", "1-23", "1.5", "-7"), c("k", "12-3", "15", "7")), 1)
})

test_that("ids that may be one, or may have lost digits, get a warning", {
  skip_without("stringi")
  near <- list(c("Jos\u00e9", "Jose"), c("AB-12", "AB12"), c("7.0", "7"), c("1,000", "1000"))
  near <- c(near, list(
    c("P007", "P7"), c("12-34", "12/34"), c("'007", "007"), c("Jos\u00c3\u00a9", "Jos\u00e9"),
    c("Pe\u00f1a Jos\u00e9", "Pena Jos\u00e9"), c("1e5", "100000"), c("1.234", "1234")
  ))
  for (pair in near) {
    expect_warning(
      link_lists(A = c("k", pair[1]), B = c("k", pair[2])), "differ only",
      class = "unlisted_ambiguous"
    )
  }
  expect_warning(link_lists(A = c("1", "1.23457E+11"), B = 1), "rounded number")
  expect_warning(link_lists(A = c("1", sprintf("%g", 123456789012)), B = 1), "rounded number")
})

test_that("the warning about a blank field names that field alone", {
  a <- data.frame(first = c("Ana", NA), last = c("Paz", "Ruiz"))
  expect_warning(
    link_lists(a = a, b = a[1, ], id = c("first", "last")), "missing first[.]",
    class = "unlisted_dropped_rows"
  )
})

test_that("ids that a keyboard or spreadsheet changed, or that mean missing, get a warning", {
  link <- function(a, b) link_lists(A = c(a, "z"), B = c(b, "z"))
  expect_warning(link("\u0661\u0662", "12"), "alphabet", class = "unlisted_ambiguous")
  expect_warning(link("\u0410B1", "AB1"), "alphabet", class = "unlisted_ambiguous")
  expect_warning(link("1234567890123456", "1234567890123450"), "past the 15")
  expect_warning(link("unknown", "unknown"), "means missing", class = "unlisted_ambiguous")
  neighbours <- c("1234567890123456", "1234567890123450")
  expect_identical(nrow(expect_silent(link(neighbours, neighbours[2]))), 3L)
})
