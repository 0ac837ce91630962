#' The named estimators, in one table
#'
#' Fits the classical closed-population models to the same lists or occasions, without a table of
#' all histories. Their sizes often differ by more than their intervals, and a good fit to the
#' people seen does not vouch for a size.
#'
#' @section Models:
#' In the first ten, a history with \eqn{k} captures has a Poisson count. A `t` in the name gives
#' each list its own effect, and otherwise all share one. An `h` allows for heterogeneity by adding
#' a function of \eqn{k} to the log mean (Rivest and Baillargeon 2007).
#'
#' | `model` | Assumes |
#' |---|---|
#' | `M0`, `Mt` | Independent lists, and people who are all alike. |
#' | `Mh Chao (LB)`, `Mth Chao (LB)` | Any convex function of \eqn{k}. The size is a lower bound. |
#' | `Mh Poisson2`, `Mth Poisson2` | A multiple of \eqn{2^k - 1}. |
#' | `Mh Darroch`, `Mth Darroch` | A multiple of \eqn{k^2}. |
#' | `Mh Gamma3.5`, `Mth Gamma3.5` | A multiple of \eqn{\log(3.5 + k)}{log(3.5 + k)}. |
#' | `Mb` | One chance of a first capture, and another of a recapture. |
#' | `Mbh` | The same, with the first occasion's first captures left free. |
#' | `Sample coverage` | Lists that depend on each other in pairs (Chao and Tsay 1998). |
#' | `Sample coverage, one-step` | The same, but steadier and biased toward independence. |
#'
#' `Mb` and `Mbh` take `lists` as occasions in time order. Their size is infinite when first
#' captures do not fall off. Chao and others (2001) advise the one-step estimate when the lists
#' cover less than 55% of each other. With two lists only `M0`, `Mt` and `Mb` have a size.
#'
#' There may be 52 lists. One that holds nobody is left out, with a message. One that is empty only
#' in some strata gives a message too. There it leaves the sizes of `Mt`, `Mth` and sample coverage
#' as they are without it, and the other models count it as an occasion on which nobody was caught.
#'
#' @section Errors and intervals:
#' Both are the Wald ones of [population_size()], by the delta method. Those of Chao's models are
#' for the lower bound, and take the constraints that bind as known. An estimate that nobody is
#' missed has no interval. A sample-coverage estimate below the number observed is raised to it.
#'
#' The table agrees with `closedp()` of the Rcapture package, with four exceptions. Empty lists
#' are left out. A size below the number observed is never reported. Chao's models take the best fit
#' under their constraints, which dropping negative terms one by one can miss. The error of `Mbh` is
#' smaller, as the people caught on the first occasion are known and add none.
#'
#' @inheritParams mse_loglinear
#' @inheritParams population_size
#' @param formula Formula with the count column, if any, on its left, and `1` or the covariates to
#'   stratify by on its right.
#' @param lists Character: two or more columns that say whether a person is on each list.
#' @param object,x The result of `mse_classic()`.
#' @param by One-sided formula over the strata, or `NULL` for their total.
#' @param interval String: `"wald"` or `"none"`.
#' @param model Character: the models to give, or `NULL` for all. Name one for [mse_strata()], and
#'   for the one size that [mse_pool()] prints.
#' @param methods Logical: give a methods paragraph and its references, in place of the table?
#' @param row.names,optional Ignored.
#' @param ... For `plot()`, the options of `autoplot()`. Otherwise empty.
#' @return A list of class `mse_classic`. `as.data.frame()` has a row for each stratum and model:
#'   the strata, `model`, the columns of [population_size()], `deviance`, `df`, `AIC`, `BIC` and
#'   `status` (see [diagnose()]). The fit statistics are those of [mse_loglinear()], and `NA` for
#'   sample coverage, which has no likelihood. `summary()` gives the same, and `tidy()` gives it
#'   under broom's names. `glance()` counts the people, lists, strata and models.
#'   `population_size()` adds up the strata within each model.
#' @references
#' Chao, A. and Tsay, P. K. (1998) A sample coverage approach to multiple-system estimation with
#' application to census undercount. *Journal of the American Statistical Association* 93, 283-293.
#'
#' Chao, A., Tsay, P. K., Lin, S. H., Shau, W. Y. and Chao, D. Y. (2001) The applications of
#' capture-recapture models to epidemiological data. *Statistics in Medicine* 20, 3123-3157.
#'
#' Rivest, L.-P. and Baillargeon, S. (2007) Applications and extensions of Chao's moment estimator
#' for the size of a closed population. *Biometrics* 63, 999-1006.
#' @seealso [chapman()] for two lists with a small overlap.
#' @examples
#' lists <- c("clinic", "hospital", "drugs", "strips")
#' mse_classic(count ~ 1, diabetes, lists)
#'
#' by_treatment <- mse_classic(count ~ treatment, diabetes, lists)
#' head(as.data.frame(by_treatment))
#' population_size(by_treatment, model = "Mth Chao (LB)")
#' @export
mse_classic <- function(formula, data, lists, model = NULL) {
  check_given("formula", "lists")
  models <- check_models(model, classic_models)
  if (missing(data)) data <- data_around(formula, lists, parent.frame())
  strata <- read_strata(formula, data, lists)
  check_list_count(strata$lists)
  on <- matrix(as.numeric(unlist(strata$on, use.names = FALSE)), ncol = length(strata$lists))
  histories <- drop(on %*% 2^(seq_along(strata$lists) - 1))
  merged <- distinct_rows(list(strata$index, histories))
  counts <- group_sums(strata$counts, merged$group)
  index <- strata$index[merged$first]
  rows <- if (strata$count == 1) list(seq_along(index)) else split(seq_along(index), index)
  found <- do.call(rbind, map_progress(rows, label = "Strata", function(own) {
    classic_rows(on[merged$first[own], , drop = FALSE], counts[own])
  }))

  empty <- strata$lists[colSums(rowsum(on, strata$index) == 0) > 0]
  if (length(empty) > 0) {
    cli::cli_inform(c(
      "{.var {empty}} hold{?s/} nobody in some strata.",
      i = "M0, Mh, Mb and Mbh count that as an occasion on which nobody happened to be caught."
    ), class = "unlisted_message")
  }
  used <- c(all.vars(formula), strata$lists)
  found <- classic_table(found, length(strata$lists))
  listed <- rowsum(on * strata$counts, strata$index)
  new_result(list(
    call = freeze_call(match.call(), "mse_classic", used), formula = freeze_formula(formula, used),
    lists = strata$lists, strata = strata$labels, listed = `dimnames<-`(listed, NULL),
    models = lapply(found, `[`, found$model %in% models), cautions = strata_cautions(strata)
  ), "mse_classic")
}

