# What pooled fits say about themselves.

#' @return As `main_finding()`, with `status`: that of the first fit that cannot be reported.
#' @noRd
pool_finding <- function(x) {
  statuses <- vapply(x$fits, function(fit) result_status(fit), "")
  bad <- which(!is_estimable(statuses))
  if (length(bad) > 0) {
    list(
      kind = if (all(statuses[bad] == "failed")) "not_converged" else "not_estimable",
      text = paste0(
        "The status is ", paste0("\"", unique(statuses[bad]), "\"", collapse = " or "), " in ",
        length(bad), " of the ", length(statuses), " fits (", first_few(bad), ")."
      ),
      advice = "Run `diagnose()` on those. Leaving them out would bias the result.",
      status = statuses[bad[1]]
    )
  }
}

#' @param ... The user's options to each fit's `population_size()`, such as `model`.
#' @return Data frame with each fit's total by any `model`, or a panel's last year.
#' @noRd
pooled_totals <- function(x, level = 0.95, ...) {
  do.call(rbind, lapply(seq_along(x$fits), function(i) {
    sizes <- quiet_sizes(x$fits[[i]], level = level, ...)
    data.frame(imputation = i, total_rows(x, sizes), status = result_status(x$fits[[i]]))
  }))
}

#' @param sizes Data frame from `population_size()` without `by`.
#' @return As `tidy_sizes()`: a row for each model, or a panel's last year.
#' @noRd
total_rows <- function(x, sizes) {
  if (is_closed(x)) bind_results(by_columns(sizes), tidy_sizes(sizes)) else last_size(sizes)
}

#' @export
diagnose.mse_pool <- function(object, ...) {
  check_dots_empty(...)
  totals <- pooled_totals(check_format(object))
  finding <- pool_finding(object)
  between <- between_variance(t(totals$estimate))
  between <- between / (between + mean(totals$std.error^2))
  if (nrow(totals) > length(object$fits)) between <- NA_real_
  notes <- c(
    if (!is.null(finding)) paste(finding$text, finding$advice),
    if (is.finite(between) && isTRUE(object[["linked"]])) {
      paste0(
        "Doubt about the links makes ", percent(round(between, 2)), " of the variance, and ",
        percent(round(1 - sqrt(1 - between), 2)), " of the interval's width."
      )
    } else if (is.finite(between)) {
      paste(
        "Differences between data sets make", percent(round(between, 2)),
        "of the variance. That is the part due to imputing or linking."
      )
    },
    # The rule of White, Royston and Wood (2011).
    if (isTRUE(nrow(totals) < 100 * between)) {
      paste("About", ceiling(100 * between), "data sets would make the interval reproducible.")
    }
  )
  structure(
    list(status = finding$status %||% "ok", between = between, notes = notes %||% "No findings."),
    class = "mse_diagnosis"
  )
}

#' @export
describe_fit.mse_pool <- function(fit) {
  rule <- if (inherits(fit, "mse_posterior")) "their draws" else "Rubin's rules"
  kind <- class(fit$fits[[1]])[1]
  c(paste("Fits pooled by", rule), Fits = paste(length(fit$fits), "of class", kind))
}

#' @export
print.mse_pool <- function(x, ...) {
  size <- suppressWarnings(population_size(x))
  several <- is_closed(x) && nrow(size) > 1
  cat(if (!several) headline(size), describe_lines(x), strwrap(diagnose(x)$notes), sep = "\n")
  if (several) print_table("Sizes with 95% intervals. Choose one with `model`.", size)
  invisible(x)
}

#' @export
summary.mse_pool <- function(object, level = 0.95, ...) {
  totals <- pooled_totals(check_format(object), check_level(level), ...)
  names(totals)[ncol(totals) - 3:1] <- c("se", "lower", "upper")
  found <- new_summary(object, level, list(`By data set` = totals))
  if (...length() > 0) found$size <- quiet_sizes(object, level = level, ...)
  found
}

#' @export
tidy.mse_pool <- function(x, conf.level = 0.95, ...) {
  pooled_totals(check_format(x), check_level(conf.level, "conf.level"), ...)
}

#' @export
glance.mse_pool <- function(x, conf.level = 0.95, ...) {
  size <- total_rows(x, quiet_sizes(x, level = check_level(conf.level, "conf.level"), ...))
  data.frame(size, n.imputations = length(x$fits), diagnose(x)[c("between", "status")])
}

#' @rdname size-plots
#' @exportS3Method ggplot2::autoplot
autoplot.mse_pool <- function(object, by = NULL, ...) {
  need_ggplot2()
  plot_size(check_format(object), by, ...)
}
