questions <- list(
  coef = coef, confint = confint, vcov = vcov, fitted = fitted, residuals = residuals,
  predict = predict, update = function(x) update(x, evaluate = FALSE), nobs = nobs,
  as.data.frame = as.data.frame, goodness_of_fit = goodness_of_fit,
  sensitivity = function(x) sensitivity(x, values = 2), size_draws = size_draws,
  completeness = completeness, size_table = size_table
)

# "yes" for an answer and "." for a classed refusal. Anything else is a fault.
answers <- function(result) {
  vapply(questions, function(ask) {
    tryCatch(
      if (length(suppressMessages(ask(result))) > 0) "yes" else "EMPTY",
      unlisted_error = function(e) ".", error = conditionMessage
    )
  }, "")
}

without_parent <- function(x) `class<-`(x, setdiff(class(x), "mse_result"))

test_that("every result answers every method, or refuses with a classed error", {
  found <- t(vapply(every_result(), answers, character(length(questions))))
  expect_setequal(found, c("yes", "."))
  expect_true(all(found[, c("nobs", "as.data.frame", "size_draws", "size_table")] == "yes"))
  expect_true(all(found[c("loglinear", "logit", "bayes", "search"), ] == "yes"))
  expect_snapshot(print(t(found), quote = FALSE, width = 120))
})

test_that("results saved without the parent class answer alike", {
  for (result in every_result()[names(every_result()) != "chapman"]) {
    expect_identical(answers(without_parent(result)), answers(result))
  }
  for (file in c("format-1.rds", "format-2.rds")) {
    for (old in readRDS(test_path("fixtures", file))) {
      expect_identical(setdiff(answers(old$object), c("yes", ".")), character())
      expect_gt(nobs(old$object), 0)
    }
  }
  summary <- summary(every_result()$loglinear)
  old <- `class<-`(summary, "summary.mse_fit")
  expect_identical(capture.output(old), capture.output(summary))
})

test_that("a search and a bootstrap answer with their fit", {
  results <- every_result()
  expect_identical(confint(results$search, level = 0.9), confint(best_model(results$search), , 0.9))
  expect_identical(residuals(results$bootstrap, "pearson"), residuals(results$loglinear, "pearson"))
  expect_identical(BIC(results$search), BIC(best_model(results$search)))
  expect_error(AIC(results$bayes), class = "unlisted_no_method")
  closed <- results[!names(results) %in% c("panel", "chapman", "pool", "bayes_pool")]
  expect_equal(unname(vapply(closed, nobs, 0)), rep(1013, length(closed)))
})

test_that("a logit fit has the goodness of the same log-linear model", {
  both <- lapply(every_result()[c("logit", "loglinear")], goodness_of_fit)
  expect_equal(both$logit[1:6], both$loglinear[1:6], tolerance = 1e-5)
  joined <- merge(both$logit$patterns, both$loglinear$patterns, by = c(louis_lists, "stratum"))
  expect_equal(joined$expected.x, joined$expected.y, tolerance = 1e-5)
})

test_that("pooled coefficients agree with mice", {
  skip_if_not_installed("mice")
  pool <- every_result()$pool
  # Recent versions of mice warn that infinite degrees of freedom assume a large sample.
  theirs <- suppressWarnings(summary(mice::pool(pool$fits, dfcom = Inf), conf.int = TRUE))
  expect_equal(unname(coef(pool)), theirs$estimate)
  expect_equal(unname(sqrt(diag(vcov(pool)))), theirs$std.error)
  expect_equal(unname(confint(pool)[, 2]), theirs$`97.5 %`, tolerance = 1e-3)
})

test_that("a Bayesian fit predicts its own counts, sums over NA, and gives the missed", {
  fit <- every_result()$bayes
  patterns <- goodness_of_fit(fit)$patterns
  expect_equal(predict(fit, patterns), fitted(fit))
  expect_equal(residuals(fit, "response"), patterns$observed - patterns$expected)
  rows <- data.frame(census = 0:1, survey = 0, admin = 0, stratum = NA)
  alone <- with(patterns, sum(expected[census == 1 & survey + admin == 0]))
  expect_equal(predict(fit, rows), c(population_size(fit)$missed, alone))
  expect_error(predict(fit, rows[1:3]), "stratum", class = "unlisted_bad_argument")
})

test_that("a pool of the named estimators headlines only a model that the user chose", {
  fits <- lapply(0:1, function(more) {
    mse_classic(count ~ 1, transform(st_louis, count = count + more), louis_lists)
  })
  pool <- mse_pool(fits)
  expect_no_match(capture.output(suppressWarnings(print(pool))), "^Population size")
  chosen <- mse_pool(lapply(fits, function(fit) {
    mse_classic(count ~ 1, st_louis, louis_lists, model = "Mt")
  }))
  expect_output(print(chosen), "Population size (model Mt)", fixed = TRUE)
  expect_equal(glance(pool, model = "Mt")$estimate, population_size(pool, model = "Mt")$estimate)
  expect_identical(tidy(pool, model = "Mt")$model, c("Mt", "Mt"))
})

test_that("chapman() is still a data frame, and adds up its strata", {
  strata <- every_result()$chapman
  expect_s3_class(strata, c("mse_chapman", "mse_result", "data.frame"), exact = TRUE)
  expect_equal(population_size(strata, ~stratum), as.data.frame(strata))
  total <- population_size(strata)
  expect_equal(c(total$estimate, total$se^2), c(sum(strata$estimate), sum(strata$se^2)))
  expect_error(population_size(strata[1:2]), "lost", class = "unlisted_bad_argument")
})

test_that("a prior's setting that the model ignores gets a warning", {
  expect_warning(
    mse_loglinear(count ~ ., st_louis, louis_lists, prior = mse_prior(shares = 1)), "shares",
    class = "unlisted_unused_argument"
  )
})
