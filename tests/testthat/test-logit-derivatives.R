# Models with every kind of term, at points away from any optimum.
rough_fits <- function() {
  people <- logit_people(400, gap = 2)
  short <- mse_control(starts = 1, max_iterations = 1)
  fit <- function(...) {
    fit <- quiet_logit(data = people, lists = abcd, control = short, ...)
    fit$theta <- withr::with_seed(2, rnorm(length(fit$theta), sd = 0.4))
    fit$coefficients[] <- fit$transform %*% fit$theta
    fit
  }
  list(
    fit(~ (A + B + C + D + A:C) * x + B:sex + offset(0.3 * B * D + A * log(age) / 9)),
    fit(~ A * B * C + D + I(A + D):x, classes = 3, membership = ~ x + sex, shared = ~ A:B + A:B:C),
    fit(~ (A + B + C + D) * sex + A:D, classes = 2, membership = ~region, zero_last_class = TRUE),
    fit(~ A * age + B + C * D, classes = 3, shared = ~ A + C:D, zero_last_class = TRUE)
  )
}

test_that("the log-likelihood equals a sum over all histories", {
  people <- logit_people(400, gap = 2)
  for (fit in rough_fits()) {
    expect_equal(core_evaluate(fit$problem, fit$theta)$loglik, sum(reference_loglik(fit, people)))
  }
})

test_that("the score and both informations match numerical derivatives", {
  skip_if_not_installed("numDeriv")
  for (fit in rough_fits()) {
    at <- function(theta) core_evaluate(fit$problem, theta)
    found <- at(fit$theta)
    expect_equal(found$score, numDeriv::grad(function(t) at(t)$loglik, fit$theta), tolerance = 1e-7)
    curvature <- numDeriv::jacobian(function(t) at(t)$score, fit$theta)
    expect_equal(found$information, -curvature, tolerance = 1e-7)

    problem <- fit$problem
    scores <- numDeriv::jacobian(function(theta) {
      state <- logit_state(replace(fit, "theta", list(theta)))
      rows <- problem$profile[problem$cell]
      row_log_sums(log_joint(fit, state, rows, problem$history)) - log(state$inclusion[rows])
    }, fit$theta, method.args = list(r = 2))
    expect_equal(
      core_logit_empirical_information(problem, fit$theta, 1),
      crossprod(scores, problem$counts * scores),
      tolerance = 1e-6
    )
  }
})

test_that("the derivatives of sizes match numerical ones", {
  skip_if_not_installed("numDeriv")
  for (fit in rough_fits()) {
    by <- if (length(fit$classes) > 0) ~ I(class == 2 | sex == "f") else ~sex
    groups <- size_groups(fit, by)
    sizes <- function(theta) core_sizes(replace(fit, "theta", list(theta)), groups, 1)
    slopes <- numDeriv::jacobian(function(t) with(sizes(t), observed + missed), fit$theta)
    expect_equal(sizes(fit$theta)$gradient, t(slopes), tolerance = 1e-7)
    for (whole in c(FALSE, TRUE)) {
      at <- function(theta) core_logit_log_size(fit$problem, theta, groups, 1, whole)
      found <- at(fit$theta)
      expect_equal(exp(found$value), with(sizes(fit$theta), missed + whole * observed)[1])
      expect_equal(
        found$gradient, numDeriv::grad(function(t) at(t)$value, fit$theta), tolerance = 1e-6
      )
      curvature <- numDeriv::jacobian(function(t) at(t)$gradient, fit$theta)
      expect_equal(found$hessian, curvature, tolerance = 1e-6)
    }
  }
})

test_that("the kernels match R's functions in both versions", {
  before <- core_force_portable_kernels(FALSE)
  withr::defer(core_force_portable_kernels(before))
  x <- c(seq(-707, 709, length.out = 2001), 10^seq(-300, 2, length.out = 500), 1 + (-4:4) * 1e-9)
  special <- c(-Inf, -1e300, -800, -1, 0, 5e-324, 800, 1e300, Inf, NaN)
  plain <- function(x) suppressWarnings(cbind(exp(x), log(x), log1p(x)))
  fit <- rough_fits()[[2]]
  evaluations <- lapply(c(FALSE, TRUE), function(portable) {
    core_force_portable_kernels(portable)
    expect_lt(max(abs(core_logit_kernels(x) / plain(x) - 1), na.rm = TRUE), 1e-15)
    expect_identical(is.finite(core_logit_kernels(x)), is.finite(plain(x)))
    expect_equal(core_logit_kernels(special), plain(special))
    core_evaluate(fit$problem, fit$theta)
  })
  expect_equal(evaluations[[1]], evaluations[[2]], tolerance = 1e-12)
})

test_that("the normaliser survives huge and tiny natural parameters", {
  natural <- rbind(c(900, 900, -50, 900), c(-60, -61, -62, 0))
  found <- core_history_moments(3, c(1, 2, 4, 3), natural)
  expect_equal(found$log_normaliser[1], 2700)
  expect_equal(found$log_normaliser[2] / sum(exp(-60:-62)), 1)
  expect_equal(found$means[1, ], c(1, 1, 0, 1))
  expect_equal(log(found$means[2, ]), c(-60, -61, -62, -121))
})

test_that("one group of ten lists matches a dense table", {
  pairs <- combn(10, 2)
  on <- as.matrix(expand.grid(rep(list(0:1), 10)))
  z <- unname(cbind(on, on[, pairs[1, ]] * on[, pairs[2, ]]))
  natural <- withr::with_seed(1, matrix(rnorm(11 * 55), 11))
  weights <- exp(natural %*% t(z))
  found <- core_history_moments(10, c(2^(0:9), colSums(2^(pairs - 1))), natural)
  expect_equal(found$log_normaliser, log(rowSums(weights)))
  expect_equal(found$means, weights %*% z / rowSums(weights))
})
