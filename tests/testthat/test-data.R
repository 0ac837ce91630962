test_that("the data sets hold the published totals and equal their CSV files", {
  totals <- c(
    st_louis = 1013, diabetes = 2047, new_zealand_two = 4377300, new_zealand_ethnicity = 4422961
  )
  for (name in names(totals)) {
    data <- getExportedValue("unlisted", name)
    expect_equal(sum(data$count), totals[[name]])
    data[] <- lapply(data, as.vector)
    expect_identical(data, clean_table(name))
  }
  expect_identical(levels(diabetes$treatment), c("diet", "hypoglycemic", "insulin"))
  expect_identical(levels(st_louis$stratum), unique(as.character(st_louis$stratum)))
})
