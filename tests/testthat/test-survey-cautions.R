two <- c("census", "survey")
country <- withr::with_seed(1, simulated_census(300, 30))
totals <- country_totals(country)
linked <- withr::with_seed(2, sampled_blocks(country, shares = c(0.1, 0.3)))
design <- block_design(linked)
fit <- function(design, ...) mse_survey(~ (census + survey) * sex, design, two, ...)
expect_suspect <- function(call, text) {
  expect_warning(found <- call, text, class = "unlisted_suspect_design")
  expect_match(diagnose(found)$cautions, text)
}

test_that("totals that are not of the sampled country do not pass in silence", {
  expect_identical(diagnose(fit(design, totals))$cautions, character())
  expect_suspect(fit(design, rbind(totals, totals)), format(2 * sum(totals$count), big.mark = ","))
  expect_suspect(fit(design, transform(totals, count = count / 1000)), "holds 8 people")
  expect_suspect(fit(design, subset(totals, sex == "female")), "nobody with sex = male")
  summed <- rbind(totals, transform(totals[1, ], area = "Total"))
  expect_error(fit(design, summed), "twice", class = "unlisted_bad_data")
  expect_no_warning(fit(design, transform(totals, area = "Total")))
})

test_that("normalised weights need totals", {
  linked$weight <- weights(design) / mean(weights(design))
  normalised <- survey::svydesign(~block, strata = ~hard, weights = ~weight, data = linked)
  expect_suspect(fit(normalised), "average 1")
  expect_equal(
    population_size(fit(normalised, totals))$estimate, population_size(fit(design, totals))$estimate
  )
  expect_suspect(fit(normalised, transform(totals, count = count / 1000)), "holds 8 people")
})

test_that("a ratio given per 100 is noticed", {
  ratio <- function(x) {
    fit(design, totals, benchmarks = data.frame(sex = "male", ratio = x, to = "female"))
  }
  expect_suspect(ratio(102), "Row 1 of `benchmarks`")
  expect_no_warning(ratio(1.02))
})

test_that("a second stage is reported where the replicates would miss its error", {
  linked$id <- seq_len(nrow(linked))
  stages <- function(share, times = 1) {
    linked$people <- ave(linked$id, linked$block, FUN = length) / share
    linked$blocks <- linked$blocks * times
    survey::svydesign(~ block + id, strata = ~hard, fpc = ~ blocks + people, data = linked)
  }
  expect_suspect(fit(stages(0.5)), "mrbbootstrap")
  expect_no_warning(fit(stages(0.5, times = 10)))
  expect_equal(population_size(fit(stages(1))), population_size(fit(design)))
})
