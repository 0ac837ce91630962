# New data from a logit fit. Resamples keep the fit's cells, so groups mean the same in all of them.

#' @export
draw_resamples.mse_logit <- function(fit, type, replicates) {
  if (type == "residual") {
    abort_unlisted("bad_argument", c(
      "A logit fit has no residual bootstrap.",
      i = "Use {.val hybrid}, {.val parametric} or {.val nonparametric} for {.arg type}."
    ))
  }
  if (type == "parametric") {
    return(draw_population(fit, replicates))
  }
  problem <- fit$problem
  stratum <- resampling_strata(fit)[problem$cell]
  missed <- 0
  if (type == "hybrid") {
    inclusion <- logit_state(fit)$inclusion[problem$profile[problem$cell]]
    missed <- group_sums(problem$counts * pmax(1 / inclusion - 1, 0), stratum)
  }
  list(problem = problem, counts = draw_multinomial(problem$counts, missed, replicates, stratum))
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

#' The strata whose sizes a resample keeps
#'
#' Keeping a stratum's size takes about one person's variance from it, so strata must not be small.
#' @return Integer, by cell.
#' @noRd
resampling_strata <- function(fit) {
  most <- fit$nobs / 50
  stratum <- rep(1L, length(fit$problem$profile))
  columns <- c(fit$people$covariates, fit$people$grouping)
  for (column in cell_frame(fit, categorical_columns(fit, columns, 1000))) {
    finer <- distinct_rows(list(stratum, column))
    if (length(finer$first) <= most) stratum <- finer$group
  }
  stratum
}

#' Draw whole populations from the model, and keep the people who are seen
#' @return As `draw_resamples()`.
#' @noRd
draw_population <- function(fit, replicates) {
  problem <- fit$problem
  state <- logit_state(fit)
  profile <- problem$profile
  population <- group_sums(problem$counts, problem$cell) / state$inclusion[profile]
  stratum <- rep(resampling_strata(fit), problem$classes)
  expected <- as.vector(population * state$shares[profile, , drop = FALSE])
  people <- draw_multinomial(expected, 0, replicates, stratum)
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
  list(problem = problem, counts = counts)
}

#' @rdname predict.mse_logit
#' @export
simulate.mse_logit <- function(object, nsim = 1, seed = NULL, ...) {
  check_dots_empty(...)
  nsim <- check_whole(nsim, "nsim", max = 1e6)
  check_resampling(check_format(object), "parametric")
  rows <- min(length(object$problem$profile) * 2^length(object$lists), nsim * object$nobs)
  if (rows * nsim > 5e8) {
    abort_unlisted("too_large", c(
      "{big_number(nsim)} data sets would need about {big_number(rows * nsim)} counts.",
      i = "Ask for fewer at a time."
    ))
  }
  drawn <- with_seed(seed, draw_population(object, nsim))
  people <- object$people
  columns <- c(people$covariates, people$grouping)
  columns <- columns[!grepl("^sim_[0-9]+$", columns) | columns %in% people$covariates]
  data <- people$data[people$cell_row[drawn$problem$cell], columns, drop = FALSE]
  counts <- `colnames<-`(drawn$counts, paste0("sim_", seq_len(nsim)))
  histories <- list2DF(decode_histories(drawn$problem$history, object$lists))
  `rownames<-`(cbind(histories, data, as.data.frame(counts)), NULL)
}
