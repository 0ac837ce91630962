# Covariate columns, and the change of parameters that makes a fit blind to their units.
#
# A column is a product of parts. A part is c(variable, index, contrast): one column of a numeric
# variable, or of a factor's contrasts or indicators. The column without parts is the constant.

#' The ways in which a variable enters a term, coded as `model.matrix()` would
#' @param name String: a variable of `recipe`.
#' @param contrast Flag: code a factor by contrasts, not by an indicator for each level?
#' @return List of parts, named by the suffixes of their coefficients.
#' @noRd
variable_parts <- function(recipe, name, contrast) {
  variable <- recipe$variables[[name]]
  contrast <- contrast && !is.null(variable$levels)
  labels <- variable$labels %||% variable$levels
  if (contrast) labels <- colnames(variable$contrasts) %||% seq_len(ncol(variable$contrasts))
  position <- match(name, names(recipe$variables))
  parts <- lapply(seq_along(labels), function(index) c(position, index, contrast))
  stats::setNames(parts, paste0("", labels))
}

#' The columns of one term
#' @param coding Integer, named by the labels of the term's variables: 1 for contrasts, 2 for
#'   indicators.
#' @param keys Character: each variable's name in `recipe`, or `NA` if it only lends its label.
#' @return List of columns, named as coefficients.
#' @noRd
term_columns <- function(recipe, coding, keys) {
  columns <- list(list())
  labels <- NULL
  for (i in seq_along(coding)) {
    parts <- if (!is.na(keys[i])) variable_parts(recipe, keys[i], coding[i] == 1)
    own <- paste0(names(coding)[i], names(parts))
    labels <- if (i == 1) own else paste(labels, rep(own, each = length(labels)), sep = ":")
    if (!is.null(parts)) {
      extended <- lapply(unname(parts), function(part) lapply(columns, c, list(part)))
      columns <- unlist(extended, recursive = FALSE)
    }
  }
  stats::setNames(columns, labels)
}

#' @param values List from `evaluate_variables()`.
#' @param size Integer: the number of rows.
#' @return Double.
#' @noRd
column_values <- function(column, recipe, values, size) {
  factors <- lapply(column, function(part) {
    value <- values[[part[1]]]
    variable <- recipe$variables[[part[1]]]
    if (part[3] == 1) {
      unname(variable$contrasts[, part[2]])[value]
    } else if (!is.null(variable$levels)) {
      value == part[2]
    } else if (is.matrix(value)) {
      value[, part[2]]
    } else {
      value
    }
  })
  if (length(factors) == 0) rep(1, size) else Reduce(`*`, lapply(factors, as.numeric))
}

#' Choose a centre and a scale for each column. Indicators keep theirs.
#' @param columns List of columns, the constant first.
#' @param weights Numeric, one for each of `rows`; or `NULL`.
#' @return List of `recipe`, `columns`, `centre`, `scale`, `share` (of people with a value other
#'   than 0) and `root`, whose cross-product is the mean cross-product of the scaled columns.
#' @noRd
learn_columns <- function(recipe, columns, data, rows, weights) {
  values <- evaluate_variables(recipe, data, rows)
  size <- if (is.null(rows)) nrow(data) else length(rows)
  weights <- if (is.null(weights)) rep(1 / size, size) else weights / sum(weights)
  root_weights <- sqrt(weights)
  centre <- share <- numeric(length(columns))
  scale <- centre + 1
  check_column_memory(size, length(columns))
  x <- matrix(0, size, length(columns))
  for (j in seq_along(columns)) {
    value <- column_values(columns[[j]], recipe, values, size)
    share[j] <- sum(weights[value != 0])
    if (!all(value == 0 | value == 1)) {
      centre[j] <- sum(weights * value)
      value <- value - centre[j]
      largest <- max(abs(value))
      spread <- if (largest > 0) largest * sqrt(sum(weights * (value / largest)^2)) else 0
      if (spread > 0) scale[j] <- spread
    }
    x[, j] <- value * (root_weights / scale[j])
  }
  root <- triangular_root(x)
  list(
    recipe = recipe, columns = unname(columns), centre = centre, scale = scale, share = share,
    root = root
  )
}

