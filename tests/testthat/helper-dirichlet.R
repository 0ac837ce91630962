# A data set of `people` observed, from the prior of mse_dirichlet(), and its true size. The prior
# 1 / N has no draws, but given the number observed it leaves the other parameters at their priors
# and makes the missed count negative binomial.
prior_population <- function(people, lists, classes = 10) {
  sticks <- c(rbeta(classes - 1, 1, max(rgamma(1, 0.25, 0.25), 1e-100)), 1)
  shares <- sticks * cumprod(c(1, 1 - sticks[-classes]))
  chances <- matrix(runif(lists * classes), lists)
  table <- expand.grid(setNames(rep(list(0:1), lists), LETTERS[seq_len(lists)]))
  on <- as.matrix(table)
  cells <- drop(exp(on %*% log(chances) + (1 - on) %*% log1p(-chances)) %*% shares)
  table$count <- c(0, rmultinom(1, people, cells[-1]))
  list(data = table[-1, ], size = people + rnbinom(1, people, sum(cells[-1])))
}

# Where the truth falls among the draws, with ties broken at random: uniform if all is right. Data
# with an empty list are drawn again, which favours no size over another given the data.
calibration_rank <- function(people, lists, ...) {
  repeat {
    truth <- prior_population(people, lists)
    if (all(colSums(truth$data * truth$data$count) > 0)) break
  }
  fit <- suppressWarnings(mse_dirichlet(count ~ 1, truth$data, LETTERS[seq_len(lists)], ...))
  draws <- size_draws(fit)
  ends <- log(quantile(draws, c(0.025, 0.975), names = FALSE))
  c(
    rank = mean(draws < truth$size) + runif(1) * mean(draws == truth$size),
    width = diff(ends), converged = diagnose(fit)$converged
  )
}
