# Bands as the user writes them, `cut(age, 3)`, and as the table names them, in backticks.

#' The reverse of `name_bands()`, for a formula that comes back from a search
#' @param x Formula or `NULL`.
#' @param columns Character: names that stand as they are.
#' @noRd
unname_bands <- function(x, columns = character()) {
  names <- setdiff(grep("[(<>=%]", all.vars(x), value = TRUE, useBytes = TRUE), columns)
  code <- lapply(setNames(nm = names), function(name) or_null(str2lang(name)))
  code <- Filter(function(call) is.call(call) && length(all.vars(call)) > 0, code)
  if (length(columns) > 0) code <- Filter(function(call) any(all.vars(call) %in% columns), code)
  if (length(code) > 0) x[[length(x)]] <- do.call(substitute, list(x[[length(x)]], code))
  x
}

#' `freeze_formula()`, which also keeps the constants in the bands' code, for `update()`
#' @noRd
freeze_banded <- function(formula, columns, bands) {
  if (is.null(bands)) {
    return(freeze_formula(formula, columns))
  }
  formula <- without_left_dot(formula)
  environment(formula) <- environment(freeze_formula(written_formula(formula, bands), columns))
  formula
}

#' A table's formula as the user wrote it
#' @noRd
written_formula <- function(formula, bands) {
  if (is.null(bands)) {
    return(formula)
  }
  code <- lapply(setNames(nm = names(bands$calls)), str2lang)
  write <- function(x) {
    if (rlang::is_call(x, "I", n = 1) && is.name(x[[2]]) && deparse1(x[[2]]) %in% names(code)) {
      x <- x[[2]]
    }
    if (is.call(x)) x[-1] <- lapply(as.list(x)[-1], write)
    (if (is.name(x) && nzchar(x)) code[[as.character(x)]]) %||% x
  }
  formula[[length(formula)]] <- write(formula[[length(formula)]])
  formula
}
