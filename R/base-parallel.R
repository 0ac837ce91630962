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
  if (workers == 0) {
    return(map_progress(unname(batches), run, ..., label = label))
  }
  # One future a worker: on a scheduler each is a job that must queue.
  shares <- split(batches, ceiling(seq_along(batches) * workers / length(batches)))
  arguments <- list(run, ...)
  futures <- lapply(unname(shares), function(share) {
    future::future(do.call(lapply, c(list(share), arguments), quote = TRUE),
      globals = list(share = share, arguments = arguments), packages = "unlisted", seed = NULL
    )
  })
  unlist(map_progress(futures, future::value, label = label), recursive = FALSE)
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
