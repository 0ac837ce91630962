# Columns whose type hides what they hold: 64-bit integers, blank text, and numbers among words.

spreadsheet_error <- "^#([^ ]{3,12}[!?]|#+)$"

#' Make ordinary vectors of 64-bit integers, whose bits pass for tiny doubles until bit64 is loaded
#' @param x Any column.
#' @return The same, unless it is `integer64`: then double, or text if doubles would lose digits.
#' @noRd
plain_integers <- function(x) {
  if (!inherits(x, "integer64")) {
    return(x)
  }
  need_packages("bit64", "read 64-bit integers")
  numbers <- suppressWarnings(as.double(x))
  if (any(abs(numbers) >= 1e15, na.rm = TRUE)) as.character(x) else numbers
}

#' @param x Character or factor.
#' @return Character: its distinct values.
#' @noRd
distinct_text <- function(x) {
  if (is.factor(x)) levels(x)[tabulate(x, nlevels(x)) > 0] else x[distinct_rows(list(x))$first]
}

#' @param x Vector.
#' @return Logical: is it text that is empty, all spaces, or a spreadsheet's `#N/A`?
#' @noRd
is_blank <- function(x) {
  grepl("^(\\s|\\xc2\\xa0)*(#N/A)?$", x, perl = TRUE, useBytes = TRUE)
}

#' Read blank text as missing, as `read.csv()` does for numbers only
#' @param data Data frame.
#' @param covariates Character: some of its columns.
#' @return Data frame.
#' @noRd
read_blanks <- function(data, covariates) {
  changed <- character()
  for (name in covariates) {
    x <- .subset2(data, name)
    if (!(is.character(x) || is.factor(x)) || !is.null(dim(x))) next
    values <- distinct_text(x)
    blank <- is_blank(values)
    check_categories(values[!blank], name)
    if (!any(blank)) next
    if (is.factor(x)) levels(x)[is_blank(levels(x))] <- NA else x[x %in% values[blank]] <- NA
    data[[name]] <- x
    changed <- c(changed, name)
  }
  if (length(changed) > 0) {
    cli::cli_inform(
      "Read the blanks in {.field {changed}} as missing. If they are a category, give it a name.",
      class = c("unlisted_blanks", "unlisted_message")
    )
  }
  data
}

#' @param values Character: a column's distinct values.
#' @noRd
check_categories <- function(values, name) {
  odd <- values[grepl("^[# ]| $", values, perl = TRUE, useBytes = TRUE)]
  if (length(odd) == 0) {
    return(invisible())
  }
  broken <- odd[grepl(spreadsheet_error, odd, perl = TRUE, useBytes = TRUE)]
  if (length(broken) > 0) {
    abort_unlisted("bad_data", c(
      "{.field {name}} has {.val {broken[1]}}, which is a spreadsheet's error.",
      i = "Mend the cell, or set it to {.code NA} if the value is missing."
    ))
  }
  padded <- odd[odd != trimws(valid_utf8(odd)) & trimws(valid_utf8(odd)) %in% values]
  if (length(padded) > 0) {
    warn_unlisted("ambiguous", c(
      "{.field {name}} has {.val {c(trimws(padded[1]), padded[1])}} as two categories.",
      i = "If they are one, remove the spaces with {.fn trimws}."
    ))
  }
}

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
check_term_numbers <- function(call, data, rows = NULL) {
  for (name in intersect(all.vars(call), names(data))) {
    if (is.name(call) || compares(call, name)) check_number_text(data[[name]], name, rows)
  }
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
    i = "If it is a measurement, mend any word, then use {.code as.numeric(as.character({name}))}.",
    i = "If the values are codes, write {.code factor({name})} in the formula."
  ))
}
