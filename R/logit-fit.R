#' Multinomial-logit mixtures with individual covariates
#'
#' Estimates the size of a closed population when the chance of being on each list depends on
#' covariates of any type, on the other lists, and on latent classes. This is the model of
#' Thandrayen and Wang (2013), with covariates on class membership as well. One class gives the
#' model of Zwane and van der Heijden (2005), and without list interactions that of Huggins (1989).
#'
#' @section The model:
#' Within class \eqn{l}, a person has history \eqn{k} with probability proportional to
#' \eqn{\exp(z_k' \lambda_l)}{exp(z_k' lambda_l)}, where \eqn{z_k} holds the formula's terms with
#' the lists set to that history. Terms without a list cancel, the intercept among them. The classes
#' mix by a multinomial logit in `membership`. The likelihood is conditional on being seen. The size
#' is the Horvitz-Thompson sum of \eqn{1 / \pi_i}{1 / pi_i} over the people seen, where
#' \eqn{\pi_i}{pi_i} is the chance of being on some list.
#'
#' | Formula | Meaning |
#' |---|---|
#' | `~ A + B + C` | Independent lists. |
#' | `~ A + B + C + A:B` | `A` and `B` depend on each other. |
#' | `~ (A + B + C) * age` | Each list has its own slope in `age`. |
#' | `~ A + B + C + B:splines::ns(age, 3)` | A curve in `age`, for `B` alone. |
#' | `~ A + B + C + I(A + B + C):age` | One slope for all lists. |
#' | `~ A + B + C + I(A * dist_a + B * dist_b)` | One slope for a covariate that varies by list. |
#' | `~ A + B + C + offset(log(2) * A * B)` | An odds ratio fixed at 2. |
#'
#' Covariates are scaled internally, so their units do not affect the fit. Coefficients are in the
#' units given. With classes they are named as in `class2:A:age`, or `A:age` if shared.
#' `membership2:age` is an effect on the log odds of class 2 against class 1, the largest.
#'
#' @section Sizes and their errors:
#' In [population_size()], `by` may use the model's covariates, any categorical column of `data`
#' (up to 100 distinct numbers; or 1,000 categories, and up to 20,000 if they average four rows),
#' and `class`, the latent class. Write `.class`
#' if the data have a column of that name.
#'
#' The variance is the paper's: that of the coefficients, by the delta method, plus the sum of
#' \eqn{(1 - \pi_i) / \pi_i^2}{(1 - pi_i) / pi_i^2}. [population_size()] and [vcov()] take
#' `information = "observed"` (the default) or `"empirical"`, the outer product of people's scores,
#' which the paper uses.
#'
#' [bootstrap()] redraws the estimated population: its people with their own histories
#' (`"hybrid"`), or with histories from the model (`"parametric"`). `"nonparametric"` redraws only
#' the people seen. A group's replicate is its estimate plus the resample's error about that
#' resample's own group, so that the interval, like Wald's, is for the group in this population. For
#' a latent class it also includes the chance in who belongs to the class.
#'
#' People with a tiny chance of being seen can carry much of the estimate. [diagnose()] says so when
#' the 1% with the smallest chances stand for ten times their share of it, or one person for 5%.
#' Its element `smallest_inclusion` lists the rows with the smallest chances.
#'
#' @section Limits:
#' There may be 52 lists and 3,000 parameters. Work grows with the distinct rows, and doubles with
#' each list in a group that interactions join; a group may have 20. Missing covariates are an
#' error, since leaving those people out would lower the size.
#'
#' @param formula Formula over lists and covariates. Its left side names the count column; without
#'   one, each row is one person. Counts need not be whole. A dot stands for all other columns.
#' @inheritParams mse_loglinear
#' @param lists Character: two or more columns that say whether a person is on each list, as 0/1,
#'   logical, or yes/no.
#' @param classes Whole number of latent classes. More than one needs random starts: use
#'   [set.seed()] to fix the result.
#' @param membership One-sided formula for the covariates of class membership.
#' @param shared One-sided formula of the terms whose coefficients are equal in all classes. All
#'   others differ by class.
#' @param zero_last_class Logical: fix the last class's coefficients at 0, other than the shared
#'   ones, as Thandrayen and Wang do? This restricts the model, and is not needed to identify it.
#' @return A fit of class `mse_logit`. Ask it for [population_size()],
#'   [summary()][summary.mse_fit] and [diagnose()]. See also [mse_fit], [predict.mse_logit()],
#'   [class_shares()] and `vignette("thandrayen-wang")`.
#' @references
#' Huggins, R. M. (1989) On the statistical analysis of capture experiments. *Biometrika* 76,
#' 133-140.
#'
#' Thandrayen, J. and Wang, Y. (2013) A latent class approach with covariates and local dependence
#' in capture-recapture models. Pushpa Publishing House.
#'
#' Zwane, E. N. and van der Heijden, P. G. M. (2005) Population estimation using the multiple system
#' estimator in the presence of continuous covariates. *Statistical Modelling* 5, 39-52.
#' @examples
#' # 2,000 people, of whom the old are easier to find
#' set.seed(1)
#' people <- data.frame(age = runif(2000, 20, 80), sex = sample(c("f", "m"), 2000, TRUE))
#' for (list in c("A", "B", "C")) people[[list]] <- rbinom(2000, 1, plogis(people$age / 25 - 3))
#' seen <- subset(people, A + B + C > 0)
#'
#' fit <- mse_logit(~ (A + B + C) * age, seen, lists = c("A", "B", "C"))
#' fit
#' population_size(fit, by = ~sex)
#' population_size(fit, by = ~ I(age >= 50), interval = "profile")
#'
#' # Two classes that share one interaction, with a covariate on membership
#' mixture <- mse_logit(count ~ clinic + hospital + drugs + strips + clinic:drugs, diabetes,
#'   lists = c("clinic", "hospital", "drugs", "strips"),
#'   classes = 2, membership = ~ I(treatment == "insulin"), shared = ~ clinic:drugs
#' )
#' summary(mixture)
#' @export
mse_logit <- function(formula, data, lists, classes = 1, membership = ~1, shared = NULL,
                      zero_last_class = FALSE, control = mse_control(), prior = NULL) {
  check_given("formula", "lists")
  if (missing(data)) data <- data_around(formula, lists, parent.frame())
  check_control(control)
  classes <- check_whole(classes, "classes", max = 100)
  prior <- check_fit_prior(prior, classes > 1)
  zero_last_class <- check_flag(zero_last_class, "zero_last_class")
  check_formula(membership, "membership", one_sided = TRUE)
  check_class_arguments(classes, membership, zero_last_class)

  people <- read_people(formula, data, lists, membership)
  design <- logit_design(people, shared, classes, zero_last_class)
  problem <- c(design$problem, people$rows)
  problem$penalty <- logit_penalty(prior, design, people)
  solution <- solve_logit(problem, length(design$names), control)
  call <- freeze_call(match.call(), "mse_logit", names(people$data))
  fit <- with_prior(new_logit_fit(people, design, problem, solution, control, call), prior)
  fit$cautions <- people_cautions(people)
  warn_about_fit(fit)
}

