# The standard error of a 2.5% quantile from 2,000 replicates is 0.06 of the statistic's. The
# paper's own replicates had as much again, and we allow 4 standard errors of the difference.
expect_printed_interval <- function(size, printed) {
  expect_near(c(size$lower, size$upper), printed, 4 * sqrt(2) * 0.06 * size$se)
}

test_that("the hybrid bootstrap gives the intervals of van der Heijden and others", {
  set.seed(401)
  boot <- bootstrap(fit_zealand_two())
  expect_printed_interval(population_size(boot), c(4383404, 4383736))
  expect_printed_interval(population_size(boot, ~a), c(3660031, 720499, 3663081, 723542))
  expect_printed_interval(population_size(boot, ~c), c(3741370, 639226, 3744338, 642233))

  boot <- bootstrap(fit_zealand(restricted))
  expect_printed_interval(population_size(boot), c(4421894, 4424080))
  expect_printed_interval(population_size(boot, ~a), c(3687698, 731608, 3691559, 734947))
  expect_printed_interval(population_size(boot, ~b), c(3643429, 772236, 3651285, 779109))
  expect_printed_interval(population_size(boot, ~c), c(3775988, 643533, 3779663, 646707))
  expect_printed_interval(population_size(boot, ~d), c(3658421, 760103, 3662854, 764323))

  boot <- bootstrap(fit_zealand("[ABc][ACb][BCa][Abc][Bac][Cab][abc]", c("A", "B", "C")))
  expect_printed_interval(population_size(boot), c(4415848, 4422929))
  expect_printed_interval(population_size(boot, ~b), c(3643997, 768867, 3652166, 773608))

  boot <- bootstrap(fit_zealand("[BCd][BDc][CDb][Bcd][Cbd][Dbc][bcd]", c("B", "C", "D")))
  expect_printed_interval(population_size(boot), c(4401858, 4409667))
  expect_printed_interval(population_size(boot, ~d), c(3620873, 777752, 3630055, 782557))
})

test_that("each type has the variance that theory gives it", {
  set.seed(402)
  fit <- mse_loglinear(
    count ~ A + B, transform(two_lists, count = c(4000, 3000, 2000)), c("A", "B")
  )
  se <- function(type) population_size(bootstrap(fit, 4000, type))$se
  wald <- population_size(fit)
  expect_equal(c(se("hybrid"), se("parametric")), rep(wald$se, 2), tolerance = 0.05)
  expect_equal(
    se("nonparametric"), sqrt(wald$se^2 - wald$missed - wald$missed^2 / wald$observed),
    tolerance = 0.05
  )
  expect_warning(expect_true(is.na(se("residual"))), class = "unlisted_degenerate_bootstrap")
  expect_gt(population_size(bootstrap(fit_louis("[CS][SL][G]"), 200, "residual"))$se, 10)
})

test_that("resampling stays within strata", {
  set.seed(403)
  fit <- fit_louis("[CS][SL][G]")
  drawn <- draw_resamples(fit, "nonparametric", 5)
  sizes <- rowsum(drawn$counts, drawn$problem$codes[, "G"])
  expect_equal(unname(sizes), matrix(c(228, 268, 257, 260), 4, 5))
})

test_that("one bootstrap answers every question, and leaves the random numbers alone", {
  set.seed(404)
  fit <- fit_louis("[CS][SL][CG][SG][LG]")
  boot <- bootstrap(fit, 250)
  before <- .Random.seed
  total <- as.data.frame(boot)
  strata <- as.data.frame(boot, by = ~G)
  expect_identical(.Random.seed, before)
  expect_equal(as.vector(tapply(strata$estimate, strata$replicate, sum)), total$estimate)
  expect_equal(
    unname(unlist(population_size(boot, level = 0.8)[5:6])),
    unname(quantile(total$estimate, c(0.1, 0.9)))
  )
  expect_equal(vcov(boot), cov(total[names(coef(fit))]))
  expect_equal(as.vector(confint(boot, "C:S")), unname(quantile(total$`C:S`, c(0.025, 0.975))))
  expect_output(print(summary(boot)), "250 hybrid replicates")
  expect_identical(sum(diagnose(boot)$replicates), 250L)

  drawn <- draw_batch(boot$batches[[1]], fit, "hybrid")
  first <- data.frame(decode_patterns(fit$table, drawn$problem$codes), count = drawn$counts[, 1])
  expect_equal(
    total$estimate[1], population_size(fit_louis("[CS][SL][CG][SG][LG]", first))$estimate
  )
})

