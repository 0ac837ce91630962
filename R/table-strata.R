#' Check the data of an estimator that treats each stratum apart
#' @return A list of `lists`; `labels` and `count`, as from
#'   `group_frame()`; and by distinct row `on` (list of columns of 0 and 1), `counts` and `index`.
#' @noRd
read_strata <- function(formula, data, lists) {
  by <- if (length(check_formula(formula, "formula")) == 3) formula[-2] else formula
  prepared <- prepare_data(data, lists, count_name(formula), all.vars(by), list(by))
  lists <- prepared$lists
  if (length(lists) < 2) abort_one_list()
  strata <- setdiff(all.vars(by), lists)
  if (!all(strata %in% names(prepared$data))) {
    abort_unknown_variable(setdiff(strata, names(prepared$data)), names(prepared$data))
  }
  rows <- suppressMessages(
    merge_table_rows(prepared$data, lists, strata, prepared$count), "unlisted_empty_lists"
  )
  rows$columns[rows$empty] <- list(0 * rows$counts)
  for (name in strata[vapply(rows$columns[strata], anyNA, NA)]) {
    abort_unlisted("bad_data", c(
      "Covariate {.var {name}} is sometimes missing.",
      i = "Use {.fn mse_loglinear}, which allows that."
    ))
  }
  groups <- group_frame(by, rows$columns[strata])
  if (length(groups$index) == 0) groups$index <- rep(1L, length(rows$counts))
  c(groups, list(lists = lists, on = rows$columns[lists], counts = rows$counts))
}
