# What each column of a table is for, told from its content.

#' Guess the lists, the count and the covariates
#' @param data Data frame.
#' @return A list, by column, of `name`; `role` ("list", "count", "covariate" or ""); `distinct`,
#'   the number of values; `countable` (logical); and `marks`, from `column_marks()`. Then `doubts`,
#'   a list of column numbers by kind of doubt.
#' @noRd
guess_roles <- function(data) {
  distinct <- vapply(data, function(x) length(unique(x[!is.na(x)])), 0L, USE.NAMES = FALSE)
  marks <- lapply(unname(data), column_marks)
  index <- seq_along(data)
  lists <- index[vapply(marks, function(x) isTRUE(x$likely), NA)]
  pairs <- index[vapply(marks, function(x) isTRUE(x$pair), NA)]
  histories <- index[!is.na(vapply(data, history_width, 0L))]
  if (length(lists) < 2 && length(histories) == 0) {
    labels <- pair_labels(marks[pairs])
    lists <- sort(c(lists, pairs[labels %in% labels[duplicated(labels)]]))
  }
  # A count of mostly ones can pass for a list, and then its name tells.
  lists <- lists[!is_count_name(names(data)[lists])]
  if (length(lists) < 2 && length(histories) > 0) lists <- histories[1]
  on <- function(j) {
    if (is.null(marks[[j]])) {
      return(+has_entry(data[[j]]))
    }
    marks[[j]]$on[match(data[[j]], marks[[j]]$values)]
  }

  marked <- data
  if (length(lists) > 1) marked[lists] <- lapply(lists, function(j) {
    if (marks[[j]]$pair) +(data[[j]] %in% marks[[j]]$values[2]) else +(on(j) %in% 1)
  })
  found <- count_candidates(marked, names(data)[lists], character(), most = 50000)
  count <- utils::head(found$column[found$likely], 1)
  rows <- row_people(data, names(data)[count])
  people <- (rows$lower + rows$upper) / 2
  # An odd count could be any, so it must not pass for nobody. A blank often is a row on no list.
  people[rows$odd & !is.na(data[[c(count, 1)[1]]])] <- stats::median(c(people[people > 0], 1))
  doubts <- list(count = if (!clear_count(found)) found$column, person = found$column[found$flat])

  if (length(lists) > 1) {
    marks <- guess_pairs(data, marks, lists, people)
    if (!anyNA(vapply(marks[intersect(lists, pairs)], function(x) x$on[1], 0L))) {
      extra <- completing_list(
        data, marks, setdiff(index, c(lists, found$column)), lapply(lists, on), people
      )
      if (!is.null(extra$on)) marks[[extra$column]]$on <- extra$on
      lists <- sort(c(lists, extra$column))
      flags <- lists[flag_columns(lapply(lists, on), names(data)[lists], people)]
      doubts$flag <- flags
      lists <- setdiff(lists, flags)
      doubts$copies <- copies_column(
        data, setdiff(index, c(lists, count)), lapply(lists, on), people
      )
    }
  }
  if (length(count) == 0 && length(lists) > 1 && nrow(data) <= 50000) {
    codes <- lapply(data, function(x) match(x, unique(x)))
    # A table whose count is not found has equal strata, which are no copies.
    if (has_table_shape(codes[lists], codes[-lists], TRUE)) {
      doubts[c("table", "copies")] <- list(lists, NULL)
    }
  }
  if (length(c(count, doubts$copies)) == 0) {
    ids <- index[distinct > min(nrow(data) / 2, max(20, nrow(data) / 20))]
    # A history, or a code for a cell of the table, also repeats with all that it stands for.
    cells <- max(length(distinct_rows(lapply(lists, on), nrow(data))$first), nrow(data) / 4)
    doubts$twice <- Find(function(j) distinct[j] > cells && repeats_rows(j, data, lists), ids)
    doubts$repeats <- union(doubts$twice, Filter(function(j) repeats_id(j, data), ids))
  }

  listed <- lapply(lists, on)
  pattern <- if (length(lists) > 1) distinct_rows(listed)
  derived <- unlist(Map(function(x, name) {
    # What the lists alone settle, such as their number, says nothing of a person.
    (!is.null(pattern) && identical(x[pattern$first][pattern$group], x)) ||
      (is.numeric(x) && (any(x %% 1 != 0, na.rm = TRUE) || counts_records(x, listed))) ||
      (is.numeric(x) && length(count) > 0 && is_share(x, name, list(x, people)))
  }, data, names(data)))
  # Ids and free text seldom repeat.
  grouping <- index[distinct > 1 & distinct <= min(20, nrow(data) / 2) & !derived]
  grouping <- setdiff(grouping, c(lists, found$column, doubts$copies))
  role <- character(length(data))
  role[affordable_groups(grouping, distinct, sum(people))] <- "covariate"
  role[lists] <- "list"
  role[count] <- "count"
  list(
    name = names(data), role = role, distinct = distinct, marks = marks,
    countable = vapply(data, holds_numbers, NA, USE.NAMES = FALSE), doubts = Filter(length, doubts)
  )
}

