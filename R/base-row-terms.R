# Terms whose value for one row depends on the other rows, as `ns(age, 3)` does through its knots.

#' Replace the largest calls in a formula's terms that read nothing but some columns
#' @param x The right side of a formula, or an R expression.
#' @param columns Character: the variables that such a call may read.
#' @param others Character: the variables that it may not.
#' @param replace Function of the call, and of whether it is a whole variable of the formula.
#' @param in_formula Logical: is `x` read as a formula's terms, and not as R code?
#' @return `x`, with the replacements.
#' @noRd
map_column_calls <- function(x, columns, others, replace, in_formula = TRUE) {
  if (!is.call(x) || !any(all.vars(x) %in% columns)) {
    return(x)
  }
  operator <- in_formula && rlang::is_call(x, c("+", "-", "*", "/", ":", "%in%", "^", "("))
  if (!operator && !rlang::is_call(x, "offset") && !any(all.vars(x) %in% others)) {
    return(replace(x, in_formula))
  }
  for (i in seq_along(x)[-1]) {
    if (is.call(x[[i]])) x[[i]] <- map_column_calls(x[[i]], columns, others, replace, operator)
  }
  x
}

#' Would the call give the same rows other values, if some rows were more common?
#' @param data Data frame. Only its distinct rows matter.
#' @return Logical. `FALSE` if the call fails as it is, which the model will report.
#' @noRd
depends_on_rows <- function(call, data, env) {
  data <- .subset(data, intersect(all.vars(call), names(data)))
  if (!all(vapply(data, function(x) is.atomic(x) && is.null(dim(x)), NA))) {
    return(FALSE)
  }
  rows <- distinct_rows(data)$first
  if (length(rows) > 5000) rows <- rows[seq(1, length(rows), length.out = 5000)]
  value_with <- function(extra) {
    value <- suppressWarnings(eval(call, lapply(data, `[`, c(rows, extra)), env))
    as.matrix(if (is.factor(value)) as.character(value) else unclass(value))[seq_along(rows), ]
  }
  plain <- or_null(value_with(NULL))
  ends <- lapply(data, function(x) rows[order(x[rows], na.last = NA)])
  ends <- unique(unlist(lapply(ends, function(x) c(utils::head(x, 1), utils::tail(x, 1)))))
  # Piling people on the least or the greatest value moves every mean, quantile and share.
  !is.null(plain) && any(vapply(ends, function(end) {
    piled <- or_null(value_with(rep(end, 3 * length(rows))))
    !isTRUE(all.equal(piled, plain, check.attributes = FALSE))
  }, NA))
}

#' @param formulas List. Anything but a formula is ignored.
#' @param lists Character: the columns of `data` that are no covariates.
#' @return Character: the parts of the formulas that depend on how often each row occurs.
#' @noRd
row_dependent_terms <- function(formulas, data, lists) {
  found <- character()
  for (formula in Filter(rlang::is_formula, formulas)) {
    note <- function(call, whole) {
      if (depends_on_rows(call, data, environment(formula))) found <<- c(found, deparse1(call))
      call
    }
    map_column_calls(formula[[length(formula)]], setdiff(names(data), lists), lists, note)
  }
  unique(found)
}

#' Write into a call what it learns from all rows, so that it reads new data in the same way
#'
#' `I(age > median(age))` becomes `I(age > 41)`, and `cut(age, 3)` gets its breaks.
#' @param data Data frame.
#' @return A call or name.
#' @noRd
fix_summaries <- function(call, data, env) {
  opaque <- !is.call(call) || rlang::is_call(call, c("function", "{", "~", "with", "quote"))
  if (opaque || nrow(data) < 2) {
    return(call)
  }
  quietly <- function(x) or_null(suppressWarnings(eval(x, data, env)))
  for (i in seq_along(call)[-1]) {
    if (!is.call(call[[i]]) || !any(all.vars(call[[i]]) %in% names(data))) next
    value <- quietly(call[[i]])
    summary <- is.atomic(value) && length(value) > 0 && NROW(value) != nrow(data)
    call[[i]] <- if (summary) value else fix_summaries(call[[i]], data, env)
  }
  if (rlang::is_call(call, "cut")) {
    full <- quietly(call("match.call", cut.default, call("quote", call), envir = emptyenv()))
    pieces <- quietly(full$breaks)
    x <- if (is_number(pieces) && pieces >= 2 && pieces < 1e4) quietly(full$x)
    ends <- if (is.numeric(x) && any(is.finite(x))) range(x, finite = TRUE)
    if (isTRUE(diff(ends) > 0)) {
      # As ?cut says, the outer breaks move out by a thousandth of the range.
      full$breaks <- seq(ends[1], ends[2], length.out = as.integer(pieces + 1))
      full$breaks[c(1, length(full$breaks))] <- ends + c(-1, 1) * diff(ends) / 1000
      call <- full
    }
  }
  call
}
