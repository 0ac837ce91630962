#' How well a model fits the observed patterns
#'
#' A good fit does not vouch for the size, since models that fit equally well can disagree about
#' the people on no list. The p-values are unreliable when many expected counts are below 5.
#' A logit fit with under five people for each value of its covariates has none: [diagnose()] tests
#' it in bands.
#'
#' With millions of people every model is rejected. The *normed* deviance of van der Heijden and
#' others (2022) is the deviance per 1,000 people observed.
#'
#' For [mse_bayes()] it is a posterior predictive check, with Freeman and Tukey's distance. Over
#' 4,096 cells, the strata are first added up.
#'
#' @param object A fit from [mse_loglinear()], [mse_logit()] or [mse_bayes()]. A search or a
#'   bootstrap gives that of its fit.
#' @param x The result.
#' @param ... Must be empty.
#' @return A list of class `mse_goodness`: `deviance`, `pearson`, `df`, `p_deviance`, `p_pearson`,
#'   `normed_deviance`, and `patterns`. That is a data frame of every pattern that could be
#'   observed, empty ones too, with `observed`, `expected`, and the residuals `pearson` and
#'   `deviance`. For a Bayesian fit, a list of class `mse_predictive_check`: `p_value` and
#'   `patterns`.
#' @examples
#' fit <- mse_loglinear(count ~ (census + survey + admin + stratum)^2, st_louis,
#'   lists = c("census", "survey", "admin")
#' )
#' goodness_of_fit(fit)
#' @export
goodness_of_fit <- function(object, ...) {
  check_given("object")
  UseMethod("goodness_of_fit")
}

#' @export
goodness_of_fit.default <- function(object, ...) {
  makers <- "mse_loglinear(), mse_logit(), mse_search() or mse_bayes()"
  goodness_of_fit(check_answers(main_fit(object), "goodness_of_fit", makers), ...)
}

#' @rdname goodness_of_fit
#' @export
print.mse_goodness <- function(x, ...) {
  line <- function(name, value, p) {
    test <- if (!is.na(p)) paste0(", p ", if (p >= 1e-4) "= ", format.pval(p, 3, 1e-4))
    paste0(name, " ", big_number(value, 2), " on ", df_text(x$df), " df", test)
  }
  small <- sum(x$patterns$expected < 5)
  cat(
    line("Deviance", x$deviance, x$p_deviance), line("Pearson", x$pearson, x$p_pearson),
    paste("Normed deviance", big_number(x$normed_deviance, 2), "per", big_number(1000), "people"),
    if (small > 0) paste(small, "of", nrow(x$patterns), "expected counts are below 5"),
    sep = "\n"
  )
  largest <- x$patterns[utils::head(order(-abs(x$patterns$deviance)), 5), ]
  if (x$df > 0) print_table("Largest residuals", largest, people = character())
  invisible(x)
}
