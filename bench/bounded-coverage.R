# Coverage where counts are known only within bounds, beside the log-linear fit that takes erroneous
# records as real, or suppressed counts as 0. A data set without an interval is a miss.

source("bench/common.R")

data_sets <- as.integer(Sys.getenv("UNLISTED_DATA_SETS", 1000))

# Strata of equal size, in each of which the lists are independent.
draw_strata <- function(size, reach, strata) {
  cells <- expand.grid(lapply(reach, function(chance) 0:1))
  chances <- apply(cells, 1, function(on) prod(stats::dbinom(on, 1, reach)))
  counts <- stats::rmultinom(strata, size / strata, chances)[-1, ]
  data.frame(cells[-1, ], g = rep(seq_len(strata), each = nrow(cells) - 1), count = c(counts),
    row.names = NULL
  )
}

sizes_of <- function(model, ..., bayes = FALSE) {
  if (bayes) model <- if ("g" %in% all.vars(model)) count ~ factor(g) else count ~ 1
  fit <- if (bayes) mse_bayes else mse_loglinear
  suppressMessages(suppressWarnings(population_size(fit(model, ...))))
}
holds <- function(lower, upper, truth) isTRUE(lower <= truth && truth <= upper)

score <- function(size, naive, truth, erroneous = NA) {
  c(
    answered = !is.na(size$estimate),
    bias = size$estimate / truth - 1, coverage = holds(size$lower, size$upper, truth),
    width = (size$upper - size$lower) / truth,
    erroneous_coverage = if (is.na(erroneous)) {
      NA
    } else {
      holds(size$erroneous_lower, size$erroneous_upper, erroneous)
    },
    naive_bias = naive$estimate / truth - 1, naive_coverage = holds(naive$lower, naive$upper, truth)
  )
}

erroneous_case <- function(share, strata, bayes) {
  reach <- c(census = 0.9, survey = 0.8, register = 0.9)
  data <- draw_strata(48000, reach, strata)
  data$count <- data$count + (data$census + data$survey == 0) * share * 48000 / strata
  model <- count ~ census + survey + register
  if (strata > 1) model <- update(model, . ~ . * g)
  score(
    sizes_of(model, data, names(reach), erroneous = "register", bayes = bayes),
    sizes_of(model, data, names(reach)), 48000, share * 48000
  )
}

suppressed_case <- function(size, strata, bayes) {
  reach <- c(A = 0.4, B = 0.3, C = 0.2, D = 0.05)
  data <- draw_strata(size, reach, strata)
  model <- if (strata > 1) count ~ A + B + C + D + g else count ~ A + B + C + D
  marked <- function(mark, ...) {
    sizes_of(model, transform(data, count = replace(count, count < 11, mark)), names(reach), ...)
  }
  score(marked("<11", bayes = bayes), marked(0), size)
}

study <- function(case, label, values, strata, data_sets, bayes = FALSE) {
  set.seed(1)
  do.call(rbind, Map(function(value, strata) {
    found <- rowMeans(replicate(data_sets, case(value, strata, bayes)), na.rm = TRUE)
    data.frame(case = label(value), strata = as.integer(strata), data_sets, t(found))
  }, values, strata))
}

erroneous <- function(share) paste0(100 * share, "% erroneous")
suppressed <- function(size) paste("Under 11 suppressed, of", size)
sizes <- c(300, 1200, 6000)

save_results(rbind(
  study(
    erroneous_case, erroneous, rep(c(0, 0.002, 0.05, 0.2), 2), rep(c(1, 12), each = 4), data_sets
  ),
  study(suppressed_case, suppressed, sizes, c(1, 1, 12), as.integer(0.4 * data_sets))
), "bounded-coverage")

save_results(rbind(
  study(erroneous_case, erroneous, c(0, 0.2, 0.05), c(1, 1, 12), data_sets %/% 25L, TRUE),
  study(suppressed_case, suppressed, sizes, c(1, 1, 12), data_sets %/% 25L, TRUE)
), "bounded-bayes")
