# Simulation-based calibration of mse_dirichlet() at its defaults. In data drawn from its prior, the
# true size's rank among the draws is uniform if the sampler is right. Fits that did not converge
# count like the rest. `width` is the median ratio of the 95% interval's ends.

source("bench/common.R")
source("tests/testthat/helper-dirichlet.R")
set.seed(2026)

study <- function(people, lists, replicates) {
  found <- replicate(replicates, calibration_rank(people, lists))
  ranks <- found["rank", ]
  data.frame(
    people, lists, replicates,
    converged = mean(found["converged", ]), coverage_50 = mean(abs(ranks - 0.5) < 0.25),
    coverage_95 = mean(abs(ranks - 0.5) < 0.475), width = exp(stats::median(found["width", ])),
    p_uniform = suppressWarnings(stats::ks.test(ranks, "punif")$p.value),
    p_deciles = stats::chisq.test(tabulate(pmax(ceiling(10 * ranks), 1), 10))$p.value
  )
}

save_results(
  rbind(study(100, 3, 500), study(3000, 4, 300), study(1000, 7, 200)), "dirichlet-calibration"
)
