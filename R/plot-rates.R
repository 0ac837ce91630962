# Rates and completeness: a point and an interval for each group.

#' @param ... Passed on to `population_size()`.
#' @noRd
plot_rates <- function(fit, by, interval, level, time, ..., population = NULL, per = 1e5) {
  if (is.null(population)) {
    abort_unlisted("bad_argument", "A plot of rates needs {.arg population}, their denominator.")
  }
  sizes <- quiet_sizes(fit, by, interval, level, ..., population = population, per = per)
  rates <- setNames(sizes[ncol(sizes) - 2:0], c("estimate", "lower", "upper"))
  notes <- c(
    if (interval != "none") paste("Lines are", interval_name(interval, level), "intervals."),
    if ("partial" %in% sizes[["status"]]) "Some rates are too low: their strata lack estimates.",
    convergence_note(fit)
  )
  plot_points(rates, by_columns(sizes), paste("Rate per", axis_numbers(per)), notes, time)
}

plot_completeness <- function(fit, by, level, time, ...) {
  shares <- suppressMessages(completeness(fit, by, level, ...), classes = "unlisted_shared_out")
  labels <- by_columns(shares)
  labels$list <- ifelse(labels$list == "any", "Any list", labels$list)
  notes <- c(paste("Lines are", percent(level), "intervals."), convergence_note(fit))
  plot_points(shares[c("estimate", "lower", "upper")], labels, "Share of the population", notes,
    time,
    split = if (ncol(labels) > 1) "list", shares = TRUE
  )
}

#' @param values Data frame of `estimate`, `lower` and `upper`.
#' @param labels Data frame of their groups.
#' @param title String: what the values are.
#' @param time The user's argument.
#' @param split String or `NULL`: a variable that gets a panel for each value.
#' @param shares Logical: do the values run from 0 to 1?
#' @noRd
plot_points <- function(values, labels, title, notes, time, split = NULL, shares = FALSE) {
  time <- time_variable(labels, time)
  panels <- row_panels(if (is.null(time)) labels[split] else labels[names(labels) != time])
  values$panel <- panels
  top <- if (shares) 1 else axis_limit(values$estimate, values$upper)
  notes <- c(
    notes, if (any(values$upper > top, na.rm = TRUE)) "A line with an arrow runs off the plot.",
    if (anyNA(values$estimate)) "A group without a point is not estimable."
  )
  scale <- function(make) {
    make(
      limits = c(0, top), labels = if (shares) axis_percents else axis_numbers,
      breaks = size_breaks(c(0, top), count = if (nlevels(panels) > 4) 2 else 5)
    )
  }
  dots <- function(mapping) {
    ggplot2::geom_point(mapping, values[!is.na(values$estimate), ],
      colour = plot_colours[["dark"]], size = if (has_small_panels(panels)) 1 else 2.2
    )
  }
  if (!is.null(time)) {
    axis <- time_axis(labels[[time]], if (nlevels(panels) > 1) 3 else 8)
    values$at <- axis$at
    return(new_plot(values, shorten(time), title, notes) +
      interval_layers(values, top, vertical = TRUE) + dots(ggplot2::aes(.data$at, .data$estimate)) +
      axis$scale + scale(ggplot2::scale_y_continuous) + facet_panels(panels) + small_panels(panels))
  }
  labels <- labels[!names(labels) %in% split]
  rows <- distinct_rows(labels, nrow(values))
  check_group_count(length(rows$first), most_bars)
  values$at <- length(rows$first) + 1 - rows$group
  new_plot(values, title, rows_title(labels), notes) +
    interval_layers(values, top) + dots(ggplot2::aes(.data$estimate, .data$at)) +
    scale(ggplot2::scale_x_continuous) + row_axis(labels[rows$first, , drop = FALSE]) +
    facet_panels(panels)
}
