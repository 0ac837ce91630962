# How every model of closed lists reads its formulas and covariates.

#' Match the names in a model's formulas to its data
#' @param formulas Named list: `formula`, then any one-sided arguments, which may be `NULL`.
#' @param latent Character: the latent variables.
#' @param own_terms Logical: does the model supply the lists' terms itself? The right side of
#'   `formula` then takes covariates only.
#' @return A list of `data`, `lists` and `count`, as from `prepare_data()`; the formulas, without
#'   dots; and `covariates`, the other columns that they name.
#' @noRd
read_model <- function(formulas, data, lists, latent = NULL, own_terms = FALSE) {
  formulas$formula <- without_left_dot(check_formula(formulas$formula, "formula"))
  formulas <- Filter(Negate(is.null), formulas)
  for (arg in names(formulas)[-1]) check_formula(formulas[[arg]], arg, one_sided = TRUE)
  written <- lapply(formulas, unname_bands)
  variables <- setdiff(formula_names(c(formulas, written)), latent)
  model <- prepare_data(data, lists, count_name(formulas$formula), variables, written)
  lists <- model$lists <- as.character(model$lists)
  if (length(lists) == 1 || (own_terms && length(lists) == 0)) abort_one_list()
  columns <- names(model$data)
  for (arg in if ("." %in% variables) names(formulas)) {
    others <- setdiff(columns, c(model$count, if (own_terms || arg != "formula") lists))
    formulas[[arg]] <- expand_dot(formulas[[arg]], c(others, latent))
  }
  # A fit's own data hold its bands, and not the numbers behind them.
  held <- grep("[(<>=%]", columns, value = TRUE, useBytes = TRUE)
  formulas <- lapply(lapply(formulas, unname_bands, c(columns, latent)), name_bands, held)
  check_model_names(formulas, columns, latent)
  check_count_apart(model$count, formula_names(formulas))
  if (own_terms) check_covariates_only(formulas$formula, lists, model$count)
  c(model, formulas, list(covariates = setdiff(intersect(columns, formula_names(formulas)), lists)))
}

formula_names <- function(formulas) {
  unique(unlist(lapply(formulas, function(x) all.vars(x[[max(length(x), 1)]]))))
}

#' @param columns Character: the data's.
#' @noRd
check_model_names <- function(formulas, columns, latent) {
  for (name in intersect(latent, columns)) {
    abort_unlisted("bad_argument", c(
      "Latent variable {.var {name}} is also a column of {.arg data}.",
      i = "Give it another name in {.arg latent} and in the formula."
    ))
  }
  for (formula in formulas) {
    unknown <- setdiff(formula_names(list(formula)), c(columns, latent))
    for (name in unknown[!vapply(unknown, exists, NA, environment(formula) %||% baseenv())]) {
      abort_unknown_variable(name, columns)
    }
  }
}

check_covariates_only <- function(formula, lists, count) {
  right <- formula[[length(formula)]]
  misplaced <- c(intersect(lists, all.vars(right)), setdiff(all.names(right), all.vars(right)))
  for (name in intersect(misplaced, c(lists, "offset"))) {
    abort_unlisted("bad_formula", c(
      "The right side of {.arg formula} takes covariates only, not {.var {name}}.",
      i = "The lists are in the model already. Without covariates, write
           {.code {paste(c(count, '~ 1'), collapse = ' ')}}.",
      i = "To choose the terms yourself, use {.fn mse_loglinear}."
    ))
  }
}

#' A covariate's value in every row, since `median(age)` differs on the distinct ones
#' @param call A column's name, or an expression such as `cut(age, 3)`.
#' @param name String: how the user wrote it.
#' @inheritParams check_lost_values
#' @return Vector, by row of `data`.
#' @noRd
covariate_column <- function(call, data, env, name = deparse1(call), refuse = FALSE) {
  if (!any(all.vars(call) %in% names(data))) abort_unknown_variable(name, names(data))
  value <- with_classed_errors(
    eval(call, data, env), "bad_formula", "Cannot evaluate {.code {name}}."
  )
  if (inherits(value, "POSIXlt")) value <- as.POSIXct(value)
  if (is.name(call) && is.list(value)) check_plain_column(value, name)
  if (!is.atomic(value) || length(value) != nrow(data)) {
    abort_unlisted(c("continuous", "bad_formula"), c(
      "{.code {name}} must give one category for each row.",
      i = "Use {.fn mse_logit} for splines. {.fn mse_bayes} bands and smooths a number itself."
    ))
  }
  if (!is.null(dim(value))) dim(value) <- NULL
  check_lost_values(value, call, data, refuse)
  if (inherits(value, "AsIs")) class(value) <- setdiff(oldClass(value), "AsIs")
  value
}
