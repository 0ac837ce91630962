# The arguments of `mse_panel()`, and whether the records can happen under them.

#' @return A one-sided formula, or a probability as a double.
#' @noRd
check_life_event <- function(x, arg) {
  if (is_number(x) && x >= 0 && x <= 1) {
    return(as.numeric(x))
  }
  if (!rlang::is_formula(x, scoped = TRUE, lhs = FALSE)) {
    abort_argument(arg, "a one-sided formula, such as ~ sex, or a probability from 0 to 1", x)
  }
  x
}

#' @param life Named list from `check_life_event()`.
#' @return A list of `data`, `formula` (without a dot) and `columns`, which has the names `lists`,
#'   `lingering`, `count`, `id`, `time`, `event`, `entry` and `covariates` (the other columns used).
#' @noRd
read_panel_arguments <- function(formula, data, lists, id, time, event, entry, life, lingering,
                                 method) {
  check_formula(formula, "formula")
  formula <- without_left_dot(formula)
  if (is.null(lists)) abort_argument("lists", "the names of the list columns", lists)
  roles <- Filter(Negate(is.null), list(id = id, event = event, entry = entry))
  roles <- unlist(Map(check_string, c(list(time = time), roles), c("time", names(roles))))
  if (is.null(id) && (is.null(entry) || method == "individual")) {
    abort_unlisted("bad_argument", c(
      "Without {.arg id}, the data are yearly tables.",
      i = "Those need {.arg entry}, the column with the year of entry, and the population method."
    ))
  }
  in_life <- unlist(lapply(Filter(rlang::is_formula, life), all.vars), use.names = FALSE)
  variables <- setdiff(c(all.vars(formula[[length(formula)]]), in_life), ".")
  # Terms learn from the yearly cells, which a database's distinct rows give as well.
  prepared <- prepare_data(data, lists, count_name(formula), variables, keys = roles)
  check_roles(roles, prepared, variables)
  if (any(c(".", prepared$lists) %in% in_life)) {
    abort_unlisted("bad_formula", c(
      "A life event cannot depend on {.var {intersect(c('.', prepared$lists), in_life)}}.",
      i = "Name covariates. Lists go in {.arg formula} only."
    ))
  }
  if (!is.null(lingering) && (!is.character(lingering) || !all(lingering %in% prepared$lists))) {
    abort_argument(
      "lingering", paste("some of the lists", first_few(prepared$lists, 12)), lingering
    )
  }
  if (!is.null(id) && length(formula) == 2 && !is.null(prepared$count)) {
    # A database counted its equal rows. These are one person's, and so must be seen as repeats.
    rows <- rep(seq_len(nrow(prepared$data)), read_counts(prepared$data, prepared$count))
    kept <- setdiff(names(prepared$data), prepared$count)
    prepared$data <- list2DF(lapply(prepared$data[kept], `[`, rows))
    prepared["count"] <- list(NULL)
  }
  empty <- empty_panel_lists(prepared)
  kept <- !prepared$lists %in% empty
  formula <- without_lists(expand_dot(formula, prepared$lists), empty)
  read_terms(formula)
  columns <- c(as.list(roles), list(
    lists = prepared$lists[kept], lingering = intersect(prepared$lists[kept], lingering),
    given_lists = (if (all(prepared$lists %in% colnames(data))) lists else prepared$lists)[kept],
    count = prepared$count,
    covariates = setdiff(intersect(variables, names(prepared$data)), c(prepared$lists, time, entry))
  ))
  for (model in Filter(rlang::is_formula, c(formula, life))) {
    for (variable in as.list(attr(read_terms(model), "variables"))[-1]) {
      check_term_numbers(variable, prepared$data[columns$covariates], as_slope = FALSE)
    }
  }
  if (length(empty) > 0) columns$empty <- empty
  list(data = prepared$data, formula = formula, columns = columns)
}

#' @param prepared List from `prepare_data()`.
#' @return As `find_empty_lists()`. Where all are empty, `check_panel_records()` says so.
#' @noRd
empty_panel_lists <- function(prepared) {
  marks <- read_list_columns(prepared$data, prepared$lists)
  if (!is.null(prepared$count)) {
    marks <- lapply(marks, `[`, read_counts(prepared$data, prepared$count) > 0)
  }
  if (max(vapply(marks, max, 0, 0)) > 0) find_empty_lists(marks, fewest = 1)
}

#' @param roles Named character: the columns that `id`, `time`, `event` and `entry` name.
#' @param prepared List from `prepare_data()`.
#' @noRd
check_roles <- function(roles, prepared, variables) {
  for (arg in names(roles)[!roles %in% names(prepared$data)]) {
    hint <- switch(arg,
      id = " (NULL for yearly tables)",
      event = " (NULL if none are recorded)"
    )
    abort_unknown_columns(roles[[arg]], names(prepared$data), paste0("`", arg, "`", hint))
  }
  taken <- c(roles, prepared$lists, prepared$count)
  misused <- c(
    taken[duplicated(taken)], intersect(c(roles[c("id", "event")], prepared$count), variables)
  )
  if (length(misused) > 0) {
    abort_unlisted("bad_argument", c(
      "Column {.field {misused[1]}} has two roles.",
      i = "The id, year, event, entry, count and each list need a column of their own."
    ))
  }
  # A list's code shares a double with the kind of record.
  check_limit(length(prepared$lists), 50, "The registers have %s lists")
}

expand_shared <- function(shared, columns) {
  if (!is.null(shared)) {
    without_lists(expand_dot(check_formula(shared, "shared", TRUE), columns$lists), columns$empty)
  }
}

#' Refuse data without list activity, and point out years without any row
#' @param panel List from `tabulate_panel()`.
#' @noRd
check_panel_records <- function(panel, columns) {
  records <- panel$records
  kind <- record_kind(records$code)
  if (!any(scores_lists(kind) & record_pattern(records$code) > 0 & records$counts > 0)) {
    abort_unlisted("bad_data", c(
      "Nobody is on a list after their year of entry.",
      i = "The lists are what tells who is present. Check {.arg lists} and {.arg id}."
    ))
  }
  used <- tabulate(panel$rows$record, length(kind)) > 0
  empty <- panel$years[-panel$cells$year[records$cell[used]]]
  if (length(empty) > 0) {
    warn_unlisted("empty_years", c(
      "No row has {.field {columns$time}} {first_few(empty)}, so everyone is blank then.",
      i = "If the register was not read every year, number its readings 1, 2, 3 and so on."
    ))
  }
}

#' Refuse records that a probability fixed at 0 or 1 rules out
#' @param parameters Integer: how many the problem has.
#' @noRd
check_fixed_events <- function(problem, parameters, life, panel) {
  fixed <- Filter(function(x) is.numeric(x) && x %in% 0:1, life)
  if (length(fixed) == 0) {
    return(invisible())
  }
  loglik <- call_core(core_panel_posterior(problem, numeric(parameters), 1L))$loglik
  bad <- !is.finite(loglik) & problem$counts > 0
  if (!any(bad)) {
    return(invisible())
  }
  own <- if (problem$individual) panel$history[panel$rows$person] else panel$rows$record
  rows <- which(bad[own])
  where <- if (is.null(panel$ids)) {
    paste("rows", first_few(rows))
  } else {
    name_ids(panel$ids[unique(panel$rows$person[rows])])
  }
  abort_unlisted("bad_data", c(
    "The records cannot happen with {.code {paste(names(fixed), '=', fixed)}}.",
    x = if (length(rows) > 0) "See {where}.",
    i = "To estimate a probability, give it as {.code ~ 1}."
  ))
}
