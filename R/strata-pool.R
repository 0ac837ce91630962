#' Combine sizes over imputations
#'
#' Takes the same model fitted to several imputed or relinked data sets, and gives sizes whose
#' intervals include the differences between them.
#'
#' The draws of Bayesian fits are pooled, with the same weight for each fit. Other fits are combined
#' by Rubin's rules: the estimate is their mean, and the variance is their mean variance plus
#' `1 + 1 / m` times the variance of the `m` estimates. The interval is log-normal in the missed
#' count, with the quantile of Student's t on Rubin's degrees of freedom. Those of a survey's design
#' are combined with them by Satterthwaite's rule. Use 20 or more data sets, and impute from the
#' lists as well as the other covariates.
#'
#' `observed` is a mean over the data sets. A group that one of them lacks has size 0 there. A size
#' that any fit cannot estimate is `NA`.
#'
#' `coef()`, `vcov()` and `confint()` pool the coefficients in the same way. [mice::pool()] takes
#' the fits too. It is told that their degrees of freedom are infinite, as in this package's own
#' tests of coefficients, so recent versions of mice say that a large sample is assumed.
#'
#' @param fits List of two or more results that [population_size()] takes, or what
#'   [mice::with.mids()] returns. They must be all Bayesian or none. The first is
#'   left out if it is a fit of the incomplete original.
#' @param fit Function of one data frame, or `NULL`. With it, `fits` holds the data sets, as a list
#'   from [draw_links()] or a `mids` object does, and each is fitted first.
#' @param object An `mse_pool`.
#' @inheritParams population_size
#' @param interval String or `NULL`: `"wald"` or, for Bayesian fits, `"posterior"`; or `"none"`.
#' @param ... Passed to each fit's [population_size()], such as `average = TRUE` for searches.
#' @return An `mse_pool`, for [population_size()], [diagnose()], `summary()`, [plot()][size-plots],
#'   [size_draws()], [completeness()] and [sensitivity()]. `tidy()` has a row for each fit. The
#'   diagnosis has `between`, the share of the total's variance that comes from differences between
#'   the data sets.
#' @references Rubin, D. B. (1987) *Multiple Imputation for Nonresponse in Surveys*. Wiley.
#' @seealso [draw_links()] for uncertain links, and [mse_strata()] for imputations of many strata.
#' @examplesIf rlang::is_installed("mice")
#' set.seed(1)
#' people <- data.frame(age = runif(900, 20, 80), A = rbinom(900, 1, 0.4), B = rbinom(900, 1, 0.4))
#' people <- subset(people, A + B > 0)
#' people$age[1:40] <- NA
#' imputed <- mice::mice(people, m = 5, maxit = 1, printFlag = FALSE)
#' fits <- with(imputed, mse_logit(~ (A + B) * age, lists = c("A", "B")))
#'
#' pooled <- mse_pool(fits)
#' pooled
#' population_size(pooled, by = ~ I(age > 50))
#' @export
mse_pool <- function(fits, fit = NULL) {
  check_given("fits")
  linked <- !is.null(fit) && !is.null(attr(fits, "links", exact = TRUE))
  if (!is.null(fit)) {
    if (!is.function(fit)) abort_argument("fit", "a function of one data set", fit)
    sets <- imputed_sets(fits)
    if (length(sets) < 2) {
      abort_argument("fits", "a list of two or more data frames when `fit` is given", fits)
    }
    fits <- map_progress(unname(sets), function(data) fit(data), label = "Fitting")
  }
  if (inherits(fits, "mira")) fits <- fits[["analyses"]] %||% unclass(fits)
  if (!is.list(fits) || is_result(fits) || is.data.frame(fits) || length(fits) < 2) {
    abort_argument("fits", "a list of two or more fits, one for each data set", fits)
  }
  from_zero <- starts_at_zero(fits)
  fits <- unname(lapply(fits, identity))
  for (i in which(!vapply(fits, is_result, NA))) {
    abort_argument(paste0("fits[[", i, "]]"), "a result that population_size() takes", fits[[i]])
  }
  fits <- lapply(fits, check_format)
  if (is_original_fit(fits, from_zero)) {
    fits <- fits[-1]
    note_original()
  }
  bayesian <- vapply(fits, inherits, NA, "mse_posterior")
  kinds <- vapply(fits, function(fit) class(fit)[1], "")
  kinds[bayesian] <- paste(kinds[bayesian], "(Bayesian)")
  if (length(unique(kinds)) > 1) {
    abort_unlisted("bad_argument", c(
      "{.arg fits} must be of one kind, not {.val {unique(kinds)}}.",
      i = "Fit the same model to each data set."
    ))
  }
  fields <- c(list(fits = fits), if (linked) list(linked = TRUE))
  new_result(fields, c("mse_pool", if (bayesian[1]) "mse_posterior"))
}

