# From one row a person and year to distinct histories and yearly tables.

#' `tabulate_panel()` with person links
#' @param rows List: the columns, as `tabulate_panel()` read them.
#' @param id Atomic vector.
#' @noRd
tabulate_people <- function(rows, id, columns, paths) {
  if (!is.atomic(id) || !is.null(dim(id))) id <- one_column(id, columns$id)
  people <- distinct_rows(list(id))
  person <- people$group
  ids <- id[people$first]
  check_whole_ids(ids, columns$id)
  if (is.character(ids) && all(is_text(ids))) {
    spelled <- one_id_spelling(as_utf8(ids))
    if (anyDuplicated(spelled)) {
      return(tabulate_people(rows, spelled[person], columns, paths))
    }
  }
  absent <- is.na(ids) | if (is.character(ids) || is.factor(ids)) is_blank(ids) else FALSE
  if (any(absent)) {
    abort_unlisted("bad_data", c(
      "{.field {columns$id}} is missing{in_row(people$first[which.max(absent)], NULL)}.",
      i = "Every row needs its person. For counts without links, set {.code id = NULL}."
    ))
  }
  years <- span_years(rows$year, length(ids), columns)
  year <- as.integer(rows$year - years[1]) + 1L
  refuse <- function(who, what, hint) abort_history(ids[sort(unique(who))], what, hint)

  # The row of each person and year, or NA.
  place <- person + length(ids) * (year - 1L)
  grid <- matrix(NA_integer_, length(ids), length(years))
  grid[place] <- seq_along(place)
  twice <- grid[place] != seq_along(place)
  if (any(twice)) {
    refuse(person[twice], "two rows for one person and year", "Merge them into one row.")
  }
  entry <- integer(length(ids))
  for (t in rev(seq_along(years))) entry[!is.na(grid[, t])] <- t
  first_row <- grid[cbind(seq_along(ids), entry)]
  if (!is.null(rows$entry) && any(wrong <- rows$entry != years[entry][person])) {
    refuse(
      person[wrong], paste0("`", columns$entry, "` is not the year of the first row"),
      "A person enters with their first row. Add that row, or leave out `entry`."
    )
  }
  counts <- rows$counts[first_row] %||% rep(1, length(ids))
  if (!is.null(rows$counts) && any(wrong <- rows$counts != counts[person])) {
    refuse(
      person[wrong], paste0("`", columns$count, "` changes between years"),
      "With `id`, the count is the number of people who share that whole history."
    )
  }
  codes <- follow_people(grid, entry, rows, columns, refuse)

  groups <- group_people(rows$covariates, grid, entry, first_row, person, year, paths)
  cells <- group_cells(groups$entry, length(years), group_sums(counts, groups$of))
  row_cell <- cell_of(cells, groups$of[person], year)
  tables <- tabulate_histories(codes, groups$of, counts, cells)
  history <- tables$history
  start <- history_starts(tables$histories, cells)
  list(
    years = years, cells = cells,
    frame = cell_covariates(rows$covariates, row_cell, cells),
    records = tables$records, histories = tables$histories, ids = ids, history = history,
    rows = list(
      person = person,
      record = tables$histories$records[(start[history] - entry + 1L)[person] + year]
    )
  )
}

#' @param ids Atomic vector: the people at fault.
#' @param what,hint Strings.
#' @noRd
abort_history <- function(ids, what, hint) {
  abort_unlisted("bad_data", c(
    "Impossible histor{cli::qty(length(ids))}{?y/ies}: {what}.",
    x = "See {name_ids(ids)}.",
    i = "{hint}"
  ))
}

history_faults <- list(
  list("a death or deregistration in the first row", paste(
    "The first row is the entry, when a person is present.",
    "Date the event a year later, or leave out people who stayed less than a year."
  )),
  list("reregistration without deregistration", "Add the deregistration, or remove the event."),
  list("activity after death", "Check the links and the year of death."),
  list("a death or deregistration while deregistered", paste(
    "The register records neither for someone abroad.",
    "Add the reregistration that came first, or remove the event."
  )),
  list("list activity while deregistered", paste(
    "Add a reregistration, or name the list in `lingering` if it can show people who have left."
  ))
)

