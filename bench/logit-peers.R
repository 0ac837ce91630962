# mse_logit() beside VGAM and LCCR: one thread, one start, the same data and the same model.
# Our time covers the fit and the size with its standard error. It takes about a minute.

source(file.path("bench", "logit-common.R"))
invisible(lapply(c("VGAM", "LCCR"), need_peer))

compare <- function(job, peer, target, ours, theirs) {
  ours <- time_call(function() {
    fit <- ours()
    c(population_size(fit)$estimate, logLik(fit))
  })
  theirs <- time_call(theirs, seconds = 2)
  answers <- rbind(attr(ours, "value"), attr(theirs, "value"))
  stopifnot(abs(diff(answers[, 1])) < 1e-3 * answers[1, 1], abs(diff(answers[, 2])) < 0.01)
  data.frame(
    job, peer,
    seconds = c(ours), peer_seconds = c(theirs), ratio = c(theirs) / c(ours), target,
    size = answers[1, 1], peer_size = answers[2, 1], loglik_gain = -diff(answers[, 2])
  )
}

set.seed(1)
people <- draw_people(17000, lists = 4, covariates = 1)
huggins <- function(job, formula, parallel) {
  compare(job, "VGAM", 10, function() mse_logit(formula, people, list_names(4)), function() {
    fit <- VGAM::vglm(
      cbind(S1, S2, S3, S4) ~ x1, VGAM::posbernoulli.t(parallel.t = parallel), people
    )
    c(fit@extra$N.hat, VGAM::logLik.vlm(fit))
  })
}
results <- rbind(
  huggins(
    "17,000 people, 4 lists, one slope", ~ S1 + S2 + S3 + S4 + I(S1 + S2 + S3 + S4):x1, FALSE ~ 1
  ),
  huggins("17,000 people, 4 lists, a slope each", crossed_formula(4, 1), FALSE)
)

set.seed(1)
people <- draw_people(1543, 5, 1, gap = 2, slope = 0, membership = 1, base = -1.5)
# LCCR wants one row of counts for each person, with the last list varying fastest.
counts <- matrix(0, nrow(people), 32)
counts[cbind(seq_len(nrow(people)), 1 + as.matrix(people[1:5]) %*% 2^(4:0))] <- 1
results <- rbind(results, compare(
  "1,543 people, 5 lists, 2 classes, covariate on membership", "LCCR", 300,
  function() {
    mse_logit(~ S1 + S2 + S3 + S4 + S5, people, list_names(5),
      classes = 2, membership = ~x1, control = mse_control(starts = 1)
    )
  },
  function() {
    fit <- LCCR::estLCCRcon(counts, H = 2, W = people$x1, verb = FALSE)
    c(fit$N, fit$lk)
  }
))
save_results(results, "logit-peers")
