#' @rdname mse_tidiers
#' @export
tidy.mse_search <- function(x, ...) {
  check_dots_empty(...)
  models <- as.data.frame(x)
  data.frame(
    models[c("model", "estimate")],
    logLik = x$results$loglik, models[c("AIC", "BIC", "deviance")], df.residual = models$df,
    models[c("weight", "status")]
  )
}

#' @rdname mse_tidiers
#' @export
glance.mse_search <- function(x, conf.level = 0.95, ...) {
  check_dots_empty(...)
  level <- check_level(conf.level, "conf.level")
  found <- check_format(x)$results
  chosen <- !is.null(x$best)
  size <- if (chosen) {
    quiet_sizes(x, level = level, average = TRUE)
  } else {
    none <- NA_real_
    list(observed = x$nobs, missed = none, estimate = none, se = none, lower = none, upper = none)
  }
  best <- data.frame(
    best.model = label_models(x$selection, found$models[, 1, drop = FALSE]),
    best.estimate = model_estimates(x)[1], best.weight = found$weight[1]
  )
  if (!chosen) best[1, ] <- NA
  glanced <- data.frame(
    tidy_sizes(size), best,
    criterion = x$selection$criterion, method = x$selection$method,
    n.models = length(found$status), n.estimable = sum(is_estimable(found$status)), nobs = x$nobs
  )
  glanced$weight.left.out <- x$proof$weight_left_out
  glanced
}
