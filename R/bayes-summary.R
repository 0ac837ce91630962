#' Summarise a Bayesian fit for a report
#'
#' Gives the size, in total and by each small covariate, and says in words which lists look
#' dependent, how unequal people are, and how much of the interval no data could remove.
#'
#' The coefficients are each list's log odds, and each pair's log odds ratio, among the people on no
#' other list and in a typical stratum. `coef()` gives their posterior medians.
#'
#' @param object,x A fit from [mse_bayes()].
#' @param level,conf.level Number between 0 and 1: the posterior probability of the intervals.
#' @inheritParams mse_tidiers
#' @param ... Must be empty.
#' @return `summary()` gives a list of class `summary.mse_bayes` with `size` (from
#'   [population_size()]), `tables` (sizes by covariate), `pairs` (a data frame of odds ratios),
#'   `findings` (sentences), `diagnosis` (from [diagnose()]) and `methods` (a paragraph for a paper:
#'   see [summary.mse_fit()]). `tidy()` gives a data frame of `term`, `estimate` and `std.error`.
#' @examples
#' set.seed(1)
#' fit <- mse_bayes(count ~ 1, st_louis, lists = c("census", "survey", "admin"))
#' summary(fit)
#' tidy(fit, conf.int = TRUE, exponentiate = TRUE)
#' @export
summary.mse_bayes <- function(object, level = 0.95, ...) {
  check_dots_empty(...)
  level <- check_level(level)
  table <- check_format(object)$table
  covariates <- table_covariates(table)
  covariates <- utils::head(covariates[table$levels[covariates] <= 12], 4)
  pairs <- tidy(object, TRUE, level, TRUE)[-seq_along(object$blocks), ]
  pairs <- list2DF(list(
    lists = pairs$term, odds_ratio = pairs$estimate, lower = pairs$conf.low, upper = pairs$conf.high
  ))
  findings <- c(
    if (length(object$lists) > 2) c(dependence_text(pairs), inequality_text(object)),
    group_spread_text(object$scales), untestable_text(object)
  )
  new_summary(object, level, sizes_by_each(object, covariates, level),
    pairs = pairs, findings = findings, class = "summary.mse_bayes"
  )
}

#' @param pairs Data frame: the summary's.
#' @return Character: sentences.
#' @noRd
dependence_text <- function(pairs) {
  pairs <- pairs[order(-abs(log(pairs$odds_ratio))), ]
  named <- paste0(pairs$lists, " (", signif(pairs$odds_ratio, 2), ")")
  sentence <- function(clear, how) {
    if (any(clear)) {
      paste0(
        "Pairs of lists that share ", how, " people than chance would give, with their odds ",
        "ratios: ", first_few(named[clear]), "."
      )
    }
  }
  c(sentence(pairs$lower > 1, "more"), sentence(pairs$upper < 1, "fewer")) %||%
    "No pair of lists is clearly dependent."
}

#' With gamma catchability, a pair's odds ratio is 1 plus its squared coefficient of variation
#' @return String.
#' @noRd
inequality_text <- function(fit) {
  typical <- rowMeans(fit$coefficients[, -seq_along(fit$blocks)])
  ratio <- exp(quantile(typical, c(0.5, 0.025, 0.975), names = FALSE))
  variation <- paste0(big_number(100 * sqrt(pmax(ratio - 1, 0))), "%")
  paste0(
    "Being on one list multiplies the odds of being on another by ", signif(ratio[1], 2),
    " on average. ",
    if (ratio[2] > 1) {
      paste0(
        "So people are unequally easy to find: as if their chances varied by ", variation[1],
        " of the mean (", variation[2], " to ", variation[3], ")."
      )
    } else if (ratio[3] > 1) {
      paste0(
        "People may be equally easy to find, or their chances may vary by up to ", variation[3],
        " of the mean."
      )
    } else {
      "So the lists tend to reach different people, which hides how unequal people are."
    }
  )
}

#' @param scales Matrix: terms by the parts of `bayes_constants$guesses`.
#' @return String, or `NULL` without covariates.
#' @noRd
group_spread_text <- function(scales) {
  scales <- scales[scales[, "all"] > 0, , drop = FALSE]
  if (nrow(scales) > 0) {
    factor <- exp(sqrt(scales[, "all"]^2 + scales[, "each"]^2))
    shown <- paste0(signif(factor, 2), " by ", rownames(scales))[order(-factor)]
    paste0("A list's odds typically differ between groups by a factor of ", first_few(shown), ".")
  }
}

untestable_text <- function(fit) {
  if (identical(fit$prior$dependence, 0)) {
    return(paste(
      "The prior rules out any dependence among all the lists. No data can test that, and the",
      "interval does not allow for it: see sensitivity()."
    ))
  }
  paste0(
    "About ", big_number(100 * fit$untestable), "% of the interval's width, on the log scale of ",
    "the missed count, comes from the dependence among all the lists, which no data can test."
  )
}

#' @rdname summary.mse_bayes
#' @export
tidy.mse_bayes <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...,
                           effects = NULL, parametric = NULL) {
  check_dots_empty(...)
  level <- check_level(conf.level, "conf.level")
  draws <- unname(check_format(x)$coefficients)
  table <- data.frame(
    term = colnames(x$coefficients), estimate = unname(coef(x)), std.error = apply(draws, 2, sd)
  )
  ends <- if (check_flag(conf.int, "conf.int")) unname(confint(x, level = level))
  finish_coefficients(table, ends, exponentiate)
}

#' @export
coef.mse_bayes <- function(object, ...) apply(check_format(object)$coefficients, 2, stats::median)
