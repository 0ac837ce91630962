# From pairs of records to people. Records that are surely one person form a unit, and the sampler
# in src/core/link/people.h joins units.

#' @param fields List from `encode_fields()`.
#' @param source Integer: each record's list.
#' @param decided List from `read_review()`.
#' @return A list of `persons` (by draw: each record's), `pairs` (a data frame of the records `x`
#'   and `y` that stand for each pair of units, and its `probability`), the `model`, and by draw the
#'   links that were `lost` and restored at random.
#' @noRd
draw_people <- function(fields, source, decided, draws, each = 200) {
  chance <- learn_chance(fields)
  screen <- rough_screen(chance, length(source))
  pairs <- candidate_pairs(fields, screen, each)
  if (length(pairs$x) == 0) pairs <- list(x = 1L, y = length(source))
  model <- new_match_model(fields, chance, tabulate(source))
  fitted <- fit_match_model(model, compare_records(fields, pairs), pairs, source, screen)
  model <- fitted$model
  rows <- fitted$rows

  pairs$chance <- match_chance(model, rows)[rows$row[seq_along(pairs$x)]]
  pairs <- lapply(pairs, `[`, order(-pairs$chance, method = "radix"))
  units <- sure_units(fields, pairs, decided)
  open <- unit_pairs(model, fields, units, pairs, source)
  considered <- lapply(pairs[c("x", "y")], function(x) units$unit[x])
  blocked <- blocked_links(fields, screen, units, considered, function(pairs) {
    rows <- pair_rows(model, compare_records(fields, pairs), source[pairs$x], source[pairs$y])
    match_chance(model, rows)[rows$row]
  })
  missed <- min(sum(blocked) / max(model$same, 1), 0.5)
  # Each draw has parameters of its own, so that the doubt about them reaches the interval.
  drawn <- model
  each_draw <- map_progress(seq_len(draws), label = "Drawing links", function(i) {
    for (step in 1:2) drawn <<- match_step(drawn, rows, random = TRUE)
    # The sampler learns its prior from the links that it can see, and those are too few.
    seen <- (1 - drawn$unseen[open$rows$lists]) * (1 - missed)
    ratio <- match_ratio(drawn, open$rows) * open$rows$support / seen
    list(ratios = c(ratio, -1), unseen = drawn$unseen)
  })
  # The -1 that ends each draw's ratios is the row of the barred pairs.
  edges <- bar_pairs(open$edges, lapply(decided$apart, function(x) units$unit[x]), open$rows)
  people <- call_core(core_link_people(
    units$unit, source, edges, do.call(cbind, lapply(each_draw, `[[`, "ratios")),
    least = 0.01 * length(units$size), warmup = 10, sweeps = max(3, ceiling(60 / draws))
  ))
  free <- !seq_along(source) %in% unlist(decided$apart)
  persons <- lapply(seq_len(draws), function(i) {
    person <- distinct_values(people$person[units$unit, i])$index
    restore_links(person, source, each_draw[[i]]$unseen, blocked, free)
  })
  list(
    persons = lapply(persons, `[[`, "person"), model = model,
    lost = vapply(persons, `[[`, 0, "added"),
    pairs = data.frame(open$records, probability = people$together[seq_along(open$records$x)])
  )
}

#' @param pairs List of records `x` and `y` and their `chance`, the likeliest first.
#' @return A list of each record's `unit`, numbered from the most complete, and each unit's `size`.
#' @noRd
sure_units <- function(fields, pairs, decided) {
  sure <- lapply(pairs[c("x", "y")], `[`, pairs$chance > 0.999)
  group <- core_link_groups(length(fields[[1]]$code), Map(c, decided$same, sure), decided$apart)
  group <- distinct_values(group)$index
  size <- tabulate(group)
  # The sampler wants the units in order of how much their known fields say.
  information <- Reduce(`+`, lapply(fields, function(field) {
    known <- tabulate(group[!is.na(field$code)], length(size)) > 0
    -known * log(max(chance_agreement(field), 1 / length(group)))
  }))
  sorted <- order(-information, -size)
  list(unit = order(sorted)[group], size = size[sorted])
}

