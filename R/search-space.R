# The models that a search may choose from.

most_models <- 2^21

#' Everything needed to run a search on any counts
#' @return A list of
#'   * `problem`, `names` and `transform`: the upper model, and its columns;
#'   * `space`, `starts` and `criterion`, for the core;
#'   * by term: `terms` (lists of the variables' expressions), `optional` (its row in a matrix of
#'     models, or `NA`), `covers` (the terms that it implies) and `starred` (does it imply all?);
#'   * `offsets` (calls), `intercept`, `left_out` (labels), and `work`: rough operations a model.
#' @noRd
new_selection <- function(table, lower, criterion, control) {
  design <- table_design(table)
  labels <- attr(design$terms, "term.labels")
  if (length(labels) == 0) abort_unlisted("bad_formula", "{.arg formula} has no terms left.")
  has <- unname(attr(design$terms, "factors") > 0)
  contains <- t(crossprod(has) == colSums(has)) # [i, j]: term i contains term j
  diag(contains) <- FALSE
  hopeless <- unidentifiable_terms(table, design)
  hopeless <- hopeless | as.vector(contains %*% hopeless > 0)
  fixed <- lower_terms(lower, table, design, has)
  if (any(fixed & hopeless)) {
    abort_unlisted("not_identified", c(
      "No data could identify {.code {labels[fixed & hopeless]}}.",
      i = "Take it out of {.arg lower}."
    ))
  }
  fixed <- fixed | as.vector(fixed %*% contains > 0)
  free <- which(!fixed & !hopeless)

  design <- select_design_columns(design, !c(FALSE, hopeless)[design$assign + 1])
  draw_starts <- latent_starts(design$latent[design$kept])
  starts <- if (is.null(draw_starts)) {
    fixed_starts(table, design, control)
  } else {
    draw_starts(control$starts %||% 20L)
  }
  shown <- which(!hopeless)
  shown <- shown[order(-colSums(has)[shown])]
  starred <- (rowSums(contains) == 2^colSums(has) - 2)[shown]
  columns <- sum(design$kept)
  list(
    problem = table_problem(table, design), names = design$names[design$kept],
    transform = design_transform(design)[design$kept, , drop = FALSE],
    space = list(
      term_of_column = match(design$assign[design$kept], free),
      parents = lapply(free, function(term) which(contains[term, free]))
    ),
    starts = starts, criterion = criterion,
    terms = term_variables(design$terms)[shown], optional = match(shown, free),
    covers = Map(function(term, star) which(star & contains[term, shown]), shown, starred),
    starred = starred,
    offsets = term_offsets(design$terms), intercept = attr(design$terms, "intercept") == 1,
    left_out = labels[hopeless],
    work = 10 * ncol(starts) *
      (2e3 + 2 * prod(table$levels) * length(table$levels) + columns^3 / 30 +
        (length(table$partial) + length(table$latent) > 0) * length(table$counts) * columns^2 / 10)
  )
}

#' @param has Logical matrix: the upper model's variables by its terms.
#' @return Logical, by term: must every model have it?
#' @noRd
lower_terms <- function(lower, table, design, has) {
  plain <- plain_variables(design$terms)
  order <- colSums(has)
  main <- order == 1 & colSums(has[nzchar(plain), , drop = FALSE]) == 1
  if (is.null(lower)) {
    return(main | (order == 2 & colSums(has[plain %in% names(table$latent), , drop = FALSE]) == 1))
  }
  lower <- expand_dot(lower, names(table$levels))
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
  extra <- setdiff(keys(terms), keys(design$terms))
  if (length(extra) > 0) {
    abort_unlisted("bad_formula", c(
      "{.arg lower} has {.code {extra}}, which {.arg formula} lacks.",
      i = "{.arg formula} is the largest model allowed, so it must contain {.arg lower}."
    ))
  }
  main | (keys(design$terms) %in% keys(terms))[seq_along(main)]
}

#' @return The selection with `method`, `count` (of models) and `exact` (or is that a lower bound?).
#' @noRd
choose_method <- function(selection, method) {
  # Terms of one order can be had in any combination, which bounds the count from below.
  least <- 2^max(tabulate(lengths(selection$terms)[!is.na(selection$optional)]))
  count <- call_core(
    core_count_models(selection$space, if (least > most_models) 0 else most_models)
  )
  selection[c("count", "exact")] <- list(max(abs(count), least), count > 0)
  feasible <- selection$exact && count <= most_models && count * selection$work <= 1e14
  if (method == "auto") {
    method <- if (feasible && count * ncol(selection$starts) <= 1e5) "exhaustive" else "stepwise"
    if (method == "stepwise") {
      cli::cli_inform(
        "Searching stepwise, as there are {describe_count(selection)} models.",
        class = "unlisted_message"
      )
    }
  }
  if (method == "exhaustive" && !feasible) {
    abort_unlisted("too_large", c(
      "An exhaustive search would fit {describe_count(selection)} models, too many to finish.",
      i = "Use {.code method = \"stepwise\"}, a smaller {.arg formula} or a larger {.arg lower}."
    ))
  }
  selection$method <- method
  selection
}

describe_count <- function(selection) {
  count <- min(selection$count, 1e300)
  number <- if (count < 1e15) big_number(count) else signif(count, 2)
  paste0(if (!selection$exact || count == 1e300) "at least ", number)
}

#' @return Raw matrix: every model, or the lower one for a stepwise search.
#' @noRd
starting_models <- function(selection) {
  if (selection$method == "stepwise") {
    return(matrix(as.raw(0), length(selection$space$parents), 1))
  }
  call_core(core_list_models(selection$space, selection$count))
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
