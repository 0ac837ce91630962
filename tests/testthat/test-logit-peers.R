test_that("one class with categorical covariates equals the log-linear model", {
  data <- paper_diabetes()
  formulas <- list(
    count ~ (S1 * S3 + S2 + S4) * treatment,
    count ~ (S1 + S2 + S3 + S4)^2 + treatment * S1,
    count ~ S1 + S2 + S3 + S4 + I((S1 + S2 + S3 + S4)^2) + treatment + offset(log(2) * S1 * S2)
  )
  for (formula in formulas) {
    logit <- mse_logit(formula, data, paper_lists)
    table <- mse_loglinear(formula, data, paper_lists)
    for (by in list(NULL, ~treatment)) {
      expect_equal(population_size(logit, by), population_size(table, by), tolerance = 1e-6)
    }
    terms <- names(coef(logit))
    expect_equal(coef(logit), coef(table)[terms], tolerance = 1e-6)
    expect_equal(vcov(logit), vcov(table)[terms, terms], tolerance = 1e-6)
    expect_equal(deviance(logit), deviance(table), tolerance = 1e-6)
    expect_equal(df.residual(logit), df.residual(table))
    expect_equal(fitted(logit), fitted(table), tolerance = 1e-6)
    expect_equal(residuals(logit), residuals(table), tolerance = 1e-5)
  }
})

test_that("a covariate on membership equals the log-linear latent class model", {
  data <- paper_diabetes()
  logit <- quiet_logit(count ~ S1 * S3 + S2 + S4, data, paper_lists, 2, ~treatment, ~ S1:S3)
  table <- withr::with_seed(1, mse_loglinear(
    count ~ U * (treatment + S1 + S2 + S3 + S4) + S1:S3, data, paper_lists, c(U = 2)
  ))
  sizes <- population_size(logit, ~treatment)
  expect_near(sizes$estimate, c(268.32, 1974.32, 352.73), 0.005)
  expect_equal(sizes, population_size(table, ~treatment), tolerance = 1e-6)
  expect_near(deviance(logit), 207.317, 0.0005)
  expect_equal(
    population_size(logit, ~class)$estimate, population_size(table, ~U)$estimate, tolerance = 1e-6
  )
  expect_equal(class_shares(logit)[-1], class_shares(table)[-1], tolerance = 1e-5)
  on_lists <- class_profiles(table)
  on_lists <- on_lists[on_lists$variable %in% paper_lists, -1]
  expect_equal(class_profiles(logit)[-1], on_lists, tolerance = 1e-5, ignore_attr = TRUE)
  expect_equal(posterior(logit), posterior(table), tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("Huggins models equal VGAM's", {
  skip_if_not_installed("VGAM")
  people <- logit_people(1500)
  check <- function(formula, covariates, parallel) {
    fit <- mse_logit(formula, people, abcd)
    peer <- VGAM::vglm(
      update(covariates, cbind(A, B, C, D) ~ .), VGAM::posbernoulli.t(parallel.t = parallel),
      data = people, epsilon = 1e-12
    )
    size <- population_size(fit)
    expect_equal(size$estimate, peer@extra$N.hat, tolerance = 1e-7)
    expect_equal(size$se, peer@extra$SE.N.hat, tolerance = 1e-4, ignore_attr = TRUE)
    expect_equal(as.numeric(logLik(fit)), VGAM::logLik.vlm(peer), tolerance = 1e-10)
  }
  check(~ A + B + C + D + I(A + B + C + D):(x + age), ~ x + age, FALSE ~ 1)
  check(~ (A + B + C + D) * (x + sex), ~ x + sex, FALSE)
  check(~ A + B + C + D + I(A + B + C + D):poly(x, 2), ~ poly(x, 2), TRUE)
})

test_that("sparse tables get the log-linear model's verdicts", {
  sparse <- data.frame(
    A = c(1, 0, 0, 1), B = c(0, 1, 0, 1), C = c(0, 0, 1, 0), n = c(40, 30, 20, 6)
  )
  fit <- function(formula) quiet_logit(formula, sparse, c("A", "B", "C"))
  expect_equal(diagnose(fit(n ~ A * B + C))$status, "infinite")
  expect_false(diagnose(fit(n ~ (A + B + C)^2))$estimable)
  edge <- fit(n ~ A * C + B * C)
  expect_near(population_size(edge)$estimate, 296, 1e-4)
  expect_equal(unname(coef(edge)[c("A:C", "C:B")]), c(-Inf, -Inf))

  # The optimiser leaves the missed count at 0 here, but any other fits as well.
  sparse <- data.frame(A = c(1, 0, 1, 0), B = c(0, 1, 0, 1), C = c(0, 0, 1, 1), n = c(23, 2, 4, 1))
  expect_identical(diagnose(fit(n ~ (A + B + C)^2))$status, "undetermined")
})

test_that("random sparse tables get the log-linear model's verdicts", {
  set.seed(1)
  lists <- paste0("L", 1:3)
  statuses <- replicate(150, {
    data <- random_table(3, list(g = c("u", "v")))
    data$count <- data$count * (rowSums(data[lists]) == 1 | runif(nrow(data)) < 0.4)
    pairs <- utils::combn(lists, 2, paste, collapse = ":")[runif(3) < 0.6]
    formula <- reformulate(c("(L1 + L2 + L3) * g", pairs), "count")
    vapply(c(mse_loglinear, mse_logit), function(model) {
      diagnose(suppressWarnings(model(formula, data, lists), classes = "unlisted_warning"))$status
    }, "")
  })
  expect_identical(statuses[2, ], statuses[1, ])
  expect_setequal(statuses, c("ok", "boundary", "infinite", "undetermined"))
})
