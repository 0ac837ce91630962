#' @rdname plot.mse_search
#' @exportS3Method ggplot2::autoplot
autoplot.mse_bootstrap <- function(object, by = NULL, interval = "percentile", level = 0.95, ...,
                                   bins = 30, time = NULL) {
  need_ggplot2()
  bins <- check_whole(bins, "bins", max = 1000)
  groups <- size_groups(check_format(object)$fit, check_by(by))
  if (groups$count > 24 || !is.null(time) || ...length() > 0) {
    return(plot_size.default(object, by, interval, level, ..., time = time))
  }
  sizes <- quiet_sizes(object, by, interval, level)
  values <- replicate_sizes(object, groups)
  notes <- paste0(
    big_number(ncol(values)), " ", object$type, " replicates",
    if (!is.null(object$selection)) ", with the model chosen again in each",
    if (interval != "none") paste0("; ", interval_name(interval, level), " interval"), "."
  )
  plot_histograms(sizes, values, bins, "Replicates", notes)
}

plot_posterior <- function(fit, by = NULL, level = 0.95, ..., bins = 30) {
  check_dots_empty(...)
  bins <- check_whole(bins, "bins", max = 1000)
  sizes <- quiet_sizes(fit, by, level = level)
  check_group_count(nrow(sizes), 24)
  values <- t(size_draws(fit, by))
  notes <- c(
    paste0(big_number(ncol(values)), " draws; ", interval_name("posterior", level), " interval."),
    convergence_note(fit)
  )
  plot_histograms(sizes, values, bins, "Draws", notes)
}

#' @param sizes Data frame from `population_size()`.
#' @param values Matrix of sizes: its groups by replicates or draws.
#' @param unit String: what the bars count.
#' @param notes Character, for the caption.
#' @noRd
plot_histograms <- function(sizes, values, bins, unit, notes) {
  panels <- panel_factor(group_text(by_columns(sizes)), size_text(sizes))

  marks <- as.matrix(sizes[c("estimate", "lower", "upper")])
  kinds <- values
  for (g in seq_along(panels)) kinds[g, ] <- replicate_kinds(values[g, ], marks[g, ])
  log <- all(c(values[kinds == 0], marks) > 0, na.rm = TRUE) &&
    any(vapply(seq_along(panels), function(g) is_wide(values[g, kinds[g, ] == 0]), NA))
  place <- if (log) log10 else identity
  apart <- sort(setdiff(kinds, 0))
  # Bars that stand apart take the same share of every panel, so the axis can stop short of them.
  spare <- if (length(apart) > 0) 0.06 + length(apart) * 0.12 else 0
  bars <- do.call(rbind, lapply(seq_along(panels), function(g) {
    own <- kinds[g, ]
    finite <- place(values[g, own == 0])
    counts <- setNames(tabulate(own, 3), apart_names)[apart]
    data.frame(panel = panels[g], histogram_bars(finite, place(marks[g, ]), bins, counts, spare))
  }))
  lines <- data.frame(
    panel = panels[row(marks)], size = as.vector(marks),
    name = ifelse(as.vector(col(marks)) == 1, "Estimate", "Interval")
  )
  lines <- lines[is.finite(lines$size), ]
  lines$size <- place(lines$size)
  extra <- bars[bars$kind != "Finite", ]
  shape <- ggplot2::aes(
    xmin = .data$from, xmax = .data$to, ymin = 0, ymax = .data$count, fill = .data$kind
  )

  if (length(panels) > 1) notes <- c(notes, "Each panel has its own scale.")
  new_plot(bars, size_title(log), unit, notes) +
    ggplot2::geom_rect(shape, bars[bars$kind == "Finite", ], fill = plot_colours[["light"]]) +
    (if (nrow(extra) > 0) {
      ggplot2::geom_rect(shape, extra, colour = plot_colours[["ink"]], linewidth = 0.3)
    }) +
    ggplot2::geom_text(
      ggplot2::aes((.data$from + .data$to) / 2, .data$count, label = big_number(.data$count)),
      extra,
      vjust = -0.4, size = 3
    ) +
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$size, linetype = .data$name), lines,
      colour = plot_colours[["ink"]], linewidth = 0.5
    ) +
    ggplot2::scale_linetype_manual(
      values = c(Estimate = "solid", Interval = "42"), guide = ggplot2::guide_legend(order = 1)
    ) +
    (if (nrow(extra) > 0) {
      fills <- setNames(c(plot_colours[c("guide", "dark")], "white"), apart_names)
      ggplot2::scale_fill_manual(values = fills, breaks = apart_names)
    }) +
    histogram_scale(log, spare, if (length(panels) > 1) 3 else 5) +
    size_scale("y",
      count = if (length(panels) > 3) 2 else 5, expand = ggplot2::expansion(c(0, 0.12))
    ) +
    facet_panels(panels, "free")
}

apart_names <- c("Far out", "Infinite", "Failed or undetermined")

#' @param x Numeric: one group's replicates.
#' @param marks Numeric: its estimate and interval, which the histogram must reach.
#' @return Integer: 0 for those in the histogram, or else a place in `apart_names`.
#' @noRd
replicate_kinds <- function(x, marks) {
  finite <- x[is.finite(x)]
  bulk <- quantile(finite, c(0, 0.99), names = FALSE, type = 1)
  far <- max(bulk[2] + diff(bulk), marks[is.finite(marks)], -Inf, na.rm = TRUE)
  ifelse(is.na(x), 3L, ifelse(x == Inf, 2L, as.integer(x > far)))
}

#' @param x Numeric: finite places on the axis.
#' @param marks Numeric: the places of the estimate and its interval.
#' @param apart Named counts for bars to the right.
#' @param spare Number: the room for those, as a share of the histogram's width.
#' @return Data frame of `from`, `to`, `count` and `kind`.
#' @noRd
histogram_bars <- function(x, marks, bins, apart, spare) {
  ends <- c(x, marks[is.finite(marks)])
  ends <- if (length(ends) > 0) range(ends) else c(0, 1)
  if (diff(ends) <= 1e-7 * abs(ends[2])) ends <- ends + c(-1, 1) * max(0.01 * abs(ends[2]), 0.01)
  edges <- seq(ends[1], ends[2], length.out = bins + 1)
  right <- ends[2] + diff(ends) * (spare - 0.12 * (length(apart) - seq_along(apart)))
  data.frame(
    from = c(edges[-length(edges)], right - 0.07 * diff(ends)), to = c(edges[-1], right),
    count = c(tabulate(findInterval(x, edges, all.inside = TRUE), bins), unname(apart)),
    kind = c(rep("Finite", bins), names(apart))
  )
}

#' An axis whose breaks stay under the histogram
#' @param log Logical: are places the logs of sizes?
#' @noRd
histogram_scale <- function(log, spare, count) {
  margin <- 0.04
  size <- if (log) function(x) 10^x else identity
  ggplot2::scale_x_continuous(
    breaks = function(limits) {
      share <- (margin + 1 / (1 + spare)) / (1 + 2 * margin)
      breaks <- size_breaks(size(limits[1] + c(0, share) * diff(limits)), log, count)
      if (log) log10(breaks) else breaks
    },
    labels = function(x) axis_numbers(size(x)), expand = ggplot2::expansion(margin)
  )
}
