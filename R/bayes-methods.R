#' Coefficients and expected counts of a Bayesian fit
#'
#' The coefficients are those of [summary.mse_bayes()]. Expected counts are posterior means.
#'
#' @param object A fit from [mse_bayes()].
#' @inheritParams confint.mse_fit
#' @param newdata Data frame with the lists and covariates, or `NULL` for the fit's patterns. An
#'   `NA` covariate is summed over. A row on no list gets the estimated missed count.
#' @param type String: `"deviance"`, `"pearson"` or `"response"`.
#' @param ... Must be empty.
#' @return `confint()` gives a matrix of posterior quantiles, and `vcov()` the posterior covariance.
#'   The fit does not keep the rows of its data, so `fitted()` and `residuals()` give a value for
#'   each of the `patterns` of [goodness_of_fit()]. `predict()` gives one for each row of `newdata`.
#' @examples
#' set.seed(1)
#' fit <- mse_bayes(count ~ stratum, st_louis, lists = c("census", "survey", "admin"))
#' confint(fit, "census:survey")
#' predict(fit, data.frame(census = 0:1, survey = 0, admin = 0, stratum = "young owners"))
#' @export
confint.mse_bayes <- function(object, parm = NULL, level = 0.95, ...) {
  check_dots_empty(...)
  draws_confint(check_format(object)$coefficients, parm, level)
}

#' @rdname confint.mse_bayes
#' @export
vcov.mse_bayes <- function(object, ...) stats::cov(check_format(object)$coefficients)

#' @rdname confint.mse_bayes
#' @export
fitted.mse_bayes <- function(object, ...) {
  check_dots_empty(...)
  residual_patterns(check_format(object))$expected
}

#' @rdname confint.mse_bayes
#' @export
residuals.mse_bayes <- function(object, type = "deviance", ...) {
  check_dots_empty(...)
  type <- check_choice(type, c("deviance", "pearson", "response"), "type")
  patterns <- residual_patterns(check_format(object))
  count_residuals(patterns$observed, patterns$expected, type)
}

#' @rdname confint.mse_bayes
#' @export
predict.mse_bayes <- function(object, newdata = NULL, ...) {
  check_dots_empty(...)
  if (is.null(newdata)) {
    return(fitted(object))
  }
  table <- check_format(object)$table
  rows <- encode_rows(table, bayes_newdata(table, newdata))
  on <- rows$codes[, table$lists, drop = FALSE] - 1L
  sets <- rows$codes[, table_covariates(table), drop = FALSE]
  members <- matching_strata(sets, object$strata)
  expected <- object$check$expected
  cell <- 1 + history_codes(on)
  unkept <- length(object$blocks) < ncol(on) |
    (ncol(expected) < nrow(object$strata) & rowSums(!is.na(sets)) > 0)
  if (any(unkept & cell > 1)) {
    abort_unlisted(c("no_method", "bad_argument"), c(
      "This fit kept its expected counts only for merged lists, or summed over its strata.",
      i = "{.fn goodness_of_fit} shows those. Rows on no list can still be predicted."
    ))
  }
  vapply(seq_along(cell), function(i) {
    if (cell[i] == 1) {
      return(tied_median(rowSums(object$missed[, members[[i]], drop = FALSE])))
    }
    sum(expected[cell[i], if (all(is.na(sets[i, ]))) TRUE else members[[i]]])
  }, 0)[rows$row]
}

#' @return `newdata`, with each covariate as the table holds it.
#' @noRd
bayes_newdata <- function(table, newdata) {
  data <- given <- as.data.frame(check_class(newdata, "data.frame", "newdata", "a data frame"))
  for (name in setdiff(c(table$lists, table_covariates(table)), names(data))) {
    code <- if (name %in% table$lists) NULL else or_null(str2lang(name))
    if (!is.call(code)) abort_unknown_columns(name, names(data), "The fit", "`newdata`")
  }
  for (name in table_covariates(table)) {
    code <- table$spelled[[name]]
    held <- c(as.vector(table$values[[name]]), NA)
    as_held <- name %in% names(given) && all(given[[name]] %in% held)
    if (code != name && !as_held) {
      data[[name]] <- covariate_column(str2lang(code), given, environment(table$formula))
    }
    lowest <- table$bands[[name]]$lowest
    if (!is.null(lowest) && !is.factor(data[[name]]) && is.numeric(unclass(data[[name]]))) {
      data[[name]] <- table$values[[name]][pmax(findInterval(data[[name]], lowest), 1)]
    }
  }
  data
}
