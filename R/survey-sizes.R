# The sizes of a survey's groups, in the estimate and in each replicate.

#' @param x An `mse_survey`.
#' @return Character: what `by` may use.
#' @noRd
survey_variables <- function(x) {
  union(names(x$totals$data), setdiff(names(x$fit$table$levels), x$lists))
}

#' @return As `size_groups()`. The units are the table's cells, or those of `read_totals()`, whose
#'   groups are `synthetic` if they borrow their coverage from others.
#' @noRd
survey_groups <- function(x, by) {
  if (!is.null(x$totals)) {
    groups <- row_groups(by, totals_frame(x$totals, x$fit$table), length(x$totals$units$row))
    return(c(groups, list(synthetic = !all(all.vars(by) %in% coverage_variables(x)))))
  }
  groups <- size_groups(x$fit, by)
  if (length(groups$index) == 0) groups$index <- rep(1L, prod(x$fit$table$levels))
  groups
}

#' @param groups List of `index`, by cell, and `count`.
#' @param columns Integer: some of the estimate and its replicates.
#' @return Matrix, groups by columns, which is not finite where a size is not estimable.
#' @noRd
resampled_sizes <- function(x, groups, columns = seq_along(x$status)) {
  call_core(core_resample_sizes(
    x$fit$problem, x$counts[, columns, drop = FALSE], x$theta[, columns, drop = FALSE],
    !x$status[columns] %in% c("ok", "boundary"), groups, x$fit$control$threads
  ))
}

#' Add up the units by group, before any benchmark
#' @param groups List from `survey_groups()`.
#' @param lists Character or `NULL`.
#' @return A list of matrices, groups by the estimate and its replicates: the `observed`, the
#'   `missed`, and those `on` any of `lists`.
#' @noRd
unit_sums <- function(x, groups, lists = NULL) {
  count <- groups$count
  check_memory(
    64 * count * length(x$status), paste("The replicates of", big_number(count), "groups"),
    "Ask for fewer groups at a time."
  )
  if (is.null(x$totals)) {
    table <- x$fit$table
    both <- resampled_sizes(x, list(
      index = groups$index + as.integer(count) * on_no_list(table), count = 2 * count
    ))
    first <- seq_len(count)
    found <- list(observed = both[first, , drop = FALSE], missed = both[-first, , drop = FALSE])
    if (!is.null(lists)) {
      groups$index[margin_index(table$levels, match(lists, x$lists)) == 1] <- NA
      found$on <- resampled_sizes(x, groups)
    }
    return(found)
  }
  units <- x$totals$units
  merged <- distinct_rows(list(groups$index, units$pair))
  people <- group_sums(x$totals$counts[units$row], merged$group)
  pair <- units$pair[merged$first]
  columns <- seq_along(x$status)
  width <- max(4e6 %/% max(length(pair), prod(x$fit$table$levels)), 1)
  batches <- lapply(split(columns, (columns - 1) %/% width), function(columns) {
    each <- pair_sizes(x, x$theta[, columns], lists)
    each <- each[c("observed", "missed", if (!is.null(lists)) "on")]
    lost <- x$uncovered[x$uncovered[, "column"] %in% columns, , drop = FALSE]
    each$missed[cbind(lost[, "pair"], match(lost[, "column"], columns))] <- NA
    lapply(each, function(part) {
      unname(rowsum(people * part[pair, , drop = FALSE], groups$index[merged$first]))
    })
  })
  bind_batches(unname(batches))
}

#' `unit_sums()`, scaled to any benchmarks, and `NA` where not estimable
#' @return That list, with the one-column matrix `chance` from `chance_variances()`.
#' @noRd
survey_sizes <- function(x, groups, lists = NULL) {
  marks <- x$benchmarks
  if (is.null(marks)) {
    sizes <- unit_sums(x, groups, lists)
    sizes$chance <- chance_variances(x, sizes, groups)
  } else {
    parts <- distinct_rows(list(groups$index, marks$index))
    sizes <- unit_sums(x, list(index = parts$group, count = length(parts$first)), lists)
    cell <- marks$index[parts$first]
    scaled <- if (is.null(x$totals)) names(sizes) else "missed"
    sizes[scaled] <- lapply(sizes[scaled], `*`, marks$factors[cell, , drop = FALSE])
    # A known total leaves to chance only how its missed are spread.
    known <- rowSums(marks$members[cell, !is.na(marks$total), drop = FALSE]) > 0
    share <- sizes$missed[, 1] / stats::ave(sizes$missed[, 1], cell, FUN = sum)
    sizes$chance <- chance_variances(x, sizes, groups) * pmax(1 - known * share, 0, na.rm = TRUE)
    sizes <- lapply(sizes, function(part) unname(rowsum(part, groups$index[parts$first])))
  }
  sizes$missed[!is.finite(sizes$missed)] <- NA
  if (x$fit$ambiguous || !x$fit$converged) sizes$missed[, 1] <- NA
  sizes
}

#' The variance that would remain if the sample took in the whole country
#'
#' Replicates show only how the fitted coverage varies between samples. A fit to the whole country
#' would have an error too. It is at least the negative binomial variance of the number really
#' missed, unless the model reproduces a group's count on the full lists. It need not in a synthetic
#' group, or for the union of several lists.
#' @param sizes List from `unit_sums()`.
#' @param groups List from `survey_groups()`.
#' @return Matrix of one column, by row of `sizes`.
#' @noRd
chance_variances <- function(x, sizes, groups) {
  missed <- sizes$missed[, 1, drop = FALSE]
  modelled <- isTRUE(groups$synthetic) || length(x$totals$lists) > 1
  least <- if (modelled) 1 + missed / sizes$observed[, 1] else 0
  missed * pmax(least, x$dispersion, 0, na.rm = TRUE)
}

