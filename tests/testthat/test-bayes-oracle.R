# mse_bayes() against the oracle of helper-bayes.R.

abc <- c("A", "B", "C")
histories <- expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ]

# Does the prior that the core is given equal the manual's?
prior_agrees <- function(K, learned, constants = bayes_constants) {
  grid <- bayes_grid(K, mse_prior(learned = learned), constants)
  cells <- as.matrix(expand.grid(rep(list(0:1), K)))
  corners <- cells[grid$corners, ]
  design <- cbind(
    sweep(cells %*% t(corners), 2, rowSums(corners), `==`), outer(rowSums(cells), 2:K, choose)
  )[, -1]
  same <- function(x, y) isTRUE(all.equal(as.vector(x), as.vector(y), tolerance = 1e-7))
  unseen <- manual_unseen(K, manual_scales$s, learned)
  all(
    vapply(1:10, function(i) {
      manual <- manual_cells(K, manual_scales$s[i], manual_scales$d[i])
      same(design %*% grid$means[-1, ], manual$mean) &&
        same(design %*% (grid$scales[-1, i]^2 * t(design)), tcrossprod(manual$root))
    }, NA),
    same(exp(grid$log_weights), rep(manual_curves(K)$weights, 10)),
    same(grid$guesses, manual_spreads), same(grid$dependence, log2(factorial(0:K))),
    mapply(same, grid$unseen[names(unseen)], unseen)
  )
}

test_that("the prior is the manual's, for every number of lists", {
  for (K in 2:8) for (learned in c("people", "other", "none")) expect_true(prior_agrees(K, learned))
})

test_that("changing any constant breaks that", {
  nudged <- function(x, i) replace(x, i, x[i] + 0.01)
  for (name in names(bayes_constants)) {
    for (i in seq_along(bayes_constants[[name]])) {
      changed <- replace(bayes_constants, name, list(nudged(bayes_constants[[name]], i)))
      expect_false(prior_agrees(3, "people", changed) && prior_agrees(3, "none", changed))
    }
  }
  for (kind in names(learned_constants)) {
    for (i in seq_along(learned_constants[[kind]])) {
      changed <- c(bayes_constants, list(learned = nudged(learned_constants[[kind]], i)))
      expect_false(prior_agrees(2, kind, changed) && prior_agrees(3, kind, changed))
    }
  }
})

# Samples of a few thousand effective draws each differ by 0.03 or less by chance.
expect_same_draws <- function(ours, exact) {
  for (j in seq_len(ncol(exact))) expect_lt(cdf_gap(ours[, j], exact[, j]), 0.045)
  expect_lt(cdf_gap(rowSums(ours), rowSums(exact)), 0.045)
}

test_that("one table's chains agree with weighted draws from the prior", {
  set.seed(1)
  table <- data.frame(histories, count = c(5, 4, 2, 3, 1, 1, 1))
  for (learned in c("people", "none")) {
    fit <- mse_bayes(count ~ 1, table, abc, mse_prior(learned = learned))
    expect_same_draws(fit$missed, manual_posterior(table, abc, 3e5, learned))
  }
  nested <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), count = c(30, 1, 9))
  for (learned in c("people", "other")) {
    fit <- mse_bayes(count ~ 1, nested, c("A", "B"), mse_prior(learned = learned))
    expect_same_draws(fit$missed, manual_posterior(nested, c("A", "B"), 3e5, learned))
  }
})

test_that("so do those of strata with blanks, however the strata are moved", {
  skip_on_cran()
  set.seed(1)
  table <- data.frame(
    A = c(1, 1, 0, 1, 0, 1, 0, 1), B = c(0, 1, 1, 1, 1, 0, 1, 0), count = c(3, 1, 2, 2, 1, 1, 2, 1),
    g = factor(c("a", "a", "b", "b", "c", "c", NA, NA))
  )
  for (g in list(table$g, ordered(table$g))) {
    table$g <- g
    exact <- manual_posterior(table, c("A", "B"), 6e5)
    read <- read_bayes_table(count ~ g, table, c("A", "B"), NULL)
    problem <- bayes_problem(read, mse_prior(), bayes_constants)
    for (leaves in c(FALSE, TRUE)) {
      problem$leaves <- leaves
      # The scales mix more slowly than the sizes, so the run is longer than a fit's.
      effort <- longer_effort(bayes_effort(problem, mse_control()), problem, mse_control(), 4e4, 0)
      ours <- core_bayes(problem, effort, 1L)
      expect_same_draws(ours$missed, exact)
      expect_near(ours$scales, attr(exact, "scales"), 0.1 * attr(exact, "scales"))
    }
  }
})

test_that("so do those of a count that is known only within bounds", {
  set.seed(1)
  table <- data.frame(histories, count = c(8, 2, 2, 3, 1, 1, 2))
  table$least <- replace(table$count, 1, 0)
  fit <- mse_bayes(count ~ 1, table, abc, erroneous = "A")
  expect_same_draws(fit$missed, manual_posterior(table, abc, 3e5))
})

test_that("strata that are moved singly or together give one posterior, by either set of kernels", {
  skip_on_cran()
  set.seed(1)
  area <- sample(22, 900, TRUE)
  people <- grouped_people(
    factor(area), rnorm(22, -0.5, 0.6)[area], c(A = 0, B = -1, C = 0, D = -1, E = -2)
  )
  people$B[area < 6] <- 0
  people <- on_a_list(people, LETTERS[1:5])
  read <- read_bayes_table(~g, people, LETTERS[1:5], ~ B == 1 & g %in% 1:5)
  problem <- bayes_problem(read, mse_prior(dependence = 0), bayes_constants)
  together <- sample_bayes(problem, NULL, mse_control())
  before <- core_force_portable_kernels(TRUE)
  withr::defer(core_force_portable_kernels(before))
  singly <- sample_bayes(replace(problem, "leaves", TRUE), NULL, mse_control())
  expect_lt(cdf_gap(rowSums(singly$missed), rowSums(together$missed)), 0.06)
  expect_near(
    apply(singly$missed, 2, median), apply(together$missed, 2, median),
    1 + 0.08 * colMeans(together$missed)
  )
  expect_near(singly$scales, together$scales, 0.15 * together$scales)
})
