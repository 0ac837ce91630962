# The imputed data sets of `mse_strata()` and `mse_pool()`.

#' @param data Anything.
#' @return The list of data frames that it holds, or `NULL` if it is no such thing.
#' @noRd
imputed_sets <- function(data) {
  if (inherits(data, "mids")) {
    need_packages("mice", "read imputations")
    data <- unclass(mice::complete(data, "all"))
  }
  if (!is.list(data) || length(data) == 0 || !all(vapply(data, is.data.frame, NA))) {
    return(NULL)
  }
  empty <- which(vapply(data, nrow, 0L) == 0)
  if (length(empty) > 0) abort_unlisted("bad_data", "Data set {empty[1]} has no rows.")
  if ((starts_at_zero(data) && is_original(data)) || alone_incomplete(data)) {
    note_original()
    return(data[-1])
  }
  data
}

#' @return A list of `data` (one plain data frame), `imputation` (integer, by row) and `labels`
#'   (data frame with a row for each imputation, and no column if there are none).
#' @noRd
stack_imputations <- function(data, imputation) {
  sets <- imputed_sets(data)
  if (!is.null(sets)) {
    if (!is.null(imputation)) abort_argument("imputation", "NULL for a list of data", imputation)
    stacked <- with_classed_errors(
      do.call(rbind, lapply(unname(sets), as.data.frame)), "bad_data",
      "The data sets must have the same columns."
    )
    return(list(
      data = stack_imputations(stacked, NULL)$data,
      imputation = rep(seq_along(sets), vapply(sets, nrow, 0L)),
      labels = data.frame(imputation = seq_along(sets))
    ))
  }
  check_class(data, "data.frame", "data", "a data frame, or a list of them")
  if (nrow(data) == 0) abort_no_rows()
  data <- plain_frame(data, nrow(data))
  name <- if (!is.null(imputation)) check_column(imputation, "imputation", data)
  if (anyNA(data[name])) {
    row <- which.max(is.na(data[[name]]))
    abort_unlisted("bad_data", "{.field {name}} is missing in row {row}.")
  }
  original <- if (!is.null(name)) original_rows(data, name)
  if (any(original)) {
    data <- data[!original, , drop = FALSE]
    note_original()
  }
  groups <- row_groups(crossing(name), data[name])
  list(data = data, imputation = groups$index, labels = groups$labels)
}

# mice, Stata and SPSS put the incomplete data before their imputations, as number 0. Other programs
# number the imputations themselves from 0.

starts_at_zero <- function(x) length(x) > 1 && is_zero_label(names(x)[1] %||% "")

is_zero_label <- function(x) grepl("^0+([.]0*)?$|^orig", x, ignore.case = TRUE, useBytes = TRUE)

#' @param name String: the column that numbers the imputations.
#' @return Logical, by row: is it of the incomplete original?
#' @noRd
original_rows <- function(data, name) {
  labels <- as.character(data[[name]])
  zero <- per_value(labels, is_zero_label)
  if (any(zero) && !all(zero) && (name == ".imp" || is_original(split(data, !zero)))) {
    return(zero)
  }
  first <- labels == labels[1]
  gaps <- Filter(anyNA, data)
  first & (length(gaps) > 0 && alone_incomplete(split(gaps, match(labels, labels))))
}

#' Whatever it is called, a set with gaps that all the others have filled is the original
#' @param sets List of data frames.
#' @noRd
alone_incomplete <- function(sets) {
  length(sets) > 2 && length(unique(vapply(sets, nrow, 0L))) == 1 && has_filled_column(sets)
}

#' @inheritParams alone_incomplete
#' @noRd
has_filled_column <- function(sets) {
  filled <- function(name) {
    anyNA(sets[[1]][[name]]) && !any(vapply(sets[-1], function(set) anyNA(set[[name]]), NA))
  }
  any(vapply(Reduce(intersect, lapply(sets, names)), filled, NA))
}

#' @param sets List of data frames.
#' @return Logical: has the first more missing values than the second, row for row? In tables of
#'   counts the rows do not correspond, so there it must have gaps in a column that the rest fill.
#' @noRd
is_original <- function(sets) {
  gaps <- function(set) sum(vapply(set, function(x) sum(is.na(x)), 0)) / nrow(set)
  has_filled_column(sets) ||
    (gaps(sets[[1]]) > gaps(sets[[2]]) && nrow(sets[[2]]) %% nrow(sets[[1]]) == 0)
}

#' @param fits List of results.
#' @param from_zero Logical: is the first named as an original is? Fits of uncertain links differ in
#'   their numbers of rows too, so without that name lost rows are no sign.
#' @return Logical: did the first alone meet missing values? It then kept them, or lost their rows.
#' @noRd
is_original_fit <- function(fits, from_zero) {
  marks <- lapply(fits, function(fit) {
    fit <- main_fit(fit)
    list(fit[["table"]][["partial"]], if (from_zero) fit[["nobs"]])
  })
  length(fits) > 2 && length(unique(marks[-1])) == 1 &&
    length(marks[[1]][[1]]) >= length(marks[[2]][[1]]) && !isTRUE(all.equal(marks[[1]], marks[[2]]))
}

note_original <- function() {
  cli::cli_inform(
    "Left out imputation 0, which is the incomplete original.",
    class = "unlisted_message"
  )
}

#' @param x An `mse_strata`.
#' @return As `main_finding()`.
#' @noRd
absent_strata_finding <- function(x) {
  absent_finding(x$strata, x$stratum, x$sizes$observed, nrow(x$imputations)) %||%
    uneven_finding(x$sizes$observed, x$imputation)
}

#' Imputing adds nobody, and uncertain links few, so a much smaller data set has been cut short
#' @param observed,set Numeric and integer, by group within data set.
#' @return As `main_finding()`.
#' @noRd
uneven_finding <- function(observed, set) {
  people <- range(rowsum(observed, set, na.rm = TRUE))
  if (diff(people) > max(0.15 * people[2], 50)) {
    list(
      kind = "ambiguous",
      text = sprintf(
        "The data sets hold from %s to %s people, and the size is a mean over them.",
        big_number(people[1]), big_number(people[2])
      ),
      advice = "Check that each is a whole copy of the same data."
    )
  }
}

#' A group that some data sets lack counts as 0 in those
#'
#' That is right for a few people whom an imputation put elsewhere. More suggest another spelling.
#' @param labels Data frame, by group.
#' @param group,observed Integer and numeric, by group within data set.
#' @param sets Integer: the number of data sets.
#' @return As `main_finding()`.
#' @noRd
absent_finding <- function(labels, group, observed, sets) {
  people <- replace(observed, is.na(observed), 0) * (tabulate(group) < sets)[group]
  if (max(people) >= 10 || sum(people) > 0.2 * sum(observed, na.rm = TRUE)) {
    name <- group_text(labels[group[which.max(people)], , drop = FALSE])
    list(
      kind = "ambiguous",
      text = sprintf("Not every fit has the group \"%s\". Its size is taken as 0 in those.", name),
      advice = "Check that all data sets use the same labels and cut points."
    )
  }
}
