# Margins of the table, and expressions evaluated on them.

#' For each cell of a table, its cell in a margin
#' @param levels Integer, by axis.
#' @param axes Integer: the margin's axes, the first running fastest.
#' @noRd
margin_index <- function(levels, axes) {
  check_table_size(levels)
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

#' @param codes Integer matrix of levels: rows by axes, the first running fastest.
#' @return Numeric, by row: its cell in the table of those axes.
#' @noRd
cell_numbers <- function(codes, levels) {
  1 + drop((codes - 1) %*% cumprod(c(1, levels))[seq_along(levels)])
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
  usable <- has_plain_type(value) && length(value) > 0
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
    if (!is.logical(empty)) abort_impossible_type()
    base[empty] <- 0
  }
  as.numeric(base)
}

abort_impossible_type <- function() {
  abort_unlisted(
    "bad_formula",
    "{.arg impossible} must be true or false for each cell, as
     {.code ~ B == 1 & age != \"0-14\"} is."
  )
}

#' @return Integer, by cell: its stratum, the cross of the covariates that are never missing.
#' @noRd
cell_strata <- function(table) {
  margin_index(
    table$levels, match(setdiff(table_covariates(table), table$partial), names(table$levels))
  )
}

#' @return Logical, by cell.
#' @noRd
on_no_list <- function(table) {
  length(table$lists) > 0 & margin_index(table$levels, seq_along(table$lists)) == 1L
}
