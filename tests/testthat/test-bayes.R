abc <- c("A", "B", "C")
census_lists <- c("census", "survey", "admin")
thirty <- data.frame(expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ], count = c(9, 7, 3, 6, 2, 2, 1))

test_that("populations of known size are all answered, and covered", {
  skip_on_cran()
  cases <- Filter(function(case) case$people, read_corpus())
  set.seed(1)
  ends <- t(vapply(cases, function(case) {
    size_ends(suppressWarnings(mse_bayes(count ~ 1, case$data, case$lists)))
  }, numeric(3)))
  score <- score_corpus(cases, ends)["people", ]
  expect_equal(score[["answered"]], 238)
  expect_gte(score[["coverage"]], 0.93)
  expect_lte(score[["score"]], 2.3)
})

test_that("R-hat and the effective size are those of the posterior package", {
  set.seed(1)
  for (formula in c(count ~ 1, count ~ stratum)) {
    fit <- mse_bayes(formula, st_louis, census_lists)
    draws <- posterior::as_draws_array(fit)
    expect_identical(posterior::nchains(draws), 4L)
    theirs <- posterior::summarise_draws(draws, "rhat", "ess_bulk")
    expect_equal(c(diagnose(fit)$rhat, diagnose(fit)$effective), as.numeric(unlist(theirs[-1])))
  }
})

test_that("the seed fixes the draws, whatever the threads and the layout", {
  draws <- function(formula, data, threads = 1) {
    set.seed(1)
    size_draws(mse_bayes(formula, data, abc, control = mse_control(threads = threads)))
  }
  expected <- draws(count ~ 1, thirty)
  expect_identical(draws(count ~ 1, thirty, 2), expected)
  groups <- rbind(cbind(thirty, g = "a"), cbind(thirty, g = "b"), cbind(thirty, g = NA))
  expect_identical(draws(count ~ g, groups, 2), draws(count ~ g, groups))
  expect_identical(draws(~1, thirty[rep(1:7, thirty$count), abc] == 1), expected)
})

test_that("sizes are the quantiles of joint draws, and never below the observed", {
  set.seed(1)
  fit <- mse_bayes(count ~ stratum, st_louis, census_lists)
  draws <- size_draws(fit, ~stratum)
  expect_equal(rowSums(draws), size_draws(fit)[, "total"])
  sizes <- population_size(fit, ~stratum, level = 0.8)
  expect_equal(sizes$observed, as.vector(tapply(st_louis$count, st_louis$stratum, sum)))
  expect_equal(sizes$estimate, unname(apply(draws, 2, median)))
  expect_equal(sizes$upper, unname(apply(draws, 2, quantile, 0.9)))
  expect_true(all(t(draws) >= sizes$observed))
  expect_identical(posterior::variables(posterior::as_draws(fit)), "size")
  expect_identical(glance(fit)$status, "ok")
  expect_identical(tidy(fit)$term[c(1, 4)], c("census", "census:survey"))
})

test_that("with two lists the prior sets the dependence, and 0 gives Lincoln and Petersen's size", {
  two <- data.frame(A = c(1, 1, 0), B = c(1, 0, 1), count = c(2000, 3000, 6000))
  fit <- function(...) mse_bayes(count ~ 1, two, c("A", "B"), mse_prior(...))
  set.seed(1)
  expect_output(print(fit()), "prior alone")
  petersen <- size_ends(mse_loglinear(count ~ A + B, two, c("A", "B")))
  expect_near(size_ends(fit(dependence = 0)), petersen, 100)
  missed <- size_ends(fit(dependence = log(2))) - 11000
  expect_near(missed / 9000, c(1, 0.5, 2), c(0.03, 0.03, 0.12))
  expect_gt(size_ends(fit())[["estimate"]], size_ends(fit(heterogeneity = 0))[["estimate"]])
})

