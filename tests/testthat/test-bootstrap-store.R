test_that("counts come back from their packing", {
  for (counts in list(
    matrix(c(0, 1, 3, 0, 2, 2), 2), matrix(c(1e6, 2, 1e6 + 300, 5), 2),
    matrix(c(0.1, 0.25, 3.1, 0.5), 2),
    matrix(c(-0.3, 7, 1.7, 7), 2), matrix(c(0, 1e12), 1), matrix(1:3 + 0)
  )) {
    fit <- list(problem = list(model = "table", counts = 1))
    drawn <- list(problem = list(model = "table", counts = counts[, 1]), counts = counts)
    found <- unpack_resamples(pack_resamples(drawn, fit)$packed, fit)
    expect_equal(found[names(drawn)], drawn, tolerance = 1e-14)
  }
})

test_that("a large bootstrap is small, and its groups vary as those of its resamples do", {
  withr::local_seed(1)
  fit <- mse_logit(~ I(A + B + C + D) * x, logit_people(11000), abcd)
  for (type in c("hybrid", "nonparametric")) {
    boot <- bootstrap(fit, 100, type)
    expect_lt(length(serialize(boot$resamples, NULL)), 1e4)
    whole <- boot
    whole$resamples <- lapply(boot$batches, function(batch) {
      pack_resamples(draw_batch(batch, fit, type), fit)
    })
    expect_equal(population_size(boot), population_size(whole))
    # Each error is from 100 replicates, and so is off by 7% on its own.
    ratios <- population_size(boot, ~ region + sex)$se / population_size(whole, ~ region + sex)$se
    expect_equal(mean(ratios), 1, tolerance = 0.1)
  }
})

test_that("a size that no resample moves has no error and no upper end", {
  data <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), g = rep(c("a", "b"), each = 3))
  data$n <- c(40, 30, 20, 25, 0, 15)
  for (fitter in list(mse_loglinear, mse_logit)) {
    expect_warning(fit <- fitter(n ~ (A + B) * g, data, c("A", "B")), class = "unlisted_boundary")
    for (type in c("hybrid", "parametric", "nonparametric")) {
      sizes <- population_size(withr::with_seed(1, bootstrap(fit, 20, type)), ~g)
      expect_equal(unlist(sizes[2, 4:7]), c(estimate = 40, se = NA, lower = 40, upper = NA))
      expect_gt(sizes$se[1], 1)
    }
  }
})
