#' Log-linear models for linked lists
#'
#' Fits a Poisson log-linear model to the table that crosses lists, categorical covariates and
#' latent variables, and estimates its cells on no list. Covariates may be missing at random,
#' whether unanswered or because the person is not on the list that records them.
#'
#' @section The model:
#' An observed row stands for the set of cells that it could be, so that
#' \deqn{\ell = \sum_p y_p \log \sum_{c \in p} \mu_c - \sum_{c\ \mathrm{listed}} \mu_c -
#'   \sum_p \log y_p!}{l = sum_p y_p log(sum of mu over p) - sum of listed mu - sum_p log(y_p!)}
#' Rows that agree on the model's variables are added up, a combination without a row counts as 0,
#' and levels that nobody has are dropped. With nothing missing or latent, the coefficients,
#' log-likelihood and deviance are those of a Poisson [glm()] on the resulting table.
#'
#' Every covariate is categorical, integer codes too. A numeric one with fractions or more than 40
#' values is refused as continuous: make it a factor, use [mse_logit()], or band it in the formula,
#' as in `cut(age, c(0, 17, 90))` or `I(age >= 18)`. The band is then the covariate, for `by` too.
#'
#' `I()` and `offset()` terms are evaluated on the table, with lists as 0/1 and classes as 1, 2, ...
#' They give equality constraints, as in `I(A * B + A * C)`, heterogeneity terms, as in
#' `I((A + B + C)^2)`, and fixed dependence, as in `offset(log(2) * A * C)`.
#'
#' A term that no data could identify is an error: one that joins all the lists, or joins a list to
#' a covariate that exists only on it. [maximal_model()] writes the largest formula without those.
#' What these data cannot identify gives a warning: see [diagnose()].
#'
#' @section Counts known only within bounds:
#' Such a count adds the Poisson chance of its bounds to the likelihood (Overstall and others 2014).
#' `observed` is then the expected number of real people on some list, and the interval allows for
#' that. A count may be typed as `"<11"`, `"<=10"` or `"1-10"`. A mark such as `"*"`, or `NA`, needs
#' its range in `suppressed`. Any text can be the mark if the column has no other. Rows that the
#' formula does not tell apart add their bounds, which loses much: keep the columns that divide the
#' table in the formula.
#'
#' `erroneous` names lists that may hold records of nobody in the population. Such a record links to
#' no other, so the count on that list alone is an upper bound. The other counts must determine the
#' model, which takes three lists or more. [population_size()] adds the number of such records as
#' `erroneous`, with its interval. Where there are next to none, the bounds pull the estimate down,
#' so the errors include its distance from the fit that ignores those counts.
#'
#' In a table that shows its zeros, `"<11"` starts at 1. If a table leaves out its empty cells, say
#' the same with `suppressed = c(1, 10)`.
#'
#' These fits have Wald and profile intervals, but no bootstrap or search. Where every count of a
#' list or a group is suppressed, a size has no estimate, and its default interval is the profile
#' one. Residuals compare each count's expected value within its bounds, so tests of fit are
#' cautious.
#'
#' @section Limits:
#' The table may have 2^25 (33.5 million) cells and the model 5,000 parameters. An `I()` term uses
#' one for each coefficient of its expansion as a polynomial. Work grows with cells and parameters,
#' not with people.
#'
#' A model of up to 52 lists can be fitted without that table. Its interactions must be few, and its
#' covariates complete, with at most 16,384 strata. It may have no latent variable, offset or
#' impossible cell. The work then depends on how tightly the interactions join the lists: a chain or
#' a star of all 52 is quick. Past the limit on cells, anything that needs every cell is still
#' refused: [completed_table()], [goodness_of_fit()], `simulate()`, the plot of residuals, sizes by
#' list, the parametric and residual bootstraps, and EM.
#'
#' @param formula Formula. Its left side names the count column; without one, each row is one
#'   person. Counts need not be whole. A dot stands for all other columns. See also [brackets()].
#' @param data A data frame, a [table], or any other layout in [data-layouts]. Rows on no list are
#'   ignored when their count is 0 or `NA`, and left out with a warning otherwise.
#' @param lists Character: two or more columns that say whether a person is on each list, as 0/1,
#'   logical, or yes/no. `NULL` fits an ordinary log-linear or latent class model, with nobody
#'   missed.
#' @param latent Named whole numbers: the classes of each latent variable, as in `c(X = 2)`.
#' @param impossible One-sided formula that is true for cells that can hold nobody, as in
#'   `~ B == 1 & age != "0-14"` for a list that covers children only.
#' @param control Settings from [mse_control()].
#' @param contrasts Named list of contrasts for covariates, latent variables or lists, as in
#'   [glm()]. The `contrasts` option and a factor's own contrasts apply too, though not to lists.
#' @param prior `NULL` for maximum likelihood, or [mse_prior()] to maximise the penalised
#'   likelihood, which steadies weak latent classes and sparse interactions.
#' @param erroneous Character or `NULL`: the lists that may hold records of nobody in the
#'   population.
#' @param suppressed Two whole numbers or `NULL`: the least and the most that a count can be where
#'   it is `NA` or a mark such as `"*"`. The least also applies to counts such as `"<11"`, unless it
#'   lies above them.
#' @return A fit of class `mse_loglinear`. Ask it for [population_size()],
#'   [summary()][summary.mse_fit] and [diagnose()]. See also [mse_fit], [predict.mse_loglinear()]
#'   and [class_shares()].
#' @references
#' Baffour, B., Brown, J. J. and Smith, P. W. F. (2021) Latent class analysis for estimating an
#' unknown population size, with application to censuses. *Journal of Official Statistics* 37,
#' 673-697. \doi{10.2478/jos-2021-0030}
#'
#' Overstall, A. M., King, R., Bird, S. M., Hutchinson, S. J. and Hay, G. (2014) Incomplete
#' contingency tables with censored cells with application to estimating the number of people who
#' inject drugs in Scotland. *Statistics in Medicine* 33, 1564-1579.
#'
#' Stanghellini, E. and van der Heijden, P. G. M. (2004) A multiple-record systems estimation method
#' that takes observed and unobserved heterogeneity into account. *Biometrics* 60, 510-516.
#' \doi{10.1111/j.0006-341X.2004.00197.x}
#'
#' van der Heijden, P. G. M., Cruyff, M., Smith, P. A., Bycroft, C., Graham, P. and
#' Matheson-Dunning, N. (2022) Multiple system estimation using covariates having missing values
#' and measurement error. *Journal of the Royal Statistical Society A* 185, 156-177.
#' \doi{10.1111/rssa.12731}
#' @examples
#' # Two lists, each with its own partly missing record of ethnicity
#' mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#'
#' # Two latent classes, a covariate and local dependence
#' set.seed(1)
#' fit <- mse_loglinear(
#'   count ~ U * (treatment + clinic + hospital + drugs + strips) +
#'     treatment * clinic * drugs + clinic:strips,
#'   diabetes,
#'   lists = c("clinic", "hospital", "drugs", "strips"), latent = c(U = 2)
#' )
#' population_size(fit, by = ~treatment)
#' @export
mse_loglinear <- function(formula, data, lists, latent = NULL, impossible = NULL,
                          control = mse_control(), contrasts = NULL, prior = NULL,
                          erroneous = NULL, suppressed = NULL) {
  check_given("formula", "lists")
  if (missing(data)) data <- data_around(formula, lists, parent.frame())
  check_control(control)
  prior <- check_fit_prior(prior, length(latent) > 0)
  table <- read_table(formula, data, lists, latent, impossible, contrasts, TRUE, suppressed)
  table <- with_erroneous(table, erroneous)
  design <- table_design(table)
  call <- freeze_call(match.call(), "mse_loglinear", c(names(table$levels), table$count))
  fit <- fit_table(table, design, control, call, prior = prior)
  fit$cautions <- c(table_cautions(table), one_list_cautions(table))
  for (note in suppression_note(fit)) cli::cli_inform("{note}", class = "unlisted_message")
  warn_about_fit(fit)
}

