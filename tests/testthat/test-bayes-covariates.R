abc <- c("A", "B", "C")

test_that("groups that differ in reach get their own sizes", {
  set.seed(1)
  people <- grouped_people(rep(c("easy", "hard"), each = 2e4), rep(c(0.7, -1), each = 2e4))
  sizes <- population_size(mse_bayes(~g, on_a_list(people), abc), ~g)
  # The pooled table would put the hard group at about 13,000.
  expect_near(sizes$estimate, c(2e4, 2e4), c(500, 2000))
  expect_true(all(sizes$lower < 2e4 & 2e4 < sizes$upper))
})

test_that("missing covariates are placed as the log-linear model places them", {
  set.seed(1)
  ours <- mse_bayes(count ~ a + c, new_zealand_two, c("A", "C"), mse_prior(dependence = 0))
  theirs <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C"))
  expect_near(size_ends(ours, ~a), size_ends(theirs, ~a), 100)
})

test_that("covariates that each list records stay near the paper's sizes", {
  skip_on_cran()
  set.seed(1)
  fit <- mse_bayes(count ~ a + b + c + d, shared_data("new_zealand.csv"), LETTERS[1:4])
  maori <- vapply(c(~a, ~b, ~c, ~d), function(by) size_ends(fit, by)[[2]], 0)
  # Van der Heijden and others' restricted model. Its four sizes differ by up to 20%.
  restricted <- c(733294, 775694, 645113, 762222)
  expect_near(maori, restricted, 0.04 * restricted)
})

test_that("a list that covers only some people is not taken to have missed the rest", {
  set.seed(1)
  people <- grouped_people(rep(c("young", "old"), 5000), numeric(1e4))
  people$B[people$g == "old"] <- 0
  ruled_out <- ~ B == 1 & g == "old"
  fit <- mse_bayes(~g, on_a_list(people), abc, impossible = ruled_out)
  expect_near(population_size(fit, ~g)$estimate, c(5000, 5000), 400)
  expect_gt(goodness_of_fit(fit)$p_value, 0.05)
  people$B[2] <- 1
  expect_error(mse_bayes(~g, on_a_list(people), abc, impossible = ruled_out), "g = old")
})

test_that("numbers and dates are banded, and `by` cannot look inside a band", {
  set.seed(1)
  age <- runif(3000, 0, 90)
  people <- on_a_list(grouped_people(age, age / 45 - 1))
  expect_message(fit <- mse_bayes(~g, people, abc), "into 12 bands")
  sizes <- population_size(fit, ~g)
  expect_equal(sum(sizes$observed), nrow(people))
  expect_lt(cor(sizes$missed, 1:12, method = "spearman"), -0.9)
  expect_error(population_size(fit, ~ I(g > 18)), "only its groups")

  halves <- population_size(mse_bayes(~ I(g > 18), people, abc), ~ I(g > 18))
  expect_equal(halves$observed, as.vector(table(people$g > 18)))
  people$g <- as.Date("2020-01-01") + round(people$g)
  expect_output(print(suppressMessages(mse_bayes(~g, people, abc))), "banded, smoothed")
})

test_that("hundreds of small areas are all answered and covered", {
  skip_on_cran()
  set.seed(1)
  area <- sample(600, 6000, TRUE, rexp(600))
  people <- grouped_people(factor(area), rnorm(600, 0, 0.4)[area])
  fit <- mse_bayes(~g, on_a_list(people), abc)
  expect_gte(diagnose(fit)$effective, 1000)
  sizes <- population_size(fit, ~g)
  truth <- as.vector(table(people$g)[as.character(sizes$g)])
  expect_identical(min(sizes$observed), 1)
  expect_true(all(sizes$missed > 0))
  expect_gt(mean(sizes$lower <= truth & truth <= sizes$upper), 0.93)
  # Errors that the areas share do not cancel.
  expect_gt(population_size(fit)$se, 2 * sqrt(sum(sizes$se^2)))
})

test_that("random covariates with blanks leave the total where it was", {
  skip_on_cran()
  set.seed(1)
  people <- on_a_list(grouped_people(factor(sample(30, 12000, TRUE)), rep(-2, 12000)))
  people$year <- sample(c(2001:2012, NA, NA), nrow(people), TRUE)
  people$sex <- sample(c("f", "m", "typo", NA), nrow(people), TRUE, c(50, 45, 0.1, 5))
  noisy <- mse_bayes(~ g + year + sex, people, abc)
  expect_identical(diagnose(noisy)$status, "ok")
  expect_equal(sum(population_size(noisy, ~g)$observed), nrow(people))
  plain <- size_ends(mse_bayes(~1, people, abc))[[1]]
  expect_near(size_ends(noisy)[[1]], plain, 0.1 * plain)
})

test_that("a covariate that one list records takes its effect from the other lists", {
  set.seed(1)
  people <- on_a_list(
    grouped_people(rep(c("a", "b"), 1e4), rep(c(0, -1.7), 1e4), c(A = 0, B = 0, C = 0))
  )
  only <- transform(people, g = replace(g, A == 0, NA))
  stray <- only
  stray$g[match(0, only$A)] <- "a"
  ends <- lapply(list(only, stray), function(data) {
    fit <- mse_bayes(~g, data, abc)
    expect_match(diagnose(fit)$cautions, "Only `A` records `g`.*as the other lists do")
    suppressMessages(population_size(fit, ~g))[2, ]
  })
  expect_true(ends[[1]]$lower < 1e4 && 1e4 < ends[[1]]$upper)
  expect_near(ends[[2]]$estimate, ends[[1]]$estimate, 0.05 * ends[[1]]$estimate)
  registers <- mse_bayes(count ~ a + c, new_zealand_two, c("A", "C"))
  expect_match(diagnose(registers)$cautions[1], "`c` is much the same")
})

test_that("lists that each serve one region get a caution, unless `impossible` says so", {
  set.seed(1)
  people <- grouped_people(rep(c("x", "y"), 1000), numeric(2000), c(A = 0, B = 0, C = 0, D = 0))
  people[people$g == "x", c("C", "D")] <- people[people$g == "y", c("A", "B")] <- 0
  people <- on_a_list(people, LETTERS[1:4])
  caution <- function(ruled) local_list_caution(read_bayes_table(~g, people, LETTERS[1:4], ruled))
  expect_match(caution(NULL), "groups of `g` that only two lists reach")
  expect_null(caution(~ ifelse(g == "x", C + D, A + B) > 0))
})

test_that("a problem that is too large is refused at once, with the covariate to group", {
  set.seed(1)
  people <- on_a_list(grouped_people(factor(sample(1500, 8000, TRUE)), numeric(8000)))
  people$h <- factor(sample(1000, nrow(people), TRUE))
  expect_error(mse_bayes(~ g + h, people, abc), "levels of `h`", class = "unlisted_too_large")
  fewer <- transform(people, g = factor(as.integer(g) %% 300), h = factor(as.integer(h) %% 300))
  expect_error(mse_bayes(~ g + h, fewer, abc), "cross too much", class = "unlisted_too_large")
  withr::local_options(unlisted.memory = 2e7)
  expect_error(mse_bayes(~g, people, abc), "levels of `g`", class = "unlisted_too_large")
})

test_that("the median moves between ties only where there are many", {
  expect_equal(unlisted:::tied_median(rep(0:2, c(60, 30, 10))), 0.2 / 0.45)
  expect_identical(unlisted:::tied_median(c(1:100, 50, 50)), 50)
})
