census_lists <- c("census", "survey", "admin")
sources <- c("clinic", "hospital", "drugs", "strips")
few_starts <- mse_control(starts = 4)
size_of <- function(fit, ...) {
  unlist(population_size(fit, ...)[c("estimate", "se", "lower", "upper")])
}

test_that("the penalised estimate and its covariance are those of a plain calculation", {
  skip_if_not_installed("numDeriv")
  people <- logit_people(150)
  people$x <- (people$x - mean(people$x)) / sqrt(mean((people$x - mean(people$x))^2))
  fit <- quiet_logit(~ A * B + C + D + A:x, people, abcd, 2,
    zero_last_class = TRUE, control = few_starts, prior = mse_prior(coefficients = 0.8)
  )
  sd <- ifelse(startsWith(names(coef(fit)), "membership"), 1.5, 0.8)
  precision <- solve(diag(sd^2) + tcrossprod(sd * names(coef(fit)) %in% paste0("class1:", abcd)))
  loglik <- function(b) sum(reference_loglik(fit, people, setNames(b, names(coef(fit)))))
  expect_equal(as.numeric(logLik(fit)), loglik(coef(fit)))
  expect_equal(fit$penalty, sum(coef(fit) * precision %*% coef(fit)) / 2)
  slopes <- numDeriv::genD(loglik, coef(fit), method.args = list(r = 2, d = 0.01))$D
  expect_equal(slopes[seq_along(sd)], drop(precision %*% coef(fit)), tolerance = 1e-5)
  information <- diag(0, length(sd))
  information[upper.tri(information, TRUE)] <- -slopes[-seq_along(sd)]
  information <- information + t(information) - diag(diag(information))
  expect_equal(unname(vcov(fit)), solve(information + precision), tolerance = 1e-4)
  expect_equal(attr(logLik(fit), "df"), sum(vcov(fit) * information), tolerance = 1e-4)
  expect_equal(AIC(fit), -2 * loglik(coef(fit)) + 2 * attr(logLik(fit), "df"))
})

test_that("a wide prior changes nothing, and a narrow one gives independence", {
  model <- count ~ census * survey + survey * admin + stratum
  for (fitter in list(mse_loglinear, mse_logit)) {
    fit <- function(...) fitter(model, st_louis, census_lists, ...)
    expect_equal(size_of(fit(prior = mse_prior(coefficients = Inf))), size_of(fit()))
    expect_equal(AIC(fit(prior = mse_prior(coefficients = 1e4))), AIC(fit()), tolerance = 1e-8)
    apart <- fitter(count ~ census + survey + admin + stratum, st_louis, census_lists)
    narrow <- fit(prior = mse_prior(coefficients = 1e-4))
    expect_equal(size_of(narrow), size_of(apart), tolerance = 1e-5)
    expect_equal(df.residual(narrow), df.residual(apart), tolerance = 1e-5)
  }
})

test_that("log-linear and logit fits of one model agree, by either method", {
  withr::local_seed(1)
  table <- mse_loglinear(count ~ X * (clinic + hospital + drugs + strips) + clinic:drugs,
    diabetes, sources, c(X = 3),
    control = few_starts, prior = mse_prior()
  )
  logit <- mse_logit(count ~ clinic * drugs + hospital + strips, diabetes, sources, 3,
    shared = ~ clinic:drugs, control = few_starts, prior = mse_prior()
  )
  expect_equal(table$penalty, logit$penalty, tolerance = 1e-6)
  expect_equal(size_of(table), size_of(logit), tolerance = 1e-5)
  expect_equal(class_shares(table)$share, class_shares(logit)$share, tolerance = 1e-5)
  for (fit in list(table, logit)) {
    by_em <- update(fit, control = mse_control("em", 4))
    expect_equal(size_of(by_em), size_of(fit), tolerance = 1e-5)
  }
})

