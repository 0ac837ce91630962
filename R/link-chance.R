# How the records of unrelated people compare, learned from random pairs.
#
# Fields can depend on each other: one first name implies one sex, and one postcode one town. So a
# field may have a parent, on whose state its own depends. Tables of chances are arrays of states by
# the parent's state (blank or none, exact, near, different) by fields.

#' @param fields List from `encode_fields()`.
#' @return A list of `parent` (by field, or `NA`); `grades` (grades by fields: their shares of the
#'   disagreements); `agreeing` (bands by fields: the pairs that agree); `shares` (the same for
#'   records); `known` (by field: the pairs without a blank); `copy` and `lift` (see
#'   `chance_table()`); which grades are `possible`; a `sample` of pairs, with their `states`; and
#'   any `communities`.
#' @noRd
learn_chance <- function(fields) {
  records <- length(fields[[1]]$code)
  by_band <- function(f) {
    vapply(fields, function(field) {
      group_sums(f(as.double(field$count)), field$band + 1L, length(exact_rows))
    }, numeric(length(exact_rows)))
  }
  counts <- by_band(identity)
  chance <- list(
    parent = rep(NA_integer_, length(fields)), agreeing = by_band(function(n) choose(n, 2)),
    shares = column_shares(counts + 1e-9), known = choose(colSums(counts), 2),
    grades = matrix(1 / 7, 7, length(fields))
  )
  pairs <- random_pairs(records, max(2.5e5, 2 * records))
  found <- compare_records(fields, pairs)
  count <- tabulate(found$pattern)
  chance$sample <- lapply(pairs, rep_len, 40000)
  chance$states <- found$states[rep_len(found$pattern, 40000), , drop = FALSE]
  # The few pairs of one person would swamp the rare grades, and look like dependence.
  for (round in 1:2) {
    score <- screen_score(rough_screen(chance, records), found$states)
    unrelated <- if (round == 1) count else count * (score < log(records) + 3)
    grades <- state_sums(unrelated, found$states)[grade_rows, , drop = FALSE]
    chance$grades <- column_shares(grades + c(rep(0.5, 6), 2))
  }
  chance$possible <- grades > 0
  # A dependence makes unrelated pairs score high too, so here only near copies are left out.
  known <- found$states > 0
  alike <- rowSums(known & found$states != different_state) >= 0.75 * rowSums(known)
  weight <- count * !(alike & score > log(records))
  chance <- utils::modifyList(chance, dependent_fields(found$states, weight, fields))
  if (has_communities(found$states, weight, fields)) {
    dates <- vapply(fields, `[[`, "", "kind") == "date"
    # In a community, near copies with another date are mostly strangers.
    apart <- rowSums(found$states[, dates, drop = FALSE] == different_state) > 0
    weight[apart] <- count[apart]
    chance$communities <- learn_communities(found$states, weight, chance$parent, dates)
  }
  chance
}

#' @return List of `x` and `y`: all pairs of `records` in random order, or `most` random ones.
#' @noRd
random_pairs <- function(records, most) {
  if (choose(records, 2) <= most) {
    order <- sample.int(choose(records, 2))
    before <- seq_len(records) - 1L
    return(list(x = sequence(before)[order], y = rep(before + 1L, before)[order]))
  }
  # Laps of a shuffled ring, each at another distance, use all records equally.
  ring <- sample.int(records)
  at <- seq_len(most) - 1L
  list(x = ring[at %% records + 1L], y = ring[(at + at %/% records + 1L) %% records + 1L])
}

column_shares <- function(x) x / rep(colSums(x), each = nrow(x))

#' @param states Matrix: patterns by fields.
#' @param weight Numeric, by pattern.
#' @return Matrix of all states by fields.
#' @noRd
state_sums <- function(weight, states) {
  # Most patterns have no weight in a step of the sampler.
  used <- which(weight > 0)
  weight <- as.double(weight[used])
  vapply(seq_len(ncol(states)), function(f) {
    group_sums(weight, states[used, f] + 1L, state_count)
  }, numeric(state_count))
}

