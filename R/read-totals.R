# Rows of totals, which would count people twice.

total_label <- paste0(
  "^((grand|sub|overall)[ -]?)?(total[se]?|totaal|totalt|gesamt|insgesamt|summe)",
  "( ?:| \\(.*\\))?$"
)
# These may as well be categories, as "total hip replacement" and "all" are.
possible_total_label <- "^(sub-?)?totals?\\b|\\btotals?:?$|^(sum|all|overall)\\b"

#' @param columns List of vectors.
#' @param pattern String.
#' @return Logical: does some cell of each row match?
#' @noRd
has_label <- function(columns, pattern) {
  found <- lapply(Filter(function(x) is.character(x) || is.factor(x), columns), function(x) {
    values <- distinct_text(x)
    values <- values[validEnc(values)]
    values <- values[grepl(pattern, values, ignore.case = TRUE, perl = TRUE)]
    if (length(values) > 0) x %in% values else FALSE
  })
  Reduce(`|`, found, logical(length(columns[[1]])))
}

#' @param cells List from `new_cells()`, with named columns.
#' @param totals `TRUE`, `FALSE` or `NULL`: the user's argument.
#' @return Cells.
#' @noRd
drop_totals <- function(cells, totals) {
  if (isFALSE(totals)) {
    return(cells)
  }
  possible <- has_label(cells$columns, paste0(total_label, "|", possible_total_label))
  drop <- possible
  if (any(possible) && !adds_up(cells, possible)) {
    # Published tables are often rounded, and then add up only nearly.
    if (!adds_up(cells, possible, 0.02)) drop <- has_label(cells$columns, total_label)
    if (any(drop) && is.null(totals) && !adds_up(cells, drop)) {
      abort_unlisted(c("ambiguous", "bad_data"), c(
        "The label in {place(cells, which(drop))} says total, but the other rows do not add up to
         it: {.val {show_row(cells, which.max(drop))}}.",
        i = "Check that no row is lost. Then give {.code totals = TRUE} to leave it out, or
             {.code totals = FALSE} to keep it as data."
      ))
    }
  }
  if (!any(drop)) drop[length(drop)] <- ends_in_sums(cells)
  if (all(drop)) abort_no_table()
  # Totals under any other label are told by their numbers. Published tables are short.
  if (length(drop) <= 20000) {
    drop[!drop] <- sums_without_marks(keep_rows(cells, !drop))
    drop[!drop] <- total_groups(keep_rows(cells, !drop), totals)
  }
  if (any(drop)) note_reading("Left out the totals in {place(cells, which(drop))}.")
  keep_rows(cells, !drop)
}

#' @param x A column.
#' @return Numeric matrix: what each cell adds to a sum, with a decimal point and with a comma.
#' @noRd
amounts <- function(x) {
  if (is.numeric(x)) {
    return(cbind(as.numeric(x), as.numeric(x)))
  }
  values <- as.character(unique(x))
  marks <- loose_marks(values)
  both <- cbind(parse_numbers(values, "."), parse_numbers(values, ","))
  ifelse(is.na(both), marks, both)[match(as.character(x), values), , drop = FALSE]
}

same_sum <- function(a, b, tolerance = 1e-9) {
  !is.na(a) & !is.na(b) & b > 0 & abs(a - b) <= tolerance * b
}

#' Do these rows sum the others in some column: together, or once as subtotals and once in all?
#' @param rows Logical.
#' @noRd
adds_up <- function(cells, rows, tolerance = 1e-9) {
  if (sum(rows) >= sum(!rows)) {
    return(FALSE)
  }
  sums_column <- function(values) {
    stated <- sum(values[rows], na.rm = TRUE)
    rest <- sum(values[!rows], na.rm = TRUE)
    # Lists and codes may add up by chance, but a true sum exceeds its parts.
    max(values[rows], 0, na.rm = TRUE) > max(values[!rows], 1, na.rm = TRUE) &&
      any(same_sum(stated, rest * c(1, if (sum(rows) > 2) 2), tolerance))
  }
  any(vapply(cells$columns, function(x) any(apply(amounts(x), 2, sums_column)), logical(1)))
}

