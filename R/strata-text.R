# The methods paragraphs of strata and pools.

#' @export
methods_text.mse_strata <- function(x, level) {
  bayesian <- !is.null(x$draws)
  join_methods(
    paste0(
      "We estimated the size of the population by multiple systems estimation (capture-recapture),
      separately in each of ", big_number(nrow(x$strata)), " strata",
      if (length(x$strata) > 0) paste(" of", in_words(names(x$strata))),
      ". [Name the lists, and the estimator that was used in each stratum.] We added up the
      strata's ", if (bayesian) "posterior draws" else "estimates and variances",
      ", taking their errors as independent."
    ),
    if (nrow(x$imputations) > 1) pooling_text(nrow(x$imputations), bayesian),
    pooled_interval_text(x, level), status_text(x)
  )
}

#' @export
methods_text.mse_pool <- function(x, level) {
  bayesian <- inherits(x, "mse_posterior")
  first <- methods_text(x$fits[[1]], level)
  # The first fit's own intervals are not the pool's, and its links may be one draw of many.
  first$text <- first$text[!grepl(percent(level), first$text, fixed = TRUE) | bayesian]
  first$text <- sub(
    "compiled, that(.*), and that records were linked without error", "compiled, and that\\1",
    first$text
  )
  first$references <- Filter(function(key) is_cited(key, first$text), first$references)
  join_methods(
    first, "Those figures describe the first data set.", pooling_text(length(x$fits), bayesian),
    if (!bayesian && is_closed(x)) pooled_interval_text(x, level), pool_finding(x)$text
  )
}

#' @param key String: a name in `citations`, which ends in its year, or a full citation.
#' @noRd
is_cited <- function(key, text) {
  !key %in% names(citations) || any(grepl(sub("^[a-z]+", "", key), text, fixed = TRUE))
}

pooling_text <- function(count, bayesian) {
  opening <- paste("We repeated the analysis on", count, "imputed or relinked data sets, and ")
  if (bayesian) {
    paste0(opening, "pooled their posterior draws with equal weights.")
  } else {
    citing("rubin1987", opening, "combined the estimates by Rubin's rules (Rubin 1987).")
  }
}

pooled_interval_text <- function(x, level) {
  if (inherits(x, "mse_posterior")) {
    credible_text(level)
  } else if (!is.null(size_basis(x)$df)) {
    paste0("The ", percent(level), " intervals use the t distribution on a log scale.")
  } else {
    citing(
      "chao1987", "The ", percent(level), " intervals are log-normal in the number missed
      (Chao 1987)."
    )
  }
}
