#' @export
goodness_of_fit.mse_loglinear <- function(object, ...) {
  check_dots_empty(...)
  patterns <- observable_patterns(check_format(object))
  counts <- patterns[c("observed", "expected")]
  for (type in c("pearson", "deviance")) {
    counts[[type]] <- count_residuals(counts$observed, counts$expected, type)
  }
  statistics <- c(deviance(object), sum(counts$pearson^2))
  df <- df.residual(object)
  p <- if (df > 0) pchisq(statistics, df, lower.tail = FALSE) else c(NA_real_, NA_real_)
  structure(list(
    deviance = statistics[1], pearson = statistics[2], df = df, p_deviance = p[1], p_pearson = p[2],
    normed_deviance = 1000 * statistics[1] / object$nobs,
    patterns = bind_results(decode_patterns(object$table, patterns$codes), counts)
  ), class = "mse_goodness")
}
