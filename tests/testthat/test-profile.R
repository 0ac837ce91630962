missed_ends <- function(size) {
  as.vector(rbind(size$lower, size$upper)) - rep(size$observed, each = 2)
}

test_that("diabetes strata and total", {
  fit <- fit_casale(model_13)
  ends <- function(...) {
    c(
      missed_ends(population_size(fit, ~C, "profile", ...)),
      missed_ends(population_size(fit, NULL, "profile", ...))
    )
  }
  multinomial <- ends()
  expect_near(multinomial, c(41.38, 150.11, 307.43, 589.64, 3.06, 32.78, 389.97, 714.31), 5e-3)
  expect_near(
    ends(form = "poisson"), c(40.70, 147.99, 306.54, 587.75, 3.03, 32.58, 389.08, 712.43), 5e-3
  )
  widening <- (ends(form = "conditional") - multinomial) * c(-1, 1)
  expect_true(all(widening > 0 & widening < 0.5))
})

test_that("Kosovo", {
  fit <- mse_loglinear(
    count ~ EXH * ABA * OSCE + EXH * HRW + OSCE * HRW, shared_data("kosovo.csv"),
    c("EXH", "ABA", "OSCE", "HRW")
  )
  expect_near(
    unlist(population_size(fit, interval = "profile")[4:6]), c(785.90, 8994.26, 12110.41), 5e-3
  )
})

test_that("two lists with one link follow the closed form, with no cap", {
  fit <- mse_loglinear(count ~ A + B, two_lists, c("A", "B"))
  loglik <- function(n) {
    lgamma(n + 1) - lgamma(n - 70) + 41 * log(41 / n) + (n - 41) * log1p(-41 / n) +
      31 * log(31 / n) + (n - 31) * log1p(-31 / n)
  }
  peak <- optimize(loglik, c(100, 5000), maximum = TRUE, tol = 1e-8)$objective
  for (level in c(0.5, 0.95, 0.9999)) {
    size <- population_size(fit, interval = "profile", level = level)
    expect_near(2 * (peak - loglik(c(size$lower, size$upper))), rep(qchisq(level, 1), 2), 1e-5)
  }
  # Rcapture's root finder stops at 308.89 and 21,060.6.
  expect_near(unlist(population_size(fit, interval = "profile")[5:6]), c(308.897, 21060.743), 1e-3)
  curve <- profile(fit)
  expect_near(curve$deviance, 2 * (peak - loglik(curve$size)), 1e-5)
  expect_equal(attr(curve, "intervals"), population_size(fit, interval = "profile"))
})

test_that("a union of separate strata is profiled as if the others were absent", {
  model <- "[CSG][SLG]"
  union <- population_size(fit_louis(model), ~ grepl("old", G), "profile")[2, -1]
  alone <- population_size(fit_louis(model, louis[grepl("old", louis$G), ]), interval = "profile")
  expect_equal(unlist(union), unlist(alone), tolerance = 1e-6)
})

test_that("a latent or partly missing group is profiled under a constraint", {
  # With no lists and nothing missed, a class's expected size has Poisson and posterior variance.
  fit <- mse_loglinear(count ~ X * (a + b + c + d), new_zealand_ethnicity, NULL, c(X = 2))
  totals <- cell_totals(fit, size_groups(fit, ~X)$index)
  se <- sqrt(colSums(totals$gradient * (fit$covariance %*% totals$gradient)))
  size <- population_size(fit, ~X, "profile")
  expect_equal(size$upper - size$lower, 2 * qnorm(0.975) * se, tolerance = 1e-4)

  size <- population_size(fit_zealand_two(), ~a, "profile")
  expect_true(all(size$lower < size$estimate - 1500 & size$upper > size$estimate + 1500))
})

test_that("an end that is never reached is infinite", {
  ends <- function(model) {
    unlist(suppressWarnings(population_size(fit_sparse(model), interval = "profile"))[5:6])
  }
  expect_identical(ends("[AB][AC][BC]"), c(lower = 96, upper = Inf))
  infinite <- ends("[AB][C]")
  expect_identical(infinite[[2]], Inf)
  filled <- merge(
    expand.grid(A = 0:1, B = 0:1, C = 0:1), rbind(sparse_lists, c(0, 0, 0, infinite[[1]] - 96)),
    all = TRUE
  )
  filled$count[is.na(filled$count)] <- 0
  expect_near(deviance(glm(count ~ A * B + C, quasipoisson, filled)), qchisq(0.95, 1), 1e-4)
})

test_that("coefficients' intervals are where the deviance has risen enough", {
  formula <- count ~ C * S + S * L + G + I(5 * C * L)
  fit <- mse_loglinear(formula, louis, c("C", "S", "L"))
  columns <- model.matrix(formula, louis)
  ends <- confint(fit, method = "profile", level = 0.9)
  for (j in seq_len(ncol(columns))) {
    rise <- vapply(ends[j, ], function(end) {
      glm.fit(
        columns[, -j], louis$count,
        offset = end * columns[, j], family = poisson()
      )$deviance - deviance(fit)
    }, numeric(1))
    expect_near(rise, rep(qchisq(0.9, 1), 2), 1e-4)
  }
  expect_equal(
    confint(fit, 2:3), confint.default(glm(formula, poisson, louis), 2:3),
    tolerance = 1e-5
  )
  expect_error(confint(fit, "Z"), "parm", class = "unlisted_bad_argument")
})

test_that("a coefficient on a boundary gets a one-sided interval", {
  fit <- without_boundary_warning(fit_sparse("[AC][BC]"))
  ends <- confint(fit, "A:C", method = "profile")
  expect_identical(ends[1], -Inf)
  fixed <- without_boundary_warning(
    mse_loglinear(count ~ A + B * C + offset(ends[2] * A * C), sparse_lists, c("A", "B", "C"))
  )
  expect_near(2 * (fit$loglik - fixed$loglik), qchisq(0.95, 1), 1e-4)
})

test_that("a better optimum is reported", {
  fit <- suppressWarnings(fit_louis("[C][S][L][G]", control = mse_control(max_iterations = 1)))
  fit$control <- mse_control()
  expect_warning(population_size(fit, interval = "profile"), class = "unlisted_better_optimum")
})

test_that("the curve of an infinite size passes through its lower end", {
  curve <- profile(suppressWarnings(fit_sparse("[AB][C]")))
  lower <- attr(curve, "intervals")$lower
  expect_equal(nrow(curve), 41)
  expect_near(approx(log(curve$size), curve$deviance, log(lower))$y, qchisq(0.95, 1), 0.05)
})
