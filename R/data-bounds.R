# Counts that are known only within bounds, as "<11" is.

# What offices print in the place of a small count.
suppression_marks <- c("*", "**", "***", "x", "c", "s", "[c]", "[x]", "..", "...", "suppressed")

#' Read counts that may be text
#' @param x Vector.
#' @return A list of `lower` and `upper`, which are `NA` where `x` is no count, and logicals
#'   `bounded` and `marked` (as by a star).
#' @noRd
parse_counts <- function(x) {
  values <- unique(x)
  text <- gsub("\u2264", "<=", fold_text(as.character(values)), fixed = TRUE)
  # Suppressed tables count whole people, so a comma can only part the thousands.
  text <- gsub("(?<=\\d)[,' ](?=\\d{3}(?!\\d))", "", text, perl = TRUE)
  text <- sub("^(?:(?:fewer|less) than|under|below) +(\\d+)$", "<\\1", text, perl = TRUE)
  text <- sub("^(\\d+) or (?:fewer|less)$", "<=\\1", text, perl = TRUE)
  number <- function(pattern, part = "\\1") {
    found <- grepl(pattern, text, perl = TRUE)
    as.numeric(ifelse(found, sub(pattern, part, text, perl = TRUE), NA))
  }
  exact <- number("^(?!\\d{1,3}\\.\\d{3}$)(\\d+(\\.\\d+)?(e\\+?\\d\\d?)?)$")
  range <- "^(\\d{1,12}) *(?:-|\u2013|to) *(\\d{1,12})$"
  below <- pmin(number("^< *(\\d{1,12})$") - 1, number("^<= *(\\d{1,12})$"), na.rm = TRUE)
  lower <- pmin(exact, number(range), 0 * below, na.rm = TRUE)
  upper <- pmin(exact, number(range, "\\2"), below, na.rm = TRUE)
  lower[which(lower > upper)] <- NA
  found <- list(
    lower = lower, upper = upper, bounded = !is.na(lower) & is.na(exact),
    marked = text %in% suppression_marks
  )
  lapply(found, `[`, match(x, values))
}

#' Read a count column that has bounded values
#' @inheritParams read_counts
#' @param suppressed Two numbers or `NULL`, from `check_suppressed()`.
#' @return A list of `lower` and `upper` by row; or `NULL` if the column is for `read_counts()`.
#' @noRd
read_bounds <- function(data, count, on_list, suppressed = NULL) {
  x <- .subset2(data, count)
  found <- if (is.character(x) || is.factor(x)) {
    parse_counts(x)
  } else if (is.numeric(x) && (!is.null(suppressed) || anyNA(x) && anyNA(x[on_list]))) {
    exact <- read_counts(list2DF(setNames(list(replace(x, is.na(x), 0)), count)), count)
    exact[is.na(x)] <- NA
    list(lower = exact, upper = exact, bounded = FALSE, marked = FALSE)
  }
  blank <- if (!is.null(found)) is.na(x) | is_blank(x)
  hidden <- found$marked | (blank & (!is.null(suppressed) | is.numeric(x)))
  if (!is.null(suppressed) && !any(found$marked, found$bounded)) {
    hidden <- hidden | only_mark(x, !blank & is.na(found$lower))
  }
  if (!any(found$bounded, hidden)) {
    if (!is.null(suppressed)) {
      warn_unlisted("unused_argument", "{.arg suppressed} has no effect: every count is shown.")
    }
    # A part of a suppressed table may show every count. Without bounds beside them, or the user's
    # word for it, only digits are sure to be whole people.
    whole <- !is.null(found) && !is.numeric(x) && !anyNA(found$lower) &&
      (!is.null(suppressed) || !any(grepl("[^0-9]", x, useBytes = TRUE)))
    return(if (whole) found[c("lower", "upper")])
  }
  if (!is.null(suppressed)) {
    # Where zeros are shown, "<11" starts at 1. A range above it is that of the marks alone.
    found$lower[which(found$bounded & found$lower == 0 & found$upper >= suppressed[1])] <-
      suppressed[1]
    found$lower[hidden] <- suppressed[1]
    found$upper[hidden] <- suppressed[2]
  }
  # Nobody on no list can have been counted.
  unseen <- !on_list & (blank | hidden | found$bounded)
  found$lower[unseen] <- found$upper[unseen] <- 0
  at <- which(is.na(found$lower))[1]
  if (!is.na(at)) {
    abort_unlisted("bad_data", c(
      "The count {.field {count}} is {show_value(x[at])}{in_row(at, NULL)}.",
      i = if (hidden[at] || blank[at]) {
        "If it was suppressed, state its range, as in {.code suppressed = c(1, 10)}. A count hidden
         only to protect a small one can be large, so type its own range, such as {.val 11-500}."
      } else {
        "Write a whole number, or bounds such as {.val <11}, {.val <=10} or {.val 1-10}. Beside such
         bounds, even {.fn read_lists} cannot tell a decimal point from a mark of thousands."
      }
    ))
  }
  if (is.null(suppressed)) found$lower <- unstated_least_counts(found, on_list)
  found[c("lower", "upper")]
}

