# Any function of 0/1 lists is a sum of products of lists. Writing a term that way shows which lists
# really interact: I(A + B + C) is three main effects with one coefficient.
#
# A polynomial is a list of monomials. A monomial is `weight` (double) times the lists at the
# positions `lists` (sorted integer) times the covariate expressions in `by` (character).

monomial <- function(weight = 1, lists = integer(), by = character()) {
  list(weight = weight, lists = lists, by = by)
}

#' Write an expression as a polynomial in the lists
#' @param expr A name or call.
#' @param lists,covariates Character: the columns of each kind.
#' @param env Environment in which to find anything else.
#' @return A polynomial.
#' @noRd
expand_lists <- function(expr, lists, covariates, env) {
  used <- all.vars(expr)
  if (!any(used %in% lists)) {
    if (any(used %in% covariates)) {
      return(list(monomial(by = deparse_variable(expr))))
    }
    return(list(monomial(evaluate_list_function(expr, list(), env, 1))))
  }
  if (is.name(expr)) {
    return(list(monomial(lists = match(used, lists))))
  }
  part <- function(i) expand_lists(expr[[i + 1]], lists, covariates, env)
  negative <- function(i) multiply_polynomials(list(monomial(-1)), part(i))
  unary <- length(expr) == 2
  expanded <- switch(deparse1(expr[[1]]),
    "(" = ,
    "I" = ,
    "offset" = part(1),
    "+" = if (unary) part(1) else collect_monomials(c(part(1), part(2))),
    "-" = if (unary) negative(1) else collect_monomials(c(part(1), negative(2))),
    "*" = multiply_polynomials(part(1), part(2)),
    "/" = if (!any(all.vars(expr[[3]]) %in% lists)) {
      multiply_polynomials(part(1), expand_lists(call("/", 1, expr[[3]]), lists, covariates, env))
    },
    "^" = if (is.numeric(expr[[3]]) && expr[[3]] %in% 1:4) {
      Reduce(multiply_polynomials, rep(list(part(1)), expr[[3]]))
    }
  )
  expanded %||% tabulate_lists(expr, lists, covariates, env)
}

#' Expand any other function of lists by inverting its table of values
#' @noRd
tabulate_lists <- function(expr, lists, covariates, env) {
  if (any(all.vars(expr) %in% covariates)) {
    abort_unlisted("bad_formula", c(
      "{.code {deparse1(expr)}} mixes lists and covariates inside one function.",
      i = "Write it with sums and products, as in {.code I(A * log(x) + B * log(y))}."
    ))
  }
  used <- which(lists %in% all.vars(expr))
  check_limit(
    length(used), 12, "{.code {deparse1(expr)}} is a function of %s lists",
    "Only sums and products can take more."
  )
  grid <- expand.grid(stats::setNames(rep(list(c(0, 1)), length(used)), lists[used]))
  weights <- evaluate_list_function(expr, grid, env, nrow(grid))
  for (on in grid) weights[on == 1] <- weights[on == 1] - weights[on == 0]
  on <- as.matrix(grid) == 1
  kept <- which(abs(weights) > 1e-12 * max(abs(weights)))
  lapply(kept, function(cell) monomial(weights[cell], used[on[cell, ]]))
}

#' @param size Integer: the number of values expected.
#' @return Double.
#' @noRd
evaluate_list_function <- function(expr, grid, env, size) {
  value <- with_classed_errors(
    eval(expr, grid, env), "bad_formula", "Cannot evaluate {.code {deparse1(expr)}}."
  )
  usable <- (is.numeric(value) || is.logical(value)) && length(value) == size
  if (!usable || !all(is.finite(value))) {
    abort_unlisted("bad_formula", c(
      "{.code {deparse1(expr)}} must give one finite number for each history.",
      i = "Lists enter a formula as 0 and 1, and covariates must be columns of {.arg data}."
    ))
  }
  as.numeric(value)
}

multiply_polynomials <- function(left, right) {
  products <- lapply(left, function(a) {
    lapply(right, function(b) {
      lists <- which(tabulate(c(a$lists, b$lists)) > 0)
      monomial(a$weight * b$weight, lists, c(a$by, b$by))
    })
  })
  collect_monomials(unlist(products, recursive = FALSE))
}

#' Add up like monomials, and drop those that cancel
#' @noRd
collect_monomials <- function(polynomial) {
  if (length(polynomial) < 2) {
    return(Filter(function(m) m$weight != 0, as.list(polynomial)))
  }
  keys <- vapply(polynomial, function(m) paste(c(m$lists, "", m$by), collapse = "\r"), "")
  weights <- rowsum(vapply(polynomial, `[[`, 0, "weight"), keys, reorder = FALSE)[, 1]
  collected <- Map(
    function(m, weight) monomial(weight, m$lists, m$by), polynomial[!duplicated(keys)], weights
  )
  collected[weights != 0]
}

#' @return String that parses back to `expr`.
#' @noRd
deparse_variable <- function(expr) {
  deparse1(expr, backtick = TRUE, control = c("keepNA", "niceNames", "digits17"))
}
