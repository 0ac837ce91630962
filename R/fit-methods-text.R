# The methods paragraph of a likelihood fit and of its bootstrap.

#' @return As `methods_text()`: the data and the model.
#' @noRd
model_text <- function(fit) UseMethod("model_text")

#' @export
methods_text.mse_fit <- function(x, level) {
  fit_text(x, if (!is_closed(x)) {
    paste0(
      "The ", percent(level), " intervals use the delta method",
      if (x$composite) " with sandwich errors", ", and lie between the numbers known to be present
      and registered."
    )
  } else if (length(x$lists) > 0) {
    wald_text(level)
  })
}

#' @param ... Sentences on the choice of the model and on the intervals.
#' @noRd
fit_text <- function(fit, ...) {
  prior <- fit[["prior"]]
  join_methods(
    model_text(fit),
    if (is.null(prior)) {
      paste0("We fitted it by maximum ", if (fit$composite) "composite ", "likelihood.")
    } else {
      paste0(
        "We maximised the likelihood penalised by normal priors, with a standard deviation of ",
        format(prior$coefficients), " for the log odds ratios",
        if (length(fit$classes) > 0) paste(" and", format(prior$shares), "for the classes' shares"),
        "."
      )
    },
    ..., status_text(fit), judge_fit(fit)$notes,
    if (is_closed(fit) && length(fit$lists) > 0) assumed_text(fit[["table"]])
  )
}

#' @export
methods_text.mse_bootstrap <- function(x, level) {
  bad <- describe_bad_replicates(x$status)
  source <- switch(x$type,
    hybrid = c(heijden2022 = "van der Heijden and others 2022"),
    residual = c(baffour2021 = "Baffour, Brown and Smith 2021"),
    c(buckland1991 = "Buckland and Garthwaite 1991")
  )
  fit_text(x$fit, citing(
    names(source), "The ", percent(level), " intervals are percentiles of ",
    big_number(length(x$status)), " replicates of a ", x$type, " bootstrap (", source, ")",
    if (!is.null(x$selection)) {
      paste(". The model was chosen by", x$selection$criterion, "in the data and in each replicate")
    }, ".", if (nzchar(bad)) paste0(" The replicates include ", bad, "; none was dropped.")
  ))
}
