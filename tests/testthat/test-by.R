people <- withr::with_seed(1, {
  people <- data.frame(age = sample(18:80, 1500, TRUE), year = sample(2001:2003, 1500, TRUE))
  for (list in c("A", "B", "C")) people[[list]] <- rbinom(1500, 1, 0.5)
  subset(people, A + B + C > 0)
})
abc <- c("A", "B", "C")

# Every kind of result, with one covariate written as `term`.
fits_with <- function(term) {
  withr::local_seed(1)
  alone <- reformulate(term)
  crossed <- reformulate(paste("(A + B + C) *", term))
  list(
    mse_loglinear(crossed, people, abc), mse_bayes(alone, people, abc),
    mse_dirichlet(alone, people, abc, max_classes = 1), mse_classic(alone, people, abc, "Mt"),
    mse_strata(people, alone, function(rows) mse_classic(~1, rows, abc, "Mt")),
    logit = mse_logit(crossed, people, abc)
  )
}

test_that("a band answers to its code and to its column's name in every model", {
  seen <- as.vector(table(cut(people$age, 3)))
  fits <- fits_with("cut(age, 3)")
  for (fit in fits) expect_equal(population_size(fit, ~ cut(age, 3))$observed, seen)
  # A logit fit keeps the ages themselves.
  for (fit in fits[names(fits) != "logit"]) {
    expect_equal(as.list(population_size(fit, ~age)[c("age", "observed")]), list(
      age = sort(unique(cut(people$age, 3))), observed = seen
    ))
    expect_error(population_size(fit, ~ I(age > 30)), "groups", class = "unlisted_bad_argument")
  }
})

test_that("an expression sees the numbers behind factor() in every model", {
  for (fit in fits_with("factor(year)")) {
    for (by in c(~year, ~ factor(year))) {
      expect_equal(population_size(fit, by)$observed, as.vector(table(people$year)))
    }
    late <- population_size(fit, ~ I(year > 2001))
    expect_equal(late$observed, as.vector(table(people$year > 2001)))
  }
})
