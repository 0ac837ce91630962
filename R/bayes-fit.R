#' Estimate the size without choosing a model
#'
#' A Bayesian log-linear model that keeps every dependence between the lists and shrinks it, where a
#' search would keep a few and set the rest to 0. The interval includes the dependence among all the
#' lists, which no data can test; what to expect of it is learned from studies in which the size was
#' known. `vignette("model")` states the model. `vignette("choosing")` gives its record, and says
#' when a fixed model is better.
#'
#' It builds on the log-linear models of Fienberg (1972), their extension to unequal catchability
#' (Darroch and others 1993; Fienberg, Johnson and Junker 1999), Bayesian averaging over dependences
#' (Madigan and York 1997), and censored cells (Overstall and others 2014).
#'
#' @section Lists:
#' It takes 2 to 52. Beyond eight, the smallest are merged until eight are left. The same people are
#' then on no list, but some of what the overlaps show is lost.
#'
#' With two lists, the data say nothing of their dependence and the prior alone sets it. The
#' interval is then very wide, even if both lists hold nearly everyone, so give what you know as
#' `known`. If nobody is on two lists, the prior alone sets the upper end too, and a warning says
#' so.
#'
#' @section Covariates:
#' Each combination of covariates that somebody has is a *stratum*. Every term of the formula, and
#' the stratum itself, may shift each list's chance of finding a person, and the lists' dependence.
#' The shifts are shrunk by as much as the data suggest, so a stratum of one person borrows from the
#' strata like it.
#' `sex + age` therefore allows any pattern by sex and age, and `sex * age` seldom adds anything.
#' A combination in which nobody was seen gets no row, and the total counts its people among those
#' missed in the others.
#'
#' The more irregular the lists' dependence, the less a stratum's own overlaps say about whom it
#' misses, and the wider its interval.
#'
#' Numbers, dates and ordered factors are smoothed over neighbouring values. A covariate with over
#' 50 distinct whole numbers or dates, or over 12 other numbers, is first grouped into about 12
#' bands of equal counts, with a message. Use `cut()` to choose the bands, and `factor()` for
#' numbers that are codes.
#'
#' A missing covariate is taken as missing at random. If one list alone records a covariate, no data
#' show how that list depends on it, and the fit prints what it assumes. It takes the list to depend
#' on it about as the other lists do; or, where another list records much the same trait, to depend
#' on that other version alone.
#'
#' @section What you know:
#' `known` has a row for each statement about a size, which counts both the observed and the missed.
#' Columns named after covariates give the group; one that is absent or `NA` means all. The other
#' columns are `at_least`, `at_most`, or an `estimate` with the `lower` and `upper` ends of its 95%
#' interval. An estimate must not come from these lists, and its error is taken as normal on the log
#' scale.
#'
#' `print()` gives the size without the statements too, `plot(fit, "known")` draws both, and a
#' warning names a statement that the lists make unlikely. The draws are weighted exactly where that
#' leaves 400 or more. With many statements it does not, and they are applied to a smooth
#' approximation of the draws. The fit then says so, and its coefficients follow the statements
#' only roughly.
#'
#' Many bounds that each lie near the truth pull all the sizes the same way, and get a warning: see
#' `vignette("choosing")`.
#'
#' @section Counts known only within bounds:
#' `erroneous` and `suppressed` work as in [mse_loglinear()], for up to eight lists. With
#' `erroneous`, `observed` is the expected number of real people on the lists, and
#' [population_size()] adds the number of `erroneous` records with its interval. The count on that
#' list alone then says little, so the interval is wide unless there are four or more lists.
#' [completeness()] of such a fit gives only the share on any list.
#'
#' @section The estimate:
#' [population_size()] gives the posterior median, standard deviation and quantiles. In a group so
#' small that 5% of the draws tie at the median, the estimate is the mid-distribution median (Ma,
#' Genton and Parzen 2011), which need not be whole. Medians of groups do not add up to the total's;
#' [size_table()] gives a table that does.
#'
#' @section Computation:
#' Four Markov chains sample the exact posterior. They run until the total has an effective size of
#' 1,000 (400 beyond 20,000 strata). Small problems go on until the ends of the missed count's 95%
#' interval have a Monte Carlo error of 2%, or for about a second. [diagnose()] gives R-hat and the
#' effective size, and with the posterior package [as_draws()][size_draws] gives the chains.
#'
#' One table takes milliseconds, and a thousand strata some seconds. A problem that would take far
#' longer, or more memory than there is, is refused at once with the covariate to group. Setting
#' `max_iterations` in [mse_control()] replaces every limit on time by that limit on each chain.
#'
#' `set.seed()` fixes the result, whatever the number of `threads`.
#'
#' @param formula Formula. The left side is the count column, or absent if each row is one person.
#'   The right side names covariates, or is `1`.
#' @inheritParams mse_loglinear
#' @param prior From [mse_prior()].
#' @param control From [mse_control()], of which `threads` and `max_iterations` are used.
#' @param known Data frame of bounds and independent estimates, or `NULL`: see below.
#' @return A fit of class `mse_bayes`, for [population_size()], [size_draws()],
#'   [summary()][summary.mse_bayes], [plot()][plot.mse_fit], [diagnose()], [sensitivity()],
#'   [goodness_of_fit()], [tidy()][mse_tidiers] and [glance()][mse_tidiers].
#' @references
#' Darroch, J. N., Fienberg, S. E., Glonek, G. F. V. and Junker, B. W. (1993) A three-sample
#' multiple-recapture approach to census population estimation with heterogeneous catchability.
#' *Journal of the American Statistical Association* 88, 1137-1148.
#'
#' Fienberg, S. E. (1972) The multiple recapture census for closed populations and incomplete
#' \eqn{2^k} contingency tables. *Biometrika* 59, 591-603.
#'
#' Fienberg, S. E., Johnson, M. S. and Junker, B. W. (1999) Classical multilevel and Bayesian
#' approaches to population size estimation using multiple lists. *Journal of the Royal Statistical
#' Society A* 162, 383-405.
#'
#' Madigan, D. and York, J. C. (1997) Bayesian methods for estimation of the size of a closed
#' population. *Biometrika* 84, 19-31.
#'
#' Overstall, A. M., King, R., Bird, S. M., Hutchinson, S. J. and Hay, G. (2014) Incomplete
#' contingency tables with censored cells with application to estimating the number of people who
#' inject drugs in Scotland. *Statistics in Medicine* 33, 1564-1579.
#' @examples
#' set.seed(1)
#' fit <- mse_bayes(count ~ treatment, diabetes, lists = c("clinic", "hospital", "drugs", "strips"))
#' fit
#' population_size(fit, by = ~treatment)
#' summary(fit)
#'
#' # A bound on one group, and a made-up survey of the total
#' update(fit, known = data.frame(
#'   treatment = c("diet", NA), at_most = c(900, NA),
#'   estimate = c(NA, 2800), lower = c(NA, 2400), upper = c(NA, 3300)
#' ))
#' @export
mse_bayes <- function(formula, data, lists, prior = mse_prior(), impossible = NULL,
                      control = mse_control(), known = NULL, erroneous = NULL, suppressed = NULL) {
  check_given("formula", "lists")
  if (missing(data)) data <- data_around(formula, lists, parent.frame())
  if (!missing(prior)) {
    # A prior that was saved before there was `learned` keeps its meaning.
    if (inherits(prior, "mse_prior") && is.list(prior)) prior$learned <- prior$learned %||% "none"
    prior <- warn_unread_prior(check_prior(prior), c("dependence", "heterogeneity", "learned"))
  }
  if (!missing(control)) control <- check_control(control)
  table <- read_bayes_table(formula, data, lists, impossible, suppressed)
  table <- with_erroneous(without_impossible_suppressed(table), erroneous)
  table$statements <- read_known(known, table)
  fit <- fit_bayes(table, prior, control, sample.int(.Machine$integer.max, 1))
  fit$call <- freeze_call(match.call(), "mse_bayes", c(names(table$levels), table$count))
  conflict <- known_conflict(fit)
  fit$cautions <- c(
    table_cautions(table), lone_record_cautions(table), local_list_caution(table),
    paste(conflict$text, conflict$advice)
  )
  warn_finding(conflict)
  warn_finding(bayes_finding(fit))
  fit
}

