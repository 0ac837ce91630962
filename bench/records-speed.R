# link_records() beside reclin2 and fastLink on three simulated lists of 3,000 records, and alone
# on longer lists. Times are CPU seconds on one thread: ours to 20 linked data sets, and the peers'
# only to their pairs' probabilities. `error` is that of the size against the size from the true
# links. The lists have 10% errors and 5% blanks, and no duplicates, which would cost the peers a
# step more. A call of under two seconds is the median of five or more. Install the package in the
# usual way, with byte code.

source("bench/common.R")
source("tests/testthat/helper-records.R")
need_peer("reclin2")
data.table::setDTthreads(1)
options(sd_num_thread = 1)
kinds <- simulated_kinds[1:5]
fields <- names(kinds)
lists <- c("A", "B", "C")

make_lists <- function(records) {
  set.seed(2027)
  simulated_lists(records / 0.3, rep(0.3, 3), error = 0.1, blank = 0.05, repeated = 0)
}

measure <- function(method, records, link, draw = function(given, found) found) {
  given <- lapply(records, function(own) transform(own[fields], born = format(born)))
  seconds <- time_call(function() link(given), seconds = 2)
  linked <- draw(given, attr(seconds, "value"))
  size <- function(people) {
    population_size(mse_loglinear(~ A + B + C, people[lists], lists))$estimate
  }
  result <- data.frame(
    method,
    records = round(mean(vapply(records, nrow, 0L)), -3), seconds = as.numeric(seconds),
    error = mean(vapply(linked, size, 0)) / size(truly_linked(records)) - 1
  )
  print(result)
}

ours <- function(given) link_records(given, compare = kinds)

# `compare` gives the pairs of two lists, as draw_links() takes them.
through_pairs <- function(compare) {
  function(given) {
    two <- utils::combn(lists, 2, simplify = FALSE)
    pairs <- lapply(two, function(own) compare(given[[own[1]]], given[[own[2]]]))
    setNames(pairs, vapply(two, paste, "", collapse = ":"))
  }
}

draw_pairs <- function(given, pairs) {
  suppressWarnings(draw_links(lapply(given, `[`, "sex"), pairs = pairs, draws = 5))
}

# The peers take fields as independent, and sex follows from the first name. Given both, reclin2
# gives under half the true size. So they go without sex.
unrelated <- setdiff(fields, "sex")

with_reclin <- function(pair, on = unrelated) {
  through_pairs(function(a, b) {
    similar <- list(first = reclin2::cmp_jarowinkler(0.9), last = reclin2::cmp_jarowinkler(0.9))
    pairs <- reclin2::compare_pairs(pair(a, b), on, similar, inplace = TRUE)
    model <- reclin2::problink_em(reformulate(on), pairs)
    pairs <- predict(model, pairs, type = "mpost", add = TRUE, binary = TRUE)
    pairs[which(pairs$mpost > 0.001), ]
  })
}

# Its own way: the pairs above 0.85, one to one.
with_fastlink <- through_pairs(function(a, b) {
  utils::capture.output(found <- fastLink::fastLink(
    a, b, unrelated,
    stringdist.match = fields[1:2], partial.match = fields[1:2], n.cores = 1
  ))
  data.frame(x = found$matches$inds.a, y = found$matches$inds.b, probability = 1)
})

# Ours come first, so that the peak memory is theirs. It includes the simulation.
# A machine's speed drifts over minutes, so the sizes take turns, and each has its median.
rounds <- replicate(3, simplify = FALSE, do.call(rbind, lapply(c(3e3, 1e4, 1e5), function(records) {
  cbind(measure("link_records()", make_lists(records), ours), megabytes = peak_memory())
})))
alone <- transform(rounds[[1]], seconds = apply(sapply(rounds, `[[`, "seconds"), 1, median))
records <- make_lists(3000)
by_town <- function(a, b) reclin2::pair_blocking(a, b, "town")
peers <- rbind(
  measure("reclin2, all pairs", records, with_reclin(reclin2::pair), draw_pairs),
  measure("reclin2, blocks of one town", records, with_reclin(by_town, fields[1:3]), draw_pairs),
  if (need_peer("fastLink", optional = TRUE)) {
    measure("fastLink", records, with_fastlink, draw_pairs)
  }
)
results <- rbind(alone[1, ], cbind(peers, megabytes = NA), alone[-1, ])
save_results(cbind(results, ratio = results$seconds / results$seconds[1]), "records-speed")
