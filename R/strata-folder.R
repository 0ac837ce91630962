# The folder from which a run of strata resumes. It holds `run.rds`, `fit.txt`, and a file a task.

#' Start a run, or check that the folder's is the same one
#' @param tasks List from `sorted_rows()`: the rows of `data` by task.
#' @param seed Integer: for a new run.
#' @return A list of `seed` and `numbers` (integer: each task's in the run). With a folder, also
#'   `folder`, `key` (which its files repeat) and `code` (the first line of `fit.txt`).
#' @noRd
open_run <- function(folder, data, tasks, fit, seed) {
  run <- list(seed = seed, numbers = seq_along(tasks$first))
  if (is.null(folder)) {
    return(run)
  }
  folder <- check_string(folder, "folder")
  made <- is_text(folder) && (dir.exists(folder) || dir.create(folder, FALSE, recursive = TRUE))
  if (!made) abort_argument("folder", "a folder that exists or can be made", folder)
  run$folder <- normalizePath(folder)
  path <- file.path(run$folder, "run.rds")
  # The locale decides the order of levels and of strata, so the first call's numbers stand.
  sorted <- replace(data, TRUE, lapply(data, with_sorted_levels))
  if (file.exists(path)) {
    saved <- read_whole(path) %||% refuse_folder(run, "a damaged file run.rds")
    run$numbers <- match(tasks$first, check_format(saved)$first %||% tasks$first)
    # Version 0.2.0 took the levels as they came.
    same <- function(data) identical(saved$data, fingerprint(list(data, run$numbers[tasks$group])))
    if (!same(sorted) && !same(data)) refuse_folder(run, "a run on other data or strata")
  } else {
    if (length(list.files(run$folder, "^(fit[.]txt|stratum-[0-9]+[.]rds)$")) > 0) {
      refuse_folder(run, "files of a run, but no run.rds")
    }
    saved <- list(
      format_version = format_version, data = fingerprint(list(sorted, tasks$group)), seed = seed,
      first = tasks$first
    )
    save_whole(saved, path)
  }
  run$seed <- saved$seed
  run$key <- paste(saved$data, saved$seed)
  run$code <- paste("fit", fingerprint(fit_parts(fit, names(data))))
  # Version 0.2.0 read less of the code. Its file is passed over, like a damaged one.
  code <- grep("^fit [0-9a-f]{32}$", saved_code(run), value = TRUE, useBytes = TRUE)
  if (!all(code == run$code)) {
    refuse_folder(
      run, "a run with another `fit`, or other values of the variables that it uses",
      "If the change cannot alter a result, delete {.file fit.txt} there."
    )
  }
  run
}

saved_code <- function(run) {
  path <- file.path(run$folder, "fit.txt")
  if (file.exists(path)) readLines(path, warn = FALSE)
}

#' @param what String that completes "The folder holds ...".
#' @param more String for cli, or `NULL`.
#' @noRd
refuse_folder <- function(run, what, more = NULL) {
  scope <- list2env(list(.folder = run$folder, .what = what), parent = parent.frame())
  abort_unlisted("bad_argument", c(
    "{.file {(.folder)}} holds {(.what)}.",
    i = "Give an empty folder to start again.", i = more
  ), .envir = scope)
}

#' Load the finished tasks, once `fit` has shown that it still gives their results
#' @param refit Function of tasks' numbers, which gives their results and saves none.
#' @param reads Function that gives `indirect_reads()`.
#' @return List, by number: a result, or `NULL` for a task that is left to do.
#' @noRd
resume_run <- function(run, refit, reads) {
  found <- vector("list", length(run$numbers))
  if (is.null(run$folder)) {
    return(found)
  }
  before <- reads()
  saved <- lapply(seq_along(found), load_task, run)
  estimate <- vapply(saved, function(result) result$estimate %||% NA_real_, 0)
  # Errors alone cannot vouch for `fit`, and are not worth keeping.
  if (!all(is.na(estimate))) {
    found <- saved
    # Draws come without the number observed.
    missed <- vapply(saved, function(result) result$missed %||% NA_real_, 0)
    if (all(is.na(missed))) missed <- estimate
    numbers <- unique(c(which.max(missed), if (sum(!is.na(missed)) >= 20) which.min(missed)))
    again <- refit(numbers)
    Map(check_refit, saved[numbers], again, numbers, MoreArgs = list(run, refit))
    # What a refit itself changes, such as a log or a counter, is not a setting.
    changed <- setdiff(changed_reads(saved_reads(run), before), changed_reads(before, reads()))
    if (length(changed) > 0) found <- check_all_tasks(saved, numbers, changed, run, refit)
  }
  lines <- c(run$code, sprintf("reads %s %s", before, names(before)))
  if (!identical(saved_code(run), lines)) {
    if (all(is.na(estimate))) unlink(task_path(seq_along(found), run))
    write_whole(lines, file.path(run$folder, "fit.txt"), writeLines, readLines)
  }
  found
}

