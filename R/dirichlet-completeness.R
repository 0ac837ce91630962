#' @export
listed_people.mse_dirichlet <- function(x, by) {
  groups <- group_frame(by, x$strata)
  # A fit saved in format 2 does not know the stratum of each row.
  if (is.null(by) || !is.null(x$rows$stratum)) {
    count_listed(x$rows, x$lists, if (!is.null(by)) groups$index[x$rows$stratum], groups$count)
  }
}
