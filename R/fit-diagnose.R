#' @export
diagnose.mse_fit <- function(object, ...) {
  check_dots_empty(...)
  optima <- list_optima(check_format(object))
  test <- judge_fit(object)
  found <- list(
    status = fit_status(object),
    converged = object$converged,
    identified = count_ridges(object) == 0 && object$verdict != "undetermined",
    estimable = object$verdict == "finite",
    fits = test$fits,
    fit_p_value = test$p,
    iterations = object$iterations,
    starts = length(object$starts$loglik),
    starts_at_best = if (object$converged) optima$starts[1] else 0L,
    optima = optima,
    boundary = coefficients_that_are(object, "boundary"),
    not_identified = coefficients_that_are(object, "not identified"),
    aliased = coefficients_that_are(object, "aliased")
  )
  own <- model_findings(object)
  advice <- if (found$status != "ok" || nrow(rival_optima(optima)) > 0) prior_advice(object)
  own$notes <- unique(c(
    start_notes(found, object), test$notes, if (isFALSE(test$fits)) misfit_advice(object),
    shape_notes(found, object), own$notes, advice
  ))
  with_cautions(structure(c(found, own), class = "mse_diagnosis"), object)
}

fit_status <- function(fit) {
  if (!fit$converged) {
    "failed"
  } else if (fit$verdict != "finite") {
    fit$verdict
  } else if (count_ridges(fit) > 0) {
    "not identified"
  } else if (ncol(fit$diverging) > 0) {
    "boundary"
  } else {
    "ok"
  }
}

coefficients_that_are <- function(fit, status) {
  names(fit$coefficients)[fit$coefficient_status %in% status]
}

list_optima <- function(fit) {
  starts <- fit$starts
  first <- match(seq_len(max(starts$optimum, 0, na.rm = TRUE)), starts$optimum)
  missed <- starts$missed[first]
  missed[missed > 1e3 * fit$nobs] <- Inf
  if (fit$verdict != "finite" && length(first) > 0) {
    missed[1] <- if (fit$verdict == "infinite") Inf else NA
  }
  list2DF(list(
    logLik = starts$loglik[first], missed = missed, starts = tabulate(starts$optimum, length(first))
  ))
}

#' @param optima Data frame from `list_optima()`.
#' @return Its rows that give another size than the best.
#' @noRd
rival_optima <- function(optima) {
  optima[which(abs(optima$missed - optima$missed[1]) > 0.5), , drop = FALSE]
}

start_notes <- function(found, fit) {
  others <- rival_optima(found$optima)
  unfinished <- sum(!fit$starts$converged)
  c(
    if (found$converged) paste("Converged in", found$iterations, "iterations."),
    if (found$starts > 1) {
      paste0(
        found$starts_at_best, " of ", found$starts, " starts reached the best optimum",
        if (unfinished > 0) paste0("; ", unfinished, " did not converge"), ".",
        if (found$starts_at_best < min(3, found$starts / 2)) {
          " A better one may exist: raise `starts` in mse_control()."
        }
      )
    },
    if (nrow(others) > 0) {
      paste0("Other optima give another size: ", first_few(paste0(
        big_number(others$missed), " missed (log-likelihood ",
        big_number(fit_objective(fit) - others$logLik, 2), " lower)"
      ), 3), ".")
    }
  )
}

shape_notes <- function(found, fit) {
  c(
    main_finding(fit)$text,
    if (!is.null(fit$prior)) {
      paste0(
        "The likelihood is penalised, and these findings include the prior. The data fix about ",
        big_number(fit$effective_parameters, 1), " of the ", fit$rank, " parameters, and the ",
        "prior the rest: refit with a wider one to see how much the size owes to it."
      )
    },
    if (found$status %in% c("ok", "boundary")) "The model is locally identified.",
    if (found$status == "ok") "No coefficient is on a boundary, and the size is estimable.",
    if (length(found$aliased) > 0) {
      paste0("Left out, as the other terms already cover them: ", first_few(found$aliased), ".")
    }
  )
}

#' The one thing most wrong with a fit
#' @return `NULL`, or a list of `kind` (condition classes), `text` and `advice`.
#' @noRd
main_finding <- function(fit) {
  status <- fit_status(fit)
  if (status == "ok") {
    return(implausible_finding(fit$missed, fit$nobs))
  }
  edge <- first_few(coefficients_that_are(fit, "boundary"), 8)
  loose <- first_few(coefficients_that_are(fit, c("boundary", "not identified")), 8)
  simplify <- "Drop terms or classes, or merge sparse lists or levels."
  limit <- if (has_vanished(fit, fit$missed)) {
    "The missed count runs to 0."
  } else {
    "The size is estimable."
  }
  switch(status,
    failed = list(
      kind = "not_converged",
      text = paste("The fit did not converge in", fit$iterations, "iterations: do not report it."),
      advice = "Raise `max_iterations` or `starts` in mse_control(), or simplify the model."
    ),
    infinite = list(
      kind = "not_estimable", advice = simplify,
      text = paste0("The size is not estimable: it runs to infinity along with ", loose, ".")
    ),
    undetermined = list(
      kind = c("not_identified", "not_estimable", if (nzchar(edge)) "boundary"), advice = simplify,
      text = paste0(
        "The model is not identified, and the size is not estimable: different sizes fit ",
        "equally well.", if (nzchar(loose)) paste0(" The data do not fix ", loose, ".")
      )
    ),
    `not identified` = list(
      kind = c("not_identified", if (nzchar(edge)) "boundary"), advice = simplify,
      text = paste0(
        "The model is not identified: the data do not fix ", loose,
        ". The total size does not depend on them."
      )
    ),
    boundary = list(
      kind = "boundary",
      text = paste0("On a boundary, with no finite value: ", edge, ". ", limit),
      advice = "Wald intervals take the boundary as known, so prefer a profile interval."
    )
  )
}

#' @return The fit.
#' @noRd
warn_about_fit <- function(fit) {
  finding <- main_finding(fit)
  if (!is.null(finding)) {
    finding$advice <- paste(c(finding$advice, prior_advice(fit)), collapse = " ")
  }
  warn_finding(finding)
  fit
}
