# Reading formulas: which variables each term has, and what each coefficient multiplies.

#' @param arg String: the argument's name, for messages.
#' @return List of `calls` and `keys` (each variable as code and as text), `labels`, `members`
#'   (each term's variables), `coding` (as `term_columns()` takes it), `offsets` (variables),
#'   `intercept` (flag) and `env`.
#' @noRd
parse_terms <- function(formula, data, arg) {
  if ("." %in% all.vars(formula[[length(formula)]]) && ncol(data) > 0) {
    formula <- expand_dot(formula, setdiff(names(data), count_name(formula)))
  }
  terms <- read_terms(formula, arg)
  calls <- as.list(attr(terms, "variables"))[-1]
  labels <- attr(terms, "term.labels")
  factors <- attr(terms, "factors")
  coding <- lapply(seq_along(labels), function(j) stats::setNames(factors[, j], rownames(factors)))
  list(
    calls = calls, keys = vapply(calls, deparse_variable, ""), labels = labels,
    members = lapply(coding, function(x) unname(which(x > 0))),
    coding = lapply(coding, function(x) x[x > 0]),
    offsets = attr(terms, "offset"), intercept = attr(terms, "intercept") == 1,
    env = environment(formula) %||% globalenv()
  )
}

#' Expand the terms that hold a list
#' @return List of `recipe` (from `learn_variables()`), `names` and `labels` (by coefficient, those
#'   that differ by class first), `own` (how many differ) and `entries`. An entry says that a
#'   `coefficient` multiplies `weight` times the product of `lists` times a covariate `column`. The
#'   offset counts as one more coefficient.
#' @noRd
read_list_formula <- function(formula, data, lists, shared) {
  parsed <- parse_terms(formula, data, "formula")
  covariates <- setdiff(names(data), lists)
  has_list <- vapply(parsed$calls, function(call) any(all.vars(call) %in% lists), NA)
  used <- c(unique(unlist(parsed$members)), parsed$offsets)
  for (call in parsed$calls[used[!has_list[used]]]) check_variable_source(call, data, parsed$env)
  expanded <- vector("list", length(has_list))
  expanded[has_list] <- lapply(parsed$calls[has_list], expand_lists, lists, covariates, parsed$env)

  kept <- which(vapply(parsed$members, function(members) any(has_list[members]), NA))
  if (length(kept) == 0) {
    abort_unlisted("bad_formula", c(
      "{.arg formula} has no term with a list, and terms without one cancel.",
      i = "Start from {.code ~ {paste(lists, collapse = ' + ')}}."
    ))
  }
  is_shared <- find_shared_terms(shared, parsed, kept, data, lists)
  kept <- c(kept[!is_shared], kept[is_shared])
  varying <- function(polynomial) Filter(function(m) length(m$lists) > 0, polynomial)
  polynomials <- lapply(parsed$members[kept], function(members) {
    varying(Reduce(multiply_polynomials, expanded[members[has_list[members]]]))
  })
  if (any(lengths(polynomials) == 0)) {
    constant <- parsed$labels[kept][lengths(polynomials) == 0]
    abort_unlisted("bad_formula", "{.code {constant}} {?is/are} the same for every history.")
  }
  offset <- varying(unlist(expanded[parsed$offsets], recursive = FALSE))

  keys <- ifelse(has_list, NA_character_, parsed$keys)
  inner <- unlist(lapply(c(unlist(polynomials, recursive = FALSE), offset), `[[`, "by"))
  outer <- keys[unlist(parsed$members[kept])]
  recipe <- learn_variables(unique(c(outer[!is.na(outer)], inner)), data, parsed$env)
  columns <- lapply(kept, function(term) {
    term_columns(recipe, parsed$coding[[term]], keys[parsed$members[[term]]])
  })
  term <- rep(seq_along(kept), lengths(columns))
  columns <- unlist(columns, recursive = FALSE)
  list(
    recipe = recipe, names = names(columns), labels = parsed$labels[kept][term],
    own = sum(term <= sum(!is_shared)),
    entries = list_entries(c(polynomials[term], list(offset)), c(columns, list(list())), recipe)
  )
}

#' @param polynomials,columns Lists with an element for each coefficient.
#' @noRd
list_entries <- function(polynomials, columns, recipe) {
  coefficient <- rep(seq_along(polynomials), lengths(polynomials))
  monomials <- unlist(polynomials, recursive = FALSE)
  inner_part <- function(name) {
    variable <- recipe$variables[[name]]
    if (identical(variable$levels, c("FALSE", "TRUE"))) {
      return(variable_parts(recipe, name, FALSE)[[2]])
    }
    if (length(variable$labels) != 1) {
      abort_unlisted("bad_formula", c(
        "{.code {name}} must be one number a row to be multiplied by a list inside a function.",
        i = "Use {.code :} for an interaction with a factor or a basis."
      ))
    }
    variable_parts(recipe, name, FALSE)[[1]]
  }
  list(
    coefficient = coefficient, weight = vapply(monomials, `[[`, 0, "weight"),
    lists = lapply(monomials, function(m) as.integer(m$lists)),
    column = Map(
      function(m, column) c(column, lapply(m$by, inner_part)), monomials, columns[coefficient]
    )
  )
}

#' @param kept Integer: the terms of `parsed` that hold a list.
#' @return Logical, one for each of `kept`.
#' @noRd
find_shared_terms <- function(shared, parsed, kept, data, lists) {
  if (is.null(shared)) {
    return(logical(length(kept)))
  }
  wanted <- parse_terms(check_formula(shared, "shared", one_sided = TRUE), data, "shared")
  signature <- function(x) {
    vapply(x$members, function(members) paste(sort(x$keys[members]), collapse = "\r"), "")
  }
  has_list <- vapply(wanted$members, function(members) {
    any(unlist(lapply(wanted$calls[members], all.vars)) %in% lists)
  }, NA)
  found <- signature(wanted) %in% signature(parsed)[kept]
  unknown <- wanted$labels[!found & (has_list | !any(has_list))]
  if (length(unknown) > 0) {
    abort_unlisted("bad_formula", c(
      "{.arg shared} names {.code {unknown}}, which {?is/are} not among the list terms.",
      i = "Those are {first_few(parsed$labels[kept], 12)}."
    ))
  }
  signature(parsed)[kept] %in% signature(wanted)
}
