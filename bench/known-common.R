# What the studies of mse_bayes() share: the populations of known size, and the other methods.

source("bench/common.R")
source("tests/testthat/helper-known-size.R")

pairwise_search <- function(case) {
  lists <- case$lists
  largest <- paste(lists, collapse = " + ")
  if (length(lists) > 2) largest <- sprintf("(%s)^%d", largest, if (length(lists) == 4) 3 else 2)
  method <- if (length(lists) > 5) "stepwise" else "auto"
  mse_search(reformulate(largest, "count"), case$data, lists, method = method)
}

#' LCMCR's posterior median and interval, with ten classes and thinned by 100
lcmcr_ends <- function(case, iterations = 2e5, burnin = iterations / 10) {
  table <- data.frame(lapply(case$data[case$lists], factor, levels = 0:1), Freq = case$data$count)
  kept <- iterations / 100
  utils::capture.output({
    chain <- LCMCR::lcmCR(table,
      tabular = TRUE, K = 10, seed = 1, buffer_size = kept, thinning = 100, verbose = FALSE
    )
    draws <- LCMCR::lcmCR_PostSampl(chain, burnin, kept, thinning = 100, output = FALSE)
  })
  quantile(draws, c(0.5, 0.025, 0.975))
}

# Each gives the estimate and the ends of a 95% interval for a case.
estimators <- list(
  bayes = function(case) size_ends(mse_bayes(count ~ 1, case$data, case$lists)),
  average = function(case) size_ends(pairwise_search(case), average = TRUE),
  reselection = function(case) size_ends(bootstrap(pairwise_search(case), 200)),
  LCMCR = function(case) lcmcr_ends(case, 5e4)
)

#' @return Matrix: cases by estimate, lower end and upper end. `NA` where there is no answer.
run_cases <- function(cases, estimator) {
  t(vapply(cases, function(case) {
    tryCatch(suppressWarnings(suppressMessages(estimator(case))), error = function(e) rep(NA, 3))
  }, numeric(3)))
}

#' @return Data frame: a method's row for each kind of case that it answered at all.
corpus_scores <- function(method, ends, cases) {
  scores <- score_corpus(cases, ends)
  data.frame(method, kind = rownames(scores), scores)[scores[, "answered"] > 0, ]
}
