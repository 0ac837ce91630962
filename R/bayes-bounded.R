# Fits from `mse_bayes()` in which some counts are known only within bounds (see R/table-bounds.R).

#' Bounds belong to cells, so the cells must not be merged
#' @noRd
check_bounds_unmerged <- function(table, blocks) {
  if (!is.null(table$upper) && length(blocks) < length(table$lists)) {
    abort_unlisted(c("bounded", "too_large"), c(
      "With suppressed counts or erroneous records, {.fn mse_bayes} takes {most_model_lists} lists
       at most.",
      i = "Merge the smallest yourself, or use {.fn mse_loglinear}."
    ))
  }
}

#' Drop the suppressed counts of cells that cannot hold anyone, and are therefore 0
#' @param table List from `read_bayes_table()`.
#' @noRd
without_impossible_suppressed <- function(table) {
  if (is.null(table$upper) || is.null(table$impossible) || length(table$lists) > most_model_lists) {
    return(table)
  }
  strata <- bayes_strata(table)
  size <- 2^length(table$lists)
  zeros <- possible_cells(
    table, strata$codes, decode_histories(seq_len(size) - 1, table$lists), size
  )
  cells <- 1 + table_rows(table)$history
  without_void_patterns(table, vapply(seq_along(cells), function(i) {
    any(zeros$possible[cells[i], zeros$kinds[strata$members[[strata$set[i]]]]] == 1)
  }, NA))
}

#' @export
population_size.mse_bayes <- function(object, by = NULL, interval = "posterior", level = 0.95,
                                      ...) {
  sizes <- NextMethod()
  if (length(object$table$erroneous) == 0) {
    return(sizes)
  }
  by_group <- function(draws) {
    object[c("missed", "placed", "known")] <- list(
      draws, draws[, 0, drop = FALSE], 0 * object$known
    )
    group_draws(object, check_by(by))
  }
  none <- ncol(object$erroneous) == 0
  records <- if (none) 0 * object$missed else object$erroneous
  found <- summarise_draws(by_group(records), interval, level)
  found <- as.list(found)[ncol(found) - 3:0]
  # Each stratum's count may lie below its bound by its own Poisson noise, so the draws never reach
  # 0 even where no record is erroneous. The lower end allows for that noise.
  noise <- if (none) 0 else drop(by_group(t(sqrt(colMeans(records + object$placed))))$draws)
  found$lower <- pmax(found$lower - noise - 0.05 * found$se, 0)
  bind_results(sizes, setNames(found[-2], erroneous_columns))
}

#' @export
size_basis.mse_bayes <- function(x) {
  c(
    if (!is.null(x$table$upper)) list(observed = "bounded"),
    if (!is.null(x$table$statements)) list(known = TRUE)
  )
}
