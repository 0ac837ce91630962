#' A census with a sampled coverage survey
#'
#' Fits the model of [mse_loglinear()] to the weighted records of the sampled areas, and takes its
#' errors from the sample's design. With `totals`, it applies the fitted coverage to the counts of
#' the whole country. `vignette("census")` shows the whole job.
#'
#' @section The estimate:
#' Each count in `totals` is divided by the fitted chance that such a person is on a list that
#' covers the whole country. With two lists and `~ (census + survey) * age * sex`, that is the
#' post-stratified dual-system estimate. `observed` is then the people in `totals`, `missed` is the
#' rest, and [population_size()] adds their share as `undercount`, with its interval.
#'
#' `by` may use any column of `totals`, so an area without a sampled block has a size too. Where the
#' model does not let coverage depend on that column, the area gets the coverage of similar people
#' elsewhere. Its interval then rests on the model and leaves out the area's own departure from it,
#' which a message says. Counts are shared over any of the model's variables that `totals` lacks.
#'
#' The sizes follow `totals`. A warning says if it lacks a sampled group, or holds far more or fewer
#' people than the weights lead to. Rows labelled as totals are refused.
#'
#' [completeness()] gives each list's coverage. For a sampled list, and for `"any"`, that is the
#' share that would be found if the sample took in the whole country.
#'
#' Without `totals`, the weights alone carry the sample to the country, so the error includes
#' that of how many people the sampled areas happen to hold. `observed` is then the estimated
#' number on any list.
#'
#' @section Errors:
#' The model is fitted again to each set of replicate weights, on the threads of `control`, and
#' [survey::svrVar()] gives the variance. A design without such weights gets the survey package's
#' jackknife, or past 1,000 clusters 250 replicates of its Rao-Wu bootstrap, for which use
#' [set.seed()].
#'
#' Even with the coverage known, the number really missed varies by chance, which no replicate
#' shows. That variance is added wherever it is over 5% of the replicates' own: in small areas, with
#' lists that together miss few people, and in samples of much of the country. It takes people to be
#' missed independently. Elsewhere `se` is exactly the design's.
#'
#' Intervals use the t distribution on the design's degrees of freedom. They are log-normal in the
#' missed, or in the size where the observed are estimated too.
#'
#' Those replicates see only the first stage of sampling. If that takes over 5% of the clusters and
#' a later stage samples within them, a warning asks for `type = "mrbbootstrap"` instead.
#'
#' A replicate can lack a size, as when it drops the only cluster that has some group. Up to 5% of
#' such replicates are left out with a warning. With more, the size has no interval.
#'
#' Likelihood ratios and information criteria do not hold for weighted counts. Judge terms by
#' `summary()` or `confint()`, which use the replicates.
#'
#' @section Benchmarks:
#' People whom the census misses are often missed by the survey too, which two lists cannot show.
#' Offices correct for that with outside figures, such as sex ratios from births and deaths (Wolter
#' 1990). Each row of `benchmarks` names a group by any variables that `by` may use, where `NA`
#' means all. It gives either the group's `total`, or its `ratio` to the group that has the value
#' `to` instead: `data.frame(age = "20-39", sex = "male", ratio = 1.02, to = "female")`.
#'
#' The number missed in the group is scaled until the benchmark holds, in every replicate. The group
#' named by `to` is left as it is. Benchmarks that overlap are met in turn until all hold. They are
#' taken as free of error. Without `totals` the observed are an estimate too, so the whole group is
#' scaled, and its coverage stays as fitted.
#'
#' @param formula Formula, as in [mse_loglinear()]. It needs a left side only if a row stands for
#'   several sampled people. The weights come from `design`.
#' @param design A design from [survey::svydesign()] or [survey::svrepdesign()] that holds the
#'   linked records of the sampled areas.
#' @param lists Character: two or more columns that say whether a person is on each list.
#' @param totals Data frame or `NULL`: the whole country's `count` by covariates, and by the lists
#'   that were not sampled.
#' @param ... Must be empty.
#' @param benchmarks Data frame of known totals or ratios, or `NULL`.
#' @inheritParams mse_loglinear
#' @return A result of class `mse_survey`, for [population_size()], [size_draws()], [size_table()],
#'   [compare_sizes()], [completeness()], [sensitivity()], [diagnose()], `summary()`, `plot()`,
#'   `coef()`, `vcov()` and `confint()`.
#' @references Wolter, K. M. (1990) Capture-recapture estimation in the presence of a known sex
#'   ratio. *Biometrics* 46, 157-162.
#' @examplesIf rlang::is_installed("survey")
#' # A simulated country of 500 blocks, of which 40 are surveyed
#' set.seed(1)
#' people <- data.frame(block = rep(1:500, each = 40), sex = c("female", "male"))
#' people$census <- rbinom(20000, 1, ifelse(people$sex == "male", 0.88, 0.94))
#' people$survey <- rbinom(20000, 1, 0.85)
#' totals <- aggregate(count ~ census + sex, cbind(people, count = 1)[people$census == 1, ], sum)
#' linked <- subset(people, block %in% sample(500, 40) & census + survey > 0)
#' design <- survey::svydesign(~block, fpc = ~ rep(500, nrow(linked)), data = linked)
#'
#' fit <- mse_survey(~ (census + survey) * sex, design, c("census", "survey"), totals)
#' fit
#' population_size(fit, by = ~sex)
#' @export
mse_survey <- function(formula, design, lists, totals = NULL, ..., benchmarks = NULL, latent = NULL,
                       impossible = NULL, contrasts = NULL, control = mse_control()) {
  check_given("formula", "design", "lists")
  check_dots_empty(...)
  check_control(control)
  check_formula(formula, "formula")
  if (length(lists) == 0) abort_one_list()
  sample <- read_design(design)
  table <- read_survey_table(formula, sample, lists, latent, impossible, contrasts)
  if (!is.null(totals)) totals <- read_totals(totals, table, lists, count_name(formula))
  unweighted <- replace(table, "counts", list(table$people))
  cautions <- c(table_cautions(unweighted), one_list_cautions(unweighted))
  counts <- cbind(table$counts, table$replicates)
  people <- table$people
  table[c("people", "replicates")] <- NULL

  call <- match.call()
  for (arg in intersect(c("design", "totals"), names(call))) {
    if (is.list(call[[arg]])) call[[arg]] <- as.name(paste0("<", arg, ">"))
  }
  call <- freeze_call(call, "mse_survey", c(names(table$levels), table$count))
  fit <- fit_table(table, table_design(table), control, call)
  fit$problem$factored <- NULL
  refits <- call_core(
    core_refit(fit$problem, counts[, -1, drop = FALSE], fit$restarts, fit$theta, control)
  )
  status <- c(fit_status(fit), fit_statuses[refits$status])
  refits$theta[, status[-1] == "failed"] <- NA
  x <- new_result(list(
    call = call, formula = formula(fit), lists = table$lists, nobs = sum(people), fit = fit,
    people = people, counts = counts, theta = cbind(fit$theta, refits$theta), status = status,
    variance = sample$variance,
    diverged = rowSums(is.infinite(coefficient_limits(fit, refits$travelled))) > 0
  ), "mse_survey")
  if (!is.null(totals)) {
    x$totals <- totals
    x$uncovered <- uncovered_pairs(x)
    check_totals_covered(x)
  }
  x$dispersion <- country_dispersion(x)
  if (!is.null(benchmarks)) {
    x$benchmarks <- read_benchmarks(benchmarks, x)
    x$benchmarks$factors <- benchmark_factors(x)
  }
  x$cautions <- c(cautions, survey_cautions(x, sample))
  x$lacking <- sum(is.na(survey_sizes(x, survey_groups(x, NULL))$missed[-1]))
  for (finding in survey_findings(x)) warn_finding(finding)
  x
}

