# How the work after tabulation grows with the number of people, in the full-scale model; and the
# individual method's value and gradient beside a vectorised forward pass in R.

source("bench/panel-common.R")
internal <- asNamespace("unlisted")

#' The individual log-likelihood, vectorised over distinct histories
#'
#' It is given the decoded records, life-event probabilities and pattern probabilities for nothing.
forward_in_r <- function(years, shares) {
  by_class <- vapply(seq_along(shares), function(class) {
    alpha <- matrix(0, years[[length(years)]]$histories, 8)
    alpha[, 1] <- 1
    loglik <- numeric(nrow(alpha))
    for (year in years) {
      who <- seq_along(year$s)
      a <- alpha[who, , drop = FALSE]
      here <- a[, 1] + a[, 7]
      gone <- a[, 3] + a[, 4]
      leave <- here * year$s * year$e
      pattern <- year$pattern[, class]
      a <- cbind(
        (here * year$s - leave + a[, 5] * year$s * year$i) * pattern * year$stayed,
        here * (1 - year$s) * year$died,
        leave * year$d * year$left,
        gone * year$s * (1 - year$i) * year$blank,
        (leave * (1 - year$d) + a[, 5] * year$s * (1 - year$i)) * year$blank,
        (gone + a[, 5]) * (1 - year$s) * year$blank,
        gone * year$s * year$i * pattern * year$back,
        (a[, 2] + a[, 6] + a[, 8]) * year$blank
      )
      total <- rowSums(a)
      alpha[who, ] <- a / total
      loglik[who] <- loglik[who] + log(total)
    }
    loglik
  }, numeric(years[[1]]$histories))
  drop(log(exp(by_class) %*% shares))
}

#' What `forward_in_r()` reads for each year after the first. Histories are sorted by cohort.
decode_years <- function(fit) {
  problem <- fit$problem
  world <- internal$fit_world(fit)
  features <- outer(problem$symbols$pattern, world$features, function(x, f) bitwAnd(x, f) == f)
  profile <- problem$symbols$profile
  patterns <- vapply(world$natural, function(natural) {
    normaliser <- internal$history_moments(natural, fit$lists, world$features)$log_normaliser
    exp(rowSums(features * natural[profile, ]) - normaliser[profile])
  }, numeric(length(profile)))
  spans <- internal$history_spans(problem$histories, problem$cells)
  lapply(seq(2, problem$years), function(t) {
    last <- cumsum(spans)[spans > problem$years - t + 1]
    record <- lapply(problem$records, `[`, problem$histories$records[last - problem$years + t])
    life <- world$life[record$cell - 1, ]
    is <- function(kind) record$kind == internal$panel_kinds[[kind]]
    list(
      histories = length(spans), s = life[, 1], e = life[, 2], i = life[, 3], d = life[, 4],
      pattern = patterns[pmax(record$symbol, 1, na.rm = TRUE), ], stayed = is("registered"),
      died = is("death"), left = is("deregistration"), back = is("reregistration"),
      blank = is("off") | !is.na(record$trace)
    )
  })
}

lists <- attr(full_registers(1), "truth")$lists
pilot <- full_fit(full_registers(45000, seed = 2), lists, "population")

# Fitting from the pilot's estimate, with the information matrix and the sandwich.
time_population <- function(fit) {
  c(time_call(function() {
    solution <- internal$solve_problem(fit$problem, fit$control, pilot$theta)
    internal$add_sandwich(replace(fit, names(solution), solution))
  }))
}

results <- lapply(c(45000, 180000, 720000), function(people) {
  fit <- internal$with_newdata(pilot, full_registers(people))
  seconds <- time_population(fit)
  records <- length(fit$problem$counts)
  crowd <- fit
  crowd$problem$counts <- 100 * fit$problem$counts
  crowd$panel$histories$counts <- 100 * fit$panel$histories$counts
  crowd_seconds <- time_population(crowd)

  fit$problem$individual <- TRUE
  fit$problem <- internal$with_records(fit$problem, fit$problem$records, fit$panel$histories)
  at <- function(points) {
    thetas <- fit$theta + outer(fit$theta, seq_len(points) - 1) * 1e-6
    time_call(function() internal$core_panel_gradient(fit$problem, thetas, 1L))
  }
  once <- at(1)
  gradient <- c(at(21) - once) / 20
  years <- decode_years(fit)
  plain <- time_call(function() {
    sum(fit$problem$counts * forward_in_r(years, internal$panel_shares(fit)))
  })
  stopifnot(all.equal(attr(plain, "value"), attr(once, "value")$loglik, tolerance = 1e-10))
  histories <- length(fit$problem$counts)
  data.frame(
    people = as.integer(people), table_rows = records, population_seconds = seconds,
    with_counts_times_100 = crowd_seconds, histories,
    setup_seconds = c(once) - gradient, gradient_seconds = gradient,
    nanoseconds_per_history = 1e9 * gradient / histories, r_value_seconds = c(plain),
    times_faster = c(plain) / gradient
  )
})
save_results(do.call(rbind, results), "panel-growth")
