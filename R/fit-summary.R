#' Summarise a fit for a report
#'
#' @param object A fit.
#' @param level Number between 0 and 1: the coverage of the Wald intervals.
#' @param x A summary.
#' @param coefficients Logical: print the table of coefficients?
#' @param ... Must be empty.
#' @return A list of class `summary.mse_fit` with `size` (from [population_size()]), `statistics`
#'   (named numbers), `coefficients` (a matrix), `tables` (the model's own) and `diagnosis` (from
#'   [diagnose()]).
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' summary(fit)
#' @export
summary.mse_fit <- function(object, level = 0.95, ...) {
  check_dots_empty(...)
  level <- check_level(level)
  structure(list(
    description = describe_lines(check_format(object)),
    level = level,
    size = wald_sizes(object, level = level),
    statistics = fit_statistics(object),
    coefficients = coefficient_table(object),
    tables = summary_tables(object),
    diagnosis = diagnose(object)
  ), class = "summary.mse_fit")
}

#' @return Named numbers. A composite likelihood's criteria are left out, lest they be compared with
#'   ordinary ones.
#' @noRd
fit_statistics <- function(fit) {
  df <- df.residual(fit)
  c(
    logLik = fit$loglik, parameters = fit$rank,
    if (!is.null(fit$prior)) c(effective = fit$effective_parameters, penalty = fit$penalty),
    if (!fit$composite) c(AIC = AIC(fit), BIC = BIC(fit)),
    if (!is.null(df)) c(deviance = deviance(fit), df = df)
  )
}

coefficient_table <- function(fit) {
  se <- sqrt(pmax(diag(vcov(fit)), 0))
  z <- fit$coefficients / se
  cbind(
    Estimate = fit$coefficients, `Std. Error` = se, `z value` = z, `Pr(>|z|)` = 2 * pnorm(-abs(z))
  )
}

#' @rdname summary.mse_fit
#' @export
print.summary.mse_fit <- function(x, coefficients = TRUE, ...) {
  cat(x$description, sep = "\n")
  print_table(paste0("Population size, with ", percent(x$level), " Wald interval"), x$size)
  if (isFALSE(x$diagnosis$fits)) cat("  The model does not fit: see the diagnosis below.\n")
  for (title in names(x$tables)) print_table(title, x$tables[[title]])

  s <- as.list(x$statistics)
  lines <- c(
    paste("Log-likelihood", big_number(s$logLik, 2), "with", s$parameters, "parameters"),
    if (!is.null(s$penalty)) {
      paste0(
        "The prior's penalty is ", big_number(s$penalty, 2),
        "; AIC and BIC leave it out, and count ",
        big_number(s$effective, 1), " effective parameters"
      )
    },
    if (!is.null(s$AIC)) paste0("AIC ", big_number(s$AIC, 2), ", BIC ", big_number(s$BIC, 2)),
    if (!is.null(s$df)) paste("Deviance", big_number(s$deviance, 2), "on", df_text(s$df), "df")
  )
  cat("\nFit\n", paste0("  ", lines, "\n"), sep = "")
  if (check_flag(coefficients, "coefficients")) {
    cat("\nCoefficients\n")
    shown <- x$coefficients
    shown <- cbind(
      coefficient_text(shown[, 1:2, drop = FALSE]),
      `z value` = formatC(shown[, 3], format = "f", digits = 1),
      `Pr(>|z|)` = format.pval(round(shown[, 4], 4), digits = 4, eps = 1e-4, scientific = FALSE)
    )
    rownames(shown) <- paste0("  ", rownames(x$coefficients))
    print(shown, quote = FALSE, right = TRUE)
  }
  cat("\n")
  print(x$diagnosis)
  invisible(x)
}

#' Four decimals, except for a covariate in large units, whose slope and error would both show as 0
#' @param x Matrix of estimates and standard errors.
#' @return Character matrix.
#' @noRd
coefficient_text <- function(x) {
  text <- formatC(x, format = "f", digits = 4)
  tiny <- which(abs(x[, 1]) < 1e-3 & x[, 2] < 1e-3)
  text[tiny, ] <- formatC(x[tiny, ], format = "e", digits = 2)
  text
}
