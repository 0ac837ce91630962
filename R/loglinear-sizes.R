#' @export
size_groups.mse_loglinear <- function(fit, by) {
  table <- fit$table
  used <- unlist(lapply(held_variables(by, names(table$levels)), all.vars))
  axes <- which(names(table$levels) %in% used)
  groups <- group_frame(by, margin_frame(table, axes))
  # Without the cells, the units are the strata.
  levels <- table$levels
  if (lacks_cells(table) && all(axes > length(table$lists))) levels[table$lists] <- 1L
  if (length(axes) > 0) groups$index <- groups$index[margin_index(levels, axes)]
  groups$known <- !any(names(table$levels)[axes] %in% c(table$partial, names(table$latent)))
  groups$expected <- TRUE
  groups
}

#' @export
groups_by_list.mse_loglinear <- function(x) TRUE

#' @export
listed_people.mse_loglinear <- function(x, by) {
  table <- x$table
  if (length(x$lists) == 0) {
    abort_unlisted(c("no_method", "bad_argument"), "This model has no lists to be complete.")
  }
  groups <- size_groups(x, by)
  if (!groups$known) {
    return(NA)
  }
  # A pattern's first cell is in its group. Without the cells, the index is by stratum.
  codes <- replace(table$codes, is.na(table$codes), 1L)
  levels <- table$levels[colnames(codes)]
  if (length(groups$index) < prod(table$levels)) codes[, x$lists] <- levels[x$lists] <- 1L
  cell <- cell_numbers(codes, levels)
  count_listed(table_rows(table), x$lists, if (!is.null(by)) groups$index[cell], groups$count)
}

#' @export
recorded_people.mse_loglinear <- function(x, by) {
  used <- unlist(lapply(held_variables(by, names(x$table$levels)), all.vars))
  if (any(used %in% x$table$partial) && !any(used %in% names(x$classes))) {
    groups <- size_groups(x, by)
    sizes <- evaluate_sizes(x, groups)
    list(labels = groups$labels, observed = sizes$observed, recorded = sizes$lowest)
  }
}

#' @param index Integer, by cell: its group or `NA`.
#' @return A list of each group's expected `total`, and their `gradient` (parameters by groups).
#' @noRd
cell_totals <- function(fit, index) {
  groups <- list(index = index, count = max(index, na.rm = TRUE))
  check_group_memory(fit, groups)
  call_core(core_table_totals(fit$problem, fit$theta, groups))
}

#' @export
size_covariance.mse_loglinear <- function(fit, conditional = FALSE, ...) {
  check_dots_empty(...)
  if (!check_flag(conditional, "conditional")) {
    return(fit$covariance)
  }
  # Take out what the strata's observed sizes explain.
  strata <- cell_strata(fit$table)
  strata[on_no_list(fit$table)] <- NA
  gradient <- cell_totals(fit, strata)$gradient
  shared <- matrix_product(fit$covariance, gradient)
  spectrum <- call_core(core_spectrum(matrix_product(t(gradient), shared)))
  kept <- spectrum$values > 1e-10 * max(spectrum$values)
  root <- matrix_product(shared, spectrum$vectors[, kept, drop = FALSE])
  fit$covariance - matrix_product(root, t(root) / spectrum$values[kept])
}

#' The completed table
#'
#' Every cell of the table that crosses lists, covariates and latent variables.
#'
#' @param object A fit from [mse_loglinear()].
#' @return A data frame of the table's variables, then `fitted`, the model's expected count, and
#'   `completed`: the observed people shared over the cells that they could be in, with the fitted
#'   count in the cells on no list. Those cells are `NA` where their size is not estimable.
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' round(xtabs(completed ~ a + c, completed_table(fit)))
#' @export
completed_table <- function(object) {
  table <- check_fit(object, class = "mse_loglinear")$table
  check_listing(table$levels, 12)
  cells <- call_core(core_table_cells(object$problem, object$theta))
  if (object$verdict != "finite") {
    missed <- which(on_no_list(table))
    index <- rep(NA_integer_, length(cells$means))
    index[missed] <- seq_along(missed)
    sizes <- evaluate_sizes(object, list(index = index, count = length(missed)))
    lost <- missed[is.na(sizes$missed)]
    cells$means[lost] <- cells$completed[lost] <- NA
  }
  frame <- margin_frame(table, seq_along(table$levels))
  bind_results(frame, list(fitted = cells$means, completed = cells$completed))
}
