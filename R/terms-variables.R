# The covariates of a formula: learned once from the data, then evaluated on any data.

#' Learn how to evaluate covariate expressions again
#' @param expressions Character, from `deparse_variable()`.
#' @param data Data frame.
#' @param env The formula's environment.
#' @return A plain list of `columns` (character: the data columns used), `scope` (list: the other
#'   objects used, so that `env` need not be kept) and `variables`, named by expression. Each has
#'   `call`, with knots and the like filled in, and `labels`, the suffixes of its columns. A factor
#'   also has `levels` and `contrasts`, which then replace `labels`.
#' @noRd
learn_variables <- function(expressions, data, env) {
  calls <- lapply(stats::setNames(nm = expressions), str2lang)
  columns <- intersect(unlist(lapply(calls, all.vars)), names(data))
  for (call in calls) check_variable_source(call, data, env)
  check_covariate_columns(data, columns)
  variables <- lapply(calls, function(call) learn_variable(call, data, env))
  scope <- outside_objects(calls, columns, env)
  list(columns = as.character(columns), scope = scope, variables = variables)
}

#' People are merged by their columns, so no value may reach them from outside the data
#' @noRd
check_variable_source <- function(call, data, env) {
  outside <- setdiff(all.vars(call), names(data))
  if (any(all.vars(call) %in% names(data))) {
    by_row <- function(name) nrow(data) > 10 && NROW(get0(name, env)) == nrow(data)
    outside <- Filter(function(name) !exists(name, env) || by_row(name), outside)
  } else if (length(outside) == 0) {
    outside <- deparse1(call)
  }
  if (length(outside) > 0) {
    abort_unlisted("bad_formula", c(
      "{.var {outside}} {?is not a column/are not columns} of {.arg data}.",
      i = "The columns are {first_few(names(data), 12)}."
    ))
  }
}

learn_variable <- function(call, data, env) {
  label <- deparse1(call)
  check_term_numbers(call, data, row_numbers(data))
  value <- evaluate_variable(call, data, env)
  call <- fix_summaries(call, data, env)
  if (is.factor(value) || (is.null(dim(value)) && (is.character(value) || is.logical(value)))) {
    coded <- if (is.factor(value)) value else factor(value)
    if (any(tabulate(coded, nlevels(coded)) == 0)) coded <- droplevels(coded)
    if (nlevels(coded) < 2) {
      abort_unlisted("bad_data", c(
        "{.var {label}} has only one value, so it can have no effect.",
        i = "Leave it out of the model."
      ))
    }
    check_limit(
      nlevels(coded), 1000, "{.var {label}} has %s categories",
      "Text counts as categories. Merge some, or convert numbers that are stored as text."
    )
    return(list(call = call, levels = levels(coded), contrasts = stats::contrasts(coded)))
  }
  labels <- if (NCOL(value) == 1) "" else colnames(value) %||% seq_len(ncol(value))
  list(call = stats::makepredictcall(value, call), labels = as.character(labels))
}

evaluate_variable <- function(call, data, env, label = deparse1(call)) {
  # A formula may handle missing or infinite values. If it fails, they are the likely reason.
  blame_columns <- function(error) {
    for (name in intersect(all.vars(call), names(data))) {
      check_covariate_values(data[[name]], name, data)
      check_number_text(data[[name]], name, row_numbers(data), as_slope = FALSE)
    }
  }
  value <- with_classed_errors(
    withCallingHandlers(eval(call, data, env), error = blame_columns),
    "bad_formula", "Cannot evaluate {.code {label}}."
  )
  if (!is.atomic(value) || is.complex(value) || NROW(value) != nrow(data)) {
    abort_unlisted("bad_formula", "{.code {label}} must give a number or a category for each row.")
  }
  if (!is.double(value)) check_lost_values(value, call, data, refuse = TRUE, row_numbers(data))
  check_covariate_values(value, label, data)
  value
}

#' Evaluate learned variables
#' @param recipe List from `learn_variables()`.
#' @param rows Integer: the rows to return, or `NULL` for all. All are evaluated and checked.
#' @return Named list: integer codes for a factor, and a numeric vector or matrix otherwise.
#' @noRd
evaluate_variables <- function(recipe, data, rows = NULL) {
  check_covariate_columns(data, recipe$columns)
  for (name in recipe$columns) {
    if (inherits(data[[name]], "integer64")) data[[name]] <- plain_integers(data[[name]])
  }
  env <- scope_environment(recipe$scope)
  Map(function(variable, label) {
    value <- evaluate_variable(variable$call, data, env, label)
    if (!is.null(variable$levels)) {
      value <- match_levels(value, variable$levels, label)
    } else if (is.factor(value) || is.character(value)) {
      abort_unlisted("bad_data", "{.var {label}} must be numeric, as it was in the fitted data.")
    }
    value <- unclass(value)
    if (is.null(rows)) value else if (is.matrix(value)) value[rows, , drop = FALSE] else value[rows]
  }, recipe$variables, names(recipe$variables))
}

match_levels <- function(value, levels, label) {
  codes <- if (is.factor(value)) match(levels(value), levels)[value] else match(value, levels)
  if (anyNA(codes)) {
    unseen <- as.character(unique(value[is.na(codes)]))
    abort_unlisted("bad_data", c(
      "{.var {label}} has values that the fit has not seen: {first_few(unseen)}.",
      i = "It knows {first_few(levels, 12)}."
    ))
  }
  codes
}

check_covariate_columns <- function(data, columns) {
  absent <- setdiff(columns, names(data))
  if (length(absent) > 0) {
    abort_unlisted("bad_data", "The data lack the covariate{?s} {.var {absent}}.")
  }
  for (name in columns) if (!is.atomic(data[[name]])) check_plain_column(data[[name]], name)
}

#' @param data Data frame, whose row numbers the messages quote.
#' @noRd
check_covariate_values <- function(value, label, data) {
  where <- function(bad) {
    rows <- which(if (is.matrix(bad)) rowSums(bad) > 0 else bad)
    rows <- row_numbers(data)[rows] %||% rows
    if (anyNA(rows)) "some rows" else paste0("row", if (length(rows) > 1) "s", " ", first_few(rows))
  }
  if (is.double(value) && !is.finite(sum(unclass(value)))) {
    bad <- is.infinite(value) | is.nan(value)
    if (any(bad)) {
      abort_unlisted("bad_data", c(
        "{.var {label}} is not finite in {where(bad)}.",
        i = "Correct the values, or use a transformation that is finite for everyone."
      ))
    }
  }
  if (anyNA(value)) {
    abort_unlisted("bad_data", c(
      "{.var {label}} is missing in {where(is.na(value))}.",
      x = "Dropping those people would lower the estimate of the population size.",
      i = "Impute the values, or leave the covariate out. A category from {.fn addNA} is sound only
           if being missing does not follow from the lists that a person is on.",
      i = "{.fn mse_loglinear} fits missing values as they are, in categories or in bands from
           {.fn cut}."
    ))
  }
}

#' @return Integer or `NULL`: the user's numbers for these rows. `NA` if they are `merged` ones.
#' @noRd
row_numbers <- function(data) {
  if (isTRUE(attr(data, "merged"))) {
    return(NA_integer_)
  }
  if (is.integer(attr(data, "row.names"))) attr(data, "row.names")
}
