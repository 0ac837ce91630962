# Tidiers for searches, bootstraps, profiles and sensitivity analyses.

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
  data.frame(
    tidy_sizes(size), best,
    criterion = x$selection$criterion, method = x$selection$method,
    n.models = length(found$status), n.estimable = sum(is_estimable(found$status)), nobs = x$nobs
  )
}

#' @rdname mse_tidiers
#' @export
augment.mse_search <- function(x, newdata = NULL, ...) {
  augment(best_model(x), newdata = newdata, ...)
}

#' @rdname mse_tidiers
#' @export
tidy.mse_bootstrap <- function(x, conf.int = FALSE, conf.level = 0.95, conf.method = "percentile",
                               exponentiate = FALSE, ...) {
  check_dots_empty(...)
  level <- check_level(conf.level, "conf.level")
  method <- check_choice(conf.method, c("percentile", "bca"), "conf.method")
  estimate <- unname(coef(x))
  values <- unname(replicate_coefficients(x))[, x$status != "failed", drop = FALSE]
  values[!is.finite(values)] <- NA
  bias <- rowMeans(values) - estimate
  table <- data.frame(
    term = as.character(names(coef(x))), estimate, bias = ifelse(is.finite(bias), bias, NA_real_),
    std.error = apply(values, 1, sd)
  )
  ends <- if (check_flag(conf.int, "conf.int")) confint(x, level = level, method = method)
  finish_coefficients(table, ends, exponentiate)
}

#' @rdname mse_tidiers
#' @export
glance.mse_bootstrap <- function(x, conf.level = 0.95, conf.method = "percentile", ...) {
  check_dots_empty(...)
  level <- check_level(conf.level, "conf.level")
  method <- check_choice(conf.method, c("percentile", "bca"), "conf.method")
  size <- last_size(quiet_sizes(x, interval = method, level = level))
  trouble <- c("boundary", "infinite", "undetermined", "failed")
  counts <- lapply(setNames(trouble, paste0("n.", trouble)), function(kind) sum(x$status == kind))
  data.frame(size, type = x$type, replicates = length(x$status), counts, nobs = nobs(x$fit))
}

#' @rdname mse_tidiers
#' @export
augment.mse_bootstrap <- function(x, newdata = NULL, ...) {
  augment(check_format(x)$fit, newdata = newdata, ...)
}

#' @rdname mse_tidiers
#' @export
tidy.mse_profile <- function(x, ...) {
  check_dots_empty(...)
  sizes <- attr(check_profile(x), "intervals")
  bind_results(by_columns(sizes), tidy_sizes(sizes))
}

#' @rdname mse_tidiers
#' @export
glance.mse_profile <- function(x, ...) {
  check_dots_empty(...)
  sizes <- attr(check_profile(x), "intervals")
  data.frame(
    form = attr(x, "form"), conf.level = attr(x, "level"), n.groups = nrow(sizes),
    n.unbounded = sum(sizes$upper %in% Inf), n.points = nrow(x)
  )
}

#' @rdname mse_tidiers
#' @export
augment.mse_profile <- function(x, ...) {
  check_dots_empty(...)
  plain_frame(x)
}

#' @rdname mse_tidiers
#' @export
tidy.mse_sensitivity <- function(x, ...) {
  check_dots_empty(...)
  cases <- plain_frame(check_sensitivity(x))
  data.frame(cases[c("scenario", "value")], tidy_sizes(cases), cases["status"])
}

#' @rdname mse_tidiers
#' @export
glance.mse_sensitivity <- function(x, ...) {
  check_dots_empty(...)
  sizes <- check_sensitivity(x)$estimate[is_estimable(x$status)]
  ends <- if (length(sizes) > 0) range(sizes) else c(NA_real_, NA_real_)
  data.frame(
    type = attr(x, "type"), estimate = attr(x, "baseline")$estimate, min.estimate = ends[1],
    max.estimate = ends[2], n.scenarios = nrow(x), n.estimable = length(sizes)
  )
}

check_profile <- function(x) {
  sizes <- attr(x, "intervals")
  check_result(x, !is.null(sizes) && ncol(x) >= ncol(by_columns(sizes)) + 2, c("size", "deviance"))
}

check_sensitivity <- function(x) {
  columns <- c(
    "scenario", "value", "observed", "missed", "estimate", "se", "lower", "upper", "status"
  )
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
