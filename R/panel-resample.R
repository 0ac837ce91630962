# Bootstrap resamples of a panel fit. The unit is always a whole life.

#' @export
draw_resamples.mse_panel <- function(fit, type, replicates) {
  linked <- !is.null(fit$panel$ids)
  if (type == "residual" || (type == "nonparametric" && !linked)) {
    abort_unlisted("bad_argument", c(
      "This panel fit has no {type} bootstrap.",
      i = "Use {.code type = \"hybrid\"} or {.code type = \"parametric\"}."
    ))
  }
  drawn <- if (type == "parametric" || !linked) {
    simulate_resamples(fit, replicates)
  } else {
    resample_people(fit, replicates)
  }
  if (type != "nonparametric") {
    drawn$noise <- matrix(rnorm(length(fit$problem$cells$group) * replicates), ncol = replicates)
  }
  drawn
}

# A resample has other people on its register, so its own size says little about the real one.
# Its coefficients are applied to the real records instead. The noise stands for which of the
# people without a trace are in fact present.
#' @export
resample_sizes.mse_panel <- function(boot, drawn, refits, groups) {
  fit <- boot$fit
  replicates <- ncol(refits$theta)
  values <- call_core(core_resample_sizes(
    fit$problem, matrix(fit$problem$counts, length(fit$problem$counts), replicates), refits$theta,
    logical(replicates), groups, boot$control$threads
  ))
  if (!is.null(drawn$noise)) {
    sizes <- evaluate_sizes(fit, groups)
    scale <- sqrt(pmax(sizes$variance, 0) / tabulate(groups$index))
    noise <- unname(rowsum(drawn$noise, groups$index)) * scale
    values <- pmin(pmax(values + noise, sizes$lowest), sizes$highest)
  }
  if (any(refits$status != "ok")) values[!is.finite(NextMethod())] <- NaN
  values
}

#' @export
resample_variance.mse_panel <- function(fit, type) {
  function(sizes) sizes$variance * (type != "nonparametric")
}

#' @export
jackknife_fit.mse_panel <- function(fit) {
  if (is.null(fit$panel$ids)) {
    abort_unlisted("bad_argument", c(
      "BCa intervals leave out one person at a time, which needs person links.",
      i = "Use percentile intervals."
    ))
  }
  cases <- jackknife_cases(fit_histories(fit)$counts)
  replace(cases, "counts", list(function(which) history_counts_as_rows(fit, cases$counts(which))))
}

fit_histories <- function(fit) fit$problem$histories %||% fit$panel$histories

#' @param counts Matrix: histories by replicates.
#' @return Matrix: the problem's rows by replicates.
#' @noRd
history_counts_as_rows <- function(fit, counts) {
  if (fit$problem$individual) {
    return(counts)
  }
  histories <- fit$panel$histories
  spans <- history_spans(histories, fit$problem$cells)
  apply(counts, 2, function(own) group_sums(rep(own, spans), histories$records))
}

#' Draw whole histories with replacement, within each cohort
#' @noRd
resample_people <- function(fit, replicates) {
  histories <- fit_histories(fit)
  cohort <- distinct_rows(list(history_spans(histories, fit$problem$cells)))$group
  counts <- lapply(seq_len(replicates), function(i) {
    history_counts_as_rows(fit, draw_multinomial(histories$counts, 0, 1, cohort))
  })
  list(problem = fit$problem, counts = do.call(cbind, counts))
}

#' @return Integer: the group of each person, with the groups' sizes rounded.
#' @noRd
fit_people <- function(fit) {
  cells <- fit$problem$cells
  size <- round(cells$size[cells$since == 0])
  if (sum(size) < 1 || sum(size) * fit$problem$years > 3e8) {
    abort_unlisted("too_large", "From 1 person to 300 million person-years can be simulated.")
  }
  rep(seq_along(size), size)
}

#' Draw new lives for the same cohorts and covariates
#' @noRd
simulate_resamples <- function(fit, replicates) {
  cells <- fit$problem$cells
  world <- fit_world(fit)
  group <- fit_people(fit)
  ones <- rep(1, length(group))
  drawn <- lapply(seq_len(replicates), function(i) {
    codes <- live_through(world, group)$codes
    if (fit$problem$individual) codes else tabulate_histories(codes, group, ones, cells)$records
  })
  if (fit$problem$individual) {
    all <- tabulate_histories(
      do.call(rbind, drawn), rep(group, replicates), rep(ones, replicates), cells
    )
    row <- all$history
    counts <- rep(ones, replicates)
    sizes <- rep(length(group), replicates)
  } else {
    stacked <- do.call(Map, c(list(c), drawn))
    merged <- sorted_rows(stacked[c("cell", "code")])
    all <- list(records = lapply(stacked, `[`, merged$first))
    row <- merged$group
    counts <- stacked$counts
    sizes <- vapply(drawn, function(records) length(records$cell), 0L)
  }
  problem <- with_records(fit$problem, all$records, all$histories)
  rows <- length(problem$counts)
  place <- row + rows * (rep(seq_len(replicates), sizes) - 1L)
  list(problem = problem, counts = matrix(group_sums(counts, place, rows * replicates), rows))
}

# Simulated histories are mostly new, so a batch's counts grow with the square of its size.
#' @export
batch_size.mse_panel <- function(fit, type = "hybrid") {
  min(NextMethod(), if (fit$problem$individual && type == "parametric") 10)
}

#' @export
solve_again.mse_panel <- function(fit, drawn) {
  fields <- c("symbols", "traces", "records", "histories", "counts")
  solve_panel(with_rows(fit, drawn, fields), fit$part, fit$control)
}
