# Results that are draws from a posterior. Their class inherits `mse_posterior`, and supplies
# `group_draws()`.

#' Joint draws of the groups' sizes
#' @param by One-sided formula, or `NULL` for the total.
#' @return A list of `labels` (as from `group_frame()`), `observed` (numeric, by group; an expected
#'   count where membership is uncertain) and `draws` (matrix of whole sizes: draws by groups).
#'   Perhaps also `endless` (logical, by group): does only the prior limit the size?
#' @noRd
group_draws <- function(x, by) UseMethod("group_draws")

#' @export
interval_kinds.mse_posterior <- function(x) c("posterior", "none")

#' @export
population_size.mse_posterior <- function(object, by = NULL, interval = "posterior", level = 0.95,
                                          ...) {
  check_dots_empty(...)
  interval <- check_choice(interval, interval_kinds(object), "interval")
  level <- check_level(level)
  summarise_draws(group_draws(check_format(object), check_by(by)), interval, level)
}

#' @export
print.mse_posterior <- function(x, ...) {
  cat(headline(quiet_sizes(check_format(x))), describe_lines(x), sep = "\n")
  diagnosis <- diagnose(x)
  misfit <- if (isTRUE(diagnosis[["p_value"]] < 0.01)) {
    "The model does not fit the counts (p < 0.01), and the interval does not allow for that. See
     diagnose()."
  }
  problem <- if (diagnosis$status != "ok") diagnosis$notes[1]
  writeLines(strwrap(unique(c(problem, misfit, diagnosis$cautions))))
  invisible(x)
}

#' @rdname mse_tidiers
#' @export
glance.mse_posterior <- function(x, conf.level = 0.95, ...) {
  check_dots_empty(...)
  size <- quiet_sizes(x, level = check_level(conf.level, "conf.level"))
  data.frame(tidy_sizes(size), nobs = size$observed, status = result_status(x))
}

#' @param found List from `group_draws()`. A group with `NA` among its draws has no size.
#' @param interval String: `"posterior"` or `"none"`.
#' @return The data frame of `population_size()`.
#' @noRd
summarise_draws <- function(found, interval = "posterior", level = 0.95) {
  known <- !is.na(colSums(found$draws))
  each <- matrix(NA_real_, 4, length(known))
  each[, known] <- vapply(which(known), function(g) {
    draws <- found$draws[, g]
    c(tied_median(draws), quantile(draws, (1 + c(-1, 1) * level) / 2, names = FALSE), sd(draws))
  }, numeric(4))
  each[3:4, known & found$endless %||% FALSE] <- Inf
  if (interval == "none") each[2:3, ] <- NA
  estimate <- pmax(each[1, ], found$observed)
  bind_results(found$labels, list(
    observed = found$observed, missed = estimate - found$observed, estimate = estimate,
    se = each[4, ], lower = each[2, ], upper = pmax(each[3, ], estimate)
  ))
}

#' The mid-distribution median (Ma, Genton and Parzen 2011)
#'
#' It is the usual median unless many draws tie there, and then moves smoothly between the ties. The
#' usual one would say that nobody is missed in most strata of a few people.
#' @param x Numeric.
#' @noRd
tied_median <- function(x) {
  middle <- stats::median(x)
  below <- sum(x < middle)
  tied <- sum(x == middle)
  beyond <- (length(x) - tied) / 2 - below
  if (tied < 0.05 * length(x) || beyond == 0) {
    return(middle)
  }
  neighbour <- if (beyond > 0) min(x[x > middle]) else max(x[x < middle])
  middle + (neighbour - middle) * 2 * abs(beyond) / (tied + sum(x == neighbour))
}
