# A table of counts whose formula has no left side, so that each row would pass for one person.

count_words <- c(
  "n", "count", "counts", "freq", "frequency", "number", "num", "total", "people", "persons",
  "person", "individuals", "cases", "of", "weighted"
)

#' @param name Character.
#' @return Logical: is it made of words for a number of people, as `n` and `Number of cases` are?
#' @noRd
is_count_name <- function(name) {
  word <- paste0("(", paste(count_words, collapse = "|"), ")")
  grepl(paste0("^(", word, "[ ._]*)+$"), name, ignore.case = TRUE, perl = TRUE, useBytes = TRUE)
}

#' Warn where a column of counts seems to have been left out of the formula
#' @param data Data frame. Only its first rows are read.
#' @param lists Character.
#' @param variables Character: the other names in the model. A column that only a dot takes in may
#'   still be the count.
#' @noRd
warn_forgotten_count <- function(data, lists, variables) {
  spare <- !names(data) %in% c(lists, variables)
  spare[spare] <- vapply(.subset(data, spare), holds_numbers, NA)
  if (!any(spare)) {
    return(invisible())
  }
  plain <- vapply(data, function(x) is.atomic(x) && is.null(dim(x)), NA)
  rows <- seq_len(min(nrow(data), 2000))
  top <- lapply(.subset(data, plain), .subset, rows)
  spare <- which(spare[plain])
  # A table without lists has the model's variables in their place.
  crossed <- which(names(top) %in% if (length(lists) > 0) lists else variables)
  spare <- Filter(function(j) could_be_counts(top[[j]], names(top)[j], top[crossed]), spare)
  named <- is_count_name(names(top)[spare])
  codes <- if (length(spare) > 0) lapply(top, function(x) match(x, unique(x)))
  # Ids never repeat, and some are called `number` or `person`.
  is_id <- function(j) !anyDuplicated(codes[[j]]) && grepl("^num|^pers", fold_text(names(top)[j]))
  found <- Find(Negate(is_id), spare[named]) %||% Find(function(j) {
    has_table_shape(codes[crossed], codes[-c(crossed, j)], length(lists) > 0)
  }, utils::head(spare[order(!named, -vapply(codes[spare], max, 0))], 5))
  if (!is.null(found)) {
    warn_unlisted("unused_count", column = names(top)[found], c(
      "Each row is taken as one person, though {.var {names(top)[found]}} looks like counts.",
      i = "If it holds counts, put it on the left of the formula. If not, leave it out of the data."
    ))
  }
}

#' @param x A column.
#' @return Logical: is it numeric, or text that starts with counts such as "1,250" and "<5"?
#' @noRd
holds_numbers <- function(x) {
  is.numeric(x) || ((is.character(x) || is.factor(x)) &&
    mean(grepl("^ *<?(0|[1-9][0-9,. ']*)$", x[seq_len(min(length(x), 20))], useBytes = TRUE)) > 0.5)
}

#' @param x A column that `holds_numbers()`.
#' @param marks List of the list columns.
#' @return Logical: is it neither a flag, a row number nor the number of lists that show a person?
#' @noRd
could_be_counts <- function(x, name, marks) {
  if (!is.numeric(x)) x <- as.numeric(gsub("[^0-9]", "", x, useBytes = TRUE))
  known <- x[!is.na(x)]
  flag <- all(known %in% c(1, if (!is_count_name(name)) 0))
  all(known >= 0) && !flag && !(length(known) > 3 && all(diff(known) == 1)) &&
    !isTRUE(all(x == Reduce(`+`, lapply(marks, list_marks), 0)))
}

#' Do the lists and some other columns tell all rows apart, where people would have coincided?
#'
#' People with independent values would make a Poisson number of equal pairs. A table makes none.
#' @param crossed,others Lists of integer codes: the lists, and the columns that may be strata.
#' @param has_lists Logical. Otherwise `crossed` are the variables of a table without lists.
#' @noRd
has_table_shape <- function(crossed, others, has_lists) {
  rows <- length(c(crossed, others, list(NULL))[[1]])
  if (rows < 2) {
    return(FALSE)
  }
  distinct <- function(columns) length(distinct_rows(columns, rows)$first)
  strata <- list()
  found <- distinct(crossed)
  for (column in others[order(vapply(others, max, 0))]) {
    if (found == rows) break
    finer <- distinct(c(crossed, strata, list(column)))
    if (finer > found) strata <- c(strata, list(column))
    found <- finer
  }
  # The chance that two people agree on each column
  agreement <- vapply(c(crossed, strata), function(x) sum(tabulate(x)^2) / rows^2, 0)
  # An id tells the rows apart without the lists.
  by_id <- has_lists && length(strata) > 0 && distinct(strata) > 0.9 * rows
  found == rows && !by_id && choose(rows, 2) * prod(agreement) >= min(rows / 6, 7)
}
