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
  max(2 * (logit_saturated(check_format(object)$problem)$loglik - object$loglik), 0)
}

#' @return A list of the `loglik` and `parameters` of the model that fits every pattern.
#' @noRd
logit_saturated <- function(problem) {
  profile <- problem$profile[problem$cell]
  counts <- group_sums(problem$counts, distinct_rows(list(profile, problem$history))$group)
  seen <- group_sums(problem$counts, profile)
  list(
    loglik = sum(counts * log(counts)) - sum(seen * log(seen)),
    parameters = nrow(problem$x) * (2^problem$effects$lists - 2)
  )
}

#' @rdname predict.mse_logit
#' @export
df.residual.mse_logit <- function(object, ...) {
  if (asked_by_mice()) {
    return(Inf)
  }
  logit_saturated(check_format(object)$problem)$parameters - count_parameters(object)
}
