# The columns that `link_records()` compares: finding them in each list, and reading each kind.
# No message here may show a value, since values identify people.

field_kinds <- c("name", "date", "number", "category")

#' @param compare The user's argument.
#' @return Named character: kinds.
#' @noRd
check_compare <- function(compare) {
  if (rlang::is_bare_list(compare) && all(vapply(compare, rlang::is_string, NA))) {
    compare <- unlist(compare)
  }
  if (!is.character(compare) || !rlang::is_named(compare) || !all(is_text(names(compare)))) {
    wanted <- "the kind of each column, as in c(last = \"name\", born = \"date\")"
    abort_argument("compare", wanted, compare)
  }
  if (length(compare) > 12) {
    abort_unlisted("bad_argument", c(
      "{.arg compare} has {length(compare)} fields, and the most is 12.",
      i = "Keep those that best tell people apart."
    ))
  }
  columns <- unlist(field_columns(compare))
  if (anyDuplicated(columns) || !all(nzchar(columns)) || any(endsWith(names(compare), "|"))) {
    abort_unlisted("bad_argument", "{.arg compare} must name each column once.")
  }
  unlist(Map(function(name, kind) {
    check_choice(unname(kind), field_kinds, paste0("compare[\"", name, "\"]"))
  }, names(compare), compare))
}

#' @return List of character: each field's possible columns. The first is the field's own name.
#' @noRd
field_columns <- function(compare) {
  lapply(strsplit(names(compare), "|", fixed = TRUE), trim_text)
}

#' Give the compared columns one name in all lists
#' @param sources Named list of data frames.
#' @return `sources`, renamed.
#' @noRd
rename_fields <- function(sources, compare) {
  bare <- function(x) gsub("[\\s._-]", "", fold_text(x), perl = TRUE)
  Map(function(source, list) {
    at <- vapply(field_columns(compare), function(columns) {
      found <- which(names(source) %in% columns)
      if (length(found) == 0) found <- which(bare(names(source)) %in% bare(columns))
      if (length(found) != 1) abort_field_column(columns, names(source), found, list)
      found
    }, 0L)
    if (anyDuplicated(at)) {
      abort_unlisted("bad_argument", c(
        "{.arg compare} names {.field {names(source)[at[duplicated(at)]]}} of list {list} twice."
      ))
    }
    names(source)[at] <- vapply(field_columns(compare), `[`, "", 1)
    source
  }, sources, names(sources))
}

abort_field_column <- function(columns, present, found, list) {
  if (length(found) > 1) {
    abort_unlisted("bad_argument", c(
      "In list {list}, {.field {present[found]}} could each be the field {.field {columns[1]}}.",
      i = "Rename or remove all but one."
    ))
  }
  other <- paste0(columns[1], "|", closest_name(columns[1], present) %||% "other")
  abort_unlisted("bad_argument", c(
    "{.arg compare} names {.field {columns[1]}}, but list {list} has no such column.",
    i = "If it has another name there, give both, as in {.val {other}}.",
    i = "If the list does not record it, add it as a column of {.code NA}."
  ))
}

#' One list's column, as its kind
#' @param x Vector.
#' @param kind,field,list Strings.
#' @return Character for names and categories. Numeric for numbers, and for dates as yyyymmdd.
#' @noRd
read_field <- function(x, kind, field, list) {
  refuse <- function(problem, hint) {
    text <- c("In list {list}, {.field {field}} is compared as a {kind}, but {problem}.")
    abort_unlisted("bad_data", c(text, i = "{hint}"))
  }
  as_text <- kind %in% c("name", "category")
  if (all(is.na(x))) {
    return(rep(if (as_text) NA_character_ else NA_real_, length(x)))
  }
  type <- if (inherits(x, c("Date", "POSIXct"))) "dates" else value_kind(x)
  usable <- switch(kind,
    name = "text",
    date = c("text", "dates", "numbers"),
    number = c("text", "numbers"),
    category = c("text", "numbers", "dates", "logical")
  )
  if (!type %in% usable) {
    refuse(paste("it holds", type), "Change its kind in `compare`, or convert the column.")
  }
  if (type == "text") {
    x <- enc2utf8(as.character(x))
    at <- which(!per_value(x, is_text))[1]
    if (!is.na(at)) {
      refuse(paste("row", at, "is not valid text"), "Read the list again with its right encoding.")
    }
    if (kind != "category") x[per_value(x, is_placeholder)] <- NA
  }
  if (as_text) {
    return(if (type == "numbers") number_text(x) else as.character(x))
  }
  values <- per_value(x, if (kind == "date") read_dates else read_amounts)
  if (kind == "date" && type == "text") values <- order_day_and_month(x, values, refuse)
  serial <- if (kind == "date" && type != "dates") serial_dates(x, is.na(values))
  values[serial$rows] <- serial$values
  unread <- which(is.na(values) & !is.na(x))
  hint <- if (kind == "date") {
    paste(
      "Give dates, or text such as 1980-12-31, with all four digits of the year.",
      "Compare a year or an age as a \"number\"."
    )
  } else {
    "Give plain numbers, or compare it as a \"category\"."
  }
  if (length(unread) > 0.2 * sum(!is.na(x))) refuse(paste("row", unread[1], "is not one"), hint)
  if (length(unread) > 0) {
    warn_unlisted("ambiguous", c(
      "In list {list}, {.field {field}} is not a {kind} in {cli::qty(length(unread))}row{?s}
       {first_few(unread)}, and counts as blank there.",
      i = "{hint}"
    ))
  }
  if (length(serial$rows) > 0) inform_serial_dates(serial$values, field, list)
  values
}

#' Two people whose names are both "unknown" do not agree
#' @param x Character.
#' @noRd
is_placeholder <- function(x) {
  words <- paste0(
    "^\\W*(unknown|unk|not known|missing|none|no name|anonymous|unidentified|n/a|n\\.? ?n|xx+|",
    "no data|not (recorded|stated|given|available)|withheld|refused|redacted|[fl]nu|",
    "sin (datos?|nombre)|no identificad[oa]|desconhecid[oa]|ignorad[oa]|sconosciut[oa]|onbekend|",
    "desconocid[oa]|sin informaci.n|inconnue?|unbekannt|)\\W*$"
  )
  found <- x %in% c("NA", "NULL")
  open <- which(!found & !is.na(x) & !grepl("[0-9]", x, perl = TRUE, useBytes = TRUE))
  replace(found, open, stringi::stri_detect_regex(x[open], words, case_insensitive = TRUE))
}

read_amounts <- function(x) {
  values <- suppressWarnings(as.double(x))
  replace(values, !is.finite(values), NA)
}
