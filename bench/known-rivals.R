# The rivals of mse_bayes() on the populations of known size. The slow ones run on people alone.

source("bench/known-common.R")
need_peer("LCMCR")
cases <- read_corpus()
people <- vapply(cases, `[[`, NA, "people")
on_people <- function(estimator) {
  ends <- matrix(NA, length(cases), 3)
  ends[people, ] <- run_cases(cases[people], estimator)
  ends
}

set.seed(1)
average <- run_cases(cases, estimators$average)
ends <- list(
  `Average by BIC, corrected by the other studies` = corrected_by_other_studies(cases, average),
  `Average by BIC` = average,
  `Bootstrap that reselects by BIC` = on_people(estimators$reselection),
  LCMCR = on_people(estimators$LCMCR)
)
save_results(do.call(rbind, Map(corpus_scores, names(ends), ends, list(cases))), "known-rivals")
