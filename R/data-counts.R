# Which column holds counts: for the warning that each row would pass for one person, and for the
# guess at a file's columns.

count_words <- c(
  "n", "count", "counts", "freq", "frequency", "weighted", "of", "effectifs?", "fr(e|\u00e9)quence",
  "frecuencia", "frequ(e|\u00ea)ncia", "frequenza", "recuento", "conteo", "cantidad", "contagem",
  "anzahl", "h(\u00e4|ae)ufigkeit", "aantal", "antal"
)
# These may as well describe a person: the size of their household, or their number.
weak_count_words <- c(
  "number", "num", "total", "people", "persons", "person", "individuals", "cases"
)
foreign_count_words <- c(
  "nb", "nombre", "n(u|\u00fa)mero", "de", "personnes", "personas", "personen", "pessoas", "cas",
  "casos", "f(\u00e4|ae)lle", "deaths", "d(e|\u00e9)c(e|\u00e8)s", "muertes", "muertos", "victims",
  "v(i|\u00ed)ctim[ae]s", "patients", "records", "morte?s", "fallecidos", "(o|\u00f3)bitos", "tote",
  "todesf(\u00e4|ae)lle", "opfer", "liczba", "jumlah"
)

#' @param name Character.
#' @param words Character: patterns.
#' @return Logical: is it made of words for a number of people, as `n` and `Number of cases` are?
#' @noRd
is_count_name <- function(name, words = c(count_words, weak_count_words)) {
  grepl(paste0("^((", paste(words, collapse = "|"), ")[ ._]*)+$"), fold_text(name), perl = TRUE)
}

#' Warn where a column of counts seems to have been left out of the formula
#' @inheritParams count_candidates
#' @noRd
warn_forgotten_count <- function(data, lists, variables) {
  found <- count_candidates(data, lists, variables)
  name <- names(data)[found$column[1]]
  if (length(found$column) > 0) {
    warn_unlisted("unused_count", column = name, c(
      "Each row is taken as one person, though {.var {name}} looks like counts.",
      i = "If it holds counts, put it on the left of the formula. If not, leave it out of the data."
    ))
  }
}

#' The columns that may hold counts, the likeliest first
#' @param data Data frame.
#' @param lists Character.
#' @param variables Character: the other names in the model. A column that only a dot takes in may
#'   still be the count.
#' @param most Integer: the rows to read.
#' @return `NULL`, or a list of `column` (integer) and logicals for each: is it `likely`, is its
#'   name a `strong` sign, is it `sure` by two signs or by the shape of a table, and is it `flat`:
#'   likely by one sign alone, in rows that seem to be people?
#' @noRd
count_candidates <- function(data, lists, variables, most = 2000) {
  spare <- !names(data) %in% c(lists, variables)
  spare[spare] <- vapply(.subset(data, spare), holds_numbers, NA)
  if (!any(spare)) {
    return(NULL)
  }
  plain <- which(vapply(data, function(x) is.atomic(x) && is.null(dim(x)), NA))
  top <- lapply(.subset(data, plain), .subset, seq_len(min(nrow(data), most)))
  # A table without lists has the model's variables in their place.
  crossed <- which(names(top) %in% if (length(lists) > 0) lists else variables)
  spare <- which(spare[plain])
  numbers <- lapply(top[spare], rough_numbers)
  possible <- as.logical(Map(could_be_counts, numbers, names(numbers), list(top[crossed])))
  if (!any(possible)) {
    return(NULL)
  }
  spare <- spare[possible]
  numbers <- numbers[possible]
  names <- names(numbers)
  codes <- lapply(top, function(x) match(x, unique(x)))
  distinct <- vapply(codes[spare], max, 0)
  rows <- length(numbers[[1]])
  strong <- is_count_name(names) & !is_count_name(names, c("of", weak_count_words))
  # Ids never repeat, and some are called `number` or `person`.
  named <- is_count_name(names) & !(distinct == rows & grepl("^num|^pers", fold_text(names)))
  hinted <- is_count_name(names, c(count_words, weak_count_words, foreign_count_words))
  whole <- vapply(numbers, function(x) all(x %% 1 == 0, na.rm = TRUE), NA)
  share <- as.logical(Map(is_share, numbers, names, list(numbers)))
  summed <- FALSE
  if (length(spare) > 1) {
    share <- share | vapply(spare, describes_strata, NA, codes, crossed)
    parts <- Reduce(`+`, numbers[!share], 0)
    summed <- sum(!share) > 2 & vapply(numbers, function(x) isTRUE(all(2 * x == parts)), NA)
  }
  strong <- strong | summed
  ranked <- utils::head(order(share, !summed | share, !strong, !whole, !hinted, -distinct), 5)
  shaped <- vapply(spare[ranked], function(j) {
    has_table_shape(codes[crossed], codes[-c(crossed, j)], length(lists) > 0)
  }, NA)
  # Rows with ids are people, whatever their other columns.
  people <- rows > 30 && any(vapply(codes[-spare], max, 0) == rows)
  tracks <- whole[ranked] & vapply(numbers[ranked], function(x) {
    !people && length(lists) > 0 && follows_lists(x, codes[crossed])
  }, NA)
  middle <- vapply(numbers[ranked], stats::median, 0, na.rm = TRUE)
  largest <- vapply(numbers[ranked], max, 0, na.rm = TRUE)
  skewed <- largest >= 4 * middle
  loose <- !shaped & rows > 30 & length(lists) > 0
  # Rows are often numbered in a column `N`. Counts that seldom repeat are skewed.
  serial <- loose & whole[ranked] & distinct[ranked] > 0.9 * rows & !skewed
  likely <- !serial & (shaped | tracks | strong[ranked] | (named[ranked] & !people & rows < 100))
  likely <- likely | (hinted[ranked] & !people & skewed & largest >= 30)
  kept <- likely | !serial & (named[ranked] | (hinted[ranked] & !people & distinct[ranked] < rows))
  # A table with many columns has mostly ones.
  flat <- loose & likely & rows >= 100 & middle > 1 & !(tracks & hinted[ranked])
  # Beside a likelier column, a table's other numbers are its strata or its percentages.
  rival <- !share[ranked] & whole[ranked] & (hinted[ranked] | distinct[ranked] > max(distinct) / 2)
  kept <- kept & (!duplicated(likely) | !likely | rival)
  kept <- which(kept)[order(!likely[kept])]
  sure <- !share[ranked] & (shaped | (strong[ranked] & !people & !flat) | (tracks & hinted[ranked]))
  list(
    column = unname(plain[spare[ranked]])[kept], likely = likely[kept],
    strong = strong[ranked][kept], sure = sure[kept], flat = flat[kept]
  )
}

