# Sizes by group.

#' Plot sizes, rates and completeness by group and over time
#'
#' `plot(x, by = )` draws the people observed beside those estimated, for every kind of result. The
#' picture suits the groups:
#'
#' | `by` forms | Picture |
#' |---|---|
#' | A time, and up to 48 groups | A panel for each group, with a bar for each time |
#' | Up to 60 groups | A bar for each |
#' | More | Each group's estimate against its observed count, on log scales |
#'
#' With `population` it draws rates, and with `type = "completeness"` the shares of
#' [completeness()], as points with intervals. All panels of a figure have one scale, unless
#' `scales = "free"` gives each panel of sizes its own.
#'
#' A size that is not estimable is marked, and so is a total of [mse_strata()] that lacks some of
#' its estimates. Thirty panels need about 10 by 8 inches.
#'
#' @param object The result of [mse_strata()], [mse_pool()], [mse_survey()] or [chapman()]. See also
#'   [plot.mse_fit()] and [plot.mse_search()], which take the same arguments.
#' @param by One-sided formula, as in [population_size()]. For [mse_strata()] the default is all of
#'   its variables.
#' @param ... The arguments of [population_size()], such as `level` or `population`; `type`
#'   (`"size"`, `"rate"` or `"completeness"`); `scales`; and `time`, the name of the
#'   variable in `by` to draw along the horizontal axis, or `FALSE` for none. The default is a date,
#'   or a variable called `year`, `month`, `period` or the like, if it has three or more values.
#' @return A ggplot, which `plot()` returns invisibly.
#' @name size-plots
#' @examplesIf rlang::is_installed("ggplot2", version = "3.4.0")
#' set.seed(1)
#' counts <- expand.grid(A = 0:1, B = 0:1, region = c("north", "south"), year = 2001:2008)
#' counts <- subset(counts, A + B > 0)
#' counts$count <- rpois(nrow(counts), 10 * (counts$year - 2000))
#' fits <- mse_strata(counts, ~ region + year, function(rows) chapman(count ~ 1, rows, c("A", "B")))
#' plot(fits)
#' plot(fits, by = ~year, population = 1e4, per = 1000)
NULL

most_bars <- 60
most_panels <- 48

#' @export
plot_size.default <- function(fit, by = NULL, interval = interval_kinds(fit)[1], level = 0.95,
                              ..., time = NULL, type = "size", scales = "fixed") {
  type <- check_choice(type, c("size", "rate", "completeness"), "type")
  scales <- check_choice(scales, c("fixed", "free"), "scales")
  if (type == "completeness") {
    return(plot_completeness(fit, by, level, time, ...))
  }
  # A profile for each of so many groups would take very long.
  if (identical(interval, "profile")) check_group_count(nrow(quiet_sizes(fit, by)), most_bars)
  if (type == "rate" || "population" %in% ...names()) {
    return(plot_rates(fit, by, interval, level, time, ...))
  }
  sizes <- quiet_sizes(fit, by, interval, level, ...)
  labels <- by_columns(sizes)
  time <- time_variable(labels, time)
  partial <- sizes[seq_along(sizes) > length(labels)][["status"]] %||% ""
  partial <- rep_len(partial == "partial", nrow(sizes))
  sizes <- data.frame(sizes[c("observed", "missed", "estimate", "lower", "upper")], partial)
  notes <- c(
    if (!all(is.na(sizes$upper))) paste("Lines are", interval_name(interval, level), "intervals."),
    if (interval == "wald" && any(is.na(sizes$upper) & !is.na(sizes$estimate))) {
      hint <- if ("profile" %in% interval_kinds(fit)) ": use a profile interval"
      paste0("A size on a boundary has no Wald interval", hint, ".")
    },
    if (any(partial)) "* Too low: some of its strata have no estimate.",
    convergence_note(fit), sub(":.*", ".", shared_out_note(fit, by))
  )
  if (!is.null(time)) {
    plot_over_time(sizes, labels, time, notes, scales)
  } else if (nrow(sizes) > most_bars) {
    plot_many_groups(sizes, labels, notes)
  } else {
    plot_bars(sizes, labels, c("Numbers are estimated sizes.", notes))
  }
}

