# Residuals.

#' @return A list of `labels` (data frame of lists and covariates), `observed` and `expected`.
#' @noRd
residual_patterns <- function(fit) {
  if (inherits(fit, "mse_logit")) {
    return(history_counts(fit))
  }
  patterns <- observable_patterns(fit)
  patterns$labels <- list2DF(decode_patterns(fit$table, patterns$codes))
  patterns
}

#' A logit fit's counts of each history. With a continuous covariate, its patterns hold one person
#' each, and their residuals would say nothing.
#' @return As `residual_patterns()`.
#' @noRd
history_counts <- function(fit) {
  histories <- 2^length(fit$lists)
  profiles <- seq_len(nrow(fit$problem$x))
  if (length(fit$lists) > 16 || histories * length(profiles) > 1e9) {
    abort_unlisted("too_large", c(
      "{big_number(histories)} combinations of lists, for {big_number(length(profiles))}
       covariate profile{?s}, are too many for this plot.",
      i = "{.fn augment} gives the residual of each row."
    ))
  }
  expected <- 0
  seen <- profile_counts(fit)
  for (rows in split(profiles, profiles %/% ceiling(1e6 / histories))) {
    state <- logit_state(fit, lapply(fit$problem[c("x", "membership")], vector_rows, rows))
    expected <- expected + drop((seen[rows] / state$inclusion) %*% history_table(fit, state))
  }
  list(
    labels = list2DF(decode_histories(seq_len(histories - 1), fit$lists)),
    observed = group_sums(fit$problem$counts, as.integer(fit$problem$history), histories - 1),
    expected = unname(expected[-1])
  )
}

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

plot_residuals <- function(fit, ...) {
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
  key <- sprintf(
    "%d: %s (%s observed, %s expected)", marked$label,
    shorten(pattern_text(patterns$labels[largest, , drop = FALSE], fit$lists), 60),
    people_text(marked$observed), people_text(marked$expected)
  )
  notes <- c(
    if (inherits(fit, "mse_logit")) "Each point is a combination of lists.",
    if (df.residual(fit) <= 0) "The model is saturated, so its residuals say nothing of its fit.",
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

plot_yearly_residuals <- function(fit, ...) {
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
