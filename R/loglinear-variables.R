# The variables of a formula as functions on margins of the table.

#' @param name String: how the formula spells the variable.
#' @return A list of `name`, `axes`, `suffixes` of its columns, `treatment` (logical: is each column
#'   a corner?), and either `values` (matrix) or, for a factor, `labels`, `codes` and `contrasts`.
#' @noRd
read_variable <- function(expression, name, table, env) {
  if (is.name(expression)) {
    column <- as.character(expression)
    if (column %in% names(table$bands$calls)) name <- column
    axis <- match(column, names(table$levels))
    if (is.na(axis)) abort_unknown_variable(column, names(table$data))
    values <- table$values[[axis]]
    chosen <- table$contrasts[[column]]
    if (axis <= length(table$lists) && is.null(chosen)) {
      return(list(name = name, axes = axis, suffixes = "", treatment = TRUE, values = matrix(0:1)))
    }
    variable <- factor_variable(name, axis, values, as.character(values), seq_along(values), chosen)
    variable$treatment <- is.null(variable$contrasts)
    # A 0/1 covariate is named as glm() and the papers name it.
    binary <- axis <= ncol(table$codes) && is.numeric(values) &&
      identical(variable$labels, c("0", "1"))
    if (binary && variable$treatment) variable$suffixes <- ""
    return(variable)
  }

  axes <- table_axes(table, expression)
  if (length(axes) == 0) {
    abort_unlisted("bad_formula", "The term {.code {name}} uses no variable of the table.")
  }
  value <- evaluate_on_margin(expression, table, env)
  if (is.numeric(unclass(value)) && !is.factor(value)) {
    if (!all(is.finite(value))) {
      abort_unlisted("bad_formula", "The term {.code {name}} is infinite in some cells.")
    }
    suffixes <- if (NCOL(value) == 1) "" else colnames(value) %||% seq_len(ncol(value))
    return(list(
      name = name, axes = axes, suffixes = suffixes, treatment = FALSE,
      values = as.matrix(unclass(value))
    ))
  }
  if (!is.factor(value)) value <- factor(unclass(value))
  if (nlevels(value) < 2 || length(value) != prod(table$levels[axes])) {
    abort_unlisted(
      "bad_formula", "The term {.code {name}} must take one of two or more values in each cell."
    )
  }
  factor_variable(name, axes, value, levels(value), as.integer(value), NULL)
}

#' @param x Vector that may carry contrasts, or be ordered.
#' @param chosen The user's contrasts for it: a name, function, matrix or `NULL`.
#' @return As `read_variable()`, with `contrasts` `NULL` for the treatment coding.
#' @noRd
factor_variable <- function(name, axes, x, labels, codes, chosen) {
  variable <- list(
    name = name, axes = axes, suffixes = labels[-1], treatment = FALSE, labels = labels,
    codes = codes
  )
  own <- chosen %||% attr(x, "contrasts")
  chosen <- own %||% getOption("contrasts")[[1 + is.ordered(x)]] %||% "contr.treatment"
  if (!identical(chosen, "contr.treatment")) {
    check_parameter_count(length(labels))
    variable$contrasts <- with_classed_errors(
      {
        levels <- factor(labels, labels)
        if (is.matrix(chosen)) {
          contrasts(levels, ncol(chosen)) <- chosen
        } else {
          contrasts(levels) <- chosen
        }
        contrasts(levels)
      },
      "bad_argument",
      "The {.arg contrasts} of {.var {name}} cannot be used."
    )
    variable$suffixes <- colnames(variable$contrasts) %||% seq_len(ncol(variable$contrasts))
  }
  variable
}

variable_width <- function(variable, coding) {
  length(if (coding == 2 && !is.null(variable$labels)) variable$labels else variable$suffixes)
}

#' @return Numeric matrix: the cells of the variable's margin by its columns.
#' @noRd
variable_columns <- function(variable, coding) {
  if (is.null(variable$labels)) {
    return(variable$values)
  }
  dummies <- diag(length(variable$labels))
  columns <- if (coding == 2) dummies else variable$contrasts %||% dummies[, -1, drop = FALSE]
  columns[variable$codes, , drop = FALSE]
}
