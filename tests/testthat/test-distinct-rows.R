test_that("rows are numbered as match() would, however many differ", {
  set.seed(1341)
  for (values in c(5, 3e5)) {
    number <- sample(values, 2e5, TRUE)
    columns <- list(number / 7, sample(2, 2e5, TRUE), as.character(number %% 1000))
    key <- 2 * number + columns[[2]]
    expected <- list(group = match(key, unique(key)), first = which(!duplicated(key)))
    expect_identical(distinct_rows(columns), expected)
    expect_identical(distinct_rows(rev(columns)), expected)
  }
})
