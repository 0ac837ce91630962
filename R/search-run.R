#' Search among log-linear models
#'
#' Fits the hierarchical models between `lower` and `formula`, and ranks them. Near-tied models can
#' give very different sizes, so report the average over models, or a [bootstrap()] of the search,
#' rather than the best model's own interval.
#'
#' Terms that no data could identify are left out, so `count ~ (A + B + C + D)^4` is fine. Every
#' model gets a status, as in [diagnose()]. Lists that never overlap give a coefficient of minus
#' infinity, which counts as a parameter, and a valid size. A model whose size is not estimable is
#' never chosen, and has no weight.
#'
#' A stepwise search starts from `lower`. Each step takes the best of all the models that add one
#' term, with any terms that it contains, or drop one. Its weights cover only the models visited.
#'
#' Models are shared among the threads of `control`. An exhaustive search also uses the workers of
#' any [future::plan()]. Models with latent classes all use the same 20 random starts, or as many as
#' `control` says.
#'
#' @section Limits:
#' `"auto"` is exhaustive up to 100,000 fits, counting each start, and stepwise beyond. An
#' exhaustive search is refused past 2^21 (2.1 million) models, or about a day of computing.
#'
#' @inheritParams mse_loglinear
#' @param formula Formula: the largest model allowed. Its offsets apply to every model.
#' @param lower Formula: terms that every model has, besides the main effects. `NULL` means the
#'   two-way terms that link a latent variable to another variable.
#' @param criterion String: `"BIC"` or `"AIC"`.
#' @param method String: `"auto"`, `"exhaustive"` or `"stepwise"`.
#' @return A list of class `mse_search`: see [best_model()] for what to do with it.
#' @examples
#' search <- mse_search(count ~ (census + survey + admin + stratum)^3, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' search
#' population_size(search, by = ~stratum, average = TRUE)
#' @export
mse_search <- function(formula, data, lists, latent = NULL, lower = NULL,
                       criterion = c("BIC", "AIC"), method = c("auto", "exhaustive", "stepwise"),
                       control = mse_control(), impossible = NULL) {
  check_given("formula", "data", "lists")
  check_control(control)
  criterion <- check_choice(criterion, c("BIC", "AIC"), "criterion")
  method <- check_choice(method, c("auto", "exhaustive", "stepwise"), "method")
  if (!is.null(lower)) check_formula(lower, "lower")
  table <- read_table(formula, data, lists, latent, impossible)
  selection <- new_selection(table, lower, criterion, control)
  selection <- choose_method(selection, method)

  models <- starting_models(selection)
  # A batch is about a second's work, or a sixty-fourth of all if that is less.
  size <- max(min(1e9 / selection$work, ncol(models) / 64), 8 * control$threads)
  index <- seq_len(ncol(models))
  batches <- lapply(split(index, index %/% ceiling(size)), function(i) models[, i, drop = FALSE])
  found <- bind_batches(if (selection$method == "stepwise") {
    lapply(batches, search_batch, selection, control)
  } else {
    map_batches(batches, search_batch, selection, control, label = "Searching")
  })
  found$status <- fit_statuses[found$status]
  call <- freeze_call(match.call(), "mse_search", c(names(table$levels), table$count))
  search <- new_mse_search(call, table, selection, found, control)
  warn_about_search(search)
}

search_batch <- function(models, selection, control) {
  call_core(core_search(selection, models, selection$method == "stepwise", control))
}

#' @param found List of the fitted `models` and their `loglik`, `missed`, `rank` and `status`.
#' @noRd
new_mse_search <- function(call, table, selection, found, control) {
  search <- structure(list(
    format_version = format_version, call = call, table = table, selection = selection,
    control = control, nobs = sum(table$counts), results = found, best = NULL
  ), class = "mse_search")
  # The full diagnosis of the winner may overturn the search's quicker one.
  repeat {
    search$results <- rank_models(search$results, selection$criterion, search$nobs)
    if (!is_estimable(search$results$status[1])) {
      return(search)
    }
    best <- fit_ranked_model(search, 1)
    search$results$status[1] <- fit_status(best)
    if (is_estimable(fit_status(best))) break
  }
  search$best <- best
  search
}

#' @return Numeric: each model's size, best first; `NA` where it is not estimable.
#' @noRd
model_estimates <- function(search) {
  ifelse(is_estimable(search$results$status), search$nobs + search$results$missed, NA_real_)
}

#' @return `found`, best first, with `AIC`, `BIC` and `weight`.
#' @noRd
rank_models <- function(found, criterion, nobs) {
  found$AIC <- 2 * found$rank - 2 * found$loglik
  found$BIC <- log(nobs) * found$rank - 2 * found$loglik
  usable <- is_estimable(found$status)
  score <- found[[criterion]]
  weight <- ifelse(usable, exp((min(score[usable], Inf) - score) / 2), 0)
  found$weight <- if (any(usable)) weight / sum(weight) else weight
  best_first <- order(!usable, round(score, 6))
  lapply(found, function(x) if (is.matrix(x)) x[, best_first, drop = FALSE] else x[best_first])
}

#' Fit one of the search's models in full, from the search's own starts
#' @param rank Integer: its place in the results.
#' @noRd
fit_ranked_model <- function(search, rank) {
  selection <- search$selection
  model <- search$results$models[, rank, drop = FALSE]
  table <- search$table
  table$formula <- make_formula(
    model_call(selection, model), count_name(table$formula), environment(table$formula)
  )
  call <- search$call[c(TRUE, names(search$call)[-1] %in% names(formals(mse_loglinear)))]
  call[[1]] <- quote(mse_loglinear)
  call$formula <- table$formula

  design <- table_design(table)
  columns <- match(column_keys(design$names), column_keys(selection$names))
  starts <- selection$starts[columns, , drop = FALSE]
  starts[is.na(starts)] <- 0
  fit_table(table, design, search$control, call, starts)
}

#' Coefficients' names in a form that does not depend on the order of a formula's variables
#' @noRd
column_keys <- function(names) {
  vapply(
    strsplit(valid_utf8(names), ":", fixed = TRUE),
    function(x) paste(x[order(x, method = "radix")], collapse = ":"), ""
  )
}

warn_about_search <- function(search) {
  failed <- sum(search$results$status == "failed")
  if (failed > 0) {
    warn_unlisted("not_converged", c(
      "{failed} model{?s} did not converge, and cannot be chosen.",
      i = "Raise {.arg max_iterations} or {.arg starts} in {.fn mse_control}."
    ))
  }
  if (is.null(search$best)) {
    warn_unlisted("not_estimable", c(
      "None of the models has an estimable size.",
      i = "Use a smaller {.arg lower}, or merge sparse lists or levels."
    ))
  } else {
    warn_about_fit(search$best)
  }
  search
}

#' @export
reselect.mse_loglinear <- function(fit, selection, drawn, control) {
  selection$problem <- with_patterns(selection$problem, drawn$problem$codes, drawn$problem$counts)
  stepwise <- selection$method == "stepwise"
  found <- call_core(
    core_reselect(selection, starting_models(selection), stepwise, drawn$counts, control)
  )
  found$model <- label_models(selection, found$models)
  found
}
