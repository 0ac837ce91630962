# Where features meet: strata and pools of surveys, of bounded counts and of fits with `known`.

three <- c("A", "B", "C")

two_towns <- function() {
  counts <- expand.grid(A = 0:1, B = 0:1, C = 0:1, town = c("east", "west"))
  counts$count <- c(0, 300, 210, 290, 160, 190, 150, 205, 0, 31, 18, 25, 14, 22, 6, 17)
  counts[counts$count > 0, ]
}

few_blocks <- function(with_totals = TRUE) {
  withr::local_seed(1)
  people <- simulated_census(blocks = 200)
  linked <- sampled_blocks(people, shares = c(0.025, 0.1))
  totals <- if (with_totals) country_totals(people)
  mse_survey(~ census + survey, block_design(linked), c("census", "survey"), totals)
}

as_stratum <- function(fit) mse_strata(data.frame(only = 1), ~only, function(rows) fit)

test_that("a survey keeps its interval in a pool of copies, and as the only stratum", {
  for (with_totals in c(TRUE, FALSE)) {
    fit <- few_blocks(with_totals)
    expect_lt(fit$variance$df, 8)
    own <- population_size(fit, level = 0.9)[size_columns]
    pool <- mse_pool(list(fit, fit))
    expect_equal(population_size(pool, level = 0.9)[size_columns], own)
    expect_equal(population_size(as_stratum(fit), level = 0.9)[size_columns], own)
    expect_equal(confint(pool), confint(fit))
  }
  expect_match(summary(pool)$methods$text, "refitting to .* the t distribution")
})

test_that("strata of surveys have Satterthwaite's degrees of freedom", {
  fit <- few_blocks()
  expect_message(
    both <- mse_strata(data.frame(half = 1:2), ~half, function(rows) fit), "share sampled clusters"
  )
  own <- population_size(fit)
  spread <- sqrt(log(1 + 2 * own$se^2 / (2 * own$missed)^2))
  expect_equal(
    population_size(both)$upper,
    2 * own$observed + 2 * own$missed * exp(qt(0.975, 2 * fit$variance$df) * spread)
  )
})

test_that("strata refuse what their sizes alone cannot answer", {
  survey <- few_blocks()
  expect_error(completeness(as_stratum(survey)), class = "unlisted_no_method")
  set.seed(1)
  counts <- two_towns()
  fits <- list(
    survey, population_size(survey),
    mse_bayes(count ~ 1, counts, three, known = data.frame(at_most = 2000)),
    mse_loglinear(count ~ A + B + C, counts, three, erroneous = "C")
  )
  for (fit in fits) expect_error(sensitivity(as_stratum(fit)), class = "unlisted_no_method")
  # The way out that the error gives
  row <- sensitivity(survey, values = 2)
  expect_equal(population_size(as_stratum(row))$estimate, row$estimate)
})

test_that("a stratum of a suppressed table is fitted when it shows every count", {
  counts <- two_towns()
  shown <- transform(counts, count = ifelse(count < 11, "<11", count))
  fit <- function(rows, ...) mse_loglinear(count ~ A + B + C, rows, three, ...)
  east <- population_size(fit(counts[counts$town == "east", ]))
  for (count in list(NULL, "count")) {
    sizes <- population_size(mse_strata(shown, ~town, fit, count = count), ~town)
    expect_equal(sizes$status, c("ok", "ok"))
    expect_equal(sizes[1, size_columns], east[size_columns])
    # A stratum that fails counts the people that it surely holds, and not its rows.
    failing <- suppressWarnings(mse_strata(shown, ~town, count = count, function(rows) {
      if (rows$town[1] == "west") stop("no") else fit(rows)
    }))
    expect_equal(as.data.frame(failing)$observed[2], 31 + 18 + 25 + 14 + 22 + 17)
  }
  shown$count[1] <- "1,300"
  expect_error(fit(shown[shown$town == "east", ]), class = "unlisted_bad_data")
})

