#' @rdname plot.mse_search
#' @export
plot.mse_profile <- plot.mse_result

#' @rdname plot.mse_search
#' @exportS3Method ggplot2::autoplot
autoplot.mse_profile <- function(object, ...) {
  need_ggplot2()
  check_dots_empty(...)
  sizes <- attr(check_profile(object), "intervals")
  level <- attr(object, "level")
  labels <- by_columns(sizes)
  both <- Map(c, labels, as.list(object)[seq_along(labels)])
  group <- distinct_rows(both, nrow(sizes) + nrow(object))$group[-seq_len(nrow(sizes))]
  drawn <- sort(unique(group))
  if (length(drawn) == 0) {
    abort_unlisted("bad_argument", "This profile has no curve: its sizes are known exactly.")
  }
  known <- sum(sizes$lower == sizes$upper, na.rm = TRUE)
  panels <- panel_factor(group_text(labels)[drawn], size_text(sizes)[drawn])
  curves <- data.frame(
    panel = panels[match(group, drawn)], size = object$size, deviance = object$deviance
  )
  curves <- curves[is.finite(curves$size) & is.finite(curves$deviance), ]
  threshold <- qchisq(level, 1)
  log <- all(curves$size > 0) && any(tapply(curves$size, curves$panel, is_wide), na.rm = TRUE)
  reach <- function(end) as.vector(tapply(curves$size, curves$panel, end))
  spans <- data.frame(
    panel = panels, lower = pmax(sizes$lower[drawn], reach(min)),
    upper = ifelse(sizes$upper[drawn] == Inf, Inf, pmin(sizes$upper[drawn], reach(max)))
  )
  notes <- c(
    paste0(
      "The ", percent(level), " interval, shaded, is where the curve lies below the dashed line."
    ),
    count_phrase(known, "group has a known size, and no curve.", "groups have known sizes.")
  )

  new_plot(curves, size_title(log), "Profile deviance", notes) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper, ymin = -Inf, ymax = threshold),
      spans[complete.cases(spans), ],
      fill = plot_colours[["light"]], alpha = 0.4
    ) +
    ggplot2::geom_hline(
      yintercept = threshold, colour = plot_colours[["ink"]], linewidth = 0.4, linetype = "42"
    ) +
    ggplot2::geom_line(ggplot2::aes(.data$size, .data$deviance),
      colour = plot_colours[["dark"]], linewidth = 0.8
    ) +
    size_scale("x", log, if (length(panels) > 1) 3 else 5) +
    facet_panels(panels, "free_x")
}
