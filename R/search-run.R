#' Search among log-linear or logit models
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
#' An exact search returns the 100 best models with an estimable size, as an exhaustive one would
#' rank them, but fits only a few of the rest. No model fits better than one that contains it, so a
#' single fit can rule out a whole branch. Its weights cover those 100, and `print()` says how much
#' weight all the others could hold. It needs data without missing covariates, and no latent class.
#'
#' Models are shared among the threads of `control`. An exhaustive search also uses the workers of
#' any [future::plan()]. Models with latent classes all use the same 20 random starts, or as many as
#' `control` says.
#'
#' @section Logit models:
#' With a continuous covariate, or with `family = "logit"`, the models are those of [mse_logit()].
#' The search then decides which lists depend on which covariates, and on each other. Terms without
#' a list cancel, and are not searched. `latent = c(class = 2)` gives every model two classes that
#' differ in all coefficients; the formula does not name them.
#'
#' @section Limits:
#' `"auto"` is exhaustive up to 100,000 fits, counting each start, and stepwise beyond. An
#' exhaustive search is refused past 2^21 (2.1 million) models, or about a day of computing. An
#' exact search gives up after as many fits, or about a quarter of an hour. It is quickest by BIC,
#' and where a few terms explain the data. There may be 52 lists, as in [mse_loglinear()], but a
#' logit `formula` may join only 20 of them by interactions.
#'
#' @inheritParams mse_loglinear
#' @param formula Formula: the largest model allowed. Its offsets apply to every model.
#' @param lower Formula: terms that every model has, besides the main effects. `NULL` means the
#'   two-way terms that link a latent variable to another variable.
#' @param criterion String: `"BIC"` or `"AIC"`.
#' @param method String: `"auto"`, `"exhaustive"`, `"stepwise"` or `"exact"`.
#' @param family String: `"loglinear"`, `"logit"`, or `"auto"` for the first unless a covariate is
#'   continuous.
#' @return A list of class `mse_search`: see [best_model()] for what to do with it.
#' @examples
#' search <- mse_search(count ~ (census + survey + admin + stratum)^3, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' search
#' population_size(search, by = ~stratum, average = TRUE)
#'
#' mse_search(count ~ (clinic + hospital + drugs + strips + treatment)^3, diabetes,
#'   lists = c("clinic", "hospital", "drugs", "strips"), method = "exact"
#' )
#' @export
mse_search <- function(formula, data, lists, latent = NULL, lower = NULL,
                       criterion = c("BIC", "AIC"),
                       method = c("auto", "exhaustive", "stepwise", "exact"),
                       control = mse_control(), impossible = NULL,
                       family = c("auto", "loglinear", "logit")) {
  check_given("formula", "lists")
  if (missing(data)) data <- data_around(formula, lists, parent.frame())
  check_control(control)
  criterion <- check_choice(criterion, c("BIC", "AIC"), "criterion")
  methods <- c("auto", "exhaustive", "stepwise", "exact")
  # A wrapper may pass on the default of 0.1.0.
  method <- check_choice(if (identical(method, methods[1:3])) "auto" else method, methods, "method")
  family <- check_choice(family, c("auto", "loglinear", "logit"), "family")
  if (!is.null(lower)) check_formula(lower, "lower")

  table <- if (family != "logit") {
    tryCatch(
      read_table(formula, data, lists, latent, impossible),
      unlisted_continuous = function(error) {
        if (family == "loglinear" || !is.null(impossible) || is.null(lists)) stop(error)
      }
    )
  }
  search <- if (is.null(table)) {
    logit_search(formula, data, lists, latent, lower, impossible, control, family == "auto")
  } else {
    list(table = table, selection = table_selection(table, lower, control))
  }
  selection <- choose_method(c(search$selection, criterion = criterion), method)
  if (!is.null(table)) {
    always <- selection$method != "stepwise" | is.na(selection$space$term_of_column)
    selection$problem <- factor_problem(selection$problem, table, control, which(always))
  }
  search$selection <- selection
  columns <- c(names(search_source(search)$data), names(table$latent))
  call <- freeze_call(match.call(), "mse_search", columns)
  search$cautions <- if (is.null(table)) {
    people_cautions(search$people)
  } else {
    c(table_cautions(table), one_list_cautions(table))
  }
  warn_about_search(new_mse_search(call, search, run_search(selection, control), control))
}

#' @return The `table` of a log-linear search, or the `people` of a logit one.
#' @noRd
search_source <- function(search) search$table %||% search$people

#' @return List of the fitted `models` and their `loglik`, `missed`, `rank` and `status`, and the
#'   `proof` of an exact search.
#' @noRd
run_search <- function(selection, control) {
  models <- starting_models(selection)
  found <- if (selection$method == "exhaustive") {
    # A batch is about a second's work, or a sixty-fourth of all if that is less.
    size <- max(min(1e9 / selection$work, ncol(models) / 64), 8 * control$threads)
    index <- seq_len(ncol(models))
    batches <- lapply(split(index, index %/% ceiling(size)), function(i) models[, i, drop = FALSE])
    bind_batches(map_batches(batches, search_batch, selection, control, label = "Searching"))
  } else {
    search_batch(models, selection, control)
  }
  if (length(found$status) == 0) {
    abort_unlisted("too_large", c(
      "The exact search had no proof after {big_number(selection$most_fits)} fits.",
      i = "Use {.code method = \"stepwise\"}, a smaller {.arg formula} or a larger {.arg lower}."
    ))
  }
  found$status <- fit_statuses[found$status]
  found
}

search_batch <- function(models, selection, control) {
  call_core(core_search(selection, models, exact_models, control))
}

#' @param search List of `selection`, and of `table` or `people`.
#' @param found List from `run_search()`.
#' @noRd
new_mse_search <- function(call, search, found, control) {
  selection <- search$selection
  search <- new_result(c(list(call = call), search, list(
    control = control, nobs = sum(selection$problem$counts),
    results = found[names(found) != "proof"], best = NULL
  )), "mse_search")
  search$proof <- found$proof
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

warn_about_search <- function(search) {
  failed <- search$proof$failed %||% sum(search$results$status == "failed")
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
