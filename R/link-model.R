# The match model: a pair of records is one person, or kin, or unrelated.
#
# Kin are different people who truly share some fields, as a household shares a surname and a town.
# Without them, relatives would be taken for one person with many errors. Which fields are shared is
# learned, and there may be several kinds of kin or none.
#
# Everything is a ratio to the chance of the same pattern among unrelated pairs, which is known from
# random ones. So the fit needs only the pairs that were kept, and not the many that are plainly
# different. That, and the bands of frequency, are why this is no table for the log-linear engine.

#' Pairs, with equal ones merged, in the form that the model reads
#' @param found List from `compare_records()`.
#' @param a,b Integer, by pair: the lists.
#' @param offset Numeric, by pair, as in `error_settings()`.
#' @return A list of each pair's `row`; by row, `count`, `pattern`, `size` (the fields in error),
#'   `lists` (a place in a square matrix) and `scaled` (a place in the `scale` of
#'   `error_chances()`); by pattern, `states`, `places`, the set in `error` and the ratio for
#'   `strangers`, given their communities; and the `settings`.
#' @noRd
pair_rows <- function(model, found, a, b, offset = numeric(length(a))) {
  low <- pmin(a, b)
  high <- pmax(a, b)
  rows <- distinct_rows(list(found$pattern, low, high, offset))
  first <- rows$first
  pattern <- found$pattern[first]
  states <- found$states
  known <- set_number(states > 0)[pattern]
  error <- as.integer(set_number(states > 0 & states < exact_state)) + 1L
  settings <- error_settings(model$errors, known, low[first], high[first], offset[first])
  size <- model$errors$size[error][pattern]
  places <- table_places(states, model$chance$parent)
  communities <- model$chance$communities
  strangers <- 1
  if (!is.null(communities)) {
    strangers <- rowSums(community_ratios(communities, places, nrow(states)))
  }
  list(
    row = rows$group, count = tabulate(rows$group), pattern = pattern, size = size,
    lists = low[first] + nrow(model$pairs) * (high[first] - 1L),
    scaled = as.integer(settings$index + length(settings$known) * size), states = states,
    places = places, error = error, strangers = strangers, settings = settings
  )
}

#' @param rows Integer, by list: its records.
#' @return The model before it has seen any pair. Besides its parts, it has `pairs` and `rate`
#'   (lists by lists: all pairs, and the share that are one person), `unseen` (the share of
#'   those that the screen drops), `detail` (states by fields: the chance of each, given an error
#'   or given none), `wrong` (by field: the chance of an error) and `kin_bands` (bands by fields:
#'   where kin agree. A large household makes its own surname common.)
#' @noRd
new_match_model <- function(fields, chance, rows) {
  pairs <- outer(as.double(rows), rows)
  diag(pairs) <- choose(rows, 2)
  pairs[lower.tri(pairs)] <- 0
  kinds <- vapply(fields, `[[`, "", "kind")
  personal <- is_personal(kinds)
  # Prior counts of the grades: mostly a slip or another value, and few that no random pair has.
  grades <- (0.2 + 0.8 * chance$possible) * c(2, 0.5, 0.5, 0.5, 0.25, 0.25, 1)
  list(
    chance = chance, unrelated = chance_table(chance), pairs = pairs,
    unseen = 0 * pairs, rate = (1 - 0.8 * diag(length(rows))) / sum(rows),
    errors = new_errors(!personal, length(rows)), wrong = rep(0.12, length(fields)),
    detail = rbind(1, column_shares(grades), chance$shares),
    prior = rbind(0, grades, 10 * chance$shares), kinds = kinds, personal = personal,
    kin = list(shared = matrix(0, length(fields), 0), rate = numeric(), kept = numeric()),
    kin_bands = chance$shares
  )
}

#' @param rows List from `pair_rows()`.
#' @return A list of likelihood ratios against unrelated people: `same`, by row; `kin` (patterns by
#'   kinds), times their rates; and `different`, by pattern, for anyone but the same person.
#' @noRd
pair_ratios <- function(model, rows) {
  log_ratio <- function(table) for_any_parent(log(table)) - model$unrelated
  patterns <- nrow(rows$states)
  errors <- error_chances(model$errors, rows$settings)
  # The chance of this set of errors in this setting, times that of each state given the set
  same <- exp(sum_places(log_ratio(model$detail), rows$places, patterns))
  same <- (same * errors$weight[rows$error])[rows$pattern] * errors$scale[rows$scaled]
  # Kin differ from unrelated people only in the fields that they share.
  kin <- if (length(model$kin$rate) > 0) {
    by_field <- matrix(log_ratio(shared_states(model))[rows$places], patterns)
    exp(by_field %*% model$kin$shared) * rep(model$kin$rate, each = patterns)
  } else {
    matrix(0, patterns, 0)
  }
  list(same = same, kin = kin, different = rows$strangers + rowSums(kin))
}

