three <- c("census", "survey", "admin")
says_misfit <- function(x) any(grepl("does not fit", capture.output(print(x))))

# People on independent lists, but for a log odds ratio of `tie` between the first two.
tied_people <- function(size, lists, chance, tie = 0, strata = 1) {
  on <- matrix(rbinom(size * lists, 1, chance), size)
  on[, 2] <- rbinom(size, 1, plogis(qlogis(chance) + tie * on[, 1]))
  people <- data.frame(on, g = factor(sample(strata, size, TRUE)))
  people[rowSums(on) > 0, seq_len(lists + (strata > 1))]
}

test_that("every report of a model that does not fit says so, and its status stays", {
  withr::local_seed(1)
  formula <- count ~ census * survey + admin * stratum
  for (model in list(mse_loglinear, mse_logit)) {
    expect_no_warning(fit <- model(formula, st_louis, three))
    expect_identical(diagnose(fit)[c("status", "fits")], list(status = "ok", fits = FALSE))
    expect_match(diagnose(fit)$notes, "deviance 151.5 on 17 df.*cannot be trusted", all = FALSE)
    for (result in list(fit, bootstrap(fit, 20), mse_search(formula, st_louis, three))) {
      expect_true(all(vapply(list(result, summary(result), diagnose(result)), says_misfit, NA)))
    }
    good <- update(fit, . ~ (census + survey + admin + stratum)^2)
    expect_true(diagnose(good)$fits)
    expect_false(says_misfit(good) || says_misfit(summary(good)))
  }
})

test_that("a saturated model is not said to fit", {
  fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C"))
  expect_identical(diagnose(fit)$fits, NA)
  expect_match(diagnose(fit)$notes, "saturated", all = FALSE)
})

test_that("large counts get the chi-squared test, and small ones their own moments", {
  found <- test_counts(c(1e4, 1.02e4, 9.7e3, 1.01e4), rep(1e4, 4), 1)
  expect_equal(found$p, pchisq(found$deviance, 3, lower.tail = FALSE), tolerance = 1e-3)
  for (mean in c(1e-4, 0.3, 2, 9, 11)) {
    parts <- count_residuals(0:80, mean, "deviance")^2
    moments <- colSums(dpois(0:80, mean) * cbind(parts, parts^2, deparse.level = 0))
    expect_near(unlist(deviance_moments(mean)), moments - c(0, moments[1]^2), 0.02)
  }
})

test_that("sparse tables raise no false alarm, where the chi-squared test would", {
  withr::local_seed(1)
  found <- replicate(10, {
    fit <- mse_loglinear(~., tied_people(4000, 3, 0.5, strata = 400), paste0("X", 1:3))
    c(goodness_of_fit(fit)$p_deviance >= 0.01, diagnose(fit)$fits)
  })
  expect_lt(sum(found[1, ]), 5)
  expect_true(all(found[2, ]))
})

test_that("a dependence is found among many strata, many lists or continuous covariates", {
  withr::local_seed(1)
  for (tie in c(0, 2)) {
    strata <- tied_people(600, 4, 0.3, tie, strata = 100)
    many <- tied_people(6000, 14, 0.08, tie, strata = 2)
    strata$x <- rnorm(nrow(strata))
    fits <- list(
      mse_loglinear(~., strata[-6], names(strata)[1:4]),
      mse_logit(~ X1 * x + X2 + X3 + X4, strata, names(strata)[1:4]),
      mse_loglinear(~., many, names(many)[1:14]), mse_logit(~., many[1:14], names(many)[1:14])
    )
    expect_identical(vapply(fits, function(fit) diagnose(fit)$fits, NA), rep(tie == 0, 4))
  }
})

test_that("a panel fit is tested on its yearly totals and on its histories", {
  registers <- simulate_registers(5000, years = 5, lists = 3, classes = 1, seed = 1)
  truth <- attr(registers, "truth")
  fit <- mse_panel(truth$formula, registers, truth$lists)
  expect_true(diagnose(fit)$fits)
  dying <- suppressWarnings(update(fit, survival = 0.8), classes = "unlisted_boundary")
  expect_match(diagnose(dying)$notes, "does not fit.*yearly total", all = FALSE)
  copied <- registers$id %% 2 == 0
  registers[copied, truth$lists[1]] <- registers[copied, truth$lists[2]]
  tied <- mse_panel(reformulate(truth$lists), registers, truth$lists, reentry = 0.1)
  expect_lt(test_panel_histories(tied)[[1]]$p, 1e-6)
  expect_true(says_misfit(tied))
})

test_that("unequal people show in the number of lists that they are on", {
  withr::local_seed(1)
  people <- data.frame(matrix(rbinom(2000 * 14, 1, plogis(rnorm(2000, -3))), 2000))
  for (model in list(mse_loglinear, mse_logit)) {
    expect_false(diagnose(model(~., people[rowSums(people) > 0, ], names(people)))$fits)
  }
})