#' @return Number, or `NA`: the variance of a fit to the whole country, for each person missed.
#' @noRd
country_dispersion <- function(x) {
  size <- evaluate_sizes(x$fit, size_groups(x$fit, NULL))
  missed <- size$estimate - sum(x$counts[if (is.null(x$totals)) TRUE else counted_patterns(x), 1])
  se <- wald_interval(size, x$fit$covariance, 0.95)$se
  if (isTRUE(missed > 1e-6 * size$estimate)) se^2 / missed else NA
}

#' @export
population_size.mse_survey <- function(object, by = NULL, interval = "replicate", level = 0.95,
                                       ...) {
  check_dots_empty(...)
  interval <- check_choice(interval, interval_kinds(object), "interval")
  sizes <- survey_estimates(check_format(object), check_by(by), check_level(level))$sizes
  if (interval == "none") {
    ends <- intersect(c("lower", "upper", "undercount_lower", "undercount_upper"), names(sizes))
    sizes[ends] <- NA_real_
  }
  sizes
}

#' @return A list of `sizes`, as from `population_size()`, the matrix of their `replicates`,
#'   and their variances by `chance`.
#' @noRd
survey_estimates <- function(x, by, level) {
  groups <- survey_groups(x, by)
  sizes <- survey_sizes(x, groups)
  whole <- sizes$observed + sizes$missed
  values <- list(observed = sizes$observed[, 1], missed = sizes$missed[, 1], estimate = whole[, 1])
  sampling <- replicate_variances(whole, x$variance)
  # Where it hardly matters it is left out, so that the error is the one that offices compute.
  chance <- replace(sizes$chance[, 1], which(sizes$chance < 0.05 * sampling), 0)
  values$se <- sqrt(sampling + chance)
  # Only the country's own counts are a floor. The sample's observed are an estimate too.
  counted <- !is.null(x$totals) && !shares_out(x, by)
  # A sample in which nobody was missed shows no variation, which does not make the size certain.
  values$se[which(counted & values$missed < 1e-6 * values$observed)] <- NA
  # Replicates give the variance on few degrees of freedom, so the quantile is that of t.
  values[c("lower", "upper")] <- bounded_interval(
    values$estimate, values$se, values$observed * counted, rep(Inf, groups$count), level,
    x$variance$df
  )
  if (!is.null(x$totals)) {
    found <- survey_shares(sizes$observed, whole, chance, x, level)
    values$undercount <- 1 - found$estimate
    values$undercount_lower <- 1 - found$upper
    values$undercount_upper <- 1 - found$lower
  }
  warn_survey_sizes(x, by, values$estimate)
  list(sizes = bind_results(groups$labels, values), replicates = whole, chance = chance)
}

#' A share's interval is log-normal in the odds of being left out, so it agrees with the size's
#' @param part,whole Matrices: groups by the estimate and its replicates.
#' @param chance Numeric: the variance of `whole` that the replicates do not show.
#' @return A list of `estimate`, `lower` and `upper`.
#' @noRd
survey_shares <- function(part, whole, chance, x, level) {
  odds <- pmax(whole / part - 1, 0)
  se <- sqrt(replicate_variances(odds, x$variance) + chance / part[, 1]^2)
  se[which(odds[, 1] < 1e-6)] <- NA
  ends <- bounded_interval(odds[, 1], se, 0, rep(Inf, nrow(odds)), level, x$variance$df)
  lapply(list(estimate = odds[, 1], lower = ends$upper, upper = ends$lower), function(odds) {
    replace(1 / (1 + odds), is.na(odds), NA)
  })
}

#' @return Logical: does `by` use a variable that some rows of `totals` lack?
#' @noRd
shares_out <- function(x, by) {
  any(all.vars(by) %in% setdiff(names(x$fit$table$levels), x$totals$complete))
}

#' @param estimate Numeric, by group.
#' @noRd
warn_survey_sizes <- function(x, by, estimate) {
  warn_not_estimable(x$fit, lost = sum(is.na(estimate)))
  outside <- setdiff(intersect(all.vars(by), names(x$totals$data)), coverage_variables(x))
  if (length(outside) > 0) {
    cli::cli_inform(c(
      "Coverage does not depend on {.var {outside}} in this model, so these intervals rest on it.",
      i = "They leave out how far a group's coverage is from that of similar people elsewhere."
    ), class = c("unlisted_synthetic", "unlisted_shared_out", "unlisted_message"))
  }
}

#' @return Character: the columns that share a term with a list or a latent variable.
#' @noRd
coverage_variables <- function(x) {
  table <- x$fit$table
  terms <- lapply(term_variables(x$fit$terms), function(term) unlist(lapply(term, all.vars)))
  joined <- unlist(Filter(function(term) any(term %in% c(x$lists, names(table$latent))), terms))
  c(joined, unlist(lapply(table$bands$calls[names(table$bands$calls) %in% joined], all.vars)))
}

#' @export
interval_kinds.mse_survey <- function(x) c("replicate", "none")

#' @export
size_basis.mse_survey <- function(x) {
  list(df = x$variance$df, observed = if (is.null(x$totals)) "weighted" else "census")
}
