# The strata of `mse_bayes()`: the combinations of covariates that people have, or may have.

most_strata <- 2e5
# A row may be in every completion of its missing covariates if there are this few. Otherwise it
# may be in those that someone is known to have.
most_completions <- 32

#' @param table List from `read_bayes_table()`.
#' @return A list of `codes` (integer matrix: strata by covariates), `set` (by pattern: its element
#'   of `members`) and `members` (list of integer: the strata that a pattern may be in).
#' @noRd
bayes_strata <- function(table) {
  covariates <- table_covariates(table)
  if (length(covariates) == 0) {
    return(list(codes = matrix(0L, 1, 0), set = rep(1L, length(table$counts)), members = list(1L)))
  }
  merged <- sorted_rows(matrix_columns(table$codes[, covariates, drop = FALSE]))
  sets <- table$codes[merged$first, covariates, drop = FALSE]
  open <- is.na(rowSums(sets))
  known <- sets[!open, , drop = FALSE]
  levels <- table$levels[covariates]
  room <- exp(drop(is.na(sets) %*% log(levels)))
  unmatched <- lengths(matching_strata(sets, known)) == 0
  added <- which(open & (room < most_completions + 0.5 | unmatched))
  check_strata_count(nrow(known), sum(room[added]))
  completions <- lapply(added, function(i) {
    free <- is.na(sets[i, ])
    codes <- sets[rep(i, round(room[i])), , drop = FALSE]
    codes[, free] <- arrayInd(seq_len(nrow(codes)), levels[free])
    codes
  })
  codes <- do.call(rbind, c(list(known), completions))
  codes <- codes[sorted_rows(matrix_columns(codes))$first, , drop = FALSE]
  list(codes = codes, set = merged$group, members = matching_strata(sets, codes))
}

matrix_columns <- function(x) lapply(seq_len(ncol(x)), function(j) x[, j])

check_strata_count <- function(known, added) {
  if (known > most_strata || added > 10 * most_strata) {
    abort_unlisted("too_large", c(
      "The covariates form {big_number(known + added)} combinations; the limit is
       {big_number(most_strata)}.",
      i = "Use fewer covariates, or fewer levels."
    ))
  }
}

#' @param sets,strata Integer matrices of codes. Only `sets` has `NA`.
#' @return List, by row of `sets`: the rows of `strata` that agree with it where it is known.
#' @noRd
matching_strata <- function(sets, strata) {
  found <- vector("list", nrow(sets))
  kinds <- distinct_rows(matrix_columns(is.na(sets)))$group
  for (rows in split(seq_along(kinds), kinds)) {
    known <- !is.na(sets[rows[1], ])
    both <- rbind(strata, sets[rows, , drop = FALSE])[, known, drop = FALSE]
    key <- if (any(known)) distinct_rows(matrix_columns(both))$group else rep(1L, nrow(both))
    own <- seq_len(nrow(strata))
    members <- split(own, factor(key[own], seq_len(max(key))))
    found[rows] <- members[key[length(own) + seq_along(rows)]]
  }
  found
}

#' The groupings of the strata that have effects, in the order in which the core eliminates them
#' @param codes Integer matrix: strata by covariates.
#' @param blocks List of character: the lists that each of the model's lists merges.
#' @return List, named by term, of `index` (by stratum), `levels`, `ordered` and `active`.
#' @noRd
bayes_terms <- function(table, codes, blocks) {
  if (nrow(codes) == 1) {
    return(list())
  }
  lone <- Filter(function(x) !is.null(x$stand_in), lone_records(table))
  margins <- c(list(colnames(codes)), table$margins)
  terms <- lapply(seq_along(margins), function(j) {
    margin <- margins[[j]]
    merged <- sorted_rows(matrix_columns(codes[, margin, drop = FALSE]))
    # A list that has a stand-in for its own covariate depends on that alone. A shift in the
    # dependence of all the lists would move that list too.
    owners <- unlist(lapply(lone, function(x) if (x$covariate %in% margin) x$list))
    blind <- vapply(blocks, function(lists) any(lists %in% owners), NA)
    list(
      index = merged$group, levels = length(merged$first),
      active = as.numeric(c(TRUE, !blind, !any(blind))),
      ordered = j > 1 && length(margin) == 1 && margin %in% table$ordered
    )
  })
  names(terms) <- vapply(margins, paste, "", collapse = ":")
  levels <- vapply(terms, `[[`, 0L, "levels")
  repeated <- duplicated(lapply(terms, function(x) list(match(x$index, x$index), x$ordered)))
  kept <- which(levels > 1 & !repeated)
  terms[kept[order(-levels[kept])]]
}

#' Which cells can hold people
#' @param histories Named list, by list that `impossible` may use: 0 or 1 for each cell.
#' @return A list of `possible` (0 or 1: cells by kinds of stratum) and `kinds` (by stratum).
#' @noRd
possible_cells <- function(table, codes, histories, cells) {
  impossible <- table$impossible
  if (is.null(impossible)) {
    return(list(possible = matrix(1, cells, 1), kinds = rep(1L, nrow(codes))))
  }
  used <- intersect(colnames(codes), all.vars(impossible))
  kinds <- distinct_rows(c(list(integer(nrow(codes))), matrix_columns(codes[, used, drop = FALSE])))
  rows <- rep(kinds$first, each = cells)
  at_end <- function(end) {
    values <- table$values
    values[names(table$bands)] <- lapply(table$bands, `[[`, end)
    frame <- c(
      lapply(histories, rep, length(kinds$first)),
      decode_patterns(list(values = values), codes[rows, used, drop = FALSE])
    )
    with_classed_errors(
      eval(impossible[[2]], frame, environment(impossible)),
      "bad_formula", "{.arg impossible} cannot be evaluated on the table."
    )
  }
  empty <- at_end("lowest")
  if (!is.logical(empty) || anyNA(empty) || !length(empty) %in% c(1, length(rows))) {
    abort_impossible_type()
  }
  if (!identical(empty, at_end("highest"))) {
    abort_unlisted("bad_formula", c(
      "{.arg impossible} divides a band of {.var {intersect(used, names(table$bands))}}.",
      i = "Group the values yourself with {.fn cut}, and name the groups in {.arg impossible}."
    ))
  }
  list(possible = matrix(1 - empty, cells, length(kinds$first)), kinds = kinds$group)
}
