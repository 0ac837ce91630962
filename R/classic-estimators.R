# The named estimators of one stratum. Each gives rows from `estimator_row()`.

classic_models <- c(
  "M0", "Mt",
  paste(rep(c("Mh", "Mth"), each = 4), c("Chao (LB)", "Poisson2", "Darroch", "Gamma3.5")),
  "Mb", "Mbh", "Sample coverage", "Sample coverage, one-step"
)

#' @param loglik Number: without the log factorials of the counts.
#' @param variance Number: of the size.
#' @param status String, one of `fit_statuses`.
#' @return Numeric, as a row of `core_heterogeneity()`.
#' @noRd
estimator_row <- function(status, missed = NA, variance = NA, loglik = NA, parameters = NA) {
  c(loglik, missed, variance, parameters, match(status, fit_statuses))
}

#' @param on Matrix of 0 and 1: distinct histories by lists, none of them empty.
#' @param counts Numeric: the people with each history.
#' @return Numeric matrix: `classic_models` by the elements of `estimator_row()`.
#' @noRd
stratum_estimators <- function(on, counts) {
  lists <- ncol(on)
  captures <- drop(on %*% rep(1, lists))
  totals <- drop(counts %*% on)
  held <- totals > 0
  if (sum(held) < 2) {
    return(matrix(estimator_row("undetermined"), length(classic_models), 5, byrow = TRUE))
  }
  frequencies <- group_sums(counts, captures + 1L, lists + 1L)
  # The columns are the terms in k captures of the Poisson, Darroch and gamma models.
  family <- function(totals, k) {
    core_heterogeneity(totals, frequencies[k + 1], cbind(2^k - 1, k^2 / 2, -log1p(k / 3.5)))
  }
  alike <- family(numeric(), 0:lists)
  # The own effect of a list that holds nobody is minus infinity.
  own <- family(totals[held], 0:sum(held))
  own[, 4] <- own[, 4] + sum(!held)
  if (!all(held)) own[, 5] <- pmax(own[, 5], match("boundary", fit_statuses))
  first <- integer(nrow(on))
  for (j in lists:1) first[on[, j] == 1] <- j
  first <- group_sums(counts, first, lists)
  rbind(
    alike[1, ], own[1, ], alike[-1, ], own[-1, ], behaviour_model(first, sum(totals), 0),
    behaviour_model(first, sum(totals), 1),
    coverage_estimators(on[, held, drop = FALSE], counts, captures, totals[held])
  )
}

#' @return Number: the sum of `x log(y)`, with 0 wherever `x` is 0.
#' @noRd
sum_x_log_y <- function(x, y) sum(x[x > 0] * log(y[x > 0]))

#' Mb and Mbh
#'
#' Recaptures have a chance of their own, and say nothing about the size. First captures fall by
#' the same ratio from one occasion to the next, and the missed are the rest of that series.
#' @param first Numeric: the first captures on each occasion.
#' @param captures Number: all captures.
#' @param free Integer: the leading occasions that are not part of the series.
#' @noRd
behaviour_model <- function(first, captures, free) {
  leading <- first[seq_len(free)]
  series <- first[seq_along(first) > free]
  if (length(series) < 2) {
    return(estimator_row("undetermined"))
  }
  people <- sum(series)
  wait <- seq_along(series) - 1
  ratio <- geometric_ratio(sum(series * wait) / people, wait)
  chance <- ratio^wait / sum(ratio^wait)
  tries <- sum(first * (length(first) - seq_along(first)))
  again <- c(captures - sum(first), max(tries - captures + sum(first), 0))
  loglik <- sum_x_log_y(c(leading, series, again), c(leading, people * chance, again / tries)) -
    sum(first)
  if (ratio == 1) {
    return(estimator_row(if (people > 0) "infinite" else "undetermined", NA, NA, loglik, 3 + free))
  }
  seen <- 1 - ratio^length(wait)
  missed <- people * (1 - seen) / seen
  information <- people * (sum(chance * wait^2) - sum(chance * wait)^2)
  # The chance in who was seen, plus the error of the ratio's log by the delta method.
  variance <- missed / seen + (length(wait) * missed / seen)^2 / information
  status <- if (ratio > 0 && all(again > 0)) "ok" else "boundary"
  estimator_row(status, missed, variance, loglik, 3 + free)
}

#' @param mean Number: the mean of a geometric distribution that is cut down to `wait`.
#' @return Number from 0 to 1: its ratio, which is 1 where the series does not fall.
#' @noRd
geometric_ratio <- function(mean, wait) {
  if (!isTRUE(mean < max(wait) / 2 - 1e-9)) {
    return(1)
  }
  # Newton's method in the log, from the ratio of the series that is not cut.
  ratio <- mean / (1 + mean)
  for (iteration in seq_len(50 * (mean > 0))) {
    chance <- ratio^wait / sum(ratio^wait)
    expected <- sum(chance * wait)
    step <- (mean - expected) / sum(chance * (wait - expected)^2)
    ratio <- ratio * exp(step)
    if (abs(step) < 1e-9) break
  }
  ratio
}

#' Chao and Tsay's estimator, and its one-step form
#'
#' With coverage C, the size solves N = a + b N. The one-step form iterates that twice from the size
#' under independence. Each quantity is a vector of its value and then its derivative in each count.
#' @noRd
coverage_estimators <- function(on, counts, captures, totals) {
  lists <- ncol(on)
  if (lists < 3 || all(captures == 1)) {
    row <- estimator_row(if (lists < 3) "undetermined" else "infinite")
    return(rbind(row, row, deparse.level = 0))
  }
  linear <- function(x) c(sum(counts * x), x)
  times <- function(x, y) c(x[1] * y[1], x[-1] * y[1] + x[1] * y[-1])
  inverse <- function(x) c(1 / x[1], -x[-1] / x[1]^2)
  single <- captures == 1
  double <- captures == 2
  alone <- drop((counts * single) %*% on)
  covered <- inverse(c(
    lists - sum(alone / totals), on %*% (alone / totals^2) - single * on %*% (1 / totals)
  ))

  # By pair: those on no other list, and the overlap over what independence gives one person.
  across <- (1 - diag(lists)) / tcrossprod(totals)
  only <- alone + rep(alone, each = lists) + 2 * crossprod(on, on * (counts * double))
  overlap <- crossprod(on, on * counts) * across
  within <- function(pairs) .rowSums((on %*% pairs) * on, nrow(on), lists)
  dependence <- c(
    sum(only * overlap) / 2,
    single * on %*% colSums(overlap) + double * within(overlap) + within(only * across) / 2 -
      on %*% (colSums(only * overlap) / totals)
  )
  a <- times(linear(lists * (captures > 1) - 2 * double), covered)
  b <- times(dependence, covered)
  size <- times(linear(lists - single), covered)
  stepped <- a + times(b, a + times(b, size))
  rest <- c(1 - b[1], -b[-1])
  rbind(
    if (rest[1] > 1e-9) moment_row(times(a, inverse(rest)), counts) else estimator_row("infinite"),
    moment_row(stepped, counts)
  )
}

#' @param size Numeric: a size, then its derivative in each count.
#' @noRd
moment_row <- function(size, counts) {
  missed <- size[1] - sum(counts)
  if (missed < 1e-9 * size[1]) {
    return(estimator_row("boundary", 0))
  }
  estimator_row("ok", missed, missed + sum(counts * (size[-1] - 1)^2))
}
