# What the shared plots ask of a log-linear fit.

#' @export
listed_rows.mse_loglinear <- function(x) table_rows(x$table)

#' @export
residual_patterns.mse_loglinear <- function(fit) {
  patterns <- observable_patterns(fit)
  patterns$labels <- list2DF(decode_patterns(fit$table, patterns$codes))
  patterns
}

#' @export
model_margins.mse_loglinear <- function(fit) {
  graph_parts(fit$lists, table_covariates(fit$table), names(fit$classes), formula_sets(fit$formula))
}
