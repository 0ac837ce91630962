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
#' @section Sparse tables:
#' Corrections are made within the strata of the covariates that are never missing. In a logit
#' model each person's correction is made at their own covariates.
#'
#' A missed link leaves two records: one on that list alone, and one on the person's other lists.
#' A sparse stratum may have too few such records for its share of the missed links. It then takes
#' as many as it can, and the other strata take the rest. If all of them together have too few, the
#' size is for the largest share that they allow. A message says so, and the column `applied` has
#' that share. Overcoverage is spread over the strata in the same way. It is `"impossible"` if it
#' would take more people than are on the list alone.
#'
#' @section Results that it takes:
#' | Result | Departures |
#' |---|---|
#' | [mse_bayes()], [mse_dirichlet()], [mse_loglinear()], [mse_logit()] | All. |
#' | [mse_search()], [bootstrap()] | All, of the best or the resampled fit, with Wald intervals. |
#' | [mse_pool()] | Those of its fits. Each is refitted, and they are pooled again. |
#' | [mse_classic()], [chapman()], [mse_strata()] | `"dependence"`, as they keep no records. |
#' | [mse_survey()], or a fit to bounded counts | `"dependence"`. |
#' | Strata of those, or of fits with `known` | None. Let `fit` return a row of `sensitivity()`. |
#' | [mse_panel()] | None, as its population is open. |
#'
#' @param object A result: see below.
#' @param type String: one of the five above.
#' @param values Numeric, or `NULL` for 1/4 to 4 (dependence) or 0 to 10% (shares).
#' @param lists Character: the lists to vary, one at a time; all by default.
#' @param level Number between 0 and 1: the coverage of the intervals.
#' @param by One-sided formula, as in [population_size()], or `NULL` for the total.
#' @return A data frame of class `mse_sensitivity`, with a row for each departure and group:
#'   `scenario` (the list, or what was done), `value`, the columns of [population_size()], and
#'   `status` as in [diagnose()]. The status is `"impossible"` where the data cannot be so. For
#'   missed links, `applied` follows. Attribute `type` is the type, `baseline` the fit's own size,
#'   `interval` the kind of interval and `level` its coverage.
#' @examples
#' fit <- mse_loglinear(count ~ census * survey + survey * admin + stratum, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' sensitivity(fit, values = c(0.5, 1, 2))
#' sensitivity(fit, "missed_links", values = 0.05)
#' sensitivity(fit, "missed_links", values = 0.05, lists = "admin", by = ~stratum)
#' sensitivity(fit, "lists")
#' @export
sensitivity <- function(object, type = "dependence", values = NULL, lists = NULL, level = 0.95,
                        by = NULL) {
  check_given("object")
  type <- check_choice(
    type, c("dependence", "missed_links", "false_links", "overcoverage", "lists"), "type"
  )
  object <- departing_fit(main_fit(object), type)
  level <- check_level(level)
  by <- check_by(by)
  all_lists <- departing_lists(object)
  if (!is.null(all_lists) && length(all_lists) < 2 + (type == "lists")) {
    abort_unlisted(
      "bad_argument",
      "{.arg object} needs {2 + (type == 'lists')} or more lists for this {.arg type}."
    )
  }
  known <- is.character(lists) && length(lists) > 0 && all(lists %in% all_lists)
  if (!is.null(lists) && !known) {
    abort_argument("lists", paste0("lists of the fit (", toString(all_lists), ")"), lists)
  }
  values <- check_departures(values, type)

  baseline <- quiet_sizes(object, by, level = level)
  cases <- departures(type, values, lists %||% all_lists, all_lists)
  rows <- map_progress(cases, label = "Refitting", function(case) {
    departed_sizes(case, object, type, by, baseline, level)
  })
  sizes <- do.call(rbind, rows)
  warn_finding(implausible_finding(sizes$missed, sizes$observed))
  capped <- if (type == "missed_links") unique(sizes$scenario[which(sizes$applied < sizes$value)])
  if (length(capped) > 0) {
    cli::cli_inform(c(
      "The data hold too few unlinked records for so many missed links on {.field {capped}}.",
      i = "Those sizes are for the largest share that they allow, which is in {.field applied}."
    ), class = "unlisted_message")
  }
  structure(
    sizes,
    type = type, baseline = baseline, interval = interval_kinds(object)[1], level = level,
    class = c("mse_sensitivity", "data.frame")
  )
}

