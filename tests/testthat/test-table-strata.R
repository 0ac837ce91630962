lists <- c("A", "B", "C")
people <- withr::with_seed(1, {
  on <- matrix(rbinom(1800, 1, 0.4), 600, dimnames = list(NULL, lists))
  data.frame(on, age = round(rexp(600, 1 / 20)), sex = c("f", "m"))[rowSums(on) > 0, ]
})
mt <- function(formula, data = people, by = NULL) {
  population_size(mse_classic(formula, data, lists), by, model = "Mt")
}

test_that("strata learn from all people, and `by` names them as the formula does", {
  sizes <- mt(~ I(age > median(age)), by = ~ I(age > median(age)))
  expect_equal(sizes$observed, as.vector(table(people$age > median(people$age))))
  breaks <- c(-1, 17, 200)
  banded <- transform(people, band = cut(age, breaks))
  expect_equal(mt(~ cut(age, breaks), by = ~ cut(age, breaks))$se, mt(~band, banded, ~band)$se)
  expect_equal(mt(~., people[-4]), mt(~sex))
  expect_error(mt(~ A + sex), "~ 1", class = "unlisted_bad_formula")
})

test_that("a `by` that would learn from distinct values says so", {
  fit <- mse_logit(~ A + B + C + A:age, people, lists)
  expect_warning(population_size(fit, ~ I(age > median(age))), class = "unlisted_distinct_rows")
  expect_silent(population_size(fit, ~ cut(age, 3) + I(age > 17)))
})

test_that("no model compares numbers as text, or loses people outside the breaks", {
  typed <- transform(people, age = replace(age, 3, "old"))
  few <- transform(people, age = ifelse(age > 17, "20", "8"))
  for (model in c(mse_classic, mse_dirichlet, mse_bayes)) {
    expect_error(model(~age, typed, lists), "row 3", class = "unlisted_ambiguous")
    expect_error(model(~ I(age > 9), few, lists), "as.numeric", class = "unlisted_ambiguous")
  }
  for (model in c(mse_loglinear, mse_logit)) {
    expect_error(model(~ A * I(age > 9) + B + C, few, lists), "text", class = "unlisted_ambiguous")
  }
  expect_error(mse_strata(typed, ~ I(age > 17), identity), "row 3", class = "unlisted_ambiguous")
  expect_error(mt(~ cut(age, c(0, 17, 200))), "widen", class = "unlisted_bad_data")
  expect_error(mse_logit(~ A * cut(age, c(0, 17, 200)) + B + C, people, lists), "widen")
})
