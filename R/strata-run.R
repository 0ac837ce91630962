# Running the strata's fits, here or on the user's `future` plan.

#' @param run List from `open_run()`.
#' @param rows List of integer vectors: each task's rows of `data`.
#' @return List, by task, as from `stratum_result()`.
#' @noRd
run_strata <- function(run, data, rows, fit) {
  rows[run$numbers] <- rows
  seeds <- with_seed(run$seed, sample.int(.Machine$integer.max, length(rows)), fixed = TRUE)
  make_task <- function(i) list(number = i, seed = seeds[i], rows = data[rows[[i]], , drop = FALSE])
  found <- resume_run(run,
    refit = function(numbers) run_tasks(numbers, make_task, fit, list()),
    reads = function() indirect_reads(fit, names(data))
  )
  left <- which(lengths(found) == 0)
  found[left] <- run_tasks(left, make_task, fit, run)
  found[run$numbers]
}

#' @param numbers Integer: the tasks.
#' @param make_task Function of a number.
#' @return List, by number, as from `stratum_result()`.
#' @noRd
run_tasks <- function(numbers, make_task, fit, run) {
  remote <- plan_workers() > 0
  real_errors <- false_errors <- character()
  receive <- function(result, number) {
    # A worker may lack something that only this session has. So one stratum with each error is
    # tried here, and if it does not fail alike, so are the rest with that error.
    if (result$status == "error" && !result$message %in% real_errors) {
      message <- result$message
      result <- run_task(make_task(number), fit, list())
      if (identical(result$message, message)) real_errors <<- c(real_errors, message)
      if (result$status != "error") false_errors <<- c(false_errors, message)
    }
    # A worker on another machine may not see the folder.
    save_task(result, number, run, again = FALSE)
    result
  }
  found <- map_batches(numbers, run_task, fit, run, remote,
    label = "Strata", prepare = make_task, receive = receive, rounds = 10,
    needs = if (remote) session_needs(fit),
    advice = if (is.null(run$folder)) "Use `folder` to keep what is done." else "Repeat the call."
  )
  if (length(false_errors) > 0) {
    cli::cli_inform(c(
      "{length(false_errors)} strat{?um/a} failed only on a worker, and {?was/were} fitted here.",
      x = "{false_errors[1]}"
    ), class = "unlisted_message")
  }
  found
}

#' @param task List of `number`, `seed` and `rows`.
#' @param remote Logical: is this a worker? Its errors are not final, and so are not saved.
#' @noRd
run_task <- function(task, fit, run, remote = FALSE) {
  result <- with_seed(task$seed, stratum_result(fit, task$rows), fixed = TRUE)
  result$machine <- this_machine()
  if (!remote || (result$status != "error" && dir.exists(run$folder %||% ""))) {
    save_task(result, task$number, run)
  }
  result
}

#' Fit one stratum, whatever happens
#' @return A list of the columns of `population_size()`, `status`, `message`, and perhaps `draws`.
#' @noRd
stratum_result <- function(fit, rows) {
  said <- character()
  note <- function(condition) {
    # conditionMessage() lays the text out for the console, which takes longer than most fits.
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
  size <- lapply(setNames(nm = size_columns), function(name) as.double(found$size[[name]] %||% NA))
  if (is_estimable(found$status) && !is.finite(size$estimate)) found$status <- "undetermined"
  if (!is_estimable(found$status)) size[-1] <- NA_real_
  c(size, list(
    status = found$status, message = paste(unique(said), collapse = " "),
    draws = if (is_estimable(found$status)) found$draws, listed = found$listed,
    basis = found$basis
  ))
}

#' @param result What `fit` returned.
#' @return A list of `size` (one row of sizes), `status`, and perhaps `draws`, `listed` and
#'   `basis`, from `size_basis()`.
#' @noRd
read_stratum_size <- function(result) {
  if (is.numeric(result) && length(result) >= 100 && all(is.finite(result))) {
    draws <- as.double(result)
    size <- summarise_draws(list(observed = 0, draws = cbind(draws)))
    return(list(size = size[-(1:2)], status = "ok", draws = fewer_draws(draws)))
  }
  own <- is_result(result) && !is.data.frame(result)
  size <- if (own) quiet_sizes(result) else result
  columns <- c("observed", "estimate", "se")
  usable <- function(x) is.numeric(x) || all(is.na(x))
  read <- intersect(size_columns, names(size))
  if (!is.data.frame(size) || !all(columns %in% read) || nrow(size) != 1 ||
    !all(vapply(size[read], usable, NA))) {
    abort_unlisted("bad_argument", paste(
      "{.arg fit} must return a result with one total, or one row with {.field {columns}}, or at",
      "least 100 finite draws. For {.fn mse_classic}, name one {.arg model}."
    ))
  }
  list(
    size = size, status = if (own) result_status(result) else "ok",
    listed = if (own) list_totals(result), basis = size_basis(result),
    draws = if (inherits(result, "mse_posterior")) fewer_draws(group_draws(result, NULL)$draws[, 1])
  )
}

fewer_draws <- function(draws) draws[even_places(length(draws), min(length(draws), 4000))]
