# Whether a model fits its data. The tests draw no random numbers, and are quick enough for print().

misfit_level <- 0.01

# Tables of more patterns than this are pooled.
most_tested_patterns <- 2^18

#' The tests of a model's fit
#' @return List of results from `test_counts()`, the fullest table first. Any may be `NULL`.
#' @noRd
fit_tests <- function(fit) UseMethod("fit_tests")

#' Test counts against their expectations by the deviance, in sparse tables too
#'
#' The deviance is referred to a gamma distribution with the mean and variance that it has for
#' Poisson counts of these sizes. With large counts that is the usual chi-squared. A parameter
#' lowers the deviance only where counts are large enough to be fitted.
#' @param observed,expected Numeric.
#' @param parameters Number: how many were fitted to these counts. Too few makes the test cautious.
#' @param over String that names a pooled table's cells, or `NULL` for the model's own table.
#' @param free Number of `parameters` on a boundary, which fit only cells that have vanished.
#' @return A list of `p`, `deviance` and `evidence` (string); `NULL` if nothing is left to test.
#' @noRd
test_counts <- function(observed, expected, parameters, over = NULL, free = 0) {
  live <- expected > 0 | observed > 0
  df <- sum(live) - parameters
  if (anyNA(live) || df < 1) {
    return(NULL)
  }
  expected <- pmax(expected[live], 1e-300)
  deviance <- sum(count_residuals(observed[live], expected, "deviance")^2)
  moments <- deviance_moments(expected)
  # Each fitted parameter takes 1 from the mean and 2 from the variance, as from a chi-squared.
  spent <- min(parameters - free, sum(expected >= 2))
  mean <- max(moments$mean - spent, 1)
  variance <- max(moments$variance - 2 * spent, 2 * mean)
  list(
    p = pgamma(deviance, mean^2 / variance, mean / variance, lower.tail = FALSE),
    evidence = paste("deviance", big_number(deviance, 1), if (is.null(over)) {
      paste0("on ", df_text(df), " df", if (mean(expected < 5) > 0.2) ", allowing for small counts")
    } else {
      paste("over", big_number(sum(live)), over)
    }),
    deviance = deviance
  )
}

#' @param expected Numeric: the means of independent Poisson counts.
#' @return A list of the `mean` and `variance` of their deviance.
#' @noRd
deviance_moments <- function(expected) {
  large <- expected[expected > 10]
  mu <- expected[expected <= 10]
  log_mu <- log(mu)
  chance <- exp(-mu)
  first <- chance * 2 * mu
  second <- first * 2 * mu
  # Small counts' moments are summed over the Poisson chances. Large ones have a series in 1 / mean.
  for (y in seq_len(qpois(1 - 1e-8, max(mu, 0.1)))) {
    chance <- chance * mu / y
    part <- 2 * (y * (log(y) - log_mu - 1) + mu)
    first <- first + chance * part
    second <- second + chance * part^2
  }
  list(
    mean = sum(first, 1 + 1 / (6 * large)),
    variance = sum(second - first^2, 2 + 2 / (3 * large))
  )
}

#' The histories that a pooled test compares: all, or those of the fewest lists
#' @param lists Integer: their number.
#' @return Double, as from `history_codes()`.
#' @noRd
tested_histories <- function(lists) {
  orders <- which(cumsum(choose(lists, seq_len(lists))) < 2^11)
  unlist(lapply(orders, function(order) colSums(2^(utils::combn(lists, order) - 1))))
}

#' Test the counts of histories, and their sums by number of lists, where unequal people show
#' @param histories Double: codes, one for each count.
#' @inheritParams test_counts
#' @return List of results from `test_counts()`.
#' @noRd
test_histories <- function(observed, expected, histories, parameters) {
  bits <- seq_len(floor(log2(max(histories))) + 1)
  order <- Reduce(`+`, lapply(bits, on_list, pattern = histories))
  list(
    test_counts(observed, expected, parameters, "combinations of lists"),
    if (length(bits) > 4) {
      test_counts(
        group_sums(observed, order), group_sums(expected, order), parameters, "numbers of lists"
      )
    }
  )
}