#' @param found List from `count_candidates()`.
#' @return Logical: does it leave no doubt?
#' @noRd
clear_count <- function(found) {
  length(found$column) == 0 ||
    (found$sure[1] && (sum(found$likely) == 1 || (found$strong[1] && sum(found$strong) == 1)))
}

#' @param x A column.
#' @return Logical: is it numeric, or text that starts with counts such as "1,250", "<5" and "*"?
#' @noRd
holds_numbers <- function(x) {
  if (!is.character(x) && !is.factor(x)) {
    return(is.numeric(x))
  }
  top <- fold_text(as.character(x[seq_len(min(length(x), 100))]))
  number <- grepl("^([<\u2264]=? *)?(0|[1-9][0-9,. ']*)$", top)
  any(number) && mean(number | top %in% c(NA, suppression_marks)) > 0.5
}

#' @param x A column that `holds_numbers()`.
#' @return Numeric, with `NA` for words. Marks of thousands and of bounds are ignored.
#' @noRd
rough_numbers <- function(x) {
  if (is.numeric(x)) as.numeric(x) else as.numeric(gsub("[^0-9]", "", x, useBytes = TRUE))
}

#' @param x Numeric.
#' @param marks List of the list columns.
#' @return Logical: is it neither a flag, an id, a year, a person's number of records, their history
#'   nor the size of their group? A few negative numbers may be codes for missing.
#' @noRd
could_be_counts <- function(x, name, marks) {
  known <- x[is.finite(x)]
  named <- is_count_name(name)
  flag <- all(known %in% c(1, if (!named) 0))
  years <- !named && length(known) > 3 && all(known %in% 1900:2100)
  # The size of a group stands in as many rows as it has people.
  values <- unique(known)
  sizes <- max(known, 0) >= 10 && isTRUE(all(tabulate(match(known, values)) %% values == 0))
  id <- is_id_name(name) || (length(known) > 3 && all(diff(known) == 1))
  marks <- lapply(marks, list_marks)
  records <- counts_records(x, marks)
  digits <- isTRUE(all(x == Reduce(function(a, b) 10 * a + b, marks, 0)))
  sum(values < 0) <= 2 && mean(known < 0) < 0.5 && !any(flag, years, sizes, id, records, digits)
}

