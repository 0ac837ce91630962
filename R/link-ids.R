# The ids by which lists are linked.

#' @param x Vector.
#' @return String: values of one kind can be compared.
#' @noRd
value_kind <- function(x) {
  if (is.character(x) || is.factor(x)) "text" else if (is.numeric(x)) "numbers" else class(x)[1]
}

#' One id column of all lists, end to end
#' @param name String.
#' @param sources Named list of data frames.
#' @return Vector, `NA` where the id is missing or blank.
#' @noRd
stack_ids <- function(name, sources) {
  ids <- Map(function(source, list) clean_ids(source[[name]], name, list), sources, names(sources))
  kinds <- vapply(ids, value_kind, character(1))
  if (setequal(kinds, c("numbers", "text"))) {
    text <- unlist(ids[kinds == "text"], use.names = FALSE)
    padded <- grep("^0[0-9]+$", text, value = TRUE)
    if (length(padded) > 0) {
      abort_unlisted(c("ambiguous", "bad_data"), c(
        "{.field {name}} is a number in {.field {names(ids)[kinds == 'numbers']}}, but elsewhere it
         has leading zeros, as in {.val {padded[1]}}.",
        i = "Pad the numbers with {.fn sprintf}, or make numbers of the text."
      ))
    }
    ids[kinds == "numbers"] <- lapply(ids[kinds == "numbers"], number_text)
    # A column with a gap makes some programs write 7 as 7.0.
    ids[kinds == "text"] <- lapply(ids[kinds == "text"], function(x) {
      sub("^(-?[0-9]+)[.]0+$", "\\1", x, perl = TRUE)
    })
  } else if (length(unique(kinds)) > 1) {
    abort_unlisted("bad_data", c(
      "{.field {name}} must have one type in all lists.",
      x = "It is {paste(kinds, 'in', names(kinds))}."
    ))
  }
  if (is.character(ids[[1]])) {
    warn_similar_ids(ids, name)
    warn_placeholder_ids(ids, name)
  }
  do.call(c, unname(ids))
}

clean_ids <- function(x, name, list) {
  if (value_kind(x) == "text") {
    x <- as_utf8(as.character(x))
    if (!all(is_text(x))) {
      abort_unlisted("bad_data", c(
        "In list {.field {list}}, {.field {name}} is not valid text in row
         {which.min(is_text(x))}.",
        i = "Read the list again with its right encoding."
      ))
    }
    x <- trim_text(x)
  }
  check_whole_ids(x, name, paste0("In list ", list, ", "))
  if (is.character(x)) {
    x <- one_id_spelling(x)
    x[!nzchar(x)] <- NA
  }
  if (all(is.na(x))) {
    abort_unlisted("bad_data", "In list {.field {list}}, {.field {name}} is always missing.")
  }
  unname(x)
}

#' Write alike the ids that only a program would write differently
#' @param x Character, valid and trimmed.
#' @noRd
one_id_spelling <- function(x) {
  odd <- which(grepl("[^!-~]", x, perl = TRUE, useBytes = TRUE))
  if (length(odd) > 0) {
    # Soft hyphens, spaces without width, and the marks of a direction of writing
    unseen <- "[\u00ad\u200b\u200e\u200f\u061c\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
    x[odd] <- trimws(gsub("[\\h\\v]+", " ", gsub(unseen, "", x[odd], perl = TRUE), perl = TRUE))
    # macOS stores an accent apart from its letter.
    if (any(grepl("[\\p{M}\u1100-\u11ff]", x[odd], perl = TRUE))) {
      need_packages("utf8", "compare ids with accents")
      x[odd] <- utf8::utf8_normalize(x[odd])
    }
  }
  # R writes 100000 as 1e+05, also in paste0("P", id), and loses no digit below 1e15. Spark writes
  # 12345678 as 1.2345678E7. A bare 1E5 may be a code.
  pattern <- "[1-9]([.][0-9]+)?e[+]0?(0[0-9]|1[0-4])(?![0-9])|^[1-9][.][0-9]+E([7-9]|1[0-4])$"
  short <- grep(pattern, x, perl = TRUE)
  at <- regexpr(pattern, x[short], perl = TRUE)
  regmatches(x[short], at) <- number_text(as.numeric(regmatches(x[short], at)))
  x
}

#' Refuse ids that have lost digits, as different people would then be one
#' @param x Vector.
#' @param place String: how the message begins.
#' @noRd
check_whole_ids <- function(x, name, place = "") {
  if (is.numeric(x) && any(abs(x) >= 2^53, na.rm = TRUE)) {
    abort_unlisted("bad_data", c(
      "{place}{.field {name}} has numbers too long to be stored exactly.",
      i = "Read the ids as text, as {.fn read_lists} does."
    ))
  }
  text <- if (is.factor(x)) levels(x) else if (is.character(x)) x
  rounded <- rounded_ids(text)
  if (length(rounded) > 0) {
    warn_unlisted("ambiguous", c(
      "{place}{.field {name}} has {.val {rounded[1]}}, which may be a rounded number.",
      i = "Save the ids as text in the program that wrote them."
    ))
  }
}

