# The size from link_records(), beside that from the true links, on simulated lists of names. The
# lists are independent and the model says so, so only the links are at fault. `error` is the mean
# of the ratio of the two sizes, less 1, and `width` is the median interval as a share of the size.
# Exact matching, on all the fields that a record has, shows what is at stake.
# Rscript bench/records-accuracy.R [replicates]

source("bench/common.R")
source("tests/testthat/helper-records.R")
replicates <- as.integer(c(commandArgs(trailingOnly = TRUE), 30)[1])
size <- 2000
reaches <- list(NULL, c(0.45, 0.4), c(0.4, 0.3, 0.25), rep(0.3, 4), rep(0.25, 5))

one_study <- function(lists, ...) {
  records <- simulated_lists(size, reaches[[lists]], ...)
  lists <- names(records)
  fit <- function(people) mse_loglinear(reformulate(lists), people[lists], lists)
  ends <- function(x) unlist(population_size(x)[c("estimate", "lower", "upper")])
  fields <- setdiff(names(records[[1]]), "person")
  warned <- FALSE
  linked <- withCallingHandlers(
    link_records(lapply(records, `[`, fields), compare = simulated_kinds[fields], draws = 10),
    unlisted_warning = function(w) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  )
  exact <- lapply(records, function(own) data.frame(person = do.call(paste, own[fields])))
  c(
    ends(mse_pool(linked, fit)), true = ends(fit(truly_linked(records))), warned = warned,
    exact = suppressWarnings(ends(fit(truly_linked(exact))))[["estimate"]]
  )
}

# A data set has a seed of its own, so that two versions of the package meet the same lists.
study <- function(case, lists, error, blank, ..., times = 1) {
  replicates <- times * replicates
  found <- lapply(seq_len(replicates), function(i) {
    set.seed(sum(utf8ToInt(paste(case, lists, error))) * 1e4 + i)
    one_study(lists, error = error, blank = blank, repeated = blank, ...)
  })
  found <- as.data.frame(do.call(rbind, found))
  off <- found$estimate / found$true.estimate - 1
  covers <- function(lower, upper) mean((lower <= size & upper >= size) %in% TRUE)
  data.frame(
    case, lists,
    errors = error, blanks = blank, replicates,
    error = mean(off), error_se = stats::sd(off) / sqrt(replicates),
    coverage = covers(found$lower, found$upper),
    true_coverage = covers(found$true.lower, found$true.upper),
    width = stats::median(found$upper - found$lower) / size,
    true_width = stats::median(found$true.upper - found$true.lower) / size,
    warned = mean(found$warned),
    exact_error = stats::median(found$exact / found$true.estimate - 1, na.rm = TRUE)
  )
}

save_results(rbind(
  study("plain", 3, 0.02, 0.02), study("plain", 3, 0.1, 0.05), study("plain", 2, 0.2, 0.1),
  study("plain", 3, 0.2, 0.1), study("plain", 5, 0.2, 0.1),
  study("one error a record", 4, 0.1, 0.05, errors = "single"),
  study("careless records", 3, 0.1, 0.05, errors = "together"),
  study("full names as surnames", 3, 0.1, 0.05, full = TRUE),
  study("relatives", 3, 0.1, 0.05, relatives = TRUE, times = 4),
  study("relatives, twins, addresses", 2, 0.1, 0.05,
    relatives = TRUE, twins = 0.015, fields = names(simulated_kinds)
  ),
  study("careless records, relatives", 3, 0.2, 0.1,
    errors = "together", relatives = TRUE, times = 2
  )
), "records-accuracy")
