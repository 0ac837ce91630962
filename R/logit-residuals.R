# Observed against expected counts. A pattern is a history within a covariate profile.

#' @param at List from `logit_rows()`, for the fit's own data.
#' @return A list of the `observed` and `expected` count of each row's pattern.
#' @noRd
pattern_counts <- function(fit, at = logit_rows(fit, NULL)) {
  history <- own_histories(fit, at$data)
  pattern <- distinct_rows(list(at$rows, history))$group
  counts <- read_counts(at$data, fit$people$count, on_list = history > 0)
  observed <- group_sums(counts, pattern)[pattern]
  population <- profile_counts(fit) / at$state$inclusion
  expected <- population[at$rows] * predict_logit(fit, at, "response")
  expected[is.na(at$rows)] <- 0
  observed[history == 0] <- NA
  if (fit$verdict != "finite") expected[history == 0] <- NA
  list(observed = observed, expected = expected)
}

#' @rdname predict.mse_logit
#' @export
fitted.mse_logit <- function(object, ...) {
  check_dots_empty(...)
  pattern_counts(check_format(object))$expected
}

#' @rdname predict.mse_logit
#' @export
residuals.mse_logit <- function(object, type = "deviance", ...) {
  check_dots_empty(...)
  type <- check_choice(type, c("deviance", "pearson", "response"), "type")
  counts <- pattern_counts(check_format(object))
  count_residuals(counts$observed, counts$expected, type)
}

#' @rdname predict.mse_logit
#' @export
deviance.mse_logit <- function(object, ...) {
  problem <- check_format(object)$problem
  pattern <- distinct_rows(list(problem$profile[problem$cell], problem$history))$group
  counts <- group_sums(problem$counts, pattern)
  seen <- profile_counts(object)
  max(2 * (sum(counts * log(counts)) - sum(seen * log(seen)) - object$loglik), 0)
}

#' @rdname predict.mse_logit
#' @export
df.residual.mse_logit <- function(object, ...) {
  nrow(check_format(object)$problem$x) * (2^length(object$lists) - 2) - count_parameters(object)
}
