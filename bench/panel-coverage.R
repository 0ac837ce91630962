# Coverage of the 95% Wald interval for each year's true size, under the true model:
# 10,000 simulated people, 10 years, 5 lists of which one lingers, and 2 classes.
# Rscript bench/panel-coverage.R [replicates]; 600 take about four minutes.

source("bench/common.R")
replicates <- as.integer(c(commandArgs(TRUE), 600)[1])

count_rows <- function(registers, lists) {
  keys <- registers[c("entry_year", "year", "sex", lists, "event")]
  rows <- unlisted:::distinct_rows(keys)
  cbind(keys[rows$first, ], count = tabulate(rows$group))
}

one_replicate <- function(seed) {
  set.seed(seed)
  registers <- simulate_registers(10000, years = 10, lingering = 0.3)
  truth <- attr(registers, "truth")
  fit <- function(formula, data, ...) {
    mse_panel(formula, data, truth$lists,
      classes = 2, shared = truth$shared, lingering = "household_income",
      control = mse_control(starts = 2), ...
    )
  }
  fits <- list(
    population = fit(truth$formula, registers),
    individual = fit(truth$formula, registers, method = "individual"),
    `population, unlinked` = fit(
      update(truth$formula, count ~ .), count_rows(registers, truth$lists),
      id = NULL, entry = "entry_year"
    )
  )
  # As if a size's own error were independent of the estimates.
  fits$`population, no covariance` <- replace(fits$population, "error_covariance", list(NULL))
  # The first year's size is known, and would flatter the coverage.
  do.call(rbind, Map(function(fit, method) {
    ok <- diagnose(fit)$status == "ok"
    cbind(method, population_size(fit), size = truth$sizes$size, ok)[-1, ]
  }, fits, names(fits)))
}

runs <- do.call(rbind, lapply(seq_len(replicates), one_replicate))
describe <- function(x) {
  years <- unique(x$year)
  data.frame(
    method = x$method[1], year = if (length(years) == 1) as.character(years) else "all",
    replicates, regular = mean(x$ok),
    coverage = mean(!is.na(x$lower) & x$lower <= x$size & x$size <= x$upper),
    relative_bias = mean(x$estimate / x$size - 1), rmse = sqrt(mean((x$estimate - x$size)^2)),
    rms_se = sqrt(mean(x$se^2)), width = mean(x$upper - x$lower)
  )
}
parts <- c(split(runs, ~method), split(runs, ~ year + method))
save_results(do.call(rbind, lapply(parts, describe)), "panel-coverage")
