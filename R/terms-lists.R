# From a formula over lists and covariates to the natural parameters of list features.
#
# A feature is a product of lists. A slot is one scaled covariate column acting on one feature, and
# every coefficient is a fixed combination of slots. src/core/logit/effects.h reads the result.

#' The list effects of a formula
#'
#' Terms without a list cancel, and are left out. The left side is ignored.
#' @param formula Formula.
#' @param data Data frame with the covariates. The list columns need not be there.
#' @param lists Character.
#' @param shared One-sided formula of the terms that are equal in all classes, or `NULL`.
#' @param rows,weights As in `covariate_design()`.
#' @param zero_last_class Flag: is the last class to have its own coefficients fixed at 0?
#' @return A plain list for `list_columns()`, `list_effects()` and `list_coefficients()`, with
#'   `lists`, `variables` (character: the data columns used), `features` (list of integer: positions
#'   in `lists`), `names` (one class's coefficients: its `own` first, then the shared), `labels`
#'   (the term of each), and `transform` (those coefficients by one class's parameters).
#' @noRd
list_terms <- function(formula, data, lists, shared = NULL, rows = NULL, weights = NULL,
                       zero_last_class = FALSE) {
  parsed <- read_list_formula(formula, data, lists, shared)
  check_logit_size(length(parsed$names))
  entries <- parsed$entries
  features <- unique(entries$lists)
  check_list_groups(features, lists)
  columns <- unique(c(list(list()), entries$column))
  design <- learn_columns(parsed$recipe, columns, data, rows, weights)
  feature <- match(as.character(entries$lists), as.character(features))
  column <- match(as.character(entries$column), as.character(columns))

  # A raw column is centre + scale * its scaled column, so it fills up to two slots. The last
  # column of `raw` is the offset.
  width <- length(columns)
  count <- length(parsed$names)
  slot <- (feature - 1) * width + c(column, rep(1, length(column)))
  amount <- entries$weight * c(design$scale[column], design$centre[column])
  target <- rep(entries$coefficient, 2)
  slots <- sort(unique(slot[amount != 0]))
  raw <- matrix(0, length(slots), count + 1)
  for (i in which(amount != 0)) {
    row <- match(slot[i], slots)
    raw[row, target[i]] <- raw[row, target[i]] + amount[i]
  }
  terms <- list(
    lists = lists, variables = parsed$recipe$columns, features = features, columns = design,
    slot_feature = as.integer((slots - 1) %/% width + 1),
    slot_column = as.integer((slots - 1) %% width + 1),
    names = parsed$names, labels = parsed$labels, own = parsed$own, offset = raw[, count + 1],
    zero_last_class = zero_last_class
  )
  raw <- raw[, seq_len(count), drop = FALSE]
  effects <- do.call(rbind, feature_effects(terms, raw))
  colnames(effects) <- parsed$names
  share <- vapply(seq_len(count), function(j) {
    touched <- design$share[column[entries$coefficient == j]]
    max(touched) * length(touched)
  }, 0)
  terms$transform <- decorrelate(effects, share, "formula")
  if (zero_last_class) {
    # The other classes' own parameters cannot absorb any part of a shared effect here.
    common <- seq_len(count) > parsed$own
    terms$transform[, common] <- 0
    terms$transform[common, common] <-
      decorrelate(effects[, common, drop = FALSE], share[common], "shared")
  }
  terms$basis <- matrix_product(raw, terms$transform)
  terms
}

#' @param terms List from `list_terms()`.
#' @return Character: the labels of the terms that are equal in all classes.
#' @noRd
shared_labels <- function(terms) unique(terms$labels[seq_along(terms$labels) > terms$own])

check_classes_differ <- function(terms, classes) {
  if (classes > 1 && terms$own == 0) {
    abort_unlisted(c("bad_formula", "not_identified"), c(
      "{.arg shared} holds every term, so the classes cannot differ.",
      i = "Share fewer terms, or fit one class."
    ))
  }
}

