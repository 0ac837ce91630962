# From a formula to the table's design. No model matrix is built: each column is stated through
# corners, the indicators of a treatment coding (see src/core/table/shape.h).

most_parameters <- 5000

#' @param table List from `read_table()`.
#' @return A list of
#'   * `terms`, and `axes`: for each term, the axes that it uses;
#'   * by column: `names`, `assign` (the term; 0 for the intercept), `latent` (logical), `scale`;
#'   * `corners` (cell numbers) and `map` (corners by columns; empty if these are the same);
#'   * `base`: `exp(offset)` by cell, 0 if impossible; empty if all are 1.
#' @noRd
table_design <- function(table, formula = table$formula) {
  terms <- read_terms(if (length(formula) == 3) formula[-2] else formula)
  expressions <- as.list(attr(terms, "variables"))[-1]
  coding <- attr(terms, "factors")
  if (length(coding) == 0) coding <- matrix(0L, length(expressions), 0)
  used <- which(rowSums(coding) > 0)
  variables <- vector("list", length(expressions))
  variables[used] <- Map(
    read_variable, expressions[used], rownames(coding)[used], list(table),
    list(environment(formula))
  )

  if (attr(terms, "intercept") == 0) {
    # As in model.matrix(), the first factor then gets a column for each level.
    is_factor <- vapply(variables, function(variable) !is.null(variable$labels), NA)
    coding[utils::head(which(coding > 0 & is_factor), 1)] <- 2L
  }
  check_parameter_count(sum(vapply(seq_len(ncol(coding)), function(j) {
    prod(unlist(Map(variable_width, variables[coding[, j] > 0], coding[coding[, j] > 0, j])))
  }, numeric(1))))
  strides <- cumprod(c(1, table$levels))
  blocks <- lapply(seq_len(ncol(coding)), function(j) {
    present <- which(coding[, j] > 0)
    term_corners(variables[present], coding[present, j], table$levels, strides)
  })
  axes <- lapply(blocks, `[[`, "axes")
  if (attr(terms, "intercept") == 1) {
    blocks <- c(list(list(names = "(Intercept)", corners = 1)), blocks)
  }
  design <- join_blocks(blocks)
  design$assign <- design$assign - attr(terms, "intercept")
  design$latent <- c(FALSE, vapply(axes, max, numeric(1)) > ncol(table$codes))[design$assign + 1]
  design$base <- cell_base(table, term_offsets(terms), environment(formula))
  c(design, list(terms = terms, axes = axes))
}

check_parameter_count <- function(count) {
  check_limit(
    count, most_parameters, "The model needs %s parameters or more",
    "Use fewer interactions or levels, or simpler {.code I()} terms.",
    "For many strata, use {.fn mse_bayes} or {.fn mse_strata}."
  )
}

#' The columns of one term
#' @param variables List of results of `read_variable()`.
#' @param coding Integer: 1 for contrasts, 2 for a column for each level.
#' @return A list of `names`, `axes`, `corners`, and `map` and `scale` unless each column is a
#'   corner.
#' @noRd
term_corners <- function(variables, coding, levels, strides) {
  names <- NULL
  axes <- NULL
  corners <- 1
  simple <- TRUE
  for (i in seq_along(variables)) {
    variable <- variables[[i]]
    full <- coding[i] == 2 && !is.null(variable$labels)
    own <- paste0(variable$name, if (full) variable$labels else variable$suffixes)
    names <- if (i == 1) own else paste(names, rep(own, each = length(names)), sep = ":")
    simple <- simple && variable$treatment && !full && !variable$axes %in% axes
    axes <- c(axes, variable$axes)
    if (simple) {
      corners <- corners + rep(seq_along(own) * strides[variable$axes], each = length(corners))
    }
  }
  if (simple) {
    return(list(names = names, axes = axes, corners = corners))
  }

  axes <- sort(unique(axes))
  if (prod(levels[axes]) * length(names) > most_cells) check_parameter_count(prod(levels[axes]))
  values <- matrix(1, prod(levels[axes]), 1)
  for (i in seq_along(variables)) {
    at <- margin_index(levels[axes], match(variables[[i]]$axes, axes))
    own <- variable_columns(variables[[i]], coding[i])[at, , drop = FALSE]
    values <- values[, rep(seq_len(ncol(values)), ncol(own)), drop = FALSE] *
      own[, rep(seq_len(ncol(own)), each = ncol(values)), drop = FALSE]
  }
  scale <- apply(abs(values), 2, max)
  scale[scale == 0] <- 1
  map <- core_table_corners(levels[axes], values / rep(scale, each = nrow(values)))
  map[abs(map) < 1e-12] <- 0
  needed <- which(rowSums(map != 0) > 0)
  check_parameter_count(length(needed))
  steps <- (arrayInd(needed, levels[axes]) - 1) %*% strides[axes]
  list(
    names = names, axes = axes, corners = 1 + steps[, 1], map = map[needed, , drop = FALSE],
    scale = scale
  )
}

#' @param blocks List of results of `term_corners()`.
#' @noRd
join_blocks <- function(blocks) {
  names <- lapply(blocks, `[[`, "names")
  corners <- as.numeric(unlist(lapply(blocks, `[[`, "corners")))
  if (all(corners <= most_cells)) corners <- as.integer(corners)
  design <- list(
    names = unlist(names), assign = rep(seq_along(blocks), lengths(names)),
    corners = corners, map = matrix(0, 0, 0), scale = rep(1, sum(lengths(names)))
  )
  if (length(design$names) == 0) {
    abort_unlisted("bad_formula", "{.arg formula} has no terms to estimate.")
  }
  if (!anyDuplicated(corners) && all(vapply(blocks, function(block) is.null(block$map), NA))) {
    return(design)
  }
  design$corners <- unique(c(1L, corners))
  check_parameter_count(length(design$corners))
  design$map <- matrix(0, length(design$corners), length(design$names))
  for (j in seq_along(blocks)) {
    block <- blocks[[j]]
    own <- design$assign == j
    design$map[match(block$corners, design$corners), own] <- block$map %||% diag(sum(own))
    design$scale[own] <- block$scale %||% 1
  }
  design
}

#' The design with some columns only
#' @param kept Logical, by column. It is stored; the fields by column stay whole.
#' @noRd
select_design_columns <- function(design, kept) {
  if (length(design$map) > 0) {
    design$map <- design$map[, kept, drop = FALSE]
  } else {
    design$corners <- design$corners[kept]
  }
  design$kept <- kept
  design
}

#' @return The `transform` of `new_mse_fit()`.
#' @noRd
design_transform <- function(design) {
  if (all(design$kept) && all(design$scale == 1)) {
    return(NULL)
  }
  transform <- diag(1 / design$scale, length(design$scale))[, design$kept, drop = FALSE]
  transform[!design$kept, ] <- NA
  transform
}
