# Sizes by group.

#' @export
plot_size.default <- function(fit, by = NULL, interval = interval_kinds(fit)[1], level = 0.95,
                              ...) {
  # A profile for each of too many groups would take long before it was refused.
  if (identical(interval, "profile")) check_group_count(nrow(quiet_sizes(fit, by)), 60)
  sizes <- quiet_sizes(fit, by, interval, level, ...)
  check_group_count(nrow(sizes), 60)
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
