#' Predictions, residuals and simulations from a logit fit
#'
#' `predict()` gives probabilities for a person with each row's covariates. Those of histories,
#' lists and classes refer to the whole population, seen or not.
#'
#' `fitted()` and `residuals()` give each row the value of its *pattern*: all the people who share
#' its history and covariates. The expected count is conditional on the number seen with those
#' covariates. A row on no list gets the estimated missed count, and no residual. The deviance is
#' measured against a free distribution of histories for each set of covariate values. With a
#' continuous covariate it is not chi-squared, though differences between nested fits are.
#'
#' `simulate()` draws a population of the estimated size from the estimated distribution of the
#' covariates, gives everyone a class and a history, and keeps those on some list.
#'
#' @param object,x A fit from [mse_logit()].
#' @param newdata Data frame with the covariates, and for `"response"` and `"posterior"` the lists;
#'   or `NULL` for the fit's data. A missing covariate gives `NA`, as does an empty row of the fit's
#'   data whose covariates nobody has.
#' @param type String. For `predict()`, the probability of
#'   * `"inclusion"`: being on some list;
#'   * `"list"`: being on each list;
#'   * `"history"`: each possible history, named as in `"101"` in the order of the lists;
#'   * `"response"`: the row's own history;
#'   * `"class"`: each class, given the covariates;
#'   * `"posterior"`: each class, given the row's history too.
#'
#'   For `residuals()`: `"deviance"`, `"pearson"` or `"response"`.
#' @param nsim Whole number of data sets.
#' @param seed `NULL`, or a seed for this call only. The result's `"seed"` attribute is as in
#'   [simulate()].
#' @inheritParams mse_tidiers
#' @param ... Must be empty.
#' @return `predict()`, `fitted()` and `residuals()` give one value, or one row of a matrix, for
#'   each row, in order. `augment()` gives the data with `.inclusion`, `.fitted` and `.resid` (for
#'   the fit's own data), and posterior class probabilities where the lists are given. `simulate()`
#'   gives a data frame of lists and covariates with counts `sim_1`, `sim_2`, ..., each ready to be
#'   fitted.
#' @examples
#' lists <- c("clinic", "hospital", "drugs", "strips")
#' fit <- mse_logit(count ~ (clinic * drugs + hospital + strips) * treatment, diabetes, lists)
#' groups <- data.frame(treatment = c("diet", "insulin"))
#' predict(fit, groups)
#' predict(fit, groups, type = "list")
#' head(augment(fit))
#' head(simulate(fit, 2, seed = 1))
#' @export
predict.mse_logit <- function(object, newdata = NULL, type = "inclusion", ...) {
  check_dots_empty(...)
  types <- c("inclusion", "list", "history", "response", "class", "posterior")
  type <- check_choice(type, types, "type")
  if (type == "history") check_history_table(object, nrow(newdata %||% object$people$data))
  if (check_format(object)$verdict != "finite" && type != "posterior") {
    warn_unlisted("not_estimable", c(
      "The size is not estimable, so some of these probabilities are not either.",
      i = "See {.fn diagnose}."
    ))
  }
  predict_logit(object, logit_rows(object, newdata), type)
}

#' @return A list of `data`, `state` (from `logit_state()`) and each row's place in that, `rows`.
#' @noRd
logit_rows <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(list(data = fit$people$data, state = logit_state(fit), rows = fit$people$profile))
  }
  check_class(newdata, "data.frame", "newdata", "a data frame")
  data <- as.data.frame(newdata)
  for (name in intersect(c(fit$lists, fit$people$covariates), names(data))) {
    if (inherits(data[[name]], c("haven_labelled", "integer64"))) {
      data[[name]] <- plain_column(data[[name]], is_list = name %in% fit$lists)
    }
  }
  # A missing covariate gives NA, unless the formula took missing values in the fitted data too.
  used <- intersect(acting_covariates(fit), names(data))
  used <- used[!vapply(cell_frame(fit, used), anyNA, NA)]
  complete <- if (length(used) > 0) which(complete.cases(data[used])) else seq_len(nrow(data))
  columns <- if (length(complete) > 0) {
    logit_columns(fit$design, data[complete, , drop = FALSE])
  } else {
    lapply(fit$problem[c("x", "membership")], vector_rows, 0)
  }
  list(data = data, state = logit_state(fit, columns), rows = match(seq_len(nrow(data)), complete))
}

#' @param at List from `logit_rows()`.
#' @noRd
predict_logit <- function(fit, at, type) {
  state <- at$state
  classes <- seq_len(fit$problem$classes)
  by_class <- function(x) `colnames<-`(x, paste0("class", classes))
  switch(type,
    inclusion = state$inclusion[at$rows],
    list = {
      parts <- lapply(classes, function(l) state$shares[, l] * list_chances(fit, state, l))
      `colnames<-`(Reduce(`+`, parts)[at$rows, , drop = FALSE], fit$lists)
    },
    history = history_table(fit, state)[at$rows, , drop = FALSE],
    response = rowSums(exp(log_joint(fit, state, at$rows, own_histories(fit, at$data)))),
    class = by_class(state$shares[at$rows, , drop = FALSE]),
    posterior = {
      joint <- log_joint(fit, state, at$rows, own_histories(fit, at$data))
      by_class(exp(joint - row_log_sums(joint)))
    }
  )
}

own_histories <- function(fit, data) {
  absent <- setdiff(fit$lists, names(data))
  if (length(absent) > 0) {
    abort_unlisted("bad_data", c(
      "{.arg newdata} lacks the list{?s} {.var {absent}}.",
      i = "This prediction depends on each row's history."
    ))
  }
  history_codes(list2DF(read_list_columns(data, fit$lists)))
}

check_history_table <- function(fit, rows) {
  if (length(fit$lists) > 20 || rows * 2^length(fit$lists) > 1e8) {
    abort_unlisted("too_large", c(
      "{big_number(rows)} rows by {big_number(2^length(fit$lists))} histories is too large.",
      i = "Use fewer rows, or {.code type = \"response\"} for the histories that you name."
    ))
  }
}

#' @return Matrix: the rows of `state` by all histories.
#' @noRd
history_table <- function(fit, state) {
  histories <- seq_len(2^length(fit$lists)) - 1
  labels <- do.call(paste0, unname(decode_histories(histories, fit$lists)))
  `colnames<-`(history_chances(state, fit$lists, histories), labels)
}

#' @rdname predict.mse_logit
#' @export
augment.mse_logit <- function(x, newdata = NULL, ..., data = NULL) {
  check_dots_empty(...)
  if (!is.null(data) && is.null(newdata)) {
    return(augment_data(x, data))
  }
  at <- logit_rows(check_format(x), newdata)
  data <- newdata %||% at$data
  data$.inclusion <- predict_logit(x, at, "inclusion")
  if (x$verdict != "finite") data$.inclusion[] <- NA
  if (is.null(newdata)) {
    counts <- pattern_counts(x, at)
    data$.fitted <- counts$expected
    data$.resid <- count_residuals(counts$observed, counts$expected, "deviance")
  }
  if (x$problem$classes > 1 && all(x$lists %in% names(data))) {
    chances <- predict_logit(x, at, "posterior")
    data[paste0(".", colnames(chances))] <- as.data.frame(chances)
  }
  data
}
