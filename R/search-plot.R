#' Plot a search, a bootstrap, a profile or a sensitivity analysis
#'
#' `plot()` draws the plot, and [ggplot2::autoplot()] returns it for you to change or save. Both
#' need ggplot2. Sizes go on a log scale when they span more than a factor of 15.
#'
#' * A **search** shows each model's size against how far its criterion is above the best, with the
#'   average over models and its interval. Larger points have more weight. Models without an
#'   estimable size lie along the top edge. For plots of one model, use [best_model()].
#' * A **bootstrap** shows a histogram of the replicates, with the estimate and its interval.
#'   Replicates with an infinite size, and those that failed or have an undetermined one, get bars
#'   of their own. So do finite sizes that lie far above the rest.
#' * A **profile** shows each group's curve, and the level at which it gives the interval.
#' * A **sensitivity** analysis shows the size and its interval under each departure, beside the
#'   fit's own. Departures without a size are marked.
#'
#' @param x,object The result of [mse_search()], [bootstrap()], [profile()][profile.mse_fit] or
#'   [sensitivity()].
#' @param by One-sided formula, as in [population_size()]. A search, or a bootstrap with over 24
#'   groups, then gives the [size-plots].
#' @param time As in [size-plots], which a bootstrap gives if this is set.
#' @param interval String: `"percentile"`, `"bca"` or `"none"`.
#' @param level Number between 0 and 1: the coverage of the interval.
#' @param most Whole number: how many of the best models to draw. The average uses all.
#' @param bins Whole number: the bars of a histogram.
#' @param ... For `plot()`, the options of the `autoplot()` method. For a search or a
#'   bootstrap, those of [size-plots], such as `type`, `population` or `average = TRUE`.
#' @return A ggplot, which `plot()` returns invisibly.
#' @seealso [plot.mse_fit()] for fits.
#' @examplesIf rlang::is_installed("ggplot2", version = "3.4.0")
#' search <- mse_search(count ~ (census + survey + admin + stratum)^2, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' plot(search)
#'
#' fit <- best_model(search)
#' plot(profile(fit))
#' plot(sensitivity(fit))
#' set.seed(1)
#' plot(bootstrap(fit, 200), by = ~stratum)
#' @name plot.mse_search
#' @exportS3Method ggplot2::autoplot
autoplot.mse_search <- function(object, ..., level = 0.95, most = 5000, by = NULL) {
  need_ggplot2()
  if (!is.null(by) || any(c("type", "population") %in% ...names())) {
    return(plot_size(check_format(object), by, level = level, ...))
  }
  check_dots_empty(...)
  level <- check_level(level)
  most <- check_whole(most, "most")
  criterion <- check_format(object)$selection$criterion
  models <- search_points(object)
  failed <- sum(object$results$status == "failed")
  hidden <- nrow(models) - most
  models <- utils::head(models, most)
  sized <- models[!is.na(models$estimate), ]
  lost <- models[is.na(models$estimate), ]
  average <- if (nrow(sized) > 0) quiet_sizes(object, level = level, average = TRUE)
  log <- is_wide(c(object$nobs, sized$estimate, average$upper))
  notes <- c(
    if (is.null(average)) {
      "No model has an estimable size."
    } else {
      paste0(
        "Each point is a model; larger ones have more weight. The average over models, with its ",
        percent(level), " interval shaded, is ", size_text(average), "."
      )
    },
    count_phrase(hidden, "worse model is not shown.", "worse models are not shown."),
    count_phrase(failed, "model did not converge.", "models did not converge.")
  )
  breaks <- c(-1000, -100, -10, -2, 0, 2, 5, 10, 30, 100, 300, 10^(3:9))
  if (diff(range(models$place, 0)) > 9) breaks <- breaks[!breaks %in% c(5, 30, 300, 1e5, 1e7, 1e9)]
  if (diff(range(models$place, 0)) < asinh(2)) breaks <- -4:4
  across <- paste(criterion, "above the best model (compressed scale)")

  new_plot(models, across, size_title(log), notes) +
    search_lines(average, object$nobs) +
    ggplot2::geom_point(
      ggplot2::aes(.data$place, .data$estimate, size = .data$weight), sized,
      colour = plot_colours[["dark"]], alpha = ifelse(sized$weight > 0.001, 0.9, 0.5)
    ) +
    (if (nrow(lost) > 0) {
      ggplot2::geom_point(ggplot2::aes(.data$place, Inf, shape = "Size not estimable"), lost)
    }) +
    ggplot2::scale_shape_manual(values = 2) +
    ggplot2::scale_size(range = c(0.8, 6), limits = c(0, max(sized$weight, 1e-9)), guide = "none") +
    ggplot2::scale_x_continuous(breaks = asinh(breaks / 2), labels = axis_numbers(breaks)) +
    size_scale("y", log) +
    ggplot2::coord_cartesian(clip = "off")
}

#' @return Data frame of the models that converged, best first: `estimate`, `weight`,
#'   `excess` (over the best criterion) and `place` (on an axis that is linear near 0, then log).
#' @noRd
search_points <- function(search) {
  found <- search$results
  score <- found[[search$selection$criterion]]
  models <- data.frame(
    estimate = model_estimates(search), weight = found$weight, excess = score - score[1]
  )
  models$place <- asinh(models$excess / 2)
  models[found$status != "failed" & is.finite(models$excess), ]
}

#' @param average Data frame from `population_size()`, or `NULL`.
#' @param observed Number.
#' @return List of layers and scales.
#' @noRd
search_lines <- function(average, observed) {
  lines <- data.frame(
    size = c(observed, average$estimate),
    name = c("Observed", if (!is.null(average)) "Average over models")
  )
  list(
    if (isTRUE(is.finite(average$upper))) {
      ggplot2::annotate("rect",
        xmin = -Inf, xmax = Inf, ymin = average$lower, ymax = average$upper,
        fill = plot_colours[["light"]], alpha = 0.4
      )
    },
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$size, linetype = .data$name), lines,
      colour = plot_colours[["ink"]], linewidth = 0.4
    ),
    ggplot2::scale_linetype_manual(values = c("Average over models" = "solid", Observed = "42"))
  )
}
