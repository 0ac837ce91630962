# What the core needs to fit `mse_bayes()`.

most_model_lists <- 8

#' Merge the two smallest lists until few enough are left
#'
#' Whoever is on none of the merged lists is on none of their parts, so the size is the same.
#' @return Named list of character: the lists that each of the model's lists merges.
#' @noRd
merge_small_lists <- function(table) {
  blocks <- as.list(table$lists)
  if (length(blocks) > most_model_lists) {
    apart <- table$lists %in% all.vars(table$impossible)
    if (sum(apart) >= most_model_lists) {
      abort_unlisted("too_large", c(
        "With more than {most_model_lists} lists, {.arg impossible} may name {most_model_lists - 1}
         at most.",
        i = "Merge lists that cover the same people: a person is on the merged list if on any."
      ))
    }
    on <- table$codes[, table$lists] == 2L
    sizes <- ifelse(apart, Inf, drop(table$counts %*% on))
    while (length(blocks) > most_model_lists) {
      pair <- sort(order(sizes)[1:2])
      blocks[[pair[1]]] <- intersect(table$lists, unlist(blocks[pair]))
      sizes[pair[1]] <- sum(table$counts[rowSums(on[, blocks[[pair[1]]]]) > 0])
      blocks <- blocks[-pair[2]]
      sizes <- sizes[-pair[2]]
    }
  }
  names(blocks) <- vapply(blocks, function(lists) {
    if (length(lists) > 3) lists <- c(lists[1], paste(length(lists) - 1, "more"))
    paste(lists, collapse = "|")
  }, "")
  blocks
}

#' @param table List from `read_bayes_table()`.
#' @inheritParams bayes_grid
#' @return A list of what `bayes_grid()` and `possible_cells()` give, and
#'   * `lists` (their number), `blocks` (from `merge_small_lists()`), `terms` (`bayes_terms()`);
#'   * `codes`: integer matrix, strata by covariates;
#'   * `strata`, `cells` and `counts` of the patterns whose stratum is known, and `known`, their
#'     people by stratum;
#'   * `unplaced`: list, for the others and those with bounds, of the fields of `Unplaced` in the
#'     core.
#'
#'   A cell is 1 more than its `history_codes()`.
#' @noRd
bayes_problem <- function(table, prior, constants) {
  blocks <- merge_small_lists(table)
  check_bounds_unmerged(table, blocks)
  cells <- 1
  for (j in seq_along(blocks)) {
    on <- rowSums(table$codes[, blocks[[j]], drop = FALSE]) > length(blocks[[j]])
    cells <- cells + 2^(j - 1) * on
  }
  strata <- bayes_strata(table)
  size <- 2^length(blocks)
  histories <- decode_histories(seq_len(size) - 1, names(blocks))
  zeros <- possible_cells(table, strata$codes, histories, size)
  if (!is.null(table$impossible)) {
    strata <- drop_impossible_strata(table, strata, cells, zeros)
    zeros$kinds <- zeros$kinds[strata$kept]
  }

  lower <- table$lower %||% table$counts
  upper <- table$upper %||% table$counts
  erroneous <- if (length(table$erroneous) > 0) erroneous_patterns(table) else 0 * lower
  open <- lengths(strata$members)[strata$set] > 1 | lower < upper
  own <- as.integer(unlist(strata$members[strata$set[!open]]))
  known <- group_sums(table$counts[!open], own, nrow(strata$codes))
  unplaced <- lapply(unname(split(which(open), strata$set[open])), function(rows) {
    list(
      strata = strata$members[[strata$set[rows[1]]]], cells = cells[rows],
      counts = table$counts[rows], lower = lower[rows], upper = upper[rows],
      erroneous = as.integer(erroneous[rows]), blank = is.na(table$codes[rows[1], table$partial])
    )
  })
  problem <- c(bayes_grid(length(blocks), prior, constants), zeros, list(
    lists = length(blocks), blocks = blocks, codes = strata$codes,
    terms = bayes_terms(table, strata$codes, blocks),
    strata = own, cells = cells[!open], counts = table$counts[!open], known = known,
    unplaced = unplaced
  ))
  problem <- plan_moves(problem, table)
  problem$means[1, ] <- log(sum(table$counts) / nrow(strata$codes))
  problem
}

#' Refuse people in impossible cells, and keep the strata that someone can be in
#' @param strata List from `bayes_strata()`.
#' @param cells Numeric, by pattern.
#' @param zeros List from `possible_cells()`.
#' @return `strata` without the others, and with `kept`: the old numbers.
#' @noRd
drop_impossible_strata <- function(table, strata, cells, zeros) {
  members <- strata$members[strata$set]
  row <- rep(seq_along(members), lengths(members))
  stratum <- unlist(members)
  allowed <- zeros$possible[cbind(cells[row], zeros$kinds[stratum])] == 1
  refused <- setdiff(row, row[allowed])
  if (length(refused) > 0) {
    pattern <- decode_patterns(table, table$codes[refused[1], , drop = FALSE])
    pattern <- pattern[intersect(names(pattern), all.vars(table$impossible))]
    abort_unlisted("bad_data", c(
      "The rows with {paste(names(pattern), '=', vapply(pattern, format, ''))} have people in a cell
       that {.arg impossible} rules out.",
      i = "Correct the rows, or the condition."
    ))
  }
  strata$kept <- sort(unique(stratum[allowed]))
  strata$codes <- strata$codes[strata$kept, , drop = FALSE]
  renumbered <- match(seq_along(zeros$kinds), strata$kept, 0L)
  strata$members <- lapply(strata$members, function(old) setdiff(renumbered[old], 0L))
  strata
}
