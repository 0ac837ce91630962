#' Compare numbers of latent classes
#'
#' Between numbers of classes the likelihood ratio is not chi-squared. This simulates it instead:
#' data are drawn from each fit in turn, and that model and the next are fitted to them, from as
#' many starts as the originals were.
#'
#' With a [prior][mse_prior()], the test is of the ratio of the penalised likelihoods.
#'
#' More classes can fit better while leaving the size not estimable, so read `status` too. The
#' simulations use the fits' threads, and the workers of any [future::plan()].
#'
#' @param ... Two or more fits of one kind to the same data, with increasing numbers of classes.
#'   Log-linear, logit and panel fits all work.
#' @param replicates Whole number of simulated data sets for each test, or 0 for no test.
#' @return A data frame with one row a fit: `classes`, `parameters`, `logLik`, `AIC`, `BIC`,
#'   `estimate` (the last year's, for a panel), `status` (see [diagnose()]), then the test against
#'   the row above: `statistic`, `p_value`, and the number of replicates with an `unconverged` fit,
#'   which count with the likelihood that they reached.
#' @examples
#' lists <- c("clinic", "hospital", "drugs", "strips")
#' set.seed(1)
#' one <- mse_logit(count ~ clinic * drugs + hospital + strips, diabetes, lists)
#' two <- update(one, classes = 2, control = mse_control(starts = 5))
#' compare_classes(one, two, replicates = 19)
#' @export
compare_classes <- function(..., replicates = 199) {
  fits <- unname(lapply(list(...), check_fit, arg = "..."))
  replicates <- check_whole(replicates, "replicates", min = 0, max = 1e6)
  classes <- vapply(fits, function(fit) prod(fit$classes), numeric(1))
  if (length(fits) < 2 || any(diff(classes) <= 0)) {
    abort_unlisted("bad_argument", "Give two or more fits, with increasing numbers of classes.")
  }
  check_comparable(fits)
  each <- function(f) vapply(fits, f, numeric(1))
  loglik <- each(function(fit) fit$loglik)
  found <- data.frame(
    classes,
    parameters = each(function(fit) fit$rank), logLik = loglik, AIC = each(AIC), BIC = each(BIC),
    estimate = each(last_estimate), status = vapply(fits, fit_status, ""),
    statistic = c(NA, 2 * diff(each(fit_objective))), p_value = NA_real_, unconverged = NA_integer_
  )
  for (i in seq_along(fits)[-1]) {
    if (replicates == 0) break
    null <- simulate_ratios(fits[[i - 1]], fits[[i]], replicates)
    found$p_value[i] <- (1 + sum(null$ratio >= found$statistic[i] - 1e-6)) / (1 + replicates)
    found$unconverged[i] <- sum(!null$converged)
  }
  found
}

#' @return A list of `ratio` and `converged`, by replicate.
#' @noRd
simulate_ratios <- function(smaller, larger, replicates) {
  check_resampling(smaller, "parametric")
  same <- function(fields) identical(smaller$problem[fields], larger$problem[fields])
  if (!same(c("cell", "history", "cells", "columns", "codes"))) {
    abort_unlisted("bad_argument", c(
      "Data drawn from one fit do not suit the next, which uses other rows or covariates.",
      i = "Give all the fits the same data, covariates, and order of lists."
    ))
  }
  batches <- seeded_batches(replicates, 10)
  bind_batches(map_batches(batches, ratio_batch, smaller, larger, label = "Simulating"))
}

ratio_batch <- function(batch, smaller, larger) {
  found <- with_seed(batch$seed, fixed = TRUE, replicate(batch$size, {
    drawn <- draw_resamples(smaller, "parametric", 1L)
    drawn$problem$counts <- drawn$counts[, 1]
    both <- lapply(list(smaller, larger), solve_again, drawn$problem)
    c(2 * (both[[2]]$loglik - both[[1]]$loglik), both[[1]]$converged && both[[2]]$converged)
  }))
  least <- if (is.null(larger$prior)) 0 else -Inf
  list(ratio = pmax(found[1, ], least), converged = found[2, ] == 1)
}

#' Solve a fit's model from scratch for the data in another problem
#' @param drawn The `problem` from `draw_resamples()` of a fit to the same rows.
#' @return A list with `loglik` and `converged`.
#' @noRd
solve_again <- function(fit, drawn) UseMethod("solve_again")

with_rows <- function(fit, drawn, fields) {
  fields <- intersect(fields, names(fit$problem))
  replace(fit$problem, fields, drawn[fields])
}
