abc <- c("A", "B", "C")
census_lists <- c("census", "survey", "admin")

# Sites of about `size` people each, with the true sizes as attribute `truth`.
site_people <- function(sites, size = 150) {
  truth <- rpois(sites, size)
  site <- rep(seq_len(sites), truth)
  people <- grouped_people(factor(site), rnorm(sites, -1, 0.4)[site] + rnorm(length(site), 0, 0.6))
  structure(on_a_list(people), truth = truth)
}

test_that("with a cap, the posterior is the uncapped draws that obey it", {
  set.seed(1)
  free <- size_draws(mse_bayes(count ~ 1, st_louis, census_lists))
  cap <- quantile(free, 0.6)
  fit <- mse_bayes(count ~ 1, st_louis, census_lists, known = data.frame(at_most = cap))
  expect_lte(max(size_draws(fit)), cap)
  expect_lt(cdf_gap(size_draws(fit), free[free <= cap]), 0.045)
  expect_output(print(fit), "lists alone give.*narrower")
  expect_length(diagnose(fit)$cautions, 0)
  for (type in c("lists", "dependence")) {
    expect_lte(max(as.data.frame(sensitivity(fit, type))$upper, na.rm = TRUE), cap)
  }
})

test_that("an outside estimate weights the draws by its likelihood", {
  set.seed(1)
  free <- size_draws(mse_bayes(count ~ 1, st_louis, census_lists))
  known <- data.frame(estimate = 1500, lower = 1200, upper = 1875)
  weighted <- sample(free, 2e4, TRUE, dnorm(log(free / 1500), 0, log(1.25) / 1.96))
  fit <- mse_bayes(count ~ 1, st_louis, census_lists, known = known)
  expect_lt(cdf_gap(size_draws(fit), weighted), 0.045)
})

test_that("the smooth copy agrees with exact weighting where both can be had", {
  skip_on_cran()
  set.seed(1)
  people <- site_people(12)
  truth <- attr(people, "truth")
  table <- read_bayes_table(~g, people, abc, NULL)
  statements <- read_known(data.frame(
    g = c(1:12, NA), at_most = c(1.2 * truth, NA), at_least = c(rep(NA, 12), 0.85 * sum(truth))
  ), table)
  problem <- bayes_problem(table, mse_prior(), bayes_constants)
  exact <- sample_bayes(problem, statements, mse_control())
  expect_true(exact$informed$exact)
  free <- sample_bayes(problem, NULL, mse_control())
  copy <- condition_by_copula(free, statement_blocks(statements, problem), statements, 4000, 1)
  ends <- function(found) {
    sizes <- found$missed + rep(problem$known, each = nrow(found$missed))
    apply(cbind(sizes, rowSums(sizes)), 2, quantile, c(0.025, 0.5, 0.975))
  }
  expect_near(ends(copy), ends(exact), 0.04 * ends(exact))
})

test_that("and keeps the total's long tails where many groups are small", {
  skip_on_cran()
  set.seed(1)
  table <- read_bayes_table(~g, site_people(60, 20), abc, NULL)
  problem <- bayes_problem(table, mse_prior(), bayes_constants)
  free <- sample_bayes(problem, NULL, mse_control())
  floors <- problem$known + apply(free$missed, 2, quantile, 0.05)
  statements <- read_known(data.frame(g = 1:60, at_least = floors), table)
  copy <- condition_by_copula(free, statement_blocks(statements, problem), statements, 4000, 1)
  exact <- sample_bayes(problem, statements, mse_control())
  expect_true(exact$informed$exact)
  ends <- function(x) quantile(rowSums(x$missed) + sum(problem$known), c(0.025, 0.5, 0.975))
  expect_near(ends(copy), ends(exact), c(0.04, 0.04, 0.08) * ends(exact))
})

