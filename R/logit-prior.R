# The prior of a logit mixture, as R/fit-prior.R defines it.

#' @param design List from `logit_design()`.
#' @param people List from `read_people()`.
#' @return The problem's `penalty`, or `NULL` without a prior.
#' @noRd
logit_penalty <- function(prior, design, people) {
  if (is.null(prior)) {
    return(NULL)
  }
  parameters <- length(design$names)
  check_penalised_size(parameters)
  classes <- design$problem$classes
  effects <- class_effect_precision(design$terms, classes, people)
  first <- seq_len(nrow(effects))
  on_effects <- on_shares <- matrix(0, parameters, parameters)
  on_effects[first, first] <- effects
  if (classes > 1) {
    kernel <- column_kernel(design$membership$columns, people)
    on_shares[-first, -first] <- kronecker(
      class_differences(classes)[-1, -1], on_parameters(kernel$square, design$membership$basis)
    )
  }
  new_penalty(prior, on_effects, on_shares)
}

#' @return Matrix: the precision under which any two classes differ with variance 1.
#' @noRd
class_differences <- function(classes) 2 * (diag(classes) - 1 / classes)

#' @param terms List from `list_terms()`.
#' @return Matrix over the list effects of all classes, in the order of `list_coefficients()`.
#' @noRd
class_effect_precision <- function(terms, classes, people) {
  kernel <- column_kernel(terms$columns, people)
  at <- terms$slot_column
  kernel <- list(mean = kernel$mean[at], square = kernel$square[at, at, drop = FALSE])
  weights <- slot_weights(terms$basis)
  feature <- terms$slot_feature
  single <- lengths(terms$features)[feature] == 1
  own <- seq_len(terms$own)
  average <- on_parameters(effect_precision(kernel, feature, single, weights), terms$basis)
  basis <- terms$basis[, own, drop = FALSE]
  common <- weights * (single & at == 1 & rowSums(abs(basis)) > 1e-8)
  differences <- effect_precision(kernel, feature, FALSE, weights) -
    common_relief(kernel$mean * sqrt(ave(common, feature, FUN = max)), feature, common)
  free <- classes - terms$zero_last_class
  source <- c(rep(own, free), setdiff(seq_along(terms$names), own))
  is_own <- source %in% own
  # With the last class at 0, the others' own effects are their differences from it.
  share <- ifelse(is_own, if (terms$zero_last_class) 0 else 1 / classes, 1)
  between <- if (terms$zero_last_class) diag(free) else class_differences(classes)
  found <- average[source, source, drop = FALSE] * tcrossprod(share)
  found[is_own, is_own] <- found[is_own, is_own] +
    kronecker(between, on_parameters(differences, basis))
  found
}

#' The kernel of scaled covariate columns
#'
#' A variable with two values is categorical, however it is coded. Other numbers vary together as
#' they do among the people seen.
#' @param design List from `learn_columns()`.
#' @noRd
column_kernel <- function(design, people) {
  recipe <- design$recipe
  values <- evaluate_variables(recipe, people$seen, people$first)
  categorical <- which(vapply(seq_along(values), function(i) {
    !is.null(recipe$variables[[i]]$levels) ||
      (!is.matrix(values[[i]]) && length(unique(values[[i]])) <= 2)
  }, NA))
  factors <- function(variables, values, size) {
    parts <- lapply(design$columns, Filter, f = function(part) part[1] %in% variables)
    matrix(vapply(parts, column_values, numeric(size), recipe, values, size), size)
  }
  kernels <- lapply(categorical, function(i) {
    categories <- unique(values[[i]])
    category_kernel(factors(i, replace(values, i, list(categories)), length(categories)))
  })
  weights <- prop.table(people$weights)
  numbers <- factors(setdiff(seq_along(values), categorical), values, length(weights))
  mean <- colSums(weights * numbers)
  numbers <- sqrt(weights) * (numbers - rep(mean, each = nrow(numbers)))
  spread <- matrix_product(t(numbers), numbers)
  categories <- cross_kernels(kernels, length(mean))
  # Only the average depends on a column's centre. Keeping it apart spares a cancellation.
  departures <- categories$square * spread + kernel_departures(categories) * tcrossprod(mean)
  mean <- (categories$mean * mean - design$centre) / design$scale
  list(mean = mean, square = departures / tcrossprod(design$scale) + tcrossprod(mean))
}
