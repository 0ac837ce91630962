# The chi-squared test of 100,000 draws, in bins that reach far into both tails.
expect_distribution <- function(kind, quantile, cdf, first = 0, second = 0) {
  draws <- cpp_random(1e5, kind, first, second)
  cuts <- unique(quantile(c(1e-4, 1e-3, 1:49 / 50, 0.999, 0.9999)))
  expected <- diff(c(0, cdf(cuts), 1)) * length(draws)
  seen <- tabulate(findInterval(draws, cuts, left.open = TRUE) + 1, length(expected))
  statistic <- sum((seen - expected)^2 / pmax(expected, 1e-9))
  expect_lt(statistic, qchisq(1 - 1e-5, length(cuts)), label = paste(kind, first, second))
}

test_that("continuous variates have R's distributions", {
  set.seed(1)
  expect_distribution("uniform", qunif, punif)
  expect_distribution("normal", qnorm, pnorm)
  expect_distribution("exponential", qexp, pexp)
  for (shape in c(0.05, 0.9, 1, 2.5, 400, 1e15)) {
    expect_distribution("gamma", \(p) qgamma(p, shape), \(x) pgamma(x, shape), shape)
  }
  # As the shape goes to 0, -shape * log(variate) becomes exponential.
  expect_distribution("log_gamma", \(p) log(p) * 1e9, \(x) exp(x / 1e9), 1e-9)
})

test_that("counts have R's distributions at every scale", {
  set.seed(1)
  for (mean in c(1e-9, 0.3, 9.9, 10, 37.5, 1e4, 1e9, 1e15)) {
    expect_distribution("poisson", \(p) qpois(p, mean), \(x) ppois(x, mean), mean)
  }
  cases <- list(
    c(1, 0.3), c(19, 0.5), c(20, 0.5), c(100, 0.93), c(500, 0.2), c(1e15, 3e-15), c(1e15, 2e-14),
    c(1e15, 0.4)
  )
  for (case in cases) {
    n <- case[1]
    p <- case[2]
    quantile <- \(u) pmax(floor(qnorm(u, n * p, sqrt(n * p * (1 - p)))), 0)
    expect_distribution("binomial", quantile, \(x) pbinom(x, n, p), n, p)
  }
})

test_that("parameters at and beyond their limits end at once", {
  expect_identical(cpp_random(1, "poisson", 0, 0), 0)
  expect_identical(cpp_random(1, "gamma", 0, 0), 0)
  expect_identical(cpp_random(1, "binomial", 7, 1), 7)
  expect_identical(cpp_random(1, "binomial", 0, 0.5), 0)
  for (kind in c("gamma", "log_gamma", "poisson", "binomial")) {
    for (bad in c(-1, NaN, Inf)) expect_identical(cpp_random(1, kind, bad, 0.5), NaN)
  }
})

test_that("R-hat and the effective size are those of the posterior package", {
  skip_if_not_installed("posterior")
  set.seed(1)
  chains <- function(n, m, memory) replicate(m, c(stats::filter(rnorm(n), memory, "recursive")))
  cases <- list(
    chains(500, 4, 0), chains(501, 3, 0.95), chains(400, 1, -0.6), round(chains(300, 4, 0.5)),
    chains(200, 2, 0.3) + rep(c(0, 5), each = 200), chains(200, 2, 0) * rep(c(1, 9), each = 200)
  )
  for (draws in cases) {
    expected <- suppressWarnings(c(posterior::rhat(draws), posterior::ess_bulk(draws)))
    expect_equal(unname(cpp_assess_chains(draws)) / expected, c(1, 1), tolerance = 1e-6)
  }
  expect_identical(unname(cpp_assess_chains(matrix(3, 100, 2))), c(NaN, NaN))
})