test_that("groups still vary under an exact total, and a cap just above the seen is met", {
  set.seed(1)
  people <- site_people(6, 600)
  truth <- attr(people, "truth")
  total <- c(rep(NA, 6), sum(truth))
  fit <- mse_bayes(~g, people, abc, known = data.frame(
    g = c(1:6, NA), at_most = c(3 * truth, sum(truth)), at_least = total
  ))
  draws <- size_draws(fit, ~g)
  expect_true(all(rowSums(draws) == sum(truth)))
  for (j in 1:6) expect_gt(cpp_assess_chains(matrix(draws[, j], ncol = 4))[[2]], 400)

  cap <- sum(people$g == 1) + 1
  expect_warning(
    fit <- mse_bayes(~g, people, abc, known = data.frame(g = 1, at_most = cap)),
    class = "unlisted_conflict"
  )
  expect_lte(max(size_draws(fit, ~g)[, 1]), cap)
})

test_that("under an exact total, the group that is least known takes most of the change", {
  set.seed(1)
  g <- rep(c("good", "poor"), 6000)
  people <- on_a_list(grouped_people(g, ifelse(g == "good", -0.6, -3.6)))
  free <- size_draws(mse_bayes(~g, people, abc), ~g)
  total <- round(quantile(rowSums(free), 0.06))
  fit <- mse_bayes(~g, people, abc,
    known = data.frame(at_least = total, at_most = total),
    control = mse_control(max_iterations = 1000)
  )
  expect_false(fit$informed$exact)
  near <- apply(free[abs(rowSums(free) / total - 1) < 0.03, ], 2, median)
  expect_near(population_size(fit, ~g)$estimate, unname(near), 0.04 * near)
})

test_that("many statements move the people whose group is missing, and lose none", {
  set.seed(1)
  people <- site_people(30, 100)
  truth <- attr(people, "truth")
  people$sex <- sample(c("f", "m"), nrow(people), TRUE)
  people$g[runif(nrow(people)) < 0.5] <- NA
  fit <- mse_bayes(~ g + sex, people, abc, known = data.frame(
    g = 1:30, at_least = truth, at_most = truth
  ))
  expect_true(all(t(size_draws(fit, ~g)) == truth))
  expect_gte(min(fit$missed), 0)
  rlang::with_options(
    expect_error(sensitivity(fit), "Applying `known`", class = "unlisted_too_large"),
    unlisted.memory = 1e7
  )
  expect_equal(population_size(fit, ~sex)$observed, as.vector(table(people$sex)))
})

test_that("hundreds of caps all hold in every draw, with blanks too", {
  skip_on_cran()
  set.seed(1)
  people <- site_people(200, 40)
  caps <- ceiling(attr(people, "truth") * runif(200, 1, 1.4))
  people$sex <- sample(c("f", "m", NA), nrow(people), TRUE)
  # Caps so near the truth pull the sizes down, and that must not pass in silence.
  expect_warning(
    fit <- mse_bayes(~ g + sex, people, abc, known = data.frame(g = 1:200, at_most = caps)),
    class = "unlisted_conflict"
  )
  draws <- size_draws(fit, ~g)
  expect_true(all(t(draws) <= caps + 1e-6))
  expect_match(diagnose(fit)$notes, "smooth copy", all = FALSE)
  expect_match(diagnose(fit)$cautions, "Many caps")
})

test_that("bounds that are never approached raise no alarm beside an estimate", {
  set.seed(1)
  people <- site_people(12)
  total <- unname(quantile(size_draws(mse_bayes(~g, people, abc)), 0.15))
  known <- data.frame(g = c(1:12, NA), at_most = c(rep(1e4, 12), NA))
  known[13, c("estimate", "lower", "upper")] <- total * c(1, 0.9, 1.1)
  expect_length(diagnose(mse_bayes(~g, people, abc, known = known))$cautions, 0)
})

