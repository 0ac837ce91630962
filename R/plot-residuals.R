# Residuals.

#' @param labels Data frame of lists and covariates.
#' @return Character, by row: the lists that it is on, then its covariates.
#' @noRd
pattern_text <- function(labels, lists) {
  on <- vapply(seq_len(nrow(labels)), function(i) {
    paste(shorten(lists[unlist(labels[i, lists]) == 1], 20), collapse = " + ")
  }, "")
  covariates <- group_text(labels[setdiff(names(labels), lists)])
  paste0(on, ifelse(nzchar(on) & nzchar(covariates), ", ", ""), covariates)
}

#' @export
plot_residuals.default <- function(fit, ...) {
  check_dots_empty(...)
  patterns <- residual_patterns(fit)
  points <- data.frame(observed = patterns$observed, expected = patterns$expected)
  points$residual <- count_residuals(points$observed, points$expected, "deviance")
  # A log scale has no place for the counts that vanish on a boundary.
  least <- min(0.01, max(points$expected) / 1e3)
  points$place <- pmax(points$expected, least)

  largest <- utils::head(order(-abs(points$residual)), 4)
  largest <- largest[abs(points$residual[largest]) > 2]
  marked <- data.frame(points[largest, ], label = seq_along(largest))
  text <- pattern_text(patterns$labels[largest, , drop = FALSE], patterns$lists %||% fit$lists)
  key <- sprintf(
    "%d: %s (%s observed, %s expected)", marked$label, shorten(text, 60),
    people_text(marked$observed), people_text(marked$expected)
  )
  notes <- c(
    patterns$note,
    if (isTRUE(df.residual(fit) <= 0)) {
      "The model is saturated, so its residuals say nothing of its fit."
    },
    if (any(points$expected < least)) {
      paste0("Expected counts below ", axis_numbers(signif(least, 2)), " are drawn there.")
    },
    "Under a good model, few residuals lie outside the dashed lines.", convergence_note(fit)
  )

  new_plot(points, "Expected count (log scale)", "Deviance residual", notes, key) +
    residual_guides() +
    ggplot2::geom_point(ggplot2::aes(.data$place, .data$residual),
      colour = plot_colours[["dark"]], alpha = 0.75, size = if (nrow(points) > 500) 1 else 2
    ) +
    ggplot2::geom_text(ggplot2::aes(.data$place, .data$residual, label = .data$label), marked,
      hjust = -0.9, size = 3.2
    ) +
    size_scale("x", log = TRUE)
}

residual_guides <- function() {
  list(
    ggplot2::geom_hline(yintercept = 0, colour = plot_colours[["guide"]], linewidth = 0.4),
    ggplot2::geom_hline(
      yintercept = c(-2, 2), colour = plot_colours[["guide"]], linewidth = 0.4, linetype = "42"
    ),
    ggplot2::expand_limits(y = c(-2.4, 2.4))
  )
}
