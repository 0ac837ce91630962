# How the chains of `mse_bayes()` move and how long they run. None of it changes the posterior.

#' Choose the moves that suit a problem
#'
#' Where blanks hide most of a list's people, or counts are only bounded, the data leave open
#' directions that the complete data would fix. The moves must then allow for it, which takes time.
#' @param problem,table Lists, as in `bayes_problem()`.
#' @return `problem` with `leaves`, and `coupled` in each of `unplaced`: see `Data` in the core.
#' @noRd
plan_moves <- function(problem, table) {
  strata <- nrow(problem$codes)
  coupled <- logical()
  if (length(problem$unplaced) > 0) {
    on <- table$codes[, table$lists] == 2L
    sides <- cbind(on, !on) * table$counts
    blank <- is.na(table$codes[, table$partial, drop = FALSE])
    hidden <- colSums(crossprod(sides, blank) > 0.6 * colSums(sides)) > 0
    coupled <- vapply(problem$unplaced, function(group) {
      strata <= 24 || any(group$blank & hidden) || any(group$lower < group$upper)
    }, NA)
    work <- vapply(problem$unplaced, function(group) {
      nodes <- sum(vapply(problem$terms[-1], function(x) length(unique(x$index[group$strata])), 0))
      (nodes * (problem$lists + 2) + length(problem$corners))^2 * length(group$strata) *
        length(group$cells)
    }, 0)
    if (sum(work[coupled]) > 2e9) coupled[] <- FALSE
    problem$unplaced <- Map(function(group, x) c(group, coupled = x), problem$unplaced, coupled)
  }
  problem$leaves <- strata > if (any(coupled)) 100 else 24
  problem
}

#' Refuse a problem that is too large, and set the length of the run
#' @return A list of the fields of `Effort` in the core, and the `work` of one iteration.
#' @noRd
bayes_effort <- function(problem, control) {
  if (max(problem$counts, 0) > 1e12) {
    abort_unlisted("too_large", "Counts above a million million cannot be fitted.")
  }
  strata <- nrow(problem$codes)
  asked <- !is.null(control$max_iterations)
  draws <- if (strata > 20000) 1000L else if (strata > 250) 2000L else 4000L
  work <- if (strata > 1) check_bayes_needs(problem, draws, asked) else 0
  list(
    draws = draws, effective = if (strata > 20000) 400 else 1000,
    error = if (strata == 1 && sum(problem$counts) < 20) 0.04 else 0.018,
    leisure = if (asked) Inf else if (strata == 1) 1e9 else 3e8,
    patience = if (asked) Inf else max(1e10, 8000 * work),
    iterations = control$max_iterations %||% 25000, work = work
  )
}

#' A longer run, for draws that `known` will thin out
#' @param effort List from `bayes_effort()`.
#' @param wanted,least Numbers of draws.
#' @return As `effort`, or `NULL` if even `least` would take too much time or memory.
#' @noRd
longer_effort <- function(effort, problem, control, wanted, least) {
  numbers <- 2 * nrow(problem$codes) + length(problem$corners) + 16
  memory <- min(getOption("unlisted.memory", Inf), 6e8) / (8 * 3.5 * numbers)
  time <- if (is.null(control$max_iterations)) 1e10 / max(effort$work, 2e4) else Inf
  draws <- 4 * ceiling(min(wanted, memory, time, 4 * (control$max_iterations %||% Inf)) / 4)
  if (draws >= least) {
    replace(effort, c("draws", "effective", "leisure", "iterations"), list(draws, 0, 0, draws / 4))
  }
}

#' @param asked Logical: has the user set the number of iterations?
#' @return Number: about the nanoseconds of one iteration.
#' @noRd
check_bayes_needs <- function(problem, draws, asked) {
  needs <- call_core(core_bayes_needs(problem))
  strata <- big_number(nrow(problem$codes))
  levels <- apply(problem$codes, 2, function(codes) length(unique(codes)))
  largest <- names(sort(levels, decreasing = TRUE))
  group <- function(name) {
    paste0("Group the ", big_number(levels[[name]]), " levels of `", name, "`, or leave it out.")
  }
  insist <- "To wait for it all the same, set {.arg max_iterations} in {.fn mse_control}."
  work <- needs$strata + needs$trunk
  # Beside the largest covariate, the effects of those that cross it form one dense matrix.
  dense <- sum(vapply(problem$terms[-(1:2)], `[[`, 0L, "levels")) * (problem$lists + 2)
  crossed <- needs$trunk > max(4e6, (if (dense > 1200) 1.5 else 10) * needs$strata)
  if (is.infinite(work) || (crossed && !asked)) {
    abort_unlisted("too_large", c(
      "The covariates {.var {utils::head(largest, 2)}} cross too much to be fitted together.",
      i = "{group(largest[min(2, length(largest))])}", i = if (is.finite(work)) insist
    ))
  }
  # The chains may hold twice the draws, and R takes a copy of those that are kept.
  stored <- 8 * 3.5 * draws * nrow(problem$codes) * (1 + (length(problem$unplaced) > 0))
  check_memory(needs$bytes + stored, paste("Sampling", strata, "strata"), group(largest[1]))
  if (!asked && work > 5e8) {
    abort_unlisted("too_large", c(
      "Sampling {strata} strata would take about {big_number(work * 2000 / 6e10)} minutes.",
      i = "{group(largest[1])}", i = insist
    ))
  }
  work
}
