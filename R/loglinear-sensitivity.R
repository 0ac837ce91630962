# A log-linear fit under the departures of `sensitivity()`.

#' @export
departed_fit.mse_loglinear <- function(x, type, lists, value) {
  switch(type,
    dependence = with_dependence(x, value),
    lists = with_fewer_lists(x, lists),
    with_corrected_counts(x, type, lists, value)
  )
}

#' No observed cell changes, so the fit's parameters stand
#' @noRd
with_dependence <- function(fit, value) {
  if (!is.null(fit$problem$factored)) {
    return(`[[<-`(fit, "dependence", value))
  }
  base <- if (length(fit$problem$base) > 0) fit$problem$base else 1
  fit$problem$base <- base * ifelse(on_no_list(fit$table), value, 1)
  fit
}

#' The fit to counts corrected for errors on one list
#' @return A fit, or `NULL` if the data hold too few people, or some would be in an impossible cell.
#' @noRd
with_corrected_counts <- function(fit, type, list, value) {
  table <- corrected_table(fit$table, type, list, value)
  cells <- if (!is.null(table)) table_rank(table, with_patterns(fit$problem, table$codes))$cells
  if (is.null(table) || any(cells == 0)) {
    return(NULL)
  }
  fit_table(table, table_design(table), fit$control, fit$call, prior = fit$prior)
}
