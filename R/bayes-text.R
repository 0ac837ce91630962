# The methods paragraph of `mse_bayes()`.

#' @export
methods_text.mse_bayes <- function(x, level) {
  table <- x$table
  covariates <- table_covariates(table)
  join_methods(
    opening_text(x$lists, x$nobs, table$dropped, !is.null(table$upper)),
    citing(
      c("fienberg1972", "madigan1997"), "We used a Bayesian log-linear model (Fienberg 1972; Madigan
      and York 1997). In place of choosing among interactions of the lists, it shrinks them towards
      0 and averages over their size."
    ),
    bayes_prior_text(x),
    if (length(x$blocks) < length(x$lists)) {
      paste("The smallest lists were merged, to leave", paste0(length(x$blocks), "."))
    },
    if (length(covariates) > 0) {
      paste0(
        "Each list's reach and the lists' dependence could differ by ",
        in_words(unname(table$spelled[covariates])), ", through random effects over ",
        big_number(nrow(x$strata)), " strata",
        if (length(table$ordered) > 0) paste(", smoothed along", in_words(table$ordered)), "."
      )
    },
    if (length(table$bands) > 0) {
      paste("We grouped", in_words(names(table$bands)), "into bands of about equal counts.")
    },
    table_text(table), known_sizes_text(x, level), sampler_note(x),
    credible_text(level),
    if (identical(result_status(x), "boundary")) bayes_finding(x)$text else status_text(x),
    check_note(x$check), assumed_text(table)
  )
}

bayes_prior_text <- function(fit) {
  prior <- fit$prior
  unequal <- prior$heterogeneity %||% 1
  join_methods(
    if (unequal > 0) {
      citing(
        "darroch1993", "The prior allows people to differ in how easily they are found (Darroch and
        others 1993)",
        if (unequal != 1) paste0(", with ", format(unequal), " times its usual effect"), "."
      )
    } else {
      "The prior expected no inequality in how easily people are found."
    },
    if (is.null(prior$dependence)) {
      paste0(
        "The dependence among all the lists, which no data can test, kept its prior uncertainty",
        switch(prior[["learned"]] %||% "none",
          people = ", under a prior learned from studies of human populations of known size",
          other = ", under a prior learned from studies of non-human populations of known size"
        ), "."
      )
    } else if (prior$dependence == 0) {
      "We assumed no interaction of all the lists, which no data can test."
    } else {
      paste0(
        "With a prior probability of 95%, the interaction of all the lists, which no data can
        test, changed the number missed by less than a factor of ",
        signif(exp(prior$dependence), 3), "."
      )
    }
  )
}

known_sizes_text <- function(fit, level) {
  statements <- fit$table$statements
  if (!is.null(statements)) {
    bounds <- sum(!is.na(c(statements$at_least, statements$at_most)))
    estimates <- sum(!is.na(statements$estimate))
    paste0("The posterior also takes in ", in_words(c(
      if (bounds > 0) count_phrase(bounds, "bound", "bounds"),
      if (estimates > 0) count_phrase(estimates, "independent estimate", "independent estimates")
    )), " of the size or of groups' sizes. ", known_note(fit, level))
  }
}