test_that("BCa follows Efron's formulas", {
  set.seed(405)
  counts <- c(40, 30, 12)
  boot <- bootstrap(
    mse_loglinear(count ~ A + B, transform(two_lists, count = counts), c("A", "B")), 1000,
    "nonparametric"
  )
  size <- function(n) sum(n) + n[1] * n[2] / n[3]
  left_out <- rep(vapply(1:3, function(i) size(counts - (1:3 == i)), numeric(1)), counts)
  a <- sum((mean(left_out) - left_out)^3) / (6 * sum((mean(left_out) - left_out)^2)^1.5)
  values <- as.data.frame(boot)$estimate
  tied <- abs(values - size(counts)) < 1e-6
  bias <- qnorm(mean(values < size(counts) & !tied) + mean(tied) / 2)
  z <- bias + qnorm(c(0.025, 0.975))
  expected <- quantile(values, pnorm(bias + z / (1 - a * z)), names = FALSE)
  expect_equal(
    unname(unlist(population_size(boot, interval = "bca")[5:6])), expected,
    tolerance = 1e-6
  )
  expect_true(all(is.finite(confint(boot, method = "bca"))))
})

test_that("classes are matched to the fit's even when their shares are equal", {
  set.seed(406)
  data <- expand.grid(a = 0:1, b = 0:1, c = 0:1, d = 0:1)
  data$count <- 500 * (0.8^rowSums(data) * 0.2^(4 - rowSums(data)) +
    0.1^rowSums(data) * 0.9^(4 - rowSums(data)))
  fit <- mse_loglinear(count ~ X * (a + b + c + d), data, NULL, c(X = 2))
  swapped <- fit$theta
  swapped[3:6] <- fit$theta[3:6] + fit$theta[7:10]
  swapped[c(1, 2, 7:10)] <- c(sum(fit$theta[1:2]), -fit$theta[c(2, 7:10)])
  fit$restarts <- cbind(swapped)
  slopes <- as.data.frame(bootstrap(fit, 100))$`X2:a`
  expect_true(all(sign(slopes) == sign(coef(fit)[["X2:a"]])))
})

test_that("infinite replicates are counted, and count toward the upper end", {
  set.seed(407)
  fit <- mse_loglinear(count ~ A + B, two_lists, c("A", "B"))
  expect_warning(boot <- bootstrap(fit, 1000), "infinite", class = "unlisted_bad_replicates")
  replicates <- as.data.frame(boot)
  expect_near(mean(replicates$status == "infinite"), exp(-1), 0.06)
  expect_identical(replicates$estimate == Inf, replicates$status == "infinite")
  expect_identical(population_size(boot)$upper, Inf)
  expect_identical(confint(boot, "A")[1], -Inf)
  expect_output(print(boot), "with an infinite size")
})

test_that("failed replicates count toward both ends", {
  set.seed(408)
  fit <- fit_louis("[CS][SL][G]")
  fit$control <- mse_control(max_iterations = 1)
  expect_warning(
    boot <- bootstrap(fit, 20), "20 that did not converge",
    class = "unlisted_bad_replicates"
  )
  expect_equal(unlist(population_size(boot)[5:6]), c(lower = 1013, upper = Inf))
})

test_that("one seed gives one result on threads and on a cluster", {
  skip_if_not_installed("future")
  set.seed(409)
  fit <- fit_casale(model_13)
  run <- function(...) {
    set.seed(410)
    boot <- suppressWarnings(bootstrap(fit, 350, ...))
    list(as.data.frame(boot, by = ~U), runif(1))
  }
  expected <- run()
  expect_identical(run(threads = 2), expected)

  cluster <- parallel::makeCluster(2)
  withr::defer(parallel::stopCluster(cluster))
  old <- future::plan(future::cluster, workers = cluster)
  withr::defer(future::plan(old))
  expect_identical(run(), expected)
  expect_true(all(unlist(parallel::clusterEvalQ(cluster, isNamespaceLoaded("unlisted")))))
})

test_that("bad arguments are refused", {
  fit <- fit_louis("[CS][SL][G]")
  for (replicates in list(0, 10.5, NA, "many", c(10, 20))) {
    expect_error(bootstrap(fit, replicates), "replicates", class = "unlisted_bad_argument")
  }
  expect_error(bootstrap(fit, type = "wild"), "type", class = "unlisted_bad_argument")
  expect_error(bootstrap(fit, B = 10), "B", class = "unlisted_bad_argument")
  expect_error(bootstrap(suppressWarnings(fit_sparse("[AB][C]"))), class = "unlisted_not_estimable")
  boot <- bootstrap(fit, 10)
  expect_error(population_size(boot, level = 0), "level", class = "unlisted_bad_argument")
  expect_error(population_size(boot, ~age), "age", class = "unlisted_bad_argument")
  expect_error(
    population_size(boot, interval = "profile"), "interval",
    class = "unlisted_bad_argument"
  )
})