#' @param model The user's argument.
#' @return Character: those of `models` that it names, or all.
#' @noRd
check_models <- function(model, models) {
  if (length(model) == 0) models else unique(vapply(model, check_choice, "", models, "model"))
}

#' @inheritParams stratum_estimators
#' @return Numeric matrix: that of `stratum_estimators()`, with facts about the stratum.
#' @noRd
classic_rows <- function(on, counts) {
  found <- stratum_estimators(on, counts)
  cbind(
    loglik = found[, 1] - sum(lgamma(counts + 1)), missed = found[, 2], variance = found[, 3],
    parameters = found[, 4], status = found[, 5], observed = sum(counts),
    deviance = 2 * (sum_x_log_y(counts, counts) - sum(counts) - found[, 1])
  )
}

#' @param found Matrix from `classic_rows()`.
#' @param lists Integer: their number.
#' @return Named list of columns, by model within stratum.
#' @noRd
classic_table <- function(found, lists) {
  status <- fit_statuses[found[, "status"]]
  observed <- found[, "observed"]
  missed <- replace(found[, "missed"], !is_estimable(status), NA)
  parameters <- replace(found[, "parameters"], is.na(found[, "loglik"]) | status == "failed", NA)
  list(
    model = rep_len(classic_models, length(status)), observed = observed, missed = missed,
    variance = replace(found[, "variance"], is.na(missed) | missed == 0, NA),
    deviance = pmax(found[, "deviance"], 0 * parameters), df = 2^lists - 1 - parameters,
    AIC = 2 * parameters - 2 * found[, "loglik"],
    BIC = log(observed) * parameters - 2 * found[, "loglik"], status = status
  )
}
