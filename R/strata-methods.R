# What a run of strata says about itself.

#' @return As `main_finding()`.
#' @noRd
strata_finding <- function(x) {
  sizes <- x$sizes
  none <- is.na(sizes$estimate)
  if (!any(none)) {
    huge <- which.max(sizes$missed / pmax(sizes$observed, 1))
    finding <- implausible_finding(sizes$missed[huge], sizes$observed[huge])
    if (!is.null(finding)) finding$text <- sub("The size", "A stratum's size", finding$text)
    return(finding)
  }
  share <- sum(sizes$observed[none]) / max(sum(sizes$observed), 1e-9)
  unit <- if (nrow(x$imputations) > 1) "fits" else "strata"
  list(
    kind = "not_estimable",
    text = paste0(
      "No estimate in ", big_number(sum(none)), " of ", big_number(length(none)), " ", unit,
      ", which hold ", percent(signif(share, 2)), " of the people observed. Totals count those ",
      "people but nobody missed among them, and so are too low."
    ),
    advice = paste0(
      "The commonest reason: ", failure_reasons(x)$reason[1], " `as.data.frame()` has them all. ",
      "`mse_bayes()` can answer sparse strata."
    )
  )
}

#' @return Data frame of `reason` and `fits`, the commonest first.
#' @noRd
failure_reasons <- function(x) {
  failed <- x$sizes[is.na(x$sizes$estimate), ]
  reasons <- ifelse(failed$status == "error", failed$message, paste("The size is", failed$status))
  reasons[failed$status == "failed"] <- "The fit did not converge"
  counts <- sort(table(sub("[.]?$", ".", reasons)), decreasing = TRUE)
  data.frame(reason = as.character(names(counts)), fits = as.vector(counts))
}

shared_error_note <- paste(
  "Intervals take the strata's errors as independent. They are too narrow if the fits share an",
  "assumption that is wrong."
)

#' @export
diagnose.mse_strata <- function(object, ...) {
  check_dots_empty(...)
  sizes <- check_format(object)$sizes
  finding <- strata_finding(object)
  none <- is.na(sizes$estimate)
  warned <- sum(!none & nzchar(sizes$message))
  largest <- which.max(sizes$missed)
  beside <- object$imputation %in% object$imputation[largest]
  share <- sizes$missed[largest] / sum(sizes$missed[beside], na.rm = TRUE)
  notes <- c(
    if (is.null(finding)) "Every stratum has an estimate." else paste(finding$text, finding$advice),
    if (warned > 0) {
      paste(count_phrase(warned, "estimate", "estimates"), "came with a warning: see `message`.")
    },
    if (nrow(object$strata) >= 10 && isTRUE(share > 0.5)) {
      name <- group_text(object$strata[object$stratum[largest], , drop = FALSE])
      paste0("Over half of the missed are in one stratum: ", name, ".")
    },
    if (nrow(object$imputations) %in% 2:4) {
      "So few imputations make the intervals of groups that differ between them unreliable."
    },
    absent_strata_finding(object)$text, shared_error_note
  )
  structure(list(
    status = if (all(none)) "undetermined" else if (any(none)) "partial" else "ok",
    fits = table(sizes$status), reasons = failure_reasons(object), notes = notes
  ), class = "mse_diagnosis")
}

#' @export
describe_fit.mse_strata <- function(fit) {
  counts <- sort(table(fit$sizes$status), decreasing = TRUE)
  c(
    "Separate fits of strata",
    Strata = paste(
      c(big_number(nrow(fit$strata)), if (length(fit$strata) > 0) toString(names(fit$strata))),
      collapse = ", by "
    ),
    Imputations = if (nrow(fit$imputations) > 1) nrow(fit$imputations),
    Status = toString(paste(big_number(counts), names(counts)))
  )
}

#' @export
print.mse_strata <- function(x, ...) {
  notes <- diagnose(x)$notes
  cat(headline(quiet_sizes(x)), describe_lines(x), sep = "\n")
  cat(strwrap(if (is.null(strata_finding(x))) notes[-1] else notes), sep = "\n")
  invisible(x)
}

#' @export
summary.mse_strata <- function(object, level = 0.95, ...) {
  check_dots_empty(...)
  names <- names(Filter(function(x) length(unique(x)) <= 40, check_format(object)$strata))
  new_summary(object, level, sizes_by_each(object, names, level))
}

#' @param values Named list of columns, by task.
#' @noRd
label_tasks <- function(x, values) {
  rows <- function(labels, at) lapply(labels, `[`, at)
  bind_results(c(rows(x$imputations, x$imputation), rows(x$strata, x$stratum)), values)
}

#' @rdname mse_strata
#' @export
as.data.frame.mse_strata <- function(x, row.names = NULL, optional = FALSE, ...) {
  label_tasks(check_format(x), x$sizes)
}

#' @export
tidy.mse_strata <- function(x, ...) {
  check_dots_empty(...)
  label_tasks(check_format(x), c(tidy_sizes(x$sizes), x$sizes[c("status", "message")]))
}

#' @export
glance.mse_strata <- function(x, conf.level = 0.95, ...) {
  check_dots_empty(...)
  size <- quiet_sizes(x, level = check_level(conf.level, "conf.level"))
  data.frame(
    tidy_sizes(size), size["unestimated"],
    n.strata = nrow(x$strata), n.imputations = nrow(x$imputations), size["status"]
  )
}

#' @rdname size-plots
#' @exportS3Method ggplot2::autoplot
autoplot.mse_strata <- function(object, by = NULL, ...) {
  need_ggplot2()
  if (missing(by)) by <- crossing(names(object$strata))
  plot_size(check_format(object), by, ...)
}
