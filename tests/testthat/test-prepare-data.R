two <- data.frame(A = c(1L, 0L, 1L), B = c(0L, 1L, 1L), n = c(40, 30, 20))
lists <- c("A", "B")
prepared <- list(data = two, lists = lists, count = "n")

test_that("every kind of data frame becomes a plain one", {
  expect_identical(prepare_data(two, lists, "n", c("A", "pi")), prepared)
  expect_identical(prepare_data(two, c(first = "A", B = "B"), "n"), prepared)
  expect_identical(prepare_data(two, NULL, "n")$lists, character())
  skip_without("dplyr", "data.table")
  expect_identical(prepare_data(dplyr::group_by(two, A), lists, "n"), prepared)
  expect_identical(prepare_data(data.table::as.data.table(two), lists, "n"), prepared)
})

test_that("bad data and bad names get classed errors", {
  for (data in list(NULL, 1:3, as.list(two), mean, "people.csv", array(0, c(2, 2, 2)))) {
    expect_error(prepare_data(data, lists), class = "unlisted_bad_argument")
  }
  for (bad in list(1:2, NA, c("A", NA), c("A", "A"), character(), c("A", ""), ~ A + B)) {
    expect_error(prepare_data(two, bad), class = "unlisted_bad_argument")
  }
  expect_error(prepare_data(st_louis, c("census", "survy")), "Did you mean survey")
  expect_error(prepare_data(st_louis, "census", "Count"), "Did you mean count")
  expect_error(prepare_data(two, lists, "A"), class = "unlisted_bad_formula")
  expect_error(prepare_data(two[0, ], lists), class = "unlisted_bad_data")
  expect_error(prepare_data(replace(two, "A", list(list(1, 0, 1))), lists), "holds a list")
  expect_error(prepare_data(replace(two, "A", list(diag(3))), lists), "holds a matrix")
})

test_that("a repeated name matters only if the model uses it", {
  data <- cbind(two, z = 1, z = 2)
  expect_identical(prepare_data(data, lists, "n")$data, data)
  for (variables in c("z", ".")) {
    expect_error(prepare_data(data, lists, "n", variables), "called z", class = "unlisted_bad_data")
  }
})

test_that("a list may have any two labels", {
  data <- transform(two, A = factor(c("obs", "un", "obs")), B = c(2, 1, 1))
  expect_identical(prepare_data(data, c(A = "OBS", B = 1), "n"), prepared)
  expect_identical(prepare_data(transform(two, B = 2 - B), c("A", B = "1"), "n"), prepared)
  expect_identical(prepare_data(two, c(A = 0, B = 0), "n")$data$A, 1L - two$A)
  expect_error(prepare_data(data, c(A = "seen", B = 1)), "obs", class = "unlisted_bad_data")
  expect_error(prepare_data(data, c(A = "obs", n = 40)), class = "unlisted_bad_data")
  expect_error(prepare_data(transform(two, A = c("u", NA, "v")), c(A = "u", "B")), "row 2")
  expect_error(read_list_columns(data, "A"), "\"obs\" and \"un\"", class = "unlisted_bad_data")
})

test_that("histories are split", {
  data <- data.frame(ch = c("10", " 01", "11"), n = two$n)
  expect_identical(prepare_data(data, lists, "n"), prepared)
  expect_identical(prepare_data(data, "ch", "n")$data, setNames(two, c("ch1", "ch2", "n")))
  expect_identical(prepare_data(factor(data$ch), lists)$data, two[lists])
  expect_error(prepare_data(data, c("A", "B", "C")), "2 digits", class = "unlisted_bad_data")
  expect_error(prepare_data(cbind(data, again = data$ch), lists), "Each of")
  for (bad in c("1", "12", "101", NA)) {
    expect_error(prepare_data(c(data$ch, bad), lists), "row 4", class = "unlisted_bad_data")
  }
})

test_that("matrices are read with or without names", {
  named <- as.matrix(two)
  expect_equal(prepare_data(named, lists, "n"), prepared)
  expect_equal(prepare_data(unname(named), lists, "n"), prepared)
  expect_equal(prepare_data(unname(named[, 1:2]), lists)$data, two[lists])
  expect_named(prepare_data(unname(named), c("V1", "V2"), "V3")$data, c("V1", "V2", "V3"))
  expect_error(prepare_data(unname(named), lists), "frequencies", class = "unlisted_bad_data")
  expect_equal(prepare_data(cbind(c("10", "01", "11"), two$n), "V1", "V2")$data$V2, two$n)
})

