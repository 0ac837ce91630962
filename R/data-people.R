# What the log-linear and logit models both ask of the people on their lists.

abort_one_list <- function() {
  abort_unlisted("bad_argument", c(
    "{.arg lists} must name two or more lists.",
    i = "One list says nothing about the people who are not on it.",
    i = "A single column must hold histories of 0s and 1s, as text if they have over 15 digits.",
    i = "If it names the list of each record, use {.fn link_lists} first."
  ))
}

#' @param counts Numeric, by row on some list.
#' @param lists Named list of those rows' 0/1 columns.
#' @return As `find_empty_lists()`.
#' @noRd
check_people <- function(counts, lists) {
  if (length(counts) == 0) {
    abort_unlisted("bad_data", c(
      "{.arg data} holds nobody on any list.",
      i = "Check the counts and the list columns."
    ))
  }
  if (sum(counts) > 1e12 || sum(counts) < 1e-6) {
    abort_unlisted("bad_data", c(
      "The counts add up to {signif(sum(counts), 3)}.",
      i = "Give numbers of people, with a total between 1e-6 and 1e12."
    ))
  }
  find_empty_lists(lists)
}

#' @param people Number of people.
#' @param rows Integer: their rows.
#' @noRd
warn_no_list <- function(people, rows) {
  warn_unlisted("dropped_rows", c(
    "Left out {big_number(people)} people who are on no list (rows {first_few(rows)}).",
    i = "The model estimates that number. Remove the rows, or set their counts to 0."
  ))
}
