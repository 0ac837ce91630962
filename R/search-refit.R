# One of a search's models as a fit of its own, and the search again on resamples.

#' Fit one of the search's models in full, from the search's own starts
#' @param rank Integer: its place in the results.
#' @noRd
fit_ranked_model <- function(search, rank) {
  selection <- search$selection
  model <- search$results$models[, rank, drop = FALSE]
  source <- search_source(search)
  source$formula <- make_formula(
    model_call(selection, model), count_name(source$formula), environment(source$formula)
  )
  maker <- if (is.null(search$table)) "mse_logit" else "mse_loglinear"
  call <- search$call[c(TRUE, names(search$call)[-1] %in% names(formals(maker)))]
  call[[1]] <- as.name(maker)
  call$formula <- source$formula
  fit <- if (is.null(search$table)) {
    fit_logit_model(source, selection, model, search$control, call)
  } else {
    design <- table_design(source)
    columns <- match(column_keys(design$names), column_keys(selection$names))
    starts <- selection$starts[columns, , drop = FALSE]
    starts[is.na(starts)] <- 0
    fit_table(source, design, search$control, call, starts)
  }
  fit$cautions <- search$cautions
  fit
}

#' Coefficients' names in a form that does not depend on the order of a formula's variables
#' @noRd
column_keys <- function(names) {
  vapply(
    strsplit(valid_utf8(names), ":", fixed = TRUE),
    function(x) paste(x[order(x, method = "radix")], collapse = ":"), ""
  )
}

#' @rdname bootstrap
#' @export
bootstrap.mse_search <- function(object, replicates = 2000, type = "hybrid", ..., threads = NULL) {
  check_dots_empty(...)
  best <- best_model(object)
  selection <- object$selection
  at <- match(column_keys(names(best$coefficients)), column_keys(selection$names))
  widen <- function(values) {
    replace(numeric(length(selection$names)), at[!is.na(at)], values[!is.na(at)])
  }
  selection$coefficients <- `names<-`(widen(best$coefficients), selection$names)
  selection$theta <- widen(to_coefficients(best, best$theta))
  selection$theta[is.na(selection$theta)] <- 0
  selection$theta <- if (is.null(selection$directions)) {
    selection$theta / coefficient_units(selection)
  } else {
    drop(selection$directions %*% selection$theta)
  }
  run_bootstrap(best, selection, replicates, type, threads)
}

#' @export
reselect.mse_fit <- function(fit, selection, drawn, control) {
  rows <- intersect(c("codes", "cell", "history", "counts"), names(drawn$problem))
  selection$problem[rows] <- drawn$problem[rows]
  found <- call_core(core_reselect(selection, starting_models(selection), drawn$counts, control))
  found$model <- label_models(selection, found$models)
  found
}
