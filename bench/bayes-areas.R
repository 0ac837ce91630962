# Small areas of known size. Each large Colombian list in turn is the population, and the other
# lists estimate its size in each department and period where they saw anyone.

source("bench/known-common.R")

colombia <- shared_data("colombia.csv")
all_lists <- grep("^in_", names(colombia), value = TRUE)

study <- function(given, replicate, years) {
  everyone <- colombia[colombia[[given]] == 1 & colombia$replicate == replicate, ]
  everyone$period <- (everyone$year - 1990) %/% years
  everyone$department <- factor(everyone$department)
  lists <- setdiff(all_lists, given)
  seen <- everyone[rowSums(everyone[lists]) > 0, ]
  fit <- function(formula, data) suppressMessages(mse_bayes(formula, data, lists))

  joint <- population_size(fit(count ~ department + period, seen), ~ department + period)
  key <- function(x) paste(x$department, x$period)
  truth <- as.vector(tapply(everyone$count, key(everyone), sum)[key(joint)])
  pooled <- outer(joint$observed, size_ends(fit(count ~ 1, seen)) / sum(seen$count))
  ends <- list(joint = joint[c("estimate", "lower", "upper")], pooled = pooled)
  cbind(
    list = given, years, method = names(ends), do.call(rbind, lapply(ends, score_intervals, truth))
  )
}

set.seed(1)
large <- paste0("in_", c(1, 6, 17, 19, 20, 21, 23, 28))
results <- do.call(rbind, lapply(large, study, "R2", 7))

save_results(results, "bayes-areas")