test_that("units, codings and the order of levels do not change a penalised fit", {
  people <- logit_people(300)
  other <- transform(people,
    age = 1e3 * age + 5e4, sex = 1 + 4 * (sex == "f"), region = ordered(region, rev(levels(region)))
  )
  model <- ~ A * (age + I(age^2)) + B * sex * region + C * D * age + I(A + B + C + D):x
  fits <- lapply(list(people, other), mse_logit, formula = model, lists = abcd, prior = mse_prior())
  expect_equal(size_of(fits[[1]]), size_of(fits[[2]]), tolerance = 1e-6)

  model <- count ~ census * survey * stratum + admin * stratum
  fit <- function(data, ...) mse_loglinear(model, data, census_lists, prior = mse_prior(), ...)
  turned <- transform(st_louis, stratum = factor(stratum, rev(unique(stratum))))
  expect_equal(size_of(fit(turned)), size_of(fit(st_louis)))
  sums <- fit(st_louis, contrasts = list(stratum = "contr.sum", census = "contr.sum"))
  expect_equal(size_of(sums), size_of(fit(st_louis)))
  logit <- mse_logit(model, st_louis, census_lists, prior = mse_prior())
  expect_equal(size_of(logit), size_of(sums), tolerance = 1e-6)
})

test_that("tied effects count as one", {
  model <- count ~ census + survey + admin + I(census * survey + census * admin + survey * admin)
  for (fitter in list(mse_loglinear, mse_logit)) {
    fit <- fitter(model, st_louis, census_lists, prior = mse_prior(coefficients = 0.5))
    expect_equal(fit$penalty, (utils::tail(coef(fit), 1)[[1]] / 0.5)^2 / 2)
  }
})

test_that("profiles and bootstraps carry what only the prior fixes", {
  # Nobody is on both A and B, and the size turns on their interaction with C.
  data <- expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ]
  data$n <- c(400, 300, 0, 500, 60, 50, 0)
  tight <- mse_prior(coefficients = 0.2)
  fit <- mse_loglinear(n ~ (A + B + C)^2, data, c("A", "B", "C"), prior = tight)
  wald <- size_of(fit)
  expect_equal(size_of(fit, interval = "profile")[3:4], wald[3:4], tolerance = 0.02)
  expect_equal(confint(fit, "A:C", method = "profile"), confint(fit, "A:C"), tolerance = 0.02)
  boot <- withr::with_seed(1, bootstrap(fit, 1000, "parametric"))
  expect_equal(sqrt(diag(vcov(boot))), sqrt(diag(vcov(fit))), tolerance = 0.1)
  expect_equal(size_of(boot)[["se"]], wald[["se"]], tolerance = 0.1)
  expect_equal(sensitivity(fit, "overcoverage", 0)$estimate, rep(wald[["estimate"]], 3))
  expect_false(anyNA(sensitivity(fit, "lists")$estimate[1]))
})

test_that("a prior does not make a size out of lists that never overlap", {
  apart <- data.frame(A = c(1, 0), B = c(0, 1), n = c(30, 20))
  for (fitter in list(mse_loglinear, mse_logit)) {
    expect_warning(
      fitter(n ~ A + B, apart, c("A", "B"), prior = mse_prior()),
      class = "unlisted_not_estimable"
    )
  }
})

test_that("an unstable mixture points to the prior, and a penalised fit says what it is", {
  withr::local_seed(1)
  fit <- function(...) {
    mse_loglinear(count ~ X * (census + survey + admin + stratum), st_louis, census_lists, c(X = 2),
      control = few_starts, ...
    )
  }
  expect_warning(plain <- fit(), "mse_prior", class = "unlisted_boundary")
  expect_match(diagnose(plain)$notes, "mse_prior", all = FALSE)
  steady <- fit(prior = mse_prior())
  expect_identical(diagnose(steady)$status, "ok")
  expect_output(print(steady), "SD 1 on coefficients, SD 1.5 on class shares")
  expect_output(print(summary(steady)), "effective parameters")
  expect_true(all(is.na(anova(steady, update(steady, prior = mse_prior(shares = 1)))$`Pr(>Chi)`)))
  expect_error(fit(prior = list(coefficients = 1)), "mse_prior", class = "unlisted_bad_argument")
  expect_warning(fit(prior = mse_prior(dependence = 0)), class = "unlisted_unused_argument")
})
