# Tests of how well a logit mixture fits.

#' @export
goodness_of_fit.mse_logit <- function(object, ...) {
  check_dots_empty(...)
  problem <- check_format(object)$problem
  profiles <- seq_len(nrow(problem$x))
  check_memory(
    100 * length(profiles) * 2^length(object$lists) * (length(object$lists) + ncol(problem$x)) / 8,
    "Listing every combination of lists at every value of the covariates",
    "diagnose() tests the fit without that list."
  )
  histories <- seq_len(2^length(object$lists) - 1)
  counts <- history_counts(
    history_chances(logit_state(object), object$lists, histories), problem$profile[problem$cell],
    as.integer(problem$history), problem$counts
  )
  rows <- rep(match(profiles, problem$profile), length(histories))
  labels <- c(
    decode_histories(rep(histories, each = length(profiles)), object$lists),
    lapply(Filter(Negate(is.matrix), cell_frame(object, object$people$covariates)), `[`, rows)
  )
  new_goodness(object, labels, lapply(counts, as.vector), object$nobs > 5 * length(profiles))
}

#' @export
fit_tests.mse_logit <- function(fit) {
  problem <- fit$problem
  if (df.residual(fit) < 1) {
    return(list())
  }
  histories <- tested_histories(length(fit$lists))
  profiles <- spread_sample(nrow(problem$x), 4 * most_tested_patterns %/% length(histories))
  state <- logit_state(fit, lapply(problem[c("x", "membership")], vector_rows, profiles))
  counts <- history_counts(
    history_chances(state, fit$lists, histories), match(problem$profile[problem$cell], profiles),
    match(problem$history, histories), problem$counts
  )
  cells <- length(counts$observed)
  whole <- cells == nrow(problem$x) * (2^length(fit$lists) - 1) && cells <= most_tested_patterns
  c(
    if (whole && fit$nobs > 2 * length(profiles)) {
      list(test_counts(
        counts$observed, counts$expected, length(profiles) + count_parameters(fit),
        free = ncol(fit$diverging)
      ))
    },
    if (!whole || length(profiles) > 1 || length(fit$lists) > 4) {
      test_pooled(counts, histories, state$inclusion)
    }
  )
}

#' @param chances Matrix from `history_chances()`.
#' @param profile,history Integer, for each of `counts`: its row and column there, or `NA`.
#' @return A list of such matrices, `observed` and `expected`, with equal row sums.
#' @noRd
history_counts <- function(chances, profile, history, counts) {
  observed <- group_sums(counts, profile + nrow(chances) * (history - 1L), length(chances))
  dim(observed) <- dim(chances)
  list(observed = observed, expected = chances / pmax(rowSums(chances), 1e-300) * rowSums(observed))
}

#' Test the histories of everyone, and of ten bands from the least to the most visible people
#' @param counts List from `history_counts()`.
#' @param histories Double: the codes of their columns.
#' @param visible Numeric, by profile.
#' @return List of results from `test_counts()`.
#' @noRd
test_pooled <- function(counts, histories, visible) {
  tests <- test_histories(colSums(counts$observed), colSums(counts$expected), histories, 1)
  if (length(visible) <= 10) {
    return(tests)
  }
  band <- ceiling(10 * rank(visible, ties.method = "first") / length(visible))
  sums <- lapply(counts, rowsum, band)
  c(tests, list(test_counts(
    sums$observed, sums$expected, sum(rowSums(sums$observed) > 0),
    "combinations of lists and covariate bands"
  )))
}
