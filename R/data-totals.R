# Rows that add up other rows, in a table that did not come through `read_lists()`.

#' Find the first row that is labelled as a total, beside rows that are not
#' @param data Data frame.
#' @param kept Integer: the rows to look at.
#' @param counts Numeric by row, or `NULL`. With them, the rows must also hold about as many people
#'   as the others, since "total" may be a kind of hip replacement.
#' @return `NULL`, or a string that names the row, the column and the label.
#' @noRd
find_total_row <- function(data, kept = seq_len(nrow(data)), counts = NULL) {
  for (j in seq_along(data)) {
    labelled <- has_label(.subset(data, j), total_label)[kept]
    # One label throughout counts nobody twice.
    if (!isTRUE(any(labelled)) || all(labelled)) next
    people <- function(rows) sum(as.numeric(counts[kept[rows]]), na.rm = TRUE)
    if (abs(people(labelled) - people(!labelled)) <= 0.2 * people(labelled)) {
      row <- kept[labelled][1]
      return(paste0(
        "Row ", big_number(row), " has `", names(data)[j], "` = ", show_value(data[[j]][row])
      ))
    }
  }
}

total_row_advice <- "Remove the rows that add up others. If this is a group of its own, rename it."

#' @inheritParams find_total_row
#' @param counts The count column, which is used if it holds numbers.
#' @noRd
warn_total_rows <- function(data, counts = NULL) {
  found <- find_total_row(data, counts = if (is.numeric(counts)) counts)
  if (!is.null(found)) {
    warn_unlisted("ambiguous", c(
      "{found}. If it adds up other rows, their people were counted twice.",
      i = total_row_advice
    ))
  }
}
