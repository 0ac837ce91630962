occasions <- data.frame(ch = c("1100", "1000", "0100", "0001", "1001"), n = c(10, 30, 25, 20, 8))
three <- transform(occasions, ch = paste0(substr(ch, 1, 2), substr(ch, 4, 4)))
size <- function(fit) population_size(fit)[c("estimate", "se")]
without_third <- function(code) {
  expect_message(result <- code, "`ch3`, which holds nobody", class = "unlisted_empty_lists")
  result
}

test_that("an occasion that caught nobody is left out, however the model names it", {
  expected <- size(mse_loglinear(n ~ ., three, "ch"))
  for (model in c(mse_loglinear, mse_logit)) {
    for (formula in c(n ~ ., n ~ ch1 + ch2 + ch4, n ~ ch1 * ch3 + ch2 + ch4 + I(ch2 * ch3))) {
      fit <- without_third(model(formula, occasions, "ch"))
      expect_equal(size(fit), expected, tolerance = 1e-6)
      expect_identical(fit$lists, c("ch1", "ch2", "ch4"))
    }
    chosen <- expect_silent(model(n ~ ., occasions, c("ch1", "ch2", "ch4")))
    expect_equal(size(chosen), expected, tolerance = 1e-6)
    equal <- without_third(model(n ~ I(ch1 + ch2 + ch3 + ch4), occasions, "ch"))
    expect_equal(size(equal), size(model(n ~ I(ch1 + ch2 + ch3), three, "ch")))
  }
  models <- function(data) {
    as.data.frame(suppressWarnings(mse_search(n ~ .^2, data, "ch"), "unlisted_boundary"))[-1]
  }
  expect_equal(without_third(models(occasions)), models(three))
})

test_that("other arguments may name an empty list", {
  fit <- without_third(mse_loglinear(n ~ ., occasions, "ch",
    impossible = ~ ch3 == 1 & ch1 == 0, contrasts = list(ch3 = "contr.sum")
  ))
  expect_equal(size(fit), size(mse_loglinear(n ~ ., three, "ch")))
})

test_that("empty lists do not count toward the size of the table", {
  data <- cbind(st_louis, matrix(0, 28, 30))
  lists <- setdiff(names(data), c("stratum", "count"))
  expect_message(fit <- mse_loglinear(count ~ ., data, lists), class = "unlisted_empty_lists")
  expect_equal(size(fit), size(mse_loglinear(count ~ ., st_louis, lists[1:3])))
})

test_that("terms go with their list", {
  pruned <- function(formula) deparse1(without_lists(formula, "E")[[2]])
  expect_identical(pruned(~ (A + E) * x + E:B + offset(log(2) * A * E)), "(A) * x")
  expect_identical(pruned(~ (A + B + E)^2 - A:E - 1), "(A + B)^2 - 1")
  expect_identical(pruned(~ I((A + E + B)^2) + I(A * a + E * e):x), "I((A + B)^2) + I(A * a):x")
  expect_identical(pruned(~ factor(E) + E / x + I(A & E) + I(pmax(A, E))), "I(pmax(A, 0))")
  expect_identical(pruned(~E), "1")
})

test_that("a panel leaves out a list that holds nobody", {
  withr::local_seed(1)
  data <- simulate_registers(400, 4, 3)
  lists <- c("employment", "household_income", "health_care")
  expected <- mse_panel(~., data, lists, survival = 0.99)
  data$none <- 0
  expect_message(
    fit <- mse_panel(~., data, c("none", lists), lingering = "none", survival = 0.99),
    class = "unlisted_empty_lists"
  )
  expect_equal(population_size(fit), population_size(expected))
  expect_equal(predict(fit, data), predict(expected))
})

test_that("a list is empty when it is all blank, or holds only the other label", {
  two <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), n = c(50, 150, 50))
  words <- transform(two, A = c("un", "obs")[A + 1], B = c("un", "obs")[B + 1], E = "un")
  cases <- list(
    list(cbind(two, E = NA), c("A", "B", "E")), list(cbind(two, E = ""), c("A", "B", "E")),
    list(words, c(A = "obs", B = "obs", E = "obs"))
  )
  for (case in cases) {
    said <- capture_messages(fit <- mse_loglinear(n ~ A + B + E, case[[1]], case[[2]]))
    expect_match(said, "Left out the list `E`", all = FALSE)
    expect_equal(population_size(fit)$estimate, 400)
  }
  expect_error(mse_loglinear(n ~ ., words, c(A = "obs", B = "obs", E = "seen")), "seen")
  expect_message(named <- mse_classic(n ~ 1, cbind(two, E = 0), c("A", "B", "E")), "Left out")
  plain <- mse_classic(n ~ 1, two, c("A", "B"))
  expect_equal(named[names(named) != "call"], plain[names(plain) != "call"])
})
