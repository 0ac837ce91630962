# Numbers that a table model reads only through a function, as in `cut(age, c(0, 17, 90))`.
#
# Such a band is computed on the rows and becomes an axis. The model then names it by its own code
# in backticks, so that searches, graphs and margins treat it as any other covariate.

#' @param formulas List of `formula` and `impossible`, which may be `NULL`.
#' @param data Data frame.
#' @param others Character: the lists, the count and the latent variables.
#' @return `NULL` if there is no band. Otherwise a list of `formulas` and `data`, which name and
#'   hold the bands, and `bands` for `add_bands()`.
#' @noRd
read_bands <- function(formulas, data, others) {
  sources <- band_sources(formulas, data, others)
  if (length(sources) == 0) {
    return(NULL)
  }
  bands <- list(calls = list(), scope = list())
  others <- c(others, setdiff(names(data), sources))
  formulas <- map_formulas(formulas, sources, others, function(call, whole, env) {
    while (rlang::is_call(call, "(")) call <- call[[2]]
    name <- deparse1(call)
    if (is.null(bands$calls[[name]])) {
      fixed <- fix_summaries(call, data, env)
      data[[name]] <<- covariate_column(fixed, data, env, name)
      bands$calls[[name]] <<- fixed
      bands$scope <<- c(bands$scope, outside_objects(list(fixed), names(data), env))
    }
    # A number stays a slope, as it is in glm().
    if (whole && is.numeric(data[[name]])) call("I", to_name(name)) else to_name(name)
  })
  list(formulas = formulas, data = data, bands = bands)
}

#' `map_column_calls()` on both formulas. `replace` also gets the formula's environment.
#' @noRd
map_formulas <- function(formulas, columns, others, replace) {
  for (role in names(Filter(Negate(is.null), formulas))) {
    x <- formulas[[role]]
    formulas[[role]][[length(x)]] <- map_column_calls(
      x[[length(x)]], columns, others, function(call, whole) replace(call, whole, environment(x)),
      in_formula = role == "formula"
    )
  }
  formulas
}

#' @return Character: the numeric columns that appear only inside calls, and cannot be an axis
#'   because they look continuous, or because their bands depend on the rows.
#' @noRd
band_sources <- function(formulas, data, others) {
  named <- setdiff(intersect(formula_names(formulas), names(data)), others)
  numbers <- Filter(function(name) {
    x <- data[[name]]
    is.null(dim(x)) && !is.factor(x) && is.numeric(unclass(x))
  }, named)
  if (length(numbers) == 0) {
    return(NULL)
  }
  calls <- list()
  hidden <- function(columns) {
    calls <<- list()
    left <- map_formulas(formulas, columns, c(others, setdiff(named, columns)), function(x, ...) {
      calls <<- c(calls, list(list(call = x, env = ..2)))
      0
    })
    setdiff(columns, formula_names(left))
  }
  numbers <- hidden(numbers)
  continuous <- Filter(function(name) looks_continuous(unique(data[[name]]), nrow(data)), numbers)
  needed <- lapply(calls, function(x) {
    used <- intersect(all.vars(x$call), named)
    if (!all(used %in% numbers)) {
      return(NULL)
    }
    wanted <- any(used %in% setdiff(continuous, wrapped_in_factor(x$call))) ||
      (depends_on_rows(x$call, data, x$env) && !is.numeric(eval(x$call, data, x$env)))
    if (wanted) used
  })
  hidden(unique(unlist(needed)))
}

#' Give new data the bands of a fit, where they have what those are made from
#' @param bands From `read_bands()`, or `NULL`.
#' @noRd
add_bands <- function(data, bands) {
  for (name in setdiff(names(bands$calls), names(data))) {
    call <- bands$calls[[name]]
    needed <- setdiff(all.vars(call), names(bands$scope))
    if (!all(needed %in% names(data))) {
      abort_unknown_columns(setdiff(needed, names(data)), names(data), "The fit", "`newdata`")
    }
    own <- lapply(.subset(data, needed), function(x) {
      if (is.logical(x)) as.numeric(x) else plain_integers(x)
    })
    data[[name]] <- covariate_column(call, list2DF(own), scope_environment(bands$scope), name)
  }
  data
}

#' Bands of one number cannot vary freely: nobody is both under 18 and over 65
#' @param columns Named list: the table's columns, over the rows that hold someone.
#' @param named Character: the variables that have a term.
#' @return A list of `impossible`, which now rules out the pairs that no row has, and `implied`: the
#'   bands that need no term, since one with a term decides them.
#' @noRd
tie_bands <- function(impossible, bands, columns, named) {
  names <- intersect(names(bands$calls), names(columns))
  implied <- character()
  for (pair in if (length(names) > 1) utils::combn(names, 2, simplify = FALSE)) {
    sources <- lapply(bands$calls[pair], function(x) setdiff(all.vars(x), names(bands$scope)))
    if (length(intersect(sources[[1]], sources[[2]])) == 0) next
    seen <- unique(stats::na.omit(list2DF(columns[pair])))
    implied <- c(implied, rev(pair)[pair %in% named & !vapply(seen, anyDuplicated, 0)])
    both <- as.call(c(quote(paste), lapply(pair, as.name)))
    apart <- call("!", call("%in%", both, do.call(paste, unname(seen))))
    if (is.null(impossible)) {
      impossible <- make_formula(apart, NULL, baseenv())
    } else {
      impossible[[2]] <- call("|", call("(", impossible[[2]]), apart)
    }
  }
  list(impossible = impossible, implied = implied)
}
