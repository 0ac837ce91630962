#' @rdname plot.mse_search
#' @export
plot.mse_sensitivity <- plot.mse_result

#' @rdname plot.mse_search
#' @exportS3Method ggplot2::autoplot
autoplot.mse_sensitivity <- function(object, ...) {
  need_ggplot2()
  check_dots_empty(...)
  type <- attr(check_sensitivity(object), "type")
  own <- attr(object, "baseline")
  cases <- plain_frame(object)
  labels <- by_columns(cases)[-(1:2)]
  cases <- cases[setdiff(names(cases), names(labels))]
  cases$group <- group_text(labels)
  cases$baseline <- own$estimate[baseline_rows(object)]
  # The curve ends at the largest share that the data allow.
  capped <- isTRUE(any(cases[["applied"]] < cases$value))
  cases$value <- cases[["applied"]] %||% cases$value
  cases[cases$status == "failed", c("estimate", "lower", "upper")] <- NA
  cases$reason <- ifelse(cases$status %in% c("impossible", "failed"), cases$status, "not estimable")
  notes <- c(
    if (!all(is.na(cases$baseline))) {
      size <- if (nrow(own) == 1) paste(",", people_text(own$estimate))
      paste0("The dashed line is the fit's own size", size, ".")
    },
    if (capped) "A curve that stops short has reached the largest share that the data allow.",
    if (!all(is.na(cases$upper))) {
      kind <- interval_name(attr(object, "interval") %||% "wald", attr(object, "level"), cases)
      paste0("Intervals are ", kind, ".")
    }
  )
  if (type == "lists") {
    plot_list_changes(cases, notes)
  } else {
    plot_departures(cases, type, notes)
  }
}

departure_titles <- c(
  dependence = "Multiplier of the count on no list (log scale)",
  missed_links = "Share of the list's true links that were missed",
  false_links = "Share of the list's links that are false",
  overcoverage = "Share of the list's records that are of nobody in the population"
)

#' @param cases Data frame: the rows of `sensitivity()`, with the `reason` for an absent size,
#'   the `group`'s name and its `baseline`.
#' @noRd
plot_departures <- function(cases, type, notes) {
  titles <- paste0(cases$scenario, ifelse(nzchar(cases$group), ": ", ""), cases$group)
  if (type == "dependence") titles <- cases$group
  panels <- panel_factor(unique(titles))
  cases$panel <- panels[match(titles, unique(titles))]
  cases$at <- cases$value
  log <- is_wide(c(cases$estimate, cases$lower, cases$upper))
  sized <- cases[!is.na(cases$estimate), ]
  alone <- ave(sized$at, sized$panel, FUN = length) == 1
  lost <- cases[is.na(cases$estimate), ]
  shapes <- c(impossible = 4, `not estimable` = 2, failed = 0)

  new_plot(cases, departure_titles[[type]], size_title(log), notes) +
    ggplot2::geom_ribbon(
      ggplot2::aes(.data$at, ymin = .data$lower, ymax = .data$upper),
      sized[!alone & !is.na(sized$upper), ],
      fill = plot_colours[["light"]], alpha = 0.4
    ) +
    interval_layers(sized[alone, ], vertical = TRUE) +
    baseline_layer(cases, ggplot2::geom_hline, ggplot2::aes(yintercept = .data$baseline)) +
    ggplot2::geom_line(ggplot2::aes(.data$at, .data$estimate), sized[!alone, ],
      colour = plot_colours[["dark"]], linewidth = 0.7
    ) +
    ggplot2::geom_point(ggplot2::aes(.data$at, .data$estimate), sized,
      colour = plot_colours[["dark"]]
    ) +
    (if (nrow(lost) > 0) {
      list(
        ggplot2::geom_point(ggplot2::aes(.data$at, Inf, shape = .data$reason), lost),
        ggplot2::scale_shape_manual(values = shapes, labels = function(x) paste("No size:", x)),
        ggplot2::coord_cartesian(clip = "off"),
        ggplot2::theme(
          strip.background = ggplot2::element_blank(),
          strip.text = ggplot2::element_text(margin = ggplot2::margin(4, 4, 8, 4))
        )
      )
    }) +
    (if (type == "dependence") {
      ggplot2::scale_x_log10(breaks = multiplier_breaks, labels = axis_numbers)
    } else {
      ggplot2::scale_x_continuous(
        breaks = function(limits) size_breaks(limits, count = if (length(panels) > 1) 3 else 5),
        labels = axis_percents
      )
    }) +
    (if (has_no_size(cases)) no_size_axis("y") else size_scale("y", log)) +
    facet_panels(panels)
}

has_no_size <- function(cases) all(is.na(c(cases$estimate, cases$baseline)))

baseline_layer <- function(cases, geom, mapping) {
  lines <- unique(cases[!is.na(cases$baseline), c("panel", "baseline")])
  if (nrow(lines) > 0) geom(mapping, lines, linetype = "42")
}

multiplier_breaks <- function(limits) {
  if (limits[2] / limits[1] >= 4 && all(abs(log2(limits)) < 5)) {
    2^(-4:4)
  } else {
    size_breaks(limits, log = TRUE, count = 6)
  }
}

#' An axis without any size still needs a range, or the marks on its edge are not drawn
#' @param axis String: `"x"` or `"y"`.
#' @noRd
no_size_axis <- function(axis) {
  scale <- if (axis == "x") ggplot2::scale_x_continuous else ggplot2::scale_y_continuous
  scale(limits = c(0, 1), breaks = NULL)
}

#' @inheritParams plot_departures
#' @noRd
plot_list_changes <- function(cases, notes) {
  scenarios <- unique(cases$scenario)
  cases$at <- -match(cases$scenario, scenarios)
  panels <- panel_factor(unique(cases$group))
  cases$panel <- panels[match(cases$group, unique(cases$group))]
  sized <- !is.na(cases$estimate)
  log <- is_wide(c(cases$estimate, cases$baseline))
  limit <- if (log) Inf else axis_limit(c(cases$estimate, cases$baseline), cases$upper)
  labels <- if (length(scenarios) > 12) shorten(scenarios, 50) else two_lines(scenarios, 34)

  new_plot(cases, size_title(log), "Change to the lists", notes) +
    baseline_layer(cases, ggplot2::geom_vline, ggplot2::aes(xintercept = .data$baseline)) +
    interval_layers(cases, limit) +
    ggplot2::geom_point(ggplot2::aes(.data$estimate, .data$at), cases[sized, ],
      colour = plot_colours[["dark"]], size = if (nrow(cases) > 20) 1.5 else 2.5
    ) +
    ggplot2::geom_text(ggplot2::aes(Inf, .data$at, label = .data$reason), cases[!sized, ],
      hjust = 1.05, size = 3
    ) +
    (if (has_no_size(cases)) no_size_axis("x") else size_scale("x", log)) +
    ggplot2::scale_y_continuous(breaks = -seq_along(scenarios), labels = labels) +
    facet_panels(panels) +
    (if (nrow(cases) > 20) ggplot2::theme(axis.text.y = ggplot2::element_text(size = 7)))
}