#' @return Matrix of states by fields: their chances for kin who share the field.
#' @noRd
shared_states <- function(model) {
  grades <- model$detail[grade_rows, , drop = FALSE]
  rbind(1, t(t(grades) * model$wrong), t(t(model$kin_bands) * (1 - model$wrong)))
}

#' @return Numeric, by row: the likelihood ratio of one person against two.
#' @noRd
match_ratio <- function(model, rows, ratios = pair_ratios(model, rows)) {
  ratios$same / ratios$different[rows$pattern]
}

#' @return Numeric, by row: the chance of being one person, from that pair alone.
#' @noRd
match_chance <- function(model, rows, ratios = pair_ratios(model, rows)) {
  odds <- model$rate[rows$lists] * match_ratio(model, rows, ratios)
  odds / (1 + odds)
}

#' One step of EM or, if `random`, of a sampler of the same form
#'
#' The sampler draws which pairs are one person, and then fits the parameters to those with random
#' weights: a Bayesian bootstrap, which stands in for a draw from their posterior.
#' @param rows List from `rows_with_unseen()`.
#' @return The model, with the number of pairs that are the `same` person.
#' @noRd
match_step <- function(model, rows, random = FALSE) {
  ratios <- pair_ratios(model, rows)
  chance <- match_chance(model, rows, ratios)
  same <- if (random) stats::rbinom(length(chance), rows$count, chance) else rows$count * chance
  # By pattern and kind, the pairs that are kin
  kin <- ratios$kin * (group_sums(rows$count - same, rows$pattern) / ratios$different)
  model$kin$rate <- kin_rates(model, kin, random)
  unseen <- unseen_matches(model, rows, ratios)
  by_lists <- function(x, lists) group_sums(x, lists, length(model$pairs))
  model$unseen[] <- by_lists(unseen, rows$lists[rows$unseen$rows]) /
    pmax(model$rate * model$pairs, 1e-9)
  same[rows$unseen$rows] <- if (random) stats::rpois(length(unseen), unseen) else unseen
  model$same <- sum(same)

  states <- state_sums(group_sums(same, rows$pattern), rows$states)
  shared <- kin_states(model, kin, rows$states)
  model$unrelated <- chance_table(without_related(model$chance, states, shared))
  model$kin_bands <- column_shares((shared + model$prior)[exact_rows, , drop = FALSE])

  if (random) same <- stats::rgamma(length(same), same)
  by_pattern <- group_sums(same, rows$pattern)
  if (random) states <- state_sums(by_pattern, rows$states)
  model$rate[] <- (by_lists(same, rows$lists) + 0.5) / (model$pairs + 1)
  states <- states + model$prior
  grades <- states[grade_rows, , drop = FALSE]
  bands <- states[exact_rows, , drop = FALSE]
  model$detail <- rbind(1, column_shares(grades), column_shares(bands))
  model$wrong <- colSums(grades) / colSums(states[-1, , drop = FALSE])

  setting <- rows$settings$index
  model$errors <- update_errors(
    model$errors, rows$settings, group_sums(by_pattern, rows$error, length(model$errors$size)),
    group_sums(same, setting), group_sums(same * rows$size, setting)
  )
  model
}

#' @param found List from `compare_records()` of the kept `pairs`.
#' @param source Integer: each record's list.
#' @param screen List from `rough_screen()`.
#' @return A list of the fitted `model`, and its `rows` from `rows_with_unseen()`.
#' @noRd
fit_match_model <- function(model, found, pairs, source, screen) {
  rows <- rows_with_unseen(model, found, pairs, source, dropped_patterns(model, screen, 3000))
  settle <- function(model, most) {
    for (step in seq_len(most)) {
      before <- model$same %||% -1
      model <- match_step(model, rows)
      if (step > 3 && abs(model$same - before) < 5e-5 * before + 0.005) break
    }
    model
  }
  # Kin are there from the start. Added later, they would find their pairs already taken as matches.
  # The kinds without evidence go in rounds, since each that goes leaves its pairs to the others.
  model$kin <- possible_kin(model, rows, screen)
  for (round in 1:3) {
    model <- settle(model, 6)
    model$kin <- evident_kin(model, rows, screen, least = 4 * round)
  }
  rows <- rows_with_unseen(model, found, pairs, source, even_patterns(model, screen, source))
  list(model = settle(model, 100), rows = rows)
}

#' @param kinds Character, by field.
#' @return Logical: is it a date or one of the person's own names?
#' @noRd
is_personal <- function(kinds) kinds == "date" | (kinds == "name" & cumsum(kinds == "name") <= 2)
