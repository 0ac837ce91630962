#' Merge equal rows
#' @param columns List of atomic vectors of one length.
#' @param rows Integer: that length.
#' @return A list of `group` (each row's number among the distinct rows, in order of appearance)
#'   and `first` (the first row of each). Equal text in different encodings may stay apart.
#' @noRd
distinct_rows <- function(columns, rows = length(columns[[1]])) {
  call_core(core_distinct_rows(columns, rows))
}

#' `distinct_rows()`, numbered in sorted order
#' @param columns List of vectors.
#' @noRd
sorted_rows <- function(columns) {
  found <- distinct_rows(columns)
  keys <- lapply(unname(columns), `[`, found$first)
  sorted <- do.call(order, c(keys, method = "radix"))
  list(group = order(sorted)[found$group], first = found$first[sorted])
}

#' @param values Numeric.
#' @param group Integer from 1 to `count`, or `NA` for none.
#' @return Numeric of length `count`.
#' @noRd
group_sums <- function(values, group, count = max(group, 0L, na.rm = TRUE)) {
  core_group_sums(values, group, count)
}

check_by <- function(by) {
  if (is.null(by) || length(by_variables(by)) == 0) NULL else by
}

#' @param by One-sided formula or `NULL`.
#' @return Named list of the expressions that it crosses.
#' @noRd
by_variables <- function(by) {
  if (is.null(by)) {
    return(list())
  }
  check_formula(by, "by", one_sided = TRUE)
  variables <- as.list(attr(read_terms(by, "by"), "variables"))[-1]
  names(variables) <- vapply(variables, function(x) {
    deparse1(if (rlang::is_call(x, "I", n = 1)) x[[2]] else x)
  }, "")
  variables
}

#' The groups that `by` forms among the rows of `frame`
#' @param by One-sided formula or `NULL`.
#' @param frame Named list of columns: all that `by` may use.
#' @return A list of `labels`, `index` and `count`, as for `size_groups()`, in sorted order.
#' @noRd
group_frame <- function(by, frame) {
  variables <- by_variables(by)
  if (length(variables) == 0) {
    return(list(labels = list2DF(nrow = 1), index = integer(), count = 1L))
  }
  check_by_names(by, names(frame))
  rows <- length(frame[[1]])
  # A stratum such as `cut(age, 3)` is a column under that name.
  held <- intersect(names(variables), names(frame))
  variables[held] <- lapply(held, as.name)
  values <- lapply(variables, function(variable) {
    value <- with_classed_errors(
      eval(variable, frame, environment(by)), "bad_formula", "{.arg by} cannot be evaluated."
    )
    if (!is.atomic(value) || is.raw(value) || length(value) != rows) {
      abort_unlisted(
        "bad_formula", "{.code {deparse1(variable)}} in {.arg by} must give one value a row."
      )
    }
    if (is.call(variable) && depends_on_rows(variable, frame, environment(by))) {
      warn_unlisted("distinct_rows", c(
        "{.code {deparse1(variable)}} in {.arg by} learned from distinct values, not from people.",
        i = "Give its breaks or centre as numbers."
      ))
    }
    class(value) <- setdiff(oldClass(value), "AsIs")
    value
  })
  ranks <- lapply(values, function(x) match(x, sort(unique(x), na.last = TRUE)))
  merged <- sorted_rows(ranks)
  list(
    labels = list2DF(lapply(values, `[`, merged$first)), index = merged$group,
    count = length(merged$first)
  )
}

#' @param known Character: the variables that `by` may use. Other names must be constants inside
#'   an expression that uses one of those.
#' @noRd
check_by_names <- function(by, known) {
  variables <- by_variables(by)
  for (variable in variables[!names(variables) %in% known]) {
    used <- all.vars(variable)
    unknown <- setdiff(used, known)
    if (any(used %in% known)) unknown <- unknown[!is_constant(unknown, environment(by))]
    if (length(unknown) > 0 || length(used) == 0) {
      abort_unlisted("bad_argument", c(
        "{.arg by} uses {.var {c(unknown, deparse1(variable))[1]}}, which is not in the model.",
        i = if (length(known) > 0) "Choose from {.var {known}}.",
        i = "To use it, fit again with it in the formula. A log-linear model needs its interactions
             with the lists, or gives all groups one chance of being listed."
      ))
    }
  }
}

#' Join the user's variables to our columns, renaming any of theirs that clash
#' @param labels,values Named lists of columns.
#' @noRd
bind_results <- function(labels, values) {
  labels <- as.list(labels)
  clash <- names(labels) %in% names(values)
  names(labels)[clash] <- paste0("by_", names(labels)[clash])
  list2DF(c(labels, values))
}

#' @param x Numeric matrix.
#' @return `log(rowSums(exp(x)))`, without overflow.
#' @noRd
row_log_sums <- function(x) {
  largest <- x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
  largest + log(rowSums(exp(x - largest)))
}