test_that("size_table() does not scale a group past what is known of it", {
  set.seed(1)
  sizes <- mse_strata(data.frame(town = 1:7), ~town, function(rows) {
    if (rows$town == 1) runif(4000, 1190, 1200) else rlnorm(4000, 6, 0.8)
  })
  table <- size_table(sizes, ~town)
  expect_gt(table$estimate[8] - sum(population_size(sizes, ~town)$estimate), 300)
  expect_gte(table$estimate[1], 1190)
  expect_lte(table$estimate[1], 1200)
  expect_equal(sum(table$estimate[1:7]), table$estimate[8])
})

test_that("the methods paragraph states bounded counts, and what is known at its own level", {
  set.seed(1)
  shown <- transform(two_towns(), count = ifelse(count < 11, "1-10", count))
  fits <- list(
    mse_bayes(count ~ town, shown, three, erroneous = "C"),
    mse_loglinear(count ~ A + B + C + town, shown, three, erroneous = "C")
  )
  for (fit in fits) {
    pooled <- summary(mse_pool(list(fit, fit)))$methods$text
    for (text in c(summary(fit)$methods$text, pooled)) {
      expect_match(text, "an estimated .* on C alone .* Suppressed counts .* every other record")
    }
    expect_no_match(pooled, "linked without error")
  }
  fit <- mse_bayes(count ~ 1, two_towns(), three, known = data.frame(at_most = 2000))
  alone <- population_size(without_known(fit), level = 0.5)
  expect_match(
    summary(fit, level = 0.5)$methods$text,
    paste(big_number(alone$lower), "to", big_number(alone$upper))
  )
})

test_that("a bootstrap's completeness in a partly missing group is that of this population", {
  set.seed(1)
  counts <- two_towns()
  counts <- rbind(counts, transform(counts[1:7, ], town = NA, count = 2))
  fit <- mse_loglinear(count ~ (A + B + C) * town, counts, three)
  shares <- function(x) suppressMessages(completeness(x, ~town))
  expect_equal(shares(bootstrap(fit, 50)), shares(fit))
})

test_that("anova() warns of fits that are not nested, and only of those", {
  counts <- two_towns()
  counts$count[counts$A + counts$C == 2] <- 2 * counts$count[counts$A + counts$C == 2]
  for (model in list(mse_loglinear, mse_logit)) {
    fit <- function(terms) model(update(count ~ A + B + C + town, terms), counts, three)
    large <- fit(~ . + A:C + B:C)
    expect_warning(anova(fit(~ . + A:B), large), "1 has `A:B`", class = "unlisted_not_nested")
    expect_warning(anova(large, fit(~ . + A:B)), "2 has `A:B`", class = "unlisted_not_nested")
    expect_no_warning(anova(fit(~.), fit(~ . + C:A), large))
    expect_no_warning(anova(fit(~ . + I(A * C + B * C)), large))
    expect_no_warning(anova(fit(~ . + A:C), fit(~ . + I(A * C) + I(B * C))))
  }
})

test_that("a covariate may have the name of a column of the results", {
  set.seed(1)
  for (name in c("status", "estimate", "erroneous")) {
    counts <- setNames(two_towns(), c(three, name, "count"))
    by <- reformulate(name)
    residents <- setNames(data.frame(c("west", "east"), c(1e4, 3e4)), c(name, "population"))
    fit <- mse_loglinear(reformulate(c(three, name), "count"), counts, three, erroneous = "C")
    results <- list(
      fit, mse_pool(list(fit, fit)),
      mse_strata(counts, by, function(rows) mse_loglinear(count ~ A + B + C, rows, three)),
      if (name == "erroneous") mse_bayes(count ~ erroneous, counts, three, erroneous = "C")
    )
    for (result in Filter(length, results)) {
      table <- size_table(result, by, population = residents, per = 1)
      expect_equal(as.character(table[[1]]), c("east", "west", "Total"))
      expect_equal(table$rate, table$estimate / c(3e4, 1e4, 4e4))
    }
  }
})
