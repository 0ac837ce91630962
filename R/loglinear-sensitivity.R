# A log-linear fit under the departures of `sensitivity()`.

#' @export
departed_fit.mse_loglinear <- function(x, type, lists, value) {
  switch(type,
    dependence = with_dependence(x, value),
    lists = with_fewer_lists(x, lists),
    with_corrected_counts(x, type, lists, value)
  )
}

#' No observed cell changes, so the fit's parameters stand
#' @noRd
with_dependence <- function(fit, value) {
  base <- if (length(fit$problem$base) > 0) fit$problem$base else 1
  fit$problem$base <- base * ifelse(on_no_list(fit$table), value, 1)
  fit
}

#' The fit to counts corrected for errors on one list
#' @return A fit, or `NULL` if a count would fall below 0 or in an impossible cell.
#' @noRd
with_corrected_counts <- function(fit, type, list, value) {
  table <- fit$table
  codes <- table$codes
  codes[, table$partial] <- NA
  on <- codes[, list] == 2L
  alone <- without <- codes
  alone[, setdiff(table$lists, list)] <- 1L
  without[, list] <- 1L

  # Changes to the totals by lists and stratum, each shared over the total's patterns.
  linked <- on & rowSums(codes[, table$lists] == 2L) > 1
  joined <- table$counts * linked * switch(type,
    missed_links = value / (1 - value),
    false_links = -value,
    0
  )
  removed <- table$counts * on * value * (type == "overcoverage")
  codes <- rbind(codes, alone, without)
  totals <- distinct_rows(asplit(codes, 2))
  own <- totals$group[seq_along(on)]
  before <- group_sums(table$counts, own, length(totals$first))
  after <- before + group_sums(c(joined, -joined - removed, -joined), totals$group)
  if (any(after < -1e-9)) {
    return(NULL)
  }
  table$codes <- rbind(table$codes, codes[totals$first[before == 0], , drop = FALSE])
  table$counts <- c(table$counts * (after / before)[own], after[before == 0])
  held <- table$counts > 1e-9
  table$codes <- table$codes[held, , drop = FALSE]
  table$counts <- table$counts[held]
  if (!any(held) || any(core_table_rank(with_patterns(fit$problem, table$codes))$cells == 0)) {
    return(NULL)
  }
  fit_table(table, table_design(table), fit$control, fit$call)
}
