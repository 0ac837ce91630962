# The links that no kept pair shows. Some pairs of one person have too little left to pass the
# screen, and a few that would pass never meet in any sorting. Each lost link raises the size, so
# their number is estimated, and as many are made at random.

#' `pair_rows()` of the kept pairs, with further rows that stand for all that the screen drops
#'
#' Fitted to the kept pairs alone, the model would think that errors are rarer than they are. The
#' further rows are an importance sample of patterns, and have no pairs of their own.
#' @param found List from `compare_records()` of `pairs`.
#' @param dropped List from `dropped_patterns()`.
#' @return As `pair_rows()`, with `unseen`: those `rows`, the `weight` of each, and its `places`.
#' @noRd
rows_with_unseen <- function(model, found, pairs, source, dropped) {
  own <- nrow(found$states) + seq_along(dropped$x)
  rows <- pair_rows(
    model, list(states = rbind(found$states, dropped$states), pattern = c(found$pattern, own)),
    source[c(pairs$x, dropped$x)], source[c(pairs$y, dropped$y)]
  )
  own <- rows$row[length(pairs$x) + seq_along(own)]
  rows$count[own] <- 0L
  places <- table_places(dropped$states, model$chance$parent)
  c(rows, list(unseen = list(rows = own, weight = dropped$weight, places = places)))
}

#' An importance sample of the patterns that the screen drops
#' @param tries Integer: how many random pairs lend their blanks and lists to a pattern.
#' @return A list of those records `x` and `y`, the `states`, and each pattern's `weight`.
#' @noRd
dropped_patterns <- function(model, screen, tries) {
  chance <- model$chance
  grades <- model$detail[grade_rows, , drop = FALSE]
  # Dropped pairs of one person have many errors, so a field is proposed to be wrong in the
  # model's way half of the time, plainly different a quarter, and right a quarter.
  proposal <- rbind(1, rbind(0.5 * grades, 0.25 * chance$shares))
  proposal[different_state + 1, ] <- proposal[different_state + 1, ] + 0.25
  states <- draw_states(proposal, chance$states[seq_len(tries), , drop = FALSE])
  dropped <- which(screen_score(screen, states) < screen$least)
  states <- states[dropped, , drop = FALSE]
  places <- table_places(states, chance$parent)
  proposed <- sum_places(for_any_parent(log(proposal)), places, length(dropped))
  list(
    x = chance$sample$x[dropped], y = chance$sample$y[dropped], states = states,
    weight = sum(model$pairs) / tries / exp(proposed)
  )
}

#' A large sample of dropped patterns, thinned to those that matter under a model that nearly fits
#'
#' The fit takes the error of this sample for data. Where a few patterns have too much weight, it
#' moves towards them, which gives them more weight still, until strangers pass for one person with
#' many errors. So no pattern may stand for much of the whole.
#' @param most Integer: about how many to keep.
#' @return As `dropped_patterns()`.
#' @noRd
even_patterns <- function(model, screen, source, most = 1200) {
  all <- dropped_patterns(model, screen, nrow(model$chance$states))
  if (length(all$x) <= most) {
    return(all)
  }
  rows <- rows_with_unseen(model, list(states = all$states[0, , drop = FALSE]), NULL, source, all)
  expected <- unseen_matches(model, rows, pair_ratios(model, rows))
  # The root keeps some of the patterns that will matter only if the fit moves.
  shares <- column_shares(cbind(expected, sqrt(expected)) + 1e-300)
  chance <- pmin(most * rowMeans(shares), 1)
  # Even steps through the sorted patterns give each set of errors its due.
  different <- set_number(all$states == different_state)
  sorted <- order(rows$error, set_number(all$states > 0), different)
  kept <- sorted[diff(floor(cumsum(c(stats::runif(1), chance[sorted])))) > 0]
  list(
    x = all$x[kept], y = all$y[kept], states = all$states[kept, , drop = FALSE],
    weight = all$weight[kept] / chance[kept]
  )
}

#' @param ratios List from `pair_ratios()`.
#' @return Numeric: the pairs of one person that each unseen row stands for. They are at most
#'   half of those of any two lists.
#' @noRd
unseen_matches <- function(model, rows, ratios) {
  own <- rows$unseen$rows
  unrelated <- exp(sum_places(model$unrelated, rows$unseen$places, length(own)))
  lists <- rows$lists[own]
  expected <- rows$unseen$weight * unrelated * ratios$same[own] * model$rate[lists]
  # No data contradict these rows, so one heavy weight could feed on itself from step to step.
  expected <- pmin(expected, 0.1 * sum(expected))
  share <- group_sums(expected, lists, length(model$pairs)) / pmax(model$rate * model$pairs, 1e-9)
  expected / pmax(share / 0.5, 1)[lists]
}

