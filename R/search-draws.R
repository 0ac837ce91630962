#' @export
joint_draws.mse_search <- function(x, by, ..., average = FALSE) {
  if (!check_flag(average, "average")) {
    return(joint_draws(best_model(x), by, ...))
  }
  sizes <- one_model_sizes(x, by, average = TRUE, ...)
  # Each model gets its share of the draws, so those of next to no weight are never fitted.
  weight <- prop.table(x$results$weight)
  rank <- findInterval(ppoints(draw_count), cumsum(weight)) + 1L
  each <- map_progress(unique(rank), label = "Drawing from each model", function(own) {
    fit <- if (own == 1) x$best else fit_ranked_model(x, own)
    draws <- suppressWarnings(joint_draws(fit, by))
    # As in the average's interval, a missed count that has run to 0 stays there.
    stuck <- is.na(draws$draws[1, ])
    draws$draws[, stuck] <- rep(draws$estimate[stuck], each = draw_count)
    draws$draws[rank == own, , drop = FALSE]
  })
  draws <- do.call(rbind, each)
  draws[, is.na(sizes$upper)] <- NA
  list(
    labels = by_columns(sizes), observed = sizes$observed, estimate = sizes$estimate, draws = draws,
    source = "the models' approximate sampling distributions, mixed by their weights"
  )
}
