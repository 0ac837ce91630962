# The look that all plots share. They use only what ggplot2 3.4 and later versions have in common.

# The blue is dark and the orange light, so they differ in grey and to colour-blind readers.
plot_colours <- c(dark = "#2F6DA3", light = "#F5C06E", ink = "grey10", guide = "grey45")

need_ggplot2 <- function() {
  need_packages("ggplot2", "draw plots")
  version <- utils::packageVersion("ggplot2")
  if (version < "3.4.0") {
    abort_unlisted("missing_package", c(
      "{.pkg ggplot2} 3.4.0 or later is needed to draw plots, and this is {format(version)}.",
      i = "Run {.code install.packages(\"ggplot2\")}."
    ))
  }
}

#' An empty plot with the package's theme
#' @param data Data frame that the layers inherit.
#' @param x,y Strings: the axes' titles.
#' @param notes Character: sentences for the caption.
#' @param key Character: lines to put under them, as they are.
#' @importFrom rlang .data
#' @noRd
new_plot <- function(data, x, y, notes = NULL, key = NULL) {
  caption <- if (length(notes) > 0) {
    paste(c(wrap_lines(paste(notes, collapse = " "), 90), key), collapse = "\n")
  }
  ggplot2::ggplot(data) +
    ggplot2::labs(x = x, y = y, caption = caption) +
    ggplot2::theme_bw() +
    ggplot2::theme(
      panel.border = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey92", linewidth = 0.4),
      panel.grid.minor = ggplot2::element_blank(),
      panel.spacing = ggplot2::unit(1.4, "lines"),
      axis.ticks = ggplot2::element_blank(),
      axis.title.y.left = ggplot2::element_text(margin = ggplot2::margin(r = 8)),
      strip.background = ggplot2::element_rect(fill = "grey94", colour = NA),
      legend.position = "top",
      legend.title = ggplot2::element_blank(),
      plot.caption = ggplot2::element_text(hjust = 0, colour = "grey30"),
      plot.caption.position = "plot",
      plot.margin = ggplot2::margin(8, 18, 6, 8)
    )
}

#' Fills for the people seen and the people missed
#' @noRd
observed_fill <- function() {
  ggplot2::scale_fill_manual(
    values = c(observed = plot_colours[["dark"]], missed = plot_colours[["light"]]),
    breaks = c("observed", "missed"), labels = c("Observed", "Missed (estimate)")
  )
}

#' Panels by the column `panel`, or nothing if that has one empty level
#' @param panel Factor from `panel_factor()`.
#' @noRd
facet_panels <- function(panel, scales = "fixed") {
  if (identical(levels(panel), "")) {
    return(NULL)
  }
  columns <- if (nlevels(panel) == 4) 2 else max(3, floor(sqrt(nlevels(panel))))
  ggplot2::facet_wrap("panel", ncol = columns, scales = scales)
}

#' Intervals along one axis. One that runs past `limit` ends there, in an arrow.
#' @param data Data frame of `at` (the place on the other axis), `lower` and `upper`.
#' @param limit Number.
#' @return List of layers.
#' @noRd
interval_layers <- function(data, limit = Inf, vertical = FALSE) {
  data <- data[!is.na(data$lower) & !is.na(data$upper) & data$lower < limit, , drop = FALSE]
  open <- data$upper > limit
  data$upper <- pmin(data$upper, limit)
  mapping <- if (vertical) {
    ggplot2::aes(x = .data$at, xend = .data$at, y = .data$lower, yend = .data$upper)
  } else {
    ggplot2::aes(x = .data$lower, xend = .data$upper, y = .data$at, yend = .data$at)
  }
  draw <- function(rows, ...) {
    if (any(rows)) {
      ggplot2::geom_segment(mapping, data[rows, ],
        colour = plot_colours[["ink"]], linewidth = 0.5, arrow = ggplot2::arrow(...)
      )
    }
  }
  list(
    draw(!open, angle = 90, length = ggplot2::unit(2.5, "pt"), ends = "both"),
    draw(open, angle = 25, length = ggplot2::unit(6, "pt"))
  )
}

#' How far to follow intervals, so that one huge end does not flatten everything else
#' @param values Numeric: what must be shown.
#' @param upper Numeric: the intervals' upper ends.
#' @return Number.
#' @noRd
axis_limit <- function(values, upper) {
  top <- max(values[is.finite(values)], 1e-9)
  min(max(top, ifelse(upper == Inf, 1.5 * top, upper), na.rm = TRUE), 3 * top)
}

#' Do these sizes need a log scale?
#' @param x Numeric.
#' @noRd
is_wide <- function(x) {
  x <- x[is.finite(x)]
  length(x) > 0 && min(x) > 0 && max(x) > 15 * min(x)
}

#' A scale for numbers of people
#' @param axis String: `"x"` or `"y"`.
#' @param count Integer: about how many breaks.
#' @noRd
size_scale <- function(axis, log = FALSE, count = 5, ...) {
  scale <- switch(paste0(axis, if (log) "log"),
    x = ggplot2::scale_x_continuous,
    y = ggplot2::scale_y_continuous,
    xlog = ggplot2::scale_x_log10,
    ylog = ggplot2::scale_y_log10
  )
  scale(breaks = function(limits) size_breaks(limits, log, count), labels = axis_numbers, ...)
}

#' @param limits Numeric of length 2.
#' @return Numeric: round numbers within them, no more than `count + 1`.
#' @noRd
size_breaks <- function(limits, log = FALSE, count = 5) {
  if (!all(is.finite(limits))) {
    return(numeric())
  }
  within <- function(x) x[x >= limits[1] & x <= limits[2]]
  breaks <- within(pretty(limits, count))
  if (log && limits[2] > 5 * limits[1]) {
    powers <- 10^seq(floor(log10(limits[1])), ceiling(log10(limits[2])))
    for (steps in list(c(1, 2, 5), c(1, 3), 1)) {
      breaks <- within(as.vector(outer(steps, powers)))
      if (length(breaks) <= count + 1) break
    }
  }
  breaks[(seq_along(breaks) - 1) %% ceiling(length(breaks) / (count + 1)) == 0]
}

size_title <- function(log = FALSE) {
  paste0("Population size", if (log) " (log scale)")
}
