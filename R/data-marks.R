# Which columns are lists, and which of their values mean on the list, told from their content.

# Words that `lists` must be told of, but that leave a guess in no doubt.
foreign_marks <- list(
  on = c(
    "oui", "vrai", "si", "s\u00ed", "s\u00ec", "sim", "verdadero", "ja", "wahr", "tak", "evet",
    "\u0434\u0430", "\u0442\u0430\u043a", "+"
  ),
  off = c(
    "non", "faux", "n\u00e3o", "nao", "falso", "nein", "nee", "nej", "nei", "falsch", "nie",
    "hay\u0131r", "\u043d\u0435\u0442", "\u043d\u0456"
  )
)

#' @param text Character.
#' @return As `yes_or_no()`, which knows neither ticks nor other languages.
#' @noRd
loose_marks <- function(text) {
  text <- fold_text(text)
  on <- yes_or_no(text)
  on[text %in% foreign_marks$on | is_tick(text)] <- 1L
  replace(on, text %in% foreign_marks$off, 0L)
}

#' @param x A column of a list's own record numbers, dates or counts of visits.
#' @return Logical: is each row on that list?
#' @noRd
has_entry <- function(x) !x %in% c(NA, 0)

#' Read a column as if it were a list
#' @param x A column.
#' @return `NULL` for over 20 values. Otherwise a list of the `values`; `on`, which is 1, 0 or `NA`
#'   for each; `likely` (is it a list, but for a few odd cells?); and `pair` (has it two labels of
#'   the user's own, but for a few odd cells? They are then the first two values).
#' @noRd
column_marks <- function(x) {
  values <- if (is.atomic(x) && length(unique(utils::head(x, 1000))) <= 20) unique(x)
  if (!length(values) %in% 1:20) {
    return(NULL)
  }
  values <- sort(values, na.last = TRUE, method = "radix")
  cells <- tabulate(match(x, values), length(values))
  on <- loose_marks(as.character(values))
  blank <- is.na(values)
  # Beside an explicit 0 or no, a blank is an unknown.
  if (1 %in% on && !0 %in% on && !is.numeric(x)) on[blank] <- 0L
  odd <- sum(cells[is.na(on) & !blank])
  # Odd numbers are more likely a small count or a code than a slip.
  allowed <- pmax(1, length(x) * if (is.numeric(x)) c(0.02, 0.2) else 0.4)
  likely <- all(0:1 %in% on, c(odd, sum(cells[is.na(on)])) <= allowed)
  # Ones among missing values are a list's too, but what those mean must be asked.
  likely <- likely || (identical(on, c(1L, NA)) && blank[2])
  top <- sort(utils::head(order(-cells), 2))
  rest <- sum(cells[-top])
  slips <- rest <= max(1, 0.02 * length(x)) && rest < min(cells[top]) / if (likely) 20 else 2
  pair <- length(top) == 2 && !any(blank[top]) && anyNA(on[top]) && (rest == 0 || slips)
  if (pair) {
    return(list(values = c(values[top], values[-top]), on = on * NA, likely = FALSE, pair = TRUE))
  }
  list(values = values, on = on, likely = likely, pair = FALSE)
}

#' @param marks List of `column_marks()` that are pairs.
#' @return Character: the two labels of each, as one string.
#' @noRd
pair_labels <- function(marks) {
  vapply(marks, function(x) deparse1(as.character(x$values[1:2])), "")
}

#' Settle two labels where one reading alone puts everybody on some list
#' @param marks List of `column_marks()`, by column.
#' @param lists Integer: columns.
#' @param people Numeric, by row.
#' @return `marks`.
#' @noRd
guess_pairs <- function(data, marks, lists, people) {
  pairs <- Filter(function(j) marks[[j]]$pair, lists)
  if (length(unique(pair_labels(marks[pairs]))) != 1) {
    return(marks)
  }
  readings <- lapply(list(1:0, 0:1), function(on) {
    for (j in pairs) marks[[j]]$on[1:2] <- on
    marks
  })
  nobody_off <- vapply(readings, function(own) {
    on <- lapply(lists, function(j) own[[j]]$on[match(data[[j]], own[[j]]$values)] %in% 0)
    sum(people[Reduce(`&`, on)]) == 0
  }, NA)
  if (sum(nobody_off) == 1) readings[[which(nobody_off)]] else marks
}

