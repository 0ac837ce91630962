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
  } else if (length(unique(kinds)) > 1) {
    abort_unlisted("bad_data", c(
      "{.field {name}} must have one type in all lists.",
      x = "It is {paste(kinds, 'in', names(kinds))}."
    ))
  }
  ids <- do.call(c, unname(ids))
  if (is.character(ids)) warn_similar_ids(unique(ids), name)
  ids
}

clean_ids <- function(x, name, list) {
  if (value_kind(x) == "text") {
    x <- enc2utf8(as.character(x))
    if (!all(is_text(x))) {
      abort_unlisted("bad_data", c(
        "In list {.field {list}}, {.field {name}} is not valid text in row
         {which.min(is_text(x))}.",
        i = "Read the list again with its right encoding."
      ))
    }
    x <- trim_text(x)
    x[!nzchar(x)] <- NA
  } else if (is.numeric(x) && any(abs(x) >= 2^53, na.rm = TRUE)) {
    abort_unlisted("bad_data", c(
      "In list {.field {list}}, {.field {name}} has numbers too long to be stored exactly.",
      i = "Read the ids as text, as {.fn read_lists} does."
    ))
  }
  if (all(is.na(x))) {
    abort_unlisted("bad_data", "In list {.field {list}}, {.field {name}} is always missing.")
  }
  unname(x)
}

#' Each link that is missed inflates the estimate, so near misses get a warning
#' @param ids Character, distinct.
#' @noRd
warn_similar_ids <- function(ids, name) {
  bare <- sub("^0+", "", tolower(ids), perl = TRUE)
  at <- anyDuplicated(bare)
  if (at > 0) {
    warn_unlisted("ambiguous", c(
      "Some values of {.field {name}} differ only in case or leading zeros, such as
       {.val {ids[c(match(bare[at], bare), at)]}}.",
      i = "They were taken as different people. If they are not, write them alike."
    ))
  }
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
#' @return Data frame of `list`, `row` and `problem`.
#' @noRd
report_ids <- function(persons, id, numbers) {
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
    report("missing id", is.na, "Left out {total} row{?s} with a missing {.field {id}}."),
    report(
      "duplicate id", function(person) duplicated(person, incomparables = NA),
      "Merged {total} row{?s} with an earlier row of the same {.field {id}} and list."
    )
  )
}
