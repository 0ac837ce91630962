# What each column of a table is for, told from its content.

# Words that `lists` must be told of, but that leave a guess in no doubt.
foreign_marks <- list(
  on = c(
    "oui", "vrai", "si", "s\u00ed", "s\u00ec", "sim", "verdadero", "ja", "wahr", "tak", "evet",
    "\u0434\u0430", "\u0442\u0430\u043a"
  ),
  off = c(
    "non", "faux", "n\u00e3o", "nao", "falso", "nein", "nee", "nej", "nei", "falsch", "nie",
    "hay\u0131r", "\u043d\u0435\u0442", "\u043d\u0456"
  )
)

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
    labels <- vapply(marks[pairs], function(x) deparse1(x$values), "")
    lists <- sort(c(lists, pairs[labels %in% labels[duplicated(labels)]]))
  }
  # A count of mostly ones can pass for a list, and then its name tells.
  lists <- lists[!is_count_name(names(data)[lists])]
  if (length(lists) < 2 && length(histories) > 0) lists <- histories[1]
  on <- function(j) marks[[j]]$on[match(data[[j]], marks[[j]]$values)]

  marked <- data
  if (length(lists) > 1) marked[lists] <- lapply(lists, function(j) {
    if (marks[[j]]$pair) match(data[[j]], marks[[j]]$values) - 1L else +(on(j) %in% 1)
  })
  found <- count_candidates(marked, names(data)[lists], character(), most = 50000)
  count <- utils::head(found$column[found$likely], 1)
  rows <- row_people(data, names(data)[count])
  people <- (rows$lower + rows$upper) / 2
  # An odd count could be any, so it must not pass for nobody. A blank often is a row on no list.
  people[rows$odd & !is.na(data[[c(count, 1)[1]]])] <- stats::median(c(people[people > 0], 1))
  doubts <- list(count = if (!clear_count(found)) found$column)

  if (length(lists) > 1) {
    marks <- guess_pairs(data, marks, lists, people)
    if (!anyNA(unlist(lapply(marks[intersect(lists, pairs)], `[[`, "on")))) {
      extra <- completing_pair(
        data, marks, setdiff(pairs, c(lists, count)), lapply(lists, on), people
      )
      if (!is.null(extra)) marks[[extra$column]]$on <- extra$on
      lists <- sort(c(lists, extra$column))
      flags <- lists[flag_columns(lapply(lists, on), names(data)[lists], people)]
      doubts$flag <- flags
      lists <- setdiff(lists, flags)
      doubts$copies <- copies_column(
        data, setdiff(index, c(lists, count)), lapply(lists, on), people
      )
    }
  }
  ids <- index[is_id_name(names(data)) & distinct > nrow(data) / 2]
  if (length(c(count, doubts$copies)) == 0) {
    doubts$repeats <- Filter(function(j) anyDuplicated(data[[j]], incomparables = NA) > 0, ids)
  }

  total <- if (length(lists) > 1) Reduce(`+`, lapply(lists, on))
  derived <- unlist(Map(function(x, name) {
    is.numeric(x) &&
      (any(x %% 1 != 0, na.rm = TRUE) ||
        (length(total) > 0 && all(x == total, na.rm = TRUE)) ||
        (length(count) > 0 && is_share(x, name, list(x, people))))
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

#' Read a column as if it were a list
#' @param x A column.
#' @return `NULL` for over 20 values. Otherwise a list of the `values`; `on`, which is 1, 0 or `NA`
#'   for each; `likely` (is it a list, but for a few odd cells?); and `pair` (has it just two labels
#'   of the user's own?).
#' @noRd
column_marks <- function(x) {
  values <- if (is.atomic(x) && length(unique(utils::head(x, 1000))) <= 20) unique(x)
  if (!length(values) %in% 1:20) {
    return(NULL)
  }
  values <- sort(values, na.last = TRUE, method = "radix")
  cells <- tabulate(match(x, values), length(values))
  text <- fold_text(as.character(values))
  on <- yes_or_no(text)
  on[text %in% foreign_marks$on | is_tick(text)] <- 1L
  on[text %in% foreign_marks$off] <- 0L
  blank <- is.na(values)
  # Beside an explicit 0 or no, a blank is an unknown.
  if (1 %in% on && !0 %in% on && !is.numeric(x)) on[blank] <- 0L
  odd <- sum(cells[is.na(on) & !blank])
  # Odd numbers are more likely a small count or a code than a slip.
  allowed <- max(1, length(x) * if (is.numeric(x)) 0.02 else 0.1)
  likely <- all(0:1 %in% on) && odd <= allowed && sum(cells[is.na(on)]) <= max(1, 0.2 * length(x))
  pair <- length(values) == 2 && !any(blank) && anyNA(on)
  if (pair) on[] <- NA
  list(values = values, on = on, likely = likely && !pair, pair = pair)
}

#' Settle two labels where one reading alone puts everybody on some list
#' @param marks List of `column_marks()`, by column.
#' @param lists Integer: columns.
#' @param people Numeric, by row.
#' @return `marks`.
#' @noRd
guess_pairs <- function(data, marks, lists, people) {
  pairs <- Filter(function(j) marks[[j]]$pair, lists)
  if (length(unique(lapply(marks[pairs], `[[`, "values"))) != 1) {
    return(marks)
  }
  readings <- lapply(list(1:0, 0:1), function(on) {
    replace(marks, pairs, lapply(marks[pairs], replace, "on", list(on)))
  })
  nobody_off <- vapply(readings, function(own) {
    on <- lapply(lists, function(j) own[[j]]$on[match(data[[j]], own[[j]]$values)] %in% 1)
    sum(people[!Reduce(`|`, on)]) == 0
  }, NA)
  if (sum(nobody_off) == 1) readings[[which(nobody_off)]] else marks
}

#' Find a list with labels of its own: everybody who is on no other has the same one
#' @param on List of each list's 1, 0 or `NA`, by row.
#' @return A list of its `column` and `on`, or `NULL`.
#' @noRd
completing_pair <- function(data, marks, pairs, on, people) {
  off <- Reduce(`&`, lapply(on, `%in%`, 0)) & people > 0
  for (j in pairs) {
    label <- unique(data[[j]][off])
    if (length(label) == 1) {
      share <- sum(people[data[[j]] == label]) / sum(people)
      if (sum(people[off]) * log(share) < log(1e-6)) {
        return(list(column = j, on = as.integer(marks[[j]]$values == label)))
      }
    }
  }
}

#' Tell covariates that are coded like lists
#'
#' A list finds some of those whom the others miss. So compare the people who are on it alone with
#' its share of the missed, whom Chao's (1987) bound counts. A covariate has none, or a stray few.
#' A list's share falls from those on several others to those on one, and is taken to fall as far
#' again for those on none.
#' @inheritParams completing_pair
#' @param names Character: the lists' names.
#' @return Integer: places in `on`.
#' @noRd
flag_columns <- function(on, names, people) {
  on <- lapply(on, `%in%`, 1)
  stems <- gsub("[0-9]+", "", names)
  numbered <- stems %in% stems[duplicated(stems)]
  kept <- seq_along(on)
  while (length(kept) > 2) {
    times <- Reduce(`+`, on[kept], 0)
    ratio <- vapply(kept, function(j) {
      others <- times - on[[j]]
      odds <- function(rows) {
        (sum(people[rows & on[[j]]]) + 0.5) / (sum(people[rows & !on[[j]]]) + 0.5)
      }
      single <- odds(others == 1)
      last <- single * min(1, single / odds(others > 1))
      missed <- sum(people[others == 1])^2 / (4 * sum(people[others == 2]) + 4)
      # A small list can lie within the others by chance.
      if (odds(others > 0) < 0.02 || (numbered[j] && sum(numbered) > 2)) {
        return(Inf)
      }
      alone <- sum(people[on[[j]] & others == 0])
      # Dependence can take a true list far below that, and over 30 people are seldom strays.
      alone * (if (alone > 30) 5 else 1) / (missed * last / (1 + last) + 1e-9)
    }, 0)
    if (min(ratio) > 0.15) break
    kept <- kept[-which.min(ratio)]
  }
  setdiff(seq_along(on), kept)
}

#' Find a column whose values each hold the same people again, as imputations do
#' @inheritParams completing_pair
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
