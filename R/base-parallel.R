#' Apply a function to batches of work, here or on the user's `future` plan
#'
#' Each batch carries its own seed if it needs one, so the result does not depend on the plan.
#' @param batches List.
#' @param run Function of a batch and `...`, from this package's namespace.
#' @param label String for the progress bar, which appears on long runs.
#' @return List, one result a batch.
#' @noRd
map_batches <- function(batches, run, ..., label) {
  workers <- min(plan_workers(), length(batches))
  if (workers > 0) {
    # One future a worker: on a scheduler each is a job that must queue.
    shares <- split(batches, ceiling(seq_along(batches) * workers / length(batches)))
    arguments <- list(run, ...)
    batches <- lapply(shares, function(share) {
      future::future(do.call(lapply, c(list(share), arguments), quote = TRUE),
        globals = list(share = share, arguments = arguments), packages = "unlisted", seed = NULL
      )
    })
  }
  results <- vector("list", length(batches))
  began <- proc.time()[["elapsed"]]
  bar <- NULL
  for (i in seq_along(batches)) {
    results[[i]] <- if (workers > 0) future::value(batches[[i]]) else run(batches[[i]], ...)
    if (is.null(bar) && proc.time()[["elapsed"]] > began + 1) {
      bar <- cli::cli_progress_bar(label, total = length(batches))
    }
    if (!is.null(bar)) cli::cli_progress_update(id = bar, set = i)
  }
  if (workers > 0) unlist(results, recursive = FALSE) else results
}

#' @return The number of workers in the user's plan; 0 if it is sequential, or there is none.
#' @noRd
plan_workers <- function() {
  planned <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
  if (planned) future::nbrOfWorkers() else 0
}

#' Cut `total` tasks into batches of at most `size`, each with a seed from the user's stream
#' @return List of `list(seed, size)`.
#' @noRd
seeded_batches <- function(total, size) {
  sizes <- diff(unique(c(seq(0, total, by = size), total)))
  Map(list, seed = sample.int(.Machine$integer.max, length(sizes)), size = as.integer(sizes))
}

#' Join the batches' fields: matrices by column, the rest end to end
#' @noRd
bind_batches <- function(results) {
  sapply(names(results[[1]]), function(field) {
    parts <- unname(lapply(results, `[[`, field))
    do.call(if (is.matrix(parts[[1]])) cbind else c, parts)
  }, simplify = FALSE)
}
