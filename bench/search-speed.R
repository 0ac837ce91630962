# Model searches on one thread, beside Rcapture and SparseMSE.

source("bench/common.R")
need_peer("Rcapture")
need_peer("SparseMSE")
set.seed(1)

six <- shared_data("uk_trafficking.csv")
five <- stats::aggregate(count ~ LA + NG + PF + GO + GP, transform(six, PF = pmax(PF, NCA)), sum)
time_search <- function(formula, data, ...) {
  time_call(function() {
    lists <- setdiff(names(data), "count")
    as.data.frame(suppressWarnings(mse_search(formula, data, lists, ...), "unlisted_boundary"))
  }, 2)
}

all_five <- time_search(count ~ .^4, five)
peer_five <- time_call(function() {
  Rcapture::closedpMS.t(five, dfreq = TRUE, stopiflong = FALSE)$results
})
ours <- attr(all_five, "value")
theirs <- attr(peer_five, "value")
stopifnot(
  max(abs(sort(ours$BIC) - sort(theirs[, "BIC"]))) < 1e-4,
  abs(ours$estimate[1] - theirs[which.min(theirs[, "BIC"]), "abundance"]) < 0.1
)
pairs_six <- time_search(count ~ .^2, six)
exact_six <- time_search(count ~ .^5, six, method = "exact")
exact_five <- attr(time_search(count ~ .^4, five, method = "exact"), "value")
stopifnot(identical(exact_five$model, ours$model[1:100]))

# An offset, even of 0, makes a search use the whole table.
occasions <- function(seen, lists, chance) {
  caught <- matrix(rbinom(2 * seen * lists, 1, chance), ncol = lists)
  as.data.frame(caught[rowSums(caught) > 0, ][seq_len(seen), ])
}
animals <- occasions(76, 18, 0.1)
eighteen <- time_search(~ .^2, animals, method = "stepwise")
on_table <- time_search(~ .^2 + offset(0 * V1), animals, method = "stepwise")
stopifnot(max(abs(attr(eighteen, "value")$BIC - attr(on_table, "value")$BIC)) < 1e-4)
widest <- time_search(~ .^2, occasions(1500, 52, 0.03), method = "stepwise")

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
  comparison("UK, 32,768 pairwise models", pairs_six),
  comparison("UK, the best 100 of 7.8 million", exact_six),
  comparison("18 lists, 76 animals, stepwise", eighteen, "The whole table", on_table, 30),
  comparison("52 lists, 1,500 people, stepwise", widest),
  comparison(
    "New Orleans, a replicate with reselection", reselected / 1019, names(peers), peers / 39, 200
  )
), "search-speed")
