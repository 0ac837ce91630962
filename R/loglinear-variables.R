# The variables of a formula as functions on margins of the table.

#' For each cell of a table, its cell in a margin
#' @param levels Integer, by axis.
#' @param axes Integer: the margin's axes, the first running fastest.
#' @noRd
margin_index <- function(levels, axes) {
  strides <- cumprod(c(1, levels))
  cells <- strides[length(strides)]
  index <- rep(1L, cells)
  step <- 1L
  for (axis in axes) {
    index <- index + rep(
      (seq_len(levels[axis]) - 1L) * step,
      each = strides[axis], length.out = cells
    )
    step <- step * levels[[axis]]
  }
  index
}

#' @return Named list: the values of the given axes in each cell of their margin.
#' @noRd
margin_frame <- function(table, axes) {
  frame <- table$values[axes]
  for (i in seq_along(axes)) frame[[i]] <- frame[[i]][margin_index(table$levels[axes], i)]
  frame
}

table_axes <- function(table, expression) {
  which(names(table$levels) %in% all.vars(expression))
}

#' Evaluate part of a formula on the margin of the axes that it uses
#' @return A vector or matrix with one row for each cell of that margin.
#' @noRd
evaluate_on_margin <- function(expression, table, env) {
  axes <- table_axes(table, expression)
  value <- with_classed_errors(
    eval(expression, margin_frame(table, axes), env),
    "bad_formula", "{.code {deparse1(expression)}} cannot be evaluated on the table."
  )
  usable <- typeof(value) %in% c("logical", "integer", "double", "character") && length(value) > 0
  if (!usable || length(dim(value)) > 2 || NROW(value) != prod(table$levels[axes]) ||
    anyNA(value)) {
    abort_unlisted("bad_formula", c(
      "{.code {deparse1(expression)}} must give one value, not {.val {NA}}, for each cell of the
       table.",
      i = "It may use the lists, covariates and latent variables, and single constants."
    ))
  }
  value
}

#' @param name String: how the formula spells the variable.
#' @return A list of `name`, `axes`, `suffixes` of its columns, `treatment` (logical: is each column
#'   a corner?), and either `values` (matrix) or, for a factor, `labels`, `codes` and `contrasts`.
#' @noRd
read_variable <- function(expression, name, table, env) {
  if (is.name(expression)) {
    column <- as.character(expression)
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

#' @param offsets List of calls.
#' @return The design's `base`.
#' @noRd
cell_base <- function(table, offsets, env) {
  on_cells <- function(expression, env) {
    value <- evaluate_on_margin(expression, table, env)
    if (NCOL(value) > 1) {
      abort_unlisted("bad_formula", "{.code {deparse1(expression)}} must give one column.")
    }
    value[margin_index(table$levels, table_axes(table, expression))]
  }
  base <- numeric()
  if (length(offsets) > 0 || !is.null(table$impossible)) base <- rep(1, prod(table$levels))
  for (offset in offsets) {
    value <- on_cells(offset, env)
    if (!is.numeric(value) || any(abs(value) > 300 & value != -Inf)) {
      abort_unlisted(
        "bad_formula",
        "{.code {deparse1(offset)}} must give numbers between -300 and 300, on the log scale."
      )
    }
    base <- base * exp(value)
  }
  if (!is.null(table$impossible)) {
    empty <- on_cells(table$impossible[[2]], environment(table$impossible))
    if (!is.logical(empty)) {
      abort_unlisted(
        "bad_formula",
        "{.arg impossible} must be true or false for each cell, as
         {.code ~ B == 1 & age != \"0-14\"} is."
      )
    }
    base[empty] <- 0
  }
  as.numeric(base)
}
