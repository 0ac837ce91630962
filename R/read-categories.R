# Columns of a file that hold text, and the ways in which they mislead.

#' @param column List from `describe_column()`.
#' @return Character or dates: one for each of the column's known values.
#' @noRd
read_categories <- function(column, cells) {
  values <- column$values[column$known]
  if (uncomputed %in% values) {
    abort_unlisted("bad_data", c(
      "{quote_cell(column, cells, uncomputed)}: a formula whose result the file does not hold.",
      i = "Open the file in a spreadsheet program, have it recalculate, and save it. If the values
           are not needed, give {.val {uncomputed}} in {.arg na}."
    ))
  }
  broken <- startsWith(values, "#") | startsWith(values, "Err:")
  broken[broken] <- grepl(spreadsheet_error, values[broken], perl = TRUE)
  if (any(broken)) {
    abort_unlisted("bad_data", c(
      "{quote_cell(column, cells, values[broken][1])}, which is a spreadsheet's error.",
      i = "Mend the cell, or give it in {.arg na} if the value is missing."
    ))
  }
  is_date <- function(x) all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}$", x, perl = TRUE))
  if (is_date(utils::head(values, 1)) && is_date(values)) {
    dates <- as.Date(values, "%Y-%m-%d")
    if (!anyNA(dates)) {
      return(dates)
    }
  }
  if (is_id_name(column$name)) {
    return(values)
  }
  other_date <- "(?i)^(\\d{1,4}[-/. ](\\d\\d?|[a-z]{3,9})[-/. ]|[a-z]{3,9} \\d\\d?, )\\d{2,4}$"
  if (all(grepl(other_date, utils::head(values, 20), perl = TRUE)) && length(values) > 0) {
    note_reading("Kept dates such as {.val {values[1]}} as text in {.field {column$name}}. Convert
                  them with {.fn as.Date} and their {.arg format}.")
    return(values)
  }
  uses <- tabulate(column$index, length(column$values))[column$known]
  numbers <- looks_like_number(values)
  if (sum(uses[numbers]) >= 0.75 * sum(uses)) {
    warn_unlisted(c("mixed_column", "ambiguous"), column = column$name, c(
      "{quote_cell(column, cells, values[!numbers][1])} among numbers, so it was read as text.",
      i = "Mend the cell, give the value in {.arg na}, or name the column in {.arg text}."
    ))
  }
  one_spelling(values, uses, column$name)
}

#' Give categories that differ only in case their most common spelling
#' @param uses Integer: the number of rows with each value.
#' @noRd
one_spelling <- function(values, uses, name) {
  # So many values are ids of some kind, in which case may matter.
  if (length(values) > 1000) {
    return(values)
  }
  common <- values[order(-uses)]
  merged <- common[match(tolower(values), tolower(common))]
  changed <- which(merged != values)
  if (length(changed) > 0) {
    note_reading("Ignored case in {.field {name}}, so {.val {values[changed[1]]}} is
                  {.val {merged[changed[1]]}}. Name it in {.arg text} if case matters.")
  }
  merged
}

#' Find the x that means "not on that list" in a column of categories
#' @param data List of typed columns.
#' @return Logical: the rows with an x, if they are exactly those that some 0/1 column marks 0.
#' @noRd
crosses_off_list <- function(data, name) {
  crosses <- if (is.character(data[[name]])) data[[name]] %in% c("x", "X") else FALSE
  if (!any(crosses)) {
    return(crosses)
  }
  if (any(vapply(data, function(x) is.numeric(x) && isTRUE(all(x == !crosses)), logical(1)))) {
    return(crosses)
  }
  note_reading("Kept {.val x} as a category of {.field {name}}. If it means missing, give it in
                {.arg na}.")
  logical(length(crosses))
}

#' Warn of a column that gives each group's label once, with blanks below it
#'
#' Merged cells are saved like this, and a model would take the blanks as missing at random.
#' @noRd
warn_merged_cells <- function(column, cells) {
  if (!"" %in% column$values) {
    return()
  }
  filled <- which(column$index != match("", column$values))
  gaps <- diff(c(filled, length(column$index) + 1))
  spaced <- length(filled) > 1 && filled[1] == 1 && all(gaps > 1)
  if (spaced && all(diff(column$index[filled]) != 0)) {
    warn_unlisted("ambiguous", c(
      "Column {.field {column$name}} has values only in {place(cells, filled)}, as merged cells
       do. The blanks below them were read as missing.",
      i = "If they mean the same as above, fill them in. If not, name the column in {.arg text}."
    ))
  }
}
