# Sizes by group, and by year.

plot_groups <- function(fit, by = NULL, interval = "wald", level = 0.95, ...) {
  check_group_count(size_groups(fit, check_by(by))$count, 60)
  sizes <- quiet_sizes(fit, by, interval, level, ...)
  labels <- by_columns(sizes)
  text <- if (length(labels) == 0) {
    "Everyone"
  } else {
    do.call(paste, c(unname(lapply(labels, shorten, 56 %/% length(labels))), sep = ", "))
  }
  sizes <- sizes[c("observed", "missed", "estimate", "lower", "upper")]
  sizes$at <- rev(seq_len(nrow(sizes)))
  bars <- rbind(
    data.frame(at = sizes$at, part = "observed", from = 0, to = sizes$observed),
    data.frame(at = sizes$at, part = "missed", from = sizes$observed, to = sizes$estimate)
  )
  top <- axis_limit(bars$to, sizes$upper)
  sizes$reach <- pmin(pmax(sizes$observed, sizes$estimate, sizes$upper, na.rm = TRUE), top)
  sizes$label <- ifelse(is.na(sizes$estimate), "not estimable", people_text(sizes$estimate))
  notes <- c(
    if (!all(is.na(sizes$upper))) {
      paste("Numbers are estimated sizes, and lines", interval_name(interval, level), "intervals.")
    },
    if (interval == "wald" && any(is.na(sizes$upper) & !is.na(sizes$estimate))) {
      "A size on a boundary has no Wald interval: use a profile interval."
    },
    convergence_note(fit)
  )
  title <- if (length(labels) == 0) "Group" else toString(shorten(names(labels)))

  new_plot(sizes, "People", title, notes) +
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = .data$from, xmax = .data$to, ymin = .data$at - 0.33, ymax = .data$at + 0.33,
        fill = .data$part
      ),
      bars[!is.na(bars$to), ]
    ) +
    interval_layers(sizes, top) +
    ggplot2::geom_text(
      ggplot2::aes(.data$reach + 0.015 * top, .data$at, label = .data$label),
      hjust = 0, size = 3.1
    ) +
    observed_fill() +
    size_scale("x", expand = ggplot2::expansion(c(0, 0.04 + 0.02 * max(nchar(sizes$label))))) +
    ggplot2::scale_y_continuous(
      breaks = sizes$at, labels = if (nrow(sizes) > 12) text else two_lines(text, 32)
    ) +
    ggplot2::expand_limits(y = c(0.4, nrow(sizes) + 0.6)) +
    ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
}

plot_years <- function(fit, by = NULL, interval = "wald", level = 0.95, ...) {
  sizes <- quiet_sizes(fit, by, interval, level, ...)
  labels <- by_columns(sizes)
  groups <- distinct_rows(labels[-1], nrow(labels))
  panels <- panel_factor(group_text(labels[groups$first, -1, drop = FALSE]))
  sizes <- data.frame(
    panel = panels[groups$group], at = labels[[1]],
    sizes[c("observed", "estimate", "lower", "upper", "registered")]
  )
  series <- c(registered = "Registered", estimate = "Estimated size", observed = "Known present")
  lines <- do.call(rbind, lapply(names(series), function(name) {
    data.frame(sizes[c("panel", "at")], series = name, size = sizes[[name]])
  }))
  lines <- lines[!is.na(lines$size), ]
  style <- function(scale, values) {
    scale(values = setNames(values, names(series)), breaks = names(series), labels = unname(series))
  }
  notes <- c(
    "The size must lie in the shaded band.",
    if (!all(is.na(sizes$upper))) paste("Bars are", interval_name(interval, level), "intervals."),
    if (anyNA(sizes$estimate)) "Where an estimate is absent, the size is not estimable.",
    convergence_note(fit)
  )
  mapping <- ggplot2::aes(.data$at, .data$size, colour = .data$series)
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
    ggplot2::geom_point(mapping, lines[lines$series == "estimate" | !joined, ],
      size = 1.3, show.legend = FALSE
    ) +
    interval_layers(sizes, vertical = TRUE) +
    style(ggplot2::scale_colour_manual, unname(plot_colours[c("guide", "dark", "guide")])) +
    style(ggplot2::scale_linetype_manual, c("42", "solid", "12")) +
    year_scale(nlevels(panels)) +
    size_scale("y") +
    facet_panels(panels, "free_y") +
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
