# People on lists L1, L2, ..., each of which copies the one before it with chance `copy`.
many_lists <- function(size, lists, chance = 0.05, copy = 0) {
  on <- matrix(rbinom(size * lists, 1, chance), size, dimnames = list(NULL, paste0("L", 1:lists)))
  for (j in 2:lists) on[, j] <- ifelse(runif(size) < rep_len(copy, lists)[j], on[, j - 1], on[, j])
  data <- data.frame(on, g = sample(c("u", "v", "w"), size, TRUE))
  data[rowSums(on) > 0, ]
}

test_that("a fit without the table equals the fit with it", {
  set.seed(1321)
  lists <- paste0("L", 1:13)
  data <- transform(many_lists(1500, 13, 0.1, 0.2), o = ordered(g))
  data$L13[data$L12 == 1] <- 0
  ring <- paste0(lists[1:6], ":", lists[c(2:6, 1)])
  knots <- c(ring, "L1:L4", "L7 * L8 * L9", "g * L1 * L2", "L12:L13")
  chain <- c(paste0(lists[1:11], ":", lists[2:12]), "L1:L3", "o * L3")
  for (terms in list(knots, chain)) {
    fit <- function(terms) {
      without_boundary_warning(mse_loglinear(reformulate(c(lists, terms)), data, lists))
    }
    factored <- fit(terms)
    whole <- fit(c(terms, "offset(0 * L1)"))
    expect_true(factored$problem$factored)
    expect_null(whole$problem$factored)
    by <- reformulate(intersect(c("g", "o"), all.vars(formula(whole))))
    answers <- function(x) {
      list(
        coef(x), logLik(x), deviance(x), df.residual(x), fitted(x), diagnose(x)$status,
        population_size(x, by), population_size(x, ~L1), population_size(x, NULL, "profile"),
        sensitivity(x, values = 2)$se, population_size(with_seed(1, bootstrap(x, 5)), by)
      )
    }
    expect_equal(answers(factored), answers(whole), tolerance = 1e-5)
  }
})

test_that("a search without the table equals the search with it", {
  set.seed(1322)
  data <- many_lists(90, 13, 0.08, c(0, 0.5, 0))[1:13]
  search <- function(formula) {
    found <- without_boundary_warning(mse_search(formula, data, names(data), method = "stepwise"))
    models <- as.data.frame(found)
    models$model <- sub(" + offset(0 * L1)", "", models$model, fixed = TRUE)
    list(models[order(models$model), -1], population_size(found, average = TRUE))
  }
  expect_equal(search(~ .^2), search(~ .^2 + offset(0 * L1)), tolerance = 1e-5, ignore_attr = TRUE)
})

test_that("52 lists are fitted, even joined in one chain", {
  set.seed(1323)
  data <- many_lists(3000, 52, 0.03, 0.3)
  lists <- paste0("L", 1:52)
  few <- reformulate(c(lists, "L1:L2", "L51:L52"))
  expect_equal(
    population_size(mse_loglinear(few, data, lists))$estimate,
    population_size(mse_logit(few, data, lists))$estimate
  )
  chain <- mse_loglinear(reformulate(paste0(lists[-52], "*", lists[-1])), data, lists)
  size <- population_size(chain)
  expect_lt(abs(size$estimate - 3000), 3 * size$se)
  expect_equal(predict(chain, data[1, lists] * 0), size$missed)
  expect_output(print(summary(chain)), "L51:L52")
  expect_error(completed_table(chain), class = "unlisted_too_large")
  expect_error(bootstrap(chain, 5, "parametric"), class = "unlisted_too_large")
  expect_error(mse_loglinear(~ .^2, data[lists], lists), "too many", class = "unlisted_too_large")
})

test_that("30 lists are searched, with a covariate", {
  set.seed(1324)
  data <- many_lists(2000, 30, 0.04, c(0, 0.5, numeric(28)))
  lists <- paste0("L", 1:30)
  search <- without_boundary_warning(mse_search(~ .^2, data, lists, method = "stepwise"))
  expect_match(as.data.frame(search)$model[1], "L1*L2", fixed = TRUE)
  expect_equal(BIC(best_model(search)), as.data.frame(search)$BIC[1])
  sizes <- population_size(search, ~g)
  expect_equal(sizes$observed, as.vector(table(data$g)))
  expect_lt(abs(sum(sizes$estimate) - 2000), 3 * population_size(search)$se)
  few <- mse_search(~ . + (L1 + L2 + g)^2, data, lists, method = "exact")
  errors <- population_size(bootstrap(few, 50), ~g)$se / population_size(few, ~g)$se
  expect_near(errors, rep(1, 3), 0.4)
})

test_that("many lists get the verdicts that few do", {
  lists <- paste0("L", 1:30)
  apart <- setNames(as.data.frame(diag(30)), lists)
  expect_warning(fit <- mse_loglinear(~., apart, lists), class = "unlisted_not_estimable")
  expect_identical(diagnose(fit)$status, "infinite")
  expect_warning(
    expect_warning(fit <- mse_loglinear(~., transform(apart, L1 = 1), lists), "List `L1`"),
    class = "unlisted_boundary"
  )
  expect_identical(population_size(fit)$missed, 0)
})
