# Walking along a profile likelihood, whatever its subject.

#' Constrained fits of one model, with a record of what went wrong in them
#' @return A list of `fit`; `path(target)`, which gives a function of a position `x` and the core's
#'   `at`; and `report()`, which warns.
#' @noRd
new_profiler <- function(fit) {
  top <- best <- fit_objective(fit)
  failures <- 0
  # Following one maximum is not enough where there may be several, or a boundary to stick on.
  rugged <- any(fit$classes > 1) || ncol(fit$null_space) > 0 || ncol(fit$restarts) > 1
  path <- function(target) {
    positions <- numeric()
    points <- list()
    function(x, at) {
      if (x %in% positions) {
        return(points[[match(x, positions)]])
      }
      ranked <- order(abs(positions - x))
      neighbours <- ranked[!duplicated(positions[ranked] > x)]
      starts <- lapply(points[utils::head(neighbours, 1 + rugged)], `[[`, "theta")
      starts <- cbind(do.call(cbind, starts) %||% fit$theta, if (rugged) fit$restarts)
      point <- call_core(core_profile(fit$problem, target, at, starts, fit$control))
      if (!point$converged && !rugged) {
        point <- call_core(
          core_profile(fit$problem, target, at, cbind(starts, fit$theta), fit$control)
        )
      }
      failures <<- failures + !point$converged
      best <<- max(best, point$loglik)
      positions <<- c(positions, x)
      points[[length(points) + 1]] <<- point
      point
    }
  }
  report <- function() {
    if (best > top + 1e-3 + 100 * fit$negligible) {
      warn_unlisted(c("better_optimum", "not_converged"), c(
        "The profile found a log-likelihood {signif(best - top, 3)} higher than the fit's,
         so neither the estimate nor this interval stands.",
        i = "Fit again with more {.arg starts} or {.arg max_iterations} in {.fn mse_control}."
      ))
    } else if (failures > 0) {
      warn_unlisted(
        "not_converged",
        "{failures} fit{?s} along the profile did not converge, so the interval may be too narrow."
      )
    }
  }
  list(fit = fit, path = path, report = report)
}

#' Where a curve has fallen by `deviance / 2` on each side
#' @param curve A list of
#'   * `at(x)`, which gives the `value` of the subject and the `height` at position `x`;
#'   * `top` and `peak`: the position and height to measure from; `step`: about one standard error;
#'   * `limits`: the positions at which to give up, and `beyond`: the ends to report then;
#'   * `far`: the positions past which a level curve is taken to stay level.
#' @return A list of `x` and `value`, each of length 2.
#' @noRd
curve_ends <- function(curve, deviance) {
  # The root of the deviance is nearly straight, so few steps find where it crosses.
  excess <- function(x) sqrt(2 * min(max(curve$peak - curve$at(x)$height, 0), 1e6)) - sqrt(deviance)
  ends <- vapply(1:2, function(side) {
    direction <- c(-1, 1)[side]
    inner <- curve$top
    inner_excess <- -sqrt(deviance)
    # A long step can land on another branch of the likelihood, lower or higher. So its fit serves
    # only as a second start for a walk in short steps.
    ahead <- function(by) direction * min(direction * inner + by, direction * curve$limits[side])
    step <- curve$step * sqrt(deviance) / 5
    curve$at(ahead(5 * step))
    while (direction * (curve$limits[side] - inner) > 0) {
      outer <- ahead(step)
      outer_excess <- excess(outer)
      if (outer_excess >= 0) {
        f <- c(inner_excess, outer_excess)[order(c(inner, outer))]
        x <- uniroot(
          excess, sort(c(inner, outer)),
          f.lower = f[1], f.upper = f[2], tol = 1e-7 * curve$step
        )$root
        return(c(x, curve$at(x)$value))
      }
      level <- abs(outer_excess - inner_excess) < 1e-4
      if (level && direction * (outer - curve$far[side]) > 0) break
      inner <- outer
      inner_excess <- outer_excess
      step <- min(1.5 * step, 2)
    }
    c(inner, curve$beyond[side])
  }, numeric(2))
  list(x = ends[1, ], value = ends[2, ])
}
