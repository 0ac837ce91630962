#' Apply a function to batches of work, here or on the user's `future` plan
#'
#' Each batch carries its own seed if it needs one, so the result does not depend on the plan.
#' @param batches List or vector.
#' @param run Function of a batch and `...`, from this package's namespace.
#' @param label String for the progress bar, which appears on long runs.
#' @param prepare Function that completes a batch just before it runs or is sent.
#' @param receive Function of a worker's result and its batch. It runs here, as each result arrives,
#'   and returns the result to keep.
#' @param rounds Number of futures a worker. More than one evens out slow batches and lets the bar
#'   move, but on a scheduler each is a job that must queue.
#' @param needs List from `session_needs()`, if `...` holds code from the user.
#' @param advice String or `NULL`: what to do if a worker stops.
#' @return List, one result a batch.
#' @noRd
map_batches <- function(batches, run, ..., label, prepare = identity, receive = NULL, rounds = 1,
                        needs = NULL, advice = NULL) {
  batches <- unname(batches)
  workers <- min(plan_workers(), length(batches))
  if (workers == 0) {
    return(map_progress(batches, function(batch) run(prepare(batch), ...), label = label))
  }
  numbers <- seq_along(batches)
  shares <- unname(split(numbers, (numbers - 1) %% max(min(rounds * workers, 500), workers)))
  found <- vector("list", length(batches))
  futures <- list()
  session <- needs[c("options", "variables", "directory")]
  bar <- cli::cli_progress_bar(label, total = length(batches), auto_terminate = FALSE)
  collect <- function(wait) {
    for (name in names(futures)) {
      if (!wait && !future::resolved(futures[[name]])) next
      results <- future::value(futures[[name]])
      futures[[name]] <<- NULL
      share <- shares[[as.integer(name)]]
      found[share] <<- if (is.null(receive)) results else Map(receive, results, batches[share])
      cli::cli_progress_update(id = bar, inc = length(share))
    }
  }
  withCallingHandlers(
    {
      for (i in seq_along(shares)) {
        job <- list(run_share, lapply(batches[shares[[i]]], prepare), run, list(...), session)
        futures[[as.character(i)]] <- future::future(
          quote(do.call(.unlisted_job[[1]], .unlisted_job[-1], quote = TRUE)),
          substitute = FALSE, globals = c(needs$globals, list(.unlisted_job = job)),
          packages = c("unlisted", needs$packages), seed = NULL
        )
        collect(wait = FALSE)
      }
      collect(wait = TRUE)
    },
    FutureError = function(e) {
      abort_unlisted("worker_failed", c(
        "A worker stopped before it had finished.",
        x = "{conditionMessage(e)}", i = advice
      ))
    }
  )
  found
}

#' What a worker runs
#' @param session Part of `session_needs()`, or `NULL`.
#' @noRd
run_share <- function(batches, run, arguments, session) {
  if (dir.exists(session$directory %||% "")) {
    home <- setwd(session$directory)
    on.exit(if (dir.exists(home %||% "")) setwd(home))
  }
  if (length(session$options) > 0) {
    old <- options(session$options)
    on.exit(options(old), add = TRUE)
  }
  # Those that the worker has may describe its machine or its job.
  lacking <- session$variables[!nzchar(vapply(names(session$variables), Sys.getenv, ""))]
  if (length(lacking) > 0) {
    do.call(Sys.setenv, lacking)
    on.exit(Sys.unsetenv(names(lacking)), add = TRUE)
  }
  do.call(lapply, c(list(batches, run), arguments), quote = TRUE)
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
