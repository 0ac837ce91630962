#' @rdname mse_tidiers
#' @export
tidy.mse_bootstrap <- function(x, conf.int = FALSE, conf.level = 0.95, conf.method = "percentile",
                               exponentiate = FALSE, ...) {
  check_dots_empty(...)
  level <- check_level(conf.level, "conf.level")
  method <- check_choice(conf.method, c("percentile", "bca"), "conf.method")
  estimate <- unname(coef(x))
  values <- unname(converged_coefficients(x))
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
