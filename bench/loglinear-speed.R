# Whole log-linear calls, standard errors included, beside cvam and cat, and their intervals.

source("bench/common.R")
source("bench/loglinear-peers.R")
if (!need_peer("cvam", optional = TRUE)) {
  message("Skipped: cvam has left CRAN's index. Install its last release, 0.9.3, to run this.")
  quit(status = 0)
}
set.seed(1)

fit_job <- function(job, ...) {
  mse_loglinear(job$formula, job$data, job$lists, job$latent, control = mse_control(...))
}
time_job <- function(job, ...) {
  time_call(function() {
    fit <- fit_job(job, ...)
    vcov(fit)
    population_size(fit)$estimate
  })
}
ours <- list(
  restricted = time_job(jobs$restricted), lcmse = time_job(jobs$lcmse),
  diabetes = time_job(jobs$diabetes, starts = 1)
)

time_peer <- function(size_by, names) {
  vapply(names, function(name) {
    seconds <- time_call(function() size_by(jobs[[name]]))
    stopifnot(abs(attr(seconds, "value") - attr(ours[[name]], "value")) < 1)
    as.numeric(seconds)
  }, numeric(1))
}
cvam <- time_peer(size_by_cvam, names(jobs))
need_peer("cat")
ecm <- time_peer(size_by_cat, "restricted")

# Peak memory is that of a whole process, so this job comes before the large data.
by_age <- shared_data("new_zealand_age.csv")
age <- time_job(list(
  formula = count ~ (A + B + C + D + age)^2 + (a + b + c + d + age)^2 +
    A:(b + c + d) + B:(a + c + d) + C:(a + b + d) + D:(a + b + c),
  data = by_age[rowSums(by_age[LETTERS[1:4]]) > 0, ], lists = LETTERS[1:4]
))
age_memory <- peak_memory()

restricted <- fit_job(jobs$restricted)
resampled <- time_call(function() bootstrap(restricted, 2000), 5)
model_13 <- fit_job(jobs$diabetes)
profiles <- time_call(function() {
  list(population_size(model_13, ~C, "profile"), population_size(model_13, NULL, "profile"))
})

people <- zealand[rep(seq_len(nrow(zealand)), zealand$count), names(zealand) != "count"]
people <- list2DF(lapply(people, `[`, sample(nrow(people))))
rows <- time_job(list(formula = jobs$restricted$formula[-2], data = people, lists = LETTERS[1:4]))
stopifnot(abs(attr(rows, "value") - attr(ours$restricted, "value")) < 1e-3)

titles <- c("New Zealand, restricted", "LCMSE, 20 starts against 1", "Diabetes 13, 1 start each")
save_results(rbind(
  comparison(titles[1], ours$restricted, "cat", ecm),
  comparison(titles, unlist(ours), "cvam", cvam, c(1000, 200, 5)),
  comparison("New Zealand by age, 16,384 cells", age, megabytes = age_memory),
  comparison("4.4 million people, one row each", rows),
  comparison("2,000 replicates of restricted", resampled),
  comparison("4 diabetes profiles", profiles)
), "loglinear-speed")
