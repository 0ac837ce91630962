#' Profile likelihood for the size
#'
#' `profile()` gives the curve. `population_size(fit, interval = "profile")` gives the interval in
#' which the curve stays below the chi-squared quantile.
#'
#' For the total, a stratum or a union of strata, the group's missed count `v` is taken as one more
#' observed count, and everything else is maximised over. With `n` people observed in the group:
#'
#' * `"multinomial"` has the factor `(n + v)! / v!`, and leaves other strata conditional on their
#'   observed sizes.
#' * `"poisson"` takes `v` as a Poisson count.
#' * `"conditional"` is the multinomial curve measured from the fit's own estimate, which is
#'   conditional on the observed sizes, instead of from the curve's maximum. It dips below 0 just
#'   under the estimate (Stanghellini and van der Heijden 2004, section 4).
#'
#' A group defined by a partly missing or latent variable has no count to observe, so `form` does
#' not apply, and its expected size is profiled under a constraint. As in a hybrid bootstrap, the
#' interval then includes the sampling of the group's share, so it is wider than the Wald interval.
#'
#' A logit model's likelihood says nothing about the covariates of the missed, so there `v` is
#' negative binomial, with the variance of the Horvitz-Thompson sum. A size that is profiled under a
#' constraint in a logit or panel model is rescaled to the Wald variance at its top, which allows
#' for prediction error and for a composite likelihood.
#'
#' The upper end has no cap: it is `Inf` if the curve levels off first. A size that is not estimable
#' can still have a lower end. Its curve is the deviance alone, since each form's factorials would
#' bend even a flat likelihood into a finite interval. Finding a higher likelihood than the fit's
#' gives a warning.
#'
#' @param fitted A fit.
#' @inheritParams population_size
#' @param form String: `"multinomial"`, `"poisson"` or `"conditional"`.
#' @param level Number between 0 and 1. The curve runs a little past this interval.
#' @param points Whole number of points on each group's curve.
#' @param ... Must be empty.
#' @return A data frame of class `mse_profile`: the `by` variables, `size`, and `deviance`, twice
#'   the fall in log-likelihood. Its attribute `intervals` holds the result of [population_size()].
#' @examples
#' pairs <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), count = c(40, 30, 1))
#' fit <- mse_loglinear(count ~ A + B, pairs, lists = c("A", "B"))
#' population_size(fit, interval = "profile")
#' profile(fit, points = 9)
#' @export
profile.mse_fit <- function(
  fitted, by = NULL, form = "multinomial", level = 0.95, points = 41,
  ...
) {
  check_dots_empty(...)
  level <- check_level(level)
  points <- check_whole(points, "points", min = 3, max = 10000)
  groups <- size_groups(check_format(fitted), check_by(by))
  sizes <- evaluate_sizes(fitted, groups)
  spread <- profile_interval(fitted, groups, sizes, level, form)
  curves <- map_progress(seq_len(groups$count), label = "Tracing profiles", function(g) {
    curve <- spread$curves[[g]]
    estimate <- sizes$estimate[g]
    if (is.null(curve)) {
      return(NULL)
    }
    reach <- curve_ends(curve, 1.6 * qchisq(level, 1))
    ends <- reach$x
    # An end that is never reached is cut short. Without an estimate, the top may be anywhere.
    centre <- if (is.na(estimate)) max(ends[1], log1p(fitted$nobs)) else curve$top
    if (reach$value[1] == 0) ends[1] <- max(ends[1], centre - 8)
    if (reach$value[2] == Inf) ends[2] <- min(ends[2], centre + 8)
    top <- curve$top[curve$top >= ends[1] & curve$top <= ends[2]]
    x <- unique(sort(c(seq(ends[1], ends[2], length.out = points - length(top)), top)))
    outward <- order(abs(x - curve$top))
    found <- vapply(x[outward], function(x) unlist(curve$at(x)), numeric(2))
    found <- found[, order(outward), drop = FALSE]
    list(size = found["value", ], deviance = 2 * (curve$peak - found["height", ]))
  })
  group <- rep(seq_along(curves), vapply(curves, function(curve) length(curve$size), 1L))
  values <- sapply(
    c("size", "deviance"), function(name) as.numeric(unlist(lapply(curves, `[[`, name))),
    simplify = FALSE
  )
  structure(
    bind_results(lapply(groups$labels, `[`, group), values),
    intervals = size_frame(fitted, groups, sizes, spread), level = level, form = form,
    class = c("mse_profile", "data.frame")
  )
}

