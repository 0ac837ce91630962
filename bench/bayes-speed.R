# mse_bayes() beside LCMCR, on one thread. known-size.R times both on its 32 cases.

source("bench/known-common.R")
need_peer("LCMCR")

#' Seconds and peak megabytes of a job, in a process of its own
alone <- function(formula, tables, lists) {
  callr::r(function(formula, tables, lists, time_call, peak_memory) {
    loadNamespace("unlisted")
    set.seed(1)
    seconds <- time_call(function() {
      for (table in tables) {
        fit <- suppressMessages(unlisted::mse_bayes(formula, table, lists))
        unlisted::population_size(fit, if (length(all.vars(formula)) > 1) formula[-2])
      }
    })
    c(seconds, peak_memory())
  }, list(formula, tables, lists, time_call, peak_memory))
}

row <- function(job, ours, peer, peer_seconds, target) {
  comparison(job, ours[1], peer, peer_seconds, target, ours[2])
}

kosovo <- shared_data("kosovo.csv")
gaza <- shared_data("gaza.csv")
colombia <- shared_data("colombia.csv")
imputations <- split(colombia, colombia$replicate)
lists <- names(colombia)[1:34]
pooled <- aggregate(imputations$R1["count"], imputations$R1[lists], sum)
held <- lists[colSums(pooled[lists]) > 0]

on_kosovo <- time_call(function() lcmcr_ends(list(data = kosovo, lists = names(kosovo)[1:4])))
on_colombia <- time_call(function() lcmcr_ends(list(data = pooled, lists = held), 1e5, 0))
against_kosovo <- function(job, ours, target = 1) {
  row(job, ours, "LCMCR on Kosovo, 220,000 iterations", on_kosovo, target)
}

# Ten copies of the departments make ten times the strata.
areas <- count ~ department + year + sex
copies <- do.call(rbind, lapply(0:9, function(copy) {
  transform(imputations$R1, department = department + 100 * copy)
}))
as_codes <- function(table) list(transform(table, department = factor(department)))

save_results(rbind(
  against_kosovo("Kosovo", alone(count ~ 1, list(kosovo), names(kosovo)[1:4]), 200),
  against_kosovo(
    "Gaza by sex, age and month", alone(count ~ sex + age + month, list(gaza), names(gaza)[1:3])
  ),
  against_kosovo(
    "New Zealand with four ethnicities",
    alone(count ~ a + b + c + d, list(shared_data("new_zealand.csv")), LETTERS[1:4])
  ),
  against_kosovo("Colombia, 34 lists", alone(count ~ 1, imputations[1], lists)),
  row(
    "Colombia, 1,428 strata, two imputations", alone(areas, imputations, lists),
    "LCMCR on the pooled table, 100,000 iterations", on_colombia, 1
  ),
  row(
    "Colombia ten times over, 14,280 strata", alone(areas, as_codes(copies), lists),
    "Ours on 1,428 strata", alone(areas, as_codes(imputations$R1), lists)[1], 1 / 12
  )
), "bayes-speed")
