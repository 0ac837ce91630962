# The whole country's counts, and how the fitted coverage turns them into sizes.
#
# A stratum is a combination of the model's covariates and latent variables. A row of `totals` is
# shared over the strata that it could be in, and each part is divided by that stratum's chance of
# being on a list that was not sampled. A pair is a pattern of `totals` with one of its strata, and
# a unit is a row with one of its pairs.

#' Check `totals` against the sample's table
#' @param lists The user's argument, which may have labels.
#' @param count String or `NULL`: the formula's left side.
#' @return A list of `lists` (those not sampled), `data` (the other columns), `counts` by row, and
#'   * `pairs`: a list of `pattern`, `history` (over those lists, from 0) and `stratum`;
#'   * `units`: a list of `row` and `pair`;
#'   * `complete`: the model's covariates that every row has.
#' @noRd
read_totals <- function(totals, table, lists, count) {
  if (!is.data.frame(totals)) abort_argument("totals", "a data frame", totals)
  totals <- plain_frame(lapply(totals, plain_integers), nrow(totals))
  full <- intersect(table$lists, names(totals))
  count <- intersect(c("count", count), names(totals))[1]
  if (is.na(count) || length(full) %in% c(0, length(table$lists)) || nrow(totals) == 0) {
    abort_unlisted("bad_argument", c(
      "{.arg totals} needs a column {.field count}, and one for each list that covers the whole
       country, but none for a list that was sampled.",
      x = "It has {big_number(nrow(totals))} rows of {first_few(names(totals), 12)}.",
      i = "For a census's own counts, add a column {.field {table$lists[1]}} that is 1 throughout."
    ))
  }
  check_columns(names(totals), full, count, ".")
  labels <- parse_lists(lists, names(totals))$on
  totals <- mark_lists(totals, full, labels[names(labels) %in% full])
  history <- history_codes(list2DF(read_list_columns(totals, full)))
  counts <- read_counts(totals, count, on_list = history > 0)
  dropped <- which(history == 0 & counts > 0)
  if (length(dropped) > 0) warn_no_list(sum(counts[dropped]), dropped)
  kept <- which(history > 0 & counts > 0)
  if (length(kept) == 0) abort_unlisted("bad_data", "{.arg totals} holds nobody.")

  data <- totals[setdiff(names(totals), c(full, count, names(table$latent)))]
  # The sample vouches for the levels of its own columns.
  summed <- find_total_row(data[setdiff(names(data), names(table$levels))], kept)
  if (!is.null(summed)) {
    abort_unlisted("bad_data", c(
      "{summed} in {.arg totals}, so it would count people twice.",
      i = total_row_advice
    ))
  }
  bands <- table$bands
  bands$calls <- Filter(function(call) any(all.vars(call) %in% names(data)), bands$calls)
  if (length(bands$calls) > 0) data <- add_bands(data, bands)
  data <- lapply(Filter(function(x) is.atomic(x) && is.null(dim(x)), data), function(x) {
    without_blanks(if (inherits(x, "haven_labelled")) plain_column(x) else x)[kept]
  })
  codes <- totals_codes(data, table, kept)
  patterns <- distinct_rows(c(list(history[kept]), codes))
  pairs <- stratum_pairs(lapply(codes, `[`, patterns$first), table, length(patterns$first))
  pairs$history <- history[kept][patterns$first][pairs$pattern]
  sizes <- tabulate(pairs$pattern)
  each <- sizes[patterns$group]
  check_memory(64 * sum(each), "Sharing out `totals`", "Give it more of the model's covariates.")
  list(
    lists = full, data = data, counts = counts[kept], pairs = pairs,
    units = list(
      row = rep(seq_along(kept), each),
      pair = sequence(each, from = (cumsum(sizes) - sizes + 1)[patterns$group])
    ),
    complete = names(codes)[!vapply(codes, anyNA, NA)]
  )
}

#' @param rows Integer: the user's number for each row of `data`.
#' @return List, by covariate and latent variable: each row's level, or `NA`.
#' @noRd
totals_codes <- function(data, table, rows) {
  absent <- setdiff(table_covariates(table), c(names(data), table$partial))
  if (length(absent) > 0) {
    cli::cli_inform(
      "{.arg totals} lacks {.var {absent}}, so its counts are shared out as the sample suggests.",
      class = "unlisted_message"
    )
  }
  sapply(setdiff(names(table$levels), table$lists), simplify = FALSE, function(name) {
    x <- data[[name]] %||% rep(NA, length(rows))
    codes <- match(x, table$values[[name]])
    unseen <- which(is.na(codes) & !is.na(x))
    if (length(unseen) > 0) {
      abort_unlisted("bad_data", c(
        "{.arg totals} has people with {.var {name}} = {first_few(unique(x[unseen]))}, first in row
         {big_number(rows[unseen[1]])}, but the sample has none.",
        i = "The sample has {first_few(table$values[[name]], 10)}. Check the spelling, or merge the
             group with a sampled one.",
        i = "Or take {.var {name}} out of the formula. {.arg by} can still use any column of
             {.arg totals}."
      ))
    }
    codes
  })
}

#' @param codes List from `totals_codes()`, by pattern.
#' @param patterns Integer: their number.
#' @return A list of `pattern`, in increasing order, and `stratum`.
#' @noRd
stratum_pairs <- function(codes, table, patterns) {
  pattern <- seq_len(patterns)
  stratum <- rep(1, patterns)
  stride <- 1
  for (name in names(codes)) {
    code <- codes[[name]][pattern]
    each <- ifelse(is.na(code), table$levels[[name]], 1L)
    level <- sequence(each, from = pmax(code, 1L, na.rm = TRUE))
    stratum <- rep(stratum, each) + stride * (level - 1)
    pattern <- rep(pattern, each)
    stride <- stride * table$levels[[name]]
  }
  list(pattern = pattern, stratum = stratum)
}

#' @return Named list, by unit: all that `by` may use.
#' @noRd
totals_frame <- function(totals, table) {
  frame <- lapply(totals$data, `[`, totals$units$row)
  levels <- table$levels[-seq_along(table$lists)]
  for (name in setdiff(names(levels), totals$complete)) {
    level <- margin_index(levels, match(name, names(levels)))[totals$pairs$stratum]
    frame[[name]] <- table$values[[name]][level[totals$units$pair]]
  }
  frame
}
