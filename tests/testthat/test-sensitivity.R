abc <- c("A", "B", "C")
sparse <- data.frame(
  A = c(1, 0, 0, 1, 1, 1), B = c(0, 1, 0, 1, 0, 1), C = c(0, 0, 1, 0, 1, 1),
  count = c(200, 100, 80, 30, 10, 5)
)
sparse_fit <- mse_loglinear(count ~ A + B + C, sparse, abc)
louis_lists <- c("census", "survey", "admin")
by_stratum <- count ~ (census * survey + admin) * stratum

test_that("patterns without unlinked records miss no link, and the others make up the share", {
  # Nobody is on B and C only, so no link of A to both was missed. The 45 links are 90% of 50.
  mended <- transform(sparse, count = count + c(-5, -3.75, -1.25, 3.75, 1.25, 0))
  expected <- population_size(mse_loglinear(count ~ A + B + C, mended, abc))
  for (model in list(mse_loglinear, mse_logit)) {
    found <- sensitivity(model(count ~ A + B + C, sparse, abc), "missed_links", 0.1, "A")
    expect_equal(found$estimate, expected$estimate, tolerance = 1e-6)
    expect_identical(found$applied, 0.1)
  }
  expect_equal(fill_rates(c(1, 1, 2, 0), c(1, 9, 9, 5), 7), c(1, 2, 2, 0))
  expect_equal(fill_rates(c(1, 1, 2), c(1, 9, 9), c(20, 4), c(1L, 1L, 2L)), c(1, 9, 2))
})

test_that("a share that the data cannot hold gives the size at the largest that they can", {
  dual <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), count = c(4, 300, 96))
  fit <- mse_loglinear(count ~ A + B, dual, c("A", "B"))
  expect_message(
    found <- sensitivity(fit, "missed_links", c(0.02, 0.1), "A"), "applied",
    class = "unlisted_message"
  )
  expect_equal(found$applied, c(0.02, 0.04))
  expect_equal(found$estimate, 100 * 396 / c(96 / 0.98, 100))
  expect_named(tidy(found)[9:10], c("status", "applied"))
})

test_that("overcoverage moves to the strata that have people on the list alone", {
  data <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), g = rep(1:2, each = 3))
  data$count <- c(8, 50, 92, 20, 50, 80)
  fit <- mse_loglinear(count ~ (A + B) * g, data, c("A", "B"))
  found <- sensitivity(fit, "overcoverage", 0.1, "A", by = ~g)
  expect_equal(found$observed, c(150 - 8, 150 - 12))
})

test_that("the correction undoes simulated missed links in a sparse table", {
  set.seed(2001)
  lists <- LETTERS[1:6]
  errors <- replicate(40, {
    on <- matrix(runif(6 * 1500) < 0.1, ncol = 6, dimnames = list(NULL, lists))
    on <- on[rowSums(on) > 0, ]
    split <- on[, 1] & rowSums(on) > 1 & runif(nrow(on)) < 0.3
    apart <- rbind(on, t(replicate(sum(split), lists == "A")))
    apart[which(split), 1] <- FALSE
    truth <- population_size(mse_loglinear(~., on, lists))$estimate
    fit <- mse_loglinear(~., apart, lists)
    mended <- sensitivity(fit, "missed_links", 0.3, "A")
    log(c(population_size(fit)$estimate, mended$estimate) / truth)
  })
  expect_gt(mean(errors[1, ]), 0.08)
  expect_near(mean(errors[2, ]), 0, 3 * sd(errors[2, ]) / sqrt(40))
})

test_that("linking errors have a size in all of the real data", {
  studies <- list(
    australia = 1:4, diabetes = 1:4, dipper = 3:9, gaza = 1:3, kosovo = 1:4, netherlands = 1:5,
    new_orleans = 1:8, new_zealand = 1:4, new_zealand_age = 1:4, new_zealand_two = 1:2,
    st_louis = 1:3, uk_trafficking = 1:6, western_us = 1:5, colombia = 1:12
  )
  for (name in names(studies)) {
    data <- shared_data(paste0(name, ".csv"))
    lists <- names(data)[studies[[name]]]
    data$count <- data$count %||% 1
    data <- data[rowSums(data[lists]) > 0, c(lists, "count")]
    fit <- suppressMessages(mse_loglinear(count ~ ., data, lists))
    for (type in c("missed_links", "false_links")) {
      found <- suppressMessages(sensitivity(fit, type, 0.1))
      change <- found$estimate / population_size(fit)$estimate - 1
      expect_true(all(change * (if (type == "missed_links") -1 else 1) > -1e-6), label = name)
    }
  }
})

