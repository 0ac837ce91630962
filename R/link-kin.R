# Kinds of kin in the match model. Each has the fields that it `shared` (fields by kinds), its
# `rate` among all pairs, and the share of its pairs that the screen `kept`.

#' The sets of fields on which many pairs agree, and which could be shared by two people
#' @param model,screen As in `fit_match_model()`.
#' @param rows List from `rows_with_unseen()`.
#' @noRd
possible_kin <- function(model, rows, screen, most = 16) {
  exact <- rows$states >= exact_state
  shared <- t(set_members(unique(set_number(exact)), ncol(exact)))
  # Kin differ in their date of birth or, without one, in a name. One difference alone is an error,
  # and the same names and date at another address are a person who has moved.
  own <- if (any(model$kinds == "date")) model$kinds == "date" else model$personal
  # A field makes no second difference if it is mostly blank, or follows from one that is shared.
  follows <- shared[model$chance$parent, , drop = FALSE] %in% 1
  differences <- colSums((model$chance$known > 0.25 * sum(model$pairs)) * (1 - shared) * !follows)
  possible <- colSums(shared) >= 2 & colSums(own * (1 - shared)) > 0 & differences >= 2
  # Agreements that chance would hardly give count most.
  surprise <- rowSums(matrix(screen$weights[rows$places], nrow(exact)) * exact)
  pairs <- group_sums(as.double(rows$count), rows$pattern) * plogis(surprise - screen$least - 7)
  pairs <- group_sums(pairs, distinct_values(set_number(exact))$index)
  chosen <- utils::head(intersect(order(-pairs), which(possible & pairs >= 5)), most)
  kin <- list(shared = shared[, chosen, drop = FALSE])
  kin$kept <- kin_kept(model, kin$shared, screen)
  kin$rate <- 0.5 * pairs[chosen] / sum(model$pairs)
  kin
}

#' The share of each kind's pairs that the screen keeps, by giving random pairs its shared fields
#' @noRd
kin_kept <- function(model, shared, screen) {
  # A few kinds can afford more pairs.
  unrelated <- utils::head(model$chance$states, 3000 + 12000 %/% max(ncol(shared), 1)^2)
  equal <- draw_states(shared_states(model), unrelated)
  vapply(seq_len(ncol(shared)), function(k) {
    unrelated[, shared[, k] == 1] <- equal[, shared[, k] == 1]
    max(mean(screen_score(screen, unrelated) >= screen$least), 0.01)
  }, 0)
}

#' @param pairs Matrix of patterns by kinds: the kept pairs that are kin.
#' @param random Logical: draw the rates?
#' @return Numeric, by kind.
#' @noRd
kin_rates <- function(model, pairs, random) {
  count <- colSums(pairs)
  if (random) count <- stats::rgamma(length(count), count + 0.5)
  count / model$kin$kept / sum(model$pairs)
}

#' @param pairs As in `kin_rates()`.
#' @param states Matrix: patterns by fields.
#' @return Matrix of states by fields: the pairs of kin who share that field.
#' @noRd
kin_states <- function(model, pairs, states) {
  sums <- matrix(0, state_count, ncol(states))
  for (f in which(rowSums(model$kin$shared) > 0)) {
    sums[, f] <- group_sums(drop(pairs %*% model$kin$shared[f, ]), states[, f] + 1L, state_count)
  }
  sums
}

#' Keep the kinds that stand out from the other pairs with their patterns
#'
#' A kind that is not there would still take a few true links, since its rate cannot be negative.
#' @param least Number: the information about a kind's log rate, which is its squared z score.
#' @noRd
evident_kin <- function(model, rows, screen, least) {
  ratios <- pair_ratios(model, rows)
  total <- ratios$different[rows$pattern] + model$rate[rows$lists] * ratios$same
  information <- drop(crossprod(ratios$kin^2, group_sums(rows$count / total^2, rows$pattern)))
  shared <- model$kin$shared[, information > least, drop = FALSE]
  list(
    shared = shared, rate = model$kin$rate[information > least],
    kept = kin_kept(model, shared, screen)
  )
}
