# How often each kind of 95% interval holds the true size, in 1,000 seeded data sets a scenario.
# About half an hour. A data set that gets no interval counts as not covered.

source("bench/common.R")

data_sets <- as.integer(Sys.getenv("UNLISTED_DATA_SETS", 1000))
replicates <- 399

# A population of fixed size over the cells of a table, as the lists would show it.
draw_table <- function(cells, log_mean, size, lists) {
  cells$count <- stats::rmultinom(1, size, exp(eval(log_mean[[2]], cells)))[, 1]
  cells[rowSums(cells[lists]) > 0, ]
}

binary <- function(names) {
  expand.grid(stats::setNames(rep(list(0:1), length(names)), names))
}

scenarios <- list(
  "Two small lists" = function() {
    data <- draw_table(binary(c("A", "B")), ~ -1.1 * (A + B), 200, c("A", "B"))
    list(fit = mse_loglinear(count ~ A + B, data, c("A", "B")), truth = 200)
  },
  "Three dependent lists" = function() {
    lists <- c("A", "B", "C")
    log_mean <- ~ -1.2 * A - 1.6 * B - 1.3 * C + 0.9 * A * B + 0.6 * B * C
    data <- draw_table(binary(lists), log_mean, 1000, lists)
    list(fit = mse_loglinear(count ~ A * B + B * C, data, lists), truth = 1000)
  },
  "Missing covariates" = function() {
    log_mean <- ~ 0.4 * A + 0.2 * C - 2 * (a + c) + 3 * a * c - 0.8 * A * c + 0.5 * C * a
    data <- draw_table(binary(c("A", "C", "a", "c")), log_mean, 2000, c("A", "C"))
    people <- data[rep(seq_len(nrow(data)), data$count), 1:4]
    people$a[people$A == 0 | stats::runif(nrow(people)) < 0.05] <- NA
    people$c[people$C == 0 | stats::runif(nrow(people)) < 0.1] <- NA
    list(fit = mse_loglinear(~ A * c + a * c + C * a, people, c("A", "C")), truth = 2000)
  },
  "Latent classes" = function() {
    lists <- LETTERS[1:5]
    log_mean <- ~ (2.2 * X - 1.2) * (A + B + C + D + E) - 5.8 * X
    data <- draw_table(binary(c(lists, "X")), log_mean, 2000, lists)
    data$X <- NULL
    fit <- mse_loglinear(count ~ X * (A + B + C + D + E), data, lists, latent = c(X = 2))
    list(fit = fit, truth = 2000)
  },
  "Search: each pair dependent or not, at random" = function() {
    pairs <- stats::rnorm(6, sd = 0.7) * stats::rbinom(6, 1, 0.5)
    search_case(eval(bquote(~ -1.5 * (A + B) - 1.8 * (C + D) +
      cbind(A * B, A * C, A * D, B * C, B * D, C * D) %*% .(pairs))))
  },
  "Search: many weak dependences" = function() {
    search_case(~ -1.5 * (A + B) - 1.8 * (C + D) + 0.8 * A * B + 0.4 * (A * C + B * D) +
      0.25 * (C * D + B * C) - 0.3 * A * B * C)
  }
)

# The best by BIC of the 113 models for four lists.
search_case <- function(log_mean) {
  lists <- LETTERS[1:4]
  data <- draw_table(binary(lists), log_mean, 5000, lists)
  search <- mse_search(count ~ .^3, data, lists)
  by_aic <- mse_search(count ~ .^3, data, lists, criterion = "AIC")
  list(fit = best_model(search), search = search, by_aic = by_aic, truth = 5000)
}

intervals <- function(case) {
  quietly <- function(code) suppressWarnings(code, classes = "unlisted_warning")
  boot <- function(object, type) {
    tryCatch(quietly(bootstrap(object, replicates, type)), unlisted_error = function(e) NULL)
  }
  size <- function(object, ...) {
    if (is.null(object)) c(NA, NA) else unlist(quietly(population_size(object, ...))[5:6])
  }
  fit <- case$fit
  hybrid <- boot(fit, "hybrid")
  found <- list(
    "Wald" = size(fit), "Profile, multinomial" = size(fit, interval = "profile"),
    "Hybrid, percentile" = size(hybrid), "Hybrid, BCa" = size(hybrid, interval = "bca")
  )
  if (is.null(case$search)) {
    return(c(found, list(
      "Profile, Poisson" = size(fit, interval = "profile", form = "poisson"),
      "Profile, conditional" = size(fit, interval = "profile", form = "conditional"),
      "Parametric, percentile" = size(boot(fit, "parametric")),
      "Nonparametric, percentile" = size(boot(fit, "nonparametric")),
      "Residual, percentile" = size(boot(fit, "residual"))
    )))
  }
  again <- boot(case$search, "hybrid")
  c(found, list(
    "Average, BIC" = size(case$search, average = TRUE),
    "Reselection, BIC" = size(again), "Reselection, BIC, BCa" = size(again, interval = "bca"),
    "Average, AIC" = size(case$by_aic, average = TRUE),
    "Reselection, AIC" = size(boot(case$by_aic, "hybrid"))
  ))
}

results <- lapply(seq_along(scenarios), function(i) {
  set.seed(i)
  runs <- replicate(data_sets, simplify = FALSE, {
    case <- suppressWarnings(scenarios[[i]](), classes = "unlisted_warning")
    do.call(rbind, intervals(case)) / case$truth
  })
  lower <- sapply(runs, function(ends) ends[, 1])
  upper <- sapply(runs, function(ends) ends[, 2])
  share <- function(x) 100 * rowSums(x, na.rm = TRUE) / data_sets
  data.frame(
    scenario = names(scenarios)[i], interval = rownames(lower), data_sets,
    coverage = share(lower <= 1 & upper >= 1), too_low = share(upper < 1),
    too_high = share(lower > 1), none = share(is.na(upper)),
    median_width = apply(upper - lower, 1, stats::median, na.rm = TRUE)
  )
})
save_results(do.call(rbind, results), "coverage")
