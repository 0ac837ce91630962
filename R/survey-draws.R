# The numbers that people publish, from a survey's replicates.

#' @export
joint_draws.mse_survey <- function(x, by, ...) {
  check_dots_empty(...)
  found <- survey_estimates(check_format(x), by, 0.95)
  # A random mix of the replicates' departures has their covariance, however many the groups.
  values <- found$replicates[, -1, drop = FALSE]
  centre <- if (x$variance$mse) found$replicates[, 1] else rowMeans(values, na.rm = TRUE)
  gaps <- t(values - centre) * sqrt(x$variance$scale * x$variance$rscales)
  gaps[is.na(gaps)] <- 0
  chance <- sqrt(pmax(found$chance, 0, na.rm = TRUE))
  draws_around(found$sizes, errors = {
    matrix_product(normal_errors(nrow(gaps)), gaps) +
      normal_errors(length(chance)) * rep(chance, each = draw_count)
  })
}

#' @export
list_shares.mse_survey <- function(x, by, ...) {
  check_dots_empty(...)
  groups <- survey_groups(check_format(x), by)
  chance <- survey_estimates(x, by, 0.95)$chance
  each <- lapply(c(as.list(x$lists), list(x$lists)), function(lists) {
    sizes <- survey_sizes(x, groups, lists)
    # Beside totals, a sampled list's share is the model's own, and owes nothing to chance.
    real <- is.null(x$totals) || all(lists %in% x$totals$lists)
    shares <- survey_shares(sizes$on, sizes$observed + sizes$missed, real * chance, x, 0.95)
    c(list(observed = sizes$on[, 1]), shares)
  })
  bind_shares(each, groups$labels, x$lists, function(j) draws_around(list2DF(each[[j]]))$draws)
}

#' @export
groups_by_list.mse_survey <- function(x) is.null(x$totals)

#' @export
recorded_people.mse_survey <- function(x, by) {
  if (is.null(x$totals)) {
    return(recorded_people(x$fit, by))
  }
  if (shares_out(x, by) && !any(all.vars(by) %in% names(x$fit$classes))) {
    groups <- survey_groups(x, by)
    units <- x$totals$units
    # A row is recorded in a group if all of its units are there.
    parts <- distinct_rows(list(units$row, groups$index))$first
    whole <- parts[tabulate(units$row[parts])[units$row[parts]] == 1]
    list(
      labels = groups$labels, observed = unit_sums(x, groups)$observed[, 1],
      recorded = group_sums(x$totals$counts[units$row[whole]], groups$index[whole], groups$count)
    )
  }
}

#' @export
methods_text.mse_survey <- function(x, level) {
  table <- x$fit$table
  table$counts <- x$people
  join_methods(
    opening_text(x$lists, x$nobs, table$dropped),
    citing(
      "fienberg1972", "These people were a sample. We fitted the log-linear model ",
      deparse1(x$formula[[length(x$formula)]]), " (Fienberg 1972) to their weighted counts."
    ),
    table_text(table),
    if (!is.null(x$totals)) {
      paste0(
        "We divided the ", big_number(sum(x$totals$counts)), " people counted by ",
        in_words(x$totals$lists), " in the whole population by the fitted coverage of people like
        them. Estimates for areas therefore rest on the model."
      )
    },
    if (!is.null(x$benchmarks)) {
      paste(
        "We scaled the", if (is.null(x$totals)) "sizes" else "numbers missed",
        "to meet outside totals or ratios, which we took as exact."
      )
    },
    closed_text,
    citing(
      "Lumley, T. (2004) Analysis of complex survey samples. Journal of Statistical Software 9(8),
      1-19.",
      "Standard errors come from refitting to ", describe_replicates(x), " (Lumley 2004)."
    ),
    paste0(
      "The ", percent(level), " intervals allow for chance in the number missed where that
      adds over 5% to the variance, use the t distribution on a log scale, and take the model as
      right."
    ),
    status_text(x)
  )
}
