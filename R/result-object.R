#' What every result answers
#'
#' Every fit, search, bootstrap, pool and set of strata inherits from `mse_result`, and so do the
#' results of [mse_classic()] and [chapman()]. All answer [population_size()], [diagnose()],
#' `nobs()` (the people observed) and `as.data.frame()`. Where a question has no meaning for a
#' result, the error has the class `unlisted_no_method` and says what to ask instead. A likelihood
#' fit, and a search or bootstrap for its fit, also answers `logLik()`, `AIC()` and `BIC()`.
#'
#' | Result | `coef`, `confint`, `vcov` | `fitted`, `residuals`, `predict` | `update` |
#' |---|---|---|---|
#' | Log-linear, logit or panel fit | Yes | Yes | Yes |
#' | [mse_bayes()] | Of the posterior | Posterior means | Yes |
#' | [mse_survey()] | With the design's errors | Of the weighted counts | Yes |
#' | [mse_search()] | Of the best model | Of the best model | Yes |
#' | [bootstrap()] | Of the replicates | Of the fit | No |
#' | [mse_pool()] | Pooled, if the fits have the same | No | No |
#' | [mse_dirichlet()], [mse_classic()] | No | No | Yes |
#' | [mse_strata()], [chapman()] | No | No | No |
#'
#' @param object,x A result.
#' @param row.names,optional Ignored.
#' @inheritParams population_size
#' @param ... Passed on to the method of the fit that answers.
#' @return As for the generics. `as.data.frame()` gives [population_size()], unless the result's
#'   own page names another table.
#' @name mse_result
#' @examples
#' search <- mse_search(count ~ (census + survey + admin)^2, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' confint(search)
#' as.data.frame(best_model(search))
NULL

#' The constructor of every result
#' @param fields Named list, or a data frame of sizes.
#' @param class Character: the result's own classes.
#' @noRd
new_result <- function(fields, class) {
  if (is.data.frame(fields)) {
    return(structure(fields, class = c(class, "mse_result", "data.frame")))
  }
  structure(c(list(format_version = format_version), fields), class = c(class, "mse_result"))
}

is_result <- function(x) inherits(x, c("mse_result", parentless_classes$mse_result))

#' The fit that answers `generic` for a search or a bootstrap. Other results have none.
#' @param lacks String: what those lack.
#' @noRd
answering_fit <- function(object, generic, lacks) {
  fit <- main_fit(object)
  if (identical(class(fit), class(object))) {
    abort_unlisted(c("no_method", "bad_argument"), c(
      "An {.cls {class(object)[1]}} lacks {lacks}, so it does not answer {.fn {generic}}.",
      i = "{.fn population_size} gives the size and its interval. See {.code ?mse_result}."
    ))
  }
  fit
}

#' @rdname mse_result
#' @export
coef.mse_result <- function(object, ...) coef(answering_fit(object, "coef", "coefficients"), ...)

#' @rdname mse_result
#' @export
vcov.mse_result <- function(object, ...) vcov(answering_fit(object, "vcov", "coefficients"), ...)

#' @rdname mse_result
#' @param parm Names or positions of coefficients; all by default.
#' @export
confint.mse_result <- function(object, parm = NULL, level = 0.95, ...) {
  confint(answering_fit(object, "confint", "coefficients"), parm, level, ...)
}

#' @rdname mse_result
#' @export
fitted.mse_result <- function(object, ...) {
  fitted(answering_fit(object, "fitted", "a table of expected counts"), ...)
}

#' @rdname mse_result
#' @export
residuals.mse_result <- function(object, ...) {
  residuals(answering_fit(object, "residuals", "a table of expected counts"), ...)
}

#' @rdname mse_result
#' @export
predict.mse_result <- function(object, ...) {
  predict(answering_fit(object, "predict", "a table of expected counts"), ...)
}

#' @rdname mse_result
#' @export
logLik.mse_result <- function(object, ...) {
  logLik(answering_fit(object, "logLik", "a maximised likelihood"), ...)
}

#' @rdname mse_result
#' @export
nobs.mse_result <- function(object, ...) {
  (if (!is.data.frame(object)) object[["nobs"]] %||% object[["fit"]]$nobs) %||%
    suppressWarnings(quiet_sizes(object))$observed[1]
}

#' @rdname mse_result
#' @export
as.data.frame.mse_result <- function(x, row.names = NULL, optional = FALSE, ..., by = NULL,
                                     level = 0.95) {
  population_size(x, by, level = level)
}
