# The yearly totals that a panel fit expects, beside those in the data.

#' The chance of each outcome for one person, knowing only their cohort and covariates
#' @return Matrix: cells by the lists, blank and the events. It is 0 in a year of entry.
#' @noRd
outcome_chances <- function(fit) {
  world <- fit_world(fit)
  cells <- world$cells
  state <- list_state(fit)
  if_here <- Reduce(`+`, lapply(seq_along(world$shares), function(l) {
    world$shares[l] * cbind(list_chances(fit, state, l), exp(-state$log_normaliser[, l]))
  }))
  if_away <- c(world$lingering, prod(1 - world$lingering))

  # Present; abroad and registered; dead abroad and registered; abroad and deregistered.
  here <- as.numeric(cells$since == 0)
  away <- dead <- gone <- 0 * here
  chances <- matrix(0, length(here), length(fit$lists) + 4)
  for (since in seq_len(max(cells$since))) {
    to <- which(cells$since == since)
    from <- to - 1L
    p <- as.data.frame(world$life[from, , drop = FALSE])
    leaving <- here[from] * p$survival * p$emigration
    back <- gone[from] * p$survival * p$reentry
    here[to] <- here[from] * p$survival - leaving + away[from] * p$survival * p$reentry + back
    away[to] <- away[from] * p$survival * (1 - p$reentry) + leaving * (1 - p$deregistration)
    dead[to] <- dead[from] + away[from] * (1 - p$survival)
    gone[to] <- gone[from] * p$survival - back + leaving * p$deregistration
    lists <- here[to] * if_here[cells$profile[to], , drop = FALSE] + outer(away[to], if_away)
    lists[, ncol(lists)] <- lists[, ncol(lists)] + dead[to]
    chances[to, ] <- cbind(lists, here[from] * (1 - p$survival), leaving * p$deregistration, back)
  }
  chances
}

#' @param values Matrix with a column for each outcome.
#' @param cell Integer: the cell of each row.
#' @return Matrix: the years after the first, by outcomes.
#' @noRd
yearly_totals <- function(fit, values, cell = seq_len(nrow(values))) {
  year <- fit$problem$cells$year[cell]
  totals <- apply(values, 2, group_sums, year, fit$problem$years)[-1, , drop = FALSE]
  dimnames(totals) <- list(fit$panel$years[-1], c(fit$lists, "blank", panel_events))
  totals
}

#' @rdname predict.mse_panel
#' @export
fitted.mse_panel <- function(object, ...) {
  check_dots_empty(...)
  yearly_totals(check_format(object), object$problem$cells$size * outcome_chances(object))
}

#' @rdname predict.mse_panel
#' @export
residuals.mse_panel <- function(object, type = "pearson", ...) {
  check_dots_empty(...)
  type <- check_choice(type, c("pearson", "response"), "type")
  records <- check_format(object)$problem$records
  pattern <- record_pattern(records$code)
  outcomes <- cbind(
    outer(pattern, seq_along(object$lists), on_list), pattern == 0 & scores_lists(records$kind),
    outer(records$kind, panel_kinds[panel_events], `==`)
  )
  chances <- outcome_chances(object)
  expected <- object$problem$cells$size * chances
  gap <- yearly_totals(object, records$counts * outcomes, records$cell) -
    yearly_totals(object, expected)
  if (type == "response") {
    return(gap)
  }
  ifelse(gap == 0, 0, gap / sqrt(yearly_totals(object, expected * (1 - chances))))
}
