people <- logit_people(800)

test_that("covariates' units do not affect a fit", {
  people$dollars <- 5e4 + 2e4 * people$x
  people$year <- 1930 + people$age
  formula <- ~ (A + B + C + D) * x + B:age + B:I(age^2)
  plain <- mse_logit(formula, people, abcd)
  raw <- mse_logit(~ (A + B + C + D) * dollars + B:year + B:I(year^2), people, abcd)
  expect_equal(population_size(raw), population_size(plain), tolerance = 1e-7)
  expect_equal(raw$iterations, plain$iterations)
  expect_equal(coef(raw)[["A:dollars"]] * 2e4, coef(plain)[["A:x"]])
  expect_equal(vcov(raw)["A:dollars", "A:dollars"] * 4e8, vcov(plain)["A:x", "A:x"])
  tiny <- mse_logit(formula, transform(people, x = x * 1e-100), abcd)
  expect_equal(logLik(tiny), logLik(plain))
})

test_that("every kind of term means what it does in model.matrix()", {
  people$grade <- ordered(people$region)
  people$`two words` <- people$age > 40
  k <- 3
  formulas <- list(
    ~ A + B + C + D + A:poly(age, 2) + B:splines::ns(x, k) + C:grade + D:`two words`,
    ~ (A + B + C + D):region + A:sex:x,
    ~ A + B + C + D + I(A * x + B * age / k - C * (sex == "f")) + I(pmax(A, B)) + I((A + C + D)^2)
  )
  for (formula in formulas) {
    fit <- mse_logit(formula, people, abcd)
    expect_true(all(names(coef(fit)) %in% colnames(model.matrix(formula, people))))
    expect_equal(as.numeric(logLik(fit)), sum(reference_loglik(fit, people)))
    # Knots, levels and contrasts come from the fitted data, not from the new.
    expect_equal(predict(fit, droplevels(people[c(7, 2), ])), predict(fit)[c(7, 2)])
  }
})

test_that("a covariate design is the model matrix in other parameters", {
  for (formula in list(~1, ~ region * age, ~ 0 + sex + poly(x, 2))) {
    design <- covariate_design(formula, people, "membership")
    plain <- model.matrix(formula, people)
    expect_equal(design$names, colnames(plain))
    expect_equal(covariate_matrix(design, people), plain %*% design$transform, ignore_attr = TRUE)
  }
})

test_that("forty lists with a few interactions need no table of histories", {
  withr::local_seed(1)
  lists <- paste0("S", 1:40)
  x <- rnorm(3000)
  on <- matrix(rbinom(3000 * 40, 1, plogis(-3.5 + x / 2)), 3000, dimnames = list(NULL, lists))
  seen <- data.frame(on, x)[rowSums(on) > 0, ]
  slope <- paste0("I(", paste(lists, collapse = " + "), "):x")
  fit <- mse_logit(reformulate(c(lists, slope, "S1:S2", "S2:S40")), seen, lists)
  size <- population_size(fit)
  expect_near(size$estimate, 3000, 3 * size$se)
  expect_near(coef(fit)[[43]], 0.5, 3 * sqrt(vcov(fit)[43, 43]))
  expect_equal(sum(1 / predict(fit)), size$estimate)
  expect_gt(sum(simulate(fit)$S40), 0)
  expect_error(predict(fit, type = "history"), class = "unlisted_too_large")
  chain <- paste0(lists[1:20], ":", lists[2:21])
  expect_error(
    mse_logit(reformulate(c(lists, chain)), seen, lists), "21 lists", class = "unlisted_too_large"
  )
})

test_that("a saved fit keeps what its formulas use, and nothing else", {
  fit <- local({
    clutter <- runif(1e6)
    centre <- 50
    squash <- local(function(x) tanh(x / 20), baseenv())
    mse_logit(~ A + B + C + D + A:squash(age - centre), people, abcd)
  })
  saved <- serialize(fit, NULL)
  expect_lt(length(saved), 2e6)
  expect_equal(predict(unserialize(saved), people), predict(fit))
})
