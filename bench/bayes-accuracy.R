# The quantiles of the missed count from mse_bayes() on sparse tables, against long runs of its
# chains and, for 30 people, against weighted draws from the prior, which share no code with them.

source("bench/common.R")
source("tests/testthat/helper-bayes.R")

chances <- c(0.025, 0.5, 0.975)
tables <- list(
  `New Orleans` = shared_data("new_orleans.csv"), `Western US` = shared_data("western_us.csv"),
  `30 people` = data.frame(
    expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ],
    count = c(9, 7, 3, 6, 2, 2, 1)
  )
)

long_run <- function(table, lists) {
  table <- unlisted:::read_bayes_table(count ~ 1, table, lists, NULL)
  problem <- unlisted:::bayes_problem(table, mse_prior(), unlisted:::bayes_constants)
  effort <- list(
    draws = 40000L, effective = 0, error = 0.002, leisure = Inf, patience = Inf, iterations = 2e4
  )
  unlisted:::core_bayes(problem, effort, 1L)$missed
}

set.seed(1)
results <- do.call(rbind, Map(function(name, table) {
  lists <- setdiff(names(table), "count")
  exact <- rowMeans(replicate(5, {
    draws <- if (length(lists) > 3) long_run(table, lists) else manual_posterior(table, lists, 1e6)
    quantile(draws, chances)
  }))
  ours <- replicate(20, {
    quantile(size_draws(mse_bayes(count ~ 1, table, lists)) - sum(table$count), chances)
  })
  data.frame(
    table = name, quantile = chances, exact, mean = rowMeans(ours),
    typical_error = sqrt(rowMeans((ours / exact - 1)^2)),
    largest_error = apply(abs(ours / exact - 1), 1, max)
  )
}, names(tables), tables))

save_results(results, "bayes-accuracy")
