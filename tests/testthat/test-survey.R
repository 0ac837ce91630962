two <- c("census", "survey")
country <- withr::with_seed(1, simulated_census(600, 60))
totals <- country_totals(country)
linked <- withr::with_seed(2, sampled_blocks(country, shares = c(0.08, 0.2)))
design <- block_design(linked)
strata_model <- ~ (census + survey) * hard * sex
post_stratified <- mse_survey(strata_model, design, two, totals)

# The dual-system estimate of each post-stratum by hand, times the census's count in `rows`.
dual_system <- function(weights, data, rows = totals) {
  sums <- function(x, frame) c(xtabs(x ~ hard + sex, frame))
  sums(rows$count, rows) * sums(weights * data$survey, data) /
    sums(weights * data$survey * data$census, data)
}

expect_replicated <- function(sizes, replicates, statistic) {
  by_hand <- survey::withReplicates(replicates, statistic)
  expect_equal(sizes$estimate, unname(coef(by_hand)), tolerance = 1e-8, ignore_attr = TRUE)
  expect_equal(sizes$se, unname(survey::SE(by_hand)), tolerance = 1e-6, ignore_attr = TRUE)
}

test_that("sizes and errors are those of the dual-system estimate under the jackknife", {
  jackknife <- survey::as.svrepdesign(design)
  size <- population_size(post_stratified)
  expect_replicated(size, jackknife, function(w, data) sum(dual_system(w, data)))
  expect_replicated(population_size(post_stratified, ~ sex + hard), jackknife, dual_system)
  expect_identical(size$observed, sum(totals$count))
  expect_equal(size$undercount, 1 - sum(totals$count) / size$estimate)
  expect_equal(size$undercount_upper, 1 - sum(totals$count) / size$upper)
  expect_near((size$upper - size$lower) / size$se, 2 * qt(0.975, survey::degf(design)), 0.02)

  without <- mse_survey(~ census + survey, design, two)
  expect_replicated(population_size(without), jackknife, function(w, data) {
    sum(w * data$census) * sum(w * data$survey) / sum(w * data$census * data$survey)
  })
})

test_that("every kind of replicate weights gives the survey package's own error", {
  set.seed(3)
  boot <- survey::as.svrepdesign(design, "bootstrap", replicates = 30, mse = TRUE)
  given <- function(combined) {
    survey::svrepdesign(
      data = linked, weights = weights(design), type = "other", scale = 0.04, rscales = 1,
      repweights = as.data.frame(weights(boot, if (combined) "analysis" else "replication")),
      combined.weights = combined
    )
  }
  margin <- data.frame(sex = c("female", "male"), Freq = c(17000, 18000))
  calibrated <- survey::postStratify(boot, ~sex, margin)
  for (replicates in list(boot, given(TRUE), given(FALSE), calibrated)) {
    size <- population_size(mse_survey(strata_model, replicates, two, totals))
    expect_replicated(size, replicates, function(w, data) sum(dual_system(w, data)))
  }
})

test_that("past 1,000 clusters the bootstrap gives about the jackknife's error", {
  set.seed(4)
  people <- linked[sample(nrow(linked), 1001), ]
  se <- function(rows) {
    design <- survey::svydesign(~1, weights = rep(36, length(rows)), data = people[rows, ])
    fit <- mse_survey(~ census + survey, design, two, totals)
    c(population_size(fit)$se, length(fit$status) - 1)
  }
  expect_identical(se(1:1001)[2], 250)
  expect_equal(se(1:1001)[1], se(1:1000)[1], tolerance = 0.15)
})

test_that("the bootstrap has the right error where strata differ in size and in the share taken", {
  set.seed(7)
  people <- linked[sample(nrow(linked), 1201), ]
  # One large stratum has nearly all the error. The rest are pairs, and one certain person.
  people$stratum <- c(rep(0, 1000), rep(1:100, 2), 101)
  people$share <- c(rep(0.2, 1000), rep(0.8, 200), 1)
  design <- survey::svydesign(~1, strata = ~stratum, fpc = ~share, data = people)
  size <- population_size(mse_survey(~ census + survey, design, two), ~census)[2, ]
  expect_equal(size$se, survey::SE(survey::svytotal(~census, design))[[1]], tolerance = 0.15)
})

