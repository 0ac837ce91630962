# Reading the rows of register data, whether they follow people or count them.

# What the population register says of a person in a year, in the order of the core's `Kind`.
panel_kinds <- c(
  entry = 1L, registered = 2L, death = 3L, deregistration = 4L, reregistration = 5L, off = 6L
)
panel_events <- c("death", "deregistration", "reregistration")

#' A year's record as one number
#' @param kind Integer, from `panel_kinds`. 0 stands for a year before entry.
#' @param pattern Double, from `history_codes()`. It is dropped where lists are not scored.
#' @return Double.
#' @noRd
record_code <- function(kind, pattern) kind + 8 * pattern * scores_lists(kind)
record_kind <- function(code) as.integer(code - 8 * record_pattern(code))
record_pattern <- function(code) floor(code / 8)

scores_lists <- function(kind) {
  kind == panel_kinds[["registered"]] | kind == panel_kinds[["reregistration"]]
}

#' @param columns List: the names of the data's columns, from `read_panel_arguments()`.
#' @return Logical: does the pattern have a list that proves presence?
#' @noRd
proves_presence <- function(pattern, columns) {
  lingering <- 0
  for (j in match(columns$lingering, columns$lists)) {
    lingering <- lingering + 2^(j - 1) * on_list(pattern, j)
  }
  pattern > lingering
}

#' Tabulate register data
#' @param data Data frame from `prepare_data()`.
#' @param paths Flag: may covariates take a path of their own for each person?
#' @return A list of
#'   * `years`: numeric, every year from the first entry to the last row;
#'   * `cells`: list of `group`, `year` (position in `years`), `since` (years since entry) and
#'     `size` (of the group), with an element for each group and each year from its entry;
#'   * `frame`: data frame of each cell's covariates;
#'   * `records`: list of `cell`, `code` and `counts`, which are the yearly tables;
#'   * with person links: `ids`, and `histories` and `history` from `tabulate_histories()`;
#'   * `rows`: list of `record`, and any `person` and `counts`, for each row of `data`.
#' @noRd
tabulate_panel <- function(data, columns, paths) {
  covariates <- columns$covariates
  check_covariate_columns(data, covariates)
  for (name in covariates) {
    if (!is.null(dim(data[[name]]))) data[[name]] <- one_column(data[[name]], name)
    check_covariate_values(data[[name]], name, data)
  }
  rows <- list(
    year = read_years(data, columns$time),
    entry = if (!is.null(columns$entry)) read_years(data, columns$entry),
    pattern = history_codes(list2DF(read_list_columns(data, columns$lists))),
    kind = read_events(data, columns),
    counts = if (!is.null(columns$count)) read_counts(data, columns$count),
    covariates = .subset(data, covariates)
  )
  if (!is.null(rows$counts) && !any(rows$counts > 0)) {
    abort_unlisted("bad_data", "Every value of {.field {columns$count}} is 0.")
  }
  panel <- if (is.null(columns$id)) {
    tabulate_tables(rows, columns)
  } else {
    tabulate_people(rows, data[[columns$id]], columns, paths)
  }
  panel$rows$counts <- rows$counts
  panel$frame <- add_clock(panel, data, columns)
  panel
}

#' @return Numeric: whole numbers.
#' @noRd
read_years <- function(data, name) {
  given <- data[[name]]
  if (!is.atomic(given) || !is.null(dim(given))) given <- one_column(given, name)
  year <- given
  if (!is.numeric(given)) {
    values <- unique(given)
    year <- suppressWarnings(as.numeric(as.character(values)))[match(given, values)]
  }
  bad <- if (is.integer(year)) is.na(year) else !is.finite(year) | year != floor(year)
  if (any(bad)) {
    at <- which.max(bad)
    abort_unlisted("bad_data", c(
      "{.field {name}} is {show_value(given[at])}{in_row(at, NULL)}.",
      i = "Years are whole numbers, such as 2003. Number other periods 1, 2, 3 and so on."
    ))
  }
  as.vector(year)
}

#' @param year Numeric: the year of each row.
#' @param people Number: how many people or groups are followed.
#' @return Numeric: every year from the first to the last.
#' @noRd
span_years <- function(year, people, columns) {
  first <- min(year)
  span <- as.numeric(max(year)) - first + 1
  if (span > 1000 || span * people > 5e8) {
    abort_unlisted("too_large", c(
      "{.field {columns$time}} runs from {first} to {max(year)}: {big_number(span)} steps.",
      i = "The limits are 1000 steps and 500 million person-years. Look for a mistyped year."
    ))
  }
  if (span < 2) {
    abort_unlisted("bad_data", c(
      "The data cover one year only, and lists are not scored in the year of entry.",
      i = "{.fn mse_logit} and {.fn mse_loglinear} estimate a size from a single year."
    ))
  }
  first + (seq_len(span) - 1L)
}

#' @return Integer from `panel_kinds`: the row's event, or "registered" if it has none.
#' @noRd
read_events <- function(data, columns) {
  if (is.null(columns$event)) {
    return(rep(panel_kinds[["registered"]], nrow(data)))
  }
  given <- data[[columns$event]]
  if (!is.atomic(given) || !is.null(dim(given))) given <- one_column(given, columns$event)
  values <- unique(given)
  words <- fold_text(as.character(values))
  words[is.na(values) | is.na(words)] <- ""
  kinds <- unname(panel_kinds[c("registered", panel_events)])[match(words, c("", panel_events))]
  kind <- kinds[match(given, values)]
  if (anyNA(kinds)) {
    unknown <- first_few(encodeString(as.character(values[is.na(kinds)]), quote = "\""))
    where <- if (is.null(columns$id)) {
      paste("rows", first_few(which(is.na(kind))))
    } else {
      name_ids(unique(data[[columns$id]][is.na(kind)]))
    }
    abort_unlisted("bad_data", c(
      "{.field {columns$event}} has an unknown event: {unknown}.",
      x = "See {where}.",
      i = "The events are {.val {panel_events}}. {.code NA} means none."
    ))
  }
  kind
}

#' @param ids Atomic vector.
#' @return String such as "ids 4, 17".
#' @noRd
name_ids <- function(ids) {
  labels <- id_labels(utils::head(ids, 5))
  length(labels) <- length(ids)
  paste(if (length(ids) == 1) "id" else "ids", first_few(labels))
}

#' @return Character, in which 100000 is not "1e+05".
#' @noRd
id_labels <- function(ids) {
  if (is.double(ids) && !is.object(ids)) sprintf("%.16g", ids) else as.character(ids)
}
