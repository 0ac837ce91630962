#' A table of sizes that adds up
#'
#' Gives the cells that `by` forms, every margin and the total, as whole numbers that add up in each
#' of `observed`, `missed` and `estimate`.
#'
#' @section Adding up:
#' The total is that of [population_size()]. Posterior medians of groups do not add up to it, so
#' their missed counts are scaled: first each variable's own groups to the total, then the cells to
#' those. A group that is far surer than the others, as with `known`, is scaled less. Each cell's
#' observed and missed counts are then rounded up or down so that the margins move as little as
#' possible. Every row keeps its own interval, widened if need be to hold its estimate. A panel's
#' years, and the models of [mse_classic()], are never added together.
#'
#' @section Suppression:
#' With `suppress = 5`, rows with 1 to 4 people observed are blanked. So are enough other rows,
#' small ones first, that no sum or difference of what is left gives a blanked row, or the total of
#' the small cells in a margin if that is small too. The whole row is blanked, because its estimate
#' and interval would give its count away. So is every count of the `unestimated` in strata.
#'
#' Zeros are shown, so a reader knows that each blank is at least 1. No sum of blanks that would
#' make them all 1 can be worked out. That knowledge still narrows a count to a range, which with
#' three or more variables now and then holds only one whole number. Other tables of the same data
#' can reveal a count too.
#'
#' @inheritParams size_draws
#' @inheritParams population_size
#' @param by One-sided formula of up to six variables.
#' @param ... Passed on to [population_size()], such as `level`.
#' @param suppress `NULL`, or a whole number: the smallest observed count that may be shown.
#' @return A data frame like that of [population_size()], with the margins after the cells and the
#'   total last. The `by` variables are factors, with the level `"Total"` where a row adds over
#'   them. With `suppress`, the logical column `suppressed` marks the rows that are `NA`.
#' @examples
#' set.seed(1)
#' fit <- mse_bayes(count ~ stratum, st_louis, lists = c("census", "survey", "admin"))
#' size_table(fit, ~ grepl("young", stratum) + grepl("owners", stratum))
#' @export
size_table <- function(object, by = NULL, ..., suppress = NULL, population = NULL, per = 1e5) {
  check_given("object")
  by <- check_groups(object, by)
  if (!is.null(suppress)) suppress <- check_whole(suppress, "suppress")
  check_per_used(!missing(per), population)
  parts <- margin_sizes(object, by, ...)
  sizes <- whole_sizes(parts)
  if (!is.null(population)) {
    sizes <- Map(function(own, part) add_rates(own, object, part$by, population, per), sizes, parts)
  }
  table <- bind_margins(sizes)
  if (is.null(suppress)) {
    return(table)
  }
  hidden <- rows_to_hide(table$observed, lapply(parts, `[[`, "index"), suppress)
  values <- seq(match("observed", names(table)), ncol(table))
  table[hidden, values[vapply(table[values], is.numeric, NA)]] <- NA
  # A total of the people in strata without an estimate is often just the blanked counts.
  if (any(hidden) && "unestimated" %in% names(table)[values]) {
    table$unestimated[table$unestimated > 0] <- NA
  }
  bind_results(table, list(suppressed = hidden))
}

#' The sizes of the cells, of every margin, and of the total
#' @return List of `by`, `sizes`, `order` (the number of variables) and `index` (by cell: its row).
#' @noRd
margin_sizes <- function(object, by, ...) {
  cells <- population_size(object, by, ...)
  for (name in names(cells)[duplicated(names(cells))]) {
    abort_unlisted("bad_argument", "{.arg by} names {.var {name}} twice.")
  }
  ask <- function(by) suppressWarnings(quiet_sizes(object, by, ...))
  total <- ask(NULL)
  variables <- by_variables(by)
  variables <- variables[!names(variables) %in% names(by_columns(total))]
  count <- length(variables)
  if (count > 6) abort_unlisted("too_large", "{.arg by} may have six variables, not {count}.")
  sets <- unlist(lapply(count:0, function(order) {
    if (order == 0) list(NULL) else utils::combn(count, order, simplify = FALSE)
  }), recursive = FALSE)
  lapply(sets, function(set) {
    own <- if (length(set) > 0) {
      make_formula(join_calls(unname(variables[set]), "+"), NULL, environment(by))
    }
    sizes <- if (length(set) == count) cells else if (is.null(own)) total else ask(own)
    labels <- by_columns(sizes)
    keys <- group_keys(cells[names(labels)], nrow(cells))
    index <- match(keys, group_keys(labels, nrow(labels)))
    list(by = own, sizes = sizes, order = length(set), index = index)
  })
}