test_that("intervals hold the chance in the number missed, which no replicate shows", {
  three <- c("census", "register", "survey")
  records <- withr::with_seed(8, sampled_blocks(country, three, c(0.1, 0.1)))
  records$share <- 1 - 1e-9
  whole <- survey::svydesign(~block, fpc = ~share, data = records)
  # With all of the country sampled, the error is that of a fit to full lists.
  model <- ~ census * register + survey
  fit <- mse_survey(model, whole, three, country_totals(records))
  full <- population_size(mse_loglinear(model, records, three))
  expect_equal(population_size(fit)$se, full$se, tolerance = 1e-4)
  size <- population_size(mse_survey(model, whole, three, country_totals(records, three[1:2])))
  expect_equal(size$se^2, size$missed / (1 - size$undercount), tolerance = 1e-4)

  areas <- quiet_sizes(post_stratified, ~area)
  expect_equal(areas$undercount_lower, 1 - areas$observed / areas$lower)
  known <- update(post_stratified, benchmarks = data.frame(total = 36000))
  expect_near(unlist(population_size(known)[c("lower", "upper")]), c(36000, 36000), 1e-3)
  areas <- quiet_sizes(known, ~area)
  expect_true(all(areas$upper - areas$lower > 3.5 * sqrt(areas$missed)))
})

test_that("an area without a sampled block gets the coverage of similar people, with a message", {
  unsampled <- block_design(linked[linked$area != 3, ])
  fit <- mse_survey(strata_model, unsampled, two, totals)
  expect_message(sizes <- population_size(fit, ~area), "rest on", class = "unlisted_synthetic")
  # With coverage p and count n, an area misses n (1 - p) / p, with that over p as its variance.
  sampled <- transform(sizes[3, ], se = sqrt(se^2 - missed / (1 - undercount)))
  expect_replicated(sampled, survey::as.svrepdesign(unsampled), function(w, data) {
    sum(dual_system(w, data, totals[totals$area == 3, ]))
  })
  expect_equal(sum(sizes$estimate), population_size(fit)$estimate)
  expect_silent(population_size(fit, ~sex))
})

test_that("three lists, two of them in the totals, agree with a weighted glm", {
  set.seed(5)
  three <- c("census", "register", "survey")
  records <- sampled_blocks(country, three, c(0.08, 0.2))
  counts <- country_totals(country, three[1:2])
  model <- ~ (census + register + survey) * sex + census * hard + census:register
  fit <- mse_survey(model, block_design(records), three, counts)
  w <- weights(block_design(records))
  cells <- as.data.frame(xtabs(w ~ ., records[c(three, "sex", "hard")]))
  on <- sapply(cells[three], `==`, "1")
  peer <- glm(update(model, Freq ~ .), quasipoisson, cells[rowSums(on) > 0, ], epsilon = 1e-12)
  means <- predict(peer, cells, type = "response")
  coverage <- xtabs(means * (on[, 1] | on[, 2]) ~ sex + hard, cells) /
    xtabs(means ~ sex + hard, cells)
  expected <- rowSums(xtabs(count ~ sex + hard, counts) / coverage)
  expect_near(population_size(fit, ~sex)$estimate, expected, 1e-3)
})

test_that("missing covariates, latent classes and bands carry over to the totals", {
  set.seed(6)
  blanks <- transform(linked, sex = replace(sex, runif(length(sex)) < 0.1, NA))
  unknown <- rbind(
    transform(totals, count = 0.9 * count), transform(totals, count = 0.1 * count, sex = NA)
  )
  fit <- mse_survey(strata_model, block_design(blanks), two, unknown)
  expect_message(sizes <- population_size(fit, ~sex), big_number(0.1 * sum(totals$count)))
  expect_equal(sizes$estimate, population_size(post_stratified, ~sex)$estimate, tolerance = 0.01)
  expect_equal(sum(sizes$observed), sum(totals$count))
  expect_true(all(sizes$undercount_lower < sizes$undercount))

  banded <- mse_survey(~ (census + survey) * I(hard > 0.5) * sex, design, two, totals)
  expect_equal(population_size(banded), population_size(post_stratified))
  expect_message(
    pooled <- mse_survey(strata_model, design, two, totals[c("census", "hard", "count")]), "sex"
  )
  expect_equal(sum(quiet_sizes(pooled, ~sex)$estimate), population_size(pooled)$estimate)

  lists <- paste0("L", 1:5)
  people <- data.frame(block = rep(1:40, 200), class = rbinom(8000, 1, 0.4))
  people[lists] <- rbinom(5 * 8000, 1, ifelse(people$class == 1, 0.25, 0.8))
  seen <- people[rowSums(people[lists]) > 0, ]
  classes <- mse_survey(
    ~ X * (L1 + L2 + L3 + L4 + L5),
    survey::svydesign(~block, weights = rep(10, nrow(seen)), data = seen),
    lists, data.frame(L1 = 1, count = 10 * sum(people$L1)),
    latent = c(X = 2)
  )
  sizes <- population_size(classes, ~X)
  expect_near(sizes$estimate, 10 * c(table(people$class)), 3 * sizes$se)
})

