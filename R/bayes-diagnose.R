# What a fit from `mse_bayes()` rests on, and whether its computation can be trusted.

#' @return A list of `kind`, `text` and `advice` for the gravest problem, or `NULL`.
#' @noRd
bayes_finding <- function(fit) {
  sampler <- fit$sampler
  if (overlap(fit) == 0) {
    list(
      kind = "boundary",
      text = "Nobody is on two lists, so the prior alone sets the estimate and its upper end.",
      advice = "Report the lower end alone, and check that the lists were linked."
    )
  } else if (!sampler$exact) {
    list(
      kind = "not_converged", advice = "Fit it again with update().",
      text = "An earlier version made this fit by a normal approximation, which can be far off."
    )
  } else if (isTRUE(sampler$rhat > 1.05 || sampler$effective < 200)) {
    list(
      kind = "not_converged",
      text = "The Markov chains stopped before the ends of the interval had settled.",
      advice = paste0(
        "Fit again with, say, `control = mse_control(max_iterations = ",
        format(signif(10 * max(sampler$iterations, 100), 1), scientific = FALSE), ")`."
      )
    )
  } else {
    implausible_finding(stats::median(rowSums(fit$missed)), fit$nobs)
  }
}

#' @export
result_status.mse_bayes <- function(x) {
  switch(bayes_finding(x)$kind %||% "",
    boundary = "boundary",
    not_converged = "failed",
    "ok"
  )
}

#' @export
diagnose.mse_bayes <- function(object, ...) {
  check_dots_empty(...)
  sampler <- check_format(object)$sampler
  status <- result_status(object)
  chained <- function(x) if (sampler$exact) x else NA_real_
  finding <- bayes_finding(object)
  with_cautions(structure(list(
    status = status, converged = status != "failed", estimable = is_estimable(status),
    exact = sampler$exact, rhat = chained(sampler$rhat), effective = chained(sampler$effective),
    error = chained(sampler$error), p_value = object$check$p, untestable = object$untestable,
    notes = c(
      if (!is.null(finding)) paste(finding$text, finding$advice),
      sampler_note(object), check_note(object$check), known_note(object),
      if (overlap(object) > 0 && overlap(object) < 10) {
        "Under 10 people are on two lists, so the upper end owes much to the prior."
      }
    )
  ), class = "mse_diagnosis"), object)
}

sampler_note <- function(fit) {
  sampler <- fit$sampler
  if (!sampler$exact) {
    return(NULL)
  }
  paste0(
    "Four chains of ", big_number(sampler$iterations), " iterations sampled the exact posterior",
    if (!is.na(sampler$error)) {
      paste0(
        " (R-hat ", big_number(sampler$rhat, 3), ", effective size ", big_number(sampler$effective),
        "). Another seed moves the ends of the missed count's interval by about ",
        percent(signif(sampler$error, 1))
      )
    }, "."
  )
}

#' @param check List of the posterior predictive `p`, and the `observed` and `expected` counts.
#' @noRd
check_note <- function(check) {
  if (check$p >= 0.01) {
    return(paste0(
      "The model reproduces the observed counts (posterior predictive p-value ",
      big_number(check$p, 2), ")."
    ))
  }
  moved <- sum(abs(check$observed - check$expected)) / 2 / sum(check$observed)
  paste0(
    "The counts depart from the model by more than chance (posterior predictive p-value under ",
    big_number(0.01, 2), "): it puts ", percent(signif(moved, 2)), " of the people in other ",
    "cells. The interval does not allow for that."
  )
}

#' @export
residual_patterns.mse_bayes <- function(fit) {
  check <- fit$check
  held <- which(check$expected > 0, arr.ind = TRUE)
  labels <- decode_histories(held[, 1] - 1, names(fit$blocks))
  pooled <- ncol(check$expected) < nrow(fit$strata)
  if (!pooled) {
    labels <- c(labels, decode_patterns(fit$table, fit$strata[held[, 2], , drop = FALSE]))
  }
  list(
    labels = list2DF(labels), observed = check$observed[held], expected = check$expected[held],
    lists = names(fit$blocks),
    note = paste0(
      "Expected counts are posterior means", if (pooled) ", summed over the strata", "."
    )
  )
}

#' @export
goodness_of_fit.mse_bayes <- function(object, ...) {
  check_dots_empty(...)
  patterns <- residual_patterns(check_format(object))
  counts <- with_residuals(patterns)
  structure(
    list(p_value = object$check$p, patterns = bind_results(patterns$labels, counts)),
    class = "mse_predictive_check"
  )
}

#' @export
print.mse_predictive_check <- function(x, ...) {
  cat(strwrap(check_note(c(x$patterns[c("observed", "expected")], p = x$p_value))), sep = "\n")
  largest <- x$patterns[utils::head(order(-abs(x$patterns$deviance)), 5), ]
  print_table("Largest residuals", largest, people = character())
  invisible(x)
}
