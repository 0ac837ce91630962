# The parameters of a logit mixture, and the columns that they act on.

#' @param people List from `read_people()`.
#' @return A list of `terms` (from `list_terms()`), `membership` (from `covariate_design()`; `NULL`
#'   with one class), the coefficients' `names` and `transform`, and `problem` without its rows.
#' @noRd
logit_design <- function(people, shared, classes, zero_last_class) {
  seen <- people$seen
  terms <- list_terms(
    people$formula, seen, people$lists, shared, people$first, people$weights, zero_last_class
  )
  check_seen_identified(terms)
  check_classes_differ(terms, classes)
  membership <- if (classes > 1) {
    covariate_design(people$membership, seen, "membership", people$first, people$weights)
  }
  check_logit_size(classes * length(terms$names) + (classes - 1) * length(membership$names))

  design <- list(terms = terms, membership = membership)
  problem <- list(model = "logit", classes = classes, effects = list_effects(terms, classes))
  design$problem <- c(problem, logit_columns(design, seen, people$first))
  c(design, logit_coefficients(terms, membership, classes))
}

#' @param design List of `terms` and `membership`.
#' @return List of `x` and `membership`: numeric matrices with a row for each of `rows`.
#' @noRd
logit_columns <- function(design, data, rows = NULL) {
  x <- list_columns(design$terms, data, rows)
  if (is.null(design$membership)) {
    return(list(x = x, membership = matrix(0, nrow(x), 0)))
  }
  list(x = x, membership = covariate_matrix(design$membership, data, rows))
}

logit_coefficients <- function(terms, membership, classes) {
  found <- list_coefficients(terms, classes)[c("names", "transform")]
  for (class in seq_len(classes)[-1]) {
    old <- seq_along(found$names)
    found$names <- c(found$names, paste0("membership", class, ":", membership$names))
    transform <- diag(length(found$names))
    transform[old, old] <- found$transform
    transform[-old, -old] <- membership$transform
    found$transform <- transform
  }
  found
}

#' Refuse terms that can mimic being on any list at all
#'
#' Such an effect changes the chance of being missed and nothing that is observed. As a polynomial
#' it is 1 - (1 - A)(1 - B)..., so it needs every product of lists.
#' @noRd
check_seen_identified <- function(terms) {
  if (length(terms$features) < 2^length(terms$lists) - 1) {
    return(invisible())
  }
  effects <- feature_effects(terms, terms$basis)
  signs <- -(-1)^lengths(terms$features)
  common <- Reduce(`+`, Map(`*`, effects, signs)) / length(signs)
  observable <- do.call(rbind, Map(function(effect, sign) effect - sign * common, effects, signs))
  values <- abs(diag(triangular_root(observable)))
  if (length(values) < ncol(observable) || min(values) < 1e-7) {
    abort_unlisted(c("bad_formula", "not_identified"), c(
      "No data could identify {.code {paste(terms$lists, collapse = ':')}}, which joins all lists.",
      i = "It would decide the number missed. Leave it out, or fix it with {.fn offset}."
    ))
  }
}
