# What a result of `mse_survey()` prints, and what else it answers.

#' @param x An `mse_survey`.
#' @return List of findings, as from `main_finding()`.
#' @noRd
survey_findings <- function(x) {
  own <- main_finding(x$fit)
  if (identical(own$kind, "boundary")) {
    own$advice <- paste(
      "Some group of the sample lacks a kind of person, such as one whom the census missed, so its",
      "size and error may be too small. Merge small groups, or drop interactions."
    )
  }
  replicates <- length(x$status) - 1
  Filter(length, list(own, if (x$lacking > 0 && is_estimable(x$status[1])) {
    list(
      kind = "bad_replicates",
      text = paste0(
        big_number(x$lacking), " of the ", big_number(replicates), " replicates have no size, ",
        if (x$lacking > 0.05 * replicates) {
          "so there is no interval."
        } else {
          "and are left out, so the interval may be too narrow."
        }
      ),
      advice = "Some group rests on very few clusters. Merge small groups, or drop interactions."
    )
  }))
}

#' @export
result_status.mse_survey <- function(x) x$status[1]

#' @export
diagnose.mse_survey <- function(object, ...) {
  check_dots_empty(...)
  status <- result_status(check_format(object))
  outside <- setdiff(names(object$totals$data), coverage_variables(object))
  notes <- c(
    vapply(survey_findings(object), function(finding) paste(finding$text, finding$advice), ""),
    if (status == "ok") "The fit converged, and no coefficient is on a boundary.",
    paste0("The errors come from ", describe_replicates(object), "."),
    if (object$variance$df < 20) "With so few degrees of freedom, the errors are themselves rough.",
    if (length(outside) > 0) {
      paste0(
        "Coverage is taken not to depend on ", first_few(backticks(outside)), ". Sizes by such a ",
        "column rest on the model, and their intervals leave out each group's departure from it."
      )
    },
    if (length(object$lists) == 2) {
      paste(
        "Two lists are taken to miss people independently, given the covariates, which no data can",
        "test: see sensitivity(), and `benchmarks`."
      )
    },
    "Every record is taken to be of a real person, and every link to be right."
  )
  with_cautions(structure(list(
    status = status, converged = object$fit$converged, estimable = is_estimable(status),
    replicates = table(factor(object$status[-1], fit_statuses)), df = object$variance$df,
    notes = notes
  ), class = "mse_diagnosis"), object)
}

describe_replicates <- function(x) {
  paste0(
    big_number(length(x$status) - 1), " replicates (", x$variance$type, "), on ",
    big_number(x$variance$df), " degrees of freedom"
  )
}

#' @export
describe_fit.mse_survey <- function(fit) {
  own <- describe_fit(fit$fit)
  c(
    "Log-linear model of a sampled coverage survey", own[!names(own) %in% c("", "Left out")],
    Sample = paste(big_number(fit$nobs), "people"), Errors = describe_replicates(fit),
    Totals = if (!is.null(fit$totals)) {
      full <- paste(fit$totals$lists, collapse = " or ")
      paste(big_number(sum(fit$totals$counts)), "people on", full)
    },
    Benchmarks = if (!is.null(fit$benchmarks)) {
      paste(big_number(length(fit$benchmarks$total)), "met, and taken as free of error")
    },
    `Left out` = if (fit$fit$table$dropped > 0) {
      paste(big_number(fit$fit$table$dropped), "sampled people on no list")
    }
  )
}

#' @rdname mse_survey
#' @param x,object A result of `mse_survey()`.
#' @export
print.mse_survey <- function(x, ...) {
  size <- quiet_sizes(check_format(x))
  share <- function(x) paste0(big_number(100 * x, 2), "%")
  undercount <- if (isTRUE(!is.na(size[["undercount_upper"]]))) {
    paste0(
      "  Undercount ", share(size$undercount), " (", share(size$undercount_lower), " to ",
      share(size$undercount_upper), ")"
    )
  }
  problems <- c(vapply(survey_findings(x), `[[`, "", "text"), x$cautions)
  writeLines(c(headline(size), undercount, describe_lines(x), strwrap(problems)))
  invisible(x)
}

