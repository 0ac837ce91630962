# Patterns whose counts are known only within bounds. A table then has `lower` and `upper` by
# pattern, equal where the count is exact, and its `counts` lie between them.

#' Add up the rows' bounds by pattern
#' @param table List with `codes`, `counts` and `lists`.
#' @param rows List from `merge_table_rows()`.
#' @param pattern Integer, by row.
#' @return The table.
#' @noRd
with_bounds <- function(table, rows, pattern) {
  if (!any(rows$lower < rows$upper)) {
    return(table)
  }
  table$lower <- group_sums(rows$lower, pattern)
  table$upper <- group_sums(rows$upper, pattern)
  check_whole_bounds(table)
  # The likelihood leaves out the chance that a value is missing. It cancels from an exact count,
  # but not from the chance of a range.
  mixed <- unevenly_missing(table, table$lower < table$upper)
  if (any(mixed)) {
    abort_unlisted(c("bounded", "bad_data"), c(
      "Suppressed counts cannot be combined with {.var {colnames(mixed)[colSums(mixed) > 0]}}, which
       is missing for only some of the people on the same lists.",
      i = "Make its missing values a category of their own, or take it out of the formula."
    ))
  }
  table
}

#' Drop the suppressed patterns that can hold nobody, where their bounds allow 0
#' @param possible Logical, by pattern: has it a cell that is not ruled out?
#' @noRd
without_void_patterns <- function(table, possible) {
  kept <- possible | table$lower > 0 | table$upper == table$counts
  fields <- c("counts", "lower", "upper")
  table$codes <- table$codes[kept, , drop = FALSE]
  replace(table, fields, lapply(table[fields], `[`, kept))
}

#' @param chosen Logical, by pattern.
#' @return Logical matrix like `codes`: does the pattern share its history with a chosen one, and is
#'   the variable missing for some with that history but not for all?
#' @noRd
unevenly_missing <- function(table, chosen) {
  history <- distinct_rows(list(table_rows(table)$history))$group
  absent <- rowsum(1 * is.na(table$codes), history)
  (absent > 0 & absent < tabulate(history))[history, , drop = FALSE] & history %in% history[chosen]
}

check_whole_bounds <- function(table) {
  ends <- c(table$lower, table$upper)[table$lower < table$upper]
  if (any(ends != round(ends) | ends > 1e12)) {
    abort_unlisted(c("bounded", "bad_data"), c(
      "A count with bounds must be of whole people, and at most a million million.",
      i = "Round the counts. If they are sums of weights, see {.fn mse_survey}."
    ))
  }
}

#' Make the count on each erroneous list alone an upper bound
#' @param erroneous The user's argument.
#' @return The table, with `erroneous`. Patterns may have been merged.
#' @noRd
with_erroneous <- function(table, erroneous) {
  if (is.null(erroneous)) {
    return(table)
  }
  known <- c(table$lists, table$empty)
  if (!is.character(erroneous) || length(erroneous) == 0 || !all(erroneous %in% known)) {
    abort_argument("erroneous", paste("among the lists", first_few(known, 12)), erroneous)
  }
  if (length(table$lists) < 3) {
    abort_unlisted(c("not_identified", "bounded"), c(
      "Two lists cannot tell an erroneous record from a person whom the other list missed.",
      i = "Add a third list, or try shares of such records with
           {.code sensitivity(fit, \"overcoverage\")}."
    ))
  }
  table$erroneous <- intersect(table$lists, erroneous)
  alone <- erroneous_patterns(table)
  fields <- list(
    counts = table$counts, lower = (table$lower %||% table$counts) * !alone,
    upper = table$upper %||% table$counts
  )
  # Erroneous records need not lack a value as often as real ones, so only their sum is bounded.
  table$codes[unevenly_missing(table, alone)] <- NA
  merged <- distinct_rows(asplit(table$codes, 2))
  table$codes <- table$codes[merged$first, , drop = FALSE]
  table[names(fields)] <- lapply(fields, group_sums, merged$group)
  check_whole_bounds(table)
  table
}

#' @return Logical, by pattern: is it on an erroneous list, and on no other?
#' @noRd
erroneous_patterns <- function(table) {
  on <- table$codes[, table$lists, drop = FALSE] == 2L
  rowSums(on) == 1 & rowSums(on[, table$erroneous, drop = FALSE]) == 1
}

erroneous_columns <- c("erroneous", "erroneous_lower", "erroneous_upper")

#' @return Named character, for `describe_fit()`.
#' @noRd
describe_bounds <- function(table) {
  hidden <- table$upper > table$counts
  c(
    Erroneous = if (length(table$erroneous) > 0) {
      paste("some records on", paste(table$erroneous, collapse = " or "), "alone")
    },
    Suppressed = if (any(hidden)) {
      paste(big_number(sum(hidden)), "of the counts, each taken as anywhere within its bounds")
    }
  )
}

#' Refuse a method that needs exact counts
#' @param what,advice Strings.
#' @noRd
abort_bounded <- function(what, advice) {
  abort_unlisted(c("bounded", "bad_argument"), c(
    "{what} needs exact counts, but some are suppressed or hold erroneous records.",
    i = "{advice}"
  ))
}