#' @param sizes Data frame of sizes and `partial` (logical), by group.
#' @param labels Data frame of the `by` variables.
#' @param notes Character, for the caption.
#' @noRd
plot_bars <- function(sizes, labels, notes) {
  sizes$at <- rev(seq_len(nrow(sizes)))
  bars <- size_bars(sizes)
  top <- axis_limit(bars$to, sizes$upper)
  sizes$label <- ifelse(is.na(sizes$estimate), "not estimable", people_text(sizes$estimate))
  sizes$label[sizes$partial] <- paste0(sizes$label[sizes$partial], "*")
  # The number stands at the end of its bar, and the interval runs below it. Where the rows are too
  # thin for both, it stands before the bar.
  thin <- nrow(sizes) > 12
  before <- thin & (!is.na(sizes$estimate) | !is.na(sizes$upper))
  sizes$reach <- ifelse(before, 0, pmax(sizes$observed, sizes$estimate, na.rm = TRUE))
  room <- 0.02 * nchar(sizes$label)
  room <- c(max(1.5 * room[before], 0), 0.04 + max(room + sizes$reach / top - 1, 0))
  ranges <- data.frame(at = sizes$at - 0.24 * !thin, sizes[c("lower", "upper")])

  new_plot(sizes, "People", rows_title(labels), notes) +
    ggplot2::geom_rect(
      ggplot2::aes(
        xmin = .data$from, xmax = .data$to, ymin = .data$at - 0.33, ymax = .data$at + 0.33,
        fill = .data$part
      ),
      bars
    ) +
    interval_layers(ranges, top) +
    ggplot2::geom_text(
      ggplot2::aes(.data$reach, .data$at + 0.12 * !thin, label = .data$label),
      hjust = ifelse(before, 1.15, -0.1), size = 3.1
    ) +
    observed_fill() +
    ggplot2::scale_x_continuous(
      breaks = size_breaks(c(0, top)), labels = axis_numbers, expand = ggplot2::expansion(room)
    ) +
    row_axis(labels)
}

rows_title <- function(labels) {
  if (length(labels) == 0) "Group" else toString(shorten(names(labels)))
}

#' A vertical axis with a row for each group, the first on top
#' @param labels Data frame of the groups.
#' @return List of parts of a ggplot.
#' @noRd
row_axis <- function(labels) {
  text <- if (length(labels) == 0) {
    "Everyone"
  } else {
    do.call(paste, c(unname(lapply(labels, shorten, 56 %/% length(labels))), sep = ", "))
  }
  list(
    ggplot2::scale_y_continuous(
      breaks = rev(seq_along(text)), labels = if (length(text) > 12) text else two_lines(text, 32)
    ),
    ggplot2::expand_limits(y = c(0.4, length(text) + 0.6)),
    ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
  )
}

#' @return `sizes` twice over, with each `part` of a bar, and where it runs `from` and `to`.
#' @noRd
size_bars <- function(sizes) {
  bars <- rbind(
    data.frame(sizes, part = "observed", from = 0, to = sizes$observed),
    data.frame(sizes, part = "missed", from = sizes$observed, to = sizes$estimate)
  )
  bars[!is.na(bars$to), ]
}

#' Estimates against observed counts, with the groups that miss the most people named
#' @inheritParams plot_bars
#' @noRd
plot_many_groups <- function(sizes, labels, notes) {
  sizes$label <- do.call(paste, c(unname(lapply(labels, shorten, 16)), sep = ", "))
  empty <- sum(sizes$observed == 0)
  sizes <- sizes[sizes$observed > 0, ]
  lost <- is.na(sizes$estimate)
  sizes$size <- ifelse(lost, sizes$observed, sizes$estimate)
  sizes$mark <- size_marks(sizes)
  top <- axis_limit(sizes$size, sizes$upper)
  named <- sizes[utils::head(order(-sizes$missed, na.last = NA), 3), ]
  ranged <- sizes[!is.na(sizes$lower + sizes$upper), ]
  notes <- c(
    "Each mark is a group, and those that miss most are named.",
    "On the dashed line nobody is missed.", notes,
    if (any(lost)) paste0("x Not estimable (", count_phrase(sum(lost), "group", "groups"), ")."),
    if (empty > 0) paste("Not shown:", big_number(empty), "in which nobody was observed.")
  )
  new_plot(sizes, "Observed (log scale)", size_title(log = TRUE), notes) +
    ggplot2::geom_abline(linetype = "42", colour = plot_colours[["guide"]]) +
    ggplot2::geom_linerange(
      ggplot2::aes(.data$observed, ymin = pmax(.data$lower, 0.1), ymax = pmin(.data$upper, top)),
      ranged,
      colour = plot_colours[["light"]], linewidth = 0.3
    ) +
    ggplot2::geom_point(ggplot2::aes(.data$observed, .data$size, shape = .data$mark),
      colour = plot_colours[["dark"]], size = 1.2, alpha = 0.7
    ) +
    ggplot2::geom_text(ggplot2::aes(.data$observed, .data$size, label = .data$label), named,
      hjust = "inward", vjust = -0.7, size = 3, check_overlap = TRUE
    ) +
    ggplot2::scale_shape_identity() +
    size_scale("x", log = TRUE) +
    size_scale("y", log = TRUE)
}

#' @return Integer shapes: a cross where there is no estimate, a star where it is partial, or a dot.
#' @noRd
size_marks <- function(sizes) ifelse(is.na(sizes$estimate), 4L, ifelse(sizes$partial, 8L, 16L))
