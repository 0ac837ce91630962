# What the log-linear and logit models both ask of the people on their lists.

abort_one_list <- function() {
  abort_unlisted("bad_argument", c(
    "{.arg lists} must name two or more lists.",
    i = "One list says nothing about the people who are not on it."
  ))
}

#' @param counts Numeric, by row on some list.
#' @param lists Named list of those rows' 0/1 columns.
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
      i = "Rescale them to a total between 1e-6 and 1e12."
    ))
  }
  empty <- names(lists)[vapply(lists, max, numeric(1)) == 0]
  if (length(empty) > 0) {
    abort_unlisted("bad_data", c(
      "List{?s} {.var {empty}} hold{?s/} nobody.",
      i = "Take {cli::qty(empty)}{?it/them} out of {.arg lists} and the formula."
    ))
  }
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

#' Warn where a column of counts seems to have been left out of the formula
#' @noRd
check_forgotten_count <- function(data, used) {
  usual <- c("count", "counts", "freq", "frequency", "n")
  name <- setdiff(names(data)[fold_text(as.character(names(data))) %in% usual], used)
  if (length(name) > 0 && is.numeric(data[[name[1]]]) && any(data[[name[1]]] != 1, na.rm = TRUE)) {
    warn_unlisted("unused_count", c(
      "Each row is taken as one person, though {.arg data} has a column {.var {name[1]}}.",
      i = "If it holds counts, put it on the left of the formula."
    ))
  }
}