#' Find a list that is written in a way of its own, by those who are on no other
#'
#' None of them has a no in it, or the second of its two labels, or a blank among its entries.
#' @param columns Integer: those to try.
#' @param on List of each list's 1, 0 or `NA`, by row.
#' @return A list of its `column`, and `on` for two labels; or `NULL`.
#' @noRd
completing_list <- function(data, marks, columns, on, people) {
  off <- Reduce(`&`, lapply(on, `%in%`, 0)) & people > 0
  pairs <- vapply(marks[columns], function(x) isTRUE(x$pair), NA)
  for (j in if (any(off)) columns[order(!pairs)]) {
    pair <- j %in% columns[pairs]
    own <- marks[[j]]
    if (pair) own$on[1:2] <- +(1:2 == which.max(tabulate(match(data[[j]][off], own$values), 2)))
    held <- if (all(0:1 %in% own$on)) {
      !data[[j]] %in% own$values[own$on %in% 0]
    } else {
      has_entry(data[[j]])
    }
    share <- sum(people[held]) / sum(people)
    # A date of birth that nearly everybody has is no list, nor is a note on the unlisted alone.
    possible <- all(held[off]) && any(held[!off]) && (pair || share < 0.8)
    # Nor is a covariate that only the other lists record.
    possible <- possible && !all(is.na(data[[j]][off]))
    if (possible && sum(people[off]) * log(share) < log(1e-6)) {
      return(list(column = j, on = own$on))
    }
  }
}

#' Tell covariates that are coded like lists
#'
#' A list finds some of those whom the others miss. So compare the people who are on it alone with
#' its share of the missed, whom Chao's (1987) bound counts. A covariate has none, or a stray few.
#' A list's share falls from those on several others to those on one, and is taken to fall as far
#' again for those on none. Where the file also has many people on no list, a covariate is as common
#' among them as among the rest, while a list is far commoner.
#' @inheritParams completing_list
#' @param names Character: the lists' names.
#' @return Integer: places in `on`.
#' @noRd
flag_columns <- function(on, names, people) {
  on <- lapply(on, `%in%`, 1)
  stems <- gsub("[0-9]+", "", names)
  numbered <- stems %in% stems[duplicated(stems)]
  kept <- setdiff(seq_along(on), dummy_columns(on))
  while (length(kept) > 2) {
    times <- Reduce(`+`, on[kept], 0)
    found <- vapply(kept, function(j) {
      others <- times - on[[j]]
      odds <- function(rows) {
        (sum(people[rows & on[[j]]]) + 0.5) / (sum(people[rows & !on[[j]]]) + 0.5)
      }
      single <- odds(others == 1)
      last <- single * min(1, single / odds(others > 1))
      missed <- sum(people[others == 1])^2 / (4 * sum(people[others == 2]) + 4)
      alone <- sum(people[on[[j]] & others == 0])
      expected <- missed * last / (1 + last) + 1e-9
      # A small list can lie within the others by chance, and a numbered one is seldom a covariate.
      spared <- odds(others > 0) < 0.02 || (numbered[j] && sum(numbered) > 2)
      if (spared && (alone > 0 || expected < 20)) {
        return(c(Inf, NA))
      }
      # Dependence can take a true list far below that, and strays are few.
      weight <- if (alone > min(30, 0.02 * sum(people))) 5 else 1
      c(weight * alone / expected, odds(others == 0) / single)
    }, numeric(2))
    ratio <- found[1, ]
    excess <- found[2, ]
    if (sum(people[times == 0]) >= 20) {
      ratio[which(excess < min(1.5, stats::median(excess, na.rm = TRUE) / 2))] <- 0
    }
    if (min(ratio) > 0.15) break
    kept <- setdiff(kept, kept[least_list(on[kept], which(ratio == min(ratio)), people)])
  }
  setdiff(seq_along(on), kept)
}

#' Choose the column to go, among some on which nobody is alone
#'
#' Beside "on A only", nobody is on A alone, and beside "on A or B", nobody is on either alone. So
#' it is a column that only repeats a part of one other, or else the one that frees the most others.
#' @param on List of logical vectors.
#' @param tied Integer: places in `on`.
#' @return One of them: the last, if nothing else decides.
#' @noRd
least_list <- function(on, tied, people) {
  times <- Reduce(`+`, on, 0)
  freed <- vapply(tied, function(j) {
    alone <- vapply(on[-j], function(x) sum(people[x & times - on[[j]] == 1]), 0)
    shared <- vapply(on[-j], function(x) all(x[on[[j]]]), NA)
    if (all(times[on[[j]]] == 2) && any(shared)) Inf else sum(alone > 0)
  }, 0)
  max(tied[freed == max(freed)])
}

#' Find neighbours of which every row has exactly one, as `male` and `female`, beside other lists
#' @param on List of logical vectors.
#' @return Integer: places in `on`.
#' @noRd
dummy_columns <- function(on) {
  found <- integer()
  for (from in seq_along(on)) {
    times <- on[[from]]
    to <- from
    while (max(times) <= 1 && min(times) == 0 && to < length(on)) {
      to <- to + 1
      times <- times + on[[to]]
    }
    if (to > from && all(times == 1)) found <- union(found, from:to)
  }
  if (length(on) - length(found) >= 2) found
}
