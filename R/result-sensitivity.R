#' How the size moves when an assumption fails
#'
#' Refits a model under departures that the data cannot rule out.
#'
#' * `"dependence"` frees the interaction of all the lists, which every model must assume away. The
#'   value multiplies the count on no list, and leaves the fit to the observed data as it is. With
#'   two lists it is their odds ratio. In general it is the exponential of the highest-order
#'   interaction for an even number of lists, and its reciprocal for an odd number. [mse_bayes()]
#'   allows for some already, and the value comes on top of that.
#' * `"missed_links"`: the value is the share of a list's true links to other lists that were
#'   missed. Each such person was counted twice, once on that list alone.
#' * `"false_links"`: the value is the share of a list's links that joined two different people.
#' * `"overcoverage"`: the value is the share of a list's records that are of nobody in the
#'   population. They are taken from the people on that list alone.
#' * `"lists"` drops each list, and merges each pair, in turn. Terms that can then no longer be
#'   identified go. It needs three or more lists. A size below the number on all the lists shows
#'   that the remaining ones depend on each other more than their model allows.
#'
#' Corrections are made within the strata of the covariates that are never missing. In a logit
#' model each person's correction is made at their own covariates.
#'
#' @param object A fit from [mse_bayes()], [mse_loglinear()] or [mse_logit()], or a search for its
#'   best model.
#' @param type String: one of the five above.
#' @param values Numeric, or `NULL` for 1/4 to 4 (dependence) or 0 to 10% (shares).
#' @param lists Character: the lists to vary, one at a time; all by default.
#' @param level Number between 0 and 1: the coverage of the Wald or posterior intervals.
#' @return A data frame of class `mse_sensitivity`: `scenario` (the list, or what was done),
#'   `value`, the columns of [population_size()], and `status` as in [diagnose()]. The status is
#'   `"impossible"` where the data hold too few people for the correction. Attribute `type` is the
#'   type, `baseline` the fit's own size, `interval` the kind of interval and `level` its coverage.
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
  makers <- "mse_bayes(), mse_loglinear(), mse_logit() or mse_search()"
  object <- check_answers(main_fit(object), "departed_fit", makers)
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

  baseline <- quiet_sizes(object, level = level)
  cases <- departures(type, values, lists, object$lists)
  rows <- map_progress(cases, label = "Refitting", function(case) {
    fit <- departed_fit(object, type, case$lists, case$value)
    size <- if (is.null(fit)) baseline * NA else quiet_sizes(fit, level = level)
    status <- if (is.null(fit)) "impossible" else result_status(fit)
    data.frame(scenario = case$scenario, value = case$value, size, status)
  })
  sizes <- do.call(rbind, rows)
  warn_finding(implausible_finding(sizes$missed, sizes$observed))
  structure(
    sizes,
    type = type, baseline = baseline, interval = interval_kinds(object)[1], level = level,
    class = c("mse_sensitivity", "data.frame")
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

#' @param varied Character: the lists to vary, among `lists`.
#' @return List of `list(scenario, value, lists)`.
#' @noRd
departures <- function(type, values, varied, lists) {
  case <- function(scenario, value, lists) list(scenario = scenario, value = value, lists = lists)
  if (type == "dependence") {
    return(lapply(values, case, scenario = "all lists", lists = lists))
  }
  if (type != "lists") {
    varied <- rep(varied, each = length(values))
    return(unname(Map(case, varied, values, varied)))
  }
  pairs <- Filter(function(pair) any(pair %in% varied), utils::combn(lists, 2, simplify = FALSE))
  c(
    lapply(unique(varied), function(list) case(paste("without", list), NA_real_, list)),
    lapply(pairs, function(pair) case(paste(pair[1], "and", pair[2], "merged"), NA_real_, pair))
  )
}
