#' Compare fits by likelihood ratio
#'
#' Each fit is tested against the one before it. The test holds for nested models only. A warning
#' says when the smaller model has an interaction that the larger lacks; with `I()` terms, latent
#' classes or a logit model's covariates, you must check that yourself. There is no p-value where
#' the larger model fits worse, between different numbers of latent classes (use
#' [compare_classes()]), or for a composite or penalised likelihood.
#'
#' @param object,... Fits of one kind to the same data.
#' @param test Ignored: the test is always the likelihood ratio.
#' @return A data frame of class `anova`, one row a fit.
#' @examples
#' lists <- c("census", "survey", "admin")
#' small <- mse_loglinear(count ~ (census + survey + admin) * stratum, st_louis, lists)
#' anova(small, update(small, . ~ . + census:survey))
#' @export
anova.mse_fit <- function(object, ..., test = NULL) {
  fits <- lapply(list(object, ...), check_fit, arg = "...")
  check_comparable(fits)
  loglik <- vapply(fits, `[[`, numeric(1), "loglik")
  penalised <- vapply(fits, function(fit) !is.null(fit$prior), NA)
  rank <- vapply(fits, function(fit) if (fit$composite) fit$rank else count_parameters(fit), 0)
  df <- c(NA, diff(rank))
  ratio <- c(NA, 2 * diff(loglik))
  classes <- vapply(fits, function(fit) toString(sort(fit$classes[fit$classes > 1])), "")
  other_classes <- c(FALSE, classes[-1] != classes[-length(fits)])
  p <- pchisq(ratio * sign(df), abs(df), lower.tail = FALSE)
  worse <- (ratio * sign(df) < -1e-6) %in% TRUE
  p[other_classes | df %in% 0 | worse | object$composite | any(penalised)] <- NA
  for (i in which(!is.na(p))) {
    pair <- if (df[i] > 0) i - 1:0 else i - 0:1
    warn_not_nested(fits[pair], pair)
  }

  table <- data.frame(
    Parameters = rank, `-2 logLik` = -2 * loglik,
    BIC = vapply(fits, BIC, numeric(1)),
    Size = vapply(fits, last_estimate, numeric(1)),
    Df = df, LRT = ratio, `Pr(>Chi)` = p,
    check.names = FALSE
  )
  formulas <- vapply(fits, function(fit) deparse1(fit$formula), "")
  heading <- c(
    "Likelihood-ratio tests\n",
    paste0(
      "Model ", seq_along(fits), ": ", formulas, ifelse(nzchar(classes), "; classes: ", ""), classes
    ),
    if (any(other_classes)) {
      "No p-value between different numbers of classes: see compare_classes()."
    },
    if (object$composite) "No p-values: the likelihood is composite.",
    if (any(penalised)) "No p-values: a prior penalises the likelihood. Parameters are effective.",
    ""
  )
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

#' Warn if the smaller model joins variables that no term of the larger joins
#' @param fits List: the smaller fit and the larger.
#' @param numbers Integer: their places in the table.
#' @noRd
warn_not_nested <- function(fits, numbers) {
  small <- nesting_terms(fits[[1]])
  large <- nesting_terms(fits[[2]], plain = FALSE)
  held <- vapply(small, function(term) any(vapply(large, function(x) all(term %in% x), NA)), NA)
  if (length(large) > 0 && !all(held)) {
    warn_unlisted("not_nested", c(
      "Model {numbers[1]} has {.code {paste(small[!held][[1]], collapse = ':')}}, which model
       {numbers[2]} lacks. They are not nested, so that p-value does not hold.",
      i = "Compare them by {.fn BIC}, or test each against a model with the terms of both."
    ))
  }
}

#' @param plain Logical: leave out terms such as `I(A * B + A * C)`, which may join less than all
#'   that they name?
#' @return List of character: the variables that each term joins; `NULL` if that does not settle it.
#' @noRd
nesting_terms <- function(fit, plain = TRUE) UseMethod("nesting_terms")

#' @export
nesting_terms.default <- function(fit, plain = TRUE) NULL

last_estimate <- function(fit) {
  utils::tail(quiet_sizes(fit, interval = "none")$estimate, 1)
}

check_comparable <- function(fits) {
  key <- data_key(fits[[1]])
  if (!all(vapply(fits, function(fit) isTRUE(all.equal(data_key(fit), key)), NA))) {
    abort_unlisted("bad_argument", c(
      "These fits are not of one kind, or not of the same table.",
      i = "Use the same data and lists. Log-linear models must also name the same covariates."
    ))
  }
}
