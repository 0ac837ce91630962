# Fits the constants of mse_prior(learned = ) to the populations of known size. It writes them to
# R/bayes-learned.R, and to inst/benchmarks/learned.csv as fitted without each study in turn.
# Run from the package root, with the package installed: Rscript data-raw/learn-prior.R

source("bench/known-common.R")
core <- asNamespace("unlisted")
constants <- core$bayes_constants

# Simulated lists keep the error from vanishing where real lists are never that regular. This is
# their weight beside the real studies', for people and for the rest.
simulated_share <- c(people = 0.05, other = 0.25)
# Only one study of animals and objects has lists that are far from regular. So that what such lists
# mean does not rest on it alone, the studies of people join them with this weight.
borrowed_share <- c(people = 0, other = 0.05)
# A new study differs from those that the constants were fitted to by more than they do themselves.
allowance <- c(people = 1.25, other = 1)
# The log-linear model's own spread can stand in for the learned error, so without these limits some
# fits drive that error to 0 for all but the most irregular lists.
least <- c(-Inf, -Inf, -Inf, 0, -Inf, -Inf, 0, 0)
most <- c(Inf, Inf, -0.3, Inf, Inf, Inf, 2.2, Inf)

#' Draws of the log-linear model alone, with the expected numbers missed in place of their counts
#' @return A list of `features` (data frame, by draw), `missed` (draws by strata), and the strata's
#'   `labels` and people `seen`.
plain_draws <- function(formula, data, lists, draws) {
  table <- core$read_bayes_table(formula, data, lists, NULL)
  problem <- core$bayes_problem(table, mse_prior(learned = "none"), constants)
  problem$unseen <- core$unseen_prior(length(lists), numeric(10), list(dependence = 0), constants)
  # A count with a huge mean is that mean, to many digits.
  problem$unseen[c("gates", "slopes")] <- list(rep(1, 10), c(15, 0, 0, 0))
  effort <- list(
    draws = draws, effective = draws / 4, error = 1, leisure = 0, patience = 2e8, iterations = 1000
  )
  found <- core$core_bayes(problem, effort, 1L)
  rows <- sample(nrow(found$missed), draws, nrow(found$missed) < draws)
  lifts <- found$lifts[rows, ]
  spread <- rep(constants$spread, length(constants$decay))[lifts[, 2] + 1]
  list(
    features = data.frame(
      model = lifts[, 3], independent = lifts[, 4], inequality = lifts[, 5], nesting = lifts[, 6],
      two = problem$lists == 2, core$regularity(problem$lists, spread, constants)
    ),
    missed = found$missed[rows, , drop = FALSE] / exp(15),
    seen = problem$known + if (ncol(found$placed) > 0) colMeans(found$placed) else 0,
    labels = core$decode_patterns(table, problem$codes)
  )
}

shifts <- function(x) {
  with(x, gate * cbind(shift = 1, independent, added = model - independent, inequality))
}
spreads <- function(x) with(x, cbind(error = 1, two, irregular, nesting))

# The total ---------------------------------------------------------------------------------------

#' Maximise the weighted log of each case's predictive chance of its true number missed
#'
#' That chance is the mean over a case's draws. A Poisson count of m has the chance of its rate
#' lying at a gamma variate of shape m, so each draw is paired with one such variate, `target`. A
#' count of 0 has the chance that the rate lies below an exponential variate.
#' @param x Data frame: `each` rows of features for every case, with `target` and `none`.
fit_total <- function(x, each, weights, start) {
  location <- shifts(x)
  scale <- spreads(x)
  freedom <- constants$freedom
  slope <- NULL
  objective <- function(values) {
    own <- exp(2 * drop(scale %*% values[5:8]))
    width <- sqrt(own + constants$floor^2)
    away <- (x$target - x$model - drop(location %*% values[1:4])) / width
    density <- dt(0, freedom) * (1 + away^2 / freedom)^(-(freedom + 1) / 2) / width
    pull <- (freedom + 1) * away / (freedom + away^2)
    chance <- replace(density, x$none, pt(away[x$none], freedom))
    by_centre <- density * ifelse(x$none, -1, pull / width)
    by_width <- density * ifelse(x$none, -away * width, pull * away - 1)
    chances <- colSums(matrix(chance, each))
    share <- rep(weights / chances, each = each)
    slope <<- -c(
      crossprod(location, share * by_centre), crossprod(scale, share * by_width * own / width^2)
    )
    -sum(weights * log(chances))
  }
  optim(start, objective, function(values) slope,
    method = "L-BFGS-B", lower = least, upper = most, control = list(factr = 1e9)
  )$par
}

