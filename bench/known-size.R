# Every method on 32 real populations of known size, with the time that each takes for all of them.

source("bench/known-common.R")
need_peer("LCMCR")

cases <- known_populations()
truth <- truths(cases)
methods <- c(
  bayes = "mse_bayes()", best = "Best model by BIC", average = "Average by BIC",
  reselection = "Bootstrap with reselection by BIC", dirichlet = "mse_dirichlet()",
  LCMCR = "LCMCR, 220,000 iterations"
)
set.seed(1)
runs <- lapply(estimators[names(methods)], function(estimator) {
  time_call(function() run_cases(cases, estimator))
})
results <- do.call(rbind, lapply(runs, function(run) score_intervals(attr(run, "value"), truth)))
results <- cbind(method = methods, results, seconds = unlist(runs))
# A single call of two seconds varies by a quarter, so this time is a median of five.
results$seconds[1] <- time_call(function() run_cases(cases, estimators$bayes), seconds = 5)

# The constants that were tuned on these cases are chosen again without each source in turn, by the
# score on the other sources, and scored on that source alone.
choices <- expand.grid(
  reach = list(c(0, 5), c(-3, 3)), lift = c(0, 0.15, 0.3),
  spread = list(c(0.05, 0.2, 0.6, 1.2), c(0.05, 0.2, 0.5, 1, 1.8)),
  mixing = list(c(0.15, 0.4, 0.8, 1.6, 3), c(0.15, 0.4, 0.8, 1.4, 2.2))
)
by_choice <- lapply(seq_len(nrow(choices)), function(i) {
  constants <- utils::modifyList(unlisted:::bayes_constants, lapply(choices, `[[`, i))
  run_cases(cases, function(case) {
    table <- unlisted:::read_bayes_table(count ~ 1, case$data, case$lists, NULL)
    size_ends(unlisted:::fit_bayes(table, mse_prior(), mse_control(), 1, constants))
  })
})
sources <- vapply(cases, `[[`, "", "source")
left_out <- matrix(NA, length(cases), 3)
for (own in split(seq_along(cases), sources)) {
  scores <- vapply(by_choice, function(ends) score_intervals(ends[-own, ], truth[-own])$score, 0)
  left_out[own, ] <- by_choice[[which.min(scores)]][own, ]
}
left_out <- cbind(
  method = "mse_bayes(), tuned without the case's source", score_intervals(left_out, truth),
  seconds = NA
)

save_results(rbind(results[1, ], left_out, results[-1, ]), "known-size")
