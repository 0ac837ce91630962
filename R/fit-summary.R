#' Summarise a fit for a report
#'
#' Every summary ends in a methods paragraph, written from that fit's own data, model and
#' diagnosis, with its references. Add what only you know: where the lists came from and how they
#' were linked.
#'
#' @param object A fit.
#' @param level Number between 0 and 1: the coverage of every interval in the summary.
#' @param x A summary.
#' @param coefficients Logical: print the table of coefficients?
#' @param methods Logical: print the methods paragraph?
#' @param ... Must be empty.
#' @return A list of class `summary.mse_fit` with `size` (from [population_size()]), `statistics`
#'   (named numbers), `coefficients` (a matrix), `tables` (the model's own), `diagnosis` (from
#'   [diagnose()]) and `methods` (a list of the paragraph's `text` and its `references`).
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' summary(fit)
#' @export
summary.mse_fit <- function(object, level = 0.95, ...) {
  check_dots_empty(...)
  level <- check_level(level)
  new_summary(check_format(object), level, summary_tables(object, level),
    statistics = fit_statistics(object), coefficients = coefficient_table(object),
    class = "summary.mse_fit"
  )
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
