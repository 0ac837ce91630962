three <- c("census", "survey", "admin")
quick <- function(...) mse_dirichlet(..., max_classes = 3, chains = 2, effective = 100)

# The exact posterior of the size for two classes, by summing over every allocation.
exact_two_classes <- function(on, counts, most) {
  alpha <- qgamma(ppoints(200), 0.25, 0.25)
  sticks <- function(first, second) log(mean(alpha * beta(1 + first, alpha + second)))
  total <- sum(counts) + most
  stick <- outer(0:total, 0:total, Vectorize(sticks))
  splits <- as.matrix(expand.grid(lapply(counts, seq, from = 0)))
  missed <- subset(expand.grid(a = 0:most, b = 0:most), a + b <= most)
  mass <- 0
  for (i in seq_len(nrow(splits))) {
    first <- splits[i, ]
    class <- function(seen, unseen) {
      listed <- colSums(on * seen)
      each <- colSums(lbeta(1 + listed, outer(1 + sum(seen) - listed, 0:most, `+`)))
      (each - lfactorial(0:most))[unseen + 1] - sum(lfactorial(seen))
    }
    mass <- mass + exp(
      lgamma(sum(counts) + missed$a + missed$b) + class(first, missed$a) +
        class(counts - first, missed$b) +
        stick[cbind(sum(first) + missed$a + 1, sum(counts - first) + missed$b + 1)]
    )
  }
  prop.table(tapply(mass, missed$a + missed$b, sum))
}

test_that("the draws have the exact posterior of a small table", {
  data <- data.frame(A = c(1, 0, 1, 0), B = c(0, 1, 1, 0), C = c(0, 0, 1, 1), n = c(5, 3, 6, 2))
  exact <- cumsum(exact_two_classes(as.matrix(data[1:3]), data$n, 30))
  set.seed(1)
  fit <- mse_dirichlet(n ~ 1, data, c("A", "B", "C"),
    max_classes = 2, effective = 10000, control = mse_control(max_iterations = 1e5)
  )
  missed <- size_draws(fit) - 16
  expect_near(ecdf(missed[missed <= 30])(0:30), exact, 0.015) # three standard errors
})

test_that("one class gives the exact posterior of independent lists", {
  sizes <- 1013:2000
  listed <- colSums(st_louis[three] * st_louis$count)
  mass <- lgamma(sizes) - lfactorial(sizes - 1013) +
    vapply(sizes, function(n) sum(lbeta(1 + listed, 1 + n - listed)), 0)
  set.seed(1)
  fit <- mse_dirichlet(count ~ 1, st_louis, three, max_classes = 1, effective = 10000)
  expect_near(ecdf(size_draws(fit))(sizes), cumsum(prop.table(exp(mass - max(mass)))), 0.02)
})

test_that("the truth's rank is uniform in data from the prior", {
  set.seed(1)
  control <- mse_control(max_iterations = 100)
  ranks <- replicate(20, calibration_rank(300, 3, chains = 2, control = control)[["rank"]])
  expect_gt(ks.test(ranks, "punif")$p.value, 0.001)
})

test_that("Kosovo agrees with LCMCR, and the Netherlands' two modes have steady shares", {
  set.seed(1)
  kosovo <- shared_data("kosovo.csv")
  size <- population_size(mse_dirichlet(count ~ 1, kosovo, names(kosovo)[1:4], effective = 2000))
  # From long runs of LCMCR; bench/dirichlet-peer.R compares them closely.
  expect_near(size[c("estimate", "lower", "upper")], c(10440, 9070, 13900), c(100, 150, 600))

  dutch <- shared_data("netherlands.csv")
  shares <- replicate(2, {
    mean(size_draws(mse_dirichlet(count ~ 1, dutch, names(dutch)[1:5])) > 8e4)
  })
  expect_near(shares, c(0.68, 0.68), 0.08)
})

test_that("a seed fixes the draws, whatever the threads, row order or layout", {
  draws <- function(formula, data, ...) {
    set.seed(3)
    size_draws(quick(formula, data, three, ...))
  }
  expected <- draws(count ~ 1, st_louis)
  expect_identical(draws(count ~ 1, st_louis, control = mse_control(threads = 2)), expected)
  people <- st_louis[rev(rep(seq_len(nrow(st_louis)), st_louis$count)), three]
  expect_identical(draws(~1, people), expected)

  set.seed(3)
  with_empty <- cbind(st_louis, none = 0)
  expect_message(padded <- quick(count ~ 1, with_empty, c("none", three)), "Left out")
  expect_identical(size_draws(padded), expected)
})

test_that("strata are fitted apart and add up draw by draw", {
  set.seed(1)
  fit <- quick(count ~ stratum, st_louis, three)
  expect_equal(rowSums(size_draws(fit, ~stratum)), size_draws(fit)[, 1])
  observed <- as.vector(tapply(st_louis$count, st_louis$stratum, sum))
  expect_equal(population_size(fit, ~stratum)$observed, observed)
  expect_equal(tidy(fit)$estimate, population_size(fit, ~stratum)$estimate)
  expect_output(print(fit), "4 of stratum")
  expect_output(print(summary(fit)), "rhat")
})

test_that("chains that are cut short, and sizes that rest on the prior, say so", {
  set.seed(1)
  expect_warning(
    short <- mse_dirichlet(count ~ 1, st_louis, three, control = mse_control(max_iterations = 30)),
    "max_iterations",
    class = "unlisted_not_converged"
  )
  expect_identical(diagnose(short)$status, "failed")
  expect_output(print(short), "not converged")

  apart <- data.frame(A = c(1, 0, 1, 0, 1), B = c(0, 1, 0, 1, 1), g = c(1, 1, 2, 2, 2), n = 9:5)
  expect_warning(
    fit <- quick(n ~ g, apart, c("A", "B")), "Nobody",
    class = "unlisted_not_estimable"
  )
  expect_identical(is.finite(population_size(fit, ~g)$upper), c(FALSE, TRUE))
  expect_identical(population_size(fit)$upper, Inf)
  expect_identical(suppressWarnings(population_size(mse_pool(list(fit, fit))))$upper, Inf)
})

test_that("data that the model cannot take are refused", {
  bad <- function(data, pattern, formula = count ~ 1) {
    expect_error(mse_dirichlet(formula, data, three), pattern, class = "unlisted_bad_data")
  }
  bad(transform(st_louis, count = count / 2), "whole")
  bad(transform(st_louis, stratum = replace(stratum, 1, NA)), "missing", count ~ stratum)
  alone <- transform(st_louis, lone = survey + admin == 0)
  bad(alone, "Only one list.*lone = TRUE", count ~ lone)
  expect_error(
    mse_dirichlet(count ~ 1, st_louis, three, concentration = 1),
    class = "unlisted_bad_argument"
  )
})
