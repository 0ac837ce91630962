# Log-linear fits that do without the table, and what must then be found another way.

#' Mark a problem as `factored` if that is less work than its table
#' @param columns Integer: the columns of the model to judge by, or `NULL` for all.
#' @noRd
factor_problem <- function(problem, table, control, columns = NULL) {
  if (can_factor(table) && control$method != "em") {
    all <- seq_len(if (length(problem$map) > 0) ncol(problem$map) else length(problem$corners))
    work <- call_core(core_factored_work(problem, columns %||% all))
    if (work < 3 * min(prod(table$levels), most_cells) * length(table$levels)) {
      return(c(problem, factored = TRUE))
    }
  }
  if (lacks_cells(table) && control$method != "em") {
    abort_unlisted("too_large", c(
      "The interactions tie too many of the {length(table$lists)} lists together.",
      i = "Use fewer interactions or strata, or merge lists."
    ))
  }
  check_table_size(table$levels)
  problem
}

#' `core_table_rank()`, without the table where it can be
#'
#' No column can then be hidden, since that would take a corner for every history.
#' @noRd
table_rank <- function(table, problem) {
  if (!can_factor(table)) {
    return(call_core(core_table_rank(problem)))
  }
  mapped <- length(problem$map) > 0
  kept <- if (mapped) call_core(core_factored_rank(problem)) else seq_along(problem$corners) - 1
  list(possible = kept, listed = kept, cells = 1)
}

#' @param codes Integer matrix: patterns by manifest variables.
#' @return Numeric: the sum of each pattern's means.
#' @noRd
pattern_means <- function(fit, codes) {
  problem <- fit$problem
  if (is.null(problem$factored) || anyNA(codes)) {
    check_table_size(problem$levels)
    return(call_core(core_table_cells(with_patterns(problem, codes), fit$theta))$patterns)
  }
  effects <- if (length(problem$map) > 0) drop(problem$map %*% fit$theta) else fit$theta
  strides <- cumprod(c(1, problem$levels))[seq_along(problem$levels)]
  link <- numeric(nrow(codes))
  for (j in seq_along(effects)) {
    level <- floor((problem$corners[j] - 1) / strides) %% problem$levels + 1
    inside <- colSums(t(codes[, level > 1, drop = FALSE]) != level[level > 1]) == 0
    link[inside] <- link[inside] + effects[j]
  }
  exp(link)
}

#' @return Numeric: the expected count on no list in each of `cell_strata()`.
#' @noRd
missed_by_stratum <- function(fit) {
  table <- fit$table
  if (is.null(fit$problem$factored)) {
    means <- call_core(core_table_cells(fit$problem, fit$theta))$means
    return(group_sums(means * on_no_list(table), cell_strata(table)))
  }
  levels <- replace(table$levels, table$lists, 1L)
  pattern_means(fit, arrayInd(seq_len(prod(levels)), levels))
}

#' @return Number: the rows of `full_patterns()`.
#' @noRd
count_patterns <- function(fit) {
  table <- fit$table
  if (can_factor(table)) {
    prod(table$levels) - count_strata(table)
  } else if (length(table$partial) == 0) {
    sum(observable_cells(fit))
  } else {
    nrow(full_patterns(fit)$codes)
  }
}

#' @param codes Integer matrix: the patterns that are asked about.
#' @return As `observable_patterns()`, which a large table cuts down to those.
#' @noRd
row_patterns <- function(fit, codes) {
  if (is.null(fit$problem$factored)) {
    return(observable_patterns(fit))
  }
  codes <- codes[!is.na(rowSums(codes)), , drop = FALSE]
  observed <- fit$problem$counts[match_codes(codes, fit$problem$codes)]
  list(
    codes = codes, observed = replace(observed, is.na(observed), 0),
    expected = pattern_means(fit, codes)
  )
}
