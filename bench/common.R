# What every benchmark shares. Scripts run from the package root, against the installed package.

library(unlisted)
options(cli.progress_show_after = Inf)

#' Median seconds for one call of `run`, repeating quick calls in batches
#' @param run Function without arguments.
#' @param seconds Number: about how long to keep repeating. A slower call runs once.
#' @param clock `"cpu"`, which other load disturbs least, or `"elapsed"`, for threads.
#' @return The time, with the call's value as attribute `value`.
time_call <- function(run, seconds = 1, clock = "cpu") {
  now <- function() {
    time <- proc.time()
    if (clock == "cpu") time[["user.self"]] + time[["sys.self"]] else time[["elapsed"]]
  }
  timed <- function(calls) {
    start <- now()
    for (i in seq_len(calls)) value <<- run()
    (now() - start) / calls
  }
  value <- NULL
  gc()
  first <- timed(1)
  if (first >= seconds) {
    return(structure(first, value = value))
  }
  calls <- ceiling(seconds / 5 / max(timed(1), 0.001))
  structure(stats::median(replicate(5, timed(calls))), value = value)
}

#' Where the data that may not ship are: UNLISTED_DATA, or shared/data beside the checkout
shared_folder <- function() Sys.getenv("UNLISTED_DATA", file.path("..", "shared", "data"))

shared_data <- function(name) {
  path <- file.path(shared_folder(), name)
  if (!file.exists(path)) {
    message("Skipped: ", name, " is absent. Set UNLISTED_DATA to its folder.")
    quit(status = 0)
  }
  utils::read.csv(path)
}

#' Install a peer if need be
#' @return Logical: is it there? A missing peer is an error unless `optional`.
need_peer <- function(package, optional = FALSE) {
  there <- function() suppressMessages(requireNamespace(package, quietly = TRUE))
  if (!there()) suppressWarnings(utils::install.packages(package, quiet = TRUE))
  if (!there() && !optional) stop("The peer ", package, " cannot be installed.", call. = FALSE)
  there()
}

#' Peak resident memory of this process in MB, or NA where the system does not tell
peak_memory <- function() {
  if (!file.exists("/proc/self/status")) {
    return(NA_real_)
  }
  as.numeric(gsub("\\D", "", grep("^VmHWM", readLines("/proc/self/status"), value = TRUE))) / 1024
}

#' Print a data frame, and write it to inst/benchmarks/<name>.csv
save_results <- function(results, name) {
  numeric <- vapply(results, is.double, logical(1))
  results[numeric] <- lapply(results[numeric], function(x) signif(as.numeric(x), 5))
  print(results, row.names = FALSE)
  file <- file.path("inst", "benchmarks", paste0(name, ".csv"))
  utils::write.csv(results, file, row.names = FALSE)
}

#' Rows of a table of timings
#' @param target The least ratio of the peer's time to ours that we aim for.
comparison <- function(job, seconds, peer = NA, peer_seconds = NA, target = NA, megabytes = NA) {
  data.frame(
    job,
    seconds = as.numeric(seconds), peer, peer_seconds = as.numeric(peer_seconds),
    ratio = as.numeric(peer_seconds) / as.numeric(seconds), target = as.numeric(target),
    megabytes = as.numeric(megabytes), row.names = NULL
  )
}
