# Coverage of 95% intervals when links are uncertain: draw_links() and mse_pool(), beside one
# linkage at a threshold and the true links. The lists are independent and the model is right, so
# only the links are at fault.
#
# People have five identifying fields, and a record's field is replaced at random with chance
# `error`. A pair's probability is the exact one given which of its fields agree, so it is
# calibrated. It ignores the other records, as those of reclin2 and fastLink do.

source("bench/common.R")
replicates <- as.integer(c(commandArgs(trailingOnly = TRUE), 300)[1])
size <- 1000

simulate_records <- function(chances, values, error) {
  truth <- sapply(values, sample.int, size, TRUE)
  lapply(chances, function(chance) {
    id <- which(runif(size) < chance)
    fields <- truth[id, ]
    wrong <- runif(length(fields)) < error
    fields[wrong] <- sapply(values, sample.int, length(id), TRUE)[wrong]
    list(id = id, fields = fields)
  })
}

candidate_pairs <- function(first, second, values, error) {
  agree <- (1 - error)^2 + (1 - (1 - error)^2) / values
  apart <- log((1 - agree) / (1 - 1 / values))
  odds <- sum(apart) - log(size - 1)
  for (j in seq_along(values)) {
    same <- outer(first$fields[, j], second$fields[, j], `==`)
    odds <- odds + same * (log(agree[j] * values[j]) - apart[j])
  }
  at <- which(odds > qlogis(1e-4), arr.ind = TRUE)
  data.frame(x = at[, 1], y = at[, 2], probability = plogis(odds[at]))
}

one_study <- function(chances, values, error) {
  records <- simulate_records(chances, values, error)
  lists <- names(chances)
  sources <- lapply(records, function(own) data.frame(id = own$id))
  compared <- utils::combn(lists, 2, simplify = FALSE)
  pairs <- lapply(compared, function(two) {
    candidate_pairs(records[[two[1]]], records[[two[2]]], values, error)
  })
  names(pairs) <- vapply(compared, paste, "", collapse = ":")
  fit <- function(people) mse_loglinear(reformulate(lists), people[lists], lists)

  # The likeliest pairs first, and nobody twice on a list.
  rows <- vapply(sources, nrow, 0L)
  source <- rep(seq_along(rows), rows)
  edges <- unlisted:::read_pairs(pairs, rows)
  threshold <- function(least) {
    person <- unlisted:::resolve_links(edges, edges$odds - qlogis(least), source)
    fit(unlisted:::linked_people(sources, person, source, NULL))
  }
  results <- list(
    `true links` = fit(link_lists(sources)), `threshold 0.5` = threshold(0.5),
    `threshold 0.85` = threshold(0.85),
    `20 draws pooled` = mse_pool(lapply(draw_links(sources, pairs = pairs), fit))
  )
  t(sapply(results, function(x) unlist(population_size(x)[c("estimate", "lower", "upper")])))
}

study <- function(chances, fields, values, error) {
  found <- replicate(replicates, one_study(chances, values, error))
  covered <- found[, "lower", ] <= size & found[, "upper", ] >= size
  data.frame(
    lists = length(chances), fields, method = rownames(found), replicates,
    coverage = rowMeans(covered & !is.na(covered)),
    bias = rowMeans(found[, "estimate", ]) / size - 1,
    width = apply(found[, "upper", ] - found[, "lower", ], 1, stats::median) / size
  )
}

set.seed(2026)
two <- c(A = 0.4, B = 0.4)
three <- c(A = 0.4, B = 0.3, C = 0.2)
good <- c(200, 100, 30, 12, 2)
poor <- c(40, 30, 12, 10, 2)
save_results(rbind(
  study(two, "good", good, 0.05), study(two, "poor", poor, 0.1),
  study(three, "good", good, 0.05), study(three, "poor", poor, 0.1)
), "links-coverage")
