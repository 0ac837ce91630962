# What mse_bayes(known = ) gains from an honest outside estimate, and from true caps on many sites.

source("bench/known-common.R")

row <- function(design, known, ends, truth) {
  scores <- score_intervals(ends, truth)
  data.frame(
    design, known, cases = scores$cases, coverage = scores$covered / scores$cases,
    width = scores$width
  )
}

# The outside estimate's 95% interval runs this factor either way.
outside <- function(lists, factor) {
  ends <- run_cases(rep(simulated_kinds, 40), function(kind) {
    case <- simulated_population(kind, 2000, lists)
    estimate <- 2000 * factor^(rnorm(1) / qnorm(0.975))
    known <- data.frame(estimate, lower = estimate / factor, upper = estimate * factor)
    size_ends(mse_bayes(count ~ 1, case$data, case$lists, known = if (factor > 1) known))
  })
  known <- if (factor > 1) paste("An estimate within a factor of", factor) else "Nothing"
  row(paste(lists, "lists"), known, ends, rep(2000, nrow(ends)))
}

# Each site's cap is its true size times a factor from 1 to 2.
capped <- function(sites, sets) {
  runs <- replicate(sets, simplify = FALSE, {
    truth <- round(rlnorm(sites, 5, 0.5))
    people <- data.frame(site = factor(rep(seq_len(sites), truth)))
    shared <- rnorm(nrow(people), 0, 0.7) + rnorm(sites, 0, 0.4)[people$site]
    for (list in c("A", "B", "C")) people[[list]] <- rbinom(nrow(people), 1, plogis(shared - 1.5))
    data <- people[people$A + people$B + people$C > 0, ]
    known <- data.frame(site = seq_len(sites), at_most = ceiling(truth * runif(sites, 1, 2)))
    fit <- suppressWarnings(mse_bayes(~site, data, c("A", "B", "C"), known = known))
    ends <- function(x) population_size(x, ~site)[c("estimate", "lower", "upper")]
    list(ends(unlisted:::without_known(fit)), ends(fit), data.frame(truth))
  })
  all <- lapply(1:3, function(j) do.call(rbind, lapply(runs, `[[`, j)))
  design <- paste(sites, "sites, each")
  rbind(
    row(design, "Nothing", all[[1]], all[[3]]$truth),
    row(design, "A cap on each", all[[2]], all[[3]]$truth)
  )
}

set.seed(1)
results <- do.call(rbind, Map(outside, rep(c(2, 4), each = 3), c(1, 1.5, 1.15)))
save_results(rbind(results, capped(20, 15), capped(400, 6)), "bayes-known")
