# From replicates to intervals.

#' The groups' sizes in refitted resamples
#' @param drawn List from `draw_resamples()`.
#' @param refits List with `theta` and `status` for those resamples.
#' @return Numeric matrix, groups by replicates: `Inf` where infinite, `NaN` where unknown.
#' @noRd
resample_sizes <- function(boot, drawn, refits, groups) UseMethod("resample_sizes", boot$fit)

#' @export
resample_sizes.mse_fit <- function(boot, drawn, refits, groups) {
  problem <- drawn$problem
  doubtful <- refits$status != "ok"
  if (!is.null(boot$selection)) {
    # The parameters are those of the largest model, whose own verdict would not apply.
    design <- intersect(c("corners", "map", "effects", "x"), names(problem))
    problem[design] <- boot$selection$problem[design]
    doubtful[] <- FALSE
  }
  sizes <- call_core(
    core_resample_sizes(problem, drawn$counts, refits$theta, doubtful, groups, boot$control$threads)
  )
  if (!is.null(boot$selection)) {
    sizes[, !is_estimable(refits$status)] <- NaN
    if (groups$count == 1) sizes[, refits$status == "infinite"] <- Inf
  }
  sizes
}

#' @param refits List with `theta` and `travelled`.
#' @return Numeric matrix, coefficients by replicates, with the limits of those on a boundary.
#' @noRd
replicate_coefficients <- function(boot, refits = boot) {
  model <- boot$selection %||% boot$fit
  values <- to_coefficients(model, refits$theta)
  limits <- coefficient_limits(model, refits$travelled)
  values[!is.na(limits)] <- limits[!is.na(limits)]
  rownames(values) <- names(model$coefficients)
  values
}

#' `replicate_coefficients()` of the replicates that converged, with `NA` for an infinite one
#' @noRd
converged_coefficients <- function(boot) {
  values <- replicate_coefficients(boot)[, boot$status != "failed", drop = FALSE]
  replace(values, !is.finite(values), NA)
}

#' The acceleration of BCa intervals, by the jackknife
#' @param statistic Function of `drawn` and `refits` that gives a matrix with a column for each.
#' @param estimate Numeric: its values on the data.
#' @noRd
acceleration <- function(boot, statistic, estimate) {
  fit <- boot$fit
  cases <- jackknife_fit(fit)
  index <- seq_along(cases$weight)
  batches <- split(index, (index - 1) %/% batch_size(fit))
  values <- do.call(cbind, map_progress(batches, label = "Jackknifing", function(which) {
    drawn <- list(problem = fit$problem, counts = cases$counts(which))
    statistic(drawn, refit_resamples(boot, drawn))
  }))
  # Types that redraw the whole population also redraw the missed, whose absence changes nothing.
  unseen <- if (boot$type %in% c("hybrid", "parametric") && is_closed(fit)) {
    fit$missed / cases$people
  } else {
    0
  }
  vapply(seq_along(estimate), function(i) {
    value <- c(values[i, ], estimate[i])
    weight <- c(cases$weight, unseen)[is.finite(value)]
    value <- value[is.finite(value)]
    # Efron's (1987) acceleration is a sixth of the skewness of the people's influence values.
    influence <- sum(weight * value) / sum(weight) - value
    skew <- sum(weight * influence^3) / (6 * sum(weight * influence^2)^1.5)
    if (is.finite(skew)) skew else 0
  }, numeric(1))
}

#' Percentile or BCa ends
#' @param values Numeric matrix, statistics by replicates. `NA` counts toward both ends.
#' @param acceleration Numeric, or `NULL` for percentile intervals.
#' @return Numeric matrix: statistics by 2.
#' @noRd
replicate_ends <- function(values, estimate, level, acceleration = NULL) {
  t(vapply(seq_len(nrow(values)), function(i) {
    x <- values[i, ]
    z <- qnorm((1 + c(-level, level)) / 2)
    if (!is.null(acceleration) && !all(is.na(x)) && is.finite(estimate[i])) {
      # Small counts repeat the data exactly, up to the optimiser's last digits.
      tied <- abs(x - estimate[i]) <= 1e-9 * (1 + abs(estimate[i]))
      below <- mean(ifelse(tied, 0.5, x < estimate[i]), na.rm = TRUE)
      # The share below the estimate measures the bias. It is kept off 0 and 1, which have no score.
      bias <- qnorm(min(max(below, 0.5 / length(x)), 1 - 0.5 / length(x)))
      z <- bias + (bias + z) / pmax(1 - acceleration[i] * (bias + z), 1e-8)
    }
    draw_ends(x, pnorm(z))
  }, numeric(2)))
}

finite_sd <- function(values) {
  apply(values, 1, function(x) sd(x[is.finite(x)]))
}

#' No resample of an empty cell has anyone in it, so a count that has run to 0 never varies
#' @param se Numeric: the replicates' spread, by group.
#' @param sizes List from `evaluate_sizes()`.
#' @return Integer: those groups.
#' @noRd
never_varies <- function(se, sizes) which(se < 1e-3 & (sizes$vanished | sizes$variance > 1e-3))
