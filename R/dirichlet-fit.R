#' The Dirichlet-process latent class model
#'
#' Manrique-Vallier's (2016) model, known as LCMCR after his package. People fall into unknown
#' classes, within which the lists are independent, and the data decide how many classes are used.
#' It takes up to 52 lists. Use it where a protocol names this model, or as a second opinion: its
#' intervals miss real populations more often than those of [mse_bayes()]. See
#' `vignette("choosing")`.
#'
#' @section The model:
#' A class's chance of being on each list has a uniform prior. The classes' shares come from a
#' stick-breaking process cut off at `max_classes`, whose concentration has a gamma prior. The size
#' \eqn{N} has the prior \eqn{1 / N}. The defaults are the paper's.
#'
#' Each combination of the covariates is fitted on its own. A list that holds nobody in it is left
#' out, since the uniform prior would read an empty list as evidence of a small population. Totals
#' treat the strata's errors as independent, so their intervals are too narrow if the model errs in
#' one direction everywhere. For many or sparse strata use [mse_bayes()] or [mse_strata()].
#'
#' @section Matching LCMCR:
#' The LCMCR package (version 0.4.14) differs in two ways. It defaults to five classes, `K = 5`, so
#' give `max_classes = 5` here or `K = 10` there. And it caps the number missed at 20 times the
#' number observed, where this function has no cap. On sparse tables its sizes are therefore lower,
#' and its upper end may show only the cap. To match it, keep the draws within the cap, in each
#' stratum:
#'
#' ```r
#' fit <- mse_dirichlet(count ~ 1, data, lists, max_classes = 5)
#' draws <- size_draws(fit)
#' quantile(draws[draws <= 21 * nobs(fit)], c(0.025, 0.5, 0.975))
#' ```
#'
#' @section The sampler:
#' The chains grow until the size's R-hat is below 1.01 and its effective number of draws reaches
#' `effective` (Vehtari and others 2021). If that takes over 25,000 iterations a chain, or
#' `max_iterations` in `control`, they stop with a warning. An iteration is a Hamiltonian trajectory
#' and a Gibbs sweep, and is worth hundreds of sweeps alone.
#'
#' This posterior often has several modes, with different sizes. Each chain searches for the best
#' before it starts, and with up to 12 lists the chains also jump between the modes that short trial
#' runs have found. A plain Gibbs sampler tends to stay in the mode that it meets first, so its
#' answer can differ from this one, and from seed to seed. No sampler can rule out a mode that it
#' never met.
#'
#' @inheritParams mse_loglinear
#' @param formula Formula with the count column, if any, on its left, and `1` or the covariates to
#'   stratify by on its right. Counts must be whole numbers.
#' @param lists Character: the columns that say who is on each list.
#' @param max_classes Whole number: the most classes.
#' @param ... Must be empty.
#' @param concentration Two numbers: the shape and rate of the concentration's prior.
#' @param chains Whole number, 2 or more.
#' @param effective Whole number: the effective draws of each stratum's size to reach.
#' @param control From [mse_control()]. Only `threads` and `max_iterations` are read.
#' @return An `mse_dirichlet`, for [population_size()], [size_draws()], [diagnose()], [mse_pool()],
#'   [sensitivity()] and `plot()`. The estimate is the posterior median. `summary()` and `tidy()`
#'   give each stratum's size with its chains' `iterations`, `rhat` and `effective`, and the mean
#'   number of `classes` in use.
#' @references Manrique-Vallier, D. (2016) Bayesian population size estimation using Dirichlet
#'   process mixtures. *Biometrics* 72, 1246-1254.
#'
#'   Vehtari, A. and others (2021) Rank-normalization, folding, and localization: an improved R-hat
#'   for assessing convergence of MCMC. *Bayesian Analysis* 16, 667-718.
#' @examples
#' set.seed(1)
#' fit <- mse_dirichlet(count ~ 1, diabetes, lists = c("clinic", "hospital", "drugs", "strips"))
#' fit
#' diagnose(fit)
#' @export
mse_dirichlet <- function(formula, data, lists, max_classes = 10, ...,
                          concentration = c(0.25, 0.25), chains = 4, effective = 400,
                          control = mse_control()) {
  check_given("formula", "lists")
  if (missing(data)) data <- data_around(formula, lists, parent.frame())
  check_dots_empty(...)
  control <- check_control(control)
  if (!is.numeric(concentration) || length(concentration) != 2 ||
    !isTRUE(all(concentration >= 0.01 & concentration <= 1000))) {
    abort_argument("concentration", "a shape and a rate, from 0.01 to 1000", concentration)
  }
  settings <- list(
    max_classes = check_whole(max_classes, "max_classes", max = 100),
    concentration = as.numeric(concentration), chains = check_whole(chains, "chains", 2, 64),
    rhat = 1.01, effective = check_whole(effective, "effective", max = 1e6),
    max_iterations = check_whole(control$max_iterations %||% 25000, "max_iterations", 20, 1e7),
    threads = control$threads
  )
  strata <- read_strata(formula, data, lists)
  used <- c(all.vars(formula), strata$lists)
  fit <- new_result(c(
    list(
      call = freeze_call(match.call(), "mse_dirichlet", used),
      formula = freeze_formula(formula, used), settings = settings
    ),
    sample_strata(strata, settings)
  ), c("mse_dirichlet", "mse_posterior"))
  fit$cautions <- strata_cautions(strata)
  warn_finding(dirichlet_finding(fit))
  fit
}

#' @param strata List from `read_strata()`.
#' @return List of the fields of a fit that depend on its data.
#' @noRd
sample_strata <- function(strata, settings) {
  parts <- dirichlet_parts(strata)
  runs <- map_progress(parts, label = "Strata", function(part) {
    call_core(core_dirichlet(part$history, part$counts, part$lists, settings))
  })
  history <- history_codes(list2DF(strata$on))
  list(
    lists = strata$lists, rows = list(history = history, counts = strata$counts),
    strata = strata$labels, stratum = strata$index,
    observed = group_sums(strata$counts, strata$index),
    overlap = vapply(parts, `[[`, 0, "overlap"), draws = bind_draws(lapply(runs, `[[`, "size")),
    sampler = list2DF(bind_batches(lapply(runs, function(run) run[names(run) != "size"])))
  )
}

#' Split the people by stratum
#' @param strata List from `read_strata()`.
#' @return For each stratum, a list of `history` and `counts` over the number of `lists` that hold
#'   someone there, and `overlap`: the people on several.
#' @noRd
dirichlet_parts <- function(strata) {
  check_list_count(strata$lists)
  if (any(strata$counts != round(strata$counts))) {
    abort_unlisted("bad_data", c(
      "The counts must be whole numbers.",
      i = "Round them, or use {.fn mse_loglinear}."
    ))
  }
  on <- do.call(cbind, strata$on)
  parts <- lapply(unname(split(seq_along(strata$index), strata$index)), function(i) {
    own <- on[i, colSums(on[i, , drop = FALSE]) > 0, drop = FALSE]
    counts <- strata$counts[i]
    list(
      history = history_codes(own), counts = counts, lists = ncol(own),
      overlap = sum(counts[rowSums(own) > 1])
    )
  })
  lone <- vapply(parts, `[[`, 0L, "lists") < 2
  if (any(lone)) {
    abort_unlisted("bad_data", c(
      "Only one list holds anyone{where_text(strata$labels, lone)}.",
      i = "Merge strata, or use {.fn mse_bayes}, which lets them borrow from each other."
    ))
  }
  parts
}
