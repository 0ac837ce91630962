#' Results as tidy data frames
#'
#' `tidy()` gives a row for each part of a result, `glance()` one row for the whole, and `augment()`
#' a row for each row of the data. Columns are named as in the broom package, which is not needed.
#'
#' | Object | `tidy()` has a row for each | `glance()` describes | `augment()` gives |
#' |---|---|---|---|
#' | Fit | coefficient | the size and the fit | the data, with fitted values |
#' | Search | model, best first | the size averaged over models | that of the best model |
#' | Bootstrap | coefficient | the size and the replicates | that of the fit resampled |
#' | Survey | coefficient | the size | |
#' | Strata, pool | stratum or data set | the whole size | |
#' | Named estimators | stratum and model | the data | |
#' | Profile | group | the curves | the points of the curves |
#' | Sensitivity | departure | the range of sizes | |
#'
#' In a table of sizes and in every `glance()`, `estimate`, `std.error`, `conf.low` and `conf.high`
#' refer to the whole population. For a panel fit `glance()` gives the last year's; use
#' [population_size()] for all years, or for groups. A size that is not estimable is `NA`, and
#' `status` says why (see [diagnose()]). For `augment()` of fits see [predict.mse_loglinear()],
#' [predict.mse_logit()] and [predict.mse_panel()].
#'
#' @param x A result (see [mse_result]), or that of [profile()][profile.mse_fit] or [sensitivity()].
#' @param conf.int Logical: add `conf.low` and `conf.high`?
#' @param conf.level Number between 0 and 1.
#' @param conf.method String: the kind of interval. For a fit, `"wald"` or `"profile"`. For a
#'   bootstrap, `"percentile"` or `"bca"`.
#' @param exponentiate Logical: give the exponentials of the coefficients and their intervals, such
#'   as odds ratios? `std.error` stays on the log scale.
#' @param effects,parametric Not used. [mice::pool()] passes them.
#' @param newdata Data frame, or `NULL` for the fit's data.
#' @param data `NULL`, or the data frame that was fitted, whose other columns are then kept. As in
#'   broom, `newdata` overrides it.
#' @param ... For `tidy()` and `glance()` of a fit, the model's options to [vcov.mse_fit()].
#'   Otherwise empty.
#' @return A plain data frame. Below, *size* stands for the columns `observed`, `missed`,
#'   `estimate`, `std.error`, `conf.low` and `conf.high`.
#' @section Columns of `tidy()`:
#' * Fit: `term`, `estimate`, `std.error`, `statistic`, `p.value`, and `status` (`"ok"`,
#'   `"boundary"`, `"not identified"` or `"aliased"`).
#' * Search: `model`, `estimate`, `logLik`, `AIC`, `BIC`, `deviance`, `df.residual`, `weight`,
#'   `status`.
#' * Bootstrap: `term`, `estimate`, `bias`, `std.error`. The last two use the replicates that
#'   converged, and are `NA` for a coefficient that is infinite in any.
#' * Profile: the `by` variables, *size*.
#' * Sensitivity: `scenario`, `value`, the `by` variables, *size*, `status`, and for missed links
#'   `applied`.
#' @section Columns of `glance()`:
#' * Fit: *size*, `df` (the parameters), `logLik`, `AIC`, `BIC`, `deviance`, `df.residual`, `nobs`,
#'   `status`. All models have these columns, so their rows can be bound together.
#' * Bayesian fit: *size*, `nobs`, `status`. For its `tidy()`, see [summary.mse_bayes()].
#' * Search: *size*, `best.model`, `best.estimate`, `best.weight`, `criterion`, `method`,
#'   `n.models`, `n.estimable`, `nobs`.
#' * Bootstrap: *size*, `type`, `replicates`, `n.boundary`, `n.infinite`, `n.undetermined`,
#'   `n.failed`, `nobs`.
#' * Survey: *size*, `nobs`, `df` (the design's), `status`.
#' * Strata: *size*, `unestimated`, `n.strata`, `n.imputations`, `status`.
#' * Pool: *size*, `n.imputations`, `between`, `status`.
#' * Profile: `form`, `conf.level`, `n.groups`, `n.unbounded` (groups with no upper end),
#'   `n.points`.
#' * Sensitivity: `type`, `estimate` (the fit's own), `min.estimate`, `max.estimate`,
#'   `n.scenarios`, `n.estimable`. With `by`, each group has a row, led by its variables.
#' @name mse_tidiers
#' @examples
#' search <- mse_search(count ~ (census + survey + admin + stratum)^2, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' head(tidy(search))
#' glance(search)
#'
#' fit <- best_model(search)
#' tidy(fit, conf.int = TRUE, exponentiate = TRUE)
#' glance(fit)
#' head(augment(fit))
#' tidy(profile(fit, by = ~stratum))
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' @rdname mse_tidiers
#' @export
augment.mse_result <- function(x, newdata = NULL, ..., data = NULL) {
  augment(answering_fit(x, "augment", "values by row"), newdata = newdata, ..., data = data)
}

