# Text and numbers, as messages and printed results need them.

#' @param x Character, in any encoding, valid or not.
#' @param sub String: what stands for an invalid byte, as in `iconv()`.
#' @return Character: valid UTF-8.
#' @noRd
valid_utf8 <- function(x, sub = "byte") {
  iconv(enc2utf8(x), "UTF-8", "UTF-8", sub = sub)
}

#' @inheritParams valid_utf8
#' @return Character: lower case, without outer spaces.
#' @noRd
fold_text <- function(x) {
  tolower(trim_text(gsub("[\ufffe\uffff]", "\ufffd", valid_utf8(x), perl = TRUE)))
}

#' Can R's string functions take it? They refuse two code points that are valid UTF-8.
#' @param x Character.
#' @return Logical.
#' @noRd
is_text <- function(x) {
  validEnc(x) & !grepl("\\xef\\xbf[\\xbe\\xbf]", x, perl = TRUE, useBytes = TRUE)
}

#' @param x Character.
#' @return Character, without outer spaces of any kind, the no-break space among them.
#' @noRd
trim_text <- function(x) {
  gsub("^[\\h\\v\u200b\ufeff]+|[\\h\\v\u200b\ufeff]+$", "", x, perl = TRUE)
}

#' The first few of many values, for a message
#' @param x Vector.
#' @return String.
#' @noRd
first_few <- function(x, most = 5) {
  shown <- paste(utils::head(x, most), collapse = ", ")
  if (length(x) > most) paste0(shown, " and ", big_number(length(x) - most), " more") else shown
}

#' @param x Numeric.
#' @return Character, with thousands separators.
#' @noRd
big_number <- function(x, digits = 0) {
  x <- if (digits == 0) whole_number(as.numeric(x)) else as.numeric(x)
  trimws(formatC(x, format = "f", digits = digits, big.mark = thousands_mark()))
}

#' A median often ends in a half. Rounded to even, the observed and missed would not add up to it.
#' @param x Numeric.
#' @noRd
whole_number <- function(x) floor(x + 0.5)

#' @return String: a comma, or a space where `options(OutDec)` makes a comma the decimal mark.
#' @noRd
thousands_mark <- function() if (identical(getOption("OutDec"), ".")) "," else " "

#' @param df Number: degrees of freedom, which a prior makes fractional.
#' @noRd
df_text <- function(df) big_number(df, if (df == round(df)) 0 else 1)

percent <- function(level) {
  paste0(format(100 * level, digits = 6), "%")
}