test_that("benchmarks are met in the estimate and in every replicate", {
  before <- population_size(post_stratified, ~sex)
  marks <- data.frame(sex = "male", ratio = 1.05, to = "female")
  after <- population_size(update(post_stratified, benchmarks = marks), ~sex)
  expect_equal(after$estimate, before$estimate[1] * c(1, 1.05))
  expect_equal(after$se, before$se[1] * c(1, 1.05))

  marks <- data.frame(sex = c("male", NA), ratio = c(1.05, NA), to = "female", total = c(NA, 37000))
  for (counts in list(totals, NULL)) {
    fit <- mse_survey(strata_model, design, two, counts, benchmarks = marks)
    expect_equal(population_size(fit, ~sex)$estimate, marks$total[2] * c(1, 1.05) / 2.05)
    expect_near(population_size(fit)$se, 0, 1e-3)
  }
  # Without totals the observed are an estimate too, and may by chance exceed a true total.
  free <- mse_survey(strata_model, design, two)
  lowered <- update(free, benchmarks = data.frame(total = 0.9 * population_size(free)$observed))
  expect_near(population_size(lowered)$se, 0, 1e-3)
  expect_equal(completeness(lowered)$estimate, completeness(free)$estimate)
  refused <- function(text, ...) {
    expect_error(
      mse_survey(strata_model, design, two, totals, benchmarks = data.frame(...)), text,
      class = "unlisted_bad_argument"
    )
  }
  refused("cannot be met", total = 100)
  refused("holds nobody", sex = "men", total = 2e4)
  refused("another value", sex = "male", ratio = 1, to = "women")
  refused("either", sex = "male", ratio = 1)
  refused("tenure", tenure = "owner", total = 2e4)
})

test_that("a faulty design gets a clear error", {
  fit <- function(design) mse_survey(~ census + survey, design, two, totals)
  expect_error(fit(linked), "svydesign", class = "unlisted_bad_argument")
  lone <- transform(linked, stratum = ifelse(block == block[1], "lone", "rest"), w = 10)
  stratified <- function(x) survey::svydesign(~block, strata = ~stratum, weights = ~w, data = x)
  expect_error(fit(stratified(lone)), "lone.*one\\s+cluster", class = "unlisted_bad_data")
  withr::with_options(list(survey.lonely.psu = "remove"), expect_silent(fit(stratified(lone))))
  for (weight in c(0, -2)) {
    lone$w[7] <- weight
    expect_error(fit(stratified(lone)), "row 7", class = "unlisted_bad_data")
  }
  margin <- data.frame(sex = c("female", "male"), Freq = c(17000, 18000))
  calibrated <- survey::postStratify(design, ~sex, margin)
  expect_error(fit(calibrated), "calibrated", class = "unlisted_error")
  expect_warning(fit(subset(design, area != 1)), "subset", class = "unlisted_dropped_rows")
  expect_error(update(post_stratified, erroneous = "census"), class = "unlisted_error")
})