#' @rdname mse_tidiers
#' @export
tidy.mse_sensitivity <- function(x, ...) {
  check_dots_empty(...)
  cases <- plain_frame(check_sensitivity(x))
  cbind(by_columns(cases), tidy_sizes(cases), cases[intersect(c("status", "applied"), names(x))])
}

#' @rdname mse_tidiers
#' @export
glance.mse_sensitivity <- function(x, ...) {
  check_dots_empty(...)
  baseline <- attr(check_sensitivity(x), "baseline")
  group <- factor(baseline_rows(x), seq_len(nrow(baseline)))
  known <- is_estimable(x$status) | x$status == "partial"
  over <- function(f) as.numeric(tapply(x$estimate[known], group[known], f))
  bind_results(by_columns(baseline), data.frame(
    type = attr(x, "type"), estimate = baseline$estimate, min.estimate = over(min),
    max.estimate = over(max), n.scenarios = tabulate(group, nlevels(group)),
    n.estimable = tabulate(group[known], nlevels(group))
  ))
}

#' @param x An `mse_sensitivity`.
#' @return Integer, by row: its group's row in the baseline.
#' @noRd
baseline_rows <- function(x) {
  groups <- by_columns(attr(x, "baseline"))
  match(group_keys(by_columns(plain_frame(x))[-(1:2)], nrow(x)), group_keys(groups, nrow(groups)))
}

check_sensitivity <- function(x) {
  columns <- c("scenario", "value", size_columns, "status")
  check_result(x, !is.null(attr(x, "baseline")) && nrow(x) > 0, columns)
}

#' Taking columns from a data frame keeps its class but drops its other attributes
#' @param whole Logical: does `x` have what it needs, other than `columns`?
#' @noRd
check_result <- function(x, whole, columns) {
  if (!whole || !all(columns %in% names(x))) {
    abort_unlisted("bad_argument", c(
      "This {.cls {class(x)[1]}} has lost some of its rows, columns or attributes.",
      i = "Use the whole result, or rows taken with {.code x[rows, ]}."
    ))
  }
  x
}

#' @param table Data frame with `estimate`.
#' @param ends Matrix from `confint()`, or `NULL`.
#' @noRd
finish_coefficients <- function(table, ends, exponentiate) {
  if (!is.null(ends)) table[c("conf.low", "conf.high")] <- list(ends[, 1], ends[, 2])
  if (check_flag(exponentiate, "exponentiate")) {
    scaled <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[scaled] <- lapply(table[scaled], exp)
  }
  table
}

#' @param sizes Data frame with the columns of `population_size()`.
#' @return Data frame of its six columns of sizes, under broom's names.
#' @noRd
tidy_sizes <- function(sizes) {
  names <- c("observed", "missed", "estimate", "std.error", "conf.low", "conf.high")
  list2DF(lapply(setNames(size_columns, names), function(name) sizes[[name]]))
}

#' @return One row of `tidy_sizes()`: the total, or a panel fit's last year.
#' @noRd
last_size <- function(sizes) {
  tidy_sizes(sizes[nrow(sizes), ])
}

#' `augment()` with broom's `data`: the rows that were fitted, with any further columns
#' @param x A fit.
#' @return `data`, with the columns that `augment(x)` adds.
#' @noRd
augment_data <- function(x, data) {
  check_class(data, "data.frame", "data", "a data frame")
  own <- augment(x)
  added <- grep("^[.](fitted|resid|inclusion|present)$", names(own))[1]
  added <- names(own)[seq(added, ncol(own))]
  # The fit may have recoded a column, but rows that agree in `data` must agree there too.
  agrees <- function(name) {
    if (!is.atomic(data[[name]]) || !is.null(dim(data[[name]]))) {
      return(TRUE)
    }
    first <- match(unclass(data[[name]]), unclass(data[[name]]))
    identical(unname(own[[name]][first]), unname(own[[name]][seq_along(first)]))
  }
  common <- setdiff(intersect(names(data), names(own)), added)
  if (nrow(data) != nrow(own) || length(common) == 0 || !all(vapply(common, agrees, NA))) {
    abort_unlisted("bad_argument", c(
      "{.arg data} must be the {big_number(nrow(own))} rows that were fitted, in their order.",
      i = "Give other rows as {.arg newdata}, or neither for the rows as the fit holds them."
    ))
  }
  data[added] <- own[added]
  data
}
