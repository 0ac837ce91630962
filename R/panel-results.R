#' Expected numbers in each state of a panel fit
#'
#' The numbers are expectations given the records, like the size itself, which is
#' `present + just_back`. Deaths here, deregistrations and reregistrations are recorded, and so
#' exact.
#'
#' @param object A fit from [mse_panel()].
#' @param by One-sided formula over the model's covariates, or `NULL`.
#' @return A data frame with one row a year and group: the year, the `by` variables, and the states
#'   1 to 8 of [mse_panel()] as `present`, `died_here`, `just_left`, `abroad`, `abroad_registered`,
#'   `died_abroad`, `just_back` and `long_dead`. They add up to everyone who has entered. Where the
#'   size is not estimable, the states that are not recorded are `NA`.
#' @examples
#' registers <- simulate_registers(2000, years = 5, lists = 3, classes = 1, seed = 1)
#' fit <- mse_panel(~ . * sex, registers, c("employment", "household_income", "health_care"))
#' round(state_counts(fit))
#' @export
state_counts <- function(object, by = NULL) {
  fit <- check_fit(object, class = "mse_panel")
  groups <- size_groups(fit, check_by(by))
  states <- call_core(core_panel_states(fit$problem, fit$theta, fit$control$threads))
  states[1, ] <- states[1, ] + states[9, ]
  counts <- lapply(setNames(1:8, panel_states), function(i) group_sums(states[i, ], groups$index))
  lost <- evaluate_sizes(fit, groups)$verdict != "finite"
  hidden <- setdiff(panel_states, c("died_here", "just_left", "just_back"))
  counts[hidden] <- lapply(counts[hidden], replace, lost, NA)
  bind_results(groups$labels, counts)
}

#' Yearly probabilities of life events in a panel fit
#'
#' @inheritParams state_counts
#' @param newdata Data frame with the covariates of the life-event formulas, or `NULL` for each
#'   combination in the fit's data.
#' @param level Number between 0 and 1.
#' @return A data frame of `event`, the covariates (`NA` where an event does not use one),
#'   `probability`, `se`, `lower` and `upper`. The intervals are normal on the logit scale. The
#'   events are survival, emigration, re-entry and deregistration, then the chance that each
#'   `lingering` list shows someone who has left. A fixed probability has an `se` of 0. One on a
#'   boundary has no interval, and one that is not identified is `NA`.
#' @examples
#' registers <- simulate_registers(3000,
#'   years = 6, lists = 3, classes = 1, seed = 1,
#'   emigration = ~ ifelse(sex == "male", 0.12, 0.07)
#' )
#' fit <- mse_panel(~ . * sex, registers, attr(registers, "truth")$lists, emigration = ~sex)
#' life_events(fit)
#' @export
life_events <- function(object, newdata = NULL, level = 0.95) {
  fit <- check_fit(object, class = "mse_panel")
  level <- check_level(level)
  if (!is.null(newdata)) {
    newdata <- as.data.frame(check_class(newdata, "data.frame", "newdata", "a data frame"))
    if (nrow(newdata) == 0) abort_unlisted("bad_data", "{.arg newdata} has no rows.")
  }
  designs <- fit$panel_model$life
  panel <- c(fit$panel, fit$problem["cells"])
  source <- newdata %||% panel$frame
  found <- lapply(life_event_names, function(event) {
    design <- designs[[event]]
    variables <- if (is.list(design)) design$variables
    check_covariate_columns(source, variables)
    rows <- seq_len(nrow(source))
    if (is.null(newdata)) {
      rows <- life_cells(panel, event, or_any = TRUE)
      rows <- rows[sorted_rows(c(list(0L * rows), source[rows, variables, drop = FALSE]))$first]
    }
    chances <- if (is.list(design)) {
      x <- covariate_matrix(design, source[rows, , drop = FALSE])
      logit_intervals(fit, fit$part == event, x, level)
    } else {
      data.frame(probability = rep(design, length(rows)), se = 0, lower = design, upper = design)
    }
    list(event = rep(event, length(rows)), rows = rows, variables = variables, chances = chances)
  })
  lingering <- fit$panel_model$columns$lingering
  if (length(lingering) > 0) {
    found$lingering <- list(
      event = paste0("lingering:", lingering), rows = rep(1L, length(lingering)),
      chances = logit_intervals(fit, fit$part == "lingering", diag(length(lingering)), level)
    )
  }
  gather <- function(part) unlist(lapply(found, part), use.names = FALSE)
  covariates <- lapply(setNames(nm = unique(gather(function(x) x$variables))), function(name) {
    rows <- gather(function(x) x$rows * if (name %in% x$variables) 1L else NA)
    source[[name]][rows]
  })
  chances <- do.call(rbind, lapply(found, `[[`, "chances"))
  table <- bind_results(covariates, c(list(event = gather(function(x) x$event)), chances))
  table[union("event", names(table))]
}

#' @param own Logical: the parameters that the logits depend on.
#' @param x Matrix: logits by those parameters.
#' @return Data frame of `probability`, `se`, `lower` and `upper`.
#' @noRd
logit_intervals <- function(fit, own, x, level) {
  gradient <- matrix(0, length(own), nrow(x))
  gradient[own, ] <- t(x)
  logit <- drop(x %*% fit$theta[own])
  errors <- delta_errors(fit, gradient)
  probability <- plogis(logit)
  loose <- !errors$identified
  on_edge <- colSums(crossprod(fit$diverging, gradient)^2) > 1e-6 & abs(logit) > 10
  probability[loose] <- ifelse(on_edge, round(probability), NA)[loose]
  reach <- qnorm((1 + level) / 2) * errors$se
  data.frame(
    probability,
    se = errors$se * dlogis(logit), lower = plogis(logit - reach), upper = plogis(logit + reach)
  )
}
