# The internal generics through which shared code asks a fit about its model.

#' The groups that `by` names
#' @param fit An `mse_fit`.
#' @param by One-sided formula or `NULL`. `by_variables()` reads it.
#' @return A list of `labels` (data frame, one row a group; no columns for the total), `index`
#'   (integer: the group of each of the likelihood's units, `NA` for none; empty for the total),
#'   `count` (integer) and `known` (logical: is each observed person's group known, and the
#'   missed count unbounded?). Profiles treat the missed count as data where `known`, and
#'   constrain the whole size otherwise. Optionally `expected = TRUE` says that the core's
#'   `log_size()` then gives an expected size, a parameter, rather than a prediction.
#' @noRd
size_groups <- function(fit, by) UseMethod("size_groups")

#' Amend the core's sizes
#'
#' A fit may carry `dependence`, from `sensitivity()`, which multiplies everyone's odds of being
#' missed. The variance of the total is the sum of those odds, plus any sum of their squares.
#' @param sizes List of the fields of the core's `Sizes`.
#' @param groups List from `size_groups()`.
#' @return The same list.
#' @noRd
adjust_sizes <- function(fit, sizes, groups) UseMethod("adjust_sizes")

#' @export
adjust_sizes.mse_fit <- function(fit, sizes, groups) {
  times <- fit[["dependence"]]
  if (!is.null(times)) {
    sizes$variance <- times * sizes$missed + times^2 * (sizes$variance - sizes$missed)
    sizes[c("missed", "gradient")] <- list(times * sizes$missed, times * sizes$gradient)
  }
  sizes
}

#' Add a model's own columns to a table of sizes
#' @param table Data frame from `population_size()`.
#' @param sizes List from `evaluate_sizes()`.
#' @return Data frame.
#' @noRd
finish_sizes <- function(fit, table, sizes) UseMethod("finish_sizes")

#' @export
finish_sizes.mse_fit <- function(fit, table, sizes) table

#' The covariance of `fit$theta` for Wald intervals
#' @param ... The user's options to `population_size()` or `vcov()`. Reject unknown ones.
#' @return Numeric matrix, zero along `fit$null_space`.
#' @noRd
size_covariance <- function(fit, ...) UseMethod("size_covariance")

#' @export
size_covariance.mse_fit <- function(fit, ...) {
  check_dots_empty(...)
  fit$covariance
}

#' Draw bootstrap resamples with R's generator
#'
#' Bootstraps in format 1 are recovered from their seeds, so the draws for a seed must not change.
#' @param type String: `"hybrid"`, `"parametric"`, `"nonparametric"` or `"residual"`. Refuse a
#'   type that the model lacks.
#' @param replicates Integer.
#' @return A list of `problem` (with the fit's parameters and grouping units; its rows may differ)
#'   and `counts` (numeric matrix: one row for each of the problem's, one column a replicate).
#'   `draw_multinomial()` does most of the work.
#' @noRd
draw_resamples <- function(fit, type, replicates) UseMethod("draw_resamples")

#' How much a group's size varies between resamples while the parameters stay the same
#' @param type String, as in `bootstrap()`.
#' @return A function from `evaluate_sizes()` to variances; or `NULL` if that variation is not
#'   independent of the parameters', so that a bootstrap must keep its resamples however large.
#' @noRd
resample_variance <- function(fit, type) UseMethod("resample_variance")

#' @export
resample_variance.mse_fit <- function(fit, type) NULL

#' @return Named list of data frames, which `summary()` prints under their names.
#' @noRd
summary_tables <- function(fit, level) UseMethod("summary_tables")

#' @return Named list of values to add to the diagnosis. Its element `notes` (character) is
#'   printed with the shared findings.
#' @noRd
model_findings <- function(fit) UseMethod("model_findings")

#' @export
model_findings.mse_fit <- function(fit) list()

#' What must agree for two fits' likelihoods to be comparable
#' @return List.
#' @noRd
data_key <- function(fit) UseMethod("data_key")

#' @export
data_key.mse_fit <- function(fit) list(class(fit), sort(fit$lists), fit$nobs, fit$composite)

#' Warn of a type of bootstrap that would say nothing about this fit
#' @param type String, as in `bootstrap()`.
#' @noRd
warn_about_resampling <- function(fit, type) UseMethod("warn_about_resampling")

#' @export
warn_about_resampling.mse_fit <- function(fit, type) invisible()

#' Repeat a search on resamples of its best model
#' @param selection The search's own description of its models.
#' @param drawn List from `draw_resamples()`.
#' @return As `core_refit()`, over the upper model's parameters, with each chosen `model`.
#' @noRd
reselect <- function(fit, selection, drawn, control) UseMethod("reselect")

#' @return Logical: where the estimate is that nobody is missed, must a profile be told how many
#'   people support it?
#' @noRd
profile_needs_support <- function(fit) UseMethod("profile_needs_support")

#' @export
profile_needs_support.mse_fit <- function(fit) FALSE
