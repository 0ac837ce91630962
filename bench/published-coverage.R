# How often the 95% intervals of rates, completeness, ratios and differences hold the truth of a
# simulated population. Run from the package root: Rscript bench/published-coverage.R

source("bench/common.R")

lists <- c("A", "B", "C")
replicates <- c(`Log-linear` = 400, Bayesian = 100)
denominators <- data.frame(region = c("east", "north", "south"), population = c(5, 2, 1) * 1e5)
scenarios <- list(
  `3,000 people` = list(size = 3000),
  `600 people` = list(size = 600),
  `Sex partly missing` = list(size = 3000, missing = TRUE),
  `Unequal people` = list(size = 3000, spread = 0.6)
)

#' A whole population. Lists A and B depend on each other, and each list's reach differs by sex.
#' @param missing Logical: is sex unrecorded for 5% of those on A, and 40% of the others?
#' @param spread Number: the standard deviation of people's log odds, which the log-linear model
#'   lacks.
simulate_people <- function(size, missing = FALSE, spread = 0) {
  people <- data.frame(
    true_sex = sample(c("female", "male"), size, TRUE, c(0.4, 0.6)),
    region = sample(denominators$region, size, TRUE, c(0.5, 0.3, 0.2))
  )
  histories <- as.matrix(expand.grid(A = 0:1, B = 0:1, C = 0:1))
  scores <- outer(rep(1, size), drop(histories %*% c(-0.7, -1.2, -0.9)) +
    0.7 * histories[, 1] * histories[, 2]) +
    outer(people$true_sex == "male", drop(histories %*% c(0.5, 0.2, -0.3))) +
    outer(rnorm(size, sd = spread), rowSums(histories))
  people[lists] <- as.data.frame(histories[max.col(scores - log(rexp(length(scores)))), ])
  people$any <- as.integer(rowSums(people[lists]) > 0)
  unrecorded <- missing & runif(size) < ifelse(people$A == 1, 0.05, 0.4)
  people$sex <- replace(people$true_sex, unrecorded, NA)
  people
}

#' What one would get by hand from the groups' own intervals, taken as independent
by_hand <- function(sizes) {
  ratio <- sizes$estimate[-1] / sizes$estimate[1]
  spread <- log(sizes$upper / sizes$lower) / 2
  reach <- sqrt(spread[-1]^2 + spread[1]^2)
  data.frame(lower = ratio * exp(-reach), upper = ratio * exp(reach))
}

#' @return Data frame with a row for each interval: its `quantity`, `covered` and relative `width`.
score <- function(fit, people) {
  regions <- c(table(people$region))
  sexes <- c(table(people$true_sex))
  rates <- regions / denominators$population * 1e5
  row <- function(quantity, found, truth, scale = truth) {
    data.frame(quantity,
      covered = (found$lower <= truth & truth <= found$upper) %in% TRUE,
      width = (found$upper - found$lower) / unname(scale)
    )
  }
  found <- population_size(fit, ~region, population = denominators)
  differences <- compare_sizes(fit, ~region, type = "difference", population = denominators)[-1, ]
  rbind(
    row("Rate", list(lower = found$rate_lower, upper = found$rate_upper), rates),
    row("Completeness", completeness(fit), colMeans(people[c(lists, "any")])),
    row("Completeness by sex", completeness(fit, ~sex), c(t(
      rowsum(people[c(lists, "any")], people$true_sex) / sexes
    ))),
    row("Ratio of regions", compare_sizes(fit, ~region)[-1, ], regions[-1] / regions[1]),
    row("Ratio of regions, by hand", by_hand(found), regions[-1] / regions[1]),
    row("Ratio of sexes", compare_sizes(fit, ~sex)[2, ], sexes[2] / sexes[1]),
    row("Difference of rates", differences, rates[-1] - rates[1], rates[1]),
    row("Difference of sexes", compare_sizes(fit, ~sex, type = "difference")[2, ],
      diff(sexes), sexes[1]
    )
  )
}

fitters <- list(
  `Log-linear` = function(seen) mse_loglinear(~ (A + B + C) * sex + A:B + region, seen, lists),
  Bayesian = function(seen) mse_bayes(~ sex + region, seen, lists)
)
cases <- expand.grid(scenario = names(scenarios), fit = names(fitters), stringsAsFactors = FALSE)
results <- do.call(rbind, Map(function(scenario, fit) {
  set.seed(match(scenario, names(scenarios)))
  rows <- do.call(rbind, lapply(seq_len(replicates[[fit]]), function(i) {
    people <- do.call(simulate_people, scenarios[[scenario]])
    seen <- people[people$any == 1, c(lists, "sex", "region")]
    suppressMessages(suppressWarnings(score(fitters[[fit]](seen), people)))
  }))
  quantity <- factor(rows$quantity, unique(rows$quantity))
  data.frame(
    fit, scenario,
    quantity = levels(quantity), data_sets = replicates[[fit]],
    coverage = round(100 * c(tapply(rows$covered, quantity, mean)), 1),
    median_width = signif(c(tapply(rows$width, quantity, median, na.rm = TRUE)), 2),
    row.names = NULL
  )
}, cases$scenario, cases$fit))
save_results(results, "published-coverage")
