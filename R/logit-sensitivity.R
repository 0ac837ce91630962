# A logit fit under the departures of `sensitivity()`.

#' @export
departed_fit.mse_logit <- function(x, type, lists, value) {
  switch(type,
    dependence = `[[<-`(x, "dependence", value),
    lists = logit_with_fewer_lists(x, lists),
    logit_with_corrected_counts(x, type, lists, value)
  )
}

#' The fit to counts corrected for errors on one list
#'
#' Each person's correction stays at their own covariates. With continuous ones nobody else is there
#' to take it from, so some counts are negative. Each is still right on average, and the likelihood
#' is linear in them.
#' @return A fit, or `NULL` if the data hold too few people for the correction.
#' @noRd
logit_with_corrected_counts <- function(fit, type, list, value) {
  problem <- fit$problem
  j <- match(list, fit$lists)
  on <- on_list(problem$history, j) == 1
  others <- problem$history - on * 2^(j - 1)
  categories <- Filter(Negate(is.numeric), cell_frame(fit, fit$people$covariates))
  stratum <- distinct_rows(c(lapply(categories, `[`, problem$cell), list(0 * others)))$group
  pattern <- distinct_rows(list(stratum, others))$group
  changes <- count_changes(problem$counts, on, others > 0, pattern, stratum, type, value)
  if (is.null(changes)) {
    return(NULL)
  }
  rows <- list(
    cell = rep(problem$cell, 3), history = c(problem$history, rep(2^(j - 1), length(on)), others)
  )
  merged <- distinct_rows(rows)
  counts <- group_sums(changes + c(problem$counts, 0 * others, 0 * others), merged$group)
  held <- abs(counts) > 1e-9 * pmax(group_sums(abs(changes), merged$group), 1)
  problem[names(rows)] <- lapply(rows, `[`, merged$first[held])
  problem$counts <- counts[held]
  if (!any(held) || any(group_sums(problem$counts, problem$cell) < -1e-9)) {
    return(NULL)
  }
  solution <- solve_problem(problem, fit$control, fit$restarts)
  people <- c(fit[c("formula", "lists", "membership")], fit$people)
  design <- c(fit$design, list(names = names(fit$coefficients), transform = fit$transform))
  new_logit_fit(people, design, problem, solution, fit$control, fit$call)
}

#' @param changed Character: one list to drop, or two to merge under the first one's name.
#' @return A fit, or `NULL` if what is left cannot be fitted.
#' @noRd
logit_with_fewer_lists <- function(fit, changed) {
  gone <- changed[length(changed)]
  count <- free_name("count", names(fit$people$data))
  rows <- fit$people$cell_row[fit$problem$cell]
  data <- fit$people$data[rows, fit$people$covariates, drop = FALSE]
  data[fit$lists] <- decode_histories(fit$problem$history, fit$lists)
  data[[count]] <- fit$problem$counts
  left <- fewer_lists(data, fit$lists, changed)
  lists <- left$lists

  rewrite <- function(formula) {
    formula <- if (length(changed) == 1) {
      without_lists(formula, gone)
    } else {
      right <- replace_lists(formula[[length(formula)]], gone, as.name(changed[1]))
      make_formula(right, NULL, environment(formula))
    }
    formula <- formula[c(1, length(formula))]
    terms <- read_terms(formula)
    with_terms(formula, terms, !list_uses(terms, lists)$all)
  }
  terms <- fit$design$terms
  shared <- shared_labels(terms)
  shared <- if (length(shared) > 0) rewrite(stats::reformulate(shared))
  formula <- rewrite(fit$formula)
  nothing <- function(error) NULL
  tryCatch(
    suppressWarnings(classes = "unlisted_warning", mse_logit(
      make_formula(formula[[2]], count, environment(formula)), left$rows,
      lists, fit$problem$classes, fit$membership, if (length(all.vars(shared)) > 0) shared,
      terms$zero_last_class, fit$control, fit$prior
    )),
    unlisted_bad_data = nothing, unlisted_bad_formula = nothing
  )
}