test_that("tables bring their counts", {
  table <- xtabs(n ~ A + B, two)
  unnamed <- table(rep(two$A, two$n), rep(two$B, two$n))
  for (data in list(table, ftable(table), unnamed)) {
    result <- prepare_data(data, lists)
    expect_equal(read_counts(result$data, result$count), c(0, 40, 30, 20))
    expect_identical(read_list_columns(result$data, lists)$A, c(0L, 1L, 0L, 1L))
  }
  expect_identical(prepare_data(table, lists, "Freq")$count, "Freq")
  expect_error(prepare_data(table(two), lists, "n"), class = "unlisted_bad_formula")
  expect_error(prepare_data(addmargins(xtabs(count ~ ., st_louis), 4), "census"), "margin")
  expect_equal(prepare_data(table(c("10", "01", "10")), lists)$data$count, 1:2)

  result <- prepare_data(xtabs(count ~ ., new_zealand_two, addNA = TRUE), c("A", "C"))$data
  expect_setequal(do.call(paste, result), do.call(paste, new_zealand_two))
  expect_identical(levels(result$a), c("0", "1"))
})

test_that("labelled and 64-bit columns become ordinary ones", {
  skip_without("haven", "bit64")
  data <- data.frame(
    A = haven::labelled(c(0, 1, 0), c(Yes = 0, No = 1)),
    B = haven::labelled(c(0L, 1L, 1L), c(elsewhere = 0L, hospital = 1L)),
    n = bit64::as.integer64(two$n)
  )
  expect_identical(prepare_data(data, lists, "n"), prepared)
})

test_that("list columns are read from every usual form", {
  data <- data.frame(
    a = c(1, 0), b = 1:0, c = c(TRUE, FALSE), d = c(" YES", "no\u00a0"), e = factor(c("y", "N")),
    f = factor(1:0, c(1, 0, 7)), g = I(c("true", "False"))
  )
  expect_identical(read_list_columns(data, names(data)), lapply(data, function(x) 1:0))
  bad <- list(c(1, 0.5), c(1L, 2L), c(1L, -1L), c(TRUE, NA), c("1", ""), factor(c(1, NA)))
  for (x in c(bad, list(c("1", "\xff")))) {
    expect_error(read_list_columns(list(A = x), "A"), "A .* row 2", class = "unlisted_bad_data")
  }
  expect_error(read_list_columns(list(A = c(1, 3)), "A", rows = c(1, 57)), "3 in row 57")
})

test_that("counts are checked", {
  expect_identical(read_counts(two, NULL), c(1, 1, 1))
  expect_identical(read_counts(list(n = c(NA, 2.5)), "n", on_list = c(FALSE, TRUE)), c(0, 2.5))
  for (bad in list(-1, Inf, NA, NaN, "many")) {
    expect_error(
      read_counts(list(n = c(1, bad)), "n", rows = 8:9, on_list = c(FALSE, TRUE)), "row 9",
      class = "unlisted_bad_data"
    )
  }
  for (bad in list(factor(1:2), c(TRUE, FALSE), Sys.Date(), c(1e308, 1e308))) {
    expect_error(read_counts(list(n = bad), "n"), class = "unlisted_bad_data")
  }
})

test_that("columns without a name are refused by their position", {
  data <- setNames(data.frame(1:0, 1, 1:2, 1:2), c("A", "B", "", ""))
  expect_error(mse_bayes(~., data, c("A", "B")), "Columns 3 and 4", class = "unlisted_bad_data")
})

test_that("rows of totals are named in every model, and a small group called total is not", {
  lists <- c("census", "survey", "admin")
  summed <- aggregate(count ~ census + survey + admin, st_louis, sum)
  table <- rbind(st_louis, cbind(summed, stratum = "Total"))
  expect_twice <- function(call) expect_warning(call, "Row 29.*twice", class = "unlisted_ambiguous")
  expect_twice(mse_loglinear(count ~ census + survey + admin, table, lists))
  expect_twice(mse_bayes(count ~ stratum, table, lists))
  expect_twice(mse_strata(table, ~stratum, \(rows) mse_bayes(count ~ 1, rows, lists)))
  kinds <- transform(st_louis, stratum = ifelse(stratum == "old owners", "total", "partial"))
  expect_no_warning(mse_loglinear(count ~ census + survey + admin, kinds, lists))
})
