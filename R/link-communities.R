# Strangers from one community are alike in several fields at once: they draw on the same few first
# names and surnames, and live in the same towns. Taken for chance, such pairs are far too many, and
# the match model would explain them as one person with many errors.

#' Is each of the two names alike more often where some other field is, apart from a date or sex?
#'
#' Relatives make that so of the surname only. They are better left to the kinds of kin, since
#' classes would take some true links with them.
#' @param states,weight As in `learn_communities()`.
#' @param fields List from `encode_fields()`.
#' @return Logical.
#' @noRd
has_communities <- function(states, weight, fields) {
  kinds <- vapply(fields, `[[`, "", "kind")
  names <- is_personal(kinds) & kinds == "name"
  others <- kinds != "date" & vapply(fields, chance_agreement, 0) < 1 / 3
  known <- states > 0
  alike <- known & states != different_state
  pairs <- function(a, b) crossprod(a * weight, b)
  expected <- pairs(alike, known) * pairs(known, alike) / pmax(pairs(known, known), 1)
  excess <- pairs(alike, alike) - expected
  evident <- excess > pmax(0.1 * expected, 3.5 * sqrt(expected), 20)
  diag(evident) <- FALSE
  sum(rowSums(evident[names, others, drop = FALSE]) > 0) == 2
}

#' Fit latent classes to random pairs of strangers
#' @param states Matrix: patterns by fields.
#' @param weight Numeric: the unrelated pairs with each pattern.
#' @param parent Integer, by field.
#' @param dates Logical, by field. These are left out, so that no class can be that of one person.
#' @return A list of each class's `share`, and its `tables`: log ratios to a single class, in the
#'   places of `chance_table()`.
#' @noRd
learn_communities <- function(states, weight, parent, dates) {
  places <- matrix(table_places(states, parent), nrow(states))[, !dates, drop = FALSE]
  rows <- distinct_rows(lapply(seq_len(ncol(places)), function(f) places[, f]))
  weight <- group_sums(as.double(weight), rows$group)
  places <- places[rows$first, , drop = FALSE]
  states <- states[rows$first, !dates, drop = FALSE]
  sums <- function(weight) {
    cells <- state_count * 4L * length(dates)
    matrix(group_sums(rep(weight, ncol(places)), c(places), cells), state_count)
  }
  fit <- function(weight, prior) rbind(1, column_shares(sums(weight)[-1, ] + prior))
  single <- fit(weight, 1e-6)
  # As in `chance_table()`, a parent says how often a field differs, but not in what way.
  grades <- column_shares(t(rowsum(t(sums(weight)[grade_rows, ]), gl(length(dates), 4))) + 1e-6)
  single[grade_rows, ] <- for_any_parent(grades) *
    rep(colSums(single[grade_rows, ]), each = length(grade_rows))
  # The classes start from how many fields are near, and how many are equal.
  near <- rowSums(states > 0 & states < different_state)
  exact <- rowSums(states >= exact_state)
  member <- cbind(30, 3^near, 2^exact, 2^(near + exact) / 2)
  for (step in 1:40) {
    member <- member * (weight / rowSums(member))
    found <- list(
      share = colSums(member) / sum(weight),
      tables = apply(member, 2, function(own) log(fit(own, 20 * single[-1, ]) / single))
    )
    member <- community_ratios(found, places, nrow(places))
  }
  found
}

#' @param communities List from `learn_communities()`.
#' @param places,patterns As in `sum_places()`.
#' @return Matrix of patterns by classes: their shares, times their likelihood ratios.
#' @noRd
community_ratios <- function(communities, places, patterns) {
  do.call(cbind, lapply(seq_along(communities$share), function(k) {
    communities$share[k] * exp(sum_places(communities$tables[, k], c(places), patterns))
  }))
}