#' @param table List from `read_bayes_table()`, perhaps with `statements` from `read_known()`.
#' @param seed Integer. Refits reuse it, so that they differ by their data and not by chance.
#' @return An `mse_bayes`: `formula`, `lists`, `table`, `prior`, `control`, `seed`, `nobs`, and
#'   * `blocks` and `strata` (`codes` of `bayes_problem()`), and `known`, the people in each;
#'   * `missed`, `placed`, `erroneous`, `check`, `sampler` and `scales`, as `Posterior` in the core
#'     has them;
#'   * `coefficients` and `untestable`, from `bayes_coefficients()`;
#'   * with statements, `informed`, from `condition_bayes()`.
#' @noRd
fit_bayes <- function(table, prior, control, seed, constants = bayes_constants) {
  problem <- bayes_problem(table, prior, constants)
  found <- with_seed(seed, sample_bayes(problem, table$statements, control), fixed = TRUE)
  if (!is.null(table$upper)) found <- with_size_mixing(found)
  found$scales <- matrix(found$scales, ncol = 4, byrow = TRUE, dimnames = list(
    names(problem$terms), names(constants$guesses)
  ))
  fit <- c(
    list(
      formula = table$formula, lists = table$lists, table = table, prior = prior,
      control = control, seed = seed, nobs = sum(table$counts),
      blocks = problem$blocks, strata = problem$codes, known = problem$known
    ),
    found[c(size_parts, "check", "sampler", "scales")], bayes_coefficients(problem, found)
  )
  if (!is.null(table$upper)) fit$nobs <- sum(problem$known, colMeans(found$placed))
  fit$informed <- found$informed
  new_result(fit, c("mse_bayes", "mse_posterior"))
}