#' @param table List from `read_table()`.
#' @param design List from `table_design()`.
#' @param starts Numeric matrix over the design's columns, or `NULL` for the usual ones.
#' @param prior An `mse_prior`, or `NULL`.
#' @return An `mse_loglinear`, without warnings.
#' @noRd
fit_table <- function(table, design, control, call, starts = NULL, prior = NULL) {
  table <- without_impossible_bounds(table, design)
  design <- drop_aliased(table, design)
  check_erroneous_terms(table, design)
  problem <- factor_problem(table_problem(table, design), table, control)
  problem$penalty <- table_penalty(prior, problem)
  solution <- if (is.null(starts)) {
    solve_table(problem, table, design, control)
  } else {
    solve_problem(problem, control, starts[design$kept, , drop = FALSE])
  }
  fit <- new_mse_fit(
    "mse_loglinear", call, table$formula, table$lists, problem, solution, control,
    names = design$names, transform = design_transform(design), classes = table$latent,
    terms = design$terms, table = table
  )
  with_prior(if (is.null(table$upper)) fit else as_bounded_fit(fit), prior)
}

solve_table <- function(problem, table, design, control) {
  draw_starts <- latent_starts(design$latent[design$kept])
  solve_problem(problem, control, fixed_starts(table, design, control), draw_starts)
}

