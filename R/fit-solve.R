# The core's enums, in its order.
size_verdicts <- c("finite", "infinite", "undetermined")
fit_statuses <- c("ok", "boundary", "not identified", "infinite", "undetermined", "failed")

#' Maximise a problem's likelihood and judge the optimum
#' @param problem List that `make_likelihood()` understands.
#' @param control An `mse_control`.
#' @param start Numeric vector or matrix: the fixed starts of a model without latent classes.
#' @param draw_starts `NULL`, or a function of `n` that gives a matrix of `n` random starts.
#' @return A list for `new_mse_fit()`. `restarts` holds starts for fits to similar data: the
#'   optimum drawn back from any boundary, then its closest rivals.
#' @noRd
solve_problem <- function(problem, control, start = NULL, draw_starts = NULL) {
  runs <- if (is.null(draw_starts)) {
    call_core(core_maximise(problem, as.matrix(start), control))
  } else {
    run_starts(problem, control, draw_starts)
  }
  best <- which.max(runs$loglik + runs$converged * runs$negligible)
  if (!is.finite(runs$loglik[best])) {
    abort_unlisted("not_converged", c(
      "The likelihood is not finite at any starting point.",
      i = "Look for extreme counts, offsets or covariate values."
    ))
  }
  # Of starts that tie, take the one farthest from any boundary: it hides the least.
  tied <- which(runs$converged & runs$loglik > runs$loglik[best] - runs$negligible)
  if (length(tied) > 1) best <- tied[which.min(colSums(runs$theta[, tied, drop = FALSE]^2))]
  solution <- call_core(core_assess(problem, runs$theta[, best], control))
  runs$loglik[best] <- runs$loglik[best] + solution$gain
  runs$missed[best] <- solution$missed
  optimum <- number_optima(runs)
  rivals <- match(setdiff(seq_len(min(3, max(optimum, 0, na.rm = TRUE))), optimum[best]), optimum)
  rivals <- rivals[runs$loglik[rivals] > runs$loglik[best] - 5]

  # The curvature at one optimum cannot show an equally good one elsewhere.
  missed <- runs$missed[runs$converged & runs$loglik > runs$loglik[best] - 10 * runs$negligible]
  verdict <- size_verdicts[solution$verdict]
  ambiguous <- verdict == "finite" && any(abs(missed - solution$missed) > 0.01 * missed + 0.5)

  c(solution[c("theta", "covariance", "null_space", "diverging")], list(
    loglik = runs$loglik[best],
    converged = runs$converged[best] && !solution$saddle,
    iterations = runs$iterations[best],
    missed = runs$missed[best],
    negligible = runs$negligible,
    verdict = if (ambiguous) "undetermined" else verdict,
    ambiguous = ambiguous,
    restarts = cbind(solution$restart, runs$theta[, rivals, drop = FALSE]),
    starts = c(runs[c("loglik", "missed", "iterations", "converged")], list(optimum = optimum))
  ))
}

run_starts <- function(problem, control, draw_starts) {
  run <- function(n) {
    starts <- draw_starts(n)
    call_core(core_maximise(problem, starts, control))
  }
  runs <- run(control$starts %||% 20L)
  if (is.null(control$starts) && any(number_optima(runs) > 1, na.rm = TRUE)) {
    more <- run(80L)
    runs$theta <- cbind(runs$theta, more$theta)
    for (field in c("loglik", "missed", "iterations", "converged")) {
      runs[[field]] <- c(runs[[field]], more[[field]])
    }
  }
  runs
}

#' @param runs List from `core_maximise()`.
#' @return Integer: the optimum that each start reached, best first; `NA` if it did not converge.
#' @noRd
number_optima <- function(runs) {
  optimum <- rep(NA_integer_, length(runs$loglik))
  done <- which(runs$converged)
  if (length(done) > 1) done <- done[order(-runs$loglik[done])]
  gaps <- -diff(c(Inf, runs$loglik[done]))
  optimum[done] <- cumsum(gaps > 100 * runs$negligible)
  optimum
}
