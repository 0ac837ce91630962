#' The results of a search
#'
#' [population_size()] of a search is that of its best model, unless `average = TRUE`.
#' [bootstrap()] repeats the selection in every replicate.
#'
#' The average weights each model with an estimable size by `exp(-criterion / 2)`. Its `se` adds the
#' spread between the models' estimates to their own variances. Its interval runs between the
#' quantiles of the weighted mixture of their Wald distributions, so it need not be centred on it.
#'
#' @param search,object,x The result of [mse_search()].
#' @param rank Whole number: a row of `as.data.frame(search)`.
#' @inheritParams population_size
#' @param average Logical: average over the models?
#' @param row.names,optional Ignored.
#' @param ... Passed on to [population_size()] or [summary()][summary.mse_fit] of the best model.
#' @return `best_model()` gives a fit, as from [mse_loglinear()] or [mse_logit()].
#'   `as.data.frame()` has one row a model, best first: `model` (the right side of its formula),
#'   `estimate`, `deviance`, `df`, `AIC`, `BIC`, `weight` and `status` (see [diagnose()]). For an
#'   exact search, `glance()` and `diagnose()` give the most weight that the other models hold.
#' @examples
#' search <- mse_search(count ~ (clinic + hospital + drugs + strips)^3, diabetes,
#'   lists = c("clinic", "hospital", "drugs", "strips")
#' )
#' head(as.data.frame(search))
#' best_model(search)
#' population_size(search, average = TRUE)
#' @export
best_model <- function(search, rank = 1) {
  check_given("search")
  check_format(check_class(search, "mse_search", "search", "the result of `mse_search()`"))
  if (check_whole(rank, "rank", max = length(search$results$status)) > 1) {
    return(warn_about_fit(fit_ranked_model(search, rank)))
  }
  search$best %||% abort_unlisted("not_estimable", c(
    "None of the models has an estimable size, so there is no best one.",
    i = "{.fn as.data.frame} shows each model's status."
  ))
}

#' @rdname best_model
#' @export
as.data.frame.mse_search <- function(x, row.names = NULL, optional = FALSE, ...) {
  found <- check_format(x)$results
  upper <- list(table = x$table, problem = x$selection$problem)
  saturated <- if (is.null(x$table)) {
    logit_saturated(upper$problem)
  } else {
    list(loglik = saturated_loglik(upper), parameters = count_patterns(upper))
  }
  list2DF(list(
    model = label_models(x$selection, found$models),
    estimate = model_estimates(x),
    deviance = pmax(2 * (saturated$loglik - found$loglik), 0),
    df = saturated$parameters - found$rank,
    AIC = found$AIC, BIC = found$BIC, weight = found$weight, status = found$status
  ))
}

#' @rdname best_model
#' @export
population_size.mse_search <- function(
  object, by = NULL, interval = "wald", level = 0.95, ...,
  average = FALSE
) {
  best <- best_model(object)
  if (!check_flag(average, "average")) {
    return(unnoted_sizes(best, by, interval, level, ...))
  }
  check_dots_empty(...)
  interval <- check_choice(interval, c("wald", "none"), "interval")
  level <- check_level(level)
  groups <- size_groups(best, check_by(by))
  counted <- which(object$results$weight > 1e-12)
  weight <- prop.table(object$results$weight[counted])
  each <- call_core(core_model_sizes(
    object$selection, object$results$models[, counted, drop = FALSE], groups, object$control
  ))

  sizes <- evaluate_sizes(best, groups)
  sizes$observed <- drop(each$observed %*% weight)
  sizes$missed <- drop(each$missed %*% weight)
  sizes$verdict <- ifelse(is.na(sizes$missed), "undetermined", "finite")
  sizes$missed[is.na(sizes$missed)] <- NA
  sizes$estimate <- sizes$observed + sizes$missed
  estimates <- each$observed + each$missed
  # The law of total variance: the mean within the models, plus the spread between them.
  spread <- list(se = sqrt(drop((each$variance + (estimates - sizes$estimate)^2) %*% weight)))
  if (interval == "wald") {
    ends <- vapply(seq_len(groups$count), function(g) {
      sizes$lowest[g] + mixture_ends(
        estimates[g, ] - sizes$lowest[g], each$variance[g, ], weight, level
      )
    }, numeric(2))
    spread <- c(spread, list(lower = ends[1, ], upper = ends[2, ]))
  }
  # As for one fit, a missed count that has run to 0 in every model has no Wald error.
  stuck <- which(sizes$vanished & spread$se < 1e-3)
  for (name in setdiff(names(spread), "lower")) spread[[name]][stuck] <- NA
  warn_not_estimable(best, sizes)
  size_frame(best, groups, sizes, spread)
}