test_that("`by` gives each group's sizes, which add up to the total's", {
  fit <- mse_loglinear(by_stratum, st_louis, louis_lists)
  for (type in c("dependence", "missed_links", "lists")) {
    found <- sensitivity(fit, type, if (type != "lists") 0.05, "admin", by = ~stratum)
    total <- sensitivity(fit, type, if (type != "lists") 0.05, "admin")
    expect_identical(names(found)[1:4], c("scenario", "value", "stratum", "observed"))
    expect_equal(colSums(matrix(found$estimate, 4)), total$estimate)
    expect_equal(glance(found)$estimate, population_size(fit, ~stratum)$estimate)
    expect_identical(tidy(found)$stratum, found$stratum)
    if (rlang::is_installed("ggplot2")) expect_equal(nlevels(drawn(found)$data$panel), 4)
  }
  expect_error(sensitivity(fit, by = ~age), "age", class = "unlisted_bad_argument")
  owned <- fit_zealand("[ABc][ACb][BCa][Abc][Bac][Cab][abc]", abc)
  expect_identical(sensitivity(owned, "lists", lists = "B", by = ~b)$status[1], "impossible")
})

test_that("a pool is refitted in each data set, and pooled again", {
  sets <- lapply(c(90, 100, 110), function(n) {
    data.frame(A = c(1, 0, 1), B = c(0, 1, 1), count = c(400 - n, 300 - n, n))
  })
  pool <- function(sets) mse_pool(lapply(sets, \(set) mse_loglinear(count ~ A + B, set, abc[1:2])))
  mended <- lapply(sets, function(set) transform(set, count = count + count[3] * c(-1, -1, 1) / 4))
  expected <- population_size(pool(mended))
  found <- sensitivity(pool(sets), "missed_links", 0.2, "A")
  expect_equal(as.list(found[names(expected)]), as.list(expected), ignore_attr = TRUE)
  expect_identical(sensitivity(pool(sets), "overcoverage", 0.75, "A")$status, "impossible")

  set.seed(1)
  bayes <- mse_pool(lapply(sets, mse_bayes, formula = count ~ 1, lists = abc[1:2]))
  found <- sensitivity(bayes, "missed_links", c(0, 0.2), "A")
  expect_equal(found$estimate[1], population_size(bayes)$estimate)
  expect_lt(found$estimate[2], found$estimate[1])
})

test_that("results that keep only sizes answer for dependence as the fit does", {
  expected <- sensitivity(sparse_fit, values = 3)[c("estimate", "se", "lower", "upper")]
  strata <- mse_strata(cbind(sparse, g = 1), ~g, function(rows) update(sparse_fit, data = rows))
  classic <- mse_classic(count ~ 1, sparse, abc)
  expect_equal(sensitivity(strata, values = 3)[names(expected)], expected, tolerance = 1e-6)
  found <- sensitivity(classic, values = 3)
  found <- found[found$model == "Mt", names(expected)]
  expect_equal(unlist(found), unlist(expected), tolerance = 1e-5)
  for (result in list(strata, classic)) {
    expect_error(sensitivity(result, "missed_links"), "no records", class = "unlisted_bad_argument")
  }
  drawn <- mse_strata(cbind(sparse, g = 1), ~g, function(rows) 425 + 1:101, count = "count")
  expect_equal(sensitivity(drawn, values = 2)$estimate, 425 + 2 * 51)

  registers <- simulate_registers(300, years = 2003:2005, lists = 2, classes = 1, seed = 1)
  panel <- suppressWarnings(mse_panel(~., registers, c("employment", "household_income")))
  for (result in list(panel, mse_pool(list(panel, panel)), suppressWarnings(bootstrap(panel, 2)))) {
    expect_error(sensitivity(result), "a panel lacks", class = "unlisted_no_method")
  }
  expect_equal(sensitivity(chapman(100, 200, 50), values = 2)$missed, 2 * 50 * 150 / 51)
})

test_that("a Dirichlet-process fit is sampled again on the corrected people", {
  set.seed(1)
  data <- rbind(cbind(sparse, g = "u"), cbind(sparse, g = "v"))
  fit <- mse_dirichlet(count ~ g, data, abc, max_classes = 1)
  expect_equal(sensitivity(fit, values = 2)$missed, 2 * population_size(fit)$missed)
  found <- sensitivity(fit, "missed_links", 0.25, "A", by = ~g)
  expect_equal(found$observed, c(410, 410))
  # With one class the model is that of independent lists.
  expected <- sensitivity(sparse_fit, "missed_links", 0.25, "A")
  expect_near(found$estimate, rep(expected$estimate, 2), 0.3 * expected$se)
  expect_equal(sensitivity(fit, "lists", lists = "C")$observed, 2 * c(345, 425, 425))
})

test_that("a variable of `by` may have the name of one of the result's columns", {
  data <- transform(sites, status = site, applied = rep(c(-1, -2, -3), each = 3))
  fit <- mse_loglinear(n ~ (A + B) * status, data, c("A", "B"))
  found <- sensitivity(fit, values = 2, by = ~status)
  expect_identical(as.character(found$by_status), c("a", "b", "c"))
  expect_identical(found$status, rep("ok", 3))
  expect_equal(found$missed, 2 * c(50 * 150 / 50, 30 * 20 / 10, 8 * 9 / 6), tolerance = 1e-6)
  fit <- mse_loglinear(n ~ (A + B) * applied, data, c("A", "B"))
  expect_silent(sensitivity(fit, values = 2, by = ~applied))
})