#' Starts for a model without latent classes
#'
#' With nothing missing the likelihood is concave. Missing covariates can give it several maxima,
#' so further starts are spread out by a fixed sequence, which needs no random numbers.
#' @return Numeric matrix, one column a start.
#' @noRd
fixed_starts <- function(table, design, control) {
  parameters <- sum(design$kept)
  extra <- if (length(table$partial) > 0) (control$starts %||% 4L) - 1L else 0L
  spread <- qnorm((seq_len(parameters * extra)^2 * (sqrt(5) - 1) / 2) %% 1 * 0.998 + 0.001)
  matrix(c(numeric(parameters), spread), parameters)
}

#' @param random Logical, by parameter: does it involve a latent variable?
#' @return The `draw_starts` of `solve_problem()`. Half the starts have well-separated classes.
#' @noRd
latent_starts <- function(random) {
  if (any(random)) {
    function(n) {
      starts <- matrix(0, length(random), n)
      spread <- rep(rep_len(c(1, 2.5), n), each = sum(random))
      starts[random, ] <- rnorm(sum(random) * n, sd = spread)
      starts
    }
  }
}

#' The table and design as the core takes them
#' @noRd
table_problem <- function(table, design) {
  c(list(
    model = "table", levels = table$levels, lists = length(table$lists),
    latent = length(table$latent), corners = design$corners, map = design$map, base = design$base,
    codes = table$codes, counts = table$counts
  ), table[intersect(c("lower", "upper"), names(table))])
}

#' The problem with other patterns, whose counts are exact
#' @param codes Integer matrix: patterns by manifest variables.
#' @noRd
with_patterns <- function(problem, codes, counts = numeric(nrow(codes))) {
  problem$codes <- codes
  problem$counts <- counts
  problem[c("lower", "upper")] <- NULL
  problem
}

#' @export
describe_fit.mse_loglinear <- function(fit) {
  table <- fit$table
  covariates <- table_covariates(table)
  partial <- ifelse(covariates %in% table$partial, " (partly missing)", "")
  c(
    "Log-linear model",
    Formula = deparse1(formula(fit)),
    Lists = if (length(fit$lists) > 0) toString(fit$lists),
    Covariates = if (length(covariates) > 0) toString(paste0(covariates, partial)),
    Latent = if (length(fit$classes) > 0) {
      toString(paste0(names(fit$classes), " (", fit$classes, " classes)"))
    },
    describe_prior(fit),
    Impossible = if (!is.null(table$impossible)) deparse1(table$impossible[[2]]),
    `Left out` = if (table$dropped > 0) paste(big_number(table$dropped), "people on no list")
  )
}

#' @export
summary_tables.mse_loglinear <- function(fit, level) {
  # The paper's own question comes first: the size by class, or else by a small covariate.
  variables <- if (length(fit$classes) > 0) names(fit$classes) else table_covariates(fit$table)
  variables <- utils::head(variables[fit$table$levels[variables] <= 12], 4)
  c(sizes_by_each(fit, variables, level, "wald"), class_tables(fit))
}
