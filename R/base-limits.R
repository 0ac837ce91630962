# Work that could fill the memory is refused at once. Work that takes long shows its progress, and
# can be stopped.

#' Refuse a job that is past a stated limit
#' @param count,most Numbers.
#' @param what String for cli, in which `%s` stands for the count.
#' @param ... Strings for cli: the ways out.
#' @noRd
check_limit <- function(count, most, what, ...) {
  if (count > most) {
    text <- paste0(sprintf(what, big_number(count)), "; the limit is ", big_number(most), ".")
    bullets <- setNames(c(text, ...), c("", rep("i", ...length())))
    abort_unlisted("too_large", bullets, .envir = parent.frame())
  }
}

#' Refuse work that would not fit in memory
#' @param bytes Number: about how much it needs.
#' @param what String that completes "... would need".
#' @param advice String: the way out.
#' @noRd
check_memory <- function(bytes, what, advice) {
  limit <- getOption("unlisted.memory")
  if (!is.null(limit) && !(is_number(limit) && limit > 0)) {
    abort_argument("options(unlisted.memory)", "a positive number of bytes", limit)
  }
  limit <- limit %||% if (bytes > 2e8) free_memory() else Inf
  if (bytes > limit) {
    shown <- function(x) paste(big_number(x / 1e9, max(1, 9 - floor(log10(x)))), "GB")
    abort_unlisted("too_large", c(
      "{what} would need about {shown(bytes)} of memory, and {shown(limit)} are available.",
      i = "{advice}",
      i = "If there is more, say how many bytes with {.code options(unlisted.memory = )}."
    ))
  }
}

#' @return Number: the bytes that the machine and any container have left; 8 GB where not known.
#' @noRd
free_memory <- function() {
  read <- function(file, pattern = "") {
    lines <- if (file.access(file, 4) == 0) readLines(file, warn = FALSE)
    as.numeric(gsub("\\D", "", grep(pattern, lines, value = TRUE)))
  }
  known <- c(
    1024 * read("/proc/meminfo", "^MemAvailable"), read("/sys/fs/cgroup/memory.max"),
    read("/sys/fs/cgroup/memory/memory.limit_in_bytes")
  )
  if (all(is.na(known))) 8e9 else min(known, na.rm = TRUE)
}

#' `lapply()` with a progress bar, which appears on long runs
#' @param label String.
#' @noRd
map_progress <- function(x, f, ..., label) {
  results <- `names<-`(vector("list", length(x)), names(x))
  began <- proc.time()[["elapsed"]]
  bar <- NULL
  for (i in seq_along(x)) {
    results[i] <- list(forceAndCall(1, f, x[[i]], ...))
    if (is.null(bar) && i < length(x) && proc.time()[["elapsed"]] > began + 1) {
      bar <- cli::cli_progress_bar(label, total = length(x))
    }
    if (!is.null(bar)) cli::cli_progress_update(id = bar, set = i)
  }
  results
}

#' What the core calls during a long computation. The bar ends with the `call_core()` around it.
#' @param share Number: how much of the present step is done; 0 if that is not known.
#' @noRd
show_core_progress <- function(share) {
  calls <- Filter(function(i) identical(sys.function(i), call_core), seq_len(sys.nframe()))
  if (length(calls) == 0) {
    return(NULL)
  }
  frame <- sys.frame(max(calls))
  status <- if (share > 0) paste0(", ", floor(100 * share), "% of this step") else ""
  # A time limit raises its error once, and a handler inside cli must not be the one to get it.
  suspendInterrupts({
    # cli's own way to close a bar takes a fifth of a second to set up.
    frame$bar <- frame$bar %||% cli::cli_progress_bar(
      format = "{cli::pb_spin} Computing{cli::pb_status} | {cli::pb_elapsed}", .auto_close = FALSE,
      .envir = frame
    )
    cli::cli_progress_update(id = frame$bar, status = status, .envir = frame)
  })
}

#' Is an error that of `setTimeLimit()`? R gives it no class. It must reach the user as it is.
#' @param error A condition.
#' @noRd
is_time_limit <- function(error) {
  limits <- paste("reached", c("elapsed", "CPU", "session elapsed", "session CPU"), "time limit")
  inherits(error, "simpleError") && conditionMessage(error) %in% gettext(limits, domain = "R")
}
