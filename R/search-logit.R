# A search among logit models.

#' @param quietly Logical: have the data been read, and remarked on, already?
#' @return A list of `people`, from `read_people()`, and `selection`, as from `table_selection()`.
#' @noRd
logit_search <- function(formula, data, lists, latent, lower, impossible, control, quietly) {
  latent <- check_latent(latent)
  if (length(latent) > 1 || any(names(latent) %in% all.vars(formula)) || prod(latent) > 100) {
    abort_unlisted("bad_argument", c(
      "A logit model has one latent variable of up to 100 classes, outside the formula.",
      i = "Write {.code latent = c(class = 2)}: every coefficient then differs by class."
    ))
  }
  if (!is.null(impossible)) abort_argument("impossible", "NULL for logit models", impossible)
  remarks <- if (quietly) c("unlisted_message", "unlisted_warning") else character()
  people <- suppressMessages(
    suppressWarnings(read_people(formula, data, lists, ~1), classes = remarks),
    classes = remarks
  )
  list(people = people, selection = logit_selection(people, lower, prod(latent), control))
}

#' @return As `table_selection()`, with `directions`, the inverse of `transform`.
#' @noRd
logit_selection <- function(people, lower, classes, control) {
  given <- read_terms(people$formula[c(1, length(people$formula))])
  uses <- list_uses(given, people$lists)
  labels <- attr(given, "term.labels")
  if (!any(uses$some)) abort_unlisted("bad_formula", "{.arg formula} has no term with a list.")
  fixed <- lower_terms(lower, given, c(people$lists, people$covariates)) | !uses$some
  check_lower_identified(labels[fixed & uses$all])
  kept <- !uses$all & (uses$some | attr(given, "order") == 1)
  check_table_terms(people$lists, unlist(lapply(unlist(term_variables(given)[fixed]), all.vars)))

  people$formula <- with_terms(people$formula, given, kept)
  terms <- read_terms(people$formula[c(1, length(people$formula))])
  design <- logit_design(people, NULL, classes, FALSE)
  problem <- c(design$problem, people$rows)
  own <- match(design$terms$labels, attr(terms, "term.labels"))
  assign <- c(rep(own, classes), rep(NA, classes - 1))
  starts <- if (classes > 1) logit_starts(problem, control)(control$starts %||% 20L) else 0
  starts <- matrix(starts, length(assign))
  c(term_space(terms, term_containment(terms), assign, fixed[kept]), list(
    problem = problem, names = design$names, transform = design$transform,
    directions = backsolve(design$transform, diag(length(assign))), starts = starts,
    left_out = labels[uses$all],
    work = 10 * ncol(starts) * (2e4 + length(problem$counts) * (100 + length(assign)^2 / 4))
  ))
}

#' One of the search's models, on the search's own rows so that their groups agree
#' @param people List from `read_people()`, with that model's formula.
#' @param model Raw matrix of one column.
#' @noRd
fit_logit_model <- function(people, selection, model, control, call) {
  classes <- selection$problem$classes
  design <- logit_design(people, NULL, classes, FALSE)
  problem <- c(design$problem, people$rows)
  starts <- numeric(length(design$names))
  if (classes > 1) {
    call$classes <- classes
    selection[c("method", "theta")] <- list("exhaustive", selection$starts[, 1])
    best <- call_core(core_reselect(selection, model, as.matrix(problem$counts), control))$theta
    columns <- match(column_keys(design$names), column_keys(selection$names))
    starts <- (selection$transform %*% cbind(best, selection$starts))[columns, , drop = FALSE]
    starts <- backsolve(design$transform, replace(starts, is.na(starts), 0))
  }
  new_logit_fit(people, design, problem, solve_problem(problem, control, starts), control, call)
}
