# Lists that hold nobody. They say nothing of the size, so they leave the model with their terms.

#' @param marks Named list of 0/1 columns, over the rows that hold someone.
#' @param fewest Integer: the number of lists that the model needs.
#' @return Character: the lists that hold nobody, which a message names.
#' @noRd
find_empty_lists <- function(marks, fewest = 2) {
  empty <- as.character(names(marks)[vapply(marks, max, numeric(1), 0) == 0])
  if (length(empty) == 0) {
    return(empty)
  }
  if (length(marks) - length(empty) < fewest) {
    abort_unlisted("bad_data", c(
      "List{?s} {.var {empty}} hold{?s/} nobody, which leaves too few lists to estimate a size.",
      i = "Check the list columns, or merge these data with others."
    ))
  }
  cli::cli_inform(
    "Left out {cli::qty(empty)}the list{?s} {.var {empty}}, which hold{?s/} nobody.",
    class = c("unlisted_empty_lists", "unlisted_message")
  )
  empty
}

#' A formula as it reads when some lists are 0 for everyone
#'
#' `A * E + I(A + B + E) + I(A * E)` without `E` is `A + I(A + B)`.
#' @param formula Formula or `NULL`.
#' @param empty Character: the lists.
#' @noRd
without_lists <- function(formula, empty) {
  if (length(empty) > 0 && !is.null(formula)) {
    formula[[length(formula)]] <- prune_terms(formula[[length(formula)]], empty) %||% 1
  }
  formula
}

#' @param x The right side of a formula, or part of one.
#' @return The same, or `NULL` if no term is left.
#' @noRd
prune_terms <- function(x, empty) {
  if (!any(all.vars(x) %in% empty)) {
    return(x)
  }
  if (!rlang::is_call(x, c("+", "-", "*", "/", ":", "%in%", "^", "("))) {
    x <- zero_lists(x, empty)
    return(if (length(all.vars(x)) > 0) x)
  }
  parts <- lapply(as.list(x)[-1], prune_terms, empty)
  gone <- vapply(parts, is.null, NA)
  if (!any(gone)) {
    return(as.call(c(x[[1]], parts)))
  }
  if (!all(gone)) {
    switch(as.character(x[[1]]),
      `+` = ,
      `*` = parts[[which(!gone)]],
      `-` = parts[[1]] %||% call("-", parts[[2]]),
      `/` = parts[[1]]
    )
  }
}

#' Put 0 for the lists in an R expression, and simplify its sums and products
#' @noRd
zero_lists <- function(x, empty) {
  if (!any(all.vars(x) %in% empty)) {
    return(x)
  }
  if (is.name(x)) {
    return(0)
  }
  x[-1] <- lapply(as.list(x)[-1], zero_lists, empty)
  zero <- vapply(as.list(x)[-1], identical, NA, 0)
  simpler <- if (any(zero)) {
    switch(deparse1(x[[1]]),
      `(` = ,
      I = ,
      offset = ,
      `*` = ,
      `&` = 0,
      `/` = if (zero[1]) 0,
      `+` = if (all(zero)) 0 else x[[1 + which(!zero)]],
      `-` = if (zero[length(zero)]) x[[2]]
    )
  }
  simpler %||% x
}
