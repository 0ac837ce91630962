# Coverage and width of mse_bayes() on simulated populations, beside the average by BIC.

source("bench/known-common.R")

kinds <- simulated_kinds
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
  unknown <- rbinom(nrow(data), data$count, 0.3^rowSums(data[lists]))
  data$count <- data$count - unknown
  list(data = rbind(data, transform(data, group = NA, count = unknown)), lists = lists)
}

study <- function(kind, size, lists, groups) {
  if (groups == 1) {
    cases <- replicate(200, simulated_population(kind, size, lists), FALSE)
    ends <- lapply(estimators[c("bayes", "average")], run_cases, cases = cases)
  } else {
    fits <- replicate(100, simplify = FALSE, {
      case <- grouped_population(kind, size, lists, groups)
      mse_bayes(count ~ group, case$data, case$lists)
    })
    first <- function(fit) groups * matrix(size_ends(fit, ~group), groups)[1, ]
    ends <- list(bayes = run_cases(fits, size_ends), `bayes, one group` = run_cases(fits, first))
  }
  scores <- do.call(rbind, lapply(ends, score_intervals, rep(size, nrow(ends[[1]]))))
  data.frame(kind, size, lists, groups, method = names(ends), scores)
}

set.seed(1)
results <- do.call(rbind, do.call(Map, c(study, designs)))

save_results(results, "bayes-simulation")
