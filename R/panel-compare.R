#' A panel fit's yearly sizes beside two simpler estimates
#'
#' The *register trace* counts those who enter, reregister or are on any list in the year. It misses
#' everyone who is present without a trace, and counts those whom a lingering list still shows.
#'
#' The *separate* estimate uses one year alone. It fits [mse_logit()] to those who stayed on the
#' register and are on some list, and adds those who entered or reregistered. Terms whose covariates
#' do not vary in that year are left out. Nothing keeps it below `registered`.
#'
#' @inheritParams life_events
#' @param formula One-sided formula for the separate estimates, or `NULL` for the fit's. It may use
#'   the fit's lists and covariates.
#' @param classes Whole number of latent classes in the separate estimates, or `NULL` for the fit's.
#' @return A data frame with one row a year: `registered`, `trace`, `separate` with its Wald
#'   interval `separate_lower` to `separate_upper`, and the fit's own `estimate`, `lower` and
#'   `upper`. A separate estimate that a year's data cannot give is `NA`, with a warning.
#' @examples
#' registers <- simulate_registers(3000, years = 5, lists = 3, classes = 1, seed = 1)
#' truth <- attr(registers, "truth")
#' fit <- mse_panel(truth$formula, registers, truth$lists)
#' round(compare_estimates(fit))
#' truth$sizes$size
#' @export
compare_estimates <- function(object, formula = NULL, classes = NULL, level = 0.95) {
  fit <- check_fit(object, class = "mse_panel")
  level <- check_level(level)
  classes <- check_whole(classes %||% fit$problem$classes, "classes", max = 50)
  shared <- shared_labels(fit$panel_model$terms)
  if (!is.null(formula)) {
    formula <- expand_dot(check_formula(formula, "formula", one_sided = TRUE), fit$lists)
    scored <- fit$problem$cells$since > 0
    list_terms(formula, fit$panel$frame[scored, , drop = FALSE], fit$lists)
  }
  records <- fit$problem$records
  year <- fit$problem$cells$year[records$cell]
  total <- function(chosen) group_sums(records$counts * chosen, year, fit$problem$years)
  stayed <- records$kind == panel_kinds[["registered"]] & records$counts > 0
  listed <- stayed & record_pattern(records$code) > 0
  certain <- total(records$kind %in% panel_kinds[c("entry", "reregistration")])

  separate <- certain + t(vapply(seq_along(certain), function(t) {
    if (!any(stayed & year == t)) {
      return(numeric(3))
    }
    rows <- lapply(records, `[`, listed & year == t)
    separate_estimate(fit, rows, formula %||% fit$formula, shared, classes, level)
  }, numeric(3)))
  if (anyNA(separate[, 1])) {
    warn_unlisted("not_estimable", c(
      "There is no separate estimate for {first_few(fit$panel$years[is.na(separate[, 1])])}.",
      i = "One year's table may need a simpler {.arg formula}, fewer {.arg classes} or more lists."
    ))
  }
  own <- population_size(fit, level = level)
  bind_results(own[1], c(list(
    registered = own$registered, trace = certain + total(listed), separate = separate[, 1],
    separate_lower = separate[, 2], separate_upper = separate[, 3]
  ), own[c("estimate", "lower", "upper")]))
}

#' @param rows List: one year's records of people on some list.
#' @param shared Character: the labels of the terms that the classes share.
#' @return Numeric: the estimate and its interval, or `NA`.
#' @noRd
separate_estimate <- function(fit, rows, formula, shared, classes, level) {
  frame <- fit$panel$frame
  count <- free_name("count", c(names(frame), fit$lists))
  table <- register_frame(
    rows, frame, list(covariates = names(frame), lists = fit$lists, count = count)
  )
  constant <- names(frame)[vapply(table[names(frame)], function(x) all(x == x[1]), NA)]
  parsed <- read_terms(formula)
  labels <- c(attr(parsed, "term.labels"), vapply(term_offsets(parsed), deparse1, ""))
  labels <- Filter(function(label) !any(all.vars(str2lang(label)) %in% constant), labels)
  side <- function(labels, count) {
    if (length(labels) > 0) {
      make_formula(join_calls(lapply(labels, str2lang), "+"), count, environment(formula))
    }
  }
  tryCatch(
    suppressWarnings(classes = "unlisted_warning", {
      single <- mse_logit(
        side(labels, count), table, fit$lists, classes,
        shared = side(intersect(shared, labels), NULL), control = fit$control
      )
      size <- population_size(single, level = level)
      if (single$converged) c(size$estimate, size$lower, size$upper) else rep(NA_real_, 3)
    }),
    unlisted_error = function(e) rep(NA_real_, 3)
  )
}
