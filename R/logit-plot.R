# What the shared plots ask of a logit fit.

#' A logit fit's counts of each history. With a continuous covariate, its patterns hold one person
#' each, and their residuals would say nothing.
#' @noRd
#' @export
residual_patterns.mse_logit <- function(fit) {
  histories <- 2^length(fit$lists)
  profiles <- seq_len(nrow(fit$problem$x))
  if (length(fit$lists) > 16 || histories * length(profiles) > 1e9) {
    abort_unlisted("too_large", c(
      "{big_number(histories)} combinations of lists, for {big_number(length(profiles))}
       covariate profile{?s}, are too many for this plot.",
      i = "{.fn augment} gives the residual of each row."
    ))
  }
  expected <- 0
  seen <- profile_counts(fit)
  for (rows in split(profiles, profiles %/% ceiling(1e6 / histories))) {
    state <- logit_state(fit, lapply(fit$problem[c("x", "membership")], vector_rows, rows))
    expected <- expected + drop((seen[rows] / state$inclusion) %*% history_table(fit, state))
  }
  list(
    labels = list2DF(decode_histories(seq_len(histories - 1), fit$lists)),
    observed = group_sums(fit$problem$counts, as.integer(fit$problem$history), histories - 1),
    expected = unname(expected[-1]), note = "Each point is a combination of lists."
  )
}

#' @export
listed_rows.mse_logit <- function(x) x$problem[c("history", "counts")]

#' @export
model_margins.mse_logit <- function(fit) {
  mixture_margins(fit, fit$design$terms, fit$people$covariates %||% fit$design$terms$variables)
}

#' @param effects List from `list_terms()`.
#' @param covariates Character.
#' @return As `model_margins()`.
#' @noRd
mixture_margins <- function(fit, effects, covariates) {
  # Terms without a list cancel.
  margins <- Filter(function(margin) any(margin %in% fit$lists), formula_sets(fit$formula))
  latent <- if (length(fit$classes) > 0) {
    utils::tail(make.unique(c(fit$lists, covariates, "class")), 1)
  }
  if (!is.null(latent)) {
    own <- lapply(unique(effects$labels[seq_len(effects$own)]), str2lang)
    membership <- if (!is.null(fit$membership)) formula_margins(fit$membership)
    margins <- c(margins, lapply(c(joined_sets(own), membership), c, latent))
  }
  graph_parts(fit$lists, covariates, latent, margins)
}
