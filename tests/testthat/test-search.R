search_kosovo <- function(...) {
  mse_search(count ~ .^4, shared_data("kosovo.csv"), c("EXH", "ABA", "OSCE", "HRW"), ...)
}

search_louis <- function(formula = count ~ (C + S + L + G)^3, ...) {
  mse_search(formula, louis, c("C", "S", "L"), ...)
}

# Each row of a search against a fit of its formula alone.
expect_rows_refit <- function(search, data, lists, rows = seq_along(search$results$status), ...) {
  table <- as.data.frame(search)[rows, ]
  fits <- lapply(paste("count ~", table$model), function(model) {
    suppressWarnings(mse_loglinear(as.formula(model), data, lists, ...))
  })
  expect_identical(table$status, vapply(fits, fit_status, ""))
  expect_equal(table$estimate, vapply(fits, last_estimate, numeric(1)), tolerance = 1e-6)
  expect_near(table$BIC, vapply(fits, BIC, numeric(1)), 1e-5)
  expect_near(table$deviance, vapply(fits, deviance, numeric(1)), 1e-5)
  expect_equal(table$df, vapply(fits, df.residual, numeric(1)))
}

test_that("Kosovo", {
  search <- search_kosovo()
  models <- as.data.frame(search)
  expect_named(models, c("model", "estimate", "deviance", "df", "AIC", "BIC", "weight", "status"))
  expect_identical(nrow(models), 113L)
  expect_near(models$BIC[1:3], c(203.030, 203.113, 203.957), 5e-4)
  expect_near(models$estimate[1:3], c(10356.5, 12741.0, 18393.3), 0.05)
  expect_equal(models$weight, proportions(exp(-(models$BIC - 200) / 2)))
  expect_equal(population_size(search), population_size(best_model(search)))
  expect_near(population_size(best_model(search, 3))$estimate, 18393.3, 0.05)
  expect_false(is.unsorted(as.data.frame(search_kosovo(criterion = "AIC"))$AIC))
  expect_output(print(search), "Exhaustive search by BIC: 113 of 113")
})

test_that("the United Kingdom with two lists merged", {
  data <- transform(shared_data("uk_trafficking.csv"), PF = pmax(PF, NCA), NCA = NULL)
  lists <- c("LA", "NG", "PF", "GO", "GP")
  search <- mse_search(count ~ .^4, data, lists)
  models <- as.data.frame(search)
  expect_identical(nrow(models), 6893L)
  expect_near(unlist(models[1, c("BIC", "estimate")]), c(195.879, 25311.3), c(5e-4, 0.05))
  pairwise <- as.data.frame(mse_search(count ~ .^2, data, lists))
  expect_near(unlist(pairwise[1, c("BIC", "estimate")]), c(196.540, 22991.3), c(5e-4, 0.05))

  set.seed(501)
  expect_rows_refit(search, data, lists, c(sample(6893, 60), which(is.na(models$estimate))))
})

test_that("New Orleans, where most lists never overlap", {
  data <- shared_data("new_orleans.csv")
  expect_near(
    population_size(mse_loglinear(count ~ . + D:E, data, LETTERS[1:8]))$estimate, 1183.7, 0.05
  )
  expect_message(search <- mse_search(count ~ .^2, data, LETTERS[1:8]), "stepwise.*268,435,456")
  expect_near(population_size(search)$estimate, 1183.7, 0.05)
  expect_rows_refit(search, data, LETTERS[1:8])
  expect_error(
    mse_search(count ~ .^2, data, LETTERS[1:8], method = "exhaustive"), "268,435,456.*stepwise",
    class = "unlisted_too_large"
  )
  expect_error(
    mse_search(count ~ .^7, data, LETTERS[1:8], method = "exhaustive"), "at least",
    class = "unlisted_too_large"
  )
})

test_that("a stepwise search from diabetes model 1 does as well as model 13", {
  search <- mse_search(count ~ U * C + (C + U) * (S1 + S2 + S3 + S4)^2, casale, paste0("S", 1:4),
    latent = c(U = 2), lower = ~ C * U + U * (S1 + S2 + S3 + S4), method = "stepwise"
  )
  expect_lte(BIC(best_model(search)), BIC(fit_casale(model_13)))
  expect_equal(BIC(best_model(search)), as.data.frame(search)$BIC[1])
  expect_equal(
    sum(population_size(search, ~U, average = TRUE)$estimate),
    population_size(search, average = TRUE)$estimate
  )
})

test_that("every model gets its verdict, and only estimable ones get weight", {
  search <- without_boundary_warning(
    mse_search(count ~ (A + B + C)^3, sparse_lists, c("A", "B", "C"))
  )
  expect_rows_refit(search, sparse_lists, c("A", "B", "C"))
  models <- as.data.frame(search)
  expect_setequal(models$status, c("ok", "boundary", "infinite", "undetermined"))
  expect_identical(models$weight == 0, is.na(models$estimate))
  expect_false(is.unsorted(is.na(models$estimate)))

  expect_warning(
    none <- mse_search(count ~ (A + B + C)^2, sparse_lists, c("A", "B", "C"), lower = ~ A:B),
    class = "unlisted_not_estimable"
  )
  expect_error(best_model(none), class = "unlisted_not_estimable")
  expect_output(print(none), "infinite")
})

