#' Intervals for coefficients
#'
#' A coefficient on a boundary has no Wald interval. Its profile interval is one-sided.
#'
#' @param object A fit, or the result of [bootstrap()].
#' @param parm Names or positions of coefficients; all by default.
#' @param level Number between 0 and 1.
#' @param method String. For a fit, `"wald"` or `"profile"`. For a bootstrap, `"percentile"` or
#'   `"bca"`.
#' @param ... For a fit, the model's options to [vcov.mse_fit()].
#' @return A matrix of lower and upper ends, one row a coefficient.
#' @examples
#' fit <- mse_loglinear(count ~ (census + survey + admin)^2 + stratum, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' confint(fit, "census:survey")
#' confint(fit, "census:survey", method = "profile")
#' @export
confint.mse_fit <- function(object, parm = NULL, level = 0.95, method = "wald", ...) {
  level <- check_level(level)
  method <- check_choice(method, c("wald", "profile"), "method")
  parm <- check_parm(parm, names(coef(object)))
  se <- sqrt(pmax(diag(vcov(object, ...)), 0))
  if (method == "wald") {
    ends <- object$coefficients[parm] + se[parm] %o% qnorm((1 + c(-level, level)) / 2)
  } else {
    profiler <- new_profiler(object)
    ends <- map_progress(parm, label = "Profiling", function(j) {
      coefficient_ends(profiler, j, se[[j]], level)
    })
    ends <- t(vapply(ends, identity, numeric(2)))
    profiler$report()
  }
  interval_matrix(ends, names(object$coefficients)[parm], level)
}

#' The profile interval of coefficient `j`
#' @param se Number or `NA`: its standard error.
#' @noRd
coefficient_ends <- function(profiler, j, se, level) {
  fit <- profiler$fit
  if (fit$coefficient_status[[j]] == "aliased") {
    return(c(NA_real_, NA_real_))
  }
  unit <- coefficient_units(fit)[[j]]
  weights <- if (is.null(fit$transform)) {
    as.numeric(seq_along(fit$theta) == j)
  } else {
    fit$transform[j, ] / unit
  }
  step <- if (is.na(se)) 1 else min(se / unit, 1)
  # A composite deviance is chi-squared only when scaled by the naive variance over the sandwich.
  scale <- if (fit$composite && !is.na(se)) {
    sum(weights * (fit$model_covariance %*% weights)) / (se / unit)^2
  } else {
    1
  }
  point <- profiler$path(list(weights = weights, stiffness = 100 / (step^2 * scale)))
  at <- function(x) {
    found <- point(x, x)
    list(value = unit * found$subject, height = scale * (found$loglik - fit_objective(fit)))
  }
  top <- sum(weights * fit$theta)
  limits <- c(min(top, 0) - 60, max(top, 0) + 60)
  limits[fit$coefficients[[j]] == c(-Inf, Inf) & !is.na(fit$coefficients[[j]])] <- top
  curve <- list(
    at = at, top = top, peak = 0, step = step, limits = limits, beyond = c(-Inf, Inf),
    far = c(-20, 20)
  )
  curve_ends(curve, qchisq(level, 1))$value
}
