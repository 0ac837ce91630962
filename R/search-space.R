# The models that a search may choose from.

#' Everything needed to run a log-linear search on any counts
#' @return The list of `term_space()`, with
#'   * `problem`, `names` and `transform`: the upper model, and its columns;
#'   * `starts`, for the core; `left_out` (labels); and `work`: rough operations a model.
#' @noRd
table_selection <- function(table, lower, control) {
  design <- table_design(table)
  labels <- attr(design$terms, "term.labels")
  if (length(labels) == 0) abort_unlisted("bad_formula", "{.arg formula} has no terms left.")
  contains <- term_containment(design$terms)
  hopeless <- unidentifiable_terms(table, design)
  hopeless <- hopeless | as.vector(contains %*% hopeless > 0)
  fixed <- lower_terms(lower, design$terms, names(table$levels), names(table$latent))
  check_lower_identified(labels[fixed & hopeless])

  design <- select_design_columns(design, !c(FALSE, hopeless)[design$assign + 1])
  draw_starts <- latent_starts(design$latent[design$kept])
  starts <- if (is.null(draw_starts)) {
    fixed_starts(table, design, control)
  } else {
    draw_starts(control$starts %||% 20L)
  }
  columns <- sum(design$kept)
  cells <- min(prod(table$levels), if (can_factor(table)) 2^12 * count_strata(table))
  c(term_space(design$terms, contains, design$assign[design$kept], fixed, hopeless), list(
    problem = table_problem(table, design), names = design$names[design$kept],
    transform = design_transform(design)[design$kept, , drop = FALSE],
    starts = starts, left_out = labels[hopeless],
    work = 10 * ncol(starts) *
      (2e3 + 2 * cells * length(table$levels) + columns^3 / 30 +
        (length(table$partial) + length(table$latent) > 0) * length(table$counts) * columns^2 / 10)
  ))
}

#' @param terms A terms object.
#' @return Logical matrix: does the row's term contain the column's, which is another?
#' @noRd
term_containment <- function(terms) {
  has <- unname(attr(terms, "factors") > 0)
  `diag<-`(t(crossprod(has) == colSums(has)), FALSE)
}

#' The hierarchical models of some terms
#' @param contains Matrix from `term_containment()`.
#' @param assign Integer: the term of each of the upper model's columns; 0 or `NA` for none.
#' @param fixed,hopeless Logical, by term: is it in every model, or in none?
#' @return A list of `space`, for the core; `offsets` (calls) and `intercept`; and by term `terms`
#'   (lists of the variables' expressions), `optional` (its row in a matrix of models, or `NA`),
#'   `covers` (the terms that it implies) and `starred` (does it imply all?).
#' @noRd
term_space <- function(terms, contains, assign, fixed, hopeless = FALSE & fixed) {
  fixed <- fixed | as.vector(fixed %*% contains > 0)
  free <- which(!fixed & !hopeless)
  order <- attr(terms, "order")
  shown <- which(!hopeless)
  shown <- shown[order(-order[shown])]
  starred <- (rowSums(contains) == 2^order - 2)[shown]
  list(
    space = list(
      term_of_column = match(assign, free),
      parents = lapply(free, function(term) which(contains[term, free]))
    ),
    terms = term_variables(terms)[shown], optional = match(shown, free),
    covers = Map(function(term, star) which(star & contains[term, shown]), shown, starred),
    starred = starred, offsets = term_offsets(terms), intercept = attr(terms, "intercept") == 1
  )
}

#' @param labels Character: the terms of `lower` that no data could identify.
#' @noRd
check_lower_identified <- function(labels) {
  if (length(labels) > 0) {
    abort_unlisted("not_identified", c(
      "No data could identify {.code {labels}}.",
      i = "Take it out of {.arg lower}."
    ))
  }
}

#' @param upper The upper model's terms object.
#' @param variables,latent Character: all that a dot stands for, and the latent ones.
#' @return Logical, by term: must every model have it?
#' @noRd
lower_terms <- function(lower, upper, variables, latent = NULL) {
  has <- attr(upper, "factors") > 0
  plain <- plain_variables(upper)
  order <- attr(upper, "order")
  main <- order == 1 & colSums(has[nzchar(plain), , drop = FALSE]) == 1
  if (is.null(lower)) {
    return(unname(main | (order == 2 & colSums(has[plain %in% latent, , drop = FALSE]) == 1)))
  }
  lower <- expand_dot(lower, variables)
  terms <- read_terms(if (length(lower) == 3) lower[-2] else lower, "lower")
  keys <- function(terms) {
    coding <- attr(terms, "factors")
    c(
      if (length(coding) > 0) {
        apply(coding > 0, 2, function(own) paste(sort(rownames(coding)[own]), collapse = ":"))
      },
      vapply(term_offsets(terms), deparse1, "")
    )
  }
  extra <- setdiff(keys(terms), keys(upper))
  if (length(extra) > 0) {
    abort_unlisted("bad_formula", c(
      "{.arg lower} has {.code {extra}}, which {.arg formula} lacks.",
      i = "{.arg formula} is the largest model allowed, so it must contain {.arg lower}."
    ))
  }
  unname(main | (keys(upper) %in% keys(terms))[seq_along(main)])
}

#' @param models Raw matrix.
#' @return Character: the right side of each model's formula.
#' @noRd
label_models <- function(selection, models) {
  spell <- function(variables) vapply(variables, deparse1, "", backtick = TRUE)
  labels <- unlist(Map(
    function(term, star) paste(spell(term), collapse = if (star) "*" else ":"), selection$terms,
    selection$starred
  ))
  always <- c(spell(selection$offsets), if (!selection$intercept) "0")
  call_core(core_label_models(
    models, enc2utf8(c(labels, always)), c(selection$optional, rep(NA, length(always))),
    c(selection$covers, rep(list(integer()), length(always)))
  ))
}

#' @param model Raw matrix of one column.
#' @return The right side of its formula.
#' @noRd
model_call <- function(selection, model) {
  present <- is.na(selection$optional) | as.logical(model)[selection$optional]
  present[unlist(selection$covers[present])] <- FALSE
  terms <- Map(join_calls, selection$terms[present], ifelse(selection$starred[present], "*", ":"))
  join_calls(c(terms, selection$offsets, if (!selection$intercept) 0), "+")
}