#' @return As `indirect_reads()`, when the folder was last checked; `NULL` if it does not say.
#' @noRd
saved_reads <- function(run) {
  lines <- saved_code(run)
  if (identical(lines[1], run$code)) {
    lines <- grep("^reads [0-9a-f]{32} [ -~]+$", lines, value = TRUE, useBytes = TRUE)
    setNames(substring(lines, 7, 38), substring(lines, 40))
  }
}

#' @param old,new From `indirect_reads()`.
#' @return Character: the names of those that differ.
#' @noRd
changed_reads <- function(old, new) {
  if (is.null(old)) {
    return(character())
  }
  names <- union(names(old), names(new))
  same <- old[names] == new[names]
  # A file that comes or goes is one that `fit` wrote, or a signal to it.
  names[!replace(same, is.na(same), startsWith(names, "file ")[is.na(same)])]
}

#' Refit every finished task, since a setting may bear on any one stratum alone
#' @param saved List, by number, from `load_task()`.
#' @param checked Integer: the tasks that have been refitted already.
#' @param changed Character, from `changed_reads()`.
#' @return `saved`, without the errors, which the change may have mended.
#' @noRd
check_all_tasks <- function(saved, checked, changed, run, refit) {
  failed <- which(vapply(saved, function(result) identical(result$status, "error"), NA))
  numbers <- setdiff(which(lengths(saved) > 0), c(checked, failed))
  cli::cli_inform(c(
    "Refitting the finished strata to check them, as {.code {changed[1]}} has changed.",
    i = "If that cannot alter a result, stop, and delete {.file fit.txt} in the folder."
  ), class = "unlisted_message")
  warned <- FALSE
  withCallingHandlers(
    Map(check_refit, saved[numbers], refit(numbers), numbers, MoreArgs = list(run, refit)),
    unlisted_ambiguous = function(w) {
      if (warned) tryInvokeRestart("muffleWarning")
      warned <<- TRUE
    }
  )
  unlink(task_path(failed, run))
  replace(saved, failed, list(NULL))
}

#' @param saved,again Lists from `run_task()`: the folder's result, and today's.
#' @inheritParams resume_run
#' @noRd
check_refit <- function(saved, again, number, run, refit) {
  if (same_result(saved, again)) {
    return(invisible())
  }
  # The last bit of a chance differs between machines, and changes every draw after it.
  moved <- !identical(saved$machine %||% again$machine, again$machine)
  width <- c(saved$upper - saved$lower, again$upper - again$lower)
  if (!all(is.finite(width))) width <- 4 * c(saved$se, again$se)
  close <- abs(again$estimate - saved$estimate) <= 0.15 * mean(width) && max(width) < 2 * min(width)
  sizes <- big_number(c(saved$estimate, again$estimate), 2)
  change <- if (again$status == "error") {
    paste0("now fails: ", again$message)
  } else if (sizes[1] == sizes[2]) {
    "now has another interval."
  } else {
    paste0("had the size ", sizes[1], ", and now has ", sizes[2], ".")
  }
  if (!isTRUE(close) || !(moved || !same_result(again, refit(number)[[1]]))) {
    refuse_folder(
      run, "a run with another `fit`, or other values of what it reads", "Stratum {number} {change}"
    )
  }
  cause <- if (moved) "Draws differ between machines" else "`fit` does not follow R's seed"
  warn_unlisted("ambiguous", c(
    "{cause}, so the saved results could be checked only roughly, and were kept.",
    i = "Stratum {number} {change}",
    i = "If anything that {.arg fit} reads has changed, give an empty folder."
  ))
}

same_result <- function(a, b) {
  numbers <- function(x) unlist(x[c("observed", "estimate", "se", "lower", "upper", "draws")])
  a <- numbers(a)
  b <- numbers(b)
  length(a) == length(b) && identical(is.na(a), is.na(b)) &&
    all(a == b | abs(a - b) <= 1e-6 * pmin(abs(a), abs(b)), na.rm = TRUE)
}

#' @return Character: what decides whether a seed gives the same draws.
#' @noRd
this_machine <- function() {
  c(
    Sys.info()[["nodename"]], R.version.string, extSoftVersion()[["BLAS"]],
    Sys.getlocale("LC_COLLATE")
  )
}

task_path <- function(number, run) file.path(run$folder, sprintf("stratum-%06d.rds", number))

#' @return The task's saved result; `NULL` if there is none, or it is damaged or of another run.
#' @noRd
load_task <- function(number, run) {
  saved <- if (!is.null(run$folder)) read_whole(task_path(number, run))
  if (identical(saved[["key"]], paste(run$key, number))) saved$result
}

#' @param again Logical: write even if a sound file is there?
#' @noRd
save_task <- function(result, number, run, again = TRUE) {
  if (!is.null(run$folder) && (again || is.null(load_task(number, run)))) {
    save_whole(list(key = paste(run$key, number), result = result), task_path(number, run))
  }
}