#' Is it each person's number of records: one for each of their lists, and perhaps more?
#' @param x Numeric.
#' @param on List of each list's 1, 0 or `NA`, by row.
#' @noRd
counts_records <- function(x, on) {
  times <- Reduce(`+`, on, 0)
  isTRUE(all(x == times) || (all(x >= times) && sum(x == times & times > 1) >= 10))
}

#' @param x Numeric.
#' @param others List of the numeric columns.
#' @return Logical: is it a percentage, a proportion, a rate or a running total?
#' @noRd
is_share <- function(x, name, others) {
  total <- sum(x, na.rm = TRUE)
  words <- "%|pct|per ?cent|pourcent|porcent|prozent|\\b(prop|share|rate|taux|tasa)"
  grepl(words, fold_text(name)) ||
    abs(total - 1) < 0.02 ||
    (abs(total - 100) <= 2 && (length(others) > 1 || any(x %% 1 != 0, na.rm = TRUE))) ||
    any(vapply(others, function(y) !identical(x, y) && identical(x, cumsum(y)), NA))
}

#' Is a column the same for every combination of lists in a stratum, as its population is?
#' @param j,crossed Integer: the column and the lists.
#' @param codes List of integer codes, by column.
#' @noRd
describes_strata <- function(j, codes, crossed) {
  rows <- length(codes[[j]])
  coarse <- Filter(function(x) max(x) <= max(codes[[j]]), codes[-c(crossed, j)])
  strata <- distinct_rows(unname(coarse), rows)
  length(strata$first) <= rows / 3 && all(codes[[j]] == codes[[j]][strata$first][strata$group])
}

#' Do the values behave like the counts of a table from which a column has been dropped?
#'
#' Rows then repeat, as people's do. But counts are skewed, and far larger for some combinations of
#' lists than for others, where the size of a household is much the same for all.
#' @param x Numeric.
#' @param crossed List of integer codes: the lists.
#' @noRd
follows_lists <- function(x, crossed) {
  kept <- which(x > 0)
  group <- distinct_rows(crossed, length(x))$group[kept]
  y <- log(x[kept])
  groups <- length(unique(group))
  if (groups < 2 || length(y) < 2 * groups || max(x[kept]) < 4 * stats::median(x[kept])) {
    return(FALSE)
  }
  explained <- 1 - sum((y - stats::ave(y, group))^2) / sum((y - mean(y))^2)
  chance <- stats::pbeta(explained, (groups - 1) / 2, (length(y) - groups) / 2, lower.tail = FALSE)
  # What one list alone records, such as days in hospital, is 0 or missing for everybody else.
  everywhere <- groups >= 0.75 * length(distinct_rows(crossed, length(x))$first)
  # A table leaves out only its zeros, so a combination with larger counts has no fewer rows.
  size <- stats::ave(y, group, FUN = length)
  usual <- mean(y[size == max(size)])
  contrary <- mean(size < max(size) / 2 & stats::ave(y, group) > usual + 0.5) > 0.05
  together <- min(y) == 0 && sum(scale(y) * scale(log(size))) / sqrt(length(y)) > 3
  # Where it has few zeros, all combinations have more nearly the same rows than chance would give.
  sizes <- size[!duplicated(group)]
  even <- groups > 2 && stats::pchisq(sum((sizes - mean(sizes))^2) / mean(sizes), groups - 1) < 0.01
  isTRUE(everywhere && !contrary && (even || together || (explained > 0.1 && chance < 1e-4)))
}

#' Do the lists and some other columns tell all rows apart, where people would have coincided?
#'
#' People with independent values would make a Poisson number of equal pairs. A table makes none.
#' @param crossed,others Lists of integer codes: the lists, and the columns that may be strata.
#' @param has_lists Logical. Otherwise `crossed` are the variables of a table without lists.
#' @noRd
has_table_shape <- function(crossed, others, has_lists) {
  rows <- length(c(crossed, others, list(NULL))[[1]])
  if (rows < 2) {
    return(FALSE)
  }
  distinct <- function(columns) length(distinct_rows(columns, rows)$first)
  strata <- list()
  found <- distinct(crossed)
  for (column in others[order(vapply(others, max, 0))]) {
    if (found == rows) break
    finer <- distinct(c(crossed, strata, list(column)))
    if (finer > found) strata <- c(strata, list(column))
    found <- finer
  }
  # The chance that two people agree on each column
  agreement <- vapply(c(crossed, strata), function(x) sum(tabulate(x)^2) / rows^2, 0)
  # An id tells the rows apart without the lists.
  by_id <- has_lists && length(strata) > 0 && distinct(strata) > 0.9 * rows
  found == rows && !by_id && choose(rows, 2) * prod(agreement) >= min(rows / 6, 7)
}
