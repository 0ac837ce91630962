# Fields as the core compares them: each record's code, and a dictionary of the distinct values.

# The states of a comparison, as in src/core/link/compare.h: 0 for a blank, grades of error from 1
# to 7, and from `exact_state` on, agreement in a value of each band of frequency.
exact_state <- 8L
state_count <- 32L
name_grades <- c(
  "blank", "one slip", "two slips", "part of the other", "shares a word", "similar", NA,
  "different", "same"
)

#' @param values Named list: each field of all lists end to end, from `read_field()`.
#' @param kinds Character, by field.
#' @return Named list of fields. Each has `kind`; `code`, by record; and `text`, `number` and
#'   `band`, by code. Codes are in sorted order, and all fields of names share theirs.
#' @noRd
encode_fields <- function(values, kinds) {
  fields <- values
  fields[kinds != "name"] <- Map(encode_field, values[kinds != "name"], kinds[kinds != "name"])
  if (any(kinds == "name")) {
    all <- encode_field(unlist(values[kinds == "name"], use.names = FALSE), "name")
    codes <- unswap_names(matrix(all$code, ncol = sum(kinds == "name")))
    fields[kinds == "name"] <- lapply(asplit(codes, 2), function(code) {
      replace(all, "code", list(as.vector(code)))
    })
  }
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

encode_field <- function(x, kind) {
  found <- distinct_values(x)
  key <- switch(kind,
    name = fold_names(found$values),
    category = fold_categories(to_latin(replace(found$values, is_unknown(found$values), NA))),
    found$values
  )
  distinct <- sort(unique(key), method = "radix")
  number <- switch(kind,
    date = as.double(as.Date(sprintf("%08.0f", distinct), "%Y%m%d")),
    number = distinct,
    numeric(length(distinct))
  )
  text <- switch(kind,
    date = sprintf("%08.0f", distinct),
    number = number_text(distinct),
    distinct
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

#' @param x Character.
#' @param rules String: ICU's transforms.
#' @noRd
transliterate <- function(x, rules) {
  other <- which(!stringi::stri_enc_isascii(x))
  if (length(other) > 0) x[other] <- stringi::stri_trans_general(x[other], rules)
  x
}

#' Any script in plain Latin letters
#'
#' Cyrillic has two customs, which give "Natasha" and "Natasa". The one that the other values follow
#' is taken.
#' @param x Character, distinct.
#' @noRd
to_latin <- function(x) {
  plain <- transliterate(x, "NFKC; Any-Latin; Latin-ASCII")
  own <- which(stringi::stri_detect_charclass(x, "\\p{Cyrillic}"))
  if (length(own) == 0 || !"Russian-Latin/BGN" %in% stringi::stri_trans_list()) {
    return(plain)
  }
  english <- transliterate(x[own], "NFKC; Russian-Latin/BGN; Any-Latin; Latin-ASCII")
  known <- function(text) sum(tolower(text) %in% tolower(plain[-own]))
  if (known(english) >= known(plain[own])) replace(plain, own, english) else plain
}

#' One spelling for names that differ in script, case, accents, spacing or the order of words
#' @param x Character.
#' @return Character: words with single spaces between them, or `NA`.
#' @noRd
fold_names <- function(x) {
  x <- stringi::stri_trans_tolower(to_latin(x), "en")
  x <- stringi::stri_replace_all_regex(x, "['`\\p{Lm}\\p{M}\\p{Cf}]", "")
  x <- stringi::stri_trim_both(stringi::stri_replace_all_regex(x, "[^\\p{L}\\p{N}]+", " "))
  x[!nzchar(x)] <- NA
  several <- which(grepl(" ", x, fixed = TRUE))
  if (length(several) == 0) {
    return(x)
  }
  # The spelling with most spaces stands for the rest, so that its words can be compared.
  joined <- gsub(" ", "", x, fixed = TRUE)
  spaced <- order(-nchar(x), x, method = "radix")
  x <- x[spaced][match(joined, joined[spaced])]
  words <- strsplit(x, " ", fixed = TRUE)
  owner <- rep(seq_along(x), lengths(words))
  words <- unlist(words)
  sorted <- stringi::stri_join_list(split(words[order(owner, words, method = "radix")], owner), " ")
  x[spaced][match(sorted, sorted[spaced])]
}

#' One spelling for categories that differ in case, accents or spacing. Signs are kept, as in "A+".
#' @param x Character.
#' @noRd
fold_categories <- function(x) {
  x <- stringi::stri_trans_tolower(transliterate(x, "NFKC; Latin-ASCII"), "en")
  x <- stringi::stri_replace_all_regex(x, "(?<=\\p{L})[-.,'_]+(?=\\s*\\p{L})|[\\s\\p{Cf}]", "")
  replace(x, !nzchar(x), NA)
}

#' Put back names that are far commoner in each other's column, so that sorting finds their pairs
#' @param codes Integer matrix: records by fields of names.
#' @noRd
unswap_names <- function(codes) {
  size <- max(codes, 1L, na.rm = TRUE)
  for (g in seq_len(ncol(codes))[-1]) {
    for (f in seq_len(g - 1)) {
      # Counts leave out the record itself.
      misplaced <- function(own, other) {
        lean <- log((tabulate(other, size)[own] + 1) / tabulate(own, size)[own])
        replace(lean, is.na(lean), 0)
      }
      lean <- misplaced(codes[, f], codes[, g]) + misplaced(codes[, g], codes[, f])
      swap <- which(lean > log(3))
      codes[swap, c(f, g)] <- codes[swap, c(g, f)]
    }
  }
  codes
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

#' Warn of a list that codes a field in its own way, such as "F" for "female"
#' @param source Factor: each record's list.
#' @noRd
warn_foreign_codes <- function(fields, source) {
  for (name in names(fields)) {
    field <- fields[[name]]
    foreign <- vapply(split(field$code, source), function(code) {
      own <- tabulate(code, length(field$count))
      others <- field$count - own
      enough <- min(sum(own), sum(others)) >= 20 && chance_agreement(field) > 0.01
      enough && sum(own[others > 0]) < 0.1 * sum(own)
    }, NA)
    if (any(foreign)) {
      warn_unlisted("ambiguous", c(
        "The values of {.field {name}} in {names(which(foreign))} are hardly on any other list.",
        i = "If the lists code it in different ways, recode it. Otherwise links may be lost."
      ))
    }
  }
}
