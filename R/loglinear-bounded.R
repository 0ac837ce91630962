# Log-linear fits in which some counts are known only within bounds (see R/table-bounds.R).

#' An office suppresses a structural zero like any other small count
#' @param design List from `table_design()`.
#' @return The table, without the suppressed patterns that can hold nobody.
#' @noRd
without_impossible_bounds <- function(table, design) {
  if (is.null(table$upper) || length(design$base) == 0) {
    return(table)
  }
  cells <- call_core(core_table_rank(table_problem(table, design)))$cells
  without_void_patterns(table, cells > 0)
}

#' Finish a fit whose table has bounds
#'
#' Its `counts` become their expected values, which have the same optimum, so that residuals and
#' tests of fit need no rules of their own.
#' @param fit An `mse_loglinear`.
#' @noRd
as_bounded_fit <- function(fit) {
  table <- fit$table
  found <- call_core(core_table_counts(fit$problem, fit$theta))
  fit$problem$counts <- pmax(found$mean, 1e-100)
  fit$nobs <- sum(found$mean)
  # A count that its bounds hardly narrow is as good as unobserved, and no degree of freedom.
  fit$unobserved <- sum(found$variance > found$rate / 2)
  if (length(table$erroneous) > 0) {
    free <- fit$problem
    free$upper[erroneous_patterns(table)] <- Inf
    solution <- solve_problem(free, fit$control, fit$restarts)
    if (solution$verdict != "finite") {
      abort_erroneous(table, "Without that count, the data give no finite size.")
    }
    fit$free_theta <- solution$theta
  }
  class(fit) <- c("mse_bounded", class(fit))
  fit
}

#' @export
size_groups.mse_bounded <- function(fit, by) {
  groups <- NextMethod()
  groups$known <- groups$expected <- FALSE
  groups
}

#' @export
deviance.mse_bounded <- function(object, ...) {
  table <- check_format(object)$table
  open <- table$lower < table$upper
  counts <- table$counts[!open]
  exact <- sum(counts * log(saturated_means(object)[!open]) - counts - lgamma(counts + 1))
  # The chance of a range is greatest where the chances of entering and of leaving it are equal.
  lower <- table$lower[open & table$lower > 0]
  upper <- table$upper[open & table$lower > 0]
  rate <- exp((lgamma(upper + 1) - lgamma(lower)) / (upper - lower + 1))
  best <- sum(log(stats::ppois(upper, rate) - stats::ppois(lower - 1, rate)))
  max(2 * (exact + best - object$loglik), 0)
}

#' @export
df.residual.mse_bounded <- function(object, ...) max(NextMethod() - object$unobserved, 0)

#' @export
data_key.mse_bounded <- function(fit) {
  list(class(fit), sort(colnames(fit$table$codes)), lapply(fit$table[c("lower", "upper")], sort))
}

#' @export
describe_fit.mse_bounded <- function(fit) c(NextMethod(), describe_bounds(fit$table))

#' @export
model_findings.mse_bounded <- function(fit) {
  found <- NextMethod()
  table <- fit$table
  found$notes <- c(
    found$notes,
    if (length(table$erroneous) > 0) {
      paste(
        "Erroneous records are taken never to link to another list. Their number rests on the",
        "model: an interaction that it lacks would pass for them, or hide them."
      )
    },
    suppression_note(fit)
  )
  found
}

#' @param fit An `mse_loglinear`.
#' @return Logical: may suppressed counts be why the fit is not regular?
#' @noRd
rests_on_suppressed <- function(fit) {
  fit_status(fit) != "ok" && any(fit$table$lower == 0 & fit$table$upper > fit$table$counts)
}

#' Give profile intervals to the sizes that lack a Wald interval
#'
#' The likelihood is flat where suppressed counts are near 0, but falls as they near their bounds.
#' So the data limit a size that they do not fix.
#' @param found Data frame from `population_size()`.
#' @param groups List from `size_groups()`.
#' @noRd
with_profile_ends <- function(fit, found, groups, level) {
  lacking <- is.na(found$upper)
  sizes <- evaluate_sizes(fit, groups)
  # A size without room to move is not profiled.
  sizes$highest[!lacking] <- sizes$lowest[!lacking]
  ends <- profile_interval(fit, groups, sizes, level)
  for (end in c("lower", "upper")) found[[end]][lacking] <- ends[[end]][lacking]
  found
}

#' @return Logical: do several suppressed rows fall in one pattern?
#' @noRd
adds_suppressed_rows <- function(table) {
  if (!any(table$upper > table$counts)) {
    return(FALSE)
  }
  counts <- parse_counts(table$data[[table$count]])
  rows <- encode_rows(table, table$data, strict = FALSE)
  pattern <- replace(match_codes(rows$codes, table$codes), !rows$known, NA)[rows$row]
  anyDuplicated(stats::na.omit(pattern[counts$bounded | is.na(counts$lower)])) > 0
}

#' @return String or `NULL`.
#' @noRd
suppression_note <- function(fit) {
  if (adds_suppressed_rows(fit$table)) {
    paste(
      "The formula does not tell some suppressed rows apart, so their bounds are added, which can",
      "leave the size wide open. Add the columns that divide the table to the formula, as factors."
    )
  } else if (rests_on_suppressed(fit)) {
    paste(
      "A term that rests on suppressed counts alone fits best if they are all 0, so the data do",
      "not fix it. A size without an estimate then has a profile interval, of the values that",
      "they allow. For an estimate, merge such levels, leave such a list out, or give `suppressed`",
      "a least count of 1 if the table shows its zeros."
    )
  }
}

#' @export
bootstrap.mse_bounded <- function(object, ...) {
  abort_bounded("A bootstrap", "Use the Wald or the profile interval of population_size().")
}

#' @export
departing_fit.mse_bounded <- function(x, type) {
  if (type != "dependence") {
    abort_bounded(paste0("The departure \"", type, "\""), "Change the data, and fit again.")
  }
  NextMethod()
}
