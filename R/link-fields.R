# Fields as the core compares them: each record's code, and a dictionary of the distinct values.

# The states of a comparison, as in src/core/link/compare.h: 0 for a blank, grades of error from 1
# to `different_state`, and from `exact_state` on, agreement in a value of each band of frequency.
different_state <- 7L
exact_state <- 8L
state_count <- 32L
# A table by state has the blank in its first row.
grade_rows <- seq(2L, exact_state)
exact_rows <- seq(exact_state + 1L, state_count)
name_grades <- c(
  "blank", "one slip", "two slips", "part of the other", "shares a word", "similar", NA,
  "different", "same"
)

#' @param values Named list: each field of all lists end to end, from `read_field()`.
#' @param kinds Character, by field.
#' @param source Integer: each record's list.
#' @return Named list of fields. Each has `kind`; `code`, by record; and `text`, `number` and
#'   `band`, by code. Codes are in sorted order, and all fields of names share theirs.
#' @noRd
encode_fields <- function(values, kinds, source = rep(1L, length(values[[1]]))) {
  fields <- values
  name <- kinds == "name"
  fields[!name] <- Map(encode_field, values[!name], kinds[!name])
  if (any(name)) fields[name] <- encode_names(values[name], source)
  lapply(fields, count_values)
}

#' @param records Integer: those to keep.
#' @return The field, with the `count` and the `band` of each value.
#' @noRd
count_values <- function(field, records = seq_along(field$code)) {
  field$code <- field$code[records]
  field$count <- tabulate(field$code, length(field$text))
  # Bands double in frequency. The first is wide, since a person's own records fill it.
  field$band <- as.integer(pmin(log2(pmax(field$count / 3, 1)), state_count - exact_state - 1))
  field
}

#' @param x Vector from `read_field()`.
#' @param kind String.
#' @return A field as in `encode_fields()`, without its counts. Numbers within `close` are close.
#' @noRd
encode_field <- function(x, kind) {
  found <- distinct_values(x)
  key <- switch(kind,
    name = fold_names(found$values),
    category = fold_categories(to_latin(replace(found$values, is_unknown(found$values), NA))),
    found$values
  )
  distinct <- sort(unique(key), method = "radix")
  text <- switch(kind,
    date = sprintf("%08.0f", distinct),
    number = number_text(distinct),
    distinct
  )
  number <- switch(kind,
    date = as.double(as.Date(text, "%Y%m%d")),
    number = distinct,
    numeric(length(distinct))
  )
  close <- if (kind == "number" && length(distinct) > 1) {
    max(stats::median(diff(distinct)), stats::IQR(x, na.rm = TRUE) / 100) * (1 + 1e-9)
  }
  list(
    kind = kind, kind_number = match(kind, field_kinds), code = match(key, distinct)[found$index],
    text = text, number = number, close = close %||% 0
  )
}

#' `is_placeholder()` for categories, where a sign or "none" can be a real one
#' @noRd
is_unknown <- function(x) is_placeholder(x) & grepl("[[:alpha:]?]", x) & fold_text(x) != "none"

#' One spelling for categories that differ in case, accents or spacing. Signs are kept, as in "A+".
#' @param x Character.
#' @noRd
fold_categories <- function(x) {
  x <- stringi::stri_trans_tolower(transliterate(x, "NFKC; Latin-ASCII"), "en")
  x <- stringi::stri_replace_all_regex(x, "(?<=\\p{L})[-.,'_]+(?=\\s*\\p{L})|[\\s\\p{Cf}]", "")
  replace(x, !nzchar(x), NA)
}

#' @param pairs List of records `x` and `y`.
#' @return A list of `states` (distinct patterns by fields), and each pair's `pattern`.
#' @noRd
compare_records <- function(fields, pairs) call_core(core_link_compare(fields, pairs))

#' @return Number: the chance that two records with a value have the same one.
#' @noRd
chance_agreement <- function(field) {
  known <- sum(field$count)
  if (known < 2) 1 else sum(field$count * (field$count - 1)) / known / (known - 1)
}
