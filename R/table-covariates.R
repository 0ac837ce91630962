# The levels of a table's covariates.

#' The distinct values of a covariate, in their own type and order
#' @param x Vector over the distinct rows.
#' @param categorical Logical: has the user said that it is?
#' @param rows Number of rows in the data.
#' @noRd
covariate_values <- function(x, name, categorical, rows) {
  if (is.factor(x)) {
    used <- levels(x)[tabulate(x, nlevels(x)) > 0 & !is.na(levels(x))]
    values <- factor(used, used, ordered = is.ordered(x))
    if (length(used) == nlevels(x)) attr(values, "contrasts") <- attr(x, "contrasts")
  } else {
    values <- sort(unique(x))
  }
  if (length(values) < 2) {
    state <- if (length(values) == 0) "is always missing" else "has one value only"
    abort_unlisted("bad_data", c(
      "Covariate {.var {name}} {state}.",
      i = "Take it out of the formula, or out of the data if a dot brings it in."
    ))
  }
  if (!categorical && !is.factor(x) && is.numeric(unclass(x)) && looks_continuous(values, rows)) {
    abort_unlisted(c("continuous", "bad_data"), c(
      "Covariate {.var {name}} looks continuous: it has {length(values)} values, such as
       {first_few(format(values, digits = 3), 3)}.",
      i = "Use {.fn mse_logit} for continuous covariates.",
      i = "Or group it with {.fn cut} wherever the model names it, or make it a factor if the
           numbers are codes."
    ))
  }
  values
}

#' @param x The right side of a formula.
#' @return Character: the variables that it passes to `factor()`.
#' @noRd
wrapped_in_factor <- function(x) {
  names <- all.names(x)
  names[which(names %in% c("factor", "as.factor", "ordered")) + 1]
}

#' @param values Numeric or dates: a covariate's distinct values.
#' @inheritParams covariate_values
#' @noRd
looks_continuous <- function(values, rows) {
  numbers <- as.numeric(values[!is.na(values)])
  length(numbers) > min(40, max(10, rows / 2)) ||
    any(!is.finite(numbers) | numbers != round(numbers))
}