#' R writes only round numbers with an exponent, as in 1.2e+07. Programs that round write all long
#' numbers so.
#' @param text Character or `NULL`.
#' @return Character: those that may have lost digits.
#' @noRd
rounded_ids <- function(text) {
  matching <- function(pattern, x) grep(pattern, x, value = TRUE, perl = TRUE, useBytes = TRUE)
  short <- matching("^[1-9]([.,][0-9]+)?[eE][+][0-9]{2}$", text)
  if (length(short) == 0) {
    return(short)
  }
  power <- as.integer(sub(".*[+]", "", short))
  longest <- max(0, nchar(matching("^[0-9]+$", text)))
  short[grepl("[,E]", short) | power > 14 | (grepl("[.][0-9]{2}", short) & power >= longest)]
}

#' Each link that is missed inflates the estimate, so near misses get a warning
#' @param ids List of character vectors, by list.
#' @noRd
warn_similar_ids <- function(ids, name) {
  all <- unique(unlist(ids, use.names = FALSE))
  all <- all[!is.na(all)]
  bare <- sub("^0+", "", tolower(all), perl = TRUE)
  at <- anyDuplicated(bare)
  pair <- if (at > 0) all[c(match(bare[at], bare), at)] else spelled_apart(all, bare, ids)
  how <- if (at > 0) "case or leading zeros" else "accents, spaces or punctuation"
  if (length(pair) == 0) {
    pair <- padded_apart(all, bare, ids)
    how <- "their separators, or the zeros before a number"
  }
  if (length(pair) == 0) {
    pair <- look_alikes(all, ids)
    how <- "their alphabet, encoding or notation, or in digits past the 15 that a spreadsheet keeps"
  }
  if (length(pair) > 0) {
    warn_unlisted("ambiguous", c(
      "Some values of {.field {name}} differ only in {how}, such as {.val {pair}}.",
      i = "They were taken as different people. If they are not, write them alike."
    ))
  }
}

#' Find an id that another keyboard or a spreadsheet has changed, in a list without the original
#' @inheritParams spelled_apart
#' @noRd
look_alikes <- function(all, ids) {
  odd <- which(grepl("[^ -~]|^[0-9]{16,}$", all, perl = TRUE, useBytes = TRUE))
  plain <- all[odd]
  long <- grepl("^[0-9]{16,}$", plain, perl = TRUE)
  # Arabic, Persian, Devanagari, Bengali and Thai digits, then Cyrillic and Greek capitals.
  twins <- c(
    outer(0:9, c(0x660, 0x6f0, 0x966, 0x9e6, 0xe50), `+`),
    0x400 + c(0x10, 0x12, 0x15, 0x06, 0x1a, 0x1c, 0x1d, 0x1e, 0x20, 0x21, 0x22, 0x25),
    0x390 + c(1, 2, 5, 6, 7, 9, 10, 12, 13, 15, 17, 20, 21, 23)
  )
  latin <- paste0(strrep("0123456789", 5), "ABEIKMHOPCTX", "ABEZHIKMNOPTYX")
  plain[!long] <- chartr(intToUtf8(twins), latin, plain[!long])
  plain[long] <- paste0(substr(plain[long], 1, 15), strrep("0", nchar(plain[long]) - 15))
  # UTF-8 that was read as Windows-1252
  mended <- iconv(iconv(all[odd], "UTF-8", "CP1252", toRaw = TRUE), "UTF-8", "UTF-8")
  # Numbers written as 1e5, 1.234 or 7,0
  short <- grep("^[1-9][.0-9]*[eE][0-9]{1,2}$", all, perl = TRUE, useBytes = TRUE)
  marked <- grep("^[0-9]{1,3}([.][0-9]{3})+$|^[0-9]+,0+$", all, perl = TRUE, useBytes = TRUE)
  numbers <- suppressWarnings(as.numeric(c(all[short], gsub("[.]|,0+$", "", all[marked]))))
  other <- match(c(plain, mended, number_text(numbers)), all)
  unshared_pair(c(odd, odd, short, marked), other, all, ids)
}

#' Find ids with the same parts, such as P-007 and P/7
#' @inheritParams spelled_apart
#' @noRd
padded_apart <- function(all, bare, ids) {
  # A number's sign and decimal point are no separators.
  coded <- which(!grepl("^-?[0-9]+([.][0-9]+)?$", all, perl = TRUE, useBytes = TRUE))
  key <- gsub("[[:punct:] ]+", "-", bare[coded], perl = TRUE)
  key <- gsub("^-|-$|(?<![0-9])0+(?=[0-9])", "", key, perl = TRUE)
  one <- c(coded, coded)
  other <- c(match(key, bare), coded[match(key, key)])
  # Random codes of one length, such as a01b2 and a1b02, meet by chance.
  met <- which(other != one)
  met <- met[nchar(all[one[met]]) != nchar(all[other[met]]) | grepl("[[:punct:] ]", all[one[met]])]
  unshared_pair(one[met], other[met], all, ids)
}

