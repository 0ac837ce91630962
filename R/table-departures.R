# A table under the departures of `sensitivity()`.

#' The table with its counts corrected for errors on one list
#' @param table List with `codes`, `counts`, `lists` and `partial`, as from `read_table()`.
#' @inheritParams departed_fit
#' @param list String.
#' @return The table, or `NULL` if a count would fall below 0.
#' @noRd
corrected_table <- function(table, type, list, value) {
  codes <- table$codes
  codes[, table$partial] <- NA
  on <- codes[, list] == 2L
  alone <- without <- codes
  alone[, setdiff(table$lists, list)] <- 1L
  without[, list] <- 1L

  # Changes to the totals by lists and stratum, each shared over the total's patterns.
  linked <- rowSums(codes[, table$lists] == 2L) > 1
  changes <- count_changes(table$counts * on, linked, type, value)
  codes <- rbind(codes, alone, without)
  totals <- distinct_rows(asplit(codes, 2))
  own <- totals$group[seq_along(on)]
  before <- group_sums(table$counts, own, length(totals$first))
  after <- before + group_sums(changes, totals$group)
  if (any(after < -1e-9)) {
    return(NULL)
  }
  table$codes <- rbind(table$codes, codes[totals$first[before == 0], , drop = FALSE])
  table$counts <- c(table$counts * (after / before)[own], after[before == 0])
  held <- table$counts > 1e-9
  table$codes <- table$codes[held, , drop = FALSE]
  table$counts <- table$counts[held]
  if (any(held)) table
}

#' What the errors on a list do to its people
#' @param counts Numeric: the people on the list, by row.
#' @param linked Logical, by row: are they on another list too?
#' @return Numeric, end to end: the change to each row, to the same row on that list alone, and to
#'   the same row without that list.
#' @noRd
count_changes <- function(counts, linked, type, value) {
  joined <- counts * linked * switch(type,
    missed_links = value / (1 - value),
    false_links = -value,
    0
  )
  c(joined, -joined - counts * value * (type == "overcoverage"), -joined)
}

#' Put other lists, or 0, in the place of some
#' @param x An expression.
#' @param changed Character: the lists.
#' @param ... Their replacements, in order.
#' @noRd
replace_lists <- function(x, changed, ...) {
  do.call(substitute, list(x, `names<-`(list(...), changed)))
}

#' `impossible` with one list dropped, or with two merged under the first one's name
#' @param impossible Formula or `NULL`.
#' @param changed Character: that list, or those two.
#' @noRd
fewer_lists_condition <- function(impossible, changed) {
  if (is.null(impossible)) {
    return(NULL)
  }
  # A new cell is impossible only if all the cells that went into it are.
  put <- function(...) replace_lists(call("(", impossible[[2]]), changed, ...)
  kept <- as.name(changed[1])
  parts <- if (length(changed) == 1) {
    list(put(0), put(1))
  } else {
    list(put(kept, kept), put(kept, 0), put(0, kept))
  }
  impossible[[2]] <- join_calls(parts, "&")
  impossible
}
