# The chance of being on each simulated list in each class, before sex and interactions.
register_rates <- rbind(
  employment = c(0.80, 0.20, 0.35),
  household_income = c(0.70, 0.30, 0.10),
  health_care = c(0.55, 0.25, 0.75),
  benefits = c(0.10, 0.45, 0.15),
  study = c(0.08, 0.30, 0.70),
  internal_move = c(0.10, 0.25, 0.40),
  unemployment = c(0.05, 0.20, 0.05),
  parental_leave = c(0.12, 0.04, 0.03),
  childbirth = c(0.07, 0.03, 0.02),
  marriage = c(0.04, 0.03, 0.02)
)
register_shares <- list(1, c(0.65, 0.35), c(0.5, 0.3, 0.2))

#' Simulate population registers, with the truth attached
#'
#' Real registers cannot be shared. This draws adult immigrants who enter evenly over the years and
#' then follow the model of [mse_panel()].
#'
#' The default life events lie within the ranges of Brown and others' preliminary fits: yearly
#' survival near 0.998, emigration 0.07 to 0.12, re-entry 0.03 to 0.23 and deregistration 0.4 to
#' 0.8. Overcoverage then builds up to about 10% in ten years. The lists' rates are invented.
#'
#' The lists are the first of `employment`, `household_income`, `health_care`, `benefits`, `study`,
#' `internal_move`, `unemployment`, `parental_leave`, `childbirth` and `marriage`. Their main
#' effects differ by class. In every class, being male adds 0.3 to the log odds of the odd-numbered
#' lists and takes 0.3 from the others, and `employment` and `household_income` have a log odds
#' ratio of 0.5. Lists are left at 0 in years of entry, death and deregistration, which are not
#' scored.
#'
#' @param people Whole number.
#' @param years Consecutive whole numbers, or how many years to follow from 2003.
#' @param lists Whole number from 1 to 10.
#' @param classes 1, 2 (with shares 65% and 35%) or 3 (50%, 30% and 20%).
#' @param survival,emigration,reentry,deregistration Each a yearly probability, or a one-sided
#'   formula that computes it from `sex`, `entry_age`, `year`, `entry_year` and `since_entry`.
#' @param lingering The probability that `household_income` still shows someone who has left without
#'   deregistering.
#' @param seed `NULL`, or a seed for this call only.
#' @return A data frame with one row for each person and year on the register: `id`, `year`,
#'   `entry_year`, `sex`, `entry_age` (`"18-29"`, `"30-44"` or `"45+"`), the lists and `event`. Its
#'   attribute `"truth"` is a list of
#'   * `sizes`: a data frame of `year`, `size`, `registered` and `overcoverage`;
#'   * `states`: a matrix of each person's state from 1 to 8 in each year, `NA` before entry;
#'   * `class`: each person's latent class;
#'   * `lists`, `formula` and `shared`: arguments that give [mse_panel()] the true list model.
#' @examples
#' registers <- simulate_registers(2000, years = 6, seed = 1)
#' head(registers)
#' attr(registers, "truth")$sizes
#'
#' # Emigration that falls with time since entry
#' settling <- simulate_registers(2000, emigration = ~ plogis(-2 - 0.1 * since_entry), seed = 1)
#' @export
simulate_registers <- function(people = 10000, years = 10, lists = 5, classes = 2, survival = 0.998,
                               emigration = 0.1, reentry = 0.2, deregistration = 0.65,
                               lingering = 0, seed = NULL) {
  people <- check_whole(people, "people", max = 2e7)
  years <- check_simulated_years(years, people)
  rates <- register_rates[
    seq_len(check_whole(lists, "lists", max = nrow(register_rates))),
    seq_len(check_whole(classes, "classes", max = ncol(register_rates))),
    drop = FALSE
  ]
  if (!is_number(lingering) || lingering < 0 || lingering > 1 || (lingering > 0 && lists < 2)) {
    abort_argument("lingering", "a probability from 0 to 1, and 0 with one list", lingering)
  }
  groups <- expand.grid(
    entry_age = c("18-29", "30-44", "45+"), sex = c("female", "male"), entry = seq_along(years)
  )
  cells <- group_cells(groups$entry, length(years), numeric(nrow(groups)))
  frame <- data.frame(
    year = years[cells$year], entry_year = years[cells$year - cells$since],
    since_entry = cells$since, groups[cells$group, c("sex", "entry_age")]
  )
  cells$profile <- as.integer(frame$sex)
  life <- list(survival, emigration, reentry, deregistration)
  world <- c(register_lists(rates), list(
    cells = cells, shares = register_shares[[classes]],
    life = do.call(
      cbind, Map(simulated_chances, setNames(nm = life_event_names), life, list(frame))
    ),
    lingering = lingering * (rownames(rates) == "household_income")
  ))

  with_seed(seed, {
    entry <- sort(rep_len(seq_along(years), people))
    group <- 6L * (entry - 1L) + sample.int(6, people, TRUE, rep(c(0.5, 0.35, 0.15), 2))
    lives <- live_through(world, group)
  })
  rows <- register_rows(lives$codes, group, cells)
  registers <- register_frame(c(rows, list(id = rows$person)), frame, list(
    id = "id", time = "year", entry = "entry_year", covariates = c("sex", "entry_age"),
    lists = rownames(rates), event = "event"
  ))
  attr(registers, "truth") <- c(true_lives(lives, years), true_formulas(rownames(rates)))
  registers
}

