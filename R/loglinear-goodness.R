#' @export
goodness_of_fit.mse_loglinear <- function(object, ...) {
  check_dots_empty(...)
  patterns <- observable_patterns(check_format(object))
  new_goodness(object, decode_patterns(object$table, patterns$codes), patterns)
}

#' @export
fit_tests.mse_loglinear <- function(fit) {
  manifest <- fit$table$levels[seq_len(ncol(fit$problem$codes))]
  whole <- prod(manifest) <= most_tested_patterns && is.null(fit$problem$factored)
  if (whole && df.residual(fit) < 1) {
    return(list())
  }
  # Strata can make a table too sparse to show what their sum does.
  pooled <- length(fit$lists) > 2 && (!whole || length(manifest) > min(length(fit$lists), 4))
  c(if (whole) list(test_patterns(fit)), if (pooled) test_table_histories(fit, manifest))
}

test_patterns <- function(fit) {
  patterns <- observable_patterns(fit)
  # The chance of each pattern of non-response is a parameter too.
  parameters <- sum(patterns$expected > 0) - df.residual(fit)
  test_counts(patterns$observed, patterns$expected, parameters, free = ncol(fit$diverging))
}

#' Test the counts of histories, summed over the covariates
#' @param levels Integer: those of the manifest variables.
#' @noRd
test_table_histories <- function(fit, levels) {
  lists <- seq_along(fit$lists)
  codes <- fit$problem$codes
  histories <- tested_histories(length(lists))
  history <- match(history_codes(codes[, lists, drop = FALSE] - 1L), histories)
  strata <- matrix(NA_integer_, 1, length(levels) - length(lists))
  if (!is.null(fit$problem$factored) && length(strata) > 0) {
    # Without the table each stratum is summed by itself, so only some are.
    strata <- arrayInd(spread_sample(prod(levels[-lists]), 20), levels[-lists])
    history[is.na(match_codes(codes[, -lists, drop = FALSE], strata))] <- NA
  }
  on <- do.call(cbind, decode_histories(histories, fit$lists)) + 1L
  rows <- expand.grid(history = seq_along(histories), stratum = seq_len(nrow(strata)))
  means <- pattern_means(fit, cbind(on[rows$history, ], strata[rows$stratum, , drop = FALSE]))
  test_histories(
    group_sums(fit$problem$counts, history, length(histories)), group_sums(means, rows$history),
    histories,
    parameters = 0
  )
}
