#' What is believed before the data are seen
#'
#' [mse_bayes()] reads `learned`, `dependence` and `heterogeneity`. `vignette("model")` states that
#' prior in full. The coverage in `vignette("choosing")` was measured with the last two at their
#' defaults.
#'
#' [mse_loglinear()] and [mse_logit()] read `coefficients` and `shares`, which keep weakly
#' determined coefficients from running off to infinity, as those of latent classes do.
#'
#' @param dependence `NULL`, or a number that is 0 or more: a bound on the interaction of all the
#'   lists, which no data can test. With 95% probability, it changes the number missed by less than
#'   a factor of `exp(dependence)` either way. 0 is the classical assumption that there is none, and
#'   for two lists gives about the Lincoln-Petersen estimate. `NULL` infers its likely size and sign
#'   from the overlaps that can be seen, and from the studies that `learned` names.
#' @param heterogeneity `NULL` (the same as 1), or a number that is 0 or more: how much of the usual
#'   inequality in being found to expect. It multiplies the log odds ratios that this inequality
#'   gives. With 0, lists are as likely to avoid each other as to share people.
#' @param coefficients Positive number: the standard deviation of a normal prior, centred on 0, on
#'   each log odds ratio of being on a list: between two classes, two categories, being on and off
#'   another list, or values of a number that are one standard deviation apart. `Inf` leaves them
#'   free.
#' @param shares Positive number: the same for the log odds of belonging to one latent class
#'   against another, and for the effects of covariates on those odds.
#' @param learned String: the studies of known size from which the prior has learned what the
#'   overlaps cannot show. `"people"` is for lists of people. `"other"` is for trapped animals,
#'   objects and the like, whose intervals can be narrower. `"none"` is the prior of version 0.2.0,
#'   which learned from neither. A number for `dependence` takes the place of what was learned.
#' @section Penalised fits:
#' With a prior, [mse_loglinear()] and [mse_logit()] maximise the log-likelihood plus the log of the
#' prior's density. The prior leaves each list's average log odds free, since pulling it towards 0
#' would shrink the size whenever the lists are small. Lists that never overlap thus still give no
#' finite size. The sizes of strata stay free too. A class that is easy to find tends to be so on
#' every list, so two classes may also differ by one amount on all the lists. That amount has the
#' standard deviation `coefficients` as well.
#'
#' The prior is on effects, so the units of a covariate, its contrasts and the order of its levels
#' do not change the fit. Effects that an `I()` term ties together count as one. Offsets are not
#' shrunk.
#'
#' * Wald intervals use the curvature of the penalised likelihood, and profiles follow it.
#' * [bootstrap()] also draws the prior's centre from the prior in each replicate. Without that,
#'   what the data leave open would seem to be known exactly.
#' * [logLik()] is the likelihood alone. [AIC()] and [BIC()] count the effective number of
#'   parameters: the trace of the data's information over the whole. [anova()] gives no p-values.
#'
#' The defaults suit classes and dependence of moderate strength. A strong effect in few people is
#' shrunk, and the size with it, so refit with a wider prior to see how much it matters.
#' `vignette("thandrayen-wang")` measures the coverage. A model may have 2,000 parameters.
#' @return A list of class `mse_prior`.
#' @examples
#' # The classical assumption: no interaction joins all the lists
#' set.seed(1)
#' mse_bayes(count ~ 1, st_louis, c("census", "survey", "admin"), mse_prior(dependence = 0))
#'
#' # By maximum likelihood, these two classes end on a boundary
#' set.seed(1)
#' mse_loglinear(count ~ X * (census + survey + admin + stratum), st_louis,
#'   lists = c("census", "survey", "admin"), latent = c(X = 2), prior = mse_prior(coefficients = 2)
#' )
#' @export
mse_prior <- function(dependence = NULL, heterogeneity = NULL, coefficients = 1, shares = 1.5,
                      learned = c("people", "other", "none")) {
  if (missing(learned)) learned <- "people"
  prior <- list(
    dependence = if (!is.null(dependence)) check_spread(dependence, "dependence", zero = TRUE),
    heterogeneity = if (!is.null(heterogeneity)) {
      check_spread(heterogeneity, "heterogeneity", zero = TRUE)
    },
    coefficients = check_spread(coefficients, "coefficients"),
    shares = check_spread(shares, "shares"),
    learned = check_choice(learned, c("people", "other", "none"), "learned")
  )
  class(prior) <- "mse_prior"
  prior
}

#' Check a prior's standard deviation
#' @param zero Logical: must it be finite and may it be 0? If not, it is positive and may be `Inf`.
#' @return Double.
#' @noRd
check_spread <- function(x, arg, zero = FALSE) {
  if (!is_number(x) || (if (zero) x < 0 || is.infinite(x) else x < 1e-6)) {
    abort_argument(arg, if (zero) "a finite number, 0 or more" else "a number above 0.000001", x)
  }
  as.numeric(x)
}

check_prior <- function(prior) {
  check_class(prior, "mse_prior", "prior", "the result of `mse_prior()`")
  # Its elements may have been changed since.
  do.call(mse_prior, as.list(unclass(prior)), quote = TRUE)
}