#' @param parts List from `margin_sizes()`.
#' @return List of their `sizes`, as whole numbers that add up.
#' @noRd
whole_sizes <- function(parts) {
  indices <- lapply(parts, `[[`, "index")
  cells <- list(observed = parts[[1]]$sizes$observed, missed = raked_missed(parts))
  cells <- lapply(cells, controlled_round, indices[-1])
  lapply(parts, function(part) {
    sizes <- part$sizes
    for (name in names(cells)) {
      # A margin can be estimable where some of its cells are not.
      sums <- group_sums(cells[[name]], part$index, nrow(sizes))
      sizes[[name]] <- ifelse(is.na(sums), whole_number(sizes[[name]]), sums)
    }
    sizes$estimate <- sizes$observed + sizes$missed
    # A size without an estimate can still have an interval.
    sizes$lower <- pmin(whole_number(sizes$lower), pmin(sizes$estimate, Inf, na.rm = TRUE))
    sizes$upper <- pmax(whole_number(sizes$upper), pmax(sizes$estimate, 0, na.rm = TRUE))
    sizes
  })
}

#' Iterative proportional fitting of the cells' missed counts to the one-way margins and the total
#' @return Numeric, by cell.
#' @noRd
raked_missed <- function(parts) {
  total <- parts[[length(parts)]]
  scaled <- function(values, index, targets, give = 1) {
    sums <- function(x) group_sums(x, index, length(targets))
    change <- ((targets - sums(values)) / sums(give * values))[index]
    values * pmax(1 + give * ifelse(is.finite(change), change, 0), 1e-12)
  }
  margins <- lapply(Filter(function(part) part$order == 1, parts), function(part) {
    block <- total$index[match(seq_len(nrow(part$sizes)), part$index)]
    moved <- scaled(part$sizes$missed + 1e-9, block, total$sizes$missed, room_to_move(part$sizes))
    part$target <- scaled(moved, block, total$sizes$missed)
    part
  })
  missed <- parts[[1]]$sizes$missed + 1e-9
  give <- room_to_move(parts[[1]]$sizes)
  for (step in 1:50) {
    for (margin in margins) missed <- scaled(missed, margin$index, margin$target, give)
  }
  scaled(missed, total$index, total$sizes$missed)
}

#' How much of the scaling each group takes
#'
#' All of it, unless its missed count is over twice as sure as the others'. A group that outside
#' knowledge pins down would otherwise be scaled past its own bounds.
#' @param sizes Data frame from `population_size()`.
#' @return Numeric, by group: above 0, and at most 1.
#' @noRd
room_to_move <- function(sizes) {
  usable <- is.finite(sizes$se + sizes$missed)
  usual <- sum(sizes$se[usable]) / sum(sizes$missed[usable])
  pmax(pmin(2 * sizes$se / sizes$missed / usual, 1, na.rm = TRUE), 1e-6)
}

#' @param sizes List of data frames: the cells first.
#' @return One data frame, whose labels say "Total" where a part lacks the variable.
#' @noRd
bind_margins <- function(sizes) {
  cells <- by_columns(sizes[[1]])
  labels <- lapply(setNames(nm = names(cells)), function(name) {
    if (name %in% names(by_columns(sizes[[length(sizes)]]))) {
      return(do.call(c, lapply(sizes, `[[`, name)))
    }
    levels <- unique(as.character(sort(unique(cells[[name]]))))
    total <- if ("Total" %in% levels) "Total of all" else "Total"
    factor(unlist(lapply(sizes, function(part) {
      as.character(by_columns(part)[[name]] %||% rep(total, nrow(part)))
    })), c(levels, total))
  })
  values <- lapply(sizes, function(part) part[seq(match("observed", names(part)), ncol(part))])
  list2DF(c(labels, do.call(rbind, values)))
}