#' @return Integer: up to `most` of 1 to `count`, evenly spread.
#' @noRd
spread_sample <- function(count, most) {
  unique(as.integer(round(seq(1, count, length.out = min(count, most)))))
}

#' @param fit An `mse_fit`.
#' @return A list of `p` (Bonferroni's over the tests; `NA` without one), `fits` (logical) and
#'   `notes` (string, or `NULL`).
#' @noRd
judge_fit <- function(fit) {
  tests <- if (is_estimable(fit_status(fit))) Filter(length, fit_tests(fit))
  if (length(tests) == 0) {
    saturated <- is_estimable(fit_status(fit)) && isTRUE(df.residual(fit) < 1)
    return(list(
      p = NA_real_, fits = NA,
      notes = if (saturated) "The model is saturated, so the data cannot test its fit."
    ))
  }
  each <- pmin(length(tests) * vapply(tests, `[[`, 0, "p"), 1)
  p <- min(each)
  if (p >= misfit_level) {
    notes <- if (p < 0.05) {
      evidence <- tests[[which.min(each)]]$evidence
      paste0("The fit is in some doubt (", evidence, ", p = ", format(p, digits = 2), ").")
    } else {
      paste0("No lack of fit shows (", tests[[1]]$evidence, ").")
    }
    return(list(p = p, fits = TRUE, notes = notes))
  }
  test <- tests[[which(each < misfit_level)[1]]]
  notes <- paste0(
    "The model does not fit the data (", test$evidence, ", p < ",
    format(if (p < 0.001) 0.001 else misfit_level), ")",
    if (length(fit$lists) > 0) ", so its size and interval cannot be trusted", ".",
    if (isTRUE(test$deviance < fit$nobs / 1000)) " With so many people, even a slight misfit shows."
  )
  list(p = p, fits = FALSE, notes = notes)
}

#' @param fit An `mse_fit`.
#' @return Character: the lines that a printed result adds: any lack of fit, and its cautions.
#' @noRd
misfit_lines <- function(fit, subject = "The model") {
  found <- judge_fit(fit)
  strwrap(c(sub("^The model", subject, found$notes[isFALSE(found$fits)]), fit[["cautions"]]))
}

misfit_advice <- function(fit) {
  paste0(
    "Add interactions, covariates or classes: plot(fit, \"residuals\") shows where it fails.",
    if (is_closed(fit) && length(fit$lists) > 0) " Or use mse_search() or mse_bayes()."
  )
}

#' @param labels Named list of columns, by pattern.
#' @param counts List of their `observed` and `expected` counts.
#' @param testable Logical: are the counts large enough for the statistics to have p-values?
#' @return The result of `goodness_of_fit()`.
#' @noRd
new_goodness <- function(fit, labels, counts, testable = TRUE) {
  counts <- with_residuals(counts)
  statistics <- c(deviance(fit), sum(counts$pearson^2))
  df <- df.residual(fit)
  p <- if (df > 0 && testable) pchisq(statistics, df, lower.tail = FALSE) else c(NA_real_, NA_real_)
  structure(list(
    deviance = statistics[1], pearson = statistics[2], df = df, p_deviance = p[1], p_pearson = p[2],
    normed_deviance = 1000 * statistics[1] / fit$nobs, patterns = bind_results(labels, counts)
  ), class = "mse_goodness")
}

#' @param counts List with `observed` and `expected`.
#' @return A list of those two, and their `pearson` and `deviance` residuals.
#' @noRd
with_residuals <- function(counts) {
  own <- function(type) count_residuals(counts$observed, counts$expected, type)
  c(counts[c("observed", "expected")], sapply(c("pearson", "deviance"), own, simplify = FALSE))
}
