# What diagnose() adds for a logit fit.

#' @export
model_findings.mse_logit <- function(fit) {
  state <- logit_state(fit)
  counts <- profile_counts(fit)
  rarest <- order(state$inclusion)
  shown <- utils::head(rarest, 5)
  population <- counts / state$inclusion
  smallest <- data.frame(
    row = fit$people$cell_row[match(shown, fit$problem$profile)], people = counts[shown],
    inclusion = state$inclusion[shown], share = population[shown] / sum(population)
  )
  weight_note <- if (fit$verdict == "finite") {
    dominance_note(counts[rarest], state$inclusion[rarest], smallest$row[1])
  }
  list(
    smallest_inclusion = smallest, dominated = !is.null(weight_note),
    notes = c(
      separation_note(fit, state), weight_note, if (!is.null(weight_note)) prior_advice(fit)
    )
  )
}

#' @param counts,inclusion Numeric, by profile, from the smallest inclusion probability up.
#' @param row Integer: a row of the data with the first profile.
#' @return String, or `NULL` unless a few people carry the estimate.
#' @noRd
dominance_note <- function(counts, inclusion, row) {
  seen <- sum(counts)
  carried <- function(people) {
    taken <- pmin(counts, pmax(people - (cumsum(counts) - counts), 0))
    sum(taken / inclusion) / sum(counts / inclusion)
  }
  few <- ceiling(seen / 100)
  if (carried(few) < 10 * few / seen) {
    few <- 1
    if (carried(few) < max(0.05, 10 / seen)) {
      return(NULL)
    }
  }
  paste0(
    "A few people carry the estimate: the ", big_number(few), " least likely to be seen ",
    if (few > 1) "stand" else "stands", " for ",
    round(100 * carried(few)), "% of it. The smallest inclusion probability is ",
    signif(inclusion[1], 2), " (row ", big_number(row), "). Check those rows' covariates, ",
    "and prefer a profile or bootstrap interval."
  )
}

#' @return String, or `NULL` unless a boundary makes some list or class certain or impossible.
#' @noRd
separation_note <- function(fit, state) {
  if (ncol(fit$diverging) == 0) {
    return(NULL)
  }
  extreme <- function(chances) colSums(chances < 1e-7 | chances > 1 - 1e-7) > 0
  lists <- lapply(seq_along(state$means), function(l) extreme(list_chances(fit, state, l)))
  decided <- c(
    paste("being on", fit$lists)[Reduce(`|`, lists)],
    if (ncol(state$shares) > 1 && any(extreme(state$shares))) "being in a class"
  )
  if (length(decided) > 0) {
    paste0(
      "Separation: the fit makes ", first_few(decided), " certain or impossible for some people. ",
      "Merge sparse categories, or drop the terms on the boundary.",
      if (ncol(state$shares) > 1) {
        " A small class can separate by chance: compare fewer classes, or share more terms."
      }
    )
  }
}