#' @return A list of `se`, `lower`, `upper` and `curves` (`NULL` where the size is known).
#' @noRd
profile_interval <- function(fit, groups, sizes, level, form = "multinomial", ...) {
  form <- check_choice(form, c("multinomial", "poisson", "conditional"), "form")
  se <- wald_interval(sizes, size_covariance(fit, ...), level)$se
  profiler <- new_profiler(fit)
  curves <- map_progress(seq_len(groups$count), label = "Starting profiles", function(g) {
    if (se[g] %in% 0 || sizes$highest[g] == sizes$lowest[g]) {
      return(NULL)
    }
    target <- list(groups = groups, group = g, whole = !groups$known, stiffness = 0, support = Inf)
    own <- lapply(sizes[names(sizes) != "gradient"], `[`, g)
    own <- c(own, list(se = se[g], gradient = sizes$gradient[, g]))
    if (groups$known) {
      missed_curve(profiler, target, own, form)
    } else {
      size_curve(profiler, target, own)
    }
  })
  ends <- map_progress(seq_along(curves), label = "Profiling", function(g) {
    if (is.null(curves[[g]])) {
      rep(sizes$estimate[g], 2)
    } else {
      curve_ends(curves[[g]], qchisq(level, 1))$value
    }
  })
  ends <- vapply(ends, identity, numeric(2))
  profiler$report()
  list(
    se = se, lower = pmax(ends[1, ], sizes$lowest), upper = pmin(ends[2, ], sizes$highest),
    curves = curves
  )
}

#' The curve of a missed count taken as data, over `x = log(1 + v)`
#' @param size List: one group's part of `evaluate_sizes()`, with `se`.
#' @return A curve, as `curve_ends()` takes.
#' @noRd
missed_curve <- function(profiler, target, size, form) {
  n <- size$observed
  # A Poisson count's variance is its mean. Any more, as in a logit model, makes the count negative
  # binomial, and `support` is the size parameter that gives it that variance.
  excess <- size$variance - size$missed
  if (isTRUE(size$missed > 0 && excess > 1e-6 * size$missed)) {
    target$support <- size$missed^2 / excess
  }
  if (!isTRUE(size$missed > 0) && profile_needs_support(profiler$fit)) target$support <- n
  point <- profiler$path(target)
  # log(v!) less its leading terms, which stays accurate for a huge count.
  remainder <- function(v) -dgamma(v, v + 1, log = TRUE)
  at <- function(x) {
    v <- expm1(x)
    found <- point(x, v)
    height <- found$loglik + found$penalty
    if (!is.na(size$missed)) {
      height <- height - remainder(v) + (form != "poisson") * remainder(n + v)
    }
    list(value = n + v, height = height)
  }
  height <- function(x) at(x)$height

  step <- if (is.na(size$se)) 1 else min(size$se / (1 + size$missed), 1)
  limits <- c(0, log(1e13))
  # Without an estimate the top may be anywhere. With one it lies a little below the estimate.
  if (is.na(size$missed)) {
    grid <- seq(0, log1p(1e7 * (n + 1)), length.out = 15)
    centre <- grid[which.max(vapply(grid, height, numeric(1)))]
    range <- centre + c(-1, 1) * grid[2]
  } else {
    centre <- log1p(size$missed)
    range <- centre + c(-3, 0.5) * step
  }
  top <- list(maximum = centre, objective = height(centre))
  if (form != "conditional" || is.na(size$missed)) {
    found <- optimize(height, pmax(range, 0), maximum = TRUE, tol = 1e-4 * step)
    if (range[1] <= 0 && height(0) > found$objective) {
      found <- list(maximum = 0, objective = height(0))
    }
    if (found$objective > top$objective) top <- found
  }
  list(
    at = at, top = top$maximum, peak = top$objective, step = step, limits = limits,
    beyond = c(n, Inf), far = c(-Inf, log(1e4 * (n + 1)))
  )
}

#' The curve of a whole size under a constraint, over its log
#' @inheritParams missed_curve
#' @noRd
size_curve <- function(profiler, target, size) {
  fit <- profiler$fit
  variance <- size$se^2
  scale <- 1
  # An expected size varies as a Poisson count does too. A predicted one is less sure than the
  # likelihood's curvature says, so its deviance is scaled to give the Wald variance at the top.
  if (isTRUE(target$groups$expected)) {
    variance <- variance + size$estimate
  } else if (!is.na(variance)) {
    curvature <- sum(size$gradient * ((fit$model_covariance %||% fit$covariance) %*% size$gradient))
    scale <- max(curvature / variance, 1e-6)
  }
  step <- if (is.na(variance)) 0.5 else min(sqrt(variance) / size$estimate, 0.5)
  # The constraint is a quadratic penalty, 100 times as sharp as the likelihood. Each point is then
  # read at the size that was reached, and not the one that was asked for.
  target$stiffness <- 100 / (step^2 * scale)
  point <- profiler$path(target)
  at <- function(x) {
    found <- point(x, x)
    list(value = exp(found$subject), height = scale * (found$loglik - fit_objective(fit)))
  }
  top <- call_core(core_profile(
    fit$problem, replace(target, "stiffness", 1e-300), 0, as.matrix(fit$theta), fit$control
  ))$subject
  list(
    at = at, top = top, peak = 0, step = step, limits = c(min(top, 0) - 10, max(top, log(1e13))),
    beyond = c(0, Inf), far = log(c(1e-2, 1e4 * fit$nobs))
  )
}
