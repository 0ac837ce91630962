# The overlaps of the lists, in the style of an UpSet plot.

#' The combinations of lists that hold people, largest first
#' @return A list of `on` (0/1 matrix: combinations by lists) and `counts`.
#' @noRd
list_overlaps <- function(fit) {
  rows <- listed_rows(fit)
  merged <- distinct_rows(list(rows$history))
  history <- rows$history[merged$first]
  counts <- group_sums(rows$counts, merged$group)
  kept <- order(-counts, history)
  kept <- kept[history[kept] > 0 & counts[kept] > 0]
  list(on = do.call(cbind, decode_histories(history[kept], fit$lists)), counts = counts[kept])
}

plot_overlaps <- function(fit, ..., interval = interval_kinds(fit)[1], level = 0.95, most = 20,
                          missed = TRUE) {
  check_dots_empty(...)
  most <- check_whole(most, "most", max = 1000)
  level <- check_level(level)
  interval <- check_choice(interval, interval_kinds(fit), "interval")
  if (length(fit$lists) == 0) {
    abort_unlisted("bad_argument", c(
      "This fit has no lists, so they have no overlaps.",
      i = "Choose another {.arg type}."
    ))
  }
  found <- list_overlaps(fit)
  shown <- utils::head(seq_along(found$counts), most)
  on <- found$on[shown, , drop = FALSE]
  bars <- data.frame(at = shown, count = found$counts[shown], part = "observed")
  bars$label <- people_text(bars$count)
  bars$lower <- bars$upper <- NA_real_

  closed <- is_closed(fit)
  unit <- if (closed) "People" else "Person-years"
  notes <- "Each bar is for the marked lists and no others."
  if (length(found$counts) > most) {
    rest <- found$counts[-shown]
    notes <- c(notes, paste0(
      "Not shown: ", count_phrase(length(rest), "smaller combination", "smaller combinations"),
      " (", tolower(unit), ": ", people_text(sum(rest)), ")."
    ))
  }
  if (check_flag(missed, "missed") && closed) {
    size <- quiet_sizes(fit, interval = interval, level = level)
    unseen <- data.frame(estimate = size$missed, size[c("lower", "upper")] - size$observed)
    bars <- rbind(bars, data.frame(
      at = length(shown) + 1.5, count = size$missed, part = "missed",
      label = if (is.na(size$missed)) "?" else people_text(size$missed), unseen[-1]
    ))
    on <- rbind(on, 0L)
    named <- if (!is.na(unseen$upper)) paste(", with", interval_name(interval, level), "interval")
    notes <- c(paste0("On no list", named, ": ", size_text(unseen), "."), notes)
  }
  draw_overlaps(bars, on, colSums(found$on * found$counts), unit, c(notes, convergence_note(fit)))
}

#' The bars stand above 0 and the lists' dots hang below it, so that one ggplot holds both
#' @param bars Data frame of `at`, `count`, `part`, `label`, `lower` and `upper`.
#' @param on 0/1 matrix: bars by lists.
#' @param totals Numeric: the size of each list.
#' @noRd
draw_overlaps <- function(bars, on, totals, unit, notes) {
  top <- axis_limit(bars$count, bars$upper)
  step <- top * min(0.11, 1.6 / ncol(on))
  heights <- -step * (seq_len(ncol(on)) - 0.2)
  dots <- data.frame(at = bars$at[row(on)], height = heights[col(on)], on = as.vector(on) == 1)
  marked <- dots[dots$on, ]
  bars$reach <- pmax(bars$count, 0, na.rm = TRUE) + 0.02 * top
  # A label steps aside for an interval.
  aside <- !is.na(bars$upper)
  widest <- max(nchar(bars$label))
  upright <- nrow(bars) * (widest + 1) > 85
  breaks <- size_breaks(c(0, top))
  dot_size <- min(3, 70 / nrow(bars), 28 / ncol(on))
  place <- ggplot2::aes(.data$at, .data$height, group = .data$at)

  new_plot(bars, "Combination of lists", unit, notes) +
    ggplot2::geom_hline(yintercept = breaks, colour = "grey92", linewidth = 0.4) +
    ggplot2::geom_hline(yintercept = heights, colour = "grey95", linewidth = 1.2 * dot_size) +
    ggplot2::geom_col(
      ggplot2::aes(.data$at, .data$count, fill = .data$part), bars[!is.na(bars$count), ],
      width = 0.75, orientation = "x"
    ) +
    interval_layers(bars, top, vertical = TRUE) +
    ggplot2::geom_text(
      ggplot2::aes(.data$at, .data$reach, label = .data$label),
      size = 2.9, angle = 90 * upright, hjust = if (upright) 0 else ifelse(aside, -0.15, 0.5),
      vjust = if (upright) ifelse(aside, 1.5, 0.5) else 0
    ) +
    ggplot2::geom_point(place, dots[!dots$on, ], colour = "grey80", size = dot_size) +
    (if (anyDuplicated(marked$at)) {
      ggplot2::geom_line(place, marked, colour = plot_colours[["ink"]], linewidth = 0.6)
    }) +
    ggplot2::geom_point(place, marked, colour = plot_colours[["ink"]], size = dot_size) +
    observed_fill() +
    (if (!"missed" %in% bars$part) ggplot2::guides(fill = "none")) +
    ggplot2::scale_x_continuous(
      breaks = NULL, expand = ggplot2::expansion(c(0, 0.05 * any(aside)), 0.3)
    ) +
    ggplot2::scale_y_continuous(
      breaks = c(heights, breaks),
      labels = c(
        paste0(shorten(colnames(on), 26), " (", people_text(totals), ")"), axis_numbers(breaks)
      )
    ) +
    ggplot2::expand_limits(y = top * (1.04 + upright * 0.025 * widest)) +
    ggplot2::theme(
      panel.grid.major = ggplot2::element_blank(),
      axis.title.y = ggplot2::element_text(hjust = 1 - 0.55 * top / (top - min(heights)))
    )
}
