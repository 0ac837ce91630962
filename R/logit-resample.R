# New data from a logit fit. Resamples keep the fit's cells, so groups mean the same in all of them.
#
# A resampled population has the estimated total, but its groups differ in size by chance, and with
# continuous covariates no strata could prevent that. So each resample carries a correction for each
# cell, which makes a replicate the fit's size plus the resample's error about its own population.

#' @export
draw_resamples.mse_logit <- function(fit, type, replicates) {
  if (type == "residual") {
    abort_unlisted("bad_argument", c(
      "A logit fit has no residual bootstrap.",
      i = "Use {.val hybrid}, {.val parametric} or {.val nonparametric} for {.arg type}."
    ))
  }
  drawn <- if (type == "parametric") {
    draw_population(fit, replicates)
  } else {
    draw_people_again(fit, replicates, with_missed = type == "hybrid")
  }
  problem <- drawn$problem
  cells <- seq_along(problem$profile)
  problem$cell <- c(problem$cell, cells)
  problem$history <- c(problem$history, numeric(length(cells)))
  problem$counts <- c(problem$counts, numeric(length(cells)))
  list(problem = problem, counts = rbind(drawn$counts, drawn$correction, deparse.level = 0))
}

#' @export
resample_variance.mse_logit <- function(fit, type) {
  function(sizes) {
    # With the number seen fixed, only their odds of being missed vary.
    sizes$variance - (type == "nonparametric") * (sizes$missed + sizes$missed^2 / fit$nobs)
  }
}

#' @export
batch_size.mse_logit <- function(fit, type = "hybrid") {
  if (type != "parametric") {
    return(NextMethod())
  }
  # Replicates share one set of rows, which grows with each until every history has occurred.
  all_histories <- length(fit$problem$profile) * 2^length(fit$lists)
  max(2, min(100, max(2e6 %/% all_histories, floor(sqrt(2e6 / fit$nobs)))))
}

#' Draw from the people seen, and perhaps from those missed
#' @return A list of `problem`, its rows' `counts`, and the cells' `correction`, by replicate.
#' @noRd
draw_people_again <- function(fit, replicates, with_missed) {
  problem <- fit$problem
  expected <- problem$counts
  cell <- problem$cell
  if (with_missed) {
    odds <- pmax(1 / logit_state(fit)$inclusion[problem$profile] - 1, 0)
    expected <- c(expected, group_sums(problem$counts, problem$cell) * odds)
    cell <- c(cell, seq_along(odds))
  }
  drawn <- draw_multinomial(expected, 0, replicates)
  list(
    problem = problem, counts = drawn[seq_along(problem$counts), , drop = FALSE],
    correction = unname(rowsum(expected - drawn, cell))
  )
}

#' Draw whole populations from the model, and keep the people who are seen
#' @return As `draw_people_again()`.
#' @noRd
draw_population <- function(fit, replicates) {
  problem <- fit$problem
  state <- logit_state(fit)
  profile <- problem$profile
  population <- group_sums(problem$counts, problem$cell) / state$inclusion[profile]
  expected <- as.vector(population * state$shares[profile, , drop = FALSE])
  people <- draw_multinomial(expected, 0, replicates)
  drawn <- bind_batches(lapply(seq_len(problem$classes), function(class) {
    call_core(core_draw_histories(
      length(fit$lists), state$features, state$natural[[class]][profile, , drop = FALSE],
      people[(class - 1) * length(profile) + seq_along(profile), , drop = FALSE]
    ))
  }))

  rows <- distinct_rows(drawn[c("row", "history")])
  sorted <- order(drawn$row[rows$first], drawn$history[rows$first])
  place <- order(sorted)[rows$group] + (drawn$replicate - 1) * length(sorted)
  counts <- group_sums(drawn$count, place, length(sorted) * replicates)
  dim(counts) <- c(length(sorted), replicates)
  problem$cell <- drawn$row[rows$first[sorted]]
  problem$history <- drawn$history[rows$first[sorted]]
  problem$counts <- counts[, 1]
  correction <- rowsum(expected - people, rep(seq_along(profile), problem$classes))
  list(problem = problem, counts = counts, correction = unname(correction))
}

#' @rdname predict.mse_logit
#' @export
simulate.mse_logit <- function(object, nsim = 1, seed = NULL, ...) {
  check_dots_empty(...)
  nsim <- check_whole(nsim, "nsim", max = 1e6)
  check_resampling(check_format(object), "parametric")
  rows <- min(length(object$problem$profile) * 2^length(object$lists), nsim * object$nobs)
  cells <- length(object$problem$profile) * object$problem$classes
  check_simulation(nsim, 24 * (rows + cells) + 60 * min(rows, object$nobs))
  drawn <- with_seed_attribute(seed, draw_population(object, nsim))
  people <- object$people
  columns <- c(people$covariates, people$grouping)
  columns <- columns[!grepl("^sim_[0-9]+$", columns) | columns %in% people$covariates]
  data <- people$data[people$cell_row[drawn$problem$cell], columns, drop = FALSE]
  counts <- `colnames<-`(drawn$counts, unname(simulation_names(nsim)))
  histories <- list2DF(decode_histories(drawn$problem$history, object$lists))
  found <- `rownames<-`(cbind(histories, data, as.data.frame(counts)), NULL)
  `attr<-`(found, "seed", attr(drawn, "seed"))
}

#' @export
solve_again.mse_logit <- function(fit, drawn) {
  solve_logit(with_rows(fit, drawn, c("cell", "history", "counts")), length(fit$theta), fit$control)
}
