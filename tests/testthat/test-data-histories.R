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

test_that("histories may name columns of counts", {
  counts <- c("01" = 150, "10" = 50, "11" = 50)
  wide <- data.frame(as.list(counts), check.names = FALSE)
  file <- text_file(c("01,10,11", "150,50,50"))
  unseen <- cbind(wide, `00` = NA_real_)
  for (data in list(counts, t(counts), wide, read.csv(file), read_lists(file), unseen)) {
    for (model in c(mse_loglinear, mse_logit)) {
      fit <- model(~ A + B, data, c("A", "B"))
      expect_equal(population_size(fit)$estimate, 400, tolerance = 1e-6)
    }
  }
  strata <- cbind(rbind(wide, 2 * wide), sex = c("f", "m"))
  expect_equal(chapman(~sex, strata, c("A", "B"))[-1], chapman(1:2 * 100, 1:2 * 200, 1:2 * 50))
  expect_error(prepare_data(cbind(wide, `1` = 3), c("A", "B")), "2 digits")
  expect_error(prepare_data(cbind(wide, `01` = 3), c("A", "B")), "repeats")
})

test_that("histories without zeros are read from a vector, from names, and with a list empty", {
  size <- function(...) population_size(suppressMessages(mse_loglinear(...)))$estimate
  counts <- c(150, 50, 50)
  expect_equal(size(~ A + B, rep(c(1, 10, 11), counts), c("A", "B")), 400)
  expect_equal(size(~ A + B, setNames(counts, c(1, 10, 11)), c("A", "B")), 400)
  expect_equal(size(~ A + B, data.frame(n01 = 150, n10 = 50, n11 = 50), c("A", "B")), 400)
  expect_equal(size(n ~ ., data.frame(ch = c(1, 10, 11), n = counts), c("E", "A", "B")), 400)
  numbered <- data.frame(matrix(1:11, 1))
  expect_error(size(~ A + B, numbered, c("A", "B")), "X2", class = "unlisted_bad_data")
})
