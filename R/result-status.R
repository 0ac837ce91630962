# Whether a result can be reported.

is_estimable <- function(status) {
  status %in% c("ok", "boundary", "not identified")
}

#' What the data can and cannot tell
#'
#' Reports whether a fit converged, whether its starts agreed, whether the model is locally
#' identified, which coefficients are on a boundary, whether the size is estimable, and whether the
#' model fits the data.
#'
#' At a maximum, a direction without information is either a flat ridge (the model is *not
#' identified*) or leads to a *boundary*, where some expected counts vanish and coefficients become
#' infinite. The size is *estimable* when no such direction changes it. Otherwise it is `NA`,
#' because it runs to infinity or because many sizes fit equally well.
#'
#' @section Lack of fit:
#' A model does not fit if its tests together give p < 0.01. `print()` and `summary()` then say so
#' too, and `status` stays as it is. A model that passes can still give the wrong size.
#'
#' The first test is of the deviance. It is compared with the mean and variance that it would have
#' if the fitted counts were right, which allows for small counts. A sparse table can hide what its
#' sums show, so these are tested too:
#'
#' * the people on each combination of lists, summed over the covariates (past 11 lists, only the
#'   combinations of a few lists);
#' * the people on one list, on two lists, and so on;
#' * for logit and panel fits, the combinations within ten bands of the chance of being seen;
#' * for a panel fit, the yearly total with the largest residual.
#'
#' @section Suspect columns:
#' Every model of a closed population warns of three things that make a size wrong:
#'
#' * a list that is made from others, such as a copy, a union or an intersection, even with up to
#'   one exception for each five people who follow the rule; or one that finds nobody by itself, or
#'   holds everyone on the others, although their overlaps imply many more people;
#' * a covariate that follows from the lists, counts a person's records, or has a value such as
#'   `"unknown"` that marks the people with one record;
#' * strata that seem to hold most of the missed, but have nobody on two lists.
#'
#' The diagnosis keeps these warnings as `cautions` (character), and in its `notes`. A fit's
#' `cautions` also say what it assumes of a covariate that one list alone records.
#'
#' @param object Any result: see [mse_result].
#' @param x A diagnosis.
#' @param ... Must be empty.
#' @return A list of class `mse_diagnosis`, which always has `status` and `notes`. For a likelihood
#'   fit, its elements are
#'   * `status`: `"ok"`, `"boundary"`, `"not identified"` (the size stands in all three),
#'     `"infinite"`, `"undetermined"` or `"failed"` (not converged);
#'   * `converged`, `identified` and `estimable`: logical;
#'   * `fits` (logical) and `fit_p_value`: `NA` if the model is saturated or its size not estimable;
#'   * `iterations` of the best start, the number of `starts`, and `starts_at_best`;
#'   * `optima`: a data frame of the distinct optima, with `logLik`, `missed` and `starts`;
#'   * `boundary`, `not_identified` and `aliased`: names of coefficients;
#'   * `notes`: the findings in words.
#'
#'   For [mse_bayes()] they are `status`, `converged`, `estimable`, `notes`, and
#'   * `exact`: did chains sample the posterior? If so, `rhat`, the `effective` number of draws, and
#'     the relative Monte Carlo `error` of the ends of the missed count's interval;
#'   * `p_value`, from [goodness_of_fit()];
#'   * `untestable`: the share of the interval's width that the interaction of all the lists causes.
#' @examples
#' sparse <- data.frame(A = c(1, 0, 0, 1), B = c(0, 1, 0, 1), C = c(0, 0, 1, 0))
#' sparse$n <- c(40, 30, 20, 6)
#' fit <- suppressWarnings(mse_loglinear(n ~ A * B + C, sparse, lists = c("A", "B", "C")))
#' diagnose(fit)
#' @export
diagnose <- function(object, ...) {
  check_given("object")
  UseMethod("diagnose")
}

#' @export
diagnose.default <- function(object, ...) check_fit(object)

#' @rdname diagnose
#' @export
print.mse_diagnosis <- function(x, ...) {
  print_bullets("Diagnosis", x$notes)
  invisible(x)
}

#' A true maximum can still be absurd, when it rests on an offset or on next to no overlap
#' @param missed,observed Numeric.
#' @return As `main_finding()`.
#' @noRd
implausible_finding <- function(missed, observed) {
  if (any(missed > 1e4 * observed, na.rm = TRUE)) {
    list(
      kind = "implausible",
      text = paste("The size is over", big_number(1e4), "times the number observed."),
      advice = "Check the links between the lists, the counts, and any offsets."
    )
  }
}

warn_finding <- function(finding) {
  if (!is.null(finding)) warn_unlisted(finding$kind, c("{finding$text}", i = "{finding$advice}"))
}
