three <- c("census", "survey", "admin")

test_that("work that would fill the memory is refused before it starts", {
  registers <- simulate_registers(300, years = 3, lists = 3, classes = 1, seed = 1)
  truth <- attr(registers, "truth")
  table <- mse_loglinear(count ~ census + survey + admin + stratum, st_louis, three)
  logit <- mse_logit(count ~ census + survey + admin * stratum, st_louis, three)
  panel <- suppressWarnings(mse_panel(truth$formula, registers, truth$lists))
  withr::local_options(unlisted.memory = 1e6)
  for (fit in list(table, logit, panel)) {
    expect_error(simulate(fit, 1e5), "nsim", class = "unlisted_too_large")
    expect_error(bootstrap(fit, 1e6), "GB", class = "unlisted_too_large")
  }
  withr::local_options(unlisted.memory = 100)
  expect_error(completed_table(table), class = "unlisted_too_large")
  expect_error(goodness_of_fit(table), class = "unlisted_too_large")
  expect_error(population_size(table, ~stratum), class = "unlisted_too_large")
  expect_error(update(logit), class = "unlisted_too_large")
})

test_that("decompositions in steps equal those in one", {
  withr::local_seed(1)
  for (rows in c(40, 11, 7)) {
    x <- matrix(rnorm(rows * 11), rows)
    for (work in c(1, 3 * length(x))) {
      root <- triangular_root(x, work)
      expect_equal(abs(root), abs(qr.R(qr(x))))
      expect_equal(crossprod(root), crossprod(x))
      if (rows > 7) expect_equal(triangular_inverse(root, work), solve(root))
    }
  }
  expect_identical(dependent_columns(root), 8:11)
  expect_identical(dependent_columns(root, work = 1), 8L)
  x <- cbind(x[, 1:2], x[, 1] - x[, 2], 0, x[, 3])
  expect_identical(dependent_columns(triangular_root(x, 1)), 3:4)
  expect_identical(dependent_columns(triangular_root(x, 1), work = 1), 3L)
  a <- matrix(rnorm(12), 3)
  expect_equal(core_product(a, t(a)), tcrossprod(a))
})

test_that("a time limit raises its usual error, in a fit and inside a large decomposition", {
  skip_on_cran()
  withr::local_seed(1)
  # R's compiler would swallow the error if it came while a function was being compiled.
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level))
  expect_stopped <- function(work) {
    withr::defer(setTimeLimit())
    setTimeLimit(cpu = 0.7)
    error <- tryCatch(suppressMessages(work), error = identity)
    expect_true(is_time_limit(error))
  }
  people <- as.data.frame(matrix(rbinom(27000, 1, 0.6), 3000))
  expect_stopped(mse_logit(~., people[rowSums(people) > 0, ], names(people), classes = 12))
  counts <- expand.grid(A = 0:1, B = 0:1, g = factor(1:2900))
  counts <- cbind(counts, n = 1:5)[counts$A + counts$B > 0, ]
  expect_stopped(mse_loglinear(n ~ A + B + g, counts, c("A", "B")))
  expect_stopped(mse_logit(n ~ (A + B) * g, counts[1:3000, ], c("A", "B")))
})

test_that("a stratum that says little never gets an error of zero", {
  withr::local_seed(1)
  data <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), g = rep(c("odd", "plain"), each = 3))
  for (model in list(mse_loglinear, mse_logit)) {
    fit_odd <- function(counts) {
      suppressWarnings(model(n ~ (A + B) * g, cbind(data, n = c(counts, 40, 30, 20)), c("A", "B")))
    }
    # An empty list, and lists that do not overlap.
    for (counts in list(c(25, 0, 0), c(1, 0, 0), c(25, 10, 0))) {
      fit <- fit_odd(counts)
      expect_identical(quiet_sizes(fit, ~g)$upper[1], NA_real_)
      expect_identical(quiet_sizes(fit, ~g, "profile")$upper[1], Inf)
      expect_error(bootstrap(fit), class = "unlisted_not_estimable")
    }
    # One list inside the other.
    for (counts in list(c(25, 0, 10), c(0, 0, 10), c(0, 0, 1))) {
      fit <- fit_odd(counts)
      for (result in list(fit, suppressWarnings(bootstrap(fit, 20)))) {
        size <- population_size(result, ~g)[1, ]
        expect_equal(c(size$estimate, size$se, size$upper), c(sum(counts), NA, NA))
      }
    }
  }
})

test_that("work of many short steps shows its progress", {
  skip_on_cran()
  withr::local_seed(1)
  withr::local_options(cli.progress_show_after = 0)
  # Each would take minutes. The bar comes after a second, and ends the call.
  expect_progress <- function(work, label) {
    bar <- tryCatch(work, cliMessage = conditionMessage)
    expect_true(is.character(bar) && grepl(label, bar))
  }
  counts <- expand.grid(A = 0:1, B = 0:1, C = 0:1, g = factor(1:300))
  counts <- cbind(counts, n = rpois(nrow(counts), 30))[rowSums(counts[1:3]) > 0, ]
  lists <- c("A", "B", "C")
  fit <- mse_loglinear(n ~ A + B + C + g, counts, lists)
  expect_progress(population_size(fit, ~g, "profile"), "rofil")
  expect_progress(confint(fit, method = "profile"), "Profiling")
  expect_progress(sensitivity(fit, values = seq(1, 2, 1e-4)), "Refitting")
  expect_progress(mse_dirichlet(n ~ g, counts, lists), "Strata")
})