check_simulated_years <- function(years, people) {
  if (length(years) == 1) years <- 2002L + seq_len(check_whole(years, "years", min = 2, max = 200))
  valid <- is.numeric(years) && length(years) %in% 2:200 && all(is.finite(years)) &&
    all(abs(years) < 1e9) && all(years == round(years[1]) + seq_along(years) - 1)
  if (!valid) abort_argument("years", "from 2 to 200 consecutive years, such as 2003:2016", years)
  if (as.numeric(people) * length(years) > 3e8) {
    abort_unlisted("too_large", "At most 300 million person-years can be simulated.")
  }
  as.integer(years)
}

#' @param given The user's argument.
#' @param frame Data frame of each cell's covariates.
#' @return Numeric: a probability for each cell.
#' @noRd
simulated_chances <- function(arg, given, frame) {
  chance <- check_life_event(given, arg)
  if (!is.numeric(chance)) {
    chance <- with_classed_errors(
      eval(given[[2]], frame, environment(given)), "bad_formula", "Cannot evaluate {.arg {arg}}."
    )
  }
  if (!is.numeric(chance) || !length(chance) %in% c(1, nrow(frame)) ||
    !isTRUE(all(chance >= 0 & chance <= 1))) {
    abort_unlisted("bad_formula", c(
      "{.arg {arg}} must compute probabilities from 0 to 1.",
      i = "An example is {.code ~ plogis(-2 - 0.1 * since_entry)}."
    ))
  }
  rep_len(chance, nrow(frame))
}

#' @param rates Matrix: lists by classes.
#' @return The parts of a world that describe the lists. The profiles are the two sexes.
#' @noRd
register_lists <- function(rates) {
  lists <- nrow(rates)
  paired <- lists > 1
  male <- rep_len(c(0.3, -0.3), lists)
  list(
    lists = lists, features = c(2^(seq_len(lists) - 1), if (paired) 3),
    natural = lapply(seq_len(ncol(rates)), function(class) {
      logits <- unname(qlogis(rates[, class]))
      cbind(rbind(logits, logits + male), if (paired) 0.5)
    })
  )
}

true_formulas <- function(lists) {
  all <- call("(", join_names(lists, "+"))
  pair <- if (length(lists) > 1) list(join_names(lists[1:2], ":"))
  with_pair <- function(term) make_formula(join_calls(c(term, pair), "+"), NULL, globalenv())
  list(
    lists = lists, formula = with_pair(call("*", all, quote(sex))),
    shared = with_pair(call(":", all, quote(sex)))
  )
}

#' @param lives List from `live_through()`.
#' @return A list of `sizes`, `states` and `class`.
#' @noRd
true_lives <- function(lives, years) {
  states <- lives$states
  states[states == 0L] <- NA
  colnames(states) <- years
  list(sizes = true_sizes(lives$states, lives$codes, years), states = states, class = lives$class)
}
