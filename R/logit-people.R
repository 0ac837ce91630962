# From the user's rows to the rows of a logit problem.
#
# A profile is a set of values of the model's covariates. A cell splits a profile by the other
# categorical columns, so that sizes can be grouped by those too. A row is a history within a cell.

#' @return A list of
#'   * `formula`, `membership`, `lists` and `count`, checked, and without the `empty` lists;
#'   * `data`: the user's rows, with the lists, the count, the `covariates` and the other `grouping`
#'     columns; each row's `profile`, `NA` if nobody has it; and each cell's first row, `cell_row`;
#'   * `seen`: the covariates of the rows that hold someone, each profile's `first` row there, and
#'     its number of people, `weights`;
#'   * `rows`: the problem's `profile` by cell, and `cell`, `history` and `counts` by row;
#'   * `dropped`: the number of people on no list.
#' @noRd
read_people <- function(formula, data, lists, membership) {
  model <- read_model(list(formula = formula, membership = membership), data, lists)
  data <- model$data
  lists <- model$lists
  count <- model$count
  formula <- model$formula
  membership <- model$membership
  check_logit_terms(model)
  covariates <- intersect(formula_names(list(formula, membership)), model$covariates)

  on <- read_list_columns(data, lists)
  history <- history_codes(list2DF(on))
  counts <- read_counts(data, count, on_list = history > 0)
  dropped <- sum(counts[history == 0])
  if (dropped > 0) warn_no_list(dropped, which(history == 0 & counts > 0))
  kept <- which(history > 0 & counts > 0)
  keep <- function(x) if (length(kept) == nrow(data)) x else vector_rows(x, kept)
  empty <- check_people(keep(counts), lapply(on, keep))
  if (length(empty) > 0) {
    lists <- setdiff(lists, empty)
    formula <- without_lists(formula, empty)
    history <- history_codes(list2DF(on[lists]))
  }

  grouping <- grouping_columns(data, setdiff(names(data), c(lists, empty, count, covariates)))
  data <- data[names(data) %in% c(lists, count, covariates, grouping)]
  rownames(data) <- NULL
  values <- distinct_columns(data[covariates])
  profiles <- if (length(kept) == nrow(data)) values else distinct_rows(list(values$group[kept]))
  cells <- refine_rows(profiles, lapply(data[grouping], keep))
  rows <- refine_rows(cells, list(keep(history)))
  # With millions of profiles, match() would be the slowest step.
  profile <- values$group
  if (length(kept) < nrow(data)) {
    number <- replace(rep(NA_integer_, length(values$first)), profile[kept], profiles$group)
    profile <- number[profile]
  }
  list(
    formula = freeze_formula(formula, names(data)),
    membership = freeze_formula(membership, names(data)),
    lists = lists, count = count, covariates = covariates, grouping = grouping, data = data,
    profile = profile, cell_row = kept[cells$first], dropped = dropped, empty = empty,
    seen = keep(data[covariates]), first = profiles$first,
    weights = group_sums(keep(counts), profiles$group),
    rows = list(
      profile = profiles$group[cells$first], cell = cells$group[rows$first],
      history = keep(history)[rows$first], counts = group_sums(keep(counts), rows$group)
    )
  )
}

#' @param model List from `read_model()`, which still has all the columns for a message to list.
#' @noRd
check_logit_terms <- function(model) {
  if (length(model$lists) < 2) abort_one_list()
  for (arg in c("formula", "membership")) {
    parsed <- parse_terms(model[[arg]], model$data, arg)
    for (call in parsed$calls) check_variable_source(call, model$data, parsed$env)
  }
  misplaced <- intersect(all.vars(model$membership), model$lists)
  if (length(misplaced) > 0) {
    abort_unlisted("bad_formula", c(
      "{.arg membership} uses the list{?s} {.var {misplaced}}.",
      i = "It takes covariates only. How classes differ on the lists comes from {.arg formula}."
    ))
  }
}

#' @param x Vector, matrix or data frame.
#' @noRd
vector_rows <- function(x, rows) {
  if (length(dim(x)) == 2) x[rows, , drop = FALSE] else x[rows]
}

#' `distinct_rows()` for a data frame that may have no columns, or matrices among them
#' @noRd
distinct_columns <- function(data) {
  columns <- lapply(names(data), function(name) {
    x <- data[[name]]
    if (!has_plain_type(x)) check_plain_column(x, name)
    if (is.matrix(x)) lapply(seq_len(ncol(x)), function(j) x[, j]) else list(x)
  })
  # One continuous covariate often tells all rows apart, and the rest need not be read.
  refine <- function(merged, column) refine_rows(merged, list(column))
  Reduce(refine, unlist(columns, recursive = FALSE), list(group = rep(1L, nrow(data)), first = 1L))
}

#' Split groups of rows by further columns
#' @param merged List from `distinct_rows()`.
#' @noRd
refine_rows <- function(merged, columns) {
  if (length(columns) == 0 || length(merged$first) == length(merged$group)) {
    return(merged)
  }
  distinct_rows(c(list(merged$group), unname(columns)))
}

#' @param candidates Character: columns outside the model.
#' @return Character: those with few enough values to be categories.
#' @noRd
grouping_columns <- function(data, candidates) {
  candidates <- setdiff(candidates, c(NA, "", names(data)[duplicated(names(data))]))
  Filter(function(name) {
    x <- data[[name]]
    plain <- is.null(dim(x)) && has_plain_type(x)
    # Text that few rows share is an id.
    most <- if (is.factor(x) || is.character(x)) min(max(nrow(data) %/% 4, 1000), 20000) else 100
    plain && length(unique(utils::head(x, 5 * most))) <= most && length(unique(x)) <= most
  }, candidates)
}