#' @return List from the core.
#' @noRd
sample_bayes <- function(problem, statements, control) {
  effort <- bayes_effort(problem, control)
  run <- function(effort) {
    if (!is.null(effort)) call_core(core_bayes(problem, effort, control$threads))
  }
  if (is.null(statements)) {
    return(run(effort))
  }
  blocks <- statement_blocks(statements, problem)
  again <- function(wanted, least) run(longer_effort(effort, problem, control, wanted, least))
  condition_bayes(run(effort), blocks, statements, again, control$threads)
}

#' @param found List from the core.
#' @return A list of `coefficients` (up to 1,000 draws of each list's log odds and each pair's log
#'   odds ratio, among people on no other list) and `untestable`: the share of the spread of the log
#'   missed count that would go if the interaction of all the lists were known.
#' @noRd
bayes_coefficients <- function(problem, found) {
  lists <- names(problem$blocks)
  draws <- found$coefficients
  missed <- log1p(rowSums(found$missed))
  left <- .lm.fit(cbind(1, found$lifts[, 1], draws[, ncol(draws)]), missed)$residuals
  untestable <- if (sd(missed) > 0) 1 - sd(left) / sd(missed) else 0

  draws <- draws[round(seq(1, nrow(draws), length.out = min(nrow(draws), 1000))), ]
  pairs <- which(upper.tri(diag(length(lists))), arr.ind = TRUE)
  own <- if (length(lists) > 2) draws[, 1 + length(lists) + seq_len(nrow(pairs))] else 0
  coefficients <- cbind(draws[, 1 + seq_along(lists)], own + draws[, length(problem$corners) + 1])
  colnames(coefficients) <- c(lists, paste(lists[pairs[, 1]], lists[pairs[, 2]], sep = ":"))
  list(coefficients = coefficients, untestable = untestable)
}