#' The pairs of units that could be one person
#' @param pairs As in `sure_units()`.
#' @return A list of `edges` (units `x` and `y`, and their `row`), `rows` from `pair_rows()`, and
#'   the likeliest two `records` of each edge.
#' @noRd
unit_pairs <- function(model, fields, units, pairs, source) {
  x <- units$unit[pairs$x]
  y <- units$unit[pairs$y]
  least <- 2e-5
  open <- which(x != y & pairs$chance > least)
  # The code below needs a pair. One within a unit does no harm, as it is dropped at the end.
  if (length(open) == 0) open <- length(x)
  first <- open[distinct_rows(list(pmin(x, y)[open], pmax(x, y)[open]))$first]
  best <- best_states(units, x[first], y[first], fields)
  # The best of several records is seldom wrong, so such a unit takes its half of the errors away.
  several <- (units$size[x[first]] > 1) + (units$size[y[first]] > 1)
  offset <- c(0, tilt_to_share(model$errors, 0.5), tilt_to_share(model$errors, 0.15))[several + 1]
  rows <- pair_rows(model, best, source[pairs$x[first]], source[pairs$y[first]], offset)
  rows$support <- best$support[rows$pattern]
  kept <- x[first] != y[first] & match_chance(model, rows)[rows$row] > least
  first <- first[kept]
  list(
    edges = list(x = x[first], y = y[first], row = rows$row[kept]), rows = rows,
    records = list(x = pairs$x[first], y = pairs$y[first])
  )
}

#' Compare units by the best agreement that any two of their records have in each field
#'
#' So one record fills another's blanks, and mends its errors.
#' @param x,y Integer: units.
#' @return As `compare_records()`, with each pattern's `support`. A unit whose records conflict has
#'   several chances to agree, so an agreement counts by the share of the pairs that have it.
#' @noRd
best_states <- function(units, x, y, fields) {
  members <- order(units$unit)
  before <- cumsum(units$size) - units$size
  size <- pmin(units$size, 6L)
  edge <- rep(seq_along(x), size[x] * size[y])
  at <- sequence(size[x] * size[y]) - 1L
  found <- compare_records(fields, list(
    x = members[before[x][edge] + at %% size[x][edge] + 1L],
    y = members[before[y][edge] + at %/% size[x][edge] + 1L]
  ))
  worst_first <- c(0L, different_state:1, exact_state:(state_count - 1L))
  last <- cumsum(size[x] * size[y])
  best <- lapply(seq_along(fields), function(f) {
    rank <- match(found$states[, f], worst_first)[found$pattern]
    # Each edge is raised above all before it, so a running maximum ends on its own best.
    worst_first[cummax(rank + 64 * edge)[last] %% 64]
  })
  support <- Reduce(`*`, lapply(seq_along(fields), function(f) {
    by_edge <- function(is) diff(c(0L, cumsum(is[found$pattern])[last]))
    known <- found$states[, f] > 0
    alike <- by_edge(known & found$states[, f] != different_state)
    ifelse(alike > 0, alike / by_edge(known), 1)
  }))
  patterns <- distinct_rows(c(best, list(support)))
  list(
    states = do.call(cbind, lapply(best, `[`, patterns$first)), pattern = patterns$group,
    support = support[patterns$first]
  )
}

#' Point the pairs of units that a review keeps `apart` to the row after the last, which bars them
#' @noRd
bar_pairs <- function(edges, apart, rows) {
  barred <- pair_key(apart$x, apart$y)
  keys <- pair_key(edges$x, edges$y)
  new <- !duplicated(barred) & !barred %in% keys
  row <- length(rows$count) + 1L
  list(
    x = c(edges$x, apart$x[new]), y = c(edges$y, apart$y[new]),
    row = c(replace(edges$row, keys %in% barred, row), rep(row, sum(new)))
  )
}