#' Quantiles of a mixture of the log-normal distributions behind Wald intervals
#' @param part,variance,weight Numeric, by model.
#' @noRd
mixture_ends <- function(part, variance, weight, level) {
  if (anyNA(part) || all(part <= 0)) {
    return(rep(max(part, 0), 2))
  }
  centre <- log(pmax(part, 1e-300))
  spread <- sqrt(log1p(pmax(variance, 0) / pmax(part, 1e-100)^2))
  vapply((1 + c(-level, level)) / 2, function(p) {
    range <- range(qnorm(p, centre, spread)) + c(-1e-6, 1e-6)
    exp(uniroot(function(x) sum(weight * pnorm(x, centre, spread)) - p, range, tol = 1e-12)$root)
  }, numeric(1))
}

#' @rdname best_model
#' @export
print.mse_search <- function(x, ...) {
  found <- as.data.frame(x)
  if (!is.null(x$best)) {
    averaged <- suppressWarnings(population_size(x, average = TRUE))
    cat(sub("size", "size, averaged over models", headline(averaged)[1]), "\n", sep = "")
    cat(sub("Population size", "Best model alone", headline(quiet_sizes(x))[1]), "\n", sep = "")
    writeLines(misfit_lines(x$best, "Even the best model"))
  }
  cat(strwrap(describe_search(x), exdent = 2), sep = "\n")
  top <- utils::head(found, 5)
  shown <- data.frame(
    estimate = big_number(top$estimate), criterion = big_number(top[[x$selection$criterion]], 2),
    weight = big_number(top$weight, 3), status = top$status
  )
  names(shown)[2] <- x$selection$criterion
  cat("", paste(utils::capture.output(print(shown)), c("model", top$model), sep = "  "), sep = "\n")
  invisible(x)
}

describe_search <- function(search) {
  selection <- search$selection
  proof <- search$proof
  status <- table(factor(search$results$status, fit_statuses))
  c(
    paste0(
      c(exhaustive = "Exhaustive", stepwise = "Stepwise", exact = "Exact")[[selection$method]],
      " search by ", selection$criterion, ": ", if (!is.null(proof)) "the best ",
      big_number(sum(status)), " of ", describe_count(selection),
      if (is.null(search$table)) " logit", " models", if (is.null(proof)) " fitted", " (",
      toString(paste(big_number(status), names(status))[status > 0]), ")",
      if (!is.null(proof)) paste(", from", big_number(proof$fitted), "fits"), "."
    ),
    if (isTRUE(proof$weight_left_out > 0)) {
      paste0(
        "The other models hold at most ", big_number(ceiling(1000 * proof$weight_left_out) / 10, 1),
        "% of the weight."
      )
    },
    if (length(selection$left_out) > 0) {
      paste0("Left out, as no data could identify them: ", first_few(selection$left_out), ".")
    }
  )
}

#' @rdname best_model
#' @export
summary.mse_search <- function(object, ...) {
  found <- summary(best_model(object), ...)
  found$description <- c(
    strwrap(describe_search(object), exdent = 2), paste("Best:", found$description[1]),
    found$description[-1]
  )
  averaged <- list(population_size(object, level = found$level, average = TRUE))
  names(averaged) <- paste0("Averaged over models, with ", percent(found$level), " interval")
  found$tables <- c(averaged, found$tables)
  found$methods <- methods_paragraph(object, found$level)
  found
}

#' @export
diagnose.mse_search <- function(object, ...) {
  found <- diagnose(best_model(object), ...)
  found$models <- table(factor(object$results$status, fit_statuses))
  found$weight_left_out <- object$proof$weight_left_out
  close <- object$results$weight > object$results$weight[1] / 20
  sizes <- big_number(range(object$nobs + object$results$missed[close]))
  found$notes <- c(
    describe_search(object),
    if (sum(close) > 1) {
      paste0(
        sum(close), " models have over a twentieth of the best one's weight. Their sizes run from ",
        sizes[1], " to ", sizes[2], "."
      )
    },
    paste("Best model:", found$notes[1]), found$notes[-1]
  )
  found
}

#' @export
main_fit.mse_search <- function(x) best_model(x)

#' @export
interval_kinds.mse_search <- function(x) interval_kinds(best_model(x))

#' @export
formula.mse_search <- function(x, ...) search_source(x)$formula

#' @export
kept_arguments.mse_search <- function(x) search_source(x)[c("data", "lists", "count")]

#' @export
methods_text.mse_search <- function(x, level) {
  fit_text(best_model(x), paste0(
    "We chose it by ", x$selection$criterion, " in ",
    if (x$selection$method == "stepwise") "a " else "an ", x$selection$method, " search among ",
    describe_count(x$selection), " models. Estimates that are averaged over models weight each by
    exp(-", x$selection$criterion, " / 2), and add the spread between the models to the error."
  ), wald_text(level))
}
