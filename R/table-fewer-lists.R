# Data with one list dropped, or with two merged under the first one's name.

#' @param rows Matrix or data frame with a column for each list, and any others.
#' @param changed Character: that list, or those two.
#' @param on Number: the code for being on a list, which is above that for not.
#' @return A list of the `lists` that are left, which rows they still hold (`held`, logical), and
#'   those `rows`.
#' @noRd
fewer_lists <- function(rows, lists, changed, on = 1) {
  gone <- changed[length(changed)]
  rows[, changed[1]] <- pmax(rows[, changed[1]], rows[, gone])
  lists <- setdiff(lists, gone)
  held <- rowSums(rows[, lists] == on) > 0
  list(lists = lists, held = held, rows = rows[held, colnames(rows) != gone, drop = FALSE])
}

#' @return The table, or `NULL` if nobody is left.
#' @noRd
table_fewer_lists <- function(table, changed) {
  left <- fewer_lists(table$codes, table$lists, changed, on = 2L)
  table[c("lists", "codes", "counts")] <- list(left$lists, left$rows, table$counts[left$held])
  table$impossible <- fewer_lists_condition(table$impossible, changed)
  if (any(left$held)) table
}
