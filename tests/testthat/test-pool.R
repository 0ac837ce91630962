two <- c("A", "B")
tables <- lapply(c(40, 50, 65), function(both) {
  data.frame(A = c(1, 0, 1), B = c(0, 1, 1), g = gl(2, 3, 6, c("u", "v")), n = c(60, 90, both, 9:7))
})

test_that("likelihood fits pool by Rubin's rules", {
  fits <- lapply(tables, function(x) mse_loglinear(n ~ (A + B) * g, x, two))
  each <- do.call(rbind, lapply(fits, population_size))
  pooled <- mse_pool(fits)
  size <- population_size(pooled)
  expect_equal(size$estimate, mean(each$estimate))
  expect_equal(size$se^2, mean(each$se^2) + 4 / 3 * var(each$estimate))
  expect_equal(diagnose(pooled)$between, 4 / 3 * var(each$estimate) / size$se^2)
  expect_equal(sum(population_size(pooled, ~g)$estimate), size$estimate)
  expect_equal(population_size(mse_pool(fits[c(1, 1)]), ~g), population_size(fits[[1]], ~g))
  expect_equal(tidy(pooled)$estimate, each$estimate)
  expect_output(print(summary(pooled)), "Rubin")

  expect_error(mse_pool(fits[[1]]), "two or more", class = "unlisted_bad_argument")
  expect_error(mse_pool(list(fits[[1]], 3)), "fits\\[\\[2", class = "unlisted_bad_argument")
  fits[[2]] <- suppressWarnings(update(fits[[2]], data = subset(tables[[2]], A + B == 1)))
  pooled <- mse_pool(fits)
  expect_warning(size <- population_size(pooled), "1 of the 3", class = "unlisted_not_estimable")
  expect_true(is.na(size$estimate))
})

test_that("Bayesian fits pool their draws, and a group that one lacks is 0 there", {
  set.seed(1)
  tables[[2]] <- tables[[2]][4:6, ]
  fits <- lapply(tables[1:2], function(x) mse_dirichlet(n ~ g, x, two, max_classes = 1))
  pooled <- mse_pool(fits)
  expect_warning(draws <- size_draws(pooled, ~g), "Not every fit", class = "unlisted_ambiguous")
  expect_equal(mean(draws[, "u"] == 0), 0.5)
  expect_setequal(draws[, "v"], c(size_draws(fits[[1]], ~g)[, "v"], size_draws(fits[[2]])))
  expect_equal(population_size(pooled)$upper, unname(quantile(rowSums(draws), 0.975)))
})

test_that("mice's with() and pool() work", {
  skip_without("mice")
  set.seed(1)
  people <- data.frame(age = runif(400, 20, 80), sex = factor(c("f", "m")))
  people[two] <- rbinom(800, 1, 0.4)
  people <- subset(people, A + B > 0)
  people$age[1:40] <- NA
  imputed <- mice::mice(people, m = 3, maxit = 1, printFlag = FALSE)
  within <- with(imputed, mse_logit(~ (A + B) * age, lists = two))
  fits <- lapply(1:3, function(i) mse_logit(~ (A + B) * age, mice::complete(imputed, i), two))
  expect_equal(population_size(mse_pool(within), ~sex), population_size(mse_pool(fits), ~sex))

  # Recent versions of mice warn that infinite degrees of freedom assume a large sample.
  pooled <- function(...) suppressWarnings(summary(mice::pool(...)))
  table <- pooled(within)
  values <- sapply(fits, coef)
  variance <- rowMeans(sapply(fits, function(x) diag(vcov(x)))) + 4 / 3 * apply(values, 1, var)
  expect_equal(table$estimate, unname(rowMeans(values)))
  expect_equal(table$std.error^2, unname(variance))
  expect_false(anyNA(table$p.value))

  saturated <- with(imputed, mse_loglinear(~ (A + B) * sex, lists = two))
  for (each in list(within, saturated)) {
    expect_equal(pooled(each), pooled(each, dfcom = Inf))
  }
  expect_equal(glance(saturated$analyses[[1]])$df.residual, 0)

  by_sex <- function(rows) mse_loglinear(~ A + B, rows, two)
  expect_equal(
    population_size(mse_strata(imputed, ~sex, by_sex))$estimate,
    population_size(mse_pool(with(imputed, mse_loglinear(~ (A + B) * sex, lists = two))))$estimate
  )
  expect_error(mse_logit(~ A + B, lists = two), "data", class = "unlisted_bad_argument")
})

