#' Plot a fit
#'
#' `plot()` draws the plot, and [ggplot2::autoplot()] returns it for you to change or save. Both
#' need ggplot2. The colours suit colour-blind readers and printing in grey.
#'
#' @section Types:
#' * `"overlaps"`: how many people are on each combination of lists, in the style of an UpSet plot,
#'   beside the estimated number on none. For a panel fit it counts the person-years with some
#'   activity, after the year of entry.
#' * `"size"`: the people observed and missed in each group of `by`, or over time: see
#'   [size-plots]. For a panel fit, each year's size between its bounds: those known to be present,
#'   and those registered.
#' * `"rate"` and `"completeness"`: each group's rate, given `population`, or its
#'   [completeness()].
#' * `"graph"`: the interaction graph. A line joins two variables that share a term, and is thick
#'   if that term has three or more. A plain sum inside `I()` joins nothing. For a logit or panel
#'   fit, the class joins the variables of every term that differs by class.
#' * `"posterior"`: for a Bayesian fit, the draws of the size, with their median and interval. Such
#'   a fit has no graph or classes.
#' * `"known"`: for a fit from [mse_bayes()] with `known`, the sizes with and without it.
#' * `"classes"`: the [class_profiles()], with intervals that are normal on the logit scale.
#' * `"residuals"`: deviance residuals against expected counts, with the largest labelled. A
#'   log-linear fit has one for each pattern of [goodness_of_fit()]. A logit fit, of up to 16 lists,
#'   has one for each combination of lists, summed over the covariates. A panel fit has the Pearson
#'   residuals of its yearly totals.
#'
#' A size that is not estimable is marked as such. An interval that runs off the plot ends in an
#' arrow. Long labels lose their middle. There is room for 48 panels over time, or 24 others.
#'
#' @param x,object A fit from [mse_bayes()], [mse_loglinear()], [mse_logit()] or [mse_panel()].
#' @param type String: one of the types below. `NULL` means `"size"` for a panel fit or when `by` is
#'   given, `"classes"` for a latent class model without lists, and otherwise `"overlaps"`.
#' @param ... The type's options, by name:
#'   * `"overlaps"`: `interval` and `level` as in [population_size()]; `most`, the number of
#'     combinations to show (20); and `missed = FALSE` to leave out a bar that dwarfs the others.
#'   * `"size"`, `"rate"` and `"completeness"`: the arguments of [population_size()], such as `by`
#'     and `level`; and `time` and `scales`, as in [size-plots].
#'   * `"classes"`: `level`.
#'   * `"posterior"`: `by`, `level` and `bins`. `"known"`: `by` and `level`.
#' @return A ggplot, which `plot()` returns invisibly.
#' @seealso [plot.mse_search()] for searches, bootstraps, profiles and sensitivity results, and
#'   [report-template] for a whole report.
#' @examplesIf rlang::is_installed("ggplot2", version = "3.4.0")
#' fit <- mse_loglinear(count ~ census * survey + survey * admin + stratum * admin, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' plot(fit)
#' plot(fit, by = ~stratum)
#' plot(fit, "completeness", by = ~stratum)
#' plot(fit, "residuals")
#' ggplot2::autoplot(fit, "graph") + ggplot2::ggtitle("St Louis, 1988")
#' @name plot.mse_fit
#' @export
plot.mse_result <- function(x, ...) {
  need_ggplot2()
  built <- ggplot2::autoplot(x, ...)
  print(built)
  invisible(built)
}

#' @rdname plot.mse_fit
#' @exportS3Method ggplot2::autoplot
autoplot.mse_fit <- function(object, type = NULL, ...) {
  need_ggplot2()
  fit <- check_format(object)
  type <- type %||% default_plot(fit, grouped = any(c("by", "population") %in% ...names()))
  own <- if (inherits(fit, "mse_fit")) c("graph", "classes") else c("posterior", "known")
  types <- c("overlaps", "size", "rate", "completeness", own, "residuals")
  switch(check_choice(type, types, "type"),
    overlaps = plot_overlaps(fit, ...),
    graph = plot_graph(fit, ...),
    classes = plot_classes(fit, ...),
    posterior = plot_posterior(fit, ...),
    known = plot_known(fit, ...),
    residuals = {
      if (!inherits(fit, "mse_fit")) check_answers(fit, "residual_patterns", "mse_bayes()")
      plot_residuals(fit, ...)
    },
    plot_size(fit, ..., type = type)
  )
}

#' @rdname plot.mse_fit
#' @exportS3Method ggplot2::autoplot
autoplot.mse_posterior <- autoplot.mse_fit

default_plot <- function(fit, grouped) {
  if (grouped || !is_closed(fit)) {
    "size"
  } else if (length(fit$lists) > 0) {
    "overlaps"
  } else if (any(fit$classes > 1)) {
    "classes"
  } else {
    "residuals"
  }
}

#' @return String for a caption, or `NULL` if the fit converged.
#' @noRd
convergence_note <- function(fit) {
  if (result_status(fit) == "failed") "The fit did not converge: do not report it."
}
