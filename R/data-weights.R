# The weights of a sample, given where a model expects counts of people.

#' Warn where each row seems to be one sampled person
#' @param data Data frame. Only its first rows are read.
#' @param count String.
#' @param crossed Character: the lists, and the other names in the model.
#' @noRd
warn_weights <- function(data, count, crossed) {
  x <- .subset2(data, count)
  rows <- seq_len(min(length(x), 5000))
  x <- if (is.numeric(x)) as.numeric(x[rows])
  x <- x[which(x > 0)]
  if (length(x) == 0 || all(x == 1)) {
    return(invisible())
  }
  named <- grepl("weight|wgt|(^|[^a-z])(p?wts?|pw)($|[^a-z])", fold_text(count))
  if (!named && length(x) >= 30) {
    # Counts are whole and, where they repeat, small. Weights are 1 or more, and shared by many.
    shared <- min(x) >= 5 && length(unique(x)) < length(x) / 20
    odd <- shared || (min(x) >= 1 && any(x != round(x)))
    columns <- if (odd) Filter(function(x) is.atomic(x) && is.null(dim(x)), data)
    columns <- lapply(columns[names(columns) %in% crossed], function(x) match(x[rows], x[rows]))
    named <- odd && !"." %in% crossed &&
      length(distinct_rows(columns, length(rows))$first) < length(rows) / 5
  }
  if (named) {
    warn_unlisted("weights", column = count, c(
      "{.var {count}} looks like the weights of a sample, but is taken as counts of people.",
      x = "The interval then ignores the sampling, and is far too narrow.",
      i = "Use {.fn mse_survey} with a design from {.fn survey::svydesign}."
    ))
  }
}
