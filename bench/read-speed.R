# read_lists() beside read.csv() on clean files, in CPU time.

source("bench/common.R")
need_peer("data.table")

set.seed(1)
people <- function(n) {
  data.frame(
    id = seq_len(n), A = rbinom(n, 1, 0.5), B = rbinom(n, 1, 0.4), C = rbinom(n, 1, 0.3),
    sex = sample(c("female", "male"), n, TRUE), age = sample(c(0:90, NA), n, TRUE),
    income = round(rlnorm(n, 10), 2)
  )
}
million <- people(1e6)
files <- list(
  "10,000 people" = million[1:1e4, ], "100,000 people" = million[1:1e5, ],
  "A million people" = million, "A million, lists only" = million[c("A", "B", "C")],
  "A million histories" = data.frame(ch = paste0(1, million$A, million$B)),
  "A million, with text ids" = transform(million, id = sprintf("P%07d", sample(id)))
)

file <- tempfile(fileext = ".csv")
results <- Map(function(data, job) {
  data.table::fwrite(data, file)
  rows <- function(read) time_call(function() nrow(read(file)))
  stopifnot(isTRUE(all.equal(read_lists(file), data, check.attributes = FALSE)))
  comparison(job, rows(read_lists), "read.csv()", rows(utils::read.csv), 1 / 1.5)
}, files, names(files))
save_results(do.call(rbind, unname(results)), "read-speed")
