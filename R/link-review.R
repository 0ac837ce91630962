# The table of doubtful pairs that a user reviews, and the decisions that come back in it.

#' @param pairs Data frame of records `x` and `y`, their `probability`, and `same`.
#' @param records List from `read_records()`.
#' @param keep_names Logical.
#' @return Data frame, as `?link_records` describes it.
#' @noRd
review_table <- function(pairs, records, keep_names) {
  x <- pmin(pairs$x, pairs$y)
  y <- pmax(pairs$x, pairs$y)
  found <- compare_records(records$fields, list(x = x, y = y))
  sides <- Map(function(field, name, f) {
    if (field$kind == "name" && !keep_names) {
      grade <- name_grades[pmin(found$states[found$pattern, f], exact_state) + 1]
      return(setNames(list(grade), paste0(name, "_agreement")))
    }
    shown <- records$values[[name]]
    if (field$kind == "date") {
      shown <- sub("(....)(..)(..)", "\\1-\\2-\\3", field$text)[field$code]
    }
    setNames(list(shown[x], shown[y]), paste0(name, c("_1", "_2")))
  }, records$fields, names(records$fields), seq_along(records$fields))
  list <- as.character(records$source)
  columns <- c(
    list(same = pairs$same, probability = round(pairs$probability, 2)),
    list(list_1 = list[x], row_1 = records$row[x], list_2 = list[y], row_2 = records$row[y]),
    list(check = check_number(records$fields, x, y)), do.call(c, unname(sides))
  )
  names(columns) <- make.unique(names(columns))
  plain_frame(columns[c(1:2, seq_along(columns)[-(1:7)], 3:7)], length(x))
}

#' A short number that changes if a list is sorted or edited after its pairs were written out
#' @param x,y Integer: records.
#' @noRd
check_number <- function(fields, x, y) {
  total <- numeric(length(x))
  for (field in fields) {
    # Sums are blind to the order of fields and letters, which other records can influence.
    text <- gsub(" ", "", field$text[field$code[c(x, y)]], fixed = TRUE)
    own <- per_value(replace(text, is.na(text), ""), function(text) {
      vapply(stringi::stri_enc_toutf32(text), function(letters) sum(as.double(letters)^3), 0)
    })
    total <- total + own[seq_along(x)] %% 997 + own[-seq_along(x)] %% 997
  }
  as.integer(total %% 997)
}

#' @param review The user's argument.
#' @return A list of the pairs that are the `same` and those kept `apart`, each a list of records
#'   `x` and `y`.
#' @noRd
read_review <- function(review, records) {
  if (is.null(review)) {
    none <- list(x = integer(), y = integer())
    return(list(same = none, apart = none))
  }
  check_class(review, "data.frame", "review", "the table of doubtful pairs, as a data frame")
  absent <- setdiff(c("same", "list_1", "row_1", "list_2", "row_2"), names(review))
  if (length(absent) > 0) {
    abort_unlisted("bad_argument", c(
      "{.arg review} has no column{?s} {.field {absent}}.",
      i = "Start from the attribute {.code doubtful} of a result."
    ))
  }
  refuse <- function(bad, problem, hint) {
    if (any(bad)) {
      text <- c("Row {which.max(bad)} of {.arg review} {problem}.", i = "{hint}")
      abort_unlisted("bad_data", text)
    }
  }
  column <- function(name) trim_text(valid_utf8(as.character(one_column(review[[name]], name))))
  answer <- tolower(column("same"))
  same <- answer %in% c("yes", "y", "true", "t", "1", "same")
  apart <- answer %in% c("no", "n", "false", "f", "0", "different")
  decided <- same | apart
  refuse(
    !decided & !answer %in% c(NA, "", "na", "?"), "has a decision that is not clear",
    "Write yes or no under `same`, or leave it blank."
  )
  lists <- levels(records$source)
  ends <- lapply(c(x = "_1", y = "_2"), function(side) {
    list <- match(column(paste0("list", side)), lists)
    row <- read_amounts(column(paste0("row", side)))
    match(row * 64 + list, records$row * 64 + as.integer(records$source))
  })
  stale <- "Give the same lists, with their rows in the same order, as when the table was made."
  refuse(decided & (is.na(ends$x) | is.na(ends$y)), "names a record that is not there", stale)
  refuse(decided & ends$x == ends$y, "pairs a record with itself", "Remove the row.")
  if ("check" %in% names(review)) {
    changed <- read_amounts(column("check")) != check_number(records$fields, ends$x, ends$y)
    refuse(
      decided & changed %in% TRUE, "is about records that have changed",
      paste(stale, "If you have only corrected them, or changed `compare`, remove `check`.")
    )
  }
  found <- list(same = lapply(ends, `[`, same), apart = lapply(ends, `[`, apart))
  group <- core_link_groups(length(records$row), found$same, lapply(ends, `[`, 0))
  refuse(
    apart & group[ends$x] == group[ends$y], "parts two records that other rows make one person",
    "Change one of those decisions."
  )
  found
}
