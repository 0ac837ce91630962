# Thandrayen and Wang's simulation: 1,000 populations of 500, four lists, one normal covariate and
# two classes, of which the larger has all coefficients 0. It takes about ten minutes.
#
# A fit is flagged when diagnose() gives a status other than "ok", or finds that a few people carry
# the estimate. The paper reports a "divergence rate", and does not say how it treats those fits.

source(file.path("bench", "logit-paper.R"))

# The optimum nearest the truth, which only a simulation can start from.
refit_from_truth <- function(fit) {
  terms <- paste0("class1:", c("S1", "S2", "S3", "S4", "S1:S3"))
  truth <- setNames(c(t(lambda), log(4)), c(terms, paste0(terms, ":x"), "membership2:(Intercept)"))
  start <- solve(fit$transform, truth[names(coef(fit))])
  solution <- unlisted:::solve_problem(fit$problem, fit$control, start)
  fit[names(solution)] <- solution
  fit
}

analyse <- function(fit, profile = FALSE) {
  found <- diagnose(fit)
  wald <- population_size(fit)
  empirical <- tryCatch(
    population_size(fit, information = "empirical"),
    unlisted_not_identified = function(e) wald * NA
  )
  covers <- function(x) isTRUE(x$lower <= size && size <= x$upper)
  data.frame(
    status = found$status, flagged = found$status != "ok" || found$dominated,
    estimate = if (found$status == "infinite") Inf else wald$estimate,
    se = wald$se, se_empirical = empirical$se,
    covered = covers(wald), covered_empirical = covers(empirical),
    covered_profile = if (profile) covers(population_size(fit, interval = "profile")) else NA
  )
}

replicate_once <- function(i) {
  people <- draw_data()
  fit <- fit_paper_model(people)
  one <- mse_logit(formula(fit), people, colnames(histories))
  rbind(
    cbind(method = "default", analyse(fit, profile = i <= 200)),
    cbind(method = "truth", analyse(refit_from_truth(fit))),
    cbind(method = "one class", analyse(one, profile = TRUE))
  )
}

set.seed(1)
runs <- do.call(rbind, lapply(1:1000, function(i) {
  suppressWarnings(replicate_once(i), classes = "unlisted_warning")
}))

# A fit without an interval counts as a miss. Means and SDs use the finite estimates.
summarise <- function(fits, runs) {
  finite <- runs[is.finite(runs$estimate), ]
  ends <- quantile(runs$estimate, c(0.05, 0.5, 0.95), na.rm = TRUE, names = FALSE)
  data.frame(
    fits,
    data_sets = nrow(runs), median = ends[2], q05 = ends[1], q95 = ends[3],
    robust_sd = IQR(runs$estimate, na.rm = TRUE) / 1.349,
    mean = mean(finite$estimate), sd = sd(finite$estimate),
    median_se = median(finite$se, na.rm = TRUE),
    mean_se_empirical = mean(finite$se_empirical, na.rm = TRUE),
    coverage = mean(runs$covered), coverage_empirical = mean(runs$covered_empirical),
    coverage_profile = mean(runs$covered_profile, na.rm = TRUE),
    profiles = sum(!is.na(runs$covered_profile)), flagged = mean(runs$flagged),
    no_size = mean(!is.finite(runs$estimate))
  )
}
by_method <- split(runs, runs$method)
results <- rbind(
  summarise("default starts", by_method$default),
  summarise("default starts, not flagged", subset(by_method$default, !flagged)),
  summarise("started at the truth", by_method$truth),
  summarise("started at the truth, not flagged", subset(by_method$truth, !flagged)),
  summarise("one class", by_method$`one class`)
)
paper <- list(
  fits = "the paper", data_sets = 1000, mean = 502.91, sd = 14.35, mean_se_empirical = 13.79,
  flagged = 0.029
)
results[6, names(paper)] <- paper
print(table(runs$method, runs$status))
save_results(results, "logit-simulation")
