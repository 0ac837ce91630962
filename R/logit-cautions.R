#' `column_cautions()` for the people of a logit model
#' @param people List from `read_people()`.
#' @noRd
people_cautions <- function(people) {
  # A measurement has no value that enough people share, and millions of them would take time.
  shared <- function(x) is.null(dim(x)) && length(unique(utils::head(x, 2000))) < 1500
  row <- people$first[people$rows$profile[people$rows$cell]]
  column_cautions(people$rows, people$lists, lapply(Filter(shared, people$seen), `[`, row))
}
