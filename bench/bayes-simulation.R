# Coverage and width of mse_bayes() on simulated populations, beside the average by BIC.

source("bench/known-common.R")

kinds <- c("independent", "few", "weak", "two_class", "normal")
designs <- rbind(
  expand.grid(kind = kinds, size = c(500, 5000), lists = 4, groups = 1, stringsAsFactors = FALSE),
  expand.grid(kind = kinds, size = 2000, lists = c(3, 6), groups = 1, stringsAsFactors = FALSE),
  expand.grid(kind = kinds, size = 3000, lists = 4, groups = 3, stringsAsFactors = FALSE)
)

# Groups with lists of their own reach. Each list records the group of 70% of its people.
grouped_population <- function(kind, size, lists, groups) {
  parts <- replicate(groups, simulated_population(kind, size / groups, lists), FALSE)
  data <- do.call(rbind, Map(cbind, lapply(parts, `[[`, "data"), group = letters[seq_len(groups)]))
  lists <- parts[[1]]$lists
  unknown <- transform(data, group = NA, count = rbinom(nrow(data), count, 0.3^rowSums(data[lists])))
  data$count <- data$count - unknown$count
  list(data = rbind(data, unknown), lists = lists, truth = size, formula = count ~ group)
}

first_group <- function(case) {
  size_ends(mse_bayes(case$formula, case$data, case$lists), ~group)[c(1, 4, 7)]
}

results <- do.call(rbind, lapply(seq_len(nrow(designs)), function(i) {
  design <- designs[i, ]
  set.seed(i)
  draw <- if (design$groups > 1) grouped_population else function(groups, ...) {
    simulated_population(...)
  }
  cases <- replicate(200, do.call(draw, design), FALSE)
  score <- function(method, estimator, truth = truths(cases)) {
    cbind(design, method, score_intervals(run_cases(cases, estimator), truth))
  }
  rbind(
    score("bayes", estimators$bayes),
    if (design$groups == 1) score("average", estimators$average),
    if (design$groups > 1) score("bayes, one group", first_group, truths(cases) / design$groups)
  )
}))

save_results(results, "bayes-simulation")
