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
#' | Profile | group | the curves | the points of the curves |
#' | Sensitivity | departure | the range of sizes | |
#'
#' In a table of sizes and in every `glance()`, `estimate`, `std.error`, `conf.low` and `conf.high`
#' refer to the whole population. For a panel fit `glance()` gives the last year's; use
#' [population_size()] for all years, or for groups. A size that is not estimable is `NA`, and
#' `status` says why (see [diagnose()]). For `augment()` of fits see [predict.mse_loglinear()],
#' [predict.mse_logit()] and [predict.mse_panel()].
#'
#' @param x A fit, or the result of [mse_search()], [bootstrap()], [profile()][profile.mse_fit] or
#'   [sensitivity()].
#' @param conf.int Logical: add `conf.low` and `conf.high`?
#' @param conf.level Number between 0 and 1.
#' @param conf.method String: the kind of interval. For a fit, `"wald"` or `"profile"`. For a
#'   bootstrap, `"percentile"` or `"bca"`.
#' @param exponentiate Logical: give the exponentials of the coefficients and their intervals, such
#'   as odds ratios? `std.error` stays on the log scale.
#' @param newdata Data frame, or `NULL` for the fit's data.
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
#' * Sensitivity: `scenario`, `value`, *size*, `status`.
#' @section Columns of `glance()`:
#' * Fit: *size*, `df` (the parameters), `logLik`, `AIC`, `BIC`, `deviance`, `df.residual`, `nobs`,
#'   `status`. All models have these columns, so their rows can be bound together.
#' * Search: *size*, `best.model`, `best.estimate`, `best.weight`, `criterion`, `method`,
#'   `n.models`, `n.estimable`, `nobs`.
#' * Bootstrap: *size*, `type`, `replicates`, `n.boundary`, `n.infinite`, `n.undetermined`,
#'   `n.failed`, `nobs`.
#' * Profile: `form`, `conf.level`, `n.groups`, `n.unbounded` (groups with no upper end),
#'   `n.points`.
#' * Sensitivity: `type`, `estimate` (the fit's own), `min.estimate`, `max.estimate`,
#'   `n.scenarios`, `n.estimable`.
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

#' @rdname mse_tidiers
#' @export
tidy.mse_fit <- function(x, conf.int = FALSE, conf.level = 0.95, conf.method = "wald",
                         exponentiate = FALSE, ...) {
  level <- check_level(conf.level, "conf.level")
  method <- check_choice(conf.method, c("wald", "profile"), "conf.method")
  estimate <- unname(coef(x))
  se <- unname(sqrt(pmax(diag(vcov(x, ...)), 0)))
  table <- data.frame(
    term = as.character(names(coef(x))), estimate, std.error = se, statistic = estimate / se,
    p.value = 2 * pnorm(-abs(estimate / se))
  )
  ends <- if (check_flag(conf.int, "conf.int")) confint(x, level = level, method = method, ...)
  table <- finish_coefficients(table, ends, exponentiate)
  table$status <- unname(x$coefficient_status)
  table
}

#' @rdname mse_tidiers
#' @export
glance.mse_fit <- function(x, conf.level = 0.95, conf.method = "wald", ...) {
  level <- check_level(conf.level, "conf.level")
  method <- check_choice(conf.method, c("wald", "profile"), "conf.method")
  data.frame(
    last_size(quiet_sizes(x, interval = method, level = level, ...)),
    df = as.numeric(attr(logLik(x), "df")), logLik = x$loglik, AIC = AIC(x), BIC = BIC(x),
    deviance = deviance(x) %||% NA_real_, df.residual = as.numeric(df.residual(x) %||% NA),
    nobs = nobs(x), status = fit_status(x)
  )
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
  columns <- c(
    observed = "observed", missed = "missed", estimate = "estimate", std.error = "se",
    conf.low = "lower", conf.high = "upper"
  )
  list2DF(lapply(columns, function(name) sizes[[name]]))
}

#' @return One row of `tidy_sizes()`: the total, or a panel fit's last year.
#' @noRd
last_size <- function(sizes) {
  tidy_sizes(sizes[nrow(sizes), ])
}
