#' Predictions, residuals and simulations from a panel fit
#'
#' A prediction is conditional on the records: on the person's whole history under the individual
#' method, and on the row alone under the population method. Either way the probabilities of
#' presence add up to the estimated size, if the data have a row for every year on the register.
#'
#' [fitted()] and [residuals()] check the model against the yearly totals. Their expected counts
#' follow from the sizes of the cohorts alone, without conditioning on the records.
#'
#' @param object,x A fit from [mse_panel()].
#' @param newdata Data in the layout of the fit's data, or `NULL` for those. Whole histories are
#'   needed, and they end in the last year of `newdata`.
#' @param type String. For `predict()`: `"present"`, the probability of being in the country;
#'   `"posterior"`, as from [posterior()]; or `"survival"`, `"emigration"`, `"reentry"` or
#'   `"deregistration"`, the probability for the step into the next year, which is `NA` in the last
#'   year, and for re-entry in the year of entry. For `residuals()`: `"pearson"` (binomial, as each
#'   person adds at most 1 to a total) or `"response"`.
#' @param nsim Whole number of data sets.
#' @param seed `NULL`, or a seed for this call only. The result's `"seed"` attribute is as in
#'   [simulate()].
#' @inheritParams mse_tidiers
#' @param ... Must be empty.
#' @return
#' * `predict()`: one value for each row, in order; `NA` for a table's rows with a count of 0.
#' * `augment()`: the rows as the model read them, or `newdata`, with `.present` and any class
#'   probabilities.
#' * `fitted()` and `residuals()`: a matrix with one row for each year after the first. Its columns
#'   are the people on each list, `blank` (registered but on no list) and the three events.
#' * `simulate()`: a list of `nsim` data frames in the layout of the fit's data, with the same
#'   cohorts and covariates. Each has a `"truth"` attribute with its true `sizes`.
#' @examples
#' registers <- simulate_registers(2000, years = 5, lists = 3, classes = 1, seed = 1)
#' truth <- attr(registers, "truth")
#' fit <- mse_panel(truth$formula, registers, truth$lists, method = "individual")
#' head(augment(fit), 10)
#' round(residuals(fit), 1)
#' update(fit, data = simulate(fit, seed = 1)[[1]])
#' @export
predict.mse_panel <- function(object, newdata = NULL, type = "present", ...) {
  check_dots_empty(...)
  type <- check_choice(type, c("present", "posterior", life_event_names), "type")
  if (type == "posterior") {
    return(posterior(object, newdata))
  }
  fit <- with_newdata(object, newdata)
  record <- fit$panel$rows$record
  records <- fit$problem$records
  if (type != "present") {
    chance <- life_chances(fit)[, type]
    chance[!seq_along(chance) %in% life_cells(c(fit$panel, fit$problem["cells"]), type)] <- NA
    own <- fit$part == type
    if (any(own)) {
      judged <- logit_intervals(fit, own, fit$problem$life[[type]]$x, 0.95)$probability
      chance[is.na(judged)[fit$problem$cells$life]] <- NA
    }
    return(chance[records$cell[record]])
  }
  found <- panel_posterior(fit)
  missed <- if (fit$problem$individual) {
    year <- fit$problem$cells$year[records$cell[record]]
    found$missed[cbind(year, fit$panel$history[fit$panel$rows$person])]
  } else {
    found$missed[record]
  }
  chance_of_presence(fit, record, missed)
}

#' The fit with its data replaced, and its estimates kept
#' @noRd
with_newdata <- function(fit, newdata) {
  check_format(fit)
  if (is.null(newdata)) {
    return(fit)
  }
  columns <- fit$panel_model$columns
  needed <- unlist(columns[c("id", "time", "event", "entry", "count", "covariates")])
  check_class(newdata, "data.frame", "newdata", "a data frame")
  absent <- setdiff(c(needed, columns$lists), names(newdata))
  if (length(absent) > 0) abort_unknown_columns(absent, names(newdata), "The fit", "`newdata`")
  data <- prepare_data(newdata, columns$given_lists, columns$count, keys = needed)$data
  panel <- tabulate_panel(data, columns, paths = fit$problem$individual)
  fit$problem <- panel_problem(fit$panel_model, panel, fit$problem$individual)
  fit$panel <- panel
  fit
}

#' @return For each of the problem's rows: `loglik`, and a column of `missed` and of `classes`.
#'   Those are `NA` where a fixed probability rules the row out.
#' @noRd
panel_posterior <- function(fit) {
  found <- call_core(core_panel_posterior(fit$problem, fit$theta, fit$control$threads))
  impossible <- !is.finite(found$loglik)
  found$missed[, impossible] <- NA
  found$classes[, impossible] <- NA
  found
}

