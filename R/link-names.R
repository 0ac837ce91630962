# Names as people write them: in any script and order, with titles, and in the wrong column.

#' @param values List of character: the fields of names.
#' @param source Integer: each record's list.
#' @return List of fields, as `encode_field()` gives them, with one dictionary for all.
#' @noRd
encode_names <- function(values, source) {
  all <- encode_field(unlist(values, use.names = FALSE), "name")
  codes <- matrix(all$code, ncol = length(values))
  codes <- unswap_names(codes, function(two) swapped_lists(two, source))
  if (length(values) > 1 && any(grepl(" ", all$text, fixed = TRUE))) {
    text <- separate_names(matrix(all$text[codes], ncol = length(values)))
    all <- encode_field(as.vector(text), "name")
    codes[] <- all$code
  }
  codes <- unswap_names(codes)
  lapply(seq_along(values), function(f) replace(all, "code", list(codes[, f])))
}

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

#' One spelling for names that differ in script, case, accents, spacing, title or the order of words
#' @param x Character.
#' @return Character: words with single spaces between them, or `NA`.
#' @noRd
fold_names <- function(x) {
  x <- stringi::stri_trans_tolower(to_latin(x), "en")
  x <- stringi::stri_replace_all_regex(x, "['`\\p{Lm}\\p{M}\\p{Cf}]", "")
  x <- stringi::stri_trim_both(stringi::stri_replace_all_regex(x, "[^\\p{L}\\p{N}]+", " "))
  x[!nzchar(x)] <- NA
  if (!any(grepl(" ", x, fixed = TRUE))) {
    return(x)
  }
  x <- sub("^(mr|mrs|ms|miss|dr) ", "", x, perl = TRUE)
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

#' Take out of each field the words that belong in another, as in a full name given as a surname
#'
#' Left in, a first name would count twice, and namesakes would pass for one person.
#' @param text Character matrix from `fold_names()`: records by fields.
#' @noRd
separate_names <- function(text) {
  for (f in rev(seq_len(ncol(text)))) {
    for (g in seq_len(ncol(text))[-f]) text[, c(f, g)] <- move_words(text[, f], text[, g])
  }
  text
}

#' @param own,other Character, by record: two fields.
#' @return Matrix of both. Words that leave `own` fill the blanks of `other`.
#' @noRd
move_words <- function(own, other) {
  several <- grep(" ", own, fixed = TRUE)
  words <- strsplit(own[several], " ", fixed = TRUE)
  others <- strsplit(other[several], " ", fixed = TRUE)
  owner <- rep(seq_along(several), lengths(words))
  word <- as.character(unlist(words))
  join <- function(chosen) {
    parts <- split(word[chosen], owner[chosen])
    joined <- rep(NA_character_, length(several))
    replace(joined, as.integer(names(parts)), stringi::stri_join_list(parts, " "))
  }
  # A word leaves if the record repeats it in the other field, and that is the shorter.
  theirs <- paste(rep(seq_along(several), lengths(others)), unlist(others))
  leaves <- paste(owner, word) %in% theirs & (lengths(others) < lengths(words))[owner]
  # It also leaves if, as a whole value, it is far commoner there. But streets too are named after
  # people, so many of the remainders must be whole values here.
  count <- function(x) tabulate(match(x, word), length(word))[match(word, word)]
  foreign <- count(other) > 3 * count(own)
  rest <- join(!foreign)
  shortened <- rest[unique(owner[foreign])]
  if (length(intersect(shortened[!is.na(shortened)], own)) >= 10) {
    leaves <- leaves | (foreign & !is.na(rest)[owner])
  }
  own[several] <- join(!leaves)
  blank <- is.na(other[several])
  other[several[blank]] <- join(leaves)[blank]
  cbind(own, other)
}

#' Put back names that are far commoner in each other's column, so that sorting finds their pairs
#' @param codes Integer matrix: records by fields of names.
#' @param swap Function of two columns of `codes`, which says by record whether to exchange them.
#' @noRd
unswap_names <- function(codes, swap = function(two) swap_odds(two) > log(3)) {
  for (g in seq_len(ncol(codes))[-1]) {
    for (f in seq_len(g - 1)) {
      rows <- which(swap(codes[, c(f, g)]))
      codes[rows, c(f, g)] <- codes[rows, c(g, f)]
    }
  }
  codes
}

#' @param two Integer matrix: records by two fields of names.
#' @param others Logical, by record: those to go by. A record is left out of its own counts.
#' @return Numeric, by record: the log odds that it is the other way round from those.
#' @noRd
swap_odds <- function(two, others = TRUE) {
  size <- max(two, 1L, na.rm = TRUE)
  misplaced <- function(own, other) {
    count <- function(x) tabulate(x[others], size)[own] + 1
    replace(log(count(other) / (count(own) - others)), is.na(own), 0)
  }
  misplaced(two[, 1], two[, 2]) + misplaced(two[, 2], two[, 1])
}

#' Find whole lists that are the other way round from the longer ones
#'
#' Record by record they would not show, since they make each name common in both columns.
#' @param two As in `swap_odds()`.
#' @param source Integer: each record's list.
#' @return Logical, by record.
#' @noRd
swapped_lists <- function(two, source) {
  lists <- order(-tabulate(source))
  swapped <- logical(length(source))
  for (k in seq_along(lists)[-1]) {
    own <- source == lists[k]
    if (mean(swap_odds(two, source %in% lists[seq_len(k - 1)])[own]) > 1) {
      two[own, ] <- two[own, 2:1]
      swapped[own] <- TRUE
    }
  }
  swapped
}
