# Snapshots of what users read. A sampler's numbers differ between machines, so they are masked.
unversioned <- function(lines) gsub("version [0-9.]+[.]$", "version x.y.z.", lines)
results <- every_result()

test_that("likelihood results print as they should", {
  local_reproducible_output(width = 100)
  expect_snapshot(transform = unversioned, {
    results$loglinear
    summary(results$loglinear)
    results$logit
    results$search
    results$classic
    results$strata
    summary(results$pool)
  })
})

test_that("a Bayesian fit prints as it should", {
  local_reproducible_output(width = 100)
  masked <- function(lines) gsub("[0-9][0-9,.]*", "#", lines)
  expect_snapshot(results$bayes, transform = masked)
})

test_that("the published numbers print as they should", {
  local_reproducible_output(width = 100)
  nz <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C"))
  expect_snapshot({
    writeLines(strwrap(shared_out_note(nz, ~a), 90))
    print(suppressMessages(size_table(nz, ~a, population = 5e6, per = 1000)), digits = 4)
    print(completeness(results$loglinear), digits = 2)
  })
})

test_that("the main errors say what to do", {
  fit <- results$loglinear
  some <- data.frame(stratum = c("young owners", "old owners"), population = 5000)
  # The layout of a condition differs between versions of cli and testthat, but its words do not.
  refusal <- function(code) {
    error <- expect_error(code, class = "unlisted_error")
    writeLines(strwrap(paste0("[", class(error)[1], "] ", conditionMessage(error)), 90))
  }
  expect_snapshot({
    refusal(population_size(fit, ~stratum, population = some))
    refusal(population_size(fit, ~stratum, population = rbind(some, some)))
    refusal(population_size(fit, per = 1000))
    refusal(population_size(fit, ~sex))
    refusal(population_size(results$bayes, ~census))
    refusal(compare_sizes(fit))
    refusal(compare_sizes(fit, ~stratum, reference = "owners"))
    refusal(completeness(results$panel))
    refusal(size_draws(st_louis))
    refusal(coef(results$dirichlet))
    refusal(update(results$pool))
    refusal(goodness_of_fit(results$strata))
    refusal(mse_classic(count ~ census, st_louis, louis_lists))
    refusal(mse_loglinear(count ~ census + survey + admin + stratun, st_louis, louis_lists))
  })
})
