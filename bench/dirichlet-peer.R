# mse_dirichlet() beside LCMCR: the same model, four chains each, on one thread. It gives effective
# draws of the size a second, and the agreement of the two posteriors on Kosovo.
#
# The timing favours LCMCR twice. Its burn-in is not timed, and ours is, with the search for modes.
# And its chains' effective draws are counted one by one and added up, even where they disagree.

source("bench/common.R")
need_peer("LCMCR")
need_peer("posterior")
set.seed(2026)

cpu <- function(run) time_call(run, seconds = 0)

run_lcmcr <- function(data, lists, iterations) {
  people <- data[rep(seq_len(nrow(data)), data$count), lists]
  people[] <- lapply(people, factor, 0:1)
  chains <- lapply(1:4, function(seed) {
    sampler <- LCMCR::lcmCR(people, K = 10, seed = seed, buffer_size = 5000, verbose = FALSE)
    LCMCR::lcmCR_PostSampl(sampler, iterations / 10, 1, 1, output = FALSE)
    cpu(function() LCMCR::lcmCR_PostSampl(sampler, 0, 5000, iterations / 5000, TRUE, FALSE))
  })
  draws <- sapply(chains, attr, "value")
  list(
    draws = draws, seconds = sum(unlist(chains)),
    effective = max(sum(apply(draws, 2, posterior::ess_bulk)), posterior::ess_bulk(draws))
  )
}

run_ours <- function(data, lists, effective) {
  time <- cpu(function() mse_dirichlet(count ~ 1, data, lists, effective = effective))
  draws <- matrix(size_draws(attr(time, "value")), ncol = 4)
  list(draws = draws, seconds = as.numeric(time), effective = posterior::ess_bulk(draws))
}

compare <- function(data, iterations) {
  lists <- setdiff(names(data), c("count", "replicate", "department", "year", "sex"))
  lists <- lists[colSums(data[lists]) > 0]
  list(
    LCMCR = run_lcmcr(data, lists, iterations), default = run_ours(data, lists, 400),
    `effective = 4000` = run_ours(data, lists, 4000)
  )
}

kosovo <- shared_data("kosovo.csv")
runs <- list(
  Kosovo = compare(kosovo, 1e6), Netherlands = compare(shared_data("netherlands.csv"), 250000),
  Colombia = compare(subset(shared_data("colombia.csv"), replicate == "R1"), 20000)
)

speeds <- do.call(rbind, lapply(names(runs), function(name) {
  table <- do.call(rbind, lapply(runs[[name]], function(run) {
    medians <- apply(run$draws, 2, stats::median)
    data.frame(
      seconds = run$seconds, effective = run$effective, rhat = posterior::rhat(run$draws),
      median = stats::median(run$draws), lowest_chain = min(medians), highest_chain = max(medians)
    )
  }))
  rate <- table$effective / table$seconds
  data.frame(data = name, run = rownames(table), table, ratio = rate / rate[1], target = 20)
}))
save_results(speeds, "dirichlet-speed")

chances <- c(0.025, 0.25, 0.5, 0.75, 0.975)
ours <- run_ours(kosovo, names(kosovo)[1:4], 20000)$draws
theirs <- runs$Kosovo$LCMCR$draws
agreement <- data.frame(
  quantile = chances, size = stats::quantile(ours, chances),
  error = posterior::mcse_quantile(ours, chances), peer_size = stats::quantile(theirs, chances),
  peer_error = posterior::mcse_quantile(theirs, chances)
)
agreement$z <- with(agreement, (size - peer_size) / sqrt(error^2 + peer_error^2))
save_results(agreement, "dirichlet-agreement")
