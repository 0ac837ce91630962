# Signs that another program's probabilities are too high. Such probabilities make too many links,
# and so too small a size.

#' @param given The user's pairs of two lists.
#' @param pairs List of their `x`, `y` and `probability`.
#' @param name String.
#' @param rows Integer: the records of the two lists.
#' @noRd
warn_uncalibrated <- function(given, pairs, name, rows) {
  hint <- if (is_graded_reclin(given, pairs$probability)) {
    "They come from reclin2 without `binary = TRUE`. Add that to predict()."
  } else if (outnumbers_free_records(pairs, rows)) {
    "Too many doubtful pairs have a record that is surely someone else. Check the linkage model, and
     remove duplicates within each list."
  }
  if (!is.null(hint)) {
    warn_unlisted("ambiguous", c(
      "The probabilities of {.val {name}} do not look calibrated, so the size may be too low.",
      i = hint
    ))
  }
}

#' reclin2 fits its model to agreement or none, but by default predicts from graded similarities
#' @return Logical: do pairs that agree in the same fields have different probabilities?
#' @noRd
is_graded_reclin <- function(given, probability) {
  if (!inherits(given, "pairs") || !"mpost" %in% names(given)) {
    return(FALSE)
  }
  predicted <- c(".x", ".y", "mpost", "upost", "mprob", "uprob", "weight", "weights")
  columns <- Filter(is.atomic, .subset(given, !names(given) %in% predicted))
  agrees <- lapply(columns, attr, "comparator")
  graded <- vapply(agrees, is.function, NA) & vapply(columns, is.double, NA)
  if (!any(graded)) {
    return(FALSE)
  }
  columns[graded] <- Map(function(x, f) tryCatch(f(x), error = function(e) x),
    columns[graded], agrees[graded]
  )
  patterns <- distinct_rows(columns, length(probability))
  any(abs(probability - probability[patterns$first][patterns$group]) > 1e-3)
}

#' A true pair has no record with a sure partner elsewhere, and a false pair has one as often as
#' chance gives. So the doubtful pairs whose records are both free show how many are true.
#' @return Logical: are they far fewer than the probabilities say?
#' @noRd
outnumbers_free_records <- function(pairs, rows) {
  sure <- pairs$probability > 0.95
  taken <- list(unique(pairs$x[sure]), unique(pairs$y[sure]))
  free <- !pairs$x[!sure] %in% taken[[1]] & !pairs$y[!sure] %in% taken[[2]]
  chance <- prod(1 - lengths(taken) / rows)
  p <- pairs$probability[!sure]
  expected <- p + (1 - p) * chance
  # Weighting by the probability keeps the many hopeless pairs from drowning the signal.
  short <- sum(p * (expected - free))
  short > max(4 * sqrt(sum(p^2 * expected * (1 - expected))), 0.01 * sum(pairs$probability) + 2)
}
