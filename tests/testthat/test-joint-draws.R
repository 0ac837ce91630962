draws_of <- function(...) suppressMessages(size_draws(...), classes = "unlisted_not_posterior")
pair <- c("A", "B")

test_that("every result's draws have the interval of its population_size()", {
  for (result in every_result()) {
    by <- if (is_closed(result)) ~stratum
    sizes <- population_size(result, by)
    ends <- apply(draws_of(result, by), 2, quantile, c(0.025, 0.975), names = FALSE)
    expect_equal(unname(ends), rbind(sizes$lower, sizes$upper), tolerance = 0.002)
  }
})

test_that("draws that are not a posterior's say so, and leave the random numbers alone", {
  fit <- every_result()$loglinear
  withr::local_seed(1)
  before <- .Random.seed
  expect_message(draws <- size_draws(fit), "sampling distribution", class = "unlisted_message")
  expect_identical(.Random.seed, before)
  expect_identical(draws_of(fit), draws)
  expect_silent(size_draws(every_result()$bayes))
  other <- mse_loglinear(count ~ ., transform(st_louis, count = count + 1), louis_lists)
  expect_lt(abs(cor(draws, draws_of(other))), 0.06)
})

test_that("groups' draws have the correlation of an independent simulation from glm()", {
  model <- count ~ census * survey + survey * admin + stratum
  seen <- subset(st_louis, census + survey + admin > 0)
  peer <- glm(model, poisson, seen)
  strata <- sort(unique(seen$stratum))
  x <- model.matrix(model[-2], data.frame(census = 0, survey = 0, admin = 0, stratum = strata))
  theirs <- withr::with_seed(1, {
    beta <- coef(peer) + t(chol(vcov(peer))) %*% matrix(rnorm(2e4 * ncol(x)), ncol(x))
    t(matrix(rpois(4 * 2e4, exp(x %*% beta)), 4) + c(tapply(seen$count, seen$stratum, sum)))
  })
  fit <- mse_loglinear(model, seen, louis_lists)
  expect_near(c(cor(draws_of(fit, ~stratum))), c(cor(theirs)), 0.04)
  ratio <- unlist(compare_sizes(fit, ~stratum)[2, c("lower", "upper")], use.names = FALSE)
  expect_near(ratio, quantile(theirs[, 2] / theirs[, 1], c(0.025, 0.975), names = FALSE), 0.01)
})

test_that("both routes to the errors, for few groups and for many, give the delta method's", {
  fit <- mse_logit(count ~ census * survey + admin, st_louis, louis_lists)
  fewer <- mse_logit(count ~ I(census + survey + admin), st_louis, louis_lists)
  expect_true(length(fewer$theta) < 4 && length(fit$theta) >= 4)
  for (own in list(fit, fewer)) {
    expect_equal(sd(rowSums(draws_of(own, ~stratum))), population_size(own)$se, tolerance = 0.05)
  }
})

test_that("people who are shared out make groups move against each other", {
  fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C"))
  draws <- draws_of(fit, ~ a + c)
  expect_equal(sd(rowSums(draws)), population_size(fit)$se, tolerance = 0.05)
  expect_equal(sd(rowSums(draws[, 3:4])), quiet_sizes(fit, ~a)$se[2], tolerance = 0.05)
})

test_that("a search averages its models' draws", {
  search <- mse_search(count ~ (census + survey + admin + stratum)^2, st_louis, louis_lists)
  averaged <- population_size(search, ~stratum, average = TRUE)
  draws <- draws_of(search, ~stratum, average = TRUE)
  expect_equal(unname(apply(draws, 2, quantile, 0.975)), averaged$upper, tolerance = 0.03)
  expect_identical(draws_of(search), draws_of(best_model(search)))
})

test_that("a size without a finite interval has no draws, with a warning", {
  strata <- suppressWarnings(chapman(c(10, 100), c(20, 200), c(0, 50)))
  expect_warning(draws <- draws_of(strata), "no finite interval", class = "unlisted_boundary")
  expect_true(all(is.na(draws)))
  classic <- mse_classic(count ~ 1, diabetes, c("clinic", "hospital", "drugs", "strips"))
  expect_error(suppressWarnings(size_draws(classic)), "model", class = "unlisted_bad_argument")
  expect_identical(colnames(draws_of(classic, model = "Mt")), "total")
})

test_that("every as_draws() keeps `by`, the chains and their order", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  people <- data.frame(band = cut(runif(900, 20, 80), c(20, 40, 60, 80)), year = 2001:2002)
  people[pair] <- list(rbinom(900, 1, 0.4), rbinom(900, 1, 0.4))
  fit <- mse_bayes(~ band + year, subset(people, A + B > 0), pair)
  fit$sampler$chains <- 2L
  draws <- size_draws(fit, ~band)
  for (kind in paste0("as_draws", c("", "_df", "_matrix", "_array", "_list", "_rvars"))) {
    found <- getExportedValue("posterior", kind)(fit, by = ~band)
    expect_equal(posterior::nchains(found), 2)
    expect_identical(dim(posterior::as_draws_rvars(found)$size), 3L)
    second <- unclass(posterior::as_draws_array(found))[, 2, 3]
    expect_equal(unname(second), tail(draws[, 3], nrow(draws) / 2))
  }
  expect_named(posterior::as_draws_rvars(fit, by = ~year)$size, c("2001", "2002"))
  fit$sampler$chains <- NULL
  expect_equal(posterior::nchains(posterior::as_draws(fit)), 1)
  expect_error(posterior::as_draws_df(chapman(50, 40, 20)), class = "unlisted_no_method")
})

test_that("draws take no level, which would change their spread", {
  two <- function(rows) chapman(count ~ 1, subset(rows, census + survey > 0), c("census", "survey"))
  strata <- mse_strata(st_louis, ~stratum, two)
  for (x in list(two(st_louis), strata, mse_pool(list(strata, strata)))) {
    expect_error(size_draws(x, level = 0.5), "level", class = "unlisted_bad_argument")
    expect_error(size_draws(x, lev = 0.5), "lev", class = "unlisted_bad_argument")
    expect_error(size_draws(x, NULL, "wald", 0.5), class = "unlisted_bad_argument")
  }
})
