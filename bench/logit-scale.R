# Time and peak memory of large logit fits, on one thread. Each job has a process of its own, whose
# peak includes R and the data. It takes about two minutes.

source(file.path("bench", "logit-common.R"))

mixture <- function(people, starts) {
  list(people = people, lists = 5, covariates = 5, classes = 2, starts = starts, base = -1.5)
}
plain <- function(people) list(people = people, lists = 3, covariates = 1, classes = 1, base = -0.5)
jobs <- list(
  "100,000 people, one start" = mixture(1e5, 1),
  "1,000,000 people, one start" = mixture(1e6, 1),
  "100,000 people, default starts" = mixture(1e5, NULL),
  "1,000,000 people, default starts" = mixture(1e6, NULL),
  "1,000,000 people, one class" = plain(1e6),
  "10,000,000 people, one class" = plain(1e7),
  "20 lists, 4 interactions" = list(
    people = 2e4, lists = 20, covariates = 1, classes = 1, base = -3,
    extra = c("S1:S2", "S2:S3", "S7:S12", "S19:S20")
  ),
  "50 lists, 4 interactions" = list(
    people = 2e4, lists = 50, covariates = 1, classes = 1, base = -4,
    extra = c("S1:S2", "S2:S3", "S7:S12", "S49:S50")
  )
)

run_job <- function(job) {
  file <- tempfile(fileext = ".rds")
  set.seed(1)
  people <- draw_people(
    job$people, job$lists, job$covariates, 2 * (job$classes - 1), base = job$base
  )
  saveRDS(list(job = job, people = people), file, compress = FALSE)
  script <- file.path("bench", "logit-scale.R")
  stopifnot(system2(file.path(R.home("bin"), "Rscript"), c(script, shQuote(file))) == 0)
  readRDS(file)
}

measure <- function(job, people) {
  set.seed(2)
  time <- time_call(function() {
    fit <- mse_logit(
      crossed_formula(job$lists, job$covariates, job$extra), people, list_names(job$lists),
      classes = job$classes, control = mse_control(starts = job$starts)
    )
    cbind(parameters = length(coef(fit)), population_size(fit))
  }, seconds = 0.2)
  size <- attr(time, "value")
  data.frame(
    job[c("people", "lists", "covariates", "classes")],
    parameters = size$parameters, seconds = c(time), peak_mb = peak_memory(),
    true_size = attr(people, "size"), size = size$estimate, se = size$se
  )
}

file <- commandArgs(trailingOnly = TRUE)
if (length(file) > 0) {
  saveRDS(do.call(measure, readRDS(file)), file)
} else {
  results <- cbind(job = names(jobs), do.call(rbind, lapply(jobs, run_job)))
  larger <- c(2, 4, 6)
  results$times_a_tenth <- NA_real_
  results$times_a_tenth[larger] <- results$seconds[larger] / results$seconds[larger - 1]
  save_results(results, "logit-scale")
}