#' Offices have many marks. Beside a second one, though, a dash may well mean 0.
#' @param unread Logical, by row: is `x` neither blank nor a count?
#' @return Logical: `unread` if those rows all hold one text without a digit, or else `FALSE`.
#' @noRd
only_mark <- function(x, unread) {
  marks <- unique(fold_text(as.character(x[unread])))
  unread & length(marks) == 1 & !any(grepl("[0-9]", marks))
}

#' Decide whether "<11" can be 0, where `suppressed` does not say
#' @param found List of `lower` and `upper`, by row.
#' @param on_list Logical, by row.
#' @return Numeric: the lower bounds.
#' @noRd
unstated_least_counts <- function(found, on_list) {
  open <- found$lower == 0 & found$upper > 0
  if (!any(open)) {
    return(found$lower)
  }
  most <- max(found$upper[open])
  if (any(on_list & found$upper == 0)) {
    cli::cli_inform(c(
      "The table shows its zeros, so a suppressed count is taken to be at least 1.",
      i = "If it can be 0, give {.code suppressed = c(0, {most})}."
    ), class = "unlisted_message")
    return(replace(found$lower, open, 1))
  }
  if (sum(found$upper[open]) > sum(found$lower) / 2) {
    warn_unlisted("mostly_suppressed", c(
      "Many of the people may be in suppressed counts. Each is taken to be possibly 0, so the size
       can be far out.",
      i = "If the table leaves out its empty cells, give {.code suppressed = c(1, {most})}. If a
           suppressed count can be 0, give {.code suppressed = c(0, {most})}."
    ))
  } else {
    cli::cli_inform(c(
      "A suppressed count is taken to be possibly 0.",
      i = "If the table leaves out its empty cells, give {.code suppressed = c(1, {most})}."
    ), class = "unlisted_message")
  }
  found$lower
}

#' @return Two whole numbers, or `NULL`.
#' @noRd
check_suppressed <- function(suppressed, count) {
  if (is.null(suppressed)) {
    return(NULL)
  }
  if (is.null(count)) abort_argument("suppressed", "NULL when each row is one person", suppressed)
  valid <- is.numeric(suppressed) && length(suppressed) == 2 && isTRUE(all(
    suppressed == round(suppressed), suppressed >= 0, suppressed <= 1e12, diff(suppressed) > 0
  ))
  if (!valid) {
    abort_argument("suppressed", "the least and the most that a hidden count can be", suppressed)
  }
  as.numeric(suppressed)
}

#' Stop if a count that must be exact is bounded
#' @param x The column `name`, which is not numeric.
#' @inheritParams read_list_columns
#' @noRd
refuse_bounded_counts <- function(x, name, rows) {
  found <- parse_counts(x)
  at <- which(found$bounded | found$marked)[1]
  if (!is.na(at)) {
    abort_unlisted(c("bounded", "bad_data"), c(
      "The count {.field {name}} must be numeric here, but is
       {show_value(x[at])}{in_row(at, rows)}.",
      i = "Only {.fn mse_loglinear} and {.fn mse_bayes} take suppressed counts, from a data frame.",
      i = "Do not drop such rows or set them to 0: either would distort the size."
    ))
  }
}
