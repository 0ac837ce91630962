# The table of named estimators, beside Rcapture's closedp().

source("bench/common.R")
need_peer("Rcapture")
set.seed(1)

occasions <- function(size, count, base) {
  logits <- outer(rnorm(size, sd = 0.7), base + sin(seq_len(count)) / 2, `+`)
  caught <- matrix(rbinom(length(logits), 1, plogis(logits)), size)
  caught[rowSums(caught) > 0, ]
}
time_table <- function(caught) {
  data <- as.data.frame(caught)
  time_call(function() as.data.frame(mse_classic(~1, data, names(data)))$estimate)
}
beside_rcapture <- function(job, caught) {
  ours <- time_table(caught)
  theirs <- time_call(function() Rcapture::closedp(caught)$results[, "abundance"])
  stopifnot(max(abs(attr(ours, "value")[1:12] / attr(theirs, "value") - 1)) < 1e-3)
  comparison(job, ours, "Rcapture", theirs, 20)
}

utils::data("hare", package = "Rcapture")
save_results(rbind(
  beside_rcapture("68 hares, 6 occasions", hare),
  beside_rcapture("500 animals, 12 occasions", occasions(500, 12, -1.8)),
  comparison("500 animals, 30 occasions", time_table(occasions(500, 30, -2.5)), NA, NA)
), "classic-speed")
