dipper_rows <- function() {
  birds <- shared_data("dipper.csv")
  seen <- as.matrix(birds[paste0("y", 1:7)])
  at <- which(seen == 1, arr.ind = TRUE)
  data.frame(id = birds$id[at[, 1]], year = at[, 2], seen = 1)
}

test_that("the dippers give MARK's Cormack-Jolly-Seber results", {
  fit <- mse_panel(~seen, dipper_rows(), "seen",
    survival = 1, reentry = 0, deregistration = 0, method = "individual"
  )
  expect_near(-2 * logLik(fit), 666.8377, 5e-5)
  expect_near(plogis(-coef(fit)[["emigration:(Intercept)"]]), 0.560243, 5e-7)
  # The maximum is at 0.90258353, on the edge between two roundings to six places.
  expect_equal(floor(1e6 * plogis(coef(fit)[["seen"]])), 902583)
  by_year <- update(fit, emigration = ~ factor(year))
  expect_near(-2 * logLik(by_year), 659.7301, 5e-5)
  expect_equal(anova(fit, by_year)$Df[2], 5)
})

test_that("the dippers' estimates solve the textbook likelihood's score equations", {
  skip_if_not_installed("numDeriv")
  rows <- dipper_rows()
  first <- tapply(rows$year, rows$id, min)
  last <- tapply(rows$year, rows$id, max)
  resighted <- nrow(rows) - length(first)
  loglik <- function(x) {
    never_again <- Reduce(
      function(chi, t) 1 - x[1] + x[1] * (1 - x[2]) * chi, 1:6, 1, accumulate = TRUE
    )
    known <- sum(last - first)
    known * log(x[1]) + resighted * log(x[2]) + (known - resighted) * log(1 - x[2]) +
      sum(log(never_again[8 - last]))
  }
  fit <- mse_panel(
    ~seen, rows, "seen", survival = 1, reentry = 0, deregistration = 0, method = "individual"
  )
  chances <- plogis(c(-1, 1) * rev(coef(fit)))
  expect_near(numDeriv::grad(loglik, chances), c(0, 0), 1e-6)
})

test_that("the forward pass equals the sum over all state paths", {
  registers <- short_registers(120)
  expect_setequal(registers$event, c(NA, "death", "deregistration", "reregistration"))
  fit <- short_fit(registers, "individual")
  people <- split(registers, registers$id)
  paths <- lapply(people, all_paths, 2006, coef(fit))
  expect_equal(
    core_evaluate(fit$problem, fit$theta)$loglik,
    sum(vapply(paths, function(x) log(sum(x$chance)), 0)),
    tolerance = 1e-12
  )

  in_states <- function(x, states) {
    later <- colSums(x$chance * array(x$states %in% states, dim(x$states))) / sum(x$chance)
    c(numeric(3 - length(later)), 1 %in% states, later)
  }
  expect_equal(presence(fit), t(vapply(paths, in_states, numeric(4), c(1, 7))), ignore_attr = TRUE)
  counts <- vapply(1:8, function(s) rowSums(vapply(paths, in_states, numeric(4), s)), numeric(4))
  expect_equal(as.matrix(state_counts(fit)[-1]), counts, ignore_attr = TRUE)
  second <- vapply(paths, function(x) sum(x$chance[x$class == 2]) / sum(x$chance), 0)
  expect_equal(posterior(fit)[, 2], second[registers$id], ignore_attr = TRUE)
})

test_that("the composite likelihood equals the sum over state paths, one year at a time", {
  registers <- short_registers()
  fit <- short_fit(registers, "population")
  loglik <- 0
  present <- second <- rep(NA_real_, nrow(registers))
  for (rows in split(registers, registers$id)) {
    for (t in seq_len(2006 - rows$year[1])) {
      year <- rows$year[1] + t
      x <- all_paths(rows, year, coef(fit), scored = year)
      loglik <- loglik + log(sum(x$chance))
      row <- registers$id == rows$id[1] & registers$year == year
      present[row] <- sum(x$chance[x$states[, t] %in% c(1, 7)]) / sum(x$chance)
      second[row] <- sum(x$chance[x$class == 2]) / sum(x$chance)
    }
  }
  later <- registers$year > registers$entry_year
  expect_equal(core_evaluate(fit$problem, fit$theta)$loglik, loglik, tolerance = 1e-12)
  expect_equal(predict(fit)[later], present[later])
  expect_equal(posterior(fit)[later, 2], second[later])
})

