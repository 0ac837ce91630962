# The profiles of latent classes.

plot_classes <- function(fit, ..., level = 0.95) {
  check_dots_empty(...)
  level <- check_level(level)
  profiles <- brief_profiles(fit)
  shares <- class_shares(fit)

  items <- distinct_rows(profiles[c("variable", "level")])
  labels <- with_level(profiles[items$first, ], fit$lists)
  panels <- panel_factor(
    paste(shorten(shares$latent, 40), "=", shares$class),
    ifelse(
      is.na(shares$share), "share unknown", paste0(big_number(100 * shares$share, 1), "% of people")
    )
  )
  class_key <- function(x) paste(x$class, x$latent)
  bars <- data.frame(
    panel = panels[match(class_key(profiles), class_key(shares))], at = -items$group,
    probability = profiles$probability,
    bounded_interval(profiles$probability, profiles$se, 0, rep(1, nrow(profiles)), level)
  )
  lost <- is.na(bars$probability)
  notes <- c(
    if (!all(is.na(bars$upper))) paste("Lines are", interval_name("wald", level), "intervals."),
    convergence_note(fit)
  )

  new_plot(bars, "Probability within the class", "Variable", notes) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = 0, xmax = 1, ymin = .data$at - 0.33, ymax = .data$at + 0.33),
      fill = "grey95"
    ) +
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = 0, xmax = ifelse(is.na(.data$probability), 0, .data$probability),
        ymin = .data$at - 0.33, ymax = .data$at + 0.33
      ),
      fill = plot_colours[["light"]]
    ) +
    interval_layers(bars) +
    (if (any(lost)) {
      ggplot2::geom_text(ggplot2::aes(0.5, .data$at), bars[lost, ],
        label = "not identified", size = 3
      )
    }) +
    ggplot2::scale_x_continuous(breaks = 0:4 / 4, labels = axis_numbers) +
    ggplot2::scale_y_continuous(breaks = -seq_along(labels), labels = labels) +
    facet_panels(panels) +
    ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
}

#' @param profiles Rows of `class_profiles()`.
#' @return Character: what each is the probability of.
#' @noRd
with_level <- function(profiles, lists) {
  ifelse(profiles$variable %in% lists,
    paste("on", shorten(profiles$variable, 32)),
    paste(shorten(profiles$variable, 16), "=", shorten(profiles$level, 20))
  )
}