#' Is a column named like a person's id, and do some have it twice?
#' @param j Integer: the column.
#' @noRd
repeats_id <- function(j, data) {
  again <- mean(duplicated(data[[j]], incomparables = NA))
  # The id of a household or a place repeats in most rows.
  own <- grepl("^(person|patient|case)?[ ._]?id$", fold_text(names(data)[j]))
  again > 0 && (own || (is_id_name(names(data)[j]) && again < 0.5))
}

#' Do the rows that share a value of a column hold the same person?
#'
#' Names and dates repeat by chance, but the rest of their rows then seldom does. Only what belongs
#' to the record, such as its number or its source, differs, and that differs every time.
#' @param j,lists Integer: columns.
#' @noRd
repeats_rows <- function(j, data, lists) {
  again <- which(duplicated(data[[j]], incomparables = NA))
  if (length(again) < 10) {
    return(FALSE)
  }
  first <- match(data[[j]][again], data[[j]])
  same <- vapply(data, function(x) mean(match(x[again], x) == match(x[first], x)), 0)
  all(same %in% 0:1, same[lists] == 1)
}

#' @param columns Integer: possible covariates.
#' @return The first three of them, or as many as leave ten people for each combination.
#' @noRd
affordable_groups <- function(columns, distinct, people) {
  kept <- integer()
  for (j in columns) {
    if (length(kept) < 3 && prod(distinct[c(kept, j)]) <= people / 10) kept <- c(kept, j)
  }
  kept
}

#' Find a column whose values each hold the same people again, as imputations do
#' @inheritParams completing_list
#' @param columns Integer.
#' @return Integer: one of them, or `NULL`.
#' @noRd
copies_column <- function(data, columns, on, people) {
  Find(function(j) {
    group <- match(data[[j]], unique(data[[j]]))
    if (!max(group) %in% 2:min(200, max(2, nrow(data) / 3))) {
      return(FALSE)
    }
    equal <- function(x) diff(range(group_sums(people * x, group))) < 1e-6
    grepl("^\\W?(replica|imput|imp$|mi_m$)", fold_text(names(data)[j])) ||
      (equal(1) && all(vapply(on, function(x) equal(x %in% 1), NA)))
  }, columns)
}

#' The people in each row, as far as a count with odd cells tells
#' @param count String, or none if each row is one person.
#' @return A list, by row, of `lower`, `upper`, and logicals `bounded` (as "<5" is) and `odd`. An
#'   odd cell counts nobody.
#' @noRd
row_people <- function(data, count) {
  x <- if (length(count) == 1) data[[count]] else rep(1, nrow(data))
  found <- if (is.numeric(x)) {
    list(lower = x, upper = x, bounded = logical(length(x)))
  } else {
    parse_counts(x)
  }
  odd <- !is.finite(found$lower) | found$lower < 0
  list(
    lower = replace(as.numeric(found$lower), odd, 0),
    upper = replace(as.numeric(found$upper), odd, 0), bounded = found$bounded, odd = odd
  )
}
