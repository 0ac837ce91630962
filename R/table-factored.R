# Tables of many lists, whose cells need not be stored (see src/core/table/factored.h).

# With fewer lists the whole table is about as quick.
fewest_factored_lists <- 13

count_strata <- function(table) prod(table$levels[table_covariates(table)])

#' @param table List from `read_table()`.
#' @return Logical: can its models do without the table? Their cells are numbered by doubles.
#' @noRd
can_factor <- function(table) {
  length(table$lists) >= fewest_factored_lists && is.null(table$impossible) &&
    is.null(table$upper) &&
    length(c(table$partial, table$latent)) == 0 && !"offset" %in% all.names(table$formula) &&
    count_strata(table) <= min(2^14, 2^(53 - length(table$lists)))
}

#' @return Logical: must they?
#' @noRd
lacks_cells <- function(table) prod(table$levels) > most_cells
