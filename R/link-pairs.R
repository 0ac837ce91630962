# Candidate pairs of records, as record linkage programs give them.

#' @param pairs The user's argument.
#' @param rows Integer, named by list: its records.
#' @return Data frame of the possible pairs, the likeliest first: `x` and `y` (numbered through all
#'   lists), log `odds`, and `kind` (factor: the element of `pairs`).
#' @noRd
read_pairs <- function(pairs, rows) {
  lists <- names(rows)
  if (length(rows) == 2 && inherits(pairs, c("data.frame", "fastLink"))) {
    pairs <- setNames(list(pairs), paste(lists, collapse = ":"))
  }
  if (!rlang::is_bare_list(pairs) || length(pairs) == 0 || !rlang::is_named(pairs)) {
    wanted <- paste0("a list of pairs with names such as \"", lists[1], ":", lists[2], "\"")
    abort_argument("pairs", wanted, pairs)
  }
  compared <- arrayInd(match(names(pairs), outer(lists, lists, paste, sep = ":")), dim(diag(rows)))
  ends <- list(pmin(compared[, 1], compared[, 2]), pmax(compared[, 1], compared[, 2]))
  bad <- is.na(ends[[1]]) | ends[[1]] == ends[[2]] | duplicated(list2DF(ends))
  if (any(bad)) {
    abort_unlisted("bad_argument", c(
      "{.arg pairs} has an element called {.val {names(pairs)[bad][1]}}.",
      i = "Name each after two different lists of {.field {lists}}, and give any two only once."
    ))
  }
  absent <- lists[-compared]
  if (length(absent) > 0) {
    abort_unlisted("bad_argument", c(
      "{.arg pairs} compares {.field {absent}} with no other list.",
      i = "If there are no candidates, give a data frame of pairs without rows."
    ))
  }
  before <- cumsum(unname(rows)) - unname(rows)
  edges <- do.call(rbind, lapply(seq_along(pairs), function(k) {
    own <- pair_columns(pairs[[k]], names(pairs)[k], rows[compared[k, ]])
    data.frame(
      x = own$x + before[compared[k, 1]], y = own$y + before[compared[k, 2]],
      odds = qlogis(pmin(own$probability, 1 - 1e-15)), kind = rep(k, length(own$x))
    )
  }))
  edges$kind <- factor(edges$kind, seq_along(pairs), names(pairs))
  edges[order(-edges$odds)[seq_len(sum(edges$odds > -Inf))], ]
}

#' @param name String: of this element of `pairs`.
#' @param rows Integer, named by the two lists: their records.
#' @return A list of `x`, `y` and `probability`, checked.
#' @noRd
pair_columns <- function(pairs, name, rows) {
  refuse <- function(problem, hint = NULL) {
    text <- c("In the pairs {.val {name}}, {problem}.", i = if (!is.null(hint)) "{hint}")
    abort_unlisted("bad_data", text)
  }
  order_hint <- paste0("The first row number is in ", names(rows)[1], ". Are the lists in order?")
  if (inherits(pairs, "fastLink")) {
    linked <- c(pairs[["nobs.a"]], pairs[["nobs.b"]])
    matches <- pairs[["matches"]]
    pairs <- lapply(
      list(x = matches$inds.a, y = matches$inds.b, probability = pairs[["posterior"]]), as.double
    )
  } else {
    check_class(pairs, "data.frame", paste0("pairs$`", name, "`"), "a data frame of pairs")
    linked <- c(nrow(attr(pairs, "x", exact = TRUE)), nrow(attr(pairs, "y", exact = TRUE)))
  }
  if (length(linked) == 2 && any(linked != rows)) {
    refuse(paste("the lists compared had", linked[1], "and", linked[2], "rows"), order_hint)
  }
  known <- list(x = c(".x", "x"), y = c(".y", "y"), probability = c("probability", "mpost"))
  columns <- lapply(known, function(own) .subset2(pairs, c(intersect(own, names(pairs)), "")[1]))
  usable <- function(x) is.numeric(x) && is.null(dim(x)) && length(x) == length(columns$x)
  if (!all(vapply(columns, usable, NA))) {
    refuse(
      "numeric columns `x`, `y` and `probability` are needed",
      "With reclin2, use predict(model, pairs, type = \"mpost\", add = TRUE, binary = TRUE)."
    )
  }
  columns <- lapply(columns, as.double)
  for (j in 1:2) {
    at <- which(!columns[[j]] %in% seq_len(rows[j]))[1]
    if (!is.na(at)) {
      refuse(paste0("pair ", at, " names no row of ", names(rows)[j]), order_hint)
    }
  }
  at <- which(is.na(columns$probability))[1]
  if (!is.na(at)) {
    refuse(
      paste("the probability of pair", at, "is missing"),
      "With reclin2, give comparisons of missing fields a value before predict()."
    )
  }
  # Rounding can leave a program's probabilities a hair above 1.
  at <- which(columns$probability < 0 | columns$probability > 1 + 1e-9)[1]
  if (!is.na(at)) refuse(paste("the probability of pair", at, "is not from 0 to 1"))
  at <- anyDuplicated(columns$x * rows[2] + columns$y)
  if (at > 0) refuse(paste("pair", at, "repeats an earlier one"), "Give each pair once.")
  found <- list(x = as.integer(columns$x), y = as.integer(columns$y))
  found$probability <- columns$probability
  warn_uncalibrated(pairs, found, name, rows)
  found
}
