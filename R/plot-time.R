# Sizes over time, with a panel for each group.

time_names <- "(^|[^[:alpha:]])(year|yr|quarter|month|week|day|date|time|period)s?($|[^[:alpha:]])"

#' @param labels Data frame of the `by` variables.
#' @param time The user's argument.
#' @return String: the variable to draw as time. `NULL` for none.
#' @noRd
time_variable <- function(labels, time) {
  panels <- function(name) length(distinct_rows(labels[names(labels) != name], nrow(labels))$first)
  if (isFALSE(time)) {
    return(NULL)
  }
  if (!is.null(time)) {
    if (!rlang::is_string(time) || !time %in% names(labels)) {
      abort_argument("time", "the name of a variable in `by`, or FALSE", time)
    }
    return(time)
  }
  Find(function(name) {
    x <- labels[[name]]
    timely <- inherits(x, c("Date", "POSIXct")) || grepl(time_names, fold_text(name))
    timely && !anyNA(x) && length(unique(x)) >= 3 && panels(name) <= most_panels
  }, names(labels))
}

#' Numbers and dates keep their distances. Other values are evenly spaced, in their order.
#' @param x Vector: a time, by row.
#' @param room Integer: about how many labels fit.
#' @return A list of `at` (numeric, by row), the `step` between times, and a ggplot `scale`.
#' @noRd
time_axis <- function(x, room) {
  dated <- inherits(x, c("Date", "POSIXct"))
  at <- suppressWarnings(as.numeric(if (dated) x else valid_utf8(as.character(x))))
  if (all(is.finite(at))) {
    breaks <- if (dated) pretty(x, room) else pretty(at, room)
    text <- attr(breaks, "labels") %||%
      format(breaks, scientific = FALSE, trim = TRUE, drop0trailing = TRUE)
    breaks <- as.numeric(breaks)
    shown <- breaks >= min(at) & breaks <= max(at) & (breaks %% 1 == 0 | any(at %% 1 != 0))
  } else {
    values <- sort(unique(x), na.last = TRUE)
    at <- match(x, values)
    breaks <- seq_along(values)
    text <- shorten(values, 14)
    shown <- (breaks - 1) %% ceiling(length(values) / (room * 6 / max(nchar(text), 4))) == 0
  }
  gaps <- diff(sort(unique(at)))
  list(
    at = at, step = if (length(gaps) > 0) min(gaps) else 1,
    scale = ggplot2::scale_x_continuous(breaks = breaks[shown], labels = text[shown])
  )
}

#' @inheritParams plot_bars
#' @param time String: a column of `labels`.
#' @param scales String: `"fixed"` or `"free"`.
#' @noRd
plot_over_time <- function(sizes, labels, time, notes, scales) {
  sizes$panel <- panels <- row_panels(labels[names(labels) != time])
  several <- nlevels(panels) > 1
  free <- several && scales == "free"
  axis <- time_axis(labels[[time]], if (several) 3 else 8)
  sizes$at <- axis$at
  sizes$size <- pmax(sizes$observed, sizes$estimate, na.rm = TRUE)
  tops <- vapply(split(sizes, sizes$panel), function(own) axis_limit(own$size, own$upper), 0)
  sizes$top <- if (free) unname(tops[as.integer(panels)]) else axis_limit(sizes$size, sizes$upper)
  sizes$mark <- size_marks(sizes)
  ranged <- sizes[!is.na(sizes$lower + sizes$upper), ]
  cut <- ranged[ranged$upper > ranged$top, ]
  ranged$upper <- pmin(ranged$upper, ranged$top)
  small <- has_small_panels(panels)
  ink <- plot_colours[["ink"]]
  notes <- c(
    notes, if (nrow(cut) > 0) "A line with a tip runs off the plot.",
    if (anyNA(sizes$estimate)) "x Not estimable.", if (free) "Each panel has its own scale."
  )

  new_plot(sizes, shorten(time), "People", notes) +
    ggplot2::geom_rect(ggplot2::aes(
      xmin = .data$at - 0.45 * axis$step, xmax = .data$at + 0.45 * axis$step,
      ymin = .data$from, ymax = .data$to, fill = .data$part
    ), size_bars(sizes)) +
    thin_intervals(ranged, if (small) 0.15 else 0.35) +
    ggplot2::geom_point(ggplot2::aes(.data$at, .data$top), cut,
      shape = 17, colour = ink, size = if (small) 0.6 else 1.3
    ) +
    ggplot2::geom_point(
      ggplot2::aes(.data$at, .data$size + 0.05 * .data$top, shape = .data$mark),
      sizes[sizes$mark != 16, ],
      colour = ink, size = if (small) 0.7 else 1.6, stroke = 0.3
    ) +
    ggplot2::scale_shape_identity() +
    observed_fill() +
    axis$scale +
    size_scale("y", count = if (small) 2 else 4, expand = ggplot2::expansion(c(0, 0.06))) +
    facet_panels(panels, if (free) "free_y" else "fixed") +
    small_panels(panels) +
    ggplot2::theme(panel.grid.major.x = ggplot2::element_blank())
}

#' @param data Data frame of `at`, `lower` and `upper`.
#' @noRd
thin_intervals <- function(data, width) {
  ggplot2::geom_linerange(
    ggplot2::aes(.data$at, ymin = .data$lower, ymax = .data$upper),
    data[!is.na(data$lower + data$upper), ],
    colour = plot_colours[["ink"]], linewidth = width
  )
}

has_small_panels <- function(panel) nlevels(panel) > 9

#' A theme that leaves most of the page to the data, or nothing if the panels are few
#' @param panel Factor from `panel_factor()`.
#' @noRd
small_panels <- function(panel) {
  if (has_small_panels(panel)) {
    ggplot2::theme(
      panel.spacing = ggplot2::unit(0.4, "lines"), axis.text = ggplot2::element_text(size = 7),
      strip.text = ggplot2::element_text(size = 8, margin = ggplot2::margin(1, 0, 1, 0))
    )
  }
}
