# Starting points, the search over them, and the sandwich covariance.

panel_starts <- 10L

# Beyond this many histories, the individual method tries its starts on the yearly tables.
most_histories_to_search <- 10000

# The score variance needs no more people than this to give standard errors to about 1%.
most_people_in_sandwich <- 50000

#' A start from crude rates, with equal classes
#' @param part Character: the part of the model that each parameter belongs to.
#' @return Numeric.
#' @noRd
crude_start <- function(problem, part) {
  theta <- numeric(length(part))
  records <- problem$records
  total <- function(kind) sum(records$counts[records$kind == panel_kinds[[kind]]]) + 1
  exposed <- total("registered") + total("death") + total("deregistration")
  guess <- c(
    survival = 1 - total("death") / exposed,
    emigration = min(0.02 + 1.5 * total("deregistration") / exposed, 0.5),
    reentry = total("reregistration") / (total("reregistration") + total("off")),
    deregistration = 0.6
  )
  for (event in intersect(life_event_names, part)) {
    x <- problem$life[[event]]$x
    used <- rowSums(x != 0) > 0
    theta[part == event] <- least_squares(x, used * qlogis(guess[[event]]))
  }
  theta[part == "lingering"] <- -1

  scored <- which(!is.na(records$symbol))
  seen <- group_sums(
    records$counts[scored], records$symbol[scored], length(problem$symbols$pattern)
  )
  rates <- vapply(seq_len(problem$effects$lists), function(j) {
    (sum(seen * on_list(problem$symbols$pattern, j)) + 1) / (sum(seen) + 2)
  }, 0)
  effects <- aim_at_lists(problem$effects, qlogis(rates))
  own <- seq_along(effects) <= problem$effects$own
  theta[part == "lists"] <- c(rep(effects[own], problem$classes), effects[!own])
  theta
}

least_squares <- function(x, y) {
  coefficients <- qr.coef(qr(x), y)
  replace(coefficients, is.na(coefficients), 0)
}

#' One class's list parameters that come closest to the given main effects, and nothing else
#' @param effects List from `list_effects()`.
#' @param logits Numeric: one for each list.
#' @noRd
aim_at_lists <- function(effects, logits) {
  main <- match(effects$features[effects$slot_feature], 2^(seq_along(logits) - 1))
  least_squares(effects$basis, ifelse(!is.na(main) & effects$slot_column == 1, logits[main], 0))
}

#' @return A function that draws starts, in which the classes differ in their lists' main effects.
#' @noRd
panel_start_drawer <- function(problem, start, control) {
  effects <- problem$effects
  own <- seq_len(effects$own)
  function(n) {
    starts <- matrix(start, length(start), n)
    for (i in seq_len(n)) {
      for (class in seq_len(problem$classes)) {
        at <- (class - 1) * effects$own + own
        shift <- aim_at_lists(effects, rnorm(effects$lists, sd = 0.8))[own]
        starts[at, i] <- starts[at, i] + shift + rnorm(length(own), sd = 0.05)
      }
    }
    staged <- seq_len(n) %% 3 == 1
    starts[, staged] <- fit_without_interactions(problem, starts[, staged, drop = FALSE], control)
    starts
  }
}

#' Move starts to the optimum of the model whose lists are independent within a class
#'
#' Interactions can mimic classes, which gives the full model many optima. A start whose classes
#' already explain all that they can finds the best far more often than a random one.
#' @param starts Matrix: parameters by starts.
#' @noRd
fit_without_interactions <- function(problem, starts, control) {
  effects <- problem$effects
  joint <- !effects$features[effects$slot_feature] %in% 2^(seq_len(effects$lists) - 1)
  simple <- colSums(abs(effects$basis[joint, , drop = FALSE])) < 1e-8
  own <- seq_along(simple) <= effects$own
  if (all(simple) || !any(simple & own)) {
    return(starts)
  }
  problem$effects$basis <- effects$basis[, simple, drop = FALSE]
  problem$effects$own <- sum(simple & own)
  kept <- c(rep(simple[own], problem$classes), simple[!own])
  kept <- c(kept, rep(TRUE, nrow(starts) - length(kept)))
  # A few steps are enough, and stop short of any boundary.
  rough <- mse_control(threads = control$threads, max_iterations = 6)
  starts[kept, ] <- call_core(core_maximise(problem, starts[kept, , drop = FALSE], rough))$theta
  starts[!kept, ] <- 0
  starts
}

#' `solve_problem()` for either method
#' @return Its result, with `screened` (the starts tried on the yearly tables, and how many of
#'   them reached the best optimum) where that was done.
#' @noRd
solve_panel <- function(problem, part, control) {
  start <- crude_start(problem, part)
  if (problem$classes == 1) {
    return(solve_problem(problem, control, start))
  }
  control$starts <- control$starts %||% panel_starts
  draw_starts <- panel_start_drawer(problem, start, control)
  if (problem$individual && length(problem$counts) > most_histories_to_search) {
    tables <- with_records(replace(problem, "individual", FALSE), problem$records)
    rough <- solve_problem(tables, control, draw_starts = draw_starts)
    # Histories can tell classes apart where single years cannot.
    if (rough$converged && count_ridges(rough) == 0) {
      screened <- c(starts = control$starts, best = sum(rough$starts$optimum == 1, na.rm = TRUE))
      return(c(solve_problem(problem, control, rough$restarts), list(screened = screened)))
    }
  }
  solve_problem(problem, control, draw_starts = draw_starts)
}

#' Replace the population method's inverse information by the sandwich
#'
#' Without person links, people are simulated from the fit, under a seed of their own.
#' @param most Number: about how many histories to use.
#' @return The fit, with `effective_parameters` too, and `error_covariance` (parameters by cells):
#'   that of the estimates with the error that each cell's size would have at the true parameters.
#' @noRd
add_sandwich <- function(fit, most = most_people_in_sandwich) {
  problem <- fit$problem
  if (is.null(fit$panel$histories)) {
    size <- problem$cells$size[problem$cells$since == 0]
    drawn <- pmax(ceiling(most * size / sum(size)), 20)
    group <- rep(seq_along(size), drawn)
    codes <- with_seed(1, live_through(fit_world(fit), group)$codes, fixed = TRUE)
    linked <- tabulate_histories(codes, group, (size / drawn)[group], problem$cells)
    problem <- with_records(problem, linked$records, linked$histories)
  } else {
    problem$histories <- fit$panel$histories
  }
  bread <- fit$covariance
  threads <- fit$control$threads
  people <- with_records(replace(problem, "individual", TRUE), problem$records, problem$histories)
  missed <- call_core(core_panel_posterior(people, fit$theta, threads))$missed
  moments <- call_core(core_panel_score_moments(
    problem, fit$theta, missed, diag(bread), most, threads
  ))
  # A person's years are not independent, so the score's variance is not the information.
  meat <- moments$variance
  fit$error_covariance <- matrix_product(bread, moments$with_error)
  sandwich <- matrix_product(matrix_product(bread, meat), bread)
  fit$model_covariance <- bread
  fit$covariance <- (sandwich + t(sandwich)) / 2
  fit$effective_parameters <- sum(bread * meat) + ncol(fit$diverging)
  fit
}
