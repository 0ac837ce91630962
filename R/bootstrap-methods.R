#' Methods for a bootstrap
#'
#' See also [population_size()] and [confint()][confint.mse_fit], which take a bootstrap.
#'
#' @param object,x The result of [bootstrap()].
#' @param by One-sided formula, as in [population_size()].
#' @param level Number between 0 and 1.
#' @param row.names,optional Ignored.
#' @param ... Must be empty.
#' @return
#' * `summary()`: a list of `size`, `coefficients`, `status` (a table of how the replicates ended)
#'   and, for a search, `models` (how often each was chosen).
#' * `vcov()`: the covariance of the coefficients over the replicates that converged, `NA` for a
#'   coefficient that is infinite in any.
#' * `as.data.frame()`: one row for each replicate and group, with `replicate`, `status` (see
#'   [diagnose()]), the `by` variables and `estimate`. For the total, the coefficients follow.
#' @name mse_bootstrap
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' set.seed(1)
#' boot <- bootstrap(fit, 200)
#' summary(boot)
#' head(as.data.frame(boot))
NULL

#' @export
population_size.mse_bootstrap <- function(
  object, by = NULL, interval = "percentile", level = 0.95,
  ...
) {
  check_dots_empty(...)
  interval <- check_choice(interval, interval_kinds(object), "interval")
  level <- check_level(level)
  fit <- check_format(object)$fit
  groups <- size_groups(fit, check_by(by))
  sizes <- evaluate_sizes(fit, groups)
  values <- replicate_sizes(object, groups)
  spread <- list(se = finite_sd(values))
  if (interval != "none") {
    skew <- if (interval == "bca") {
      acceleration(
        object, function(drawn, refits) resample_sizes(object, drawn, refits, groups),
        sizes$estimate
      )
    }
    ends <- pmin(
      pmax(replicate_ends(values, sizes$estimate, level, skew), sizes$lowest), sizes$highest
    )
    spread <- c(spread, list(lower = ends[, 1], upper = ends[, 2]))
  }
  stuck <- never_varies(spread$se, sizes)
  spread$se[stuck] <- NA
  if (interval != "none") spread$upper[stuck] <- NA
  warn_not_estimable(fit, sizes)
  size_frame(fit, groups, sizes, spread)
}

#' @rdname confint.mse_fit
#' @export
confint.mse_bootstrap <- function(object, parm = NULL, level = 0.95, method = "percentile", ...) {
  check_dots_empty(...)
  level <- check_level(level)
  method <- check_choice(method, c("percentile", "bca"), "method")
  estimate <- coef(object)
  parm <- check_parm(parm, names(estimate))
  skew <- if (method == "bca") {
    acceleration(
      object, function(drawn, refits) replicate_coefficients(object, refits), estimate
    )[parm]
  }
  values <- replicate_coefficients(object)[parm, , drop = FALSE]
  ends <- replicate_ends(values, estimate[parm], level, skew)
  ends[rowSums(!is.na(values)) == 0, ] <- NA
  interval_matrix(ends, names(estimate)[parm], level)
}

#' @rdname mse_bootstrap
#' @export
coef.mse_bootstrap <- function(object, ...) {
  (check_format(object)$selection %||% object$fit)$coefficients
}

#' @rdname mse_bootstrap
#' @export
vcov.mse_bootstrap <- function(object, ...) {
  check_dots_empty(...)
  values <- converged_coefficients(check_format(object))
  values <- values - rowMeans(values)
  covariance <- matrix_product(values, t(values)) / (ncol(values) - 1)
  covariance[is.na(covariance) | ncol(values) < 2] <- NA
  `dimnames<-`(covariance, rep(list(rownames(values)), 2))
}

#' @rdname mse_bootstrap
#' @export
as.data.frame.mse_bootstrap <- function(x, row.names = NULL, optional = FALSE, ..., by = NULL) {
  groups <- size_groups(check_format(x)$fit, check_by(by))
  estimate <- as.vector(replicate_sizes(x, groups))
  estimate[is.nan(estimate)] <- NA
  each <- function(values) rep(values, each = groups$count)
  frame <- c(
    list(replicate = each(seq_along(x$status)), status = each(x$status)),
    if (!is.null(x$model)) list(model = each(x$model)),
    lapply(groups$labels, rep, length(x$status)),
    list(estimate = estimate),
    if (length(groups$labels) == 0) as.data.frame(t(replicate_coefficients(x)))
  )
  list2DF(`names<-`(frame, make.unique(names(frame))))
}

#' @rdname mse_bootstrap
#' @export
print.mse_bootstrap <- function(x, ...) {
  cat(headline(population_size(x)), describe_bootstrap(x), misfit_lines(x$fit), sep = "\n")
  invisible(x)
}

describe_bootstrap <- function(boot) {
  bad <- describe_bad_replicates(boot$status)
  edge <- sum(boot$status == "boundary")
  c(
    paste0(
      "Percentile bootstrap: ", big_number(length(boot$status)), " ", boot$type, " replicates",
      if (!is.null(boot$selection)) ", with the model chosen again in each"
    ),
    if (edge > 0) paste0("  ", big_number(edge), " on a boundary"),
    if (nzchar(bad)) paste0("  ", bad) else "  All converged, with a finite size"
  )
}

#' @rdname mse_bootstrap
#' @export
summary.mse_bootstrap <- function(object, level = 0.95, ...) {
  check_dots_empty(...)
  new_summary(object, level, list(),
    description = describe_bootstrap(object), class = "summary.mse_bootstrap",
    coefficients = cbind(
      Estimate = coef(object), `Std. Error` = sqrt(diag(vcov(object))),
      confint(object, level = level)
    ),
    status = table(factor(object$status, fit_statuses)),
    models = if (!is.null(object$model)) sort(table(object$model), decreasing = TRUE)
  )
}

#' @export
diagnose.mse_bootstrap <- function(object, ...) {
  found <- diagnose(check_format(object)$fit, ...)
  found$replicates <- table(factor(object$status, fit_statuses))
  found$notes <- c(
    found$notes, paste0(paste(trimws(describe_bootstrap(object)), collapse = ". "), ".")
  )
  found
}

#' @export
main_fit.mse_bootstrap <- function(x) x$fit

#' @export
interval_kinds.mse_bootstrap <- function(x) c("percentile", "bca", "none")

#' @export
is_closed.mse_bootstrap <- function(x) is_closed(x$fit)
