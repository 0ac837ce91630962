# Groups, which are cohorts with one path of covariates, and their cells, one for each year.

#' @param entry Integer: each group's first year, counted from 1.
#' @param years Integer: the number of years.
#' @param size Numeric: the people in each group.
#' @return The `cells` of `tabulate_panel()`.
#' @noRd
group_cells <- function(entry, years, size) {
  span <- years - entry + 1L
  group <- rep(seq_along(entry), span)
  since <- sequence(span) - 1L
  list(group = group, year = entry[group] + since, since = since, size = size[group])
}

#' @param group,year Integer.
#' @return Integer.
#' @noRd
cell_of <- function(cells, group, year) {
  first <- which(cells$since == 0)
  (first - cells$year[first])[group] + year
}

#' Is `value` the same wherever `key` is?
#' @param key Positive integers.
#' @noRd
is_function_of <- function(value, key) {
  value <- unclass(value)
  last <- value[0]
  last[key] <- value
  all(value == last[key])
}

#' Put linked people into groups
#' @param covariates Named list of vectors, with an element for each row.
#' @param grid Integer matrix: the row of each person and year, or `NA`.
#' @param entry,first_row Integer, for each person.
#' @param person,year Integer, for each row.
#' @param paths Flag: split groups whose covariates part ways, where otherwise that is an error?
#' @return List of `of` (each person's group) and `entry` (each group's).
#' @noRd
group_people <- function(covariates, grid, entry, first_row, person, year, paths) {
  groups <- sorted_rows(c(list(entry), lapply(covariates, `[`, first_row)))
  key <- if (length(covariates) > 0) (groups$group[person] - 1L) * ncol(grid) + year
  own <- names(covariates)[!vapply(covariates, is_function_of, NA, key)]
  if (length(own) > 0 && !paths) {
    abort_unlisted("bad_data", c(
      "{.field {own}} change{?s/} over time in different ways for people who entered alike.",
      x = "The population method follows groups that keep their members.",
      i = "Use the value at entry, a term such as {.code I(entry_age + since_entry > 40)}, or
           {.code method = \"individual\"}."
    ))
  }
  if (length(own) > 0) {
    latest <- first_row
    for (t in seq_len(ncol(grid))) {
      latest <- ifelse(is.na(grid[, t]), latest, grid[, t])
      groups <- sorted_rows(c(list(groups$group), lapply(covariates[own], `[`, latest)))
    }
  }
  list(of = groups$group, entry = entry[groups$first])
}

#' The covariates of each cell
#' @param covariates Named list of vectors, whose rows agree within a cell.
#' @param row_cell Integer: the cell of each row.
#' @return Data frame.
#' @noRd
cell_covariates <- function(covariates, row_cell, cells) {
  row <- rep(NA_integer_, length(cells$group))
  row[row_cell] <- seq_along(row_cell)
  list2DF(lapply(covariates, function(x) fill_cells(x[row], cells)), length(row))
}

#' Give a covariate a value in the cells that have no row
#'
#' One that rises by 1 a year keeps rising, and one that goes by group, by year or by time since
#' entry is looked up. Any other keeps its last value.
#' @param value Vector with an element for each cell, never `NA` in a year of entry.
#' @noRd
fill_cells <- function(value, cells) {
  empty <- is.na(value)
  if (!any(empty)) {
    return(value)
  }
  known <- which(!empty)
  if (is_function_of(value[known], cells$group[known])) {
    return(value[cells$since == 0][cells$group])
  }
  if (is.numeric(value)) {
    aged <- value[cells$since == 0][cells$group] + cells$since
    if (all(abs(aged - value)[known] < 1e-9)) value[empty] <- aged[empty]
  }
  for (key in list(cells$year, cells$since + 1L)) {
    if (!is_function_of(value[known], key[known])) next
    empty <- is.na(value)
    value[empty] <- value[known][match(key[empty], key[known])]
  }
  value[cummax(seq_along(value) * !is.na(value))]
}

#' Add the year, the year of entry and the time since entry to the cells' covariates
#'
#' Years given as text or factors stay categorical, and a column of the user's keeps its name.
#' @return Data frame.
#' @noRd
add_clock <- function(panel, data, columns) {
  as_given <- function(year, name) {
    if (is.numeric(data[[name]])) year else factor(year, panel$years)
  }
  year <- panel$years[panel$cells$year]
  since <- panel$cells$since
  clock <- list(entry_year = year - since, since_entry = since)
  frame <- panel$frame
  frame[[columns$time]] <- as_given(year, columns$time)
  if (!is.null(columns$entry)) frame[[columns$entry]] <- as_given(year - since, columns$entry)
  for (name in setdiff(names(clock), names(frame))) frame[[name]] <- clock[[name]]
  frame
}
