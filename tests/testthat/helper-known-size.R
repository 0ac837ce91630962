# Populations whose size is known, for the tests and for the studies in bench/.

# Takes the people on list `given` as the population and the other lists as the evidence, as Binette
# and Steorts (2022) do. NULL where fewer than three lists or 30 people are left.
known_population <- function(data, lists, given) {
  everyone <- data[data[[given]] == 1 & data$count > 0, ]
  lists <- Filter(function(list) any(everyone[[list]] == 1), setdiff(lists, given))
  seen <- everyone[rowSums(everyone[lists]) > 0, ]
  if (length(lists) >= 3 && sum(seen$count) >= 30) {
    table <- aggregate(seen["count"], seen[lists], sum)
    list(data = table, lists = lists, truth = sum(everyone$count))
  }
}

# The 32 cases on which the prior of mse_bayes() is tuned, each with its `source`.
known_populations <- function() {
  files <- c(
    "kosovo", "uk_trafficking", "netherlands", "western_us", "australia", "new_orleans",
    "diabetes", "new_zealand", "colombia"
  )
  unlist(lapply(files, function(source) {
    data <- shared_data(paste0(source, ".csv"))
    lists <- setdiff(names(data), "count")
    if (source %in% c("diabetes", "new_zealand")) lists <- lists[1:4]
    if (source == "colombia") {
      data <- data[data$replicate == "R1", ]
      lists <- paste0("in_", c(1, 6, 17, 19, 20, 21, 23, 28))
    }
    cases <- Filter(length, lapply(lists, known_population, data = data, lists = lists))
    lapply(cases, c, source = source)
  }), recursive = FALSE)
}

# A simulated population under one of five kinds of dependence.
simulated_population <- function(kind, size, lists = 4) {
  cells <- setNames(expand.grid(rep(list(0:1), lists)), LETTERS[seq_len(lists)])
  on <- as.matrix(cells)
  pairs <- model.matrix(~ .^2, cells)[, -seq_len(lists + 1)]
  reach <- function(mean) rnorm(lists, mean, 0.4)
  alike <- function(odds) drop(exp(on %*% odds)) / prod(1 + exp(odds))
  chances <- switch(kind,
    independent = alike(reach(-1)),
    few = alike(reach(-1)) *
      exp(pairs %*% (rbinom(ncol(pairs), 1, 0.3) * rnorm(ncol(pairs), 0, 0.8))),
    weak = alike(reach(-1.2)) * exp(pairs %*% rnorm(ncol(pairs), 0.2, 0.1)),
    two_class = sapply(lapply(c(0, 1.8), `+`, reach(-1.7)), alike) %*% c(0.7, 0.3),
    normal = rowSums(sapply(lapply(qnorm(ppoints(50)), `+`, reach(-1.3)), alike))
  )
  cells$count <- drop(rmultinom(1, size, chances))
  list(data = cells[-1, ], lists = colnames(on), truth = size)
}

# `ends` has a row of the estimate, lower end and upper end for each truth. No answer is a miss. The
# error, width and interval score are on the log scale, over the cases answered.
score_intervals <- function(ends, truth) {
  ratios <- log(as.matrix(ends) / truth)
  ratios <- ratios[is.finite(rowSums(ratios)), , drop = FALSE]
  beyond <- pmax(ratios[, 2], 0) + pmax(-ratios[, 3], 0)
  width <- ratios[, 3] - ratios[, 2]
  data.frame(
    cases = length(truth), answered = nrow(ratios), covered = sum(beyond == 0),
    error = sqrt(mean(ratios[, 1]^2)), width = mean(width), score = mean(width + 40 * beyond)
  )
}

size_ends <- function(result, ...) {
  unlist(population_size(result, ...)[c("estimate", "lower", "upper")])
}

truths <- function(cases) vapply(cases, `[[`, 0, "truth")
