# Populations whose size is known, for the tests and for the studies in bench/.

# The cases that `known-truth/corpus.R`, beside the data that cannot ship, makes from 32 studies.
# Each takes the people on one list as the population and some other lists as the evidence, as
# Binette and Steorts (2022) do. This also defines corpus_weights() and score_corpus() in `env`.
read_corpus <- function(env = parent.frame()) {
  folder <- file.path(dirname(shared_folder()), "known-truth")
  for (file in c("corpus.R", "prototype.R")) sys.source(file.path(folder, file), env)
  env$corpus_cases(env$read_studies(folder))
}

# A case with its covariates: a list of `formula`, `data` and `truth`, a function of groups' labels.
grouped_case <- function(case) {
  data <- case$full
  data[case$covariates] <- lapply(data[case$covariates], factor)
  key <- function(x) do.call(paste, unname(as.list(x)[case$covariates]))
  sizes <- tapply(case$population$count, key(case$population), sum)
  list(
    formula = reformulate(case$covariates, "count"), data = data,
    truth = function(labels) as.vector(sizes[key(labels)])
  )
}

simulated_kinds <- c("independent", "few", "weak", "two_class", "normal")

# A simulated population under one of five kinds of dependence.
simulated_population <- function(kind, size, lists = 4) {
  cells <- setNames(expand.grid(rep(list(0:1), lists)), LETTERS[seq_len(lists)])
  on <- as.matrix(cells)
  pairs <- model.matrix(~ .^2, cells)[, -seq_len(lists + 1), drop = FALSE]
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
  unlist(suppressMessages(population_size(result, ...))[c("estimate", "lower", "upper")])
}

truths <- function(cases) vapply(cases, `[[`, 0, "truth")
