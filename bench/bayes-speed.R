# mse_bayes() beside LCMCR, on one thread, and as its problem grows.

source("bench/known-common.R")
need_peer("LCMCR")

#' Seconds, peak megabytes and effective size of a job, in a process of its own
alone <- function(formula, table, lists, threads = 1, clock = "cpu") {
  callr::r(function(formula, table, lists, threads, clock, time_call, peak_memory) {
    control <- unlisted::mse_control(threads = threads)
    set.seed(1)
    seconds <- time_call(clock = clock, function() {
      fit <- suppressMessages(unlisted::mse_bayes(formula, table, lists, control = control))
      unlisted::population_size(fit)
      fit
    })
    c(seconds, peak_memory(), attr(seconds, "value")$sampler$effective)
  }, list(formula, table, lists, threads, clock, time_call, peak_memory))
}

row <- function(job, ours, peer = NA, peer_seconds = NA, target = NA) {
  cbind(comparison(job, ours[1], peer, peer_seconds, target, ours[2]), effective = ours[3])
}

kosovo <- shared_data("kosovo.csv")
gaza <- shared_data("gaza.csv")
colombia <- subset(shared_data("colombia.csv"), replicate == "R1")
lists <- names(colombia)[1:34]
pooled <- aggregate(colombia["count"], colombia[lists], sum)
held <- lists[colSums(pooled[lists]) > 0]

# Ten copies of the departments make ten times the strata.
areas <- count ~ department + year + sex
copies <- do.call(rbind, lapply(0:9, function(copy) {
  transform(colombia, department = department + 100 * copy)
}))
as_codes <- function(table) transform(table, department = factor(department))

# Three lists by area, group and age, whole and with the age of 30% and the group of 7% left blank.
set.seed(1)
people <- data.frame(
  area = factor(sample(60, 6e4, TRUE)), group = factor(sample(10, 6e4, TRUE, (1:10)^-2)),
  age = sample(0:90, 6e4, TRUE)
)
abc <- c("A", "B", "C")
for (list in abc) people[[list]] <- rbinom(6e4, 1, plogis(rnorm(60, -1.7, 0.4)[people$area]))
people <- people[rowSums(people[abc]) > 0, ]
blanks <- transform(people,
  age = replace(age, runif(length(age)) < 0.3, NA),
  group = replace(group, runif(length(age)) < 0.07, NA)
)

jobs <- list(
  kosovo = \() alone(count ~ 1, kosovo, names(kosovo)[1:4]),
  kosovo_peer = \() time_call(\() lcmcr_ends(list(data = kosovo, lists = names(kosovo)[1:4]))),
  gaza = \() alone(count ~ sex + age + month, gaza, names(gaza)[1:3]),
  areas = \() alone(areas, as_codes(colombia), lists),
  two = \() alone(areas, as_codes(colombia), lists, 2, "elapsed"),
  areas_peer = \() time_call(\() lcmcr_ends(list(data = pooled, lists = held), 1e5, 0)),
  copies = \() alone(areas, as_codes(copies), lists),
  blanks = \() alone(~ area + group + age, blanks, abc),
  whole = \() alone(~ area + group + age, people, abc)
)

# A machine's speed drifts over minutes, so all the jobs take turns, and each has its median.
rounds <- replicate(3, lapply(jobs, \(job) as.numeric(job())))
on <- apply(rounds, 1, \(runs) apply(do.call(cbind, runs), 1, median), simplify = FALSE)

save_results(rbind(
  row("Kosovo", on$kosovo, "LCMCR, 220,000 iterations", on$kosovo_peer, 200),
  row("Gaza by sex, age and month", on$gaza),
  row(
    "Colombia, 34 lists and 1,428 strata", on$areas,
    "LCMCR on the pooled table, 100,000 iterations", on$areas_peer, 6
  ),
  row("The same on two threads", on$two, "Ours on one thread", on$areas[1], 1.7),
  row(
    "Colombia ten times over, 14,280 strata", on$copies, "Ours on 1,428 strata", on$areas[1], 1 / 12
  ),
  row(
    "24,000 people with blanks in two covariates", on$blanks,
    "Ours without the blanks", on$whole[1], 1 / 3
  )
), "bayes-speed")