#' @param people,design Lists from `read_people()` and `logit_design()`.
#' @noRd
new_logit_fit <- function(people, design, problem, solution, control, call) {
  new_mse_fit(
    "mse_logit", call, people$formula, people$lists, problem, solution, control,
    names = design$names, transform = design$transform,
    classes = if (problem$classes > 1) c(class = problem$classes) else integer(),
    membership = people$membership, design = design[c("terms", "membership")],
    people = people[c("data", "count", "covariates", "grouping", "profile", "cell_row", "dropped")]
  )
}

solve_logit <- function(problem, parameters, control) {
  draw_starts <- if (problem$classes > 1) logit_starts(problem, control)
  solve_problem(problem, control, numeric(parameters), draw_starts)
}

check_class_arguments <- function(classes, membership, zero_last_class) {
  if (classes == 1 && zero_last_class) {
    abort_unlisted("bad_argument", c(
      "{.arg zero_last_class} leaves one class with nothing to estimate.",
      i = "Set {.arg classes} to 2 or more."
    ))
  }
  if (classes == 1 && length(all.vars(membership)) > 0) {
    warn_unlisted("unused_argument", c(
      "{.arg membership} has no effect with one class.",
      i = "Set {.arg classes} to 2 or more."
    ))
  }
}

#' Random starts about the fit with one class
#' @return A function of `n`, for `solve_problem()`.
#' @noRd
logit_starts <- function(problem, control) {
  effects <- problem$effects
  one <- without_penalty(problem)
  one$classes <- one$effects$free_classes <- 1L
  # The centre need only be rough, so a few steps on some of the rows will do.
  rows <- seq(1, length(one$counts), by = ceiling(length(one$counts) / 20000))
  one[c("cell", "history", "counts")] <- lapply(one[c("cell", "history", "counts")], `[`, rows)
  rough <- mse_control(threads = control$threads, max_iterations = 5)
  centre <- call_core(core_maximise(one, matrix(0, ncol(effects$basis)), rough))$theta[, 1]
  own <- seq_along(centre) <= effects$own
  logits <- (problem$classes - 1) * ncol(problem$membership)
  # However many covariates there are, each linear predictor moves about as far.
  spread <- c(
    rep(min(sqrt(length(effects$features) / effects$own), 1), effects$own * effects$free_classes),
    numeric(sum(!own)), rep(1 / sqrt(ncol(problem$membership)), logits)
  )
  centre <- c(rep(centre[own], effects$free_classes), centre[!own], numeric(logits))
  function(n) {
    noise <- matrix(rnorm(length(centre) * n), ncol = n)
    centre + noise * outer(spread, rep_len(c(0.5, 1, 2), n))
  }
}