test_that("a conflict is named, and the plot shows both sizes", {
  set.seed(1)
  known <- data.frame(stratum = "young owners", estimate = 1e5, lower = 9e4, upper = 1.1e5)
  expect_warning(
    fit <- mse_bayes(count ~ stratum, st_louis, census_lists, known = known),
    "young owners",
    class = "unlisted_conflict"
  )
  expect_match(diagnose(fit)$cautions, "conflict")
  drawn <- ggplot2::autoplot(fit, "known", by = ~stratum)$data
  expect_equal(drawn$estimate[5:8], population_size(fit, ~stratum)$estimate)
  expect_lt(max(drawn$estimate[1:4]), 2000)
})

test_that("estimates that contradict each other conflict, and a cap may equal the number seen", {
  fit <- function(...) mse_bayes(count ~ 1, st_louis, census_lists, known = data.frame(...))
  set.seed(1)
  guesses <- c(1400, 2000)
  expect_warning(
    fit(estimate = guesses, lower = guesses - 30, upper = guesses + 30),
    class = "unlisted_conflict"
  )
  expect_warning(full <- fit(at_most = 1013), class = "unlisted_conflict")
  expect_identical(unname(size_ends(full)), rep(1013, 3))
})

test_that("a statement that cannot be so is an error that names its row", {
  refused <- function(text, ...) {
    expect_error(
      mse_bayes(count ~ stratum, st_louis, census_lists, known = data.frame(...)), text,
      class = "unlisted_error"
    )
  }
  refused("Row 2.*lists hold 1,013", at_most = c(5000, 0.05))
  refused("Row 1.*not a group", stratum = "farmers", at_most = 500)
  refused("column `town`", town = "a", at_most = 500)
  refused("all of `estimate`", estimate = 2000)
  refused("0 < `lower`", estimate = 2000, lower = 2500, upper = 3000)
  refused("says nothing", at_most = NA)
  refused("no whole number", at_least = 3000, at_most = 2000)
  refused("numbers of people", at_most = "5,000")
  refused(
    "No sizes meet", stratum = c("young owners", NA), at_least = c(900, NA), at_most = c(NA, 1100)
  )
})

test_that("a fit saved by 0.2.0 is refitted under the prior that it had", {
  old <- readRDS(test_path("fixtures", "format-2.rds"))$bayes$object
  set.seed(1)
  again <- update(old)
  expect_identical(again$prior$learned, "none")
  expect_near(size_ends(again)[1:2], size_ends(old)[1:2], 3000)
  expect_identical(update(old, prior = mse_prior())$prior$learned, "people")
})

test_that("erroneous records are found, and none are claimed where there are none", {
  set.seed(1)
  people <- on_a_list(grouped_people(rep(c("a", "b"), 1e4), rep(1, 2e4)))
  ghosts <- data.frame(g = "a", A = 0, B = 0, C = rep(1, 1500))
  fit <- mse_bayes(~g, rbind(people, ghosts), abc, erroneous = "C")
  expect_equal(diagnose(fit)$rhat, cpp_assess_chains(matrix(size_draws(fit), ncol = 4))[["rhat"]])
  shares <- suppressMessages(completeness(fit))
  expect_near(shares$estimate, nrow(people) / 2e4, 0.03)
  sizes <- population_size(fit, ~g)
  expect_true(all(sizes$lower < 1e4 & 1e4 < sizes$upper & sizes$upper < 11400))
  expect_true(sizes$erroneous_lower[1] > 500 && sizes$erroneous_upper[1] > 1500)
  expect_identical(sizes$erroneous_lower[2], 0)
})

test_that("suppressed counts give nearly the size of the whole table", {
  hidden <- transform(st_louis, count = ifelse(count < 11, "<11", count))
  set.seed(1)
  ours <- mse_bayes(count ~ stratum, hidden, census_lists)
  expect_output(print(ours), "Suppressed")
  whole <- size_ends(mse_bayes(count ~ stratum, st_louis, census_lists))
  expect_near(size_ends(ours)[1:2], whole[1:2], 0.05 * whole[1:2])
})
