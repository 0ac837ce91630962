# Yearly tables without person links.

#' `tabulate_panel()` without person links
#'
#' A group's size is its count in the year of entry. The blank count of a later year is what the
#' events and the lists leave over, so blank rows are only checked.
#' @param rows List: the columns, as `tabulate_panel()` read them.
#' @noRd
tabulate_tables <- function(rows, columns) {
  total <- length(rows$year)
  used <- if (is.null(rows$counts)) seq_len(total) else which(rows$counts > 0)
  counts <- rows$counts[used] %||% rep(1, total)
  kind <- rows$kind[used]
  refuse <- function(bad, what, hint) {
    if (!any(bad)) {
      return(invisible())
    }
    abort_unlisted("bad_data", c(
      "Impossible table: {what}.",
      x = "See {cli::qty(sum(bad))}row{?s} {first_few(used[bad])}.", i = "{hint}"
    ))
  }
  refuse(
    rows$year[used] < rows$entry[used], "a year before the year of entry",
    paste0("Check `", columns$time, "` and `", columns$entry, "`.")
  )
  years <- span_years(c(rows$entry[used], rows$year[used]), 1, columns)
  year <- as.integer(rows$year[used] - years[1]) + 1L
  entry <- as.integer(rows$entry[used] - years[1]) + 1L
  refuse(
    year == entry & kind != panel_kinds[["registered"]], "an event in the year of entry",
    "People are present in their year of entry. Date the event a year later."
  )
  kind[year == entry] <- panel_kinds[["entry"]]

  covariates <- lapply(rows$covariates, `[`, used)
  by_clock <- vapply(covariates, is_function_of, NA, (entry - 1L) * length(years) + year)
  groups <- sorted_rows(c(list(entry), covariates[!by_clock]))
  size <- group_sums(counts * (year == entry), groups$group)
  refuse(size[groups$group] == 0, "a group has no row in its year of entry", paste(
    "That row gives the size of the group, so covariates must keep their values at entry.",
    "For age, use a term such as `I(entry_age + since_entry)`."
  ))
  cells <- group_cells(entry[groups$first], length(years), size)
  cell <- cell_of(cells, groups$group, year)
  code <- record_code(kind, rows$pattern[used])
  blank <- code == panel_kinds[["registered"]]
  rest <- leftover_counts(cells, cell, kind, blank, counts, refuse)

  # A blank row keeps its record even if nobody is left for it, so that it can be predicted.
  later <- which(rest$blank > 0)
  gone <- which(rest$off > 0)
  all_cells <- c(cell, later, gone)
  all_codes <- c(code, rep(unname(panel_kinds[c("registered", "off")]), lengths(list(later, gone))))
  found <- sorted_rows(list(all_cells, all_codes))
  record <- rep(NA_integer_, total)
  record[used] <- found$group[seq_along(used)]
  list(
    years = years, cells = cells, frame = cell_covariates(covariates, cell, cells),
    records = list(
      cell = all_cells[found$first], code = all_codes[found$first],
      counts = group_sums(c(counts * !blank, rest$blank[later], rest$off[gone]), found$group)
    ),
    rows = list(record = record)
  )
}

#' Balance each group's books
#' @param cell,kind,blank,counts Vectors with an element for each row.
#' @param refuse Function of the rows at fault (logical), the fault and a hint.
#' @return List of `blank` (registered, and on no list) and `off` (the register since an earlier
#'   year), with a count for each cell.
#' @noRd
leftover_counts <- function(cells, cell, kind, blank, counts, refuse) {
  tally <- function(chosen) group_sums(counts * chosen, cell, length(cells$group))
  so_far <- function(x) stats::ave(x, cells$group, FUN = cumsum)
  died <- tally(kind == panel_kinds[["death"]])
  left <- tally(kind == panel_kinds[["deregistration"]])
  back <- tally(kind == panel_kinds[["reregistration"]])
  off <- so_far(died + left - back) - died - left
  unlisted <- cells$size - off - tally(!blank)
  slack <- 1e-9 * cells$size
  refuse(
    (so_far(left - back) - left < -slack)[cell] & kind == panel_kinds[["reregistration"]],
    "more reregistrations than earlier deregistrations", "Check the events of that group."
  )
  refuse(
    (unlisted < -slack | tally(TRUE) > cells$size + slack)[cell],
    "a group has more people in a year than can be on the register",
    "Its size is its count in the year of entry, and its covariates must keep their values."
  )
  list(blank = unlisted * (unlisted > slack), off = off * (off > slack))
}