#' Give each field the finer field, if any, whose agreement says most about its own
#' @param states Matrix: patterns by fields.
#' @param weight Numeric: the unrelated pairs with each pattern.
#' @return A list of `parent`, `copy` and `lift`.
#' @noRd
dependent_fields <- function(states, weight, fields) {
  exact <- states >= exact_state
  known <- states > 0
  pairs <- function(a, b) crossprod(a * weight, b)
  both <- pairs(exact, exact)
  given <- pairs(exact, known)
  base <- pmin(pmax(t(given) / pmax(pairs(known, known), 1), 1e-12), 1 - 1e-12)
  rate <- pmax(both / pmax(given, 1), base)
  # By parent and field, the log likelihood gained by giving the field a `rate` of its own where the
  # parent agrees. Only a finer field can be a parent, so there are no cycles.
  gain <- both * log(rate / base) + (given - both) * log(pmax(1 - rate, 1e-12) / (1 - base))
  agreement <- vapply(fields, chance_agreement, 0)
  fineness <- rank(agreement, ties.method = "first")
  # Pairs of one person agree in several fields too. They are about as rare as agreement in the
  # finest field, and an excess that they could explain is no dependence.
  same <- min(2 * min(agreement), 5 / length(fields[[1]]$code)) * pairs(known, known)
  gain[outer(fineness, fineness, `>=`) | both - given * base < pmax(same, 10)] <- 0
  parent <- apply(gain, 2, function(own) if (max(own) > 10) which.max(own) else NA_integer_)
  at <- cbind(parent, seq_along(parent))
  # How often the field agrees where its parent is in a state, drawn a little towards its own rate.
  agrees <- function(state) ((pairs(state, exact) + 5 * base) / (pairs(state, known) + 5))[at]
  copy <- function(rate) pmin(pmax((rate - base[at]) / (1 - base[at]), 0), 0.995)
  list(
    parent = unname(parent), lift = pmin(agrees(states == different_state) / base[at], 1),
    copy = rbind(copy(rate[at]), copy(agrees(known & states < different_state)))
  )
}

#' Take the pairs that are one person or kin out of those that agree by chance
#'
#' They are most of the pairs that share a rare surname, or nearly. Left in, they would make that
#' look like chance, and true links would be lost.
#' @param same,kin Matrices of states by fields: pairs of one person, and of kin who share a field.
#' @return `chance`.
#' @noRd
without_related <- function(chance, same, kin) {
  # `learn_chance()` has already left one person's pairs out of the grades. Those come from a
  # sample, so a floor keeps its error from making a grade impossible.
  grades <- t(t(chance$grades) * (chance$known - colSums(chance$agreeing) + 1))
  chance$grades <- column_shares(pmax(grades - kin[grade_rows, , drop = FALSE], grades / 4))
  chance$agreeing <- pmax(chance$agreeing - (same + kin)[exact_rows, , drop = FALSE], 0)
  chance
}

#' @return Array of log chances. A blank has 0.
#' @noRd
chance_table <- function(chance) {
  exact <- (chance$agreeing + 0.5 * (chance$shares + 1e-6)) /
    rep(chance$known + 1, each = nrow(chance$agreeing))
  table <- array(1, c(state_count, 4, ncol(exact)))
  for (f in seq_len(ncol(exact))) {
    own <- exact[, f]
    own <- if (is.na(chance$parent[f])) {
      matrix(own, length(own), 4)
    } else {
      # Where the parent agrees or nearly, the field copies that agreement with some chance.
      cbind(own, own + outer(chance$shares[, f] - own, chance$copy[, f]), own * chance$lift[f])
    }
    table[-1, , f] <- rbind(outer(chance$grades[, f], pmax(1 - colSums(own), 1e-9)), own)
  }
  log(table)
}

#' @param states Matrix: patterns by fields.
#' @param parent Integer, by field.
#' @return Integer, as long as `states`: places in an array such as `chance_table()`.
#' @noRd
table_places <- function(states, parent) {
  given <- state_count * c(0L, rep(2L, 6), 3L, rep(1L, length(exact_rows)))
  unlist(lapply(seq_along(parent), function(f) {
    own <- states[, f] + (4L * state_count * (f - 1L) + 1L)
    if (is.na(parent[f])) own else own + given[states[, parent[f]] + 1L]
  }))
}

#' @param table Matrix of states by fields.
#' @return The same for every state of the parent.
#' @noRd
for_any_parent <- function(table) as.vector(table[, rep(seq_len(ncol(table)), each = 4)])

#' The score that picks the pairs worth modelling. It allows more errors than most lists have.
#' @param records Integer.
#' @return A list of `weights`, `parent`, and the `least` score of a pair that is kept.
#' @noRd
rough_screen <- function(chance, records) {
  errors <- matrix(c(0.1, 0.04, 0.04, 0.03, 0.03, 0.03, 0.1), 7, ncol(chance$shares))
  weights <- for_any_parent(log(rbind(1, errors, 0.75 * chance$shares))) - chance_table(chance)
  # One pair in about `records` is one person, so this keeps odds down to about 1 in 1,000.
  list(weights = weights, parent = chance$parent, least = log(records / 1000))
}

screen_score <- function(screen, states) {
  sum_places(screen$weights, table_places(states, screen$parent), nrow(states))
}

#' @param places Integer, from `table_places()` of that many `patterns`.
#' @return Numeric, by pattern: the sum of `table` over the fields.
#' @noRd
sum_places <- function(table, places, patterns) {
  .rowSums(table[places], patterns, length(places) %/% max(patterns, 1L))
}

#' Random states for each field on its own
#' @param chances Matrix of states by fields. That of a blank is not used.
#' @param like Matrix of states, whose blanks are kept.
#' @noRd
draw_states <- function(chances, like) {
  drawn <- apply(chances[-1, ], 2, function(own) sample.int(length(own), nrow(like), TRUE, own))
  drawn * (like > 0)
}
