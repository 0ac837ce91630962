# mse_bayes() on the populations of known size, each study with the constants that
# data-raw/learn-prior.R fitted without it. known-rivals.R scores the other methods.

source("bench/known-common.R")
core <- asNamespace("unlisted")
cases <- read_corpus()
learned <- utils::read.csv("inst/benchmarks/learned.csv")

fit_without_study <- function(case, formula, data, kind = if (case$people) "people" else "other") {
  own <- learned[learned$kind == kind & learned$without == case$study, -(1:2)]
  constants <- c(core$bayes_constants, list(learned = if (nrow(own) == 1) unlist(own)))
  table <- core$read_bayes_table(formula, data, case$lists, NULL)
  core$fit_bayes(table, mse_prior(learned = kind), mse_control(), sample.int(1e9, 1), constants)
}

set.seed(1)
ends <- list(
  `mse_bayes()` = run_cases(cases, function(x) size_ends(fit_without_study(x, count ~ 1, x$data))),
  `mse_bayes(), with nothing learned` = run_cases(cases, function(x) {
    size_ends(fit_without_study(x, count ~ 1, x$data, "none"))
  })
)
ends[["The same, corrected by the other studies"]] <- corrected_by_other_studies(cases, ends[[2]])
save_results(do.call(rbind, Map(corpus_scores, names(ends), ends, list(cases))), "known-size")

# Every stratum in which somebody was seen is a group. Studies weigh the same, as do their cases.
cases <- Filter(function(x) length(x$covariates) > 0, cases)
groups <- do.call(rbind, lapply(cases, function(case) {
  grouped <- grouped_case(case)
  sizes <- population_size(
    fit_without_study(case, grouped$formula, grouped$data), grouped$formula[-2]
  )
  truth <- grouped$truth(sizes)
  data.frame(
    study = case$study, people = case$people, share = 1 / nrow(sizes),
    hard = sizes$observed < 0.4 * truth, covered = sizes$lower <= truth & truth <= sizes$upper,
    width = log(sizes$upper / sizes$lower)
  )
}))
groups$weight <- groups$share / ave(groups$share, groups$study, FUN = sum)
chosen <- with(groups, list(
  `People` = people, `People, over 60% missed` = people & hard, `Animals` = !people
))
save_results(do.call(rbind, Map(function(name, own) {
  with(groups[own, ], data.frame(
    groups = name, count = sum(own), studies = length(unique(study)),
    coverage = stats::weighted.mean(covered, weight), unweighted = mean(covered),
    width = stats::weighted.mean(width, weight)
  ))
}, names(chosen), chosen)), "known-groups")