#' Walk everyone through the years, and check that each step can happen
#' @param grid Integer matrix: the row of each person and year, or `NA`.
#' @param entry Integer: each person's first year.
#' @param refuse Function of the people at fault, the fault and a hint.
#' @return Matrix of `record_code()`: people by years.
#' @noRd
follow_people <- function(grid, entry, rows, columns, refuse) {
  kinds <- as.list(panel_kinds)
  codes <- matrix(0, nrow(grid), ncol(grid))
  dead <- abroad <- logical(nrow(grid))
  faults <- vector("list", length(history_faults))
  for (t in seq_len(ncol(grid))) {
    who <- which(entry <= t)
    row <- grid[who, t]
    kind <- rows$kind[row]
    pattern <- rows$pattern[row]
    absent <- which(is.na(row))
    kind[absent] <- kinds$registered
    pattern[absent] <- 0

    # Only those with an event or off the register can be at fault, and they are few.
    odd <- which(kind != kinds$registered | dead[who] | abroad[who])
    person <- who[odd]
    event <- kind[odd]
    quiet <- event == kinds$registered
    back <- event == kinds$reregistration
    found <- list(
      entry[person] == t & !quiet & !back,
      back & !abroad[person] & !dead[person],
      dead[person] & (!quiet | pattern[odd] > 0),
      abroad[person] & !quiet & !back,
      abroad[person] & quiet & proves_presence(pattern[odd], columns)
    )
    faults <- Map(function(known, bad) c(known, person[bad]), faults, found)
    dead[person[event == kinds$death]] <- TRUE
    abroad[person[!quiet]] <- event[!quiet] == kinds$deregistration

    kind[odd[quiet]] <- kinds$off
    kind[entry[who] == t] <- kinds$entry
    codes[who, t] <- record_code(kind, pattern)
  }
  for (i in which(lengths(faults) > 0)) {
    refuse(faults[[i]], history_faults[[i]][[1]], history_faults[[i]][[2]])
  }
  codes
}

#' Merge equal histories, and add them up into yearly tables
#'
#' The order of the result does not depend on the order of the people.
#' @param codes Matrix of `record_code()`: people by years.
#' @param group Integer: each person's group.
#' @param counts Numeric: the weight of each person.
#' @return A list of `records`, `history` (integer: each person's) and `histories`, a list of
#'   `group`, `counts`, and `records`: each history's years from entry, end to end.
#' @noRd
tabulate_histories <- function(codes, group, counts, cells) {
  years <- ncol(codes)
  distinct <- sorted_rows(c(list(group), lapply(seq_len(years), function(t) codes[, t])))
  histories <- list(group = group[distinct$first], counts = group_sums(counts, distinct$group))
  start <- history_starts(histories, cells)
  entry <- cells$year[cells$since == 0][histories$group]
  histories$records <- integer(sum(years - entry + 1))
  yearly <- vector("list", years)
  known <- 0L
  for (t in seq_len(years)) {
    who <- which(entry <= t)
    code <- codes[distinct$first[who], t]
    found <- distinct_rows(list(histories$group[who], code))
    histories$records[start[who] + t - entry[who] + 1L] <- known + found$group
    known <- known + length(found$first)
    yearly[[t]] <- list(
      cell = cell_of(cells, histories$group[who[found$first]], t), code = code[found$first],
      counts = group_sums(histories$counts[who], found$group)
    )
  }
  records <- do.call(Map, c(list(c), yearly))
  sorted <- order(records$cell, records$code, method = "radix")
  histories$records <- order(sorted)[histories$records]
  list(records = lapply(records, `[`, sorted), histories = histories, history = distinct$group)
}

#' @return Integer: the years in each history.
#' @noRd
history_spans <- function(histories, cells) tabulate(cells$group)[histories$group]

#' @return Integer: how many elements of `histories$records` come before each history.
#' @noRd
history_starts <- function(histories, cells) {
  spans <- history_spans(histories, cells)
  cumsum(spans) - spans
}