#' @param values Numeric matrix with a row for each slot.
#' @return For each feature, a matrix whose cross-product is the mean cross-product over people of
#'   the effects that the columns of `values` have on its natural parameter.
#' @noRd
feature_effects <- function(terms, values) {
  check_column_memory(nrow(terms$columns$root) * length(terms$features), ncol(values))
  lapply(seq_along(terms$features), function(feature) {
    mine <- terms$slot_feature == feature
    root <- terms$columns$root[, terms$slot_column[mine], drop = FALSE]
    matrix_product(root, values[mine, , drop = FALSE])
  })
}

check_list_groups <- function(features, lists) {
  check_limit(length(lists), 52, "The model has %s lists")
  absent <- setdiff(seq_along(lists), unlist(features))
  if (length(absent) > 0) {
    abort_unlisted("bad_formula", c(
      "{.arg formula} has no term for the list{?s} {.var {lists[absent]}}.",
      i = "Add a main effect for each list, or take the list out of {.arg lists}."
    ))
  }
  group <- seq_along(lists)
  for (feature in features) group[group %in% group[feature]] <- min(group[feature])
  check_limit(
    max(tabulate(group)), 20, "Interactions join %s lists in one group",
    "The work doubles with each list in a group. Drop interactions to split it."
  )
}

#' @param terms List from `list_terms()`.
#' @param data Data frame: the fitted data or new data.
#' @param rows Integer or `NULL`.
#' @return Numeric matrix: rows by scaled covariate columns, the constant first.
#' @noRd
list_columns <- function(terms, data, rows = NULL) {
  scaled_columns(terms$columns, data, rows)
}

#' @param classes Integer.
#' @return The list that `as_list_effects()` reads in C++.
#' @noRd
list_effects <- function(terms, classes) {
  list(
    lists = length(terms$lists), features = vapply(terms$features, function(f) sum(2^(f - 1)), 0),
    slot_feature = terms$slot_feature, slot_column = terms$slot_column, basis = terms$basis,
    offset = terms$offset, own = terms$own, free_classes = classes - terms$zero_last_class
  )
}

#' The coefficients of all classes, in the order of the core's parameters
#' @return List of `names`, `labels` (the term of each) and `transform` (square matrix).
#' @noRd
list_coefficients <- function(terms, classes) {
  own <- seq_len(terms$own)
  free <- classes - terms$zero_last_class
  source <- c(rep(own, free), setdiff(seq_along(terms$names), own))
  class <- c(rep(seq_len(free), each = terms$own), rep(0, length(terms$names) - terms$own))
  linked <- outer(class, class, function(row, column) row == column | column == 0)
  prefix <- ifelse(class > 0 & classes > 1, paste0("class", class, ":"), "")
  list(
    names = paste0(prefix, terms$names[source]), labels = terms$labels[source],
    transform = terms$transform[source, source, drop = FALSE] * linked
  )
}

#' @param effects List from `list_effects()`.
#' @param theta Numeric: the model's parameters, of which the list effects come first.
#' @param x Matrix from `list_columns()`.
#' @param class Integer.
#' @return Numeric matrix: rows by features.
#' @noRd
natural_parameters <- function(effects, theta, x, class = 1) {
  own <- seq_len(effects$own)
  mine <- if (class <= effects$free_classes) theta[(class - 1) * effects$own + own] else 0 * own
  shared <- theta[effects$free_classes * effects$own + seq_len(ncol(effects$basis) - effects$own)]
  slopes <- matrix(0, ncol(x), length(effects$features))
  slopes[cbind(effects$slot_column, effects$slot_feature)] <-
    effects$basis %*% c(mine, shared) + effects$offset
  x %*% slopes
}

history_moments <- function(natural, lists, features) {
  call_core(core_history_moments(length(lists), features, natural))
}

most_logit_parameters <- 3000

check_logit_size <- function(parameters) {
  check_limit(
    parameters, most_logit_parameters, "The model has %s parameters or more",
    "Use fewer terms, levels or classes."
  )
}