test_that("the incomplete original is no imputation", {
  skip_without("mice")
  set.seed(1)
  people <- data.frame(A = rbinom(600, 1, 0.5), B = rbinom(600, 1, 0.5), g = 1:2, sex = gl(2, 300))
  people <- subset(people, A + B > 0)
  people$sex[people$A + people$B == 1 & runif(nrow(people)) < 0.3] <- NA
  imputed <- mice::mice(people, m = 3, maxit = 1, printFlag = FALSE)
  fit <- function(rows) mse_loglinear(~ (A + B) * sex, rows, two)
  expect_without_zero <- function(code, expected) {
    expect_message(found <- code, "imputation 0", class = "unlisted_message")
    expect_equal(population_size(found), population_size(expected))
  }
  long <- mice::complete(imputed, "long", include = TRUE)
  sets <- mice::complete(imputed, "all", include = TRUE)
  strata <- mse_strata(imputed, ~g, fit)
  expect_without_zero(mse_strata(long, ~g, fit, ".imp"), strata)
  expect_without_zero(mse_strata(transform(long, m = .imp), ~g, fit, "m"), strata)
  expect_without_zero(mse_strata(sets, ~g, fit), strata)
  pool <- mse_pool(imputed, fit)
  expect_without_zero(mse_pool(sets, fit), pool)
  expect_without_zero(mse_pool(lapply(sets, fit)), pool)

  for (labels in list(sprintf("%02d", 0:3), c("Original data", 1:3), 1:4)) {
    expect_without_zero(mse_strata(transform(long, m = labels[.imp + 1]), ~g, fit, "m"), strata)
  }
  expect_without_zero(mse_strata(unname(sets), ~g, fit), strata)
  expect_without_zero(mse_pool(unname(lapply(sets, fit))), pool)
  expect_warning(mse_strata(long, ~ g + .imp, fit), "once in each", class = "unlisted_ambiguous")
  cut_short <- utils::head(long[long$.imp > 0, ], -100)
  expect_warning(mse_strata(cut_short, ~g, fit, ".imp"), "hold from", class = "unlisted_ambiguous")

  from_zero <- transform(long[long$.imp > 0, ], m = .imp - 1)
  expect_equal(population_size(mse_strata(from_zero, ~g, fit, "m")), population_size(strata))
  expect_length(mse_pool(lapply(split(from_zero, from_zero$m), fit))$fits, 3)
  expect_warning(mse_strata(from_zero, ~g, fit), "once in each", class = "unlisted_ambiguous")
  expect_error(mse_pool(people, fit), "data frames", class = "unlisted_bad_argument")
  expect_error(mse_pool(sets, "fit"), "a function", class = "unlisted_bad_argument")
})

test_that("the interval of pooled erroneous records allows for the data sets' differences", {
  cells <- expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ]
  fits <- lapply(c(1000, 2000, 3000), function(extra) {
    cells$n <- c(900, 400, 3600, 900 + extra, 8100, 3600, 32400)
    mse_loglinear(n ~ A + B + C, cells, c("A", "B", "C"), erroneous = "C")
  })
  size <- population_size(mse_pool(fits))
  expect_near(size$erroneous, 2000, 1e-3)
  expect_near(size$erroneous_upper, 2000 + qnorm(0.975) * 1000 * sqrt(4 / 3), 2)
})