#' @param record Integer.
#' @param missed Numeric: the chance of being present unseen, for each of `record`.
#' @noRd
chance_of_presence <- function(fit, record, missed) {
  records <- fit$problem$records
  doubtful <- !is.na(records$trace)
  proven <- !doubtful & (scores_lists(records$kind) | records$kind == panel_kinds[["entry"]])
  if (fit$verdict != "finite") missed[which(doubtful[record])] <- NA
  pmin(proven[record] + missed, 1)
}

#' Each person's yearly probability of being present
#'
#' The probabilities use the person's whole history, later years included. They also cover the years
#' without a row, which [predict.mse_panel()] leaves out. Each column adds up to that year's size.
#'
#' @param object A fit from [mse_panel()] with `method = "individual"`.
#' @inheritParams predict.mse_panel
#' @return A matrix of people by years, named by id in order of appearance. It is 0 before entry.
#' @examples
#' registers <- simulate_registers(2000, years = 6, lists = 3, classes = 1, seed = 1)
#' truth <- attr(registers, "truth")
#' fit <- mse_panel(truth$formula, registers, truth$lists, method = "individual")
#' chances <- presence(fit)
#' round(head(chances[chances[, "2006"] < 1, ]), 2)
#' colSums(chances)
#' @export
presence <- function(object, newdata = NULL) {
  if (!check_fit(object, class = "mse_panel")$problem$individual) {
    abort_unlisted("bad_argument", c(
      "The population method does not follow single people.",
      i = "Fit again with {.code method = \"individual\"}."
    ))
  }
  fit <- with_newdata(object, newdata)
  histories <- fit$problem$histories
  cells <- fit$problem$cells
  spans <- history_spans(histories, cells)
  place <- cbind(
    cells$year[fit$problem$records$cell][histories$records], rep(seq_along(spans), spans)
  )
  chances <- panel_posterior(fit)$missed
  chances[place] <- chance_of_presence(fit, histories$records, chances[place])
  chances <- t(chances)[fit$panel$history, , drop = FALSE]
  dimnames(chances) <- list(id_labels(fit$panel$ids), fit$panel$years)
  chances
}

#' @rdname predict.mse_panel
#' @export
augment.mse_panel <- function(x, newdata = NULL, ..., data = NULL) {
  check_dots_empty(...)
  if (!is.null(data) && is.null(newdata)) {
    return(augment_data(x, data))
  }
  fit <- with_newdata(x, newdata)
  data <- newdata
  if (is.null(newdata)) {
    rows <- lapply(fit$problem$records[c("cell", "code")], `[`, fit$panel$rows$record)
    rows$id <- fit$panel$ids[fit$panel$rows$person]
    rows$counts <- fit$panel$rows$counts
    data <- register_frame(rows, fit$panel$frame, fit$panel_model$columns)
  }
  data$.present <- predict(fit)
  if (fit$problem$classes > 1) {
    chances <- posterior(fit)
    data[paste0(".", colnames(chances))] <- as.data.frame(chances)
  }
  data
}

#' @rdname predict.mse_panel
#' @export
simulate.mse_panel <- function(object, nsim = 1, seed = NULL, ...) {
  check_dots_empty(...)
  nsim <- check_whole(nsim, "nsim", max = 1e5)
  world <- fit_world(check_format(object))
  group <- fit_people(object)
  columns <- object$panel_model$columns
  rows <- as.numeric(length(group)) * object$problem$years
  if (is.null(columns$id) && !is.null(columns$count)) {
    rows <- min(rows, length(world$cells$year) * (2^length(object$lists) + 3))
  }
  check_simulation(nsim, 4 * rows * (length(object$lists) + length(object$panel$frame) + 5))
  draw <- function(name) {
    lives <- live_through(world, group)
    rows <- register_rows(lives$codes, group, world$cells)
    rows$id <- rows$person
    rows$counts <- rep(1, length(rows$cell))
    if (is.null(columns$id) && !is.null(columns$count)) {
      merged <- sorted_rows(rows[c("cell", "code")])
      rows <- lapply(rows, `[`, merged$first)
      rows$counts <- tabulate(merged$group)
    }
    data <- register_frame(rows, object$panel$frame, columns)
    attr(data, "truth") <- list(sizes = true_sizes(lives$states, lives$codes, object$panel$years))
    data
  }
  with_seed_attribute(seed, map_progress(simulation_names(nsim), draw, label = "Simulating"))
}
