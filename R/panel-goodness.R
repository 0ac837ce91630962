# Tests of how well a panel model fits.

#' @export
fit_tests.mse_panel <- function(fit) c(list(test_yearly_totals(fit)), test_panel_histories(fit))

#' Bonferroni's test of the largest residual, since the same people count in many totals
#' @return As `test_counts()`.
#' @noRd
test_yearly_totals <- function(fit) {
  expected <- fitted(fit)
  z <- residuals(fit)
  observed <- round(expected + residuals(fit, "response"))
  # A total that varies little is far from normal. Poisson's tails are wider than its own.
  tails <- pmin(ppois(observed, expected), ppois(observed - 1, expected, lower.tail = FALSE))
  tails <- ifelse(abs(observed - expected) > 10 * abs(z), pnorm(-abs(z)), tails)
  worst <- which.min(tails)
  if (length(worst) == 1) {
    list(p = 2 * sum(expected > 0) * tails[worst], evidence = paste0(
      "the worst yearly total is ", colnames(z)[col(z)[worst]], " in ", rownames(z)[row(z)[worst]],
      ", with ", big_number(observed[worst]), " observed and ", big_number(expected[worst]),
      " expected"
    ))
  }
}

#' Test the histories of those whom a list proves to be present
#' @return List of results from `test_counts()`.
#' @noRd
test_panel_histories <- function(fit) {
  problem <- fit$problem
  records <- problem$records
  histories <- tested_histories(length(fit$lists))
  histories <- histories[proves_presence(histories, problem$columns)]
  profiles <- spread_sample(nrow(problem$x), 4 * most_tested_patterns %/% length(histories))
  state <- list_state(fit, problem$x[profiles, , drop = FALSE])
  state$log_shares <- rep(1, length(profiles)) %o% log(panel_shares(fit))
  chances <- history_chances(state, fit$lists, histories)
  # A lifelong class ties a person's years together, so then only one year counts.
  year <- problem$cells$year[records$cell]
  counted <- scores_lists(records$kind) & (problem$classes == 1 | year == problem$years)
  counts <- history_counts(
    chances, match(problem$cells$profile[records$cell], profiles),
    match(record_pattern(records$code), histories), records$counts * counted
  )
  test_pooled(counts, histories, rowSums(chances))
}