#' Is the last row, which has no label, nothing but the sums of the columns?
#' @noRd
ends_in_sums <- function(cells) {
  last <- length(cells$rows)
  row <- row_cells(cells, last)
  filled <- nzchar(row)
  if (last < 3 || !any(filled) || !all(looks_like_number(row[filled])) || any(row %in% "1")) {
    return(FALSE)
  }
  all(vapply(cells$columns[filled], function(x) {
    # The history "11" is not the sum of "10" and "01".
    if (!is.na(history_width(x))) {
      return(FALSE)
    }
    values <- amounts(x)
    any(same_sum(values[last, ], colSums(values[-last, , drop = FALSE], na.rm = TRUE)))
  }, logical(1)))
}

#' Rows that mark no list, and each hold the sum of the rows just above them or of all the others
#' @return Logical, by row.
#' @noRd
sums_without_marks <- function(cells) {
  marked <- lapply(cells$columns, per_value, function(x) !is.na(loose_marks(cell_text(x))))
  lists <- which(as.logical(Map(function(x, marked) {
    any(marked) && mean(marked | !is_filled(x)) > 0.6
  }, cells$columns, marked)))
  bare <- !Reduce(`|`, marked[lists], logical(length(cells$rows)))
  if (length(lists) < 2 || !any(bare) || sum(!bare) < 3) {
    return(FALSE)
  }
  block <- cumsum(bare) - bare + 1L
  bare & any(vapply(count_readings(cells$columns), function(x) {
    above <- group_sums(x * !bare, block)[block]
    sum(x[!bare]) >= 30 && all((same_sum(x, above) | same_sum(x, sum(x[!bare])))[bare])
  }, NA))
}

#' @param columns List of vectors.
#' @return List of numeric vectors: each column's `amounts()`, both ways, with 0 for words.
#' @noRd
count_readings <- function(columns) {
  both <- lapply(unname(columns), function(x) asplit(pmax(amounts(x), 0, na.rm = TRUE), 2))
  Filter(function(x) max(x) > 1 && max(x) < Inf, unique(lapply(do.call(c, both), as.vector)))
}

#' The rows of a group that is all the others together, as a country among its regions is
#'
#' Such a group has as many people as the rest in every combination of the lists. A real group of
#' half the people differs from the rest by chance, as a chi-square says.
#' @inheritParams drop_totals
#' @return Logical, by row.
#' @noRd
total_groups <- function(cells, totals) {
  codes <- lapply(cells$columns, function(x) distinct_values(x)$index)
  levels <- vapply(codes, max, 0L)
  lists <- levels == 2 | !is.na(vapply(cells$columns, history_width, 0L))
  groups <- which(!lists & levels %in% 3:200 & levels <= length(cells$rows) / 3)
  drop <- logical(length(cells$rows))
  pattern <- distinct_rows(unname(codes[lists]), length(drop))$group
  if (length(groups) == 0 || max(pattern) < 3) {
    return(drop)
  }
  for (x in count_readings(cells$columns[!lists])) {
    for (j in groups) {
      rows <- codes[[j]] == which.max(group_sums(x, codes[[j]]))
      own <- group_sums(x * rows, pattern)
      rest <- group_sums(x * !rows, pattern)
      held <- sum(own > 0)
      gap <- sum((own - rest)^2 / (own + rest), na.rm = TRUE)
      if (sum(own) < 30 || held < 3 || mean(rows) > 0.45 || gap > stats::qchisq(0.001, held)) next
      if (gap == 0 || isTRUE(totals)) {
        drop <- drop | rows
      } else {
        warn_unlisted("ambiguous", c(
          "In {.field {names(codes)[j]}}, {.val {cell_text(cells$columns[[j]][which.max(rows)])}}
           has almost the same counts as all the others together.",
          i = "If it is their total, everybody counts twice: give {.code totals = TRUE}. If not,
               give {.code totals = FALSE}."
        ))
      }
    }
  }
  drop
}
