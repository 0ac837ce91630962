# Running the strata's fits, here or on the user's `future` plan.

#' @param run List from `open_run()`.
#' @param rows List of integer vectors: each task's rows of `data`.
#' @return List, by task, as from `stratum_result()`.
#' @noRd
run_strata <- function(run, data, rows, fit) {
  seeds <- with_seed(run$seed, sample.int(.Machine$integer.max, length(rows)), fixed = TRUE)
  found <- lapply(seq_along(rows), load_task, run)
  left <- which(lengths(found) == 0)
  make_task <- function(i) list(number = i, seed = seeds[i], rows = data[rows[[i]], , drop = FALSE])
  workers <- min(plan_workers(), length(left))
  found[left] <- if (workers == 0) {
    map_progress(left, function(i) run_task(make_task(i), fit, run), label = "Strata")
  } else {
    run_on_workers(left, make_task, fit, run, workers)
  }
  found
}

#' Several batches a worker even out slow strata and let the bar move. More would be a burden on a
#' scheduler, where each is a job.
#' @param numbers Integer: the tasks.
#' @param make_task Function of a number.
#' @noRd
run_on_workers <- function(numbers, make_task, fit, run, workers) {
  batches <- unname(split(numbers, seq_along(numbers) %% min(10 * workers, 500)))
  needs <- future::getGlobalsAndPackages(quote(fit), environment())
  outside <- as.list(needs$globals)
  outside <- outside[names(outside) != "fit"]
  futures <- found <- list()
  finished <- 0
  collect <- function(all) {
    for (name in names(futures)) {
      if (!all && !future::resolved(futures[[name]])) next
      results <- future::value(futures[[name]])
      futures[[name]] <<- NULL
      batch <- batches[[as.integer(name)]]
      # A worker on another machine may not see the folder.
      for (i in seq_along(batch)) save_task(results[[i]], batch[i], run, again = FALSE)
      found[match(batch, numbers)] <<- results
      finished <<- finished + length(batch)
      cli::cli_progress_update(id = bar, set = finished)
    }
  }
  bar <- cli::cli_progress_bar("Strata", total = length(numbers), auto_terminate = FALSE)
  advice <- if (is.null(run$folder)) "Use `folder` to keep what is done." else "Repeat the call."
  withCallingHandlers(
    {
      for (i in seq_along(batches)) {
        job <- list(lapply(batches[[i]], make_task), run_task, fit, run)
        futures[[as.character(i)]] <- future::future(
          quote(do.call(lapply, .unlisted_job, quote = TRUE)),
          substitute = FALSE, globals = c(outside, list(.unlisted_job = job)),
          packages = c("unlisted", needs$packages), seed = NULL
        )
        collect(all = FALSE)
      }
      collect(all = TRUE)
    },
    FutureError = function(e) {
      abort_unlisted("worker_failed", c(
        "A worker stopped before it had finished.",
        x = "{conditionMessage(e)}", i = "{advice}"
      ))
    }
  )
  found
}

#' @param task List of `number`, `seed` and `rows`.
#' @noRd
run_task <- function(task, fit, run) {
  result <- with_seed(task$seed, stratum_result(fit, task$rows), fixed = TRUE)
  if (!is.null(run$folder) && dir.exists(run$folder)) save_task(result, task$number, run)
  result
}

#' Fit one stratum, whatever happens
#' @return A list of the columns of `population_size()`, `status`, `message`, and perhaps `draws`.
#' @noRd
stratum_result <- function(fit, rows) {
  said <- character()
  # A backtrace, or a message laid out for the console, takes longer than most fits.
  old <- options("rlang:::disable_trace_capture" = TRUE)
  on.exit(options(old))
  note <- function(condition) {
    text <- paste(condition[["message"]], collapse = " ")
    if (!nzchar(text)) text <- conditionMessage(condition)
    said <<- c(said, gsub("\\s+", " ", cli::ansi_strip(valid_utf8(text))))
  }
  found <- tryCatch(
    withCallingHandlers(read_stratum_size(fit(rows)),
      warning = function(w) {
        note(w)
        tryInvokeRestart("muffleWarning")
      },
      message = function(m) tryInvokeRestart("muffleMessage")
    ),
    error = function(e) {
      if (is_time_limit(e)) stop(e)
      said <<- character()
      note(e)
      list(status = "error")
    }
  )
  columns <- c("observed", "missed", "estimate", "se", "lower", "upper")
  size <- lapply(setNames(nm = columns), function(name) as.double(found$size[[name]] %||% NA))
  if (is_estimable(found$status) && !is.finite(size$estimate)) found$status <- "undetermined"
  if (!is_estimable(found$status)) size[-1] <- NA_real_
  c(size, list(
    status = found$status, message = paste(unique(said), collapse = " "),
    draws = if (is_estimable(found$status)) found$draws
  ))
}

#' @param result What `fit` returned.
#' @return A list of `size` (one row of sizes), `status` and perhaps `draws`.
#' @noRd
read_stratum_size <- function(result) {
  if (is.numeric(result) && length(result) >= 100 && all(is.finite(result))) {
    draws <- as.double(result)
    size <- summarise_draws(list(observed = 0, draws = cbind(draws)))
    return(list(size = size[-(1:2)], status = "ok", draws = fewer_draws(draws)))
  }
  size <- if (has_sizes(result)) quiet_sizes(result) else result
  columns <- c("observed", "estimate", "se")
  usable <- function(x) is.numeric(x) || all(is.na(x))
  read <- intersect(c(columns, "missed", "lower", "upper"), names(size))
  if (!is.data.frame(size) || !all(columns %in% read) || nrow(size) != 1 ||
    !all(vapply(size[read], usable, NA))) {
    abort_unlisted("bad_argument", paste(
      "{.arg fit} must return a result with one total, or one row with {.field {columns}}, or at",
      "least 100 finite draws."
    ))
  }
  list(
    size = size, status = if (has_sizes(result)) result_status(result) else "ok",
    draws = if (inherits(result, "mse_posterior")) fewer_draws(group_draws(result, NULL)$draws[, 1])
  )
}

fewer_draws <- function(draws) draws[even_places(length(draws), min(length(draws), 4000))]

#' Does `population_size()` take it?
#' @noRd
has_sizes <- function(x) {
  any(vapply(paste0("population_size.", class(x)), exists, NA, topenv(), inherits = FALSE))
}