test_that("a group in the totals that the sample lacks is named", {
  fit <- function(model, data = linked, counts = totals) {
    mse_survey(model, block_design(data), two, counts)
  }
  expect_error(
    fit(~ (census + survey) * area, linked[linked$area != 3, ]), "`area` = 3",
    class = "unlisted_bad_data"
  )
  gap <- linked[!(linked$hard == 1 & linked$sex == "male"), ]
  for (model in c(strata_model, ~ census * hard * sex + survey)) {
    expect_error(fit(model, gap), "hard = 1\\s+and\\s+sex = male", class = "unlisted_not_estimable")
  }
  expect_warning(shared <- fit(~ census * (hard + sex) + hard:sex + survey, gap), "boundary")
  expect_near(population_size(shared)$estimate, nrow(country), 3 * population_size(shared)$se)
  expect_error(fit(strata_model, counts = totals[-1]), "census", class = "unlisted_bad_argument")
  hidden <- transform(totals, count = replace(count, 2, "<5"))
  expect_error(fit(strata_model, counts = hidden), class = "unlisted_bounded")

  # One block holds all of that group, so its replicate has no size.
  single <- rbind(gap, subset(linked, hard == 1 & sex == "male" & block == block[hard == 1][1]))
  single$census[nrow(single) - 0:1] <- 0:1
  single$survey[nrow(single) - 0:1] <- 1:0
  expect_warning(fit(strata_model, single), "1 of the", class = "unlisted_bad_replicates")
})

test_that("the result answers what other results do", {
  fit <- unserialize(serialize(post_stratified, NULL))
  expect_output(print(fit), "Undercount")
  expect_output(print(summary(fit)), "By sex")
  expect_match(diagnose(fit)$notes, "`area`", all = FALSE)
  expect_identical(nobs(fit), as.numeric(nrow(linked)))
  threaded <- update(fit, control = mse_control(threads = 2))
  expect_identical(population_size(threaded), population_size(fit))
  odds <- survey::withReplicates(survey::as.svrepdesign(design), function(w, data) {
    log(sum(w * data$census * data$survey) / sum(w * (1 - data$census)))
  })
  row <- tidy(update(fit, ~ census + survey), conf.int = TRUE)[2, ]
  expect_near(c(row$estimate, row$std.error), c(coef(odds), survey::SE(odds)), 1e-7)
  expect_identical(glance(fit)$estimate, population_size(fit)$estimate)
  moved <- sensitivity(fit, values = c(1, 2))$estimate
  expect_equal(moved[1], population_size(fit)$estimate)
  expect_gt(moved[2], moved[1])
  expect_s3_class(ggplot2::autoplot(fit, by = ~sex), "ggplot")
  expect_error(AIC(fit), class = "unlisted_no_method")
  expect_error(bootstrap(fit), class = "unlisted_error")
})

test_that("the numbers that people publish have the jackknife's errors", {
  jackknife <- survey::as.svrepdesign(design)
  by_sex <- function(w, data) colSums(matrix(dual_system(w, data), 2))
  width <- function(statistic) {
    se <- c(survey::SE(survey::withReplicates(jackknife, statistic)))
    2 * qt(0.975, survey::degf(design)) * se
  }
  gap <- compare_sizes(post_stratified, ~sex, type = "difference")[2, ]
  expect_equal(gap$estimate, diff(by_sex(weights(design), linked)))
  expect_equal(gap$upper - gap$lower, width(function(...) diff(by_sex(...))), tolerance = 0.07)

  sizes <- population_size(post_stratified, ~sex)
  draws <- suppressMessages(size_draws(post_stratified, ~sex))
  expect_equal(apply(draws, 2, sd), sizes$se, tolerance = 0.06, ignore_attr = TRUE)
  shares <- split(completeness(post_stratified, ~sex), ~list)
  expect_equal(shares$census$estimate, 1 - sizes$undercount)
  expect_near(shares$census$lower, 1 - sizes$undercount_upper, 1e-4)
  expect_near(shares$survey$estimate, rep(mean(country$survey), 2), 0.04)
  expect_true(all(shares$any$estimate > shares$census$estimate))
  without <- completeness(mse_survey(~ census + survey, design, two))
  matched <- with(linked, c(weights(design) %*% cbind(census * survey, survey)))
  expect_equal(without$estimate[1], matched[1] / matched[2])

  expect_message(table <- size_table(post_stratified, ~ area + sex), "rest on")
  expect_identical(sum(table$estimate[1:20]), table$estimate[nrow(table)])
  rate <- population_size(post_stratified, population = 1e6, per = 1)
  expect_equal(rate$rate, rate$estimate / 1e6)
  expect_output(print(summary(post_stratified)), "Lumley")
})
