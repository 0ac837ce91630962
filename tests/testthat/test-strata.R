two <- c("A", "B")

test_that("strata have their own fits, and totals add sizes and variances", {
  fits <- mse_strata(sites, ~site, petersen)
  alone <- lapply(unname(split(sites, sites$site)), petersen)
  alone <- do.call(rbind, lapply(alone, population_size))
  expect_equal(as.data.frame(fits)[names(alone)], alone)
  expect_equal(population_size(fits, ~site)[names(alone)], alone)
  joint <- mse_loglinear(n ~ (A + B) * site, sites, two)
  for (by in list(NULL, ~ I(site == "a"))) {
    expected <- population_size(joint, by)
    expect_equal(population_size(fits, by)[names(expected)], expected, tolerance = 1e-6)
  }
  expect_identical(mse_strata(sites, "site", petersen), fits)
  expect_output(print(fits), "too narrow")
  expect_output(print(summary(fits)), "By site")
  expect_equal(glance(fits)$estimate, sum(tidy(fits)$estimate))
  expect_error(population_size(fits, ~A), "did not form", class = "unlisted_bad_argument")
})

test_that("a failure stops nothing, and no total omits its people in silence", {
  sparse <- data.frame(site = c("d", "e", "e"), A = c(1, 1, 0), B = c(0, 0, 1), n = 2:4)
  sparse <- rbind(sites, sparse)
  expect_warning(fits <- mse_strata(sparse, ~site, petersen), "2 of 5 strata")
  expect_equal(as.data.frame(fits)$status, c("ok", "ok", "ok", "error", "infinite"))
  expect_equal(as.data.frame(fits)$observed, c(250, 60, 23, 2, 7))
  expect_warning(total <- population_size(fits), "too low", class = "unlisted_not_estimable")
  expect_equal(
    total[c("observed", "estimate", "unestimated", "status")],
    data.frame(observed = 342, estimate = 400 + 120 + 35 + 9, unestimated = 9, status = "partial")
  )
  expect_equal(suppressWarnings(population_size(fits, ~site))$estimate[4:5], c(NA_real_, NA))

  wrong <- function(fit) suppressWarnings(as.data.frame(mse_strata(sites, ~site, fit, count = "n")))
  expect_match(wrong(function(rows) "text")$message, "must return")
  expect_equal(wrong(function(rows) rep(100, 100))$status, c("error", "ok", "ok"))
  endless <- mse_strata(sparse[-10, ], ~site, function(rows) chapman(n ~ 1, rows, two))
  expect_equal(population_size(endless)$upper, Inf)
})

test_that("draws add up one by one, and imputations combine as in mse_pool()", {
  set.seed(1)
  fits <- mse_strata(sites, ~site, noisy, count = "n")
  expect_equal(size_draws(fits)[, 1], rowSums(size_draws(fits, ~site)))
  expect_equal(population_size(fits)$upper, unname(quantile(size_draws(fits), 0.975)))
  expect_near(sd(size_draws(fits)), sqrt(60), 1.2) # three standard errors

  sets <- list(sites, transform(sites, n = n + c(2, 0, -1)), transform(sites, n = n + 1))
  stacked <- cbind(do.call(rbind, sets), copy = rep(c("x", "y", "z"), each = 9))
  fits <- mse_strata(stacked, ~site, petersen, "copy")
  pooled <- mse_pool(lapply(sets, function(set) mse_loglinear(n ~ (A + B) * site, set, two)))
  for (by in list(NULL, ~site)) {
    expected <- population_size(pooled, by)
    expect_equal(population_size(fits, by)[names(expected)], expected, tolerance = 1e-6)
  }
  expect_equal(population_size(mse_strata(sets, ~site, petersen)), population_size(fits))
})

test_that("a stratum that a data set lacks gets a warning, unless it is a stray person or two", {
  renamed <- transform(sites, site = toupper(site))
  for (other in list(sites[1:6, ], renamed)) {
    expect_warning(
      mse_strata(list(sites, other), ~site, petersen), "Not every fit",
      class = "unlisted_ambiguous"
    )
  }
  stray <- rbind(sites, data.frame(site = "d", A = c(1, 0, 1), B = c(0, 1, 1), n = 1))
  expect_silent(mse_strata(list(sites, stray), ~site, petersen))
  small <- lapply(list(sites, renamed), transform, n = 2)
  expect_warning(mse_strata(small, ~site, petersen), "Not every fit", class = "unlisted_ambiguous")
  expect_error(mse_strata(list(sites, sites[0, ]), ~site, petersen), "set 2 has no rows")
})

test_that("a logit fit gives sizes by a column of over 1,000 strata", {
  people <- data.frame(stratum = rep(sprintf("s%04d", 1:1200), each = 5), A = c(1, 0, 1), B = 1:0)
  people <- subset(people, A + B > 0)
  sizes <- population_size(mse_logit(~ A + B, people, two), by = ~stratum)
  expect_equal(sizes$observed, as.vector(table(people$stratum)))
})

test_that("the incomplete original is left out of imputations that have been counted", {
  whole <- data.frame(g = 1, A = c(1, 0, 1), B = c(0, 1, 1), sex = gl(2, 3), n = c(30, 20, 10))
  gaps <- rbind(transform(whole, n = n - c(5, 0, 0)), list(1, 1, 0, NA, 10))
  long <- rbind(cbind(m = 0, gaps), cbind(m = 1, whole), cbind(m = 2, whole))
  fit <- function(rows) mse_loglinear(n ~ (A + B) * sex, rows, c("A", "B"))
  expect_message(stacked <- mse_strata(long, ~g, fit, imputation = "m"), "incomplete original")
  expect_message(listed <- mse_strata(split(long, long$m), ~g, fit), "incomplete original")
  for (found in list(stacked, listed)) expect_equal(as.data.frame(found)$estimate, c(240, 240))
})
