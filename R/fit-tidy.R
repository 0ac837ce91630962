#' @rdname mse_tidiers
#' @export
tidy.mse_fit <- function(x, conf.int = FALSE, conf.level = 0.95, conf.method = "wald",
                         exponentiate = FALSE, ..., effects = NULL, parametric = NULL) {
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
  residual <- if (asked_by_mice()) Inf else as.numeric(df.residual(x) %||% NA)
  data.frame(
    last_size(quiet_sizes(x, interval = method, level = level, ...)),
    df = as.numeric(attr(logLik(x), "df")), logLik = x$loglik, AIC = AIC(x), BIC = BIC(x),
    deviance = deviance(x) %||% NA_real_, df.residual = residual,
    nobs = nobs(x), status = fit_status(x)
  )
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

check_profile <- function(x) {
  sizes <- attr(x, "intervals")
  check_result(x, !is.null(sizes) && ncol(x) >= ncol(by_columns(sizes)) + 2, c("size", "deviance"))
}