#' @rdname mse_survey
#' @inheritParams population_size
#' @export
summary.mse_survey <- function(object, level = 0.95, ...) {
  check_dots_empty(...)
  level <- check_level(level)
  table <- check_format(object)$fit$table
  variables <- setdiff(names(table$levels)[table$levels <= 12], table$lists)
  estimate <- coef(object)
  se <- sqrt(diag(vcov(object)))
  coefficients <- cbind(Estimate = estimate, `Std. Error` = se, confint(object, level = level))
  tables <- sizes_by_each(object, utils::head(variables, 4), level)
  new_summary(object, level, tables, coefficients = coefficients)
}

#' @export
coef.mse_survey <- function(object, ...) coef(check_format(object)$fit)

#' @export
vcov.mse_survey <- function(object, ...) {
  fit <- check_format(object)$fit
  regular <- fit$coefficient_status == "ok"
  # A coefficient that some replicate sends to a boundary has no variance to speak of.
  regular[regular] <- !object$diverged[regular]
  names <- names(fit$coefficients)
  found <- matrix(NA_real_, length(names), length(names), dimnames = list(names, names))
  values <- to_coefficients(fit, object$theta)[regular, , drop = FALSE]
  if (any(regular)) found[regular, regular] <- replicate_covariance(values, object$variance)
  found
}

#' @export
confint.mse_survey <- function(object, parm = NULL, level = 0.95, ...) {
  check_dots_empty(...)
  estimate <- coef(object)
  parm <- check_parm(parm, names(estimate))
  reach <- stats::qt((1 + check_level(level)) / 2, object$variance$df) * sqrt(diag(vcov(object)))
  interval_matrix(cbind(estimate - reach, estimate + reach)[parm, ], names(estimate)[parm], level)
}

#' @export
predict.mse_survey <- function(object, ...) predict(check_format(object)$fit, ...)

#' @export
fitted.mse_survey <- function(object, ...) fitted(check_format(object)$fit, ...)

#' @export
residuals.mse_survey <- function(object, type = "response", ...) {
  # The other kinds are scaled as if the weighted counts were Poisson.
  residuals(check_format(object)$fit, check_choice(type, "response", "type"), ...)
}

#' @export
logLik.mse_survey <- function(object, ...) {
  abort_unlisted(c("no_method", "bad_argument"), c(
    "Weighted counts have no likelihood, and so no AIC or BIC.",
    i = "Judge terms by {.fn confint} or {.fn tidy}, which use the design."
  ))
}

#' @export
formula.mse_survey <- function(x, ...) x$formula

#' @export
tidy.mse_survey <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  check_dots_empty(...)
  found <- data.frame(
    term = names(coef(x)), estimate = unname(coef(x)), std.error = unname(sqrt(diag(vcov(x))))
  )
  found$statistic <- found$estimate / found$std.error
  found$p.value <- 2 * stats::pt(-abs(found$statistic), x$variance$df)
  if (check_flag(conf.int, "conf.int")) {
    found[c("conf.low", "conf.high")] <- confint(x, level = check_level(conf.level, "conf.level"))
  }
  found
}

#' @export
glance.mse_survey <- function(x, conf.level = 0.95, ...) {
  check_dots_empty(...)
  size <- quiet_sizes(x, level = check_level(conf.level, "conf.level"))
  data.frame(tidy_sizes(size), nobs = x$nobs, df = x$variance$df, status = result_status(x))
}

#' @exportS3Method ggplot2::autoplot
autoplot.mse_survey <- function(object, ...) {
  need_ggplot2()
  plot_size(check_format(object), ...)
}

#' @export
departing_fit.mse_survey <- function(x, type) {
  check_only_dependence(x, type, "Change the records and the totals, and fit again.")
}

#' @export
departed_fit.mse_survey <- function(x, type, lists, value) {
  x$fit <- with_dependence(x$fit, value)
  if (!is.null(x$benchmarks)) x$benchmarks$factors <- benchmark_factors(x)
  x
}
