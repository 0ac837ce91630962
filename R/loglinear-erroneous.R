# The erroneous records of a log-linear fit: whether they can be told, and how many they are.

#' Refuse a model that the counts on the erroneous lists alone would have to help identify
#' @param design List from `drop_aliased()`.
#' @noRd
check_erroneous_terms <- function(table, design) {
  if (length(table$erroneous) == 0) {
    return(invisible())
  }
  problem <- table_problem(table, design)
  on <- margin_frame(table, seq_along(table$lists))
  alone <- Reduce(`+`, on) == 1 & Reduce(`+`, on[table$erroneous]) == 1
  base <- if (length(problem$base) > 0) problem$base else 1
  problem$base <- base * !alone[margin_index(table$levels, seq_along(table$lists))]
  if (length(call_core(core_table_rank(problem))$listed) < sum(design$kept)) {
    abort_erroneous(table, "The model needs that count for one of its own terms.")
  }
}

abort_erroneous <- function(table, reason) {
  abort_unlisted(c("not_identified", "bounded"), c(
    "The other lists cannot tell how many records on {.var {table$erroneous}} alone are erroneous.",
    x = "{reason}",
    i = "Drop interactions between the lists, merge sparse levels, or add a list."
  ))
}

#' Allow for the pull of an upper bound
#'
#' Where few records are erroneous, a count lies at its bound, but its expected value given the
#' bound lies below. That error has one sign in every stratum, so it does not average out. The fit
#' that ignores those counts is free of it, and the distance between the two joins the variance.
#' @noRd
#' @export
adjust_sizes.mse_bounded <- function(fit, sizes, groups) {
  sizes <- NextMethod()
  if (is.null(fit$free_theta)) {
    return(sizes)
  }
  problem <- fit$problem
  problem$upper[erroneous_patterns(fit$table)] <- Inf
  pull <- free_sizes(fit, problem, groups) - sizes$observed - sizes$missed
  sizes$variance <- sizes$variance + pull^2
  sizes
}

#' @param problem The fit's, with no upper bound on the erroneous lists.
#' @return Numeric, by group.
#' @noRd
free_sizes <- function(fit, problem, groups) {
  call_core(core_resample_sizes(
    problem, as.matrix(problem$counts), as.matrix(fit$free_theta), FALSE, groups, 1
  ))[, 1]
}

#' @export
population_size.mse_bounded <- function(object, by = NULL, interval = "wald", level = 0.95, ...) {
  sizes <- NextMethod()
  if (missing(interval) && rests_on_suppressed(object) && anyNA(sizes$upper)) {
    sizes <- with_profile_ends(object, sizes, size_groups(object, check_by(by)), level)
  }
  if (is.null(object$table$erroneous)) {
    return(sizes)
  }
  found <- erroneous_records(object, size_groups(object, check_by(by)), level)
  if (interval == "none") found[-1] <- list(NA_real_ * found[[1]])
  bind_results(sizes, found)
}

#' The records on an erroneous list alone, less the real people among them
#' @param groups List from `size_groups()`.
#' @return A list of `erroneous`, `erroneous_lower` and `erroneous_upper`, by group. They are `NA`
#'   where the records' own group is not known.
#' @noRd
erroneous_records <- function(fit, groups, level) {
  table <- fit$table
  alone <- erroneous_patterns(table)
  if (!any(alone)) {
    return(sapply(erroneous_columns, function(name) numeric(groups$count), simplify = FALSE))
  }
  problem <- with_patterns(fit$problem, table$codes[alone, , drop = FALSE], table$upper[alone])
  sizes <- function(problem) {
    fit$problem <- problem
    call_core(core_sizes(fit, groups, 1))
  }
  # Both have the same missed, so their difference is of the people on the list alone.
  recorded <- sizes(problem)
  real <- sizes(c(problem, list(lower = table$lower[alone], upper = table$upper[alone])))
  listed <- ifelse(on_no_list(table), NA, if (length(groups$index) > 0) groups$index else 1L)
  free <- free_sizes(
    fit, c(problem, list(lower = table$lower[alone], upper = rep(Inf, sum(alone)))),
    list(index = listed, count = groups$count)
  )
  gradient <- real$gradient - recorded$gradient
  # The parameters' error, the real count's own spread within its bounds, and the bound's pull.
  se <- sqrt(pmax(
    colSums(gradient * matrix_product(fit$covariance, gradient)) + real$variance -
      recorded$variance, 0
  ) + (free - real$observed)^2)
  # A suppressed count gives only the most that its records can be.
  hidden <- sizes(replace(problem, "counts", list((table$upper > table$counts)[alone] * 1)))
  unknown <- recorded$lowest < recorded$observed * (1 - 1e-9) | hidden$observed > 0
  estimate <- replace(recorded$observed - real$observed, unknown, NA)
  reach <- qnorm((1 + level) / 2) * se
  setNames(
    list(estimate, pmax(estimate - reach, 0), pmin(estimate + reach, recorded$observed)),
    erroneous_columns
  )
}