test_that("no dependence among all three lists gives the classical size", {
  large <- transform(thirty, count = count * 1000)
  set.seed(1)
  ours <- size_ends(mse_bayes(count ~ 1, large, abc, mse_prior(dependence = 0)))
  classical <- size_ends(mse_loglinear(count ~ (A + B + C)^2, large, abc))
  expect_near(ours, classical, 0.02 * classical)
})

test_that("the summary names dependent lists, and what no data can test", {
  table <- expand.grid(A = 0:1, B = 0:1, C = 0:1, D = 0:1)[-1, ]
  table$count <- with(table, round(2000 * 0.4^(A + B + C + D) * 5^(A * B) * 0.3^(C * D)))
  set.seed(1)
  findings <- summary(mse_bayes(count ~ 1, table, LETTERS[1:4]))$findings
  expect_match(findings[1], "share more .* A:B \\([45][.0-9]*\\)\\.$")
  expect_match(findings[2], "share fewer .* C:D \\(0\\.[23][0-9]*\\)\\.$")
  expect_match(findings[4], "% of the interval's width.*no data can test")
})

test_that("52 lists are merged to eight, and say so", {
  set.seed(1)
  people <- as.data.frame(matrix(rbinom(2000 * 52, 1, 0.03), 2000))
  fit <- mse_bayes(~1, people[rowSums(people) > 0, ], names(people))
  expect_output(print(fit), "Merged:")
  expect_near(size_ends(fit)[["estimate"]], 2000, 150)
  expect_error(mse_bayes(~1, cbind(people, Z = 1), c(names(people), "Z")), "2 to 52")
})

test_that("a doubtful answer comes with a warning", {
  apart <- data.frame(A = 1:0, B = 0:1, count = c(20, 30))
  set.seed(1)
  expect_warning(fit <- mse_bayes(count ~ 1, apart, c("A", "B")), class = "unlisted_boundary")
  expect_output(print(fit), "Nobody is on two lists")
  expect_warning(
    fit <- mse_bayes(count ~ 1, thirty, abc, control = mse_control(max_iterations = 20)),
    class = "unlisted_not_converged"
  )
  expect_false(diagnose(fit)$converged)
})

test_that("the predictive check fails where lists differ by group in ways the model lacks", {
  table <- expand.grid(A = 0:1, B = 0:1, C = 0:1, g = c(-1, 1))
  table <- on_a_list(transform(table, count = round(500 * 3^(g * (A * B - A * C)))))
  set.seed(1)
  check <- goodness_of_fit(mse_bayes(count ~ g, table, abc))
  expect_lt(check$p_value, 0.01)
  expect_output(print(check), "depart from the model")
  expect_gt(goodness_of_fit(mse_bayes(count ~ 1, thirty, abc))$p_value, 0.1)
})

test_that("sensitivity() multiplies the missed count, and refits without a list", {
  set.seed(1)
  fit <- mse_bayes(count ~ 1, st_louis, census_lists)
  doubled <- as.data.frame(sensitivity(fit, "dependence", values = c(1, 2)))
  expect_equal(doubled$missed, population_size(fit)$missed * 1:2)
  without <- as.data.frame(sensitivity(fit, "lists"))
  expect_true(sum(subset(st_louis, census + survey > 0)$count) %in% without$observed)
})

test_that("a formula with lists or offsets is refused, with the way out", {
  expect_error(mse_bayes(count ~ A + B + C, thirty, abc), "count ~ 1", class = "unlisted_error")
  expect_error(mse_bayes(count ~ region, thirty, abc), "region", class = "unlisted_error")
  expect_error(mse_bayes(count ~ 1, thirty, abc, prior = 1), "prior", class = "unlisted_error")
  fit <- mse_bayes(count ~ 1, thirty, abc)
  expect_error(population_size(fit, ~g), "fit again", class = "unlisted_error")
})

test_that("the printed observed and missed add up to the size when a median ends in a half", {
  expect_identical(big_number(c(1022.5, 2047 + 1022.5)), c("1,023", "3,070"))
})