#' @param design List from `learn_columns()`.
#' @return Numeric matrix: rows by scaled columns.
#' @noRd
scaled_columns <- function(design, data, rows = NULL) {
  values <- evaluate_variables(design$recipe, data, rows)
  size <- if (is.null(rows)) nrow(data) else length(rows)
  check_column_memory(size, length(design$columns))
  x <- matrix(0, size, length(design$columns))
  for (j in seq_along(design$columns)) {
    value <- column_values(design$columns[[j]], design$recipe, values, size)
    x[, j] <- (value - design$centre[j]) / design$scale[j]
  }
  x
}

#' Parameters with uncorrelated effects, each of about 1 on the people that it touches
#' @param effects Numeric matrix with named columns, whose cross-product is the mean cross-product
#'   of the coefficients' effects.
#' @param share Numeric: the share of people that each coefficient touches.
#' @param arg String: the formula to blame for collinear terms.
#' @return Upper triangular matrix: coefficients by parameters.
#' @noRd
decorrelate <- function(effects, share, arg) {
  if (ncol(effects) == 0) {
    return(matrix(0, 0, 0))
  }
  root <- triangular_root(effects)
  aliased <- colnames(effects)[dependent_columns(root)]
  if (length(aliased) > 0) {
    abort_unlisted(c("bad_formula", "not_identified"), c(
      "{.arg {arg}} has collinear terms: {first_few(aliased)} cannot be told from the others.",
      i = "Look for a covariate that is constant or repeats others, or a category with no people.",
      i = "Remove the term, or merge categories."
    ))
  }
  triangular_inverse(root) * rep(sign(diag(root)) * sqrt(share), each = length(share))
}

#' A scaled model matrix for a formula without lists
#' @param formula One-sided formula.
#' @param data Data frame. Missing and infinite covariates are errors.
#' @param arg String: the argument's name, for messages.
#' @param rows Integer: the rows on which to scale, such as one for each distinct profile; or `NULL`
#'   for all. Knots and levels always come from all rows.
#' @param weights Numeric: the people in each of `rows`; or `NULL`.
#' @return A plain list for `covariate_matrix()`, with `names` (character: the coefficients, as in
#'   `glm()`), `transform` (coefficients are `transform %*% theta`) and `variables` (character: the
#'   data columns used). With an intercept, the first column is 1 and the others have mean 0.
#' @noRd
covariate_design <- function(formula, data, arg, rows = NULL, weights = NULL) {
  check_formula(formula, arg, one_sided = TRUE)
  parsed <- parse_terms(formula, data, arg)
  if (length(parsed$offsets) > 0) abort_unlisted("bad_formula", "{.arg {arg}} takes no offset.")
  recipe <- learn_variables(unique(parsed$keys[unlist(parsed$members)]), data, parsed$env)
  columns <- if (parsed$intercept) list("(Intercept)" = list())
  lacks_constant <- !parsed$intercept
  for (term in seq_along(parsed$members)) {
    keys <- parsed$keys[parsed$members[[term]]]
    coding <- parsed$coding[[term]]
    # As in model.matrix(), the first factor stands in for a missing intercept.
    factors <- which(vapply(recipe$variables[keys], function(v) !is.null(v$levels), NA))
    if (lacks_constant && length(factors) > 0) {
      coding[factors[1]] <- 2L
      lacks_constant <- FALSE
    }
    columns <- c(columns, term_columns(recipe, coding, keys))
  }
  if (length(columns) == 0) {
    abort_unlisted("bad_formula", "{.arg {arg}} has no terms. Use {.code ~ 1} for a constant.")
  }
  check_logit_size(length(columns))
  design <- learn_columns(recipe, c(list(list()), columns), data, rows, weights)
  raw <- rbind(design$centre[-1], diag(design$scale[-1], length(columns)))
  colnames(raw) <- names(columns)
  transform <- decorrelate(matrix_product(design$root, raw), design$share[-1], arg)
  list(
    names = names(columns), transform = transform, variables = recipe$columns,
    columns = design, basis = matrix_product(raw, transform)
  )
}

#' @param design List from `covariate_design()`.
#' @param data Data frame: the fitted data or new data.
#' @param rows Integer or `NULL`.
#' @return Numeric matrix: rows by parameters. The linear predictor is its product with `theta`.
#' @noRd
covariate_matrix <- function(design, data, rows = NULL) {
  matrix_product(scaled_columns(design$columns, data, rows), design$basis)
}

check_column_memory <- function(rows, columns) {
  check_memory(
    32 * as.numeric(rows) * columns,
    paste(big_number(columns), "columns for", big_number(rows), "sets of covariates"),
    "Use fewer terms or levels, or round the continuous covariates."
  )
}
