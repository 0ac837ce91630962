# What the shared plots draw differently for a panel.

#' @export
plot_size.mse_panel <- function(fit, by = NULL, interval = "wald", level = 0.95, ...,
                                type = "size", scales = "fixed") {
  if (!identical(type, "size") || "population" %in% ...names()) {
    return(plot_size.default(fit, by, interval, level, ..., type = type))
  }
  free <- check_choice(scales, c("fixed", "free"), "scales") == "free"
  sizes <- quiet_sizes(fit, by, interval, level, ...)
  labels <- by_columns(sizes)
  panels <- row_panels(labels[-1])
  sizes <- data.frame(
    panel = panels, at = labels[[1]],
    sizes[c("observed", "estimate", "lower", "upper", "registered")]
  )
  series <- c(registered = "Registered", estimate = "Estimated size", observed = "Known present")
  lines <- do.call(rbind, lapply(names(series), function(name) {
    data.frame(sizes[c("panel", "at")], series = name, size = sizes[[name]])
  }))
  lines <- lines[!is.na(lines$size), ]
  style <- function(scale, values) {
    scale(values = setNames(values, names(series)), limits = names(series), labels = unname(series))
  }
  notes <- c(
    "The size must lie in the shaded band.",
    if (!all(is.na(sizes$upper))) paste("Bars are", interval_name(interval, level), "intervals."),
    if (anyNA(sizes$estimate)) "Where an estimate is absent, the size is not estimable.",
    if (free && nlevels(panels) > 1) "Each panel has its own scale.", convergence_note(fit)
  )
  mapping <- ggplot2::aes(.data$at, .data$size, colour = .data$series)
  small <- has_small_panels(panels)
  joined <- ave(lines$at, lines$panel, lines$series, FUN = length) > 1

  new_plot(sizes, "Year", "People", notes) +
    ggplot2::geom_ribbon(
      ggplot2::aes(.data$at, ymin = .data$observed, ymax = .data$registered),
      fill = plot_colours[["light"]], alpha = 0.4
    ) +
    ggplot2::geom_line(
      ggplot2::aes(.data$at, .data$size, colour = .data$series, linetype = .data$series),
      lines[joined, ],
      linewidth = 0.6
    ) +
    ggplot2::geom_point(mapping, lines[(lines$series == "estimate" & !small) | !joined, ],
      size = 1.3, show.legend = FALSE
    ) +
    (if (small) thin_intervals(sizes, 0.15) else interval_layers(sizes, vertical = TRUE)) +
    style(ggplot2::scale_colour_manual, unname(plot_colours[c("guide", "dark", "guide")])) +
    style(ggplot2::scale_linetype_manual, c("42", "solid", "12")) +
    year_scale(nlevels(panels)) +
    size_scale("y", count = if (small) 3 else 5) +
    facet_panels(panels, if (free) "free_y" else "fixed") +
    small_panels(panels) +
    ggplot2::theme(legend.key.width = ggplot2::unit(2, "lines"))
}

#' @param panels Integer: how many share the width of the plot.
#' @noRd
year_scale <- function(panels) {
  ggplot2::scale_x_continuous(breaks = function(limits) {
    years <- seq(ceiling(limits[1]), floor(limits[2]))
    years[years %% ceiling(length(years) / max(10 %/% panels, 3)) == 0]
  })
}

#' @export
plot_residuals.mse_panel <- function(fit, ...) {
  check_dots_empty(...)
  values <- residuals(fit)
  # An event that the model rules out has nothing to show.
  values <- values[, colSums(fitted(fit)) > 0, drop = FALSE]
  panels <- panel_factor(colnames(values), most = Inf)
  points <- data.frame(
    panel = panels[col(values)], year = fit$panel$years[-1][row(values)],
    residual = as.vector(values)
  )
  notes <- c(
    "Each point is a year's total on a list, on no list (blank), or of an event.",
    "Under a good model, few lie outside the dashed lines.", convergence_note(fit)
  )
  new_plot(points, "Year", "Pearson residual", notes) +
    residual_guides() +
    ggplot2::geom_point(ggplot2::aes(.data$year, .data$residual), colour = plot_colours[["dark"]]) +
    year_scale(nlevels(panels)) +
    facet_panels(panels)
}

#' @export
listed_rows.mse_panel <- function(x) {
  records <- x$problem$records
  list(history = record_pattern(records$code), counts = records$counts * scores_lists(records$kind))
}

#' @export
model_margins.mse_panel <- function(fit) {
  mixture_margins(fit, fit$panel_model$terms, fit$panel_model$terms$variables)
}
