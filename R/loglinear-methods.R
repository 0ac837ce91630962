#' Predictions, residuals and simulations from a log-linear fit
#'
#' Each row of the data gets the value of its *pattern*: all the people who agree with it on the
#' model's variables. With item non-response, expected counts allow for the chance of that
#' non-response. A row on no list gets the estimated missed count, and no residual.
#'
#' The deviance is measured against the maximal model, which leaves every observable cell free.
#'
#' @param object,x A fit from [mse_loglinear()].
#' @param newdata Data frame with the lists and covariates, or `NULL` for the fit's data.
#' @param type String. For `predict()`: `"response"`, the expected number of people in the cells
#'   that the row could be, summed over any `NA` covariate; `"link"`, its log; or `"posterior"`, as
#'   from [posterior()]. For `residuals()`: `"deviance"`, `"pearson"` or `"response"`.
#' @param nsim Whole number of data sets.
#' @param seed `NULL`, or a seed for this call only. The result's `"seed"` attribute is as in
#'   [simulate()].
#' @inheritParams mse_tidiers
#' @param ... Must be empty.
#' @return `predict()`, `fitted()` and `residuals()` give one value for each row, in order.
#'   `augment()` gives the model's columns with `.fitted`, `.resid` and class probabilities.
#'   `simulate()` gives a data frame of all observable patterns with Poisson counts `sim_1`,
#'   `sim_2`, ..., each ready to be fitted.
#' @examples
#' fit <- mse_loglinear(count ~ (census + survey + admin)^2 + stratum, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' predict(fit, data.frame(census = 0, survey = 0, admin = 0, stratum = "young owners"))
#' head(residuals(fit))
#' head(simulate(fit, 2, seed = 1))
#' @export
predict.mse_loglinear <- function(object, newdata = NULL, type = "response", ...) {
  check_dots_empty(...)
  type <- check_choice(type, c("response", "link", "posterior"), "type")
  if (type == "posterior") {
    return(posterior(object, newdata))
  }
  rows <- fit_rows(check_format(object), newdata)
  means <- row_means(object, rows)[rows$row]
  if (type == "link") log(means) else means
}

#' @return As `encode_rows()`.
#' @noRd
fit_rows <- function(fit, newdata) {
  if (is.null(newdata)) {
    return(encode_rows(fit$table, fit$table$data, strict = FALSE))
  }
  check_class(newdata, "data.frame", "newdata", "a data frame")
  newdata <- add_bands(newdata, fit$table$bands)
  absent <- setdiff(colnames(fit$table$codes), names(newdata))
  if (length(absent) > 0) {
    abort_unlisted("bad_data", c(
      "{.arg newdata} has no column {.var {absent}}.",
      i = "Give each list as 0 or 1. To sum over a covariate, give it as {.val {NA}}."
    ))
  }
  encode_rows(fit$table, newdata)
}

row_means <- function(fit, rows) {
  means <- pattern_means(fit, rows$codes)
  if (fit$verdict != "finite") means[row_on_no_list(fit, rows)] <- NA
  means[!rows$known] <- 0
  means
}

row_on_no_list <- function(fit, rows) {
  length(fit$lists) > 0 & rowSums(rows$codes[, fit$lists, drop = FALSE] == 2L) == 0
}

#' @return A list of the `observed` and `expected` count of each row's pattern.
#' @noRd
row_counts <- function(fit) {
  rows <- fit_rows(check_format(fit), NULL)
  patterns <- row_patterns(fit, rows$codes)
  at <- match_codes(rows$codes, patterns$codes)
  at[!rows$known] <- NA
  observed <- ifelse(is.na(at), 0, patterns$observed[at])
  expected <- ifelse(is.na(at), 0, patterns$expected[at])
  missed <- row_on_no_list(fit, rows)
  observed[missed] <- NA
  expected[missed] <- row_means(fit, rows)[missed]
  list(observed = observed[rows$row], expected = expected[rows$row])
}

#' @rdname predict.mse_loglinear
#' @export
fitted.mse_loglinear <- function(object, ...) {
  check_dots_empty(...)
  row_counts(object)$expected
}

#' @rdname predict.mse_loglinear
#' @export
residuals.mse_loglinear <- function(object, type = "deviance", ...) {
  check_dots_empty(...)
  type <- check_choice(type, c("deviance", "pearson", "response"), "type")
  counts <- row_counts(object)
  count_residuals(counts$observed, counts$expected, type)
}

#' @rdname predict.mse_loglinear
#' @export
deviance.mse_loglinear <- function(object, ...) {
  max(2 * (saturated_loglik(check_format(object)) - object$loglik), 0)
}

saturated_loglik <- function(fit) {
  counts <- fit$problem$counts
  sum(counts * log(saturated_means(fit)) - counts - lgamma(counts + 1))
}

#' @rdname predict.mse_loglinear
#' @export
df.residual.mse_loglinear <- function(object, ...) {
  if (asked_by_mice()) {
    return(Inf)
  }
  count_patterns(check_format(object)) - count_parameters(object)
}

#' @rdname predict.mse_loglinear
#' @export
simulate.mse_loglinear <- function(object, nsim = 1, seed = NULL, ...) {
  check_dots_empty(...)
  nsim <- check_whole(nsim, "nsim", max = 1e6)
  check_listing(check_format(object)$table$levels[colnames(object$problem$codes)], 24)
  check_simulation(nsim, 4 * count_patterns(object))
  patterns <- observable_patterns(object)
  with_seed_attribute(seed, {
    draw <- function(name) rpois(length(patterns$expected), patterns$expected)
    counts <- map_progress(simulation_names(nsim), draw, label = "Simulating")
    bind_results(decode_patterns(object$table, patterns$codes), counts)
  })
}

#' @rdname predict.mse_loglinear
#' @export
augment.mse_loglinear <- function(x, newdata = NULL, ..., data = NULL) {
  check_dots_empty(...)
  if (!is.null(data) && is.null(newdata)) {
    return(augment_data(x, data))
  }
  data <- newdata %||% x$table$data
  if (is.null(newdata)) {
    counts <- row_counts(x)
    data$.fitted <- counts$expected
    data$.resid <- count_residuals(counts$observed, counts$expected, "deviance")
  } else {
    data$.fitted <- predict(x, newdata)
  }
  for (variable in names(x$classes)) {
    chances <- posterior(x, newdata, variable = variable)
    data[paste0(".", colnames(chances))] <- as.data.frame(chances)
  }
  data
}

#' @export
formula.mse_loglinear <- function(x, ...) {
  written_formula(x$formula, x$table$bands)
}

#' @export
data_key.mse_loglinear <- function(fit) {
  c(NextMethod(), list(sort(colnames(fit$problem$codes)), sort(fit$problem$counts)))
}

#' @export
kept_arguments.mse_loglinear <- function(x) x$table[c("data", "lists", "count")]

#' @export
nesting_terms.mse_loglinear <- function(fit, plain = TRUE) {
  # Classes or impossible cells can make different terms do the same work.
  if (length(fit$classes) == 0 && is.null(fit$table$impossible)) {
    terms <- term_variables(fit$terms)
    if (plain) terms <- Filter(function(term) all(vapply(term, is.name, NA)), terms)
    lapply(terms, function(term) unlist(lapply(term, all.vars)))
  }
}

#' @export
size_basis.mse_loglinear <- function(x) if (!is.null(x$table$upper)) list(observed = "bounded")
