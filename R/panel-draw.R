# Drawing lives, for simulated registers, parametric bootstraps and the sandwich.

# The model's states, in order.
panel_states <- c(
  "present", "died_here", "just_left", "abroad", "abroad_registered", "died_abroad", "just_back",
  "long_dead"
)

#' What `live_through()` needs of a fit
#' @return A list of `cells` (with the list `profile` of each), `life` (from `life_chances()`),
#'   `shares`, `lists` (their number), `features` (their codes), `natural` (from `class_natural()`)
#'   and `lingering` (for each list, the chance that it shows someone in state 5).
#' @noRd
fit_world <- function(fit) {
  problem <- fit$problem
  lingering <- numeric(length(fit$lists))
  lingering[fit$lists %in% problem$columns$lingering] <- plogis(fit$theta[fit$part == "lingering"])
  list(
    cells = problem$cells, life = life_chances(fit), shares = panel_shares(fit),
    lists = length(fit$lists), features = problem$effects$features, natural = class_natural(fit),
    lingering = lingering
  )
}

#' Draw each person's class, states and records
#' @param world List as from `fit_world()`.
#' @param group Integer: each person's group.
#' @return A list of `class`, and the matrices `states` and `codes` (from `record_code()`): people
#'   by years, 0 before entry.
#' @noRd
live_through <- function(world, group) {
  cells <- world$cells
  people <- length(group)
  years <- max(cells$year)
  entry <- cells$year[cells$since == 0][group]
  before_first <- cell_of(cells, group, 0L)
  class <- sample.int(length(world$shares), people, replace = TRUE, prob = world$shares)
  natural <- do.call(rbind, world$natural)
  kind_of_state <- panel_kinds[c(
    "registered", "death", "deregistration", "off", "registered", "off", "reregistration", "off"
  )]
  states <- matrix(0L, people, years)
  states[cbind(seq_len(people), entry)] <- 1L
  codes <- states * as.numeric(panel_kinds[["entry"]])
  unreported <- logical(people) # died abroad, and stays on the register
  for (t in seq_len(years)[-1]) {
    who <- which(entry < t)
    cell <- before_first[who] + t
    before <- states[who, t - 1]
    state <- next_states(before, world$life, cell - 1L)
    unreported[who[before == 5L & state == 6L]] <- TRUE
    kind <- unname(kind_of_state)[state]
    kind[unreported[who]] <- panel_kinds[["registered"]]

    pattern <- numeric(length(who))
    here <- which(state == 1L | state == 7L)
    row <- cells$profile[cell[here]] + (class[who[here]] - 1L) * nrow(world$natural[[1]])
    pattern[here] <- draw_patterns(world, natural, row)
    away <- which(state == 5L)
    for (j in which(world$lingering > 0)) {
      pattern[away] <- pattern[away] + 2^(j - 1) * (runif(length(away)) < world$lingering[j])
    }
    states[who, t] <- state
    codes[who, t] <- record_code(kind, pattern)
  }
  list(class = class, states = states, codes = codes)
}

#' @param before Integer: states.
#' @param life Matrix from `life_chances()`.
#' @param cell Integer: the cell that each person is in.
#' @return Integer: states a year later.
#' @noRd
next_states <- function(before, life, cell) {
  happens <- function(event, who) who[runif(length(who)) < life[, event][cell[who]]]
  state <- c(2L, 8L, 6L, 6L, 6L, 8L, 2L, 8L)[before]
  alive <- happens("survival", which(state != 8L))
  state[alive] <- c(1L, NA, 4L, 4L, 5L, NA, 1L, NA)[before[alive]]
  leaving <- happens("emigration", alive[state[alive] == 1L])
  returning <- happens("reentry", alive[state[alive] != 1L])
  state[returning] <- ifelse(state[returning] == 4L, 7L, 1L)
  state[leaving] <- 5L
  state[happens("deregistration", leaving)] <- 3L
  state
}

#' @param natural Matrix of natural parameters.
#' @param row Integer: each person's row of it.
#' @return Double: a list pattern for each person.
#' @noRd
draw_patterns <- function(world, natural, row) {
  people <- tabulate(row, nrow(natural))
  used <- which(people > 0)
  dealt <- call_core(core_draw_histories(
    world$lists, world$features, natural[used, , drop = FALSE], as.matrix(as.numeric(people[used]))
  ))
  # The core deals out each row's patterns in a fixed order, and leaves out the blank ones.
  blank <- people[used] - group_sums(dealt$count, dealt$row, length(used))
  sorted <- order(c(dealt$row, seq_along(used)), method = "radix")
  patterns <- rep(c(dealt$history, 0 * used)[sorted], c(dealt$count, blank)[sorted])
  shuffled <- sample.int(length(row))
  replace(patterns, shuffled[order(row[shuffled], method = "radix")], patterns)
}

#' Write lives down as the rows of a register
#' @param codes Matrix from `record_code()`: people by years.
#' @param group Integer: each person's group.
#' @return A list of `person`, `cell` and `code`, for each year on the register, person by person.
#' @noRd
register_rows <- function(codes, group, cells) {
  by_person <- t(codes)
  place <- which(by_person != 0 & by_person != panel_kinds[["off"]]) - 1L
  person <- place %/% ncol(codes) + 1L
  list(
    person = person, cell = cell_of(cells, group[person], place %% ncol(codes) + 1L),
    code = by_person[place + 1L]
  )
}

#' The columns that `mse_panel()` reads, for given records
#' @param rows List of `cell`, `code` and, where the data have those columns, `id` and `counts`.
#' @param frame Data frame of each cell's covariates.
#' @param columns List of the columns' names.
#' @return Data frame.
#' @noRd
register_frame <- function(rows, frame, columns) {
  codes <- distinct_rows(list(rows$code))
  code <- rows$code[codes$first]
  kept <- intersect(c(columns$time, columns$entry, columns$covariates), names(frame))
  lists <- lapply(seq_along(columns$lists), function(j) {
    on_list(record_pattern(code), j)[codes$group]
  })
  event <- panel_events[match(record_kind(code), panel_kinds[panel_events])][codes$group]
  named <- function(name, values) if (!is.null(name)) setNames(list(values), name)
  list2DF(c(
    named(columns$id, rows$id), lapply(frame[kept], `[`, rows$cell), setNames(lists, columns$lists),
    named(columns$event, event), named(columns$count, rows$counts)
  ))
}

#' @param states Matrix from `live_through()`.
#' @return Data frame of each year's true `size`, `registered` and `overcoverage`.
#' @noRd
true_sizes <- function(states, codes, years) {
  size <- registered <- numeric(length(years))
  for (t in seq_along(years)) {
    size[t] <- sum(tabulate(states[, t], 7)[c(1, 7)])
    on <- panel_kinds[c("entry", "registered", "reregistration")]
    registered[t] <- sum(tabulate(record_kind(codes[, t]), 5)[on])
  }
  data.frame(year = years, size, registered, overcoverage = 1 - size / registered)
}
