# From the user's data to the strata of an estimator that treats each apart.

#' Check the data, and number its strata
#' @return A list of `lists`, without those that hold nobody; `labels` and `count`, as from
#'   `group_frame()`; and by distinct row `on` (list of columns of 0 and 1), `counts` and `index`.
#' @noRd
read_strata <- function(formula, data, lists) {
  by <- if (length(check_formula(formula, "formula")) == 3) formula[-2] else formula
  prepared <- prepare_data(data, lists, count_name(formula), all.vars(by), list(by))
  if (length(prepared$lists) < 2) abort_one_list()
  data <- prepared$data
  columns <- strata_columns(by, prepared)
  strata <- names(columns)
  data[strata] <- columns
  rows <- merge_table_rows(data, prepared$lists, strata, prepared$count)
  for (name in strata[vapply(rows$columns[strata], anyNA, NA)]) {
    abort_unlisted("bad_data", c(
      "Covariate {.var {name}} is sometimes missing.",
      i = "Use {.fn mse_loglinear} or {.fn mse_bayes}, which allow that."
    ))
  }
  by <- if (length(strata) > 0) make_formula(join_names(strata, "+"), NULL, baseenv())
  groups <- group_frame(by, rows$columns[strata])
  if (length(groups$index) == 0) groups$index <- rep(1L, length(rows$counts))
  c(groups, list(lists = rows$lists, on = rows$columns[rows$lists], counts = rows$counts))
}

#' Evaluate the formula's variables on all rows, since `median(age)` differs on the distinct ones
#' @param prepared List from `prepare_data()`.
#' @return Named list of columns.
#' @noRd
strata_columns <- function(by, prepared) {
  data <- prepared$data
  if ("." %in% all.vars(by)) {
    others <- setdiff(names(data), c(prepared$lists, prepared$count))
    by <- if (length(others) > 0) expand_dot(by, others) else ~1
  }
  check_count_apart(prepared$count, all.vars(by))
  if (any(prepared$lists %in% all.vars(by))) {
    abort_unlisted("bad_formula", c(
      "The right side of {.arg formula} takes strata only, not
       {.var {intersect(prepared$lists, all.vars(by))}}.",
      i = "Without strata, write {.code {paste(c(prepared$count, '~ 1'), collapse = ' ')}}."
    ))
  }
  lapply(by_variables(by), function(variable) {
    unknown <- setdiff(all.vars(variable), names(data))
    if (any(all.vars(variable) %in% names(data))) {
      unknown <- unknown[!is_constant(unknown, environment(by))]
    }
    if (length(unknown) > 0) abort_unknown_columns(unknown, names(data), "`formula`")
    check_term_numbers(variable, data, as_slope = FALSE)
    if (is.name(variable)) {
      return(data[[as.character(variable)]])
    }
    band_values(variable, deparse1(variable), data, environment(by), refuse = TRUE)
  })
}
