test_that("the sparse three lists give their three verdicts", {
  expect_warning(fit <- fit_sparse("[AB][C]"), "infinity.*A:B", class = "unlisted_not_estimable")
  expect_identical(diagnose(fit)$status, "infinite")
  expect_warning(size <- population_size(fit), class = "unlisted_not_estimable")
  expect_equal(
    unlist(size), c(observed = 96, missed = NA, estimate = NA, se = NA, lower = NA, upper = NA)
  )
  expect_output(print(fit), "not estimable")
  expect_true(is.na(predict(fit, data.frame(A = 0, B = 0, C = 0))))
  expect_identical(is.na(completed_table(fit)$fitted), 1:8 == 1)

  expect_warning(fit <- fit_sparse("[AB][AC][BC]"), class = "unlisted_not_identified")
  expect_identical(
    diagnose(fit)[c("identified", "estimable")], list(identified = FALSE, estimable = FALSE)
  )

  expect_warning(fit <- fit_sparse("[AC][BC]"), "A:C", class = "unlisted_boundary")
  expect_equal(population_size(fit)$estimate, 296)
  expect_identical(unname(coef(fit)[5:6]), c(-Inf, -Inf))
  expect_identical(unname(is.na(diag(vcov(fit)))), 1:6 > 4)
})

test_that("every pattern of zeros in a saturated three-list table gets the closed form's verdict", {
  # The missed count is the product of the odd cells over the product of the even ones.
  data <- expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ]
  odd <- rowSums(data) %% 2 == 1
  for (pattern in 1:127) {
    data$count <- c(12, 9, 4, 15, 3, 5, 2) * (bitwAnd(pattern, 2^(0:6)) > 0)
    if (any(colSums(data[1:3] * data$count) == 0)) next
    missed <- prod(data$count[odd]) / prod(data$count[!odd])
    fit <- suppressWarnings(mse_loglinear(count ~ (A + B + C)^2, data, c("A", "B", "C")))
    expect_identical(fit$verdict, if (is.nan(missed)) {
      "undetermined"
    } else {
      if (missed == Inf) "infinite" else "finite"
    })
    if (is.finite(missed)) expect_near(population_size(fit)$missed, missed, 1e-6)
  }
})

test_that("a stratum without overlap loses its own size only", {
  data <- rbind(
    transform(two_lists, g = "a", count = c(40, 30, 10)),
    transform(two_lists, g = "b", count = c(5, 8, 0))
  )
  expect_warning(
    fit <- mse_loglinear(count ~ (A + B) * g, data, c("A", "B")),
    class = "unlisted_not_estimable"
  )
  expect_warning(size <- population_size(fit, ~g), class = "unlisted_not_estimable")
  expect_equal(size$estimate, c(200, NA))
})

test_that("a missed count that runs to 0 gets no false precision", {
  data <- transform(two_lists, count = c(0, 30, 10))
  expect_warning(
    fit <- mse_loglinear(count ~ A + B, data, c("A", "B")), "runs to 0",
    class = "unlisted_boundary"
  )
  expect_equal(unlist(population_size(fit)), c(
    observed = 40, missed = 0, estimate = 40, se = NA, lower = 40, upper = NA
  ))
  expect_gt(population_size(fit, interval = "profile")$upper, 41)
})

test_that("too many classes are not identified", {
  set.seed(201)
  one_stratum <- louis[louis$G == "young renters", ]
  expect_warning(
    fit <- fit_louis("[CX][SX][LX]", one_stratum, c(X = 2)),
    class = "unlisted_not_identified"
  )
  expect_false(diagnose(fit)$estimable)

  # The total does not depend on classes of the covariates alone.
  formula <- count ~ A + C + a * X + c * X
  expect_warning(
    fit <- mse_loglinear(formula, new_zealand_two, c("A", "C"), c(X = 2)),
    class = "unlisted_not_identified"
  )
  expect_identical(diagnose(fit)$status, "not identified")
  plain <- mse_loglinear(count ~ A + C + a * c, new_zealand_two, c("A", "C"))
  expect_equal(population_size(fit), population_size(plain), tolerance = 1e-7)
  expect_equal(attr(logLik(fit), "df"), attr(logLik(plain), "df"))
  expect_warning(by_class <- population_size(fit, ~X), class = "unlisted_not_estimable")
  expect_true(all(is.na(c(by_class$estimate, class_shares(fit)$share))))
})

test_that("other optima are reported", {
  set.seed(202)
  found <- diagnose(
    without_boundary_warning(fit_casale("S1:S3 + C * S1 * S4", control = mse_control(starts = 100)))
  )
  expect_gt(nrow(found$optima), 1)
  expect_identical(sum(found$optima$starts), 100L)
  expect_output(print(found), "Other optima give another size")
})

test_that("stopping short warns", {
  for (method in c("auto", "newton", "em")) {
    expect_warning(
      fit <- fit_zealand_two(control = mse_control(method, max_iterations = 1)),
      class = "unlisted_not_converged"
    )
    expect_false(diagnose(fit)$converged)
  }
})

test_that("terms that no data could identify are errors", {
  fit <- function(formula) mse_loglinear(formula, new_zealand_two, c("A", "C"))
  expect_error(fit(count ~ A * C), "A:C", class = "unlisted_not_identified")
  expect_error(fit(count ~ A * a + C), "A:a", class = "unlisted_not_identified")
  expect_error(
    fit(count ~ A + C + I(A * C)), "I(A * C)",
    fixed = TRUE, class = "unlisted_not_identified"
  )
  expect_error(fit_louis("[CSL][G]"), "C:S:L", class = "unlisted_not_identified")
})

test_that("the scale of the counts changes no verdict", {
  for (scale in c(1e-4, 1e3, 1e8)) {
    data <- transform(sparse_lists, count = count * scale)
    fit <- function(model) {
      suppressWarnings(mse_loglinear(brackets(model, "count"), data, c("A", "B", "C")))
    }
    expect_identical(diagnose(fit("[AB][C]"))$status, "infinite")
    expect_identical(diagnose(fit("[AB][AC][BC]"))$status, "undetermined")
    expect_equal(population_size(fit("[AC][BC]"))$estimate, 296 * scale)
  }
})