test_that("missing covariates, I() terms, offsets and impossible cells are searched", {
  search <- mse_search(count ~ (A + C + a + c)^4, new_zealand_two, c("A", "C"))
  expect_identical(nrow(as.data.frame(search)), 8L)
  expect_rows_refit(search, new_zealand_two, c("A", "C"))

  lists <- c("C", "S", "L")
  search <- search_louis(count ~ (C + S + L)^2 + I((C + S + L)^2) + G + offset(C * L / 2))
  expect_rows_refit(search, louis, lists)
  partial <- louis[louis$L == 0 | louis$G != "old owners", ]
  impossible <- ~ L == 1 & G == "old owners"
  search <- mse_search(count ~ .^2, partial, lists, impossible = impossible)
  expect_rows_refit(search, partial, lists, 1:20, impossible = impossible)
})

test_that("the best model is an ordinary fit", {
  best <- best_model(search_louis())
  expect_equal(population_size(update(best)), population_size(best))
  expect_true(
    all(grepl("C*L", as.data.frame(search_louis(count ~ .^2, lower = ~ C * L))$model, fixed = TRUE))
  )
  expect_error(
    search_louis(count ~ C + S + L, lower = ~ C:S), "lower",
    class = "unlisted_bad_formula"
  )
  expect_error(search_louis(lower = ~ C:S:L), "lower", class = "unlisted_not_identified")
  expect_error(search_louis(criterion = "DIC"), "criterion", class = "unlisted_bad_argument")
})

test_that("the average includes the spread between models", {
  search <- search_louis(count ~ (C + S + L)^2 + G * (C + L))
  models <- as.data.frame(search)
  each <- lapply(seq_len(nrow(models)), function(rank) {
    population_size(best_model(search, rank), ~G)[2, ]
  })
  each <- do.call(rbind, each)
  average <- population_size(search, ~G, average = TRUE)[2, ]
  expect_equal(average$estimate, sum(models$weight * each$estimate))
  expect_equal(
    average$se^2, sum(models$weight * (each$se^2 + (each$estimate - average$estimate)^2))
  )
  below <- function(end) {
    sum(models$weight * plnorm(
      end - each$observed, log(each$missed), sqrt(log1p((each$se / each$missed)^2))
    ))
  }
  expect_equal(c(below(average$lower), below(average$upper)), c(0.025, 0.975))
  expect_output(print(summary(search)), "Averaged over models")
})

test_that("an average in which nobody is missed has no error, not an error of 0", {
  nested <- data.frame(A = c(1, 1), B = c(0, 1), n = c(5, 3))
  search <- without_boundary_warning(mse_search(n ~ A + B, nested, c("A", "B")))
  expect_equal(population_size(search, average = TRUE), population_size(search), tolerance = 1e-6)
})

test_that("a bootstrap of a search chooses again in each replicate", {
  for (method in c("exhaustive", "stepwise")) {
    set.seed(502)
    search <- search_louis(method = method)
    boot <- bootstrap(search, 30)
    replicates <- as.data.frame(boot)
    expect_gt(length(unique(replicates$model)), 1)
    drawn <- draw_batch(boot$batches[[1]], boot$fit, "hybrid")
    for (i in 1:5) {
      data <- data.frame(
        decode_patterns(search$table, drawn$problem$codes),
        count = drawn$counts[, i]
      )
      again <- as.data.frame(
        mse_search(count ~ (C + S + L + G)^3, data, c("C", "S", "L"), method = method)
      )
      expect_equal(
        as.list(replicates[i, c("model", "estimate")]), as.list(again[1, c("model", "estimate")])
      )
    }
    expect_equal(population_size(boot, ~G, "bca")$estimate, population_size(search, ~G)$estimate)
  }
})

test_that("threads and workers change nothing", {
  skip_if_not_installed("future")
  run <- function(threads) {
    set.seed(503)
    search <- search_louis(control = mse_control(threads = threads))
    list(as.data.frame(search), as.data.frame(bootstrap(search, 120, "parametric")))
  }
  expected <- run(1)
  expect_identical(run(2), expected)
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(run(1), expected)
})

test_that("a search takes names that are not ASCII", {
  data <- setNames(louis, c("T\u0101maki", "\u0411\u043e\u043b", "L", "G", "count"))
  search <- mse_search(count ~ .^2, data, names(data)[1:3])
  plain <- mse_search(count ~ .^2, louis, c("C", "S", "L"))
  expect_equal(as.data.frame(search)$estimate, as.data.frame(plain)$estimate)
  expect_equal(unname(coef(best_model(search))), unname(coef(best_model(plain))))
})
