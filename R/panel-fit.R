#' Yearly population size and overcoverage from registers followed over time
#'
#' A population register keeps people who left without saying so. This model follows everyone from
#' their entry, and uses activity on other lists to estimate how many are present in each year. It
#' is the latent class multi-state model of Brown, Matechou, Santos and Mussino.
#'
#' The model is checked on simulated registers and on one animal study, **not on a real register**.
#'
#' @section Data:
#' One row is a person and year on the population register, in any order.
#'
#' * A person's first row is their entry. They are present, and that year's lists are not scored.
#' * A year without a row, up to the last year in the data, is blank.
#' * List activity in the year of a death or deregistration is ordinary, and is ignored. So is
#'   activity on `lingering` lists alone while someone is deregistered.
#' * A history that cannot happen is an error that shows the first few ids: two rows for one year,
#'   activity after death or while deregistered, reregistration without deregistration, an event in
#'   the first row, or an unknown event.
#' * A count on the left of `formula` is the number of people who share a whole history.
#'
#' The population method also takes yearly tables without person links: a count on the left of
#' `formula`, `id = NULL`, and `entry`. The rows of a year of entry give the size of each cohort and
#' covariate group. Blank rows of later years may be left out, since the other rows imply them.
#'
#' @section Covariates:
#' Every formula may use the columns of `data`, the `time` column, `entry_year`, and `since_entry`,
#' which is 0 in the year of entry. Life events take their covariates from the year that the step
#' starts in.
#'
#' A covariate may change over time if it changes alike for everyone who entered in the same year
#' with the same values, as age in years does. In years without a row it keeps rising by 1 a year if
#' it always has, or is looked up by year or time since entry if those fix it. The individual method
#' also takes covariates that change in a different way for each person. It carries their last value
#' through years without a row, and assumes that their changes say nothing about who is present.
#' In unlinked tables, a covariate is either fixed at entry or fixed by cohort and year.
#'
#' A term of `formula` without a list has no effect on the fit, but makes its variables available to
#' `by`. Work grows with the number of distinct covariate values, so band continuous ones in large
#' data.
#'
#' @section Model:
#' Each year a person survives with probability \eqn{s}. One who is present then emigrates with
#' probability \eqn{e}, and if so deregisters with probability \eqn{d}. One who is abroad re-enters
#' with probability \eqn{i}.
#'
#' | State | Next state | Recorded |
#' |---|---|---|
#' | 1 present | 1: s(1-e); 2: 1-s; 3: sed; 5: se(1-d) | a list pattern, possibly blank |
#' | 2 just died here | 8 | death |
#' | 3 just left, deregistered | 4: s(1-i); 6: 1-s; 7: si | deregistration |
#' | 4 abroad, deregistered | as 3 | nothing |
#' | 5 abroad, still registered | 1: si; 5: s(1-i); 6: 1-s | blank, or lingering lists |
#' | 6 just died abroad | 8 | nothing new |
#' | 7 just back, reregistered | as 1 | reregistration and a list pattern |
#' | 8 long dead | 8 | nothing new |
#'
#' The list patterns of those present follow the multinomial logit of [mse_logit()], in latent
#' classes that last for life. In state 5, each `lingering` list shows a person independently, with
#' a probability of its own.
#'
#' The size is the expected number in states 1 and 7, given the records. It lies between `observed`,
#' those whom an entry, a reregistration or a list that does not linger proves present, and
#' `registered`, those on the register. `overcoverage` is `1 - estimate / registered`.
#'
#' @section Methods:
#' `"population"` treats each year's table of each cohort and covariate group as multinomial over
#' list patterns, events and being off the register. Once the data are tabulated, its time depends
#' on the size of those tables and not on the number of people. The same people recur, so the
#' likelihood is composite:
#'
#' * Standard errors come from a sandwich. With person links it uses each person's score summed over
#'   the years (a weighted sample of them beyond 50,000 distinct histories). Without links it uses
#'   people simulated from the fit, and so relies on the model for how the years depend on each
#'   other. That simulation has a fixed seed, and leaves R's random numbers alone.
#' * [logLik()] gives as its `df` the effective number of parameters: the trace of the score's
#'   variance times the inverse information. [AIC()] and [BIC()] are then composite criteria, which
#'   compare population fits with each other only. [anova()] gives no p-values.
#'
#' `"individual"` is the exact hidden Markov likelihood of the distinct histories. It is more
#' precise, and gives each person's [presence()].
#'
#' [bootstrap()] resamples whole histories within cohorts (`"hybrid"` and `"nonparametric"`) or
#' simulates them from the fit (`"parametric"`, and `"hybrid"` without person links). A replicate's
#' sizes come from its coefficients and the real records, so they stay within the bounds. Except for
#' `"nonparametric"`, they also carry a normal error for which of those without a trace are present.
#'
#' With classes, 10 random starts are the default. Beyond 10,000 distinct histories the individual
#' method tries them on the yearly tables, and goes on from the best.
#'
#' @param formula Formula over the lists and covariates, as in [mse_logit()]. A dot stands for all
#'   the lists. The left side, if any, is the count column.
#' @param data Data frame, or another of the [data-layouts].
#' @param lists Character: the columns that say whether a person is on each list.
#' @param id,time,event Strings: the columns with the person, the year as a whole number, and the
#'   event (`NA`, `"death"`, `"deregistration"` or `"reregistration"`). `id` is `NULL` for tables,
#'   and `event` is `NULL` if none are recorded.
#' @param entry String: the column with the year of entry. Only tables need it.
#' @param classes Whole number of latent classes.
#' @param shared One-sided formula of the terms that are equal in all classes, or `NULL`.
#' @param survival,emigration,reentry,deregistration Each a one-sided formula for a logistic
#'   regression, or a fixed probability.
#' @param lingering Character: the lists that can still show a person who has left, such as
#'   household income.
#' @param method String: `"population"` or `"individual"`.
#' @param control From [mse_control()].
#' @return A fit of class `mse_panel`, which has the methods of [mse_fit] and those in
#'   [predict.mse_panel()]. Coefficients are on the logit scale.
#' @seealso [population_size()], [state_counts()], [life_events()], [presence()] and
#'   [compare_estimates()] for results; [simulate_registers()] for data;
#'   `vignette("brown-registers")`.
#' @references
#' Brown, L. Y., Matechou, E., Santos, B. and Mussino, E. A latent class analysis approach to
#' multiple systems estimation with longitudinal register data. Extended abstract.
#' @examples
#' registers <- simulate_registers(3000, years = 2003:2008, lists = 4, classes = 1, seed = 1)
#' lists <- c("employment", "household_income", "health_care", "benefits")
#' fit <- mse_panel(~ . * sex + employment:household_income, registers, lists)
#' population_size(fit)
#' attr(registers, "truth")$sizes
#'
#' # Each person's whole history, and emigration that changes with time since entry
#' update(fit, emigration = ~since_entry, method = "individual")
#' @export
mse_panel <- function(formula, data, lists, id = "id", time = "year", event = "event", entry = NULL,
                      classes = 1, shared = NULL, survival = ~1, emigration = ~1, reentry = ~1,
                      deregistration = ~1, lingering = NULL,
                      method = c("population", "individual"), control = mse_control()) {
  check_given("formula", "data", "lists")
  check_control(control)
  method <- check_choice(method, c("population", "individual"), "method")
  classes <- check_whole(classes, "classes", max = 50)
  life <- Map(
    check_life_event, list(survival, emigration, reentry, deregistration), life_event_names
  )
  names(life) <- life_event_names
  # Where no event can be recorded, its column need not be there.
  eventless <- identical(life$survival, 1) && identical(life$deregistration, 0)
  if (missing(event) && eventless && !event %in% colnames(data)) event <- NULL

  given <- read_panel_arguments(
    formula, data, lists, id, time, event, entry, life, lingering, method
  )
  columns <- given$columns
  individual <- method == "individual"
  panel <- tabulate_panel(given$data, columns, paths = individual)
  check_panel_records(panel, columns)
  model <- panel_model(panel, given$formula, expand_shared(shared, columns), life, columns, classes)
  supplied <- c(names(given$data), "entry_year", "since_entry")
  call <- freeze_call(match.call(), "mse_panel", supplied)
  fit <- fit_panel(model, panel, individual, control, call, freeze_formula(given$formula, supplied))
  fit$life_labels <- vapply(life, function(x) {
    if (is.numeric(x)) paste("fixed at", x) else deparse1(x)
  }, "")
  warn_about_fit(fit)
}

#' @param model List from `panel_model()`.
#' @param panel List from `tabulate_panel()`.
#' @return An `mse_panel`.
#' @noRd
fit_panel <- function(model, panel, individual, control, call, formula) {
  problem <- panel_problem(model, panel, individual)
  coefficients <- panel_coefficients(model)
  check_fixed_events(problem, length(coefficients$names), model$life, panel)
  solution <- solve_panel(problem, coefficients$part, control)
  fit <- new_mse_fit(
    "mse_panel", call, formula, model$columns$lists, problem, solution, control,
    names = coefficients$names, transform = coefficients$transform,
    classes = c(class = model$classes)[model$classes > 1],
    nobs = sum(panel$cells$size[panel$cells$since == 0]), composite = !individual,
    method = if (individual) "individual" else "population", part = coefficients$part,
    panel_model = model,
    # The problem holds the rest.
    panel = panel[setdiff(names(panel), c("cells", "records", if (individual) "histories"))]
  )
  if (individual) fit else add_sandwich(fit)
}
