# Model searches on one thread, beside Rcapture and SparseMSE.

source("bench/common.R")
need_peer("Rcapture")
need_peer("SparseMSE")
set.seed(1)

six <- shared_data("uk_trafficking.csv")
five <- stats::aggregate(count ~ LA + NG + PF + GO + GP, transform(six, PF = pmax(PF, NCA)), sum)
time_search <- function(formula, data) {
  time_call(function() as.data.frame(mse_search(formula, data, setdiff(names(data), "count"))), 2)
}
time_rcapture <- function(...) {
  time_call(function() Rcapture::closedpMS.t(five, dfreq = TRUE, stopiflong = FALSE, ...)$results)
}

all_five <- time_search(count ~ .^4, five)
peer_five <- time_rcapture()
ours <- attr(all_five, "value")
theirs <- attr(peer_five, "value")
stopifnot(
  max(abs(sort(ours$BIC) - sort(theirs[, "BIC"]))) < 1e-4,
  abs(ours$estimate[1] - theirs[which.min(theirs[, "BIC"]), "abundance"]) < 0.1
)
pairs_six <- time_search(count ~ .^2, six)
peer_pairs <- time_rcapture(maxorder = 2)

# The peers choose by p-value and we by BIC, and all choose the same model for the real data. Each
# call has a jackknife of 19 more searches, which count as replicates.
orleans <- shared_data("new_orleans.csv")
reselected <- time_call(function() {
  search <- mse_search(count ~ .^2, orleans, LETTERS[1:8], method = "stepwise")
  population_size(bootstrap(search, 1000), interval = "bca")$estimate
})
sparse <- time_call(function() SparseMSE::estimatepopulation(as.matrix(orleans), nboot = 20)$popest)
stopifnot(abs(attr(sparse, "value") - attr(reselected, "value")) < 0.1)
peers <- c(SparseMSE = as.numeric(sparse))
if (need_peer("MultipleSystemsEstimation", optional = TRUE)) {
  peers[["MultipleSystemsEstimation"]] <- time_call(function() {
    MultipleSystemsEstimation::estimate_population_stepwise(as.matrix(orleans), 20, maxorder = 2)
  })
}

save_results(rbind(
  comparison("UK, 6,893 models", all_five, "Rcapture", peer_five, 100),
  comparison("UK, 32,768 pairwise models", pairs_six, "Rcapture on 1,024", peer_pairs, 1),
  comparison(
    "New Orleans, a replicate with reselection", reselected / 1019, names(peers), peers / 39, 200
  )
), "search-speed")