#' Make a result ready for `departed_fit()`, or refuse a departure that it cannot answer
#' @param x From `main_fit()`.
#' @param type String, as in `sensitivity()`.
#' @noRd
departing_fit <- function(x, type) UseMethod("departing_fit")

#' @export
departing_fit.default <- function(x, type) {
  makers <- "mse_bayes(), mse_loglinear() or another model of a closed population"
  check_answers(x, "departed_fit", makers)
}

#' @return Character: the lists that can be varied; `NULL` if the result does not know them.
#' @noRd
departing_lists <- function(x) UseMethod("departing_lists")

#' @export
departing_lists.default <- function(x) as.character(x[["lists"]])

#' `departing_fit()` for a result that cannot correct its records
#' @param advice String for cli: the way out.
#' @noRd
check_only_dependence <- function(x, type, advice) {
  if (type != "dependence") {
    abort_unlisted(c("no_method", "bad_argument"), c(
      "This {.cls {class(x)[1]}} keeps no records to correct, so {.arg type} must be
       {.val dependence}.",
      i = advice
    ))
  }
  if (is.data.frame(x)) x else check_format(x)
}

#' The variance of a size whose missed part is `value` times as large
#'
#' The error of the expected count grows with its square, and the count's own variance in step.
#' @param variance,missed Numeric.
#' @noRd
departed_variance <- function(variance, missed, value) {
  own <- pmin(missed, variance)
  value^2 * (variance - own) + value * own
}

#' @param sizes Data frame with the columns of `population_size()`.
#' @return The same, with `value` times as many missed. The intervals are not changed.
#' @noRd
multiply_missed <- function(sizes, value) {
  sizes$se <- sqrt(departed_variance(sizes$se^2, sizes$missed, value))
  sizes$missed <- value * sizes$missed
  sizes$estimate <- sizes$observed + sizes$missed
  sizes
}

#' @param case One of `departures()`.
#' @param baseline Data frame: the sizes of `object`.
#' @return Data frame: the rows of `sensitivity()` for that case.
#' @noRd
departed_sizes <- function(case, object, type, by, baseline, level) {
  applied <- case$value
  fit <- withCallingHandlers(departed_fit(object, type, case$lists, case$value),
    unlisted_capped = function(condition) applied <<- min(applied, condition$share)
  )
  # A dropped list may take a variable of `by` with it.
  sizes <- if (!is.null(fit)) {
    tryCatch(quiet_sizes(fit, by, level = level), unlisted_bad_argument = function(error) {
      if (type != "lists" || is.null(by)) stop(error)
    })
  }
  labels <- by_columns(sizes %||% baseline)
  # A variable of `by` may be called `status` too.
  stated <- if (!"status" %in% names(labels)) sizes[["status"]]
  status <- if (is.null(sizes)) "impossible" else stated %||% result_status(fit)
  sizes <- (sizes %||% baseline)[size_columns] * if (is.null(sizes)) NA else 1
  # One group, or one model, can have a size where the whole has none, and the other way round.
  status <- rep_len(status, nrow(sizes))
  status[is.na(sizes$estimate) & (is_estimable(status) | status == "not estimated")] <-
    "undetermined"
  lost <- status %in% c("infinite", "undetermined")
  if (length(labels) > 0 && anyNA(sizes$estimate)) status[lost & !is.na(sizes$estimate)] <- "ok"
  own <- data.frame(scenario = case$scenario, value = case$value, sizes, status)
  if (type == "missed_links") own$applied <- applied
  found <- bind_results(labels, own)
  found[union(c("scenario", "value"), names(found))]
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
