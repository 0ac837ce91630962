people <- withr::with_seed(1, {
  age <- sample(0:90, 1500, TRUE)
  marks <- replicate(3, rbinom(1500, 1, 0.2 + age / 200))
  subset(data.frame(age, A = marks[, 1], B = marks[, 2], C = marks[, 3]), A + B + C > 0)
})
lists <- c("A", "B", "C")
expect_same_fit <- function(fit, expected) {
  expect_equal(population_size(fit), population_size(expected))
  expect_equal(c(deviance(fit), df.residual(fit)), c(deviance(expected), df.residual(expected)))
}
by_column <- function(band, data = people, ...) {
  mse_loglinear(~ (A + B + C) * band, cbind(data, band), lists, ...)
}

test_that("a band in the formula is the band as a column", {
  bands <- expression(
    cut(age, c(-1, 17, 90)), I(age >= 18), cut(age, 3), factor(age %/% 30), I(age > median(age)),
    cut(age, quantile(age, 0:3 / 3), include.lowest = TRUE), ifelse(age < 40, "young", "old")
  )
  for (band in bands) {
    fit <- mse_loglinear(as.formula(bquote(~ (A + B + C) * .(band))), people, lists)
    expected <- by_column(eval(band, people))
    expect_same_fit(fit, expected)
    expect_equal(predict(fit, people[1:3, ]), predict(expected)[1:3])
    groups <- population_size(fit, by = as.formula(call("~", band)))
    expect_equal(groups[-1], population_size(expected, by = ~band)[-1])
  }
  expect_equal(population_size(fit, by = ~age), setNames(groups, c("age", names(groups)[-1])))
  expect_error(population_size(fit, ~ I(age > 3)), "ifelse", class = "unlisted_bad_argument")
  expect_error(predict(fit, people[lists]), "age", class = "unlisted_error")
})

test_that("bands take missing ages, and point out ages outside their breaks", {
  some <- transform(people, age = replace(age, 1:50, NA))
  fit <- mse_loglinear(~ (A + B + C) * I(age >= 18), some, lists)
  expect_same_fit(fit, by_column(some$age >= 18, some))
  expect_true("A:I(age >= 18)TRUE" %in% names(coef(fit)))
  expect_warning(
    mse_loglinear(~ A + B + C + cut(age, c(0, 17, 90)), people, lists), "as for 0 in row",
    class = "unlisted_ambiguous"
  )
})

test_that("a band's median is that of the people, even among few values", {
  few <- transform(people, age = pmin(age %/% 10, 4))
  fit <- mse_loglinear(~ (A + B + C) * I(age >= median(age)), few, lists)
  expect_same_fit(fit, by_column(few$age >= median(few$age), few))
})

test_that("bands last through update() and a search", {
  fit <- local({
    breaks <- c(-1, 17, 90)
    mse_loglinear(~ A + B + C + cut(age, breaks), people, lists)
  })
  band <- cut(people$age, c(-1, 17, 90))
  expected <- mse_loglinear(~ A * B + C + band, cbind(people, band), lists)
  expect_same_fit(update(fit, ~ . + A:B), expected)
  expect_same_fit(update(fit, ~ . - cut(age, breaks)), mse_loglinear(~ A + B + C, people, lists))
  given <- do.call(mse_loglinear, list(formula(fit), people, lists))
  expect_same_fit(update(given, ~ . + A:B), expected)
  best <- best_model(mse_search(~ (A + B + C) * cut(age, c(-1, 17, 90)), people, lists))
  expect_same_fit(best, best_model(mse_search(~ (A + B + C) * band, cbind(people, band), lists)))
  expect_same_fit(update(best), best)
})

test_that("two bands of one number share their cells", {
  data <- transform(people, band = cut(age, c(-1, 17, 60, 90)), C = C * (age <= 60))
  data <- subset(data, A + B + C > 0)
  fit <- mse_loglinear(~ A * cut(age, c(-1, 17, 60, 90)) + B + C, data, lists,
    impossible = ~ C == 1 & age > 60
  )
  expect_same_fit(fit, mse_loglinear(~ A * band + B + C, data, lists,
    impossible = ~ C == 1 & band == "(60,90]"
  ))
  data <- transform(people, band = cut(age, c(-1, 17, 60, 90)))
  fit <- mse_loglinear(~ A * I(age > 17) + B * I(age > 60) + C, data, lists)
  expect_same_fit(fit, mse_loglinear(
    ~ A + B + C + band + I(A * (band != "(-1,17]")) + I(B * (band == "(60,90]")), data, lists
  ))
})

test_that("what stays continuous is refused", {
  for (formula in c(~ . + I(age > 9), ~ A + B + C + log(age + 1), ~ A + B + C + poly(age, 2))) {
    expect_error(mse_loglinear(formula, people, lists), "mse_logit", class = "unlisted_continuous")
  }
})
