# Joint draws and completeness for strata and pools.

#' @export
joint_draws.mse_strata <- function(x, by, ...) {
  if (!is.null(x$draws)) {
    return(NextMethod())
  }
  sizes <- one_model_sizes(x, by, ...)
  cells <- strata_cells(x, by)
  total <- function(values) cells$total(replace(values, is.na(values), 0))
  within <- rep(sqrt(rowMeans(total(x$sizes$se^2))), each = draw_count)
  estimates <- cells$observed + total(x$sizes$missed)
  draws_around(sizes, errors = normal_errors(cells$count) * within + between_errors(estimates))
}

#' @export
joint_draws.mse_pool <- function(x, by, ...) {
  if (inherits(x, "mse_posterior")) {
    return(NextMethod())
  }
  sizes <- one_model_sizes(x, by, ...)
  each <- ask_each(x$fits, function(fit) joint_draws(fit, by, ...))
  groups <- align_parts(each, lapply(each, `[[`, "observed"))
  estimates <- spread_groups(groups, lapply(each, `[[`, "estimate"))
  draws_around(sizes, errors = pooled_errors(widen_draws(each, groups, 0), estimates))
}

#' The pool as a whole gives the warnings
#' @noRd
ask_each <- function(parts, ask) {
  map_progress(parts, label = "Pooling", function(part) suppressWarnings(ask(part)))
}

align_parts <- function(each, observed) {
  suppressWarnings(align_groups(lapply(each, `[[`, "labels"), observed))
}

#' @param each List of lists with `draws`.
#' @param groups List from `align_groups()`.
#' @param absent The value for a group that a fit lacks.
#' @return List of matrices over all the groups.
#' @noRd
widen_draws <- function(each, groups, absent) {
  Map(function(one, index) {
    all <- matrix(absent, nrow(one$draws), groups$count)
    all[, index] <- one$draws
    all
  }, each, groups$index)
}

#' Rubin's rules on draws: each fit's errors about its own estimate, plus those between the fits
#' @param draws List of matrices: draws by groups.
#' @param estimates Matrix: groups by fits.
#' @noRd
pooled_errors <- function(draws, estimates) {
  within <- stack_draws(lapply(seq_along(draws), function(i) {
    draws[[i]] - rep(estimates[, i], each = nrow(draws[[i]]))
  }))
  within + between_errors(estimates, nrow(within))
}

#' @export
list_shares.mse_pool <- function(x, by, ...) {
  warn_finding(pool_finding(check_format(x)))
  pooled_shares(ask_each(x$fits, function(fit) list_shares(fit, by, ...)))
}

#' @export
list_shares.mse_strata <- function(x, by, ...) {
  if (are_surveys(check_format(x))) {
    abort_unlisted(c("no_method", "bad_argument"), c(
      "Strata of surveys keep only their sizes, and not the share on each list.",
      i = "Use one {.fn mse_survey} with the strata as covariates."
    ))
  }
  if (nrow(x$imputations) == 1) {
    return(NextMethod())
  }
  warn_finding(strata_finding(x))
  pooled_shares(ask_each(split(seq_along(x$stratum), x$imputation), function(tasks) {
    x[c("stratum", "imputation")] <- list(x$stratum[tasks], rep(1L, length(tasks)))
    x$imputations <- x$imputations[1, , drop = FALSE]
    x$sizes <- x$sizes[tasks, ]
    if (!is.null(x$draws)) x$draws <- x$draws[, tasks, drop = FALSE]
    x$listed <- x$listed[tasks]
    x$basis <- x[["basis"]][tasks]
    list_shares(x, by, ...)
  }))
}

#' @param each List from `list_shares()`, by data set.
#' @return As `list_shares()`.
#' @noRd
pooled_shares <- function(each) {
  lists <- c(setdiff(unlist(lapply(each, function(one) colnames(one$observed))), "any"), "any")
  groups <- align_parts(each, lapply(each, function(one) one$observed[, "any"]))
  # A list that holds nobody in a data set is not among its columns.
  column <- function(name, j, absent) {
    do.call(cbind, Map(function(one, index) {
      at <- match(lists[j], colnames(one$observed))
      replace(rep(absent, groups$count), index, if (is.na(at)) 0 else one[[name]][, at])
    }, each, groups$index))
  }
  # A group that a data set lacks has no share there. One that it cannot estimate stays NA.
  average <- function(x) {
    x[is.nan(x)] <- rowMeans(x, na.rm = TRUE)[row(x)][is.nan(x)]
    rowMeans(x)
  }
  means <- function(name, absent) {
    do.call(cbind, lapply(setNames(seq_along(lists), lists), function(j) {
      average(column(name, j, absent))
    }))
  }
  estimate <- if (!is.null(each[[1]]$estimate)) means("estimate", NaN)
  draws <- function(j) {
    own <- widen_draws(lapply(each, function(one) {
      at <- match(lists[j], colnames(one$observed))
      list(draws = if (is.na(at)) 0 * one$draws(1) else one$draws(at))
    }), groups, NA_real_)
    if (is.null(estimate)) {
      return(stack_draws(own))
    }
    errors <- with_own_seed(estimate, pooled_errors(own, column("estimate", j, NaN)))
    errors + rep(estimate[, j], each = nrow(errors))
  }
  list(labels = groups$labels, observed = means("observed", 0), estimate = estimate, draws = draws)
}

#' @export
listed_people.mse_strata <- function(x, by) {
  lists <- unique(unlist(lapply(x$listed, names)))
  cells <- strata_cells(x, by)
  do.call(cbind, lapply(setNames(nm = lists), function(list) {
    rowMeans(cells$total(vapply(x$listed, function(own) {
      if (is.null(own)) NA_real_ else sum(own[names(own) == list])
    }, 0)))
  }))
}

#' @export
recorded_people.mse_pool <- function(x, by) {
  each <- lapply(x$fits, function(fit) recorded_people(fit, by))
  if (all(lengths(each) > 0)) {
    groups <- align_parts(each, lapply(each, `[[`, "observed"))
    mean_of <- function(name) rowMeans(spread_groups(groups, lapply(each, `[[`, name)))
    list(labels = groups$labels, observed = mean_of("observed"), recorded = mean_of("recorded"))
  }
}
