#' Estimate the size of the population
#'
#' Gives the number of people observed, the number that every list missed, and their sum with its
#' interval: in total, or for each group of `by`. Every kind of result answers in the same columns.
#' The intervals of likelihood fits are described here, and the others in [mse_bayes()],
#' [bootstrap()] and [mse_survey()].
#'
#' @section Wald intervals:
#' `se` has two parts: the error of the model's coefficients, by the delta method, and the chance
#' variation in how many people were missed. The interval is log-normal in the missed count (Chao
#' 1987), so it never falls below `observed`. If a group is partly missing or latent, only the
#' people who are known to be in it form that floor. If the estimate is that nobody was missed, `se`
#' and `upper` are `NA`: use a profile interval.
#'
#' @section Profile intervals:
#' See [profile.mse_fit()] for the definitions. An end that is never reached is `Inf`. A size that
#' suppressed counts leave without a Wald interval gets a profile one, unless you give `interval`.
#' Such a row has both ends, but no `se`.
#'
#' @section Rates:
#' A rate is the size over `population`, times `per`. The denominator is taken as exact, so the
#' interval is the size's own, scaled. One number serves every group. A data frame needs a row for
#' each. It may be finer than `by`: rows that differ in the fit's other covariates are added up, so
#' one table serves every `by`. Give person-years as the population for a yearly rate. For the ratio
#' to an outside rate, give the number expected at that rate, with `per = 1`.
#'
#' @param object Any result: see [mse_result].
#' @param by One-sided formula over covariates, partly missing covariates and latent variables, or
#'   `NULL` for the total. An expression forms unions: `~ I(treatment != "insulin")`. Bands that
#'   the model made with `cut(age, 3)` answer to that and to `age`, except that [mse_logit()]
#'   keeps each person's `age`.
#' @param interval String: the kind of interval, or `"none"`. A likelihood fit has `"wald"` and
#'   `"profile"`, a bootstrap `"percentile"` and `"bca"`, a Bayesian fit `"posterior"`, and a survey
#'   `"replicate"`. Each result's default is the first of its own.
#' @param level Number between 0 and 1.
#' @param ... For profile intervals, `form`: see [profile.mse_fit()]. Also the model's options to
#'   [vcov.mse_fit()].
#' @param population `NULL`, or the denominators of rates: one number, or a data frame of the `by`
#'   variables and a column `population`.
#' @param per Number: the people that a rate is per.
#' @return A data frame of the `by` variables, then `observed`, `missed`, `estimate`, `se`, `lower`
#'   and `upper`. The last four refer to the whole group, not its missed part. For partly missing
#'   and latent variables `observed` is an expected count, and a message says how many people with a
#'   missing value it includes. A size that is not estimable is `NA`, with a warning. A panel fit
#'   gives one row a year, with `registered` and `overcoverage` too. `population` adds `rate`,
#'   `rate_lower` and `rate_upper`.
#' @seealso [completeness()], [compare_sizes()], [size_table()] and `vignette("publishing")`.
#' @references Chao, A. (1987) Estimating the population size for capture-recapture data with
#'   unequal catchability. *Biometrics* 43, 783-791.
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' population_size(fit)
#' population_size(fit, by = ~a)
#' population_size(fit, population = 5e6, per = 1000)
#' @export
population_size <- function(object, by = NULL, interval = "wald", level = 0.95, ...,
                            population = NULL, per = 1e5) {
  check_given("object")
  if (missing(population) && missing(per)) {
    if (!is.null(by) && is_result(object)) inform_shared_out(object, check_groups(object, by))
    UseMethod("population_size")
  }
  check_per_used(!missing(per), population)
  # Each kind of result has its own default interval.
  sizes <- if (missing(interval)) {
    population_size(object, by, level = level, ...)
  } else {
    population_size(object, by, interval, level, ...)
  }
  if (is.null(population)) sizes else add_rates(sizes, object, check_by(by), population, per)
}

#' @export
population_size.default <- function(object, ...) {
  if (inherits(object, "mira") || (rlang::is_bare_list(object) && length(object) > 1)) {
    abort_argument("object", "one result (mse_pool() combines a list of fits)", object)
  }
  abort_argument("object", "a result of mse_bayes() or another mse_*() function", object)
}

#' `population_size()` for a plot or tidier, which itself marks the sizes that are not estimable
#' @noRd
quiet_sizes <- function(object, ...) {
  quiet <- c("unlisted_not_estimable", "unlisted_absent_stratum")
  suppressWarnings(unnoted_sizes(object, ...), classes = quiet)
}

#' Log-normal above `lowest`, or logit-normal if `highest` is finite too
#' @param df Numeric: the degrees of freedom of `se`.
#' @return A list of `lower` and `upper`.
#' @noRd
bounded_interval <- function(estimate, se, lowest, highest, level, df = Inf) {
  z <- stats::qt((1 + level) / 2, df)
  part <- estimate - lowest
  range <- highest - lowest
  # A part with the coefficient of variation c has a log with the variance log(1 + c^2) (Chao 1987).
  # A share's error goes to the logit scale by the delta method.
  end <- function(z) {
    share <- pmin(pmax(part / range, 0), 1)
    found <- ifelse(is.finite(range),
      range * plogis(qlogis(share) + z * se / (part * (1 - share))),
      part * exp(z * sqrt(log1p((se / part)^2)))
    )
    lowest + ifelse(!is.na(se) & (se == 0 | part <= 0 | part >= range), part, found)
  }
  list(lower = end(-z), upper = end(z))
}

size_columns <- c("observed", "missed", "estimate", "se", "lower", "upper")

#' @param sizes Data frame from `population_size()`.
#' @return Data frame of its `by` variables.
#' @noRd
by_columns <- function(sizes) {
  sizes[seq_len(match("observed", names(sizes)) - 1)]
}