#' Two spellings within one list are taken to be meant
#' @param one,other Integer: the places in `all` of ids that may be one; `NA` for none.
#' @inheritParams spelled_apart
#' @return Character: the first two that no list has both of, or `NULL`.
#' @noRd
unshared_pair <- function(one, other, all, ids) {
  found <- which(other != one)
  for (own in ids) found <- found[!(all[one[found]] %in% own & all[other[found]] %in% own)]
  if (length(found) > 0) all[c(one[found[1]], other[found[1]])]
}

#' A word for a missing id links people who have nothing else in common
#' @inheritParams warn_similar_ids
#' @noRd
warn_placeholder_ids <- function(ids, name) {
  words <- c("NA", "N/A", "#N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "?", ".", "-")
  words <- c(words, "unknown", "Unknown", "UNKNOWN", "missing", "Missing", "MISSING")
  lists <- Reduce(`+`, lapply(ids, function(own) words %in% own))
  if (any(lists > 1)) {
    warn_unlisted("ambiguous", c(
      "{.field {name}} is {.val {words[lists > 1][1]}} in several lists, and was linked on.",
      i = "If that means missing, make it {.code NA}."
    ))
  }
}

#' Find an id that some lists write plainly and others do not
#'
#' Ids such as 1-23 and 12-3 are taken to be different.
#' @param all,bare Character: the distinct ids, and the same in lower case.
#' @inheritParams warn_similar_ids
#' @return Character: two ids, or none.
#' @noRd
spelled_apart <- function(all, bare, ids) {
  odd <- which(grepl("[^a-z0-9]", bare, perl = TRUE, useBytes = TRUE))
  plain <- sub("[.]0+$", "", bare[odd], perl = TRUE)
  accented <- grepl("[^ -~]", plain, perl = TRUE, useBytes = TRUE)
  if (length(odd) == length(bare) && !any(accented)) {
    return(NULL)
  }
  if (any(accented) && rlang::is_installed("stringi")) {
    plain[accented] <- stringi::stri_trans_general(plain[accented], "NFKC; Latin-ASCII; Lower")
  }
  # A number's sign and decimal point are no mere punctuation.
  number <- grepl("^-?[0-9]+([.][0-9]+)?$", plain, perl = TRUE)
  joined <- replace(plain, !number, gsub("[[:punct:] ]", "", plain[!number], perl = TRUE))
  twins <- match(plain, replace(bare, odd, plain))
  unshared_pair(rep(odd, 3), c(match(c(plain, joined), bare), twins), all, ids)
}

#' @param ids List of vectors of one length.
#' @return Integer: equal for rows that agree in all of `ids`, and `NA` where any is missing.
#' @noRd
id_keys <- function(ids) {
  keys <- match(ids[[1]], ids[[1]])
  for (x in ids[-1]) {
    pairs <- (keys - 1) * length(x) + match(x, x)
    keys <- match(pairs, pairs)
  }
  keys[Reduce(`|`, lapply(ids, is.na))] <- NA
  keys
}

#' Warn of missing and duplicate ids
#' @param persons Named list of integer vectors: the person of each row of each list.
#' @param numbers List like `persons` of the user's row numbers, or `NULL` if they count from 1.
#' @param blank Character: the columns of `id` that have missing values.
#' @return Data frame of `list`, `row` and `problem`.
#' @noRd
report_ids <- function(persons, id, numbers, blank) {
  report <- function(problem, find, headline) {
    rows <- lapply(persons, function(person) which(find(person)))
    if (!is.null(numbers)) rows <- Map(`[`, numbers, rows)
    found <- rows[lengths(rows) > 0]
    if (length(found) > 0) {
      places <- paste0(
        names(found), ": row", ifelse(lengths(found) > 1, "s ", " "), vapply(found, first_few, "")
      )
      total <- sum(lengths(found))
      warn_unlisted("dropped_rows", c(
        headline,
        setNames(sprintf("{places[%d]}", seq_along(places)), rep("*", length(places))),
        i = "The result's attribute {.code problems} lists them all."
      ))
    }
    data.frame(
      list = rep(names(rows), lengths(rows)), row = unlist(rows, use.names = FALSE),
      problem = rep(problem, sum(lengths(rows)))
    )
  }
  rbind(
    report("missing id", is.na, c(
      "Left out {total} row{?s} with a missing {.or {.field {blank}}}.",
      i = if (length(id) > 1) "To keep records with blank fields, use {.fn link_records}."
    )),
    report(
      "duplicate id", function(person) duplicated(person, incomparables = NA),
      "Merged {total} row{?s} with an earlier row of the same {.field {id}} and list."
    )
  )
}
