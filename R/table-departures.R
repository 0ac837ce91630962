# A table under the departures of `sensitivity()`.

#' The table with its counts corrected for errors on one list
#' @param table List with `codes`, `counts`, `lists` and `partial`, as from `read_table()`.
#' @inheritParams departed_fit
#' @param list String.
#' @return The table, or `NULL` if the data hold too few people for the correction.
#' @noRd
corrected_table <- function(table, type, list, value) {
  codes <- table$codes
  codes[, table$partial] <- NA
  on <- codes[, list] == 2L
  alone <- without <- codes
  alone[, setdiff(table$lists, list)] <- 1L
  without[, list] <- 1L

  linked <- rowSums(without[, table$lists, drop = FALSE] == 2L) > 0
  group <- function(codes) distinct_rows(asplit(codes, 2))$group
  changes <- count_changes(
    table$counts, on, linked, group(without), group(alone[, colnames(alone) != list, drop = FALSE]),
    type, value
  )
  if (is.null(changes)) {
    return(NULL)
  }
  # Changes to the totals by lists and stratum, each shared over the total's patterns.
  codes <- rbind(codes, alone, without)
  totals <- distinct_rows(asplit(codes, 2))
  own <- totals$group[seq_along(on)]
  before <- group_sums(table$counts, own, length(totals$first))
  after <- before + group_sums(changes, totals$group)
  after[after < 1e-9 * pmax(before, 1)] <- 0
  table$codes <- rbind(table$codes, codes[totals$first[before == 0], , drop = FALSE])
  table$counts <- c(table$counts * (after / before)[own], after[before == 0])
  held <- which(table$counts > 0)
  table$codes <- table$codes[held, , drop = FALSE]
  table$counts <- table$counts[held]
  if (length(held) > 0) table
}

#' What the errors on a list do to its people
#'
#' A missed link left two records: one on the list alone, and one on the same other lists without
#' it. A sparse table lacks such records for many patterns, and those patterns then missed no link.
#' The others make up for them, so that the list's share of missed links is still `value`. Where all
#' of them cannot, the condition `unlisted_capped` gives the `share` that was reached.
#' @param counts Numeric, by row.
#' @param on,linked Logical, by row: are they on the list, and on any other?
#' @param pattern,stratum Integer, by row: the stratum with the other lists, and the stratum.
#' @return Numeric, end to end: the change to each row, to the same row on that list alone, and to
#'   the same row without that list. `NULL` if too few are on the list alone for its overcoverage.
#' @noRd
count_changes <- function(counts, on, linked, pattern, stratum, type, value) {
  listed <- counts * on
  alone <- group_sums(listed * !linked, stratum)
  joined <- removed <- 0 * counts
  if (type == "false_links") {
    joined <- -value * listed * linked
  } else if (type == "overcoverage") {
    if (value * sum(listed) > sum(alone) * (1 + 1e-9)) {
      return(NULL)
    }
    records <- group_sums(listed, stratum)
    removed <- listed * fill_rates(records, alone, value * sum(listed))[stratum]
  } else {
    links <- group_sums(listed * linked, pattern)
    partners <- group_sums(counts * (linked & !on), pattern)
    room <- links * fill_rates(links, partners, alone, stratum[match(seq_along(links), pattern)])
    wanted <- sum(links) * value / (1 - value)
    joined <- listed * linked * fill_rates(links, room, wanted)[pattern]
    if (sum(joined) < wanted * (1 - 1e-9)) {
      rlang::signal("", "unlisted_capped", share = sum(joined) / (sum(joined) + sum(links)))
    }
  }
  c(joined, -joined - removed, -joined)
}

#' Share out amounts in proportion to weights, without overfilling any place
#' @param weight,room Numeric, by place.
#' @param amount Numeric, by group.
#' @param group Integer, by place.
#' @return Numeric, by place: what it gets for each unit of weight. This is equal among a group's
#'   places that are not full.
#' @noRd
fill_rates <- function(weight, room, amount, group = rep(1L, length(weight))) {
  most <- ifelse(weight > 0, room / weight, 0)
  full <- weight == 0
  repeat {
    total <- function(x) group_sums(x, group, length(amount))
    rate <- ((amount - total(most * weight * full)) / total(weight * !full))[group]
    over <- !full & rate > most
    if (!any(over)) {
      return(ifelse(full, most, pmax(rate, 0)))
    }
    full <- full | over
  }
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

#' The table under any departure but `"dependence"`
#' @inheritParams departed_fit
#' @return The table, or `NULL` if the data cannot be so.
#' @noRd
departed_table <- function(table, type, lists, value) {
  if (type == "lists") {
    return(table_fewer_lists(table, lists))
  }
  corrected_table(table, type, lists, value)
}