#' Estimate the links that no sorting found, by comparing a sample of records with all others
#' @param units List from `sure_units()`.
#' @param considered List of units `x` and `y`.
#' @param chances Function that gives the probabilities of pairs of records.
#' @return Numeric: what each sampled record adds to the estimate.
#' @noRd
blocked_links <- function(fields, screen, units, considered, chances, sampled = 100) {
  # Two people who each have several records have had several chances to meet.
  single <- which(units$size[units$unit] == 1)
  some <- single[sample.int(length(single), min(sampled, length(single)))]
  pairs <- call_core(core_link_against_all(fields, screen, some))
  other <- units$unit[pairs$y]
  near <- which(considered$x %in% units$unit[some] | considered$y %in% units$unit[some])
  met <- pair_key(considered$x[near], considered$y[near])
  new <- which(!pair_key(units$unit[pairs$x], other) %in% met)
  if (length(new) == 0) {
    return(0)
  }
  pairs <- lapply(pairs, `[`, new)
  # A lost link between two single records can be found from either end.
  found <- chances(pairs) / pmax(units$size[other[new]], 2)
  pmin(group_sums(found, match(pairs$x, some), length(some)), 1) * length(single) / length(some)
}

#' Make as many links at random as were lost
#'
#' Each link that was found stands for some that were not. For those, a lone record of the same list
#' joins someone who is on the same lists as the rest of that person. Nothing is assumed of how the
#' lists depend on each other.
#' @param person Integer, by record, numbered from 1 without gaps.
#' @param unseen Matrix of lists by lists: the share of one person's pairs that the screen drops.
#' @param blocked Numeric, from `blocked_links()`.
#' @param free Logical, by record: may its person be linked at random?
#' @return A list of `person`, and the links `added`.
#' @noRd
restore_links <- function(person, source, unseen, blocked, free) {
  size <- tabulate(person)
  linked <- which(size[person] > 1)
  linked <- linked[order(person[linked])]
  own <- person[linked]
  first <- !duplicated(own)
  partner <- linked[seq_along(linked) + ifelse(first, 1L, -1L)]
  share <- pmax(unseen, t(unseen))[cbind(source[linked], source[partner])]
  # Two records have one link between them. Among more, a record must be lost to all the others,
  # which simulations put at about a quarter of the chance of being lost to one.
  expected <- share / (1 - share) * ifelse(size[own] == 2, 0.5, 0.25)
  # Random weights carry the sampling error of `blocked` into the draws.
  expected <- expected + sum(blocked * stats::rexp(length(blocked))) / length(linked)
  copied <- rep(seq_along(linked), stats::rpois(length(linked), pmin(expected, 1)))
  if (length(copied) == 0) {
    return(list(person = person, added = 0))
  }
  # A history has a bit for each list. `rest` is that of the copied person without the record.
  code <- 2^source
  place <- person * 64 + source
  repeated <- linked[duplicated(place[linked])]
  history <- group_sums(replace(code, repeated, 0), person)
  record <- linked[copied]
  rest <- history[person[record]] - code[record] * !place[record] %in% place[repeated]
  open <- sample.int(length(size))
  open <- open[tabulate(person[!free], length(size))[open] == 0]
  lone <- take_equal(code[record], open[size[open] == 1], history)
  other <- take_equal(rest, open[tabulate(lone, length(size))[open] == 0], history)
  made <- !is.na(lone) & !is.na(other)
  into <- replace(seq_along(size), lone[made], other[made])
  list(person = distinct_values(into[person])$index, added = as.double(sum(made)))
}

#' @param wanted Numeric: histories.
#' @param people Integer: who can be taken, in order.
#' @param history Numeric, by person.
#' @return Integer, as long as `wanted`: different people with those histories, or `NA`.
#' @noRd
take_equal <- function(wanted, people, history) {
  taken <- rep(NA_integer_, length(wanted))
  history <- history[people]
  for (own in unique(wanted)) {
    taken[wanted == own] <- people[history == own][seq_len(sum(wanted == own))]
  }
  taken
}
