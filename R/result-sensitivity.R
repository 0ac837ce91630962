#' How the size moves when an assumption fails
#'
#' Refits a log-linear model under departures that the data cannot rule out.
#'
#' * `"dependence"` frees the interaction of all the lists, which every model must assume away. The
#'   value multiplies the count on no list, and leaves the fit to the observed data as it is. With
#'   two lists it is their odds ratio. In general it is the exponential of the highest-order
#'   interaction for an even number of lists, and its reciprocal for an odd number.
#' * `"missed_links"`: the value is the share of a list's true links to other lists that were
#'   missed. Each such person was counted twice, once on that list alone.
#' * `"false_links"`: the value is the share of a list's links that joined two different people.
#' * `"overcoverage"`: the value is the share of a list's records that are of nobody in the
#'   population. They are taken from the people on that list alone.
#' * `"lists"` drops each list, and merges each pair, in turn. Terms that can then no longer be
#'   identified go. It needs three or more lists. A size below the number on all the lists shows
#'   that the remaining ones depend on each other more than their model allows.
#'
#' Corrections are made within the strata of the covariates that are never missing.
#'
#' @param object A fit from [mse_loglinear()], or a search, whose best model is used.
#' @param type String: one of the five above.
#' @param values Numeric, or `NULL` for 1/4 to 4 (dependence) or 0 to 10% (shares).
#' @param lists Character: the lists to vary, one at a time; all by default.
#' @param level Number between 0 and 1: the coverage of the Wald intervals.
#' @return A data frame of class `mse_sensitivity`: `scenario` (the list, or what was done),
#'   `value`, the columns of [population_size()], and `status` as in [diagnose()]. The status is
#'   `"impossible"` where the data hold too few people for the correction. Attribute `type` is the
#'   type, `baseline` the fit's own size, and `level` the coverage.
#' @examples
#' fit <- mse_loglinear(count ~ census * survey + survey * admin + stratum, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' sensitivity(fit, values = c(0.5, 1, 2))
#' sensitivity(fit, "missed_links", values = 0.05)
#' sensitivity(fit, "lists")
#' @export
sensitivity <- function(object, type = "dependence", values = NULL, lists = NULL, level = 0.95) {
  check_given("object")
  if (inherits(object, "mse_search")) object <- best_model(object)
  check_fit(object, class = "mse_loglinear")
  type <- check_choice(
    type, c("dependence", "missed_links", "false_links", "overcoverage", "lists"), "type"
  )
  level <- check_level(level)
  if (length(object$lists) < 2 + (type == "lists")) {
    abort_unlisted(
      "bad_argument",
      "{.arg object} needs {2 + (type == 'lists')} or more lists for this {.arg type}."
    )
  }
  lists <- lists %||% object$lists
  if (!is.character(lists) || length(lists) == 0 || !all(lists %in% object$lists)) {
    abort_argument("lists", paste0("lists of the fit (", toString(object$lists), ")"), lists)
  }
  values <- check_departures(values, type)

  cases <- switch(type,
    dependence = lapply(values, function(value) {
      list(scenario = "all lists", value = value, fit = with_dependence(object, value))
    }),
    lists = list_scenarios(object, unique(lists)),
    Map(function(list, value) {
      list(scenario = list, value = value, fit = with_corrected_counts(object, type, list, value))
    }, rep(lists, each = length(values)), values)
  )
  baseline <- wald_sizes(object, level = level)
  rows <- lapply(unname(cases), function(case) {
    size <- if (is.null(case$fit)) baseline * NA else wald_sizes(case$fit, level = level)
    status <- if (is.null(case$fit)) "impossible" else fit_status(case$fit)
    data.frame(scenario = case$scenario, value = case$value, size, status)
  })
  sizes <- do.call(rbind, rows)
  warn_finding(implausible_finding(sizes$missed, sizes$observed))
  structure(
    sizes,
    type = type, baseline = baseline, level = level, class = c("mse_sensitivity", "data.frame")
  )
}

check_departures <- function(values, type) {
  if (is.null(values)) {
    return(if (type == "dependence") 2^seq(-2, 2, 0.5) else seq(0, 0.1, 0.02))
  }
  if (type == "lists") abort_argument("values", "NULL when `type` is \"lists\"", values)
  range <- if (type == "dependence") c(1e-6, 1e6) else c(0, 0.99)
  if (!is.numeric(values) || length(values) == 0 || anyNA(values) ||
    any(values < range[1] | values > range[2])) {
    abort_argument("values", paste("numbers from", range[1], "to", range[2]), values)
  }
  as.numeric(values)
}

#' No observed cell changes, so the fit's parameters stand
#' @noRd
with_dependence <- function(fit, value) {
  base <- if (length(fit$problem$base) > 0) fit$problem$base else 1
  fit$problem$base <- base * ifelse(on_no_list(fit$table), value, 1)
  fit
}

#' The fit to counts corrected for errors on one list
#' @return A fit, or `NULL` if a count would fall below 0 or in an impossible cell.
#' @noRd
with_corrected_counts <- function(fit, type, list, value) {
  table <- fit$table
  codes <- table$codes
  codes[, table$partial] <- NA
  on <- codes[, list] == 2L
  alone <- without <- codes
  alone[, setdiff(table$lists, list)] <- 1L
  without[, list] <- 1L

  # Changes to the totals by lists and stratum, each shared over the total's patterns.
  linked <- on & rowSums(codes[, table$lists] == 2L) > 1
  joined <- table$counts * linked * switch(type,
    missed_links = value / (1 - value),
    false_links = -value,
    0
  )
  removed <- table$counts * on * value * (type == "overcoverage")
  codes <- rbind(codes, alone, without)
  totals <- distinct_rows(asplit(codes, 2))
  own <- totals$group[seq_along(on)]
  before <- group_sums(table$counts, own, length(totals$first))
  after <- before + group_sums(c(joined, -joined - removed, -joined), totals$group)
  if (any(after < -1e-9)) {
    return(NULL)
  }
  table$codes <- rbind(table$codes, codes[totals$first[before == 0], , drop = FALSE])
  table$counts <- c(table$counts * (after / before)[own], after[before == 0])
  held <- table$counts > 1e-9
  table$codes <- table$codes[held, , drop = FALSE]
  table$counts <- table$counts[held]
  if (!any(held) || any(core_table_rank(with_patterns(fit$problem, table$codes))$cells == 0)) {
    return(NULL)
  }
  fit_table(table, table_design(table), fit$control, fit$call)
}
