# From the user's data to the strata of an estimator that treats each apart.

#' Check the data, and number its strata
#' @return A list of `lists`, without those that hold nobody; `labels` and `count`, as from
#'   `group_frame()`; and by distinct row `on` (list of columns of 0 and 1), `counts` and `index`.
#' @noRd
read_strata <- function(formula, data, lists) {
  model <- read_model(list(formula = formula), data, lists, own_terms = TRUE)
  data <- model$data
  variables <- by_variables(model$formula[c(1, length(model$formula))])
  strata <- names(variables)
  data[strata] <- lapply(variables, function(variable) {
    check_term_numbers(variable, data, as_slope = FALSE)
    covariate_column(variable, data, environment(formula), refuse = TRUE)
  })
  rows <- merge_table_rows(data, model$lists, strata, model$count)
  for (name in strata[vapply(rows$columns[strata], anyNA, NA)]) {
    abort_unlisted("bad_data", c(
      "Covariate {.var {name}} is sometimes missing.",
      i = "Use {.fn mse_loglinear} or {.fn mse_bayes}, which allow that."
    ))
  }
  groups <- row_groups(crossing(strata), rows$columns[strata], length(rows$counts))
  c(groups, list(lists = rows$lists, on = rows$columns[rows$lists], counts = rows$counts))
}