#' @export
group_draws.mse_bayes <- function(x, by) {
  groups <- bayes_groups(x$table, by, decode_patterns(x$table, x$strata))
  index <- if (is.null(by)) rep(1L, length(x$known)) else groups$index
  add <- function(x) if (groups$count == 1) matrix(rowSums(x)) else column_sums(x, index)
  observed <- group_sums(x$known, index, groups$count)
  draws <- add(x$missed) + rep(observed, each = nrow(x$missed))
  if (ncol(x$placed) > 0) {
    placed <- add(x$placed)
    draws <- draws + placed
    observed <- observed + colMeans(placed)
  }
  list(labels = groups$labels, observed = observed, draws = draws)
}

#' @return Numeric: the people on two or more of the model's lists.
#' @noRd
overlap <- function(fit) {
  sum(fit$check$observed[-(1 + 2^(seq_along(fit$blocks) - 1)), ])
}

#' @export
departed_fit.mse_bayes <- function(x, type, lists, value) {
  if (type == "dependence") {
    if (!is.null(x[["informed"]]) && value != 1) {
      return(tryCatch(condition_again(x, value), unlisted_conflict = function(error) NULL))
    }
    x$missed <- x$missed * value
    return(x)
  }
  if (!is.null(x$table$upper)) {
    abort_bounded("This kind of sensitivity", "Only the type \"dependence\" works on such a fit.")
  }
  table <- departed_table(x$table, type, lists, value)
  if (!is.null(table)) {
    tryCatch(fit_bayes(table, x$prior, x$control, x$seed),
      unlisted_bad_data = function(error) NULL, unlisted_conflict = function(error) NULL
    )
  }
}

#' @export
listed_rows.mse_bayes <- function(x) table_rows(x$table)

#' @export
describe_fit.mse_bayes <- function(fit) {
  table <- fit$table
  covariates <- table_covariates(table)
  notes <- paste0(
    ifelse(covariates %in% names(table$bands), ", banded", ""),
    ifelse(covariates %in% table$ordered, ", smoothed", ""),
    ifelse(covariates %in% table$partial, ", partly missing", "")
  )
  notes <- ifelse(nzchar(notes), paste0(" (", substring(notes, 3), ")"), "")
  merged <- vapply(fit$blocks[lengths(fit$blocks) > 1], paste, "", collapse = " + ")
  c(
    "Bayesian log-linear model, with every dependence shrunk",
    Lists = toString(fit$lists),
    Merged = if (length(merged) > 0) paste(merged, collapse = "; "),
    Covariates = if (length(covariates) > 0) toString(paste0(covariates, notes)),
    Strata = if (length(covariates) > 1) big_number(nrow(fit$strata)),
    Prior = describe_beliefs(fit$prior), describe_bounds(table), Known = known_note(fit),
    Impossible = if (!is.null(table$impossible)) deparse1(table$impossible[[2]]),
    `Left out` = if (table$dropped > 0) paste(big_number(table$dropped), "people on no list"),
    Note = if (length(fit$lists) == 2) {
      "With two lists the data say nothing of their dependence: the prior alone sets it."
    }
  )
}

#' @return String, or `NULL` for the default prior.
#' @noRd
describe_beliefs <- function(prior) {
  given <- unlist(prior[c("dependence", "heterogeneity")])
  if (length(given) > 0) given <- paste(names(given), "=", signif(given, 3))
  learned <- prior[["learned"]] %||% "none"
  if (learned != "people") given <- c(given, paste0("learned = \"", learned, "\""))
  if (length(given) > 0) toString(given)
}
