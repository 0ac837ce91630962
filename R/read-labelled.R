# Columns with value labels and user-missing values, as SPSS and Stata keep them.

#' @param x A `haven_labelled` vector.
#' @return Its bare codes, with `NA` for those that the file declares missing.
#' @noRd
drop_user_missing <- function(x) {
  codes <- as.vector(unclass(x))
  range <- attr(x, "na_range")
  absent <- is.na(codes) | codes %in% attr(x, "na_values")
  if (!is.null(range)) absent <- absent | (codes >= range[1] & codes <= range[2])
  codes[absent] <- NA
  codes
}

#' Turn a labelled or 64-bit column into an ordinary one
#'
#' Labels that say yes and no give 1 and 0, whatever their codes. Other labels give a factor when
#' every code in use has one. A measurement with a few labels, such as 99 for "99 or older", keeps
#' its numbers.
#' @param x A `haven_labelled` or `integer64` vector.
#' @param is_list Logical: is this known to be a list? Its codes 0 and 1 then stand.
#' @return A vector or factor.
#' @noRd
plain_column <- function(x, name, is_list = FALSE) {
  if (inherits(x, "integer64")) {
    # Doubles cannot tell all large ids apart.
    text <- as.character(x)
    return(if (any(nchar(text) > 15, na.rm = TRUE)) text else as.numeric(text))
  }
  codes <- drop_user_missing(x)
  labels <- attr(x, "labels", exact = TRUE)
  used <- sort(unique(codes))
  text <- trim_text(as.character(names(labels)))[match(used, labels)]
  if (length(used) == 0 || anyNA(text)) {
    return(codes)
  }
  marks <- yes_or_no(text)
  if (!anyNA(marks) && (length(unique(marks)) == 2 || all(nchar(text) > 1))) {
    return(marks[match(codes, used)])
  }
  if (is_list && all(used %in% 0:1)) codes else factor(codes, levels = used, labels = text)
}
