# Numbers as people write them.

#' @param x Character.
#' @param mark String: the decimal mark. The other of "." and ",", a space or an apostrophe may
#'   separate thousands.
#' @return Double, `NA` where `x` is not a number written that way.
#' @noRd
parse_numbers <- function(x, mark) {
  numbers <- rep(NA_real_, length(x))
  plain <- grepl("^[0-9]+$", x, perl = TRUE)
  numbers[plain] <- as.numeric(x[plain])
  rest <- which(!plain & grepl("^[^A-Za-z]+([eE][-+]?[0-9]+)?$", x, perl = TRUE))
  if (length(rest) == 0) {
    return(numbers)
  }
  # Full-width digits and marks, the minus sign and the curly apostrophe
  plain_forms <- "0123456789.,_'"
  x <- chartr(intToUtf8(c(0xff10:0xff19, 0xff0e, 0xff0c, 0x2212, 0x2019)), plain_forms, x[rest])
  x <- sub("^_", "-", x)
  other <- if (mark == ".") "," else "."
  grouped <- sprintf("[1-9]\\d{0,2}([%s ']\\d{3})+", other)
  if (mark == ".") grouped <- paste0(grouped, "|[1-9]\\d?(,\\d\\d)+,\\d{3}") # Lakhs and crores
  pattern <- sprintf("^[-+]?((\\d+|%s)([%s]\\d*)?|[%s]\\d+)([eE][-+]?\\d+)?$", grouped, mark, mark)
  valid <- grepl(pattern, x, perl = TRUE)
  bare <- chartr(mark, ".", gsub(sprintf("[%s ']", other), "", x[valid]))
  numbers[rest[valid]] <- as.numeric(bare)
  numbers
}

looks_like_number <- function(x) {
  !is.na(parse_numbers(x, ".")) | !is.na(parse_numbers(x, ","))
}

#' Read a column's values both ways
#' @param values Character: distinct, and none missing.
#' @param exact Character: values that a workbook stored as numbers.
#' @return A list of two doubles, named by the decimal mark.
#' @noRd
both_readings <- function(values, exact) {
  readings <- list("." = parse_numbers(values, "."), "," = parse_numbers(values, ","))
  stored <- values %in% exact
  readings[[","]][stored] <- readings[["."]][stored]
  readings
}

#' @param readings List from `both_readings()`.
#' @return Character: the decimal marks under which every value is a number.
#' @noRd
possible_marks <- function(readings) {
  names(readings)[!vapply(readings, anyNA, logical(1))]
}

#' The decimal mark that a file's separator suggests, if some column bears it out and none denies it
#' @param readings List: `both_readings()` of each column.
#' @param cells List from `new_cells()`.
#' @return String or `NULL`.
#' @noRd
file_decimal_mark <- function(readings, cells) {
  marks <- lapply(readings, possible_marks)
  shown <- unique(c(unlist(marks[lengths(marks) == 1]), cells$shown_mark))
  usual <- switch(cells$delim %||% "none", "," = ".", ";" = ",")
  if (identical(shown, usual)) usual
}

#' Choose between the readings of a column in which every value is a number one way or the other
#' @param column List from `describe_column()`.
#' @param given,inferred String or `NULL`: the decimal mark from the user, and from other columns.
#' @return Double: one for each of the column's known values.
#' @noRd
choose_reading <- function(column, cells, given, inferred) {
  readings <- column$readings
  values <- column$values[column$known]
  marks <- possible_marks(readings)
  if (!is.null(given)) {
    if (given %in% marks) {
      return(readings[[given]])
    }
    abort_unlisted("bad_data", c(
      "{quote_cell(column, cells, values[is.na(readings[[given]])][1])}, which is not a number
       with the decimal mark {.val {given}}.",
      i = "Change {.arg decimal_mark}, or name the column in {.arg text}."
    ))
  }
  if (length(marks) == 0) {
    abort_unlisted(c("ambiguous", "bad_data"), c(
      "{quote_cell(column, cells, values[is.na(readings[[1]])][1])}, but also
       {.val {values[is.na(readings[[2]])][1]}}, which has the other decimal mark.",
      i = "Write them alike, or name the column in {.arg text}."
    ))
  }
  differs <- which(readings[["."]] != readings[[","]])
  if (length(marks) == 1 || length(differs) == 0) {
    return(readings[[marks[1]]])
  }
  # Commas between fields and three decimals throughout make a measurement, such as 1.754 metres.
  measured <- identical(cells$delim, ",") && !is_count_name(column$name) &&
    all(grepl(".", values, fixed = TRUE))
  mark <- inferred %||% if (measured) "."
  if (is.null(mark)) {
    at <- differs[1]
    abort_unlisted(c("ambiguous", "bad_data"), c(
      "{quote_cell(column, cells, values[at])}, which could be over a thousand or not.",
      i = "Give {.code decimal_mark = \".\"} to read it as {readings[[1]][at]}, or
           {.code decimal_mark = \",\"} to read it as {readings[[2]][at]}."
    ))
  }
  if (is.null(inferred)) {
    note_reading("Read the point in {.field {column$name}} as a decimal mark.")
  }
  readings[[mark]]
}

#' @param x Double.
#' @return The same, as integers if they are.
#' @noRd
whole_if_possible <- function(x) {
  whole <- function(x) all(x == trunc(x) & abs(x) <= .Machine$integer.max, na.rm = TRUE)
  if (is.integer(x) || (whole(utils::head(x, 20)) && whole(x))) as.integer(x) else x
}