for (method in c("population", "individual")) {
  test_that(paste("the", method, "method's derivatives match numerical ones"), {
    skip_if_not_installed("numDeriv")
    fit <- short_fit(short_registers(300), method)
    at <- function(theta) core_panel_gradient(fit$problem, as.matrix(theta), 1L)
    exact <- core_evaluate(fit$problem, fit$theta)
    expect_equal(exact$score, numDeriv::grad(function(x) at(x)$loglik, fit$theta), tolerance = 1e-7)
    expect_equal(
      exact$information, -numDeriv::jacobian(function(x) at(x)$score, fit$theta),
      tolerance = 1e-7
    )
    groups <- size_groups(fit, ~sex)
    sizes <- function(theta) evaluate_sizes(replace(fit, "theta", list(theta)), groups)
    expect_equal(
      sizes(fit$theta)$gradient, t(numDeriv::jacobian(function(x) sizes(x)$missed, fit$theta)),
      tolerance = 1e-7
    )
    chance <- predict(fit)
    expect_equal(
      core_sizes(fit, size_groups(fit, NULL), 1L)$variance,
      as.vector(tapply(chance * (1 - chance), short_registers(300)$year, sum))
    )
  })
}

test_that("the sandwich adds up each person's score before squaring it", {
  registers <- simulate_registers(300, years = 4, lists = 3, classes = 1, survival = 0.95, seed = 1)
  fit <- mse_panel(~., registers, attr(registers, "truth")$lists)
  histories <- fit$panel$histories
  owner <- rep(seq_along(histories$counts), history_spans(histories, fit$problem$cells))
  scores <- vapply(split(histories$records, owner), function(records) {
    one <- replace(fit$problem, "counts", list(tabulate(records, length(fit$problem$counts))))
    core_evaluate(one, fit$theta)$score
  }, fit$theta)
  bread <- solve(core_evaluate(fit$problem, fit$theta)$information)
  expect_equal(fit$model_covariance, bread)
  meat <- scores %*% (histories$counts * t(scores))
  expect_equal(fit$covariance, bread %*% meat %*% bread)
  expect_equal(attr(logLik(fit), "df"), sum(diag(bread %*% meat)))
})

test_that("a size's error allows for its covariance with the estimates", {
  registers <- simulate_registers(30000, years = 8, lists = 3, classes = 1, seed = 2)
  truth <- attr(registers, "truth")
  fit <- mse_panel(truth$formula, registers, truth$lists)
  individual <- population_size(update(fit, method = "individual"))$se
  apart <- population_size(replace(fit, "error_covariance", list(NULL)))$se
  # No estimate can beat the one from whole histories.
  years <- 3:7
  expect_true(all(individual[years] < population_size(fit)$se[years]))
  expect_true(all(population_size(fit)$se[years] < 0.98 * apart[years]))
})

test_that("a sample of the histories gives nearly the same sandwich", {
  fit <- panel_fit(simulate_registers(20000, years = 8, classes = 1, seed = 1))
  errors <- function(limit) {
    found <- add_sandwich(replace(fit, "covariance", fit["model_covariance"]), limit)
    c(sqrt(diag(found$covariance)), population_size(found)$se[-1])
  }
  ratio <- errors(5000) / errors(Inf)
  expect_true(all(ratio != 1))
  # 5,000 histories give an error to about 1.5%.
  expect_near(ratio, rep(1, length(ratio)), 0.05)
})

test_that("long blank runs do not underflow", {
  rows <- data.frame(id = c(1, 1, 2, 2), year = c(1, 900, 1, 2), seen = 1)
  fit <- suppressWarnings(mse_panel(~seen, rows, "seen",
    survival = 1, emigration = 0, reentry = 0, deregistration = 0, method = "individual"
  ))
  expect_equal(core_evaluate(fit$problem, 5)$loglik, 2 * log(plogis(5)) + 1796 * log(plogis(-5)))
  expect_equal(plogis(coef(fit)[["seen"]]), 2 / 1798)
})
