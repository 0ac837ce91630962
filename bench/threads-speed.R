# A bootstrap on one thread and on two, by the clock. It needs two idle cores.

source("bench/common.R")
source("bench/loglinear-peers.R")
set.seed(1)

fit <- with(jobs$restricted, mse_loglinear(formula, data, lists))
seconds <- vapply(1:2, function(threads) {
  time_call(function() bootstrap(fit, 2000, threads = threads), 5, "elapsed")
}, numeric(1))
save_results(
  comparison("2,000 replicates on 2 threads", seconds[2], "1 thread", seconds[1], 1.7),
  "threads-speed"
)
