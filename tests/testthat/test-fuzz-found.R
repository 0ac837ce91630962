# One small case of each kind of fault that spoiled calls have found.

pair <- c("A", "B")

test_that("a huge power is refused wherever it stands in a formula", {
  for (formula in c(count ~ A + B - A^1e9, count ~ A + B - (B + A^1e9), count ~ A + B^"1e9")) {
    expect_error(mse_loglinear(formula, two_lists, pair), class = "unlisted_bad_formula")
  }
  fit <- mse_loglinear(count ~ A + B, two_lists, pair)
  expect_error(update(fit, . ~ .^1e9), class = "unlisted_bad_formula")
  wide <- reformulate(paste0("(", paste0("x", 1:40, collapse = " + "), " + .)^20"), ".")
  expect_error(update(fit, wide), class = "unlisted_too_large")
})

test_that("warnings from the user's own expressions have a class", {
  for (fit in c(mse_loglinear, mse_logit)) {
    expect_warning(
      expect_error(fit(count ~ A + B + sqrt(A - 2), two_lists, pair), class = "unlisted_error"),
      class = "unlisted_warning"
    )
  }
})

test_that("a true maximum at an absurd size comes with a warning", {
  crowds <- transform(two_lists, count = c(4e7, 3e7, 1))
  for (fit in c(mse_loglinear, mse_logit, mse_search)) {
    expect_warning(fit(count ~ A + B, crowds, pair), class = "unlisted_implausible")
    expect_warning(
      fit(count ~ A + B + offset(30 * A * B), two_lists, pair),
      class = "unlisted_implausible"
    )
  }
  expect_warning(chapman(count ~ 1, crowds, pair), class = "unlisted_implausible")
})

test_that("populations past the integers are resampled in one pass", {
  withr::local_seed(1)
  drawn <- draw_multinomial(c(4e7, 0, 30), 1e15, 2000)
  expect_equal(rowMeans(drawn), c(4e7, 0, 30), tolerance = 1e-4)
  expect_equal(apply(drawn[-2, ], 1, var) / c(4e7, 30), c(1, 1), tolerance = 0.1)
  expect_equal(colSums(draw_multinomial(c(3e9, 2e9), 0, 3)), rep(5e9, 3))
})

test_that("absent, overlong and unreadable names get a classed error", {
  expect_error(mse_loglinear(count ~ A + B, unname(two_lists), pair), class = "unlisted_error")
  expect_error(link_lists(A = unname(two_lists), B = 1:3), class = "unlisted_error")
  expect_error(brackets("[AB]", strrep("n", 11000)), class = "unlisted_error")
  blank <- setNames(cbind(two_lists, 1:3), c(names(two_lists), ""))
  expect_error(mse_loglinear(count ~ ., blank, pair), class = "unlisted_error")
  expect_error(mse_loglinear(count ~ A + B, two_lists, c("A", "\uffff")), class = "unlisted_error")
  expect_error(link_lists(A = c("1", "\uffff"), B = "1"), class = "unlisted_error")
  skip_without("readr", "utf8")
  expect_error(read_lines("A,B", "1,\uffff"), class = "unlisted_error")
})

test_that("an option of an unusual shape is read or refused", {
  fit <- mse_loglinear(count ~ A + B, two_lists, pair, contrasts = numeric())
  expect_identical(sensitivity(fit, matrix("overcoverage")), sensitivity(fit, "overcoverage"))
  expect_error(collapsible("\n", "age", lists = pair), class = "unlisted_bad_argument")
  expect_error(vcov(fit, conditional = quote(x)), class = "unlisted_bad_argument")
  control <- replace(mse_control(), "threads", -1)
  expect_error(update(fit, control = control), class = "unlisted_bad_argument")
})

test_that("invalid text is refused in a name, and searched in a level", {
  skip_if_not(l10n_info()[["UTF-8"]])
  data <- setNames(louis, c("C", "S", "L", "\xe9\xff", "count"))
  named <- make_formula(call("+", quote(C + S + L), as.name("\xe9\xff")), "count", globalenv())
  for (formula in c(named, count ~ .)) {
    for (fit in c(mse_loglinear, mse_logit, mse_search)) {
      expect_error(fit(formula, data, c("C", "S", "L")), "valid text", class = "unlisted_error")
    }
  }
  search <- function(data) population_size(mse_search(count ~ .^2, data, c("C", "S", "L")))
  expect_equal(search(transform(louis, G = paste0(G, "\xe9"))), search(louis))
})

test_that("extreme requests of a search are refused or flagged", {
  expect_error(mse_search(count ~ A + B - .^2, two_lists, pair), class = "unlisted_bad_formula")
  search <- mse_search(count ~ A + B, two_lists, pair)
  expect_error(
    population_size(search, level = 1 - 1e-16, average = TRUE),
    class = "unlisted_bad_argument"
  )
  expect_warning(sensitivity(search, values = 1e6), class = "unlisted_implausible")
})
