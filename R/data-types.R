# Columns whose type hides what they hold: 64-bit integers and blank text.

spreadsheet_error <- "^(#([^ ]{3,12}[!?]|#+|GETTING_DATA)|Err:[0-9]{3})$"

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

#' @param x Character.
#' @return The same in UTF-8. Under the C locale, `enc2utf8()` alone would spell out the bytes.
#' @noRd
as_utf8 <- function(x) {
  if (!l10n_info()[["UTF-8"]] && length(x) > 0) {
    Encoding(x)[Encoding(x) == "unknown" & validUTF8(x)] <- "UTF-8"
  }
  enc2utf8(x)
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

#' @param x Vector.
#' @return The same, with `NA` for blank text.
#' @noRd
without_blanks <- function(x) {
  if (is.factor(x) && any(is_blank(levels(x)))) levels(x)[is_blank(levels(x))] <- NA
  if (is.character(x)) x[per_value(x, is_blank)] <- NA
  x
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
    data[[name]] <- without_blanks(x)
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
  absent <- intersect(c("NA", "N/A", "n/a", "NaN", "NULL", "."), values)
  if (length(absent) > 0) {
    cli::cli_inform(
      "Kept {.val {absent}} as text in {.field {name}}. If it means missing, make it {.code NA}.",
      class = c("unlisted_blanks", "unlisted_message")
    )
  }
  check_accents(values, name)
  odd <- values[grepl("^[# ]|^Err:| $", values, perl = TRUE, useBytes = TRUE)]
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

#' Text from macOS stores an accent apart from its letter, and looks the same
#' @inheritParams check_categories
#' @noRd
check_accents <- function(values, name) {
  apart <- grepl("\\xcc[\\x80-\\xbf]", values, perl = TRUE, useBytes = TRUE)
  if (!any(apart) || !all(validUTF8(values)) || !rlang::is_installed("utf8")) {
    return(invisible())
  }
  joined <- utf8::utf8_normalize(as_utf8(values))
  if (anyDuplicated(joined)) {
    warn_unlisted("ambiguous", c(
      "{.field {name}} has {.val {joined[anyDuplicated(joined)]}} as two categories, which store its
       accent differently.",
      i = "Make them one with {.fn utf8::utf8_normalize}."
    ))
  }
}