#' @rdname mse_pool
#' @export
population_size.mse_pool <- function(object, by = NULL, interval = NULL, level = 0.95, ...) {
  kinds <- interval_kinds(check_format(object))
  interval <- check_choice(interval %||% kinds[1], kinds, "interval")
  level <- check_level(level)
  by <- check_by(by)
  each <- map_progress(object$fits, function(fit) quiet_sizes(fit, by, ...), label = "Pooling")
  found <- align_groups(lapply(each, by_columns), lapply(each, `[[`, "observed"))
  column <- function(name) {
    spread_groups(found, lapply(each, function(sizes) sizes[[name]]))
  }
  sizes <- if (inherits(object, "mse_posterior")) {
    summarise_draws(suppressWarnings(group_draws(object, by)), interval, level)
  } else {
    # An interval that reaches below the observed count shows that this count is itself estimated.
    expected <- rowSums(column("lower") < column("observed") * (1 - 1e-9), na.rm = TRUE) > 0
    basis <- size_basis(object)
    floor <- column("observed") * !(expected | identical(basis$observed, "weighted"))
    bind_results(found$labels, rubin_sizes(
      column("observed"), column("estimate"), column("se")^2, interval, level, floor,
      basis$df %||% Inf
    ))
  }
  extra <- names(Filter(is.numeric, each[[1]][-seq_len(match("upper", names(each[[1]])))]))
  sizes[extra] <- lapply(extra, function(name) rowMeans(column(name)))
  # A column with an interval of its own, such as `undercount`, varies between the data sets too.
  for (name in extra[paste0(extra, "_lower") %in% extra]) {
    between <- between_variance(column(name))
    reach <- function(end) {
      within <- rowMeans(((column(paste0(name, end)) - column(name)) / qnorm(0.975))^2)
      qnorm((1 + level) / 2) * sqrt(within + between) * if (interval == "none") NA else 1
    }
    sizes[[paste0(name, "_lower")]] <- pmax(sizes[[name]] - reach("_lower"), 0)
    sizes[[paste0(name, "_upper")]] <- sizes[[name]] + reach("_upper")
  }
  finding <- pool_finding(object)
  warn_finding(finding)
  if (anyNA(sizes$estimate) && is.null(finding)) {
    warn_unlisted("not_estimable", "Some sizes are {.val {NA}}, as some fits cannot estimate them.")
  }
  sizes
}

#' @export
group_draws.mse_pool <- function(x, by) {
  each <- lapply(x$fits, function(fit) suppressWarnings(group_draws(fit, by)))
  observed <- lapply(each, `[[`, "observed")
  found <- align_groups(lapply(each, `[[`, "labels"), observed)
  endless <- lapply(each, function(one) one$endless %||% FALSE)
  warn_finding(pool_finding(x))
  draws <- widen_draws(each, found, 0)
  list(
    labels = found$labels, observed = rowMeans(spread_groups(found, observed)),
    draws = stack_draws(draws), endless = rowSums(spread_groups(found, endless)) > 0
  )
}

#' @export
is_closed.mse_pool <- function(x) is_closed(x$fits[[1]])
