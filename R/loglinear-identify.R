# What can be said about a design before any fitting.

#' @return Logical, by term: does it join a list to a covariate that exists only on that list?
#' @noRd
joins_own_covariate <- function(table, design) {
  if (length(table$partial) == 0 || length(design$axes) == 0) {
    return(logical(length(design$axes)))
  }
  # An I() term may use both without joining them, so only plain variables count.
  coding <- attr(design$terms, "factors") > 0
  holds <- function(names) outer(names, plain_variables(design$terms), `==`) %*% coding
  colSums(holds(table$lists) * (list_ownership(table) %*% holds(table$partial))) > 0
}

#' Sort the design's columns by what any data could say about them
#' @return A list of logicals by column: `aliased` (the other columns already cover it) and
#'   `hidden` (it differs from them only in the cells on no list).
#' @noRd
classify_columns <- function(table, design) {
  rank <- table_rank(table, table_problem(table, design))
  if (any(rank$cells == 0)) {
    rows <- encode_rows(table, table$data, strict = FALSE)
    held <- if (is.null(table$count)) TRUE else table$data[[table$count]] > 0
    pattern <- table$codes[which(rank$cells == 0)[1], ]
    same <- apply(rows$codes, 1, identical, pattern)
    abort_unlisted("bad_data", c(
      "Row {which(same[rows$row] & held)[1]} has people in a cell that {.arg impossible} or an
       offset rules out.",
      i = "Correct the row, or the condition."
    ))
  }
  column <- seq_along(design$names) - 1
  list(
    aliased = !column %in% rank$possible, hidden = column %in% setdiff(rank$possible, rank$listed)
  )
}

#' @return Logical, by term: could no data identify it?
#' @noRd
unidentifiable_terms <- function(table, design) {
  coding <- attr(design$terms, "factors") > 0
  on_lists <- colSums(coding[plain_variables(design$terms) %in% table$lists, , drop = FALSE])
  hidden <- seq_len(ncol(coding)) %in% design$assign[classify_columns(table, design)$hidden]
  unname(
    hidden | joins_own_covariate(table, design) | (on_lists > 0 & on_lists == length(table$lists))
  )
}

#' Refuse terms that no data could identify, and leave out columns that add nothing
#' @noRd
drop_aliased <- function(table, design) {
  labels <- attr(design$terms, "term.labels")
  own <- labels[joins_own_covariate(table, design)]
  if (length(own) > 0) {
    abort_unlisted("not_identified", c(
      "No data could identify {.code {own}}.",
      x = "A covariate that exists only on a list is never seen off it, so the two cannot
           interact.",
      i = "Take the {cli::qty(own)}term{?s} out. {.fn maximal_model} writes the largest formula
           that works."
    ))
  }
  columns <- classify_columns(table, design)
  if (any(columns$hidden) || all(columns$aliased)) {
    terms <- unique(design$assign[columns$hidden | all(columns$aliased)])
    hidden <- c("(Intercept)", labels)[terms + 1]
    abort_unlisted("not_identified", c(
      "No data could identify {.code {hidden}}.",
      x = "Only the count on no list could tell it from the other terms, and that is never seen.",
      i = "Take the {cli::qty(hidden)}term{?s} out, or fix a value with {.fn offset}. See also
           {.fn sensitivity}."
    ))
  }
  select_design_columns(design, !columns$aliased)
}
