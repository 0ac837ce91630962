# What can be asked of the named estimators.

#' @param observed,missed,variance Numeric.
#' @return Named list: the columns of `population_size()`.
#' @noRd
classic_sizes <- function(observed, missed, variance, level = 0.95) {
  size <- list(observed = observed, missed = missed, estimate = observed + missed)
  size$se <- sqrt(variance)
  c(size, bounded_interval(size$estimate, size$se, observed, Inf, level))
}

#' Add up independent strata
#' @param found List of `observed`, `missed` and `variance`.
#' @param index Integer: the group of each, or `NA`.
#' @noRd
add_classic <- function(found, index, level) {
  total <- function(x) group_sums(x, index)
  # A stratum in which nobody is missed adds no error to the others'.
  variance <- total(replace(found$variance, found$missed %in% 0, 0))
  variance[variance %in% 0] <- NA
  classic_sizes(total(found$observed), total(found$missed), variance, level)
}

#' @return Named list: the variables of the strata, for each row of `x$models`.
#' @noRd
classic_strata <- function(x) {
  lapply(x$strata, rep, each = length(x$models$model) / nrow(x$strata))
}

#' @rdname mse_classic
#' @export
as.data.frame.mse_classic <- function(x, row.names = NULL, optional = FALSE, ...) {
  found <- check_format(x)$models
  bind_results(classic_strata(x), c(
    found["model"], classic_sizes(found$observed, found$missed, found$variance),
    found[c("deviance", "df", "AIC", "BIC", "status")]
  ))
}

#' @rdname mse_classic
#' @export
population_size.mse_classic <- function(object, by = NULL, interval = "wald", level = 0.95, ...,
                                        model = NULL) {
  check_dots_empty(...)
  interval <- check_choice(interval, interval_kinds(object), "interval")
  found <- check_format(object)$models
  models <- check_models(model, unique(found$model))
  groups <- row_groups(check_by(by), classic_strata(object), length(found$model))
  index <- (groups$index - 1L) * length(models) + match(found$model, models)
  sizes <- add_classic(found, index, check_level(level))
  if (interval == "none") sizes$lower[] <- sizes$upper[] <- NA
  lost <- unique(rep(models, groups$count)[is.na(sizes$estimate)])
  if (length(lost) > 0) {
    warn_unlisted("not_estimable", c(
      "Some sizes are not estimable, and so {.val {NA}}: those of {.val {lost}}.",
      i = "{.fn as.data.frame} shows each model's status."
    ))
  }
  bind_results(
    lapply(groups$labels, rep, each = length(models)),
    c(list(model = rep(models, groups$count)), sizes)
  )
}

#' @export
listed_people.mse_classic <- function(x, by) {
  if (!is.null(x[["listed"]])) {
    `dimnames<-`(rowsum(x$listed, row_groups(by, x$strata)$index), list(NULL, x$lists))
  }
}

#' @export
diagnose.mse_classic <- function(object, ...) {
  check_dots_empty(...)
  found <- check_format(object)$models
  statuses <- intersect(fit_statuses, found$status)
  notes <- vapply(statuses, function(status) {
    models <- paste(unique(found$model[found$status == status]), collapse = "; ")
    paste0("Status \"", status, "\": ", models, ".")
  }, "", USE.NAMES = FALSE)
  with_cautions(structure(list(
    status = statuses[1], models = table(factor(found$status, fit_statuses)), notes = notes
  ), class = "mse_diagnosis"), object)
}

#' @rdname mse_classic
#' @export
print.mse_classic <- function(x, ...) {
  found <- as.data.frame(x)
  writeLines(strwrap(paste0("Named estimators of the size, from ", toString(x$lists)), exdent = 2))
  shown <- c("model", "observed", "estimate", "lower", "upper", "deviance", "df", "AIC", "status")
  strata <- split(found[shown], rep(seq_len(nrow(x$strata)), each = nrow(found) / nrow(x$strata)))
  for (i in seq_len(min(length(strata), 4))) {
    own <- strata[[i]]
    label <- paste0(names(x$strata), " ", vapply(x$strata, function(v) format(v[i]), ""), ", ",
      recycle0 = TRUE, collapse = ""
    )
    digits <- size_digits(own$observed)
    title <- paste0(label, big_number(own$observed[1], digits), " observed, with 95% intervals")
    own[3:8] <- Map(big_number, own[3:8], c(rep(digits, 3), 1, 0, 1))
    own$model <- format(own$model)
    print_table(title, own[-2])
  }
  if (length(strata) > 4) cat("\nas.data.frame() has all", length(strata), "strata.\n")
  writeLines(strwrap(x[["cautions"]]))
  invisible(x)
}

#' @rdname mse_classic
#' @export
summary.mse_classic <- function(object, ..., methods = FALSE) {
  check_dots_empty(...)
  if (check_flag(methods, "methods")) methods_paragraph(object, 0.95) else as.data.frame(object)
}

#' @export
methods_text.mse_classic <- function(x, level) {
  models <- unique(check_format(x)$models$model)
  sources <- c(
    rivest2007 = if (any(startsWith(models, "M"))) "Rivest and Baillargeon 2007",
    chao1998 = if (any(startsWith(models, "Sample"))) "Chao and Tsay 1998"
  )
  join_methods(
    opening_text(x$lists, nobs(x)),
    citing(
      names(sources), "We used the closed-population estimator", if (length(models) > 1) "s", " ",
      paste(models, collapse = "; "), " (", paste(sources, collapse = "; "), ")",
      if (length(x$strata) > 0) paste(", separately by", in_words(names(x$strata))), "."
    ),
    wald_text(level), closed_text
  )
}

#' @rdname mse_classic
#' @export
glance.mse_classic <- function(x, ...) {
  check_dots_empty(...)
  found <- check_format(x)$models
  data.frame(
    nobs = sum(found$observed[found$model == found$model[1]]), lists = length(x$lists),
    strata = nrow(x$strata), models = length(unique(found$model))
  )
}

#' @rdname mse_classic
#' @export
tidy.mse_classic <- function(x, ...) {
  check_dots_empty(...)
  found <- as.data.frame(x)
  cbind(
    by_columns(found), tidy_sizes(found), found[c("AIC", "BIC", "deviance")],
    df.residual = found$df, status = found$status
  )
}

#' @rdname mse_classic
#' @exportS3Method ggplot2::autoplot
autoplot.mse_classic <- function(object, by = NULL, level = 0.95, ...) {
  need_ggplot2()
  plot_size.default(object, by, "wald", level, ...)
}
