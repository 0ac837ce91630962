people <- logit_people(2000)
fit <- mse_logit(~ (A + B + C + D) * x + A:sex, people, abcd)
classes <- quiet_logit(~ I(A + B + C + D), logit_people(2000, gap = 2.5), abcd, 2, ~x)

# The standard deviation of 400 replicates has a relative error of 3.5%.
expect_same_error <- function(found, expected) {
  expect_near(found / expected, rep(1, length(expected)), 0.15)
}

test_that("the Wald variance is the paper's", {
  skip_if_not_installed("numDeriv")
  few <- people[1:150, ]
  small <- mse_logit(~ A + B + C + D + A:x, few, abcd)
  named <- function(b) setNames(b, names(coef(small)))
  inclusion <- function(b) 1 - reference_joint(small, few, named(b))[[1]][, 1]
  slopes <- numDeriv::grad(
    function(b) sum(1 / inclusion(b)), coef(small), method.args = list(r = 2)
  )
  scores <- numDeriv::jacobian(
    function(b) reference_loglik(small, few, named(b)), coef(small), method.args = list(r = 2)
  )
  p <- inclusion(coef(small))
  variance <- drop(slopes %*% solve(crossprod(scores), slopes)) + sum((1 - p) / p^2)
  expect_equal(population_size(small, information = "empirical")$se^2, variance, tolerance = 1e-6)
})

test_that("bootstraps of the whole population agree with the Wald errors", {
  withr::local_seed(1)
  for (type in c("hybrid", "parametric")) {
    boot <- bootstrap(fit, 400, type)
    for (by in list(NULL, ~sex, ~region, ~ I(x > 1))) {
      expect_same_error(population_size(boot, by)$se, population_size(fit, by)$se)
    }
    expect_same_error(sqrt(diag(vcov(boot))), sqrt(diag(vcov(fit))))
  }
  boot <- bootstrap(fit, 400, "nonparametric")
  expect_same_error(sqrt(diag(vcov(boot))), sqrt(diag(vcov(fit))))
  expect_lt(population_size(boot)$se, population_size(fit)$se)
})

test_that("a bootstrap keeps classes apart, and its result whatever the threads", {
  boot <- withr::with_seed(1, bootstrap(classes, 400, "parametric"))
  # These data do not follow the model, so their information is not that of its resamples. The
  # counts that the model expects have that information.
  rows <- merge(expand.grid(A = 0:1, B = 0:1, C = 0:1, D = 0:1)[-1, ], augment(classes)["x"])
  rows$n <- predict(classes, rows, "response") / predict(classes, rows)
  expected <- withr::with_seed(1, mse_logit(
    n ~ I(A + B + C + D), rows, abcd, 2, ~x,
    control = mse_control(starts = 3)
  ))
  expect_equal(coef(expected), coef(classes), tolerance = 1e-5)
  expect_same_error(sqrt(diag(vcov(boot))), sqrt(diag(vcov(expected))))
  expect_same_error(population_size(boot)$se, population_size(expected)$se)
  sizes <- population_size(boot, ~class)
  expect_true(all(sizes$lower < sizes$estimate & sizes$estimate < sizes$upper))
  draw <- function(threads) withr::with_seed(2, bootstrap(classes, 10, threads = threads))$theta
  expect_identical(draw(2), draw(1))
})

test_that("without covariates the profile is the log-linear model's", {
  formula <- count ~ S1 * S3 + S2 + S4
  expect_equal(
    population_size(mse_logit(formula, paper_diabetes(), paper_lists), interval = "profile"),
    population_size(mse_loglinear(formula, paper_diabetes(), paper_lists), interval = "profile"),
    tolerance = 1e-5
  )
})

test_that("profile intervals are near the Wald intervals in large samples", {
  cases <- list(list(fit, NULL), list(fit, ~region), list(classes, NULL), list(classes, ~class))
  for (case in cases) {
    wald <- population_size(case[[1]], case[[2]])
    profile <- population_size(case[[1]], case[[2]], "profile")
    expect_near(profile$lower, wald$lower, 0.35 * wald$se)
    expect_near(profile$upper, wald$upper, 0.35 * wald$se)
  }
})

test_that("a coefficient's profile ends where fixing it costs the quantile", {
  end <- confint(fit, "A:x", method = "profile")[2]
  fixed <- mse_logit(~ A + (B + C + D) * x + A:sex + offset(end * A * x), people, abcd)
  expect_near(2 * (logLik(fit) - logLik(fixed)), qchisq(0.95, 1), 1e-3)
})

test_that("simulate() draws histories as often as the fit expects", {
  data <- paper_diabetes()
  mixture <- quiet_logit(count ~ S1 * S3 + S2 + S4, data, paper_lists, 2, ~treatment, ~ S1:S3)
  drawn <- simulate(mixture, 500, seed = 1)
  expect_identical(simulate(mixture, 500, seed = 1), drawn)
  data$expected <- fitted(mixture)
  both <- merge(data, drawn)
  expect_equal(nrow(both), nrow(drawn))
  expect_near(rowMeans(both[paste0("sim_", 1:500)]), both$expected, 4 * sqrt(both$expected / 500))
  expect_equal(nobs(mse_logit(sim_1 ~ S1 + S2 + S3 + S4, drawn, paper_lists)), sum(drawn$sim_1))
})

test_that("a profile stays on the highest branch of a mixture's likelihood", {
  skip_on_cran()
  # Class 1 has a second, lower branch here, which crosses the quantile at 3,169.
  set.seed(1)
  n <- 4000
  people <- data.frame(
    age = runif(n, 18, 90), income = rlnorm(n, 10.5, 0.7), sex = sample(c("f", "m"), n, TRUE)
  )
  logit <- -1.8 + people$age / 70 + 1.8 * (runif(n) < 0.3)
  lists <- paste0("S", 1:4)
  for (list in lists) people[[list]] <- rbinom(n, 1, plogis(logit))
  fit <- mse_logit(~ (S1 + S2 + S3 + S4 + S1:S3) * age + S2:sex + S4:income,
    people[rowSums(people[lists]) > 0, ], lists,
    classes = 2, control = mse_control(starts = 5)
  )
  expect_near(population_size(fit, ~class, "profile")$upper[1], 3244, 1)
  # A slope for each dollar must not be shown as 0.
  expect_output(print(summary(fit)), "class1:S4:income +-[1-9][.][0-9]{2}e-07")
})
