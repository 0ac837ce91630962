#' @export
listed_people.mse_dirichlet <- function(x, by) {
  groups <- group_frame(by, x$strata)
  # A fit saved in format 2 does not know the stratum of each row.
  stratum <- x[["stratum"]]
  if (is.null(by) || !is.null(stratum)) {
    count_listed(x$rows, x$lists, if (!is.null(by)) groups$index[stratum], groups$count)
  }
}