#' @param sample List from `read_design()`.
#' @return As `read_table()`, with weighted `counts`; and by pattern the sampled `people`, and the
#'   matrix of the `replicates`' counts.
#' @noRd
read_survey_table <- function(formula, sample, lists, latent, impossible, contrasts) {
  # The table is read unweighted, so that every message counts the rows that the user has.
  table <- withCallingHandlers(
    read_table(formula, sample$data, lists, latent, impossible, contrasts),
    unlisted_unused_count = function(w) invokeRestart("muffleWarning"),
    unlisted_weights = function(w) {
      abort_unlisted("bad_formula", c(
        "{.var {w$column}} looks like weights, which {.arg design} supplies already.",
        i = "Leave the formula's left side empty if each row is one sampled person."
      ))
    }
  )
  check_table_size(table$levels)
  if (nrow(table$data) != length(sample$weights)) {
    abort_unlisted("bad_data", "{.arg design} must have a column of 0 and 1 for each list.")
  }
  rows <- encode_rows(table, table$data, strict = FALSE)
  pattern <- replace(match_codes(rows$codes, table$codes), !rows$known, NA)[rows$row]
  people <- read_counts(table$data, table$count, on_list = !is.na(pattern))
  patterns <- length(table$counts)
  table$people <- table$counts
  table$counts <- group_sums(people * sample$weights, pattern, patterns)
  table$replicates <- replicate_counts(sample, pattern, people, patterns)
  table
}