set.seed(1)
real <- read_corpus()
designs <- expand.grid(
  kind = simulated_kinds, size = c(500, 5000), lists = c(3, 4, 6), stringsAsFactors = FALSE
)
simulated <- do.call(Map, c(simulated_population, designs[rep(seq_len(nrow(designs)), 4), ]))
each <- 100
rows <- lapply(c(real, unname(simulated)), function(case) {
  x <- plain_draws(count ~ 1, case$data, case$lists, 400)$features[seq_len(each), ]
  seen <- sum(case$data$count)
  target <- log(qgamma(sample(ppoints(each)), max(case$truth - seen, 1)) / seen)
  cbind(x, target, none = case$truth == seen)
})
studies <- vapply(real, `[[`, "", "study")
kinds <- ifelse(vapply(real, `[[`, NA, "people"), "people", "other")

totals <- lapply(c(people = "people", other = "other"), function(kind) {
  own <- which(kinds == kind)
  lent <- which(kinds != kind & borrowed_share[[kind]] > 0)
  x <- do.call(rbind, rows[c(own, lent, length(real) + seq_along(simulated))])
  extra <- c(
    borrowed_share[[kind]] * proportions(corpus_weights(real)[lent]),
    rep(simulated_share[[kind]] / length(simulated), length(simulated))
  )
  fit <- function(without, start) {
    weights <- proportions(corpus_weights(real)[own] * (studies[own] != without))
    fit_total(x, each, c(weights, extra), start)
  }
  start <- setNames(c(0, 0, -0.5, 0, -2, 1, 1, 0), c(colnames(shifts(x)), colnames(spreads(x))))
  whole <- fit("", start)
  found <- rbind(whole, t(vapply(unique(studies[own]), fit, whole, start = whole)))
  found[, "error"] <- found[, "error"] + log(allowance[[kind]])
  found
})

# The groups --------------------------------------------------------------------------------------

# The ways to divide the missed among the strata are few enough to try them all, by interval score.
choices <- expand.grid(
  distrust = c(0, 0.3, 0.6), relative = c(0.65, 1.3), absolute = c(0.3, 0.6, 0.9),
  pair = c(0.25, 0.5, 1)
)

#' @return Numeric, by choice: the mean interval score of a case's strata.
score_choices <- function(case, learned) {
  grouped <- grouped_case(case)
  # The best choices score nearly alike, so with a few hundred draws chance would pick the winner.
  draws <- 2000
  plain <- plain_draws(grouped$formula, grouped$data, case$lists, draws)
  x <- plain$features
  truth <- grouped$truth(plain$labels)
  width <- sqrt(constants$floor^2 + exp(2 * spreads(x) %*% learned[5:8]))
  lift <- drop(shifts(x) %*% learned[1:4] + width * rt(nrow(x), constants$freedom))
  total <- rowSums(plain$missed) * exp(pmin(lift, 8))
  seen <- rep(plain$seen, each = nrow(x))
  odds <- log(plain$missed / seen)
  odds <- odds - rowMeans(odds)
  visible <- pmin(rowSums(odds^2) / max(ncol(odds) - 1, 1), 1)
  noise <- rnorm(length(odds))
  apply(choices, 1, function(choice) {
    doubted <- x$irregular + choice[["pair"]] * x$two
    deviation <- doubted * sqrt(choice[["relative"]]^2 * visible + choice[["absolute"]]^2)
    shares <- seen * exp(odds * (1 - choice[["distrust"]] * doubted) + deviation * noise)
    sizes <- matrix(seen + rpois(length(odds), total * shares / rowSums(shares)), nrow(x))
    sorted <- matrix(sizes[order(col(sizes), sizes)], nrow(x))
    ends <- sorted[round(draws * c(0.5, 0.025, 0.975)) + c(0, 0, 1), , drop = FALSE]
    score_intervals(t(ends), truth)$score
  })
}

grouped <- which(lengths(lapply(real, `[[`, "covariates")) > 0 & kinds == "people")
scores <- t(vapply(real[grouped], score_choices, numeric(nrow(choices)), totals$people["whole", ]))
by_study <- rowsum(scores, studies[grouped]) / as.vector(table(studies[grouped]))
divided <- function(without) {
  unlist(choices[which.min(colSums(by_study[rownames(by_study) != without, ])), ])
}

learned <- do.call(rbind, lapply(names(totals), function(kind) {
  without <- rownames(totals[[kind]])
  data.frame(kind, without, round(totals[[kind]], 3), t(vapply(without, divided, numeric(4))))
}))
save_results(learned, "learned")

whole <- learned[learned$without == "whole", ]
listing <- function(row, columns) paste(columns, "=", unlist(whole[row, columns]), collapse = ", ")
writeLines(c(
  "# Generated by data-raw/learn-prior.R: do not edit by hand.",
  "learned_constants <- list(",
  sprintf(
    "  %s = c(\n    %s,\n    %s,\n    %s\n  )%s", whole$kind,
    vapply(1:2, listing, "", names(whole)[3:6]), vapply(1:2, listing, "", names(whole)[7:10]),
    vapply(1:2, listing, "", names(whole)[11:14]), c(",", "")
  ),
  ")"
), "R/bayes-learned.R")
