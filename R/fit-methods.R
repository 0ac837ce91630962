#' Methods for every fit
#'
#' Fits from [mse_loglinear()], [mse_logit()] and [mse_panel()] inherit from `mse_fit`. They are
#' plain lists that carry a format version, so [saveRDS()] stores them whole.
#'
#' A coefficient on a boundary is `Inf` or `-Inf`, or `NA` if it has no one limit. One that is
#' aliased with others is `NA`. These, and coefficients that are not identified, have `NA`
#' variances. [logLik()] counts the parameters that are identified or on a boundary. [nobs()], and
#' so [BIC()], use the number of people observed.
#'
#' With a [prior][mse_prior()], [logLik()] is still the likelihood alone, at the penalised estimate.
#' Its `df`, and so [AIC()], [BIC()] and [df.residual()], count the effective number of parameters.
#'
#' @param object,x A fit.
#' @param ... For `vcov()`, the model's own options: `conditional` for [mse_loglinear()] and
#'   `information` for [mse_logit()]. Otherwise unused.
#' @return As for the generics.
#' @name mse_fit
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' fit
#' sqrt(diag(vcov(fit)))
#' BIC(fit)
NULL

#' @rdname mse_fit
#' @export
print.mse_fit <- function(x, ...) {
  check_format(x)
  cat(headline(quiet_sizes(x)), describe_lines(x), misfit_lines(x), sep = "\n")
  problem <- main_finding(x)
  if (!is.null(problem)) cat(strwrap(paste(problem$text, "See diagnose().")), sep = "\n")
  invisible(x)
}

#' @rdname mse_fit
#' @export
coef.mse_fit <- function(object, ...) {
  check_format(object)$coefficients
}

#' @rdname mse_fit
#' @export
vcov.mse_fit <- function(object, ...) {
  # Other packages' tools pass `complete`, which is what this always is.
  options <- list(...)
  options$complete <- NULL
  covariance <- do.call(size_covariance, c(list(check_format(object)), options), quote = TRUE)
  covariance <- to_coefficients(object, t(to_coefficients(object, covariance)))
  irregular <- object$coefficient_status != "ok"
  covariance[irregular, ] <- NA
  covariance[, irregular] <- NA
  dimnames(covariance) <- rep(list(names(object$coefficients)), 2)
  covariance
}

#' @rdname mse_fit
#' @export
logLik.mse_fit <- function(object, ...) {
  df <- count_parameters(check_format(object))
  structure(object$loglik, df = df, nobs = object$nobs, class = "logLik")
}

#' @rdname mse_fit
#' @export
formula.mse_fit <- function(x, ...) {
  x$formula
}

#' Residuals of Poisson counts
#' @param type String: `"deviance"`, `"pearson"` or `"response"`.
#' @noRd
count_residuals <- function(observed, expected, type) {
  gap <- observed - expected
  switch(type,
    response = gap,
    pearson = ifelse(gap == 0, 0, gap / sqrt(expected)),
    deviance = sign(gap) *
      sqrt(2 * pmax(ifelse(observed > 0, observed * log(observed / expected), 0) - gap, 0))
  )
}

#' @export
result_status.mse_fit <- function(x) fit_status(x)

#' @export
interval_kinds.mse_fit <- function(x) c("wald", "profile", "none")

simulation_names <- function(nsim) setNames(nm = paste0("sim_", seq_len(nsim)))

#' @param bytes Number: about what each of `nsim` data sets takes.
#' @noRd
check_simulation <- function(nsim, bytes) {
  check_memory(
    2 * nsim * bytes, paste("Simulating", big_number(nsim), "data sets"),
    "Lower `nsim`, and call simulate() again for more."
  )
}
