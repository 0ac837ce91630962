#' Errors and warnings
#'
#' Every error inherits from `unlisted_error` and every warning from `unlisted_warning`. Each also
#' has a class of its own kind, to catch with [tryCatch()] or [withCallingHandlers()].
#'
#' | Class | Meaning |
#' |---|---|
#' | `unlisted_bad_argument` | An argument has the wrong type or value. |
#' | `unlisted_bad_data` | A column or row cannot be used as it is. |
#' | `unlisted_bad_formula` | A formula does not describe a model of these data. |
#' | `unlisted_no_method` | The question has no meaning for this result: see [mse_result]. |
#' | `unlisted_too_large` | The job is past a stated size limit. |
#' | `unlisted_missing_package` | The job needs a suggested package. |
#' | `unlisted_not_nested` | [anova()] tested fits that are not nested. |
#' | `unlisted_ambiguous` | A file or column can be read in more than one way. |
#' | `unlisted_unused_argument` | An argument has no effect on this model. |
#' | `unlisted_continuous` | A table model was given a continuous covariate. |
#' | `unlisted_distinct_rows` | A term learned from the distinct rows, not from all people. |
#' | `unlisted_dropped_rows` | Rows were left out. |
#' | `unlisted_unused_count` | A column that looks like counts was not used as such. |
#' | `unlisted_suspect_column` | One of the next three. Its field `column` names the column. |
#' | `unlisted_derived_list` | A list copies another, or can be worked out from others. |
#' | `unlisted_derived_covariate` | A covariate follows from the lists, or counts records. |
#' | `unlisted_no_overlap` | Most of the missed are in strata where nobody is on two lists. |
#' | `unlisted_bounded` | A model or method cannot take counts that are known only within bounds. |
#' | `unlisted_mostly_suppressed` | Many of the people may be in suppressed counts. |
#' | `unlisted_conflict` | The lists disagree with `known`, or no size meets its bounds. |
#' | `unlisted_suspect_design` | A survey's design, totals or benchmarks look wrong. |
#' | `unlisted_empty_years` | A panel has a year without any row. |
#' | `unlisted_absent_stratum` | Some imputed data sets lack a stratum, or many of the people. |
#' | `unlisted_weights` | The counts look like the weights of a sample: see [mse_survey()]. |
#' | `unlisted_boundary` | Some coefficients are infinite. This alone leaves the size standing. |
#' | `unlisted_not_identified` | Different coefficients fit equally well. |
#' | `unlisted_not_estimable` | The data do not determine a finite size, so it is `NA`. |
#' | `unlisted_implausible` | The size is over 10,000 times the number observed. |
#' | `unlisted_not_converged` | The optimiser stopped short of a maximum. |
#' | `unlisted_better_optimum` | A profile found a higher likelihood than the fit's. |
#' | `unlisted_bad_replicates` | Some bootstrap replicates failed or have no finite size. |
#' | `unlisted_degenerate_bootstrap` | The resamples cannot vary. |
#' | `unlisted_worker_failed` | A parallel worker stopped before it had finished. |
#' | `unlisted_core_error` | The compiled core failed, for example for lack of memory. |
#'
#' Messages have the class `unlisted_read_notes` (what [read_lists()] left out or interpreted) or
#' `unlisted_message`. Some of the latter have a class of their own too, so that
#' [suppressMessages()] can hide just those.
#'
#' | Class | Says |
#' |---|---|
#' | `unlisted_shared_out` | How many of a group's observed people have that group missing. |
#' | `unlisted_not_posterior` | Where the draws of [size_draws()] come from. |
#' | `unlisted_synthetic` | That a survey's groups take the coverage of similar people elsewhere. |
#' | `unlisted_banded` | That a covariate's values were grouped into bands. |
#' | `unlisted_blanks` | How blank cells, or words for them, were read. |
#' | `unlisted_empty_lists` | That a list which holds nobody was left out. |
#'
#' @name unlisted-conditions
#' @examples
#' one_list <- data.frame(A = 1, count = 10)
#' tryCatch(
#'   mse_loglinear(count ~ A, one_list, lists = "A"),
#'   unlisted_error = function(e) class(e)[1]
#' )
NULL

#' Signal a classed error or warning
#'
#' Text from the user goes into `message` through `{}` only, so that it is never evaluated.
#' @param kind Character: the classes, without their prefix.
#' @param message Character: cli bullets.
#' @param call Environment, call or `NULL`: what the message blames.
#' @noRd
abort_unlisted <- function(kind, message, call = user_call(), .envir = parent.frame()) {
  class <- c(paste0("unlisted_", kind), "unlisted_error")
  cli::cli_abort(message, class = class, call = call, .envir = .envir)
}

#' @param ... Named fields for the condition.
#' @noRd
warn_unlisted <- function(kind, message, .envir = parent.frame(), ...) {
  class <- c(paste0("unlisted_", kind), "unlisted_warning")
  cli::cli_warn(message, class = class, ..., .envir = .envir)
}

#' The outermost call of a function of this package: the one that the user wrote
#' @return A call or `NULL`.
#' @noRd
user_call <- function() {
  namespace <- topenv(environment())
  for (frame in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(frame)), namespace)) {
      return(sys.call(frame))
    }
  }
  NULL
}

#' Evaluate code from the user, and give its errors and warnings a class
#' @param expr Any expression.
#' @param kind String: their class.
#' @param message Character: what was being done, then any cli bullets with a way out.
#' @noRd
with_classed_errors <- function(expr, kind, message, .envir = parent.frame()) {
  withCallingHandlers(expr,
    error = function(e) {
      if (!inherits(e, "unlisted_error") && !is_time_limit(e)) {
        scope <- list2env(list(.reason = conditionMessage(e)), parent = .envir)
        abort_unlisted(kind, c(message[1], x = "{(.reason)}", message[-1]), .envir = scope)
      }
    },
    warning = function(w) {
      if (!inherits(w, "unlisted_warning")) {
        class(w) <- c(paste0("unlisted_", kind), "unlisted_warning", class(w))
        warning(w)
        tryInvokeRestart("muffleWarning")
      }
    }
  )
}

#' @return The value of `expr`, or `NULL` if it fails. A time limit still stops it.
#' @noRd
or_null <- function(expr) tryCatch(expr, error = function(e) if (is_time_limit(e)) stop(e))

#' @param expr A call of a compiled function.
#' @noRd
call_core <- function(expr) {
  bar <- NULL # for show_core_progress()
  on.exit(if (!is.null(bar)) cli::cli_progress_done(bar))
  with_classed_errors(expr, "core_error", "The computation failed.")
}

#' @param packages Character: suggested packages.
#' @param purpose String that completes "needed to ...".
#' @noRd
need_packages <- function(packages, purpose) {
  absent <- packages[!vapply(packages, requireNamespace, logical(1), quietly = TRUE)]
  if (length(absent) > 0) {
    abort_unlisted("missing_package", c(
      "{.pkg {absent}} {?is/are} needed to {purpose}.",
      i = "Run {.code install.packages({deparse1(absent)})}."
    ))
  }
}
