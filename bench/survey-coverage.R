# Bias and coverage of mse_survey() in simulated countries of 100,000 people, of whom about 6,000
# are surveyed. Each data set is a new country and a new sample. One without an interval is a miss.

source("bench/common.R")
source("tests/testthat/helper-survey.R")

data_sets <- as.integer(Sys.getenv("UNLISTED_DATA_SETS", 500))

# A row for the total, then one for each age and sex.
survey_sizes <- function(model, linked, lists, totals) {
  fit <- suppressWarnings(mse_survey(model, block_design(linked), lists, totals))
  ends <- c("estimate", "lower", "upper")
  rbind(population_size(fit)[ends], population_size(fit, ~ age + sex)[ends])
}

one_country <- function() {
  people <- simulated_census()
  truth <- c(nrow(people), table(people$sex, people$age))
  two <- c("census", "survey")
  three <- c("census", "register", "survey")
  linked <- sampled_blocks(people, three)
  pairs <- linked[linked$census + linked$survey > 0, ]
  counts <- country_totals(people, three[1:2])
  census <- counts[counts$census == 1, names(counts) != "register"]
  model <- ~ (census + survey) * (hard + age * sex)
  pairs$count <- stats::weights(block_design(pairs))
  naive <- suppressWarnings(mse_loglinear(update(model, count ~ . + hard * age * sex), pairs, two))
  found <- list(
    "Two lists" = survey_sizes(model, pairs, two, census),
    "Three lists" = survey_sizes(
      ~ (census + register + survey) * (hard + age * sex), linked, three, counts
    ),
    "Two lists, without totals" = survey_sizes(model, pairs, two, NULL),
    "Weights as counts in mse_loglinear()" = rbind(
      population_size(naive), population_size(naive, ~ age + sex)[-(1:2)]
    )
  )
  lapply(found, function(sizes) as.matrix(sizes[c("estimate", "lower", "upper")]) / truth)
}

set.seed(1)
runs <- replicate(data_sets, one_country(), simplify = FALSE)
results <- do.call(rbind, lapply(names(runs[[1]]), function(method) {
  ratios <- simplify2array(lapply(runs, `[[`, method))
  bias <- rowMeans(ratios[, 1, ]) - 1
  coverage <- rowMeans(ratios[, 2, ] <= 1 & ratios[, 3, ] >= 1 & !is.na(ratios[, 3, ]))
  width <- rowMeans(ratios[, 3, ] - ratios[, 2, ], na.rm = TRUE)
  data.frame(
    method, data_sets,
    bias = bias[1], coverage = coverage[1], width = width[1],
    worst_group_bias = bias[-1][which.max(abs(bias[-1]))], least_group_coverage = min(coverage[-1]),
    most_group_coverage = max(coverage[-1]), group_width = mean(width[-1])
  )
}))
save_results(results, "survey-coverage")
