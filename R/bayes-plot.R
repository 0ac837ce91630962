# What the statements of `known` did to the sizes.

#' @export
plot_known.mse_bayes <- function(fit, by = NULL, level = 0.95, ...) {
  if (is.null(fit[["informed"]])) {
    return(NextMethod())
  }
  check_dots_empty(...)
  kinds <- c("Lists alone", "With what is known")
  sizes <- lapply(list(without_known(fit), fit), quiet_sizes, by, level = level)
  labels <- by_columns(sizes[[1]])
  check_group_count(nrow(labels), most_bars)
  rows <- rev(seq_len(nrow(sizes[[1]])))
  shown <- do.call(rbind, Map(function(own, kind, offset) {
    data.frame(own[c("estimate", "lower", "upper")], kind = factor(kind, kinds), at = rows + offset)
  }, sizes, kinds, c(0.17, -0.17)))
  stated <- stated_marks(fit$table, labels)
  stated$at <- rows[stated$group] - 0.17
  log <- all(c(shown$lower, stated$size) > 0) && is_wide(c(shown$lower, shown$upper))
  notes <- c(
    paste("Lines are", interval_name("posterior", level), "intervals."), convergence_note(fit)
  )
  new_plot(shown, size_title(log), rows_title(labels), notes) +
    ggplot2::geom_pointrange(
      ggplot2::aes(
        .data$estimate, .data$at,
        xmin = .data$lower, xmax = .data$upper, colour = .data$kind
      ),
      size = 0.25, linewidth = 0.7
    ) +
    ggplot2::geom_point(ggplot2::aes(.data$size, .data$at, shape = .data$mark), stated,
      colour = plot_colours[["ink"]], size = 3
    ) +
    ggplot2::scale_colour_manual(values = unname(plot_colours[c("light", "dark")])) +
    ggplot2::scale_shape_manual(values = c(Bound = 124, `Outside estimate` = 4)) +
    size_scale("x", log = log) +
    row_axis(labels)
}

#' The statements that are about exactly one of the plotted groups
#' @param labels Data frame of the groups.
#' @return Data frame of `group`, `size` and `mark`.
#' @noRd
stated_marks <- function(table, labels) {
  statements <- table$statements
  values <- decode_patterns(table, statements$codes)
  others <- setdiff(names(values), names(labels))
  group <- match(
    group_keys(values[intersect(names(labels), names(values))], nrow(statements$codes)),
    group_keys(labels, max(nrow(labels), 1))
  )
  group[rowSums(!is.na(statements$codes[, others, drop = FALSE])) > 0] <- NA
  marks <- data.frame(
    group,
    size = c(statements$at_least, statements$at_most, statements$estimate),
    mark = rep(c("Bound", "Bound", "Outside estimate"), each = length(group))
  )
  marks[!is.na(marks$group) & is.finite(marks$size) & marks$size > 0, ]
}
