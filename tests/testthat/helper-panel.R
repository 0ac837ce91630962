panel_fit <- function(registers, ...) {
  truth <- attr(registers, "truth")
  mse_panel(truth$formula, registers, truth$lists, ...)
}

#' Count the rows of linked registers, and forget the people
yearly_tables <- function(registers, keys = c("entry_year", "year", "sex")) {
  keys <- c(keys, attr(registers, "truth")$lists, "event")
  registers$event[is.na(registers$event)] <- ""
  aggregate(list(count = rep(1, nrow(registers))), registers[keys], sum)
}

#' The fit at other parameters, which need not be a maximum
moved_fit <- function(fit, seed = 1) {
  fit$theta <- fit$theta + withr::with_seed(seed, rnorm(length(fit$theta), sd = 0.3))
  fit$coefficients[] <- fit$transform %*% fit$theta
  fit
}

#' Every path through the eight states, with its probability, for one history
#'
#' Written from the table in `?mse_panel` and the named coefficients alone. The model has lists `A`
#' and `B`, of which `B` lingers; `A * B + A:sex` in two classes; and emigration by `since_entry`.
#' @param rows Data frame: one person's rows.
#' @param scored The years whose records count.
#' @return A list of `states` (paths by years after entry), `class` and `chance`.
all_paths <- function(rows, last_year, b, scored = NULL) {
  years <- min(rows$year) + seq_len(last_year - min(rows$year))
  s <- plogis(b[["survival:(Intercept)"]])
  i <- plogis(b[["reentry:(Intercept)"]])
  d <- plogis(b[["deregistration:(Intercept)"]])
  q <- plogis(b[["lingering:B"]])
  transition <- function(since) {
    e <- plogis(b[["emigration:(Intercept)"]] + since * b[["emigration:since_entry"]])
    to <- matrix(0, 8, 8)
    to[c(1, 7), c(1, 2, 3, 5)] <- rep(c(s * (1 - e), 1 - s, s * e * d, s * e * (1 - d)), each = 2)
    to[c(3, 4), c(4, 6, 7)] <- rep(c(s * (1 - i), 1 - s, s * i), each = 2)
    to[5, c(1, 5, 6)] <- c(s * i, s * (1 - i), 1 - s)
    to[c(2, 6, 8), 8] <- 1
    to
  }
  pattern_chance <- function(A, B, class) {
    own <- function(name) b[[paste0("class", class, ":", name)]]
    male <- rows$sex[1] == "male"
    score <- function(A, B) {
      A * (own("A") + male * b[["A:sexmale"]]) + B * own("B") + A * B * own("A:B")
    }
    exp(score(A, B)) / sum(exp(score(c(0, 1, 0, 1), c(0, 0, 1, 1))))
  }
  paths <- as.matrix(expand.grid(c(rep(list(1:8), length(years)), list(1:2))))
  class <- paths[, ncol(paths)]
  chance <- plogis(c(-1, 1) * b[["share:class2"]])[class]
  before <- 1
  registered <- TRUE
  for (t in seq_along(years)) {
    state <- paths[, t]
    chance <- chance * transition(t - 1)[cbind(before, state)]
    registered <- state %in% c(1, 5, 7) | (registered & state %in% c(6, 8))
    before <- state
    if (!is.null(scored) && !years[t] %in% scored) next
    row <- rows[rows$year == years[t], ]
    if (nrow(row) == 0) {
      chance <- chance * (!registered & state %in% c(4, 6, 8))
      next
    }
    here <- c(pattern_chance(row$A, row$B, 1), pattern_chance(row$A, row$B, 2))[class]
    chance <- chance * switch(paste(row$event),
      death = state == 2,
      deregistration = state == 3,
      reregistration = (state == 7) * here,
      (state == 1) * here + (state == 5) * (1 - row$A) * dbinom(row$B, 1, q) +
        (registered & state %in% c(6, 8)) * (row$A + row$B == 0)
    )
  }
  list(states = paths[, seq_along(years), drop = FALSE], class = class, chance = chance)
}

#' Short, eventful histories, and the model of `all_paths()` at some parameters
short_registers <- function(people = 60) {
  registers <- simulate_registers(people,
    years = 4, lists = 2, survival = 0.85, emigration = 0.4, reentry = 0.5,
    deregistration = 0.5, lingering = 0.4, seed = 1
  )
  names(registers)[6:7] <- c("A", "B")
  registers
}

short_fit <- function(registers, method) {
  withr::local_seed(1)
  fit <- suppressWarnings(mse_panel(~ A * B + A:sex, registers, c("A", "B"),
    classes = 2, shared = ~ A:sex, emigration = ~since_entry, lingering = "B", method = method,
    control = mse_control(starts = 1, max_iterations = 1)
  ))
  fit[c("null_space", "diverging")] <- list(matrix(0, length(fit$theta), 0))
  fit[c("theta", "verdict", "ambiguous")] <- list(0 * fit$theta, "finite", FALSE)
  moved_fit(fit)
}
