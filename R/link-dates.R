# Dates as lists hold them. All become numbers of the form yyyymmdd.

#' @param x Dates, text or numbers.
#' @return Numeric, as yyyymmdd. A slip such as 31 April is kept, since its digits are evidence.
#'   Where the year is last, the day is taken to be first.
#' @noRd
read_dates <- function(x) {
  if (inherits(x, c("Date", "POSIXct"))) {
    parts <- as.POSIXlt(x)
    values <- (parts$year + 1900) * 1e4 + (parts$mon + 1) * 100 + parts$mday
    return(replace(values, values < 0 | values >= 1e8, NA))
  }
  text <- if (is.numeric(x)) number_text(x) else as.character(x)
  other <- !grepl("^\\d{4}-\\d\\d-\\d\\d$", text, perl = TRUE)
  text[other] <- year_first(fold_text(text[other]))
  parts <- stringi::stri_match_first_regex(text, "^(\\d{4})\\W+(\\d\\d?)\\W+(\\d\\d?)$")
  values <- drop(matrix(as.double(parts[, 2:4]), ncol = 3) %*% c(1e4, 100, 1))
  # Eight digits that mostly make no date are in another order, or are no dates.
  odd <- values %% 1e4 %/% 100 > 31 | values %% 100 > 31 | values < 1e7
  replace(values, values %in% 0 | (odd & isTRUE(mean(odd, na.rm = TRUE) > 0.2)), NA)
}

#' Write dates as year, month and day, without a time
#' @param text Character, in lower case.
#' @noRd
year_first <- function(text) {
  text <- sub("[t ]\\d\\d?:\\d\\d.*$", "", text)
  text <- sub("^(\\d{4})(\\d\\d)(\\d\\d)$", "\\1-\\2-\\3", text)
  text <- sub("^([a-z]+)\\W+(\\d\\d?)\\W+", "\\2-\\1-", text)
  text <- sub("^(\\d{4})\u5e74(\\d\\d?)\u6708(\\d\\d?)\u65e5$", "\\1-\\2-\\3", text)
  if (any(grepl("[a-z]", text))) {
    text <- sub("^(\\d\\d?)([a-z]{3})(\\d{4})$", "\\1-\\2-\\3", text)
    for (month in 1:12) text <- sub(paste0(tolower(month.abb[month]), "[a-z]*"), month, text)
  }
  sub("^(\\d\\d?)\\W+(\\d\\d?)\\W+(\\d{4})$", "\\3-\\2-\\1", text)
}

#' Tell from a whole column whether 03/04/1980 is in March or April
#' @param text Character.
#' @param values Numeric, from `read_dates()`.
#' @noRd
order_day_and_month <- function(text, values, refuse) {
  open <- which(grepl("^\\s*\\d\\d?\\W+\\d\\d?\\W+\\d{4}", text) & !is.na(values))
  day <- values[open] %% 100
  month <- values[open] %% 1e4 %/% 100
  if (any(day != month) && !any(day > 12 | month > 12)) {
    refuse("nothing tells its days from its months", "Convert it with as.Date() and a format.")
  }
  if (sum(month > 12) > sum(day > 12)) values[open] <- values[open] + 99 * (day - month)
  values
}

#' Excel's numbers of days, which a column with one cell of text gives in place of its dates
#' @param x Text or numbers.
#' @param unread Logical: is it no date in any other way?
#' @return A list of the `rows` that are such numbers, and their `values`.
#' @noRd
serial_dates <- function(x, unread) {
  days <- floor(read_amounts(as.vector(x[unread])))
  # From 1927 to 2099 they have five digits. Where most numbers do not, or some are far below 0,
  # they are ages, years or the days of another program.
  usual <- days >= 1e4 & days <= 73050
  serial <- isTRUE(mean(usual, na.rm = TRUE) > 0.5) && !any(days < -999, na.rm = TRUE)
  # Among them, 1980 is likelier a year than a day in 1905, and 45 an age.
  at <- which(serial & days > 120 & days <= 73050 & !days %in% c(999, 1850:2100, 9999))
  list(rows = which(unread)[at], values = read_dates(as.Date("1899-12-30") + days[at]))
}

#' Other programs count days from other years, which only the user can know
#' @param values Numeric, from `serial_dates()`.
#' @noRd
inform_serial_dates <- function(values, field, list) {
  cli::cli_inform(class = "unlisted_message", c(
    "In list {list}, {.field {field}} has {length(values)} number{?s} that {?was/were} read as
     Excel's dates, in the {paste0(unique(range(values) %/% 1e5), '0s', collapse = ' to the ')}.",
    i = "If that is wrong, convert the column with {.fn as.Date} and its own {.arg origin}."
  ))
}
