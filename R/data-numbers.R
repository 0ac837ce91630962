# Measurements that a term would misread: numbers stored as text, and numbers outside its breaks.

#' @param x Formula, call or `NULL`.
#' @return Logical: does it ask whether the variable `name` is less or more than something?
#' @noRd
compares <- function(x, name) {
  orders <- c("<", ">", "<=", ">=")
  any(all.names(x) %in% orders) && is.call(x) && (
    (rlang::is_call(x, orders) && any(vapply(as.list(x)[-1], identical, NA, as.name(name)))) ||
      any(vapply(Filter(is.call, as.list(x)), compares, NA, name))
  )
}

#' `check_number_text()` for the columns that a term takes as they are, or compares
#' @param call A name or call.
#' @inheritParams check_number_text
#' @noRd
check_term_numbers <- function(call, data, rows = NULL, as_slope = TRUE) {
  for (name in intersect(all.vars(call), names(data))) {
    if (compares(call, name)) {
      check_text_order(data[[name]], name, rows)
    } else if (is.name(call)) {
      check_number_text(data[[name]], name, rows, as_slope)
    }
  }
}

#' As text, "10" is less than "9"
#' @inheritParams check_number_text
#' @noRd
check_text_order <- function(x, name, rows = NULL) {
  if (!(is.character(x) || is.factor(x)) || is.ordered(x) || !is.null(dim(x))) {
    return(invisible())
  }
  values <- stats::na.omit(distinct_text(x))
  number <- grepl("^ *[-+]?[0-9][0-9.,]* *$", values, perl = TRUE, useBytes = TRUE)
  # Text of one width, such as years, is in the right order.
  in_order <- is.character(x) && all(grepl("^[0-9]+$", values, useBytes = TRUE)) &&
    length(unique(nchar(values, "bytes"))) == 1
  if (any(number) && !in_order) {
    at <- match(values[!number][1], x)
    abort_unlisted(c("ambiguous", "bad_data"), c(
      "{.field {name}} is compared as a number, but holds text.",
      x = if (!all(number)) "It has {show_value(x[at])}{in_row(at, rows)}.",
      i = conversion_hint(values[number])
    ))
  }
}

#' @param numbers Character: the numbers in the column `name`, which the caller defines.
#' @return String for cli. `as.numeric()` would lose "1,5", and take "1.250" for 1.25.
#' @noRd
conversion_hint <- function(numbers) {
  if (any(grepl("[0-9][, '][0-9]|[0-9]\\.[0-9]{3}$", numbers, useBytes = TRUE))) {
    "Mend any word, and read the file with {.fn read_lists}, which knows decimal commas and
     separators of thousands."
  } else {
    "Mend any word, then convert it with {.code as.numeric(as.character({name}))}."
  }
}

#' Stop or warn where a term has no value for known data, as `cut()` has none outside its breaks
#' @param value The value of `call` for each row of `data`.
#' @param refuse Logical: does the model refuse missing values?
#' @inheritParams check_number_text
#' @noRd
check_lost_values <- function(value, call, data, refuse, rows = NULL) {
  if (!is.call(call) || !is.null(dim(value)) || !anyNA(value)) {
    return(invisible())
  }
  sources <- .subset(data, intersect(all.vars(call), names(data)))
  at <- which(is.na(value) & !Reduce(`|`, lapply(sources, is.na), length(sources) == 0))[1]
  if (is.na(at) || at > length(value)) {
    return(invisible())
  }
  (if (refuse) abort_unlisted else warn_unlisted)(c("ambiguous", if (refuse) "bad_data"), c(
    "{.code {deparse1(call)}} is missing where {.field {names(sources)[1]}} is known, as for
     {show_value(sources[[1]][at])}{in_row(at, rows)}.",
    x = if (!refuse) "Those rows count as missing at random.",
    i = "Mend the value, or widen the breaks or levels to take it in."
  ))
}

#' Stop or warn before a measurement that is stored as text becomes a category for each value
#' @param x A covariate. Only text and factors are read.
#' @param rows Integer or `NULL`: the user's number for each element, as for `in_row()`.
#' @param as_slope Logical: would the model treat whole numbers otherwise than categories?
#' @noRd
check_number_text <- function(x, name, rows = NULL, as_slope = TRUE) {
  if (!(is.character(x) || is.factor(x)) || !is.null(dim(x))) {
    return(invisible())
  }
  values <- stats::na.omit(distinct_text(x))
  # Leading zeros mark codes.
  number <- grepl("^ *[-+]?(0|[1-9]\\d*)([.,]\\d+)? *$", values, perl = TRUE, useBytes = TRUE)
  if (sum(number) <= 5 || mean(number) < 0.75) {
    return(invisible())
  }
  words <- values[!number & !grepl("^0\\d+$", values, perl = TRUE, useBytes = TRUE)]
  fractions <- sum(number) > 10 && any(grepl("[.,]", values[number]))
  many <- is.character(x) && sum(number) > 40
  refuse <- if (length(words) == 0) fractions && many else fractions || many
  doubtful <- length(words) > 0 || (is.character(x) && all(number) && (many || fractions))
  if (!refuse && !(doubtful && as_slope)) {
    return(invisible())
  }
  what <- if (length(words) == 0) {
    "{.field {name}} holds numbers as text, which makes {length(values)} categories."
  } else {
    "{.field {name}} has {show_value(words[1])}{in_row(match(words[1], x), rows)} among numbers,
     which makes {length(values)} categories."
  }
  (if (refuse) abort_unlisted else warn_unlisted)(c("ambiguous", if (refuse) "bad_data"), c(
    what,
    i = conversion_hint(values[number]),
    i = "Only if the values are codes, write {.code factor({name})} in the formula."
  ))
}
