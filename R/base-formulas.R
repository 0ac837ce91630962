# Reading formulas, for every model.

most_terms <- 20000

#' `terms()` with classed errors, refusing a formula that would take hours to expand
#' @param arg String: the argument's name.
#' @noRd
read_terms <- function(formula, arg = "formula") {
  check_expansion(formula, arg)
  with_classed_errors(terms(formula), "bad_formula", "{.arg {arg}} is not a model formula.")
}

check_expansion <- function(formula, arg) {
  size <- min(count_terms(formula[[length(formula)]]), 2^length(all.vars(formula)) * 4)
  check_limit(
    size, most_terms, "{.arg {arg}} expands to about %s terms", "Use interactions of a lower order."
  )
}

#' @param x The right side of a formula.
#' @return An upper bound on its number of terms.
#' @noRd
count_terms <- function(x) {
  total <- 0
  while (is.call(x) && length(x) == 3 && identical(x[[1]], quote(`+`))) {
    total <- total + count_terms(x[[3]])
    x <- x[[2]]
  }
  if (!is.call(x) || !is.name(x[[1]]) || length(x) < 2) {
    return(total + 1)
  }
  last <- x[[length(x)]]
  total + switch(as.character(x[[1]]),
    `(` = ,
    `+` = count_terms(x[[2]]),
    # Terms are written out before they are taken away.
    `-` = count_terms(last) + if (length(x) > 2) count_terms(x[[2]]) else 0,
    `/` = ,
    `%in%` = count_terms(x[[2]]) + count_terms(last),
    `:` = count_terms(x[[2]]) * count_terms(last),
    `*` = (count_terms(x[[2]]) + 1) * (count_terms(last) + 1) - 1,
    `^` = {
      # R multiplies out once for each unit of the power, however large.
      if (is.character(last) || is.complex(last) || (is_number(last) && last > 100)) {
        abort_unlisted("bad_formula", "A formula cannot have interactions of order {last}.")
      }
      sum(choose(count_terms(x[[2]]), seq_len(if (is_number(last)) max(last, 1) else 1)))
    },
    1
  )
}

#' Remove the dot that `update()` leaves on the left of a formula that had nothing there
#' @noRd
without_left_dot <- function(formula) {
  if (length(formula) == 3 && identical(formula[[2]], quote(.))) formula[[2]] <- NULL
  formula
}

#' @return String, or `NULL` where each row is one person.
#' @noRd
count_name <- function(formula) {
  if (length(without_left_dot(formula)) < 3) {
    return(NULL)
  }
  if (!is.name(formula[[2]])) {
    abort_unlisted("bad_formula", c(
      "The left side of {.arg formula} must name the count column, not
       {.code {deparse1(formula[[2]])}}.",
      i = "Put the counts in a column of their own. Leave it out only if each row is one person."
    ))
  }
  as.character(formula[[2]])
}

#' @param count String or `NULL`.
#' @param named Character: the names in the model's terms.
#' @noRd
check_count_apart <- function(count, named) {
  if (any(count %in% named)) {
    abort_unlisted("bad_formula", "The count column {.var {count}} cannot also be a term.")
  }
}

#' @param terms A terms object.
#' @return Character, by variable: its name, or `""` for an expression.
#' @noRd
plain_variables <- function(terms) {
  vapply(
    as.list(attr(terms, "variables"))[-1], function(x) if (is.name(x)) as.character(x) else "", ""
  )
}

#' Put the sum of `names` in the place of a dot
#' @noRd
expand_dot <- function(formula, names) {
  side <- length(formula)
  dot <- if (length(names) > 0) call("(", join_names(names, "+")) else 1
  formula[[side]] <- do.call(substitute, list(formula[[side]], list(. = dot)))
  formula
}

#' @param names Character, which need not be syntactic.
#' @param operator String.
#' @return A call or name.
#' @noRd
join_names <- function(names, operator) {
  join_calls(lapply(names, to_name), operator)
}

#' `as.name()` for a string from the user
#' @noRd
to_name <- function(name) {
  if (!nzchar(name) || nchar(name, "bytes", keepNA = FALSE) > 10000) {
    abort_unlisted("bad_formula", "A variable needs a name of 1 to 10000 bytes.")
  }
  check_readable(name)
  as.name(name)
}

join_calls <- function(calls, operator) {
  Reduce(function(left, right) call(operator, left, right), calls)
}

#' @param right A call or name.
#' @param count String or `NULL`.
#' @noRd
make_formula <- function(right, count, env) {
  rlang::new_formula(if (!is.null(count)) to_name(count), right, env)
}

#' Which names are values, not functions, in the formula's environment
#' @noRd
is_constant <- function(names, env) {
  vapply(names, function(name) {
    value <- get0(name, env %||% baseenv())
    !is.null(value) && !is.function(value)
  }, NA)
}

#' @param terms A terms object.
#' @return List, by term, of lists of its variables' expressions.
#' @noRd
term_variables <- function(terms) {
  variables <- as.list(attr(terms, "variables"))[-1]
  lapply(seq_along(attr(terms, "term.labels")), function(j) {
    variables[attr(terms, "factors")[, j] > 0]
  })
}

#' @return List of calls.
#' @noRd
term_offsets <- function(terms) {
  as.list(attr(terms, "variables"))[1 + attr(terms, "offset")]
}

#' @return List of character vectors: the variables of each term and offset.
#' @noRd
formula_margins <- function(formula) {
  terms <- read_terms(if (length(formula) == 3) formula[-2] else formula)
  margins <- lapply(term_variables(terms), function(term) unique(unlist(lapply(term, all.vars))))
  c(margins, lapply(term_offsets(terms), all.vars))
}

#' @param margins List of character vectors.
#' @return Symmetric logical matrix with names: does some margin hold both variables?
#' @noRd
interaction_graph <- function(margins) {
  variables <- unique(unlist(margins))
  graph <- matrix(
    FALSE, length(variables), length(variables),
    dimnames = list(variables, variables)
  )
  for (margin in margins) graph[margin, margin] <- TRUE
  diag(graph) <- FALSE
  graph
}

#' @param terms A terms object.
#' @param lists Character.
#' @return A list of logicals by term: does it use `some` list, and does it join them `all`?
#' @noRd
list_uses <- function(terms, lists) {
  variables <- term_variables(terms)
  plain <- lapply(variables, function(term) vapply(Filter(is.name, term), as.character, ""))
  list(
    some = vapply(variables, function(term) any(unlist(lapply(term, all.vars)) %in% lists), NA),
    all = vapply(plain, function(names) all(lists %in% names), NA)
  )
}

#' A formula with only some of its terms, and its offsets
#' @param terms The terms object of its right side.
#' @param kept Logical, by term.
#' @noRd
with_terms <- function(formula, terms, kept) {
  if (!all(kept)) {
    parts <- c(lapply(term_variables(terms)[kept], join_calls, ":"), term_offsets(terms))
    formula[[length(formula)]] <- join_calls(parts, "+") %||% 1
  }
  formula
}
