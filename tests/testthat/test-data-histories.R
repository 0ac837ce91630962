test_that("histories that lost their zeros get them back", {
  numbers <- rep(c(1, 10, 11), c(150, 50, 50))
  for (ch in list(numbers, as.integer(numbers), as.character(numbers), factor(numbers))) {
    for (lists in list("ch", c("A", "B"))) {
      expect_message(fit <- mse_loglinear(~., data.frame(ch), lists), "2 digits")
      expect_equal(population_size(fit)$estimate, 400)
    }
  }
  long <- suppressMessages(prepare_data(data.frame(ch = c(100000, 1)), "ch"))
  expect_identical(unname(as.matrix(long$data)), rbind(1:6 == 1, 1:6 == 6) + 0L)
  expect_error(prepare_data(data.frame(ch = c(numbers, 111)), "ch"), class = "unlisted_ambiguous")
  expect_error(suppressMessages(prepare_data(data.frame(ch = c(numbers, NA)), "ch")), "row 251")
  expect_error(mse_loglinear(~., data.frame(ch = c(numbers, 12)), "ch"), "0s and 1s")
})
