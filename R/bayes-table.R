# From the user's data to the table of `mse_bayes()`.

most_bayes_lists <- 52

#' Check the data and merge it into patterns
#' @return A list of `formula`, `lists`, `impossible`, `count`, `values`, `levels`, `codes`,
#'   `counts`, `partial`, `dropped` and `empty`, as from `read_table()`; and
#'   * `margins`: by term, the names of its covariates;
#'   * `spelled`: by covariate, how the formula wrote it;
#'   * `ordered`: the covariates whose neighbouring levels are alike;
#'   * `bands`: by banded covariate, a list of the `lowest` and `highest` value in each band.
#' @noRd
read_bayes_table <- function(formula, data, lists, impossible) {
  check_formula(formula, "formula")
  if (!is.null(impossible)) check_formula(impossible, "impossible", one_sided = TRUE)
  named <- all.vars(formula[[length(formula)]])
  prepared <- prepare_data(
    data, lists, count_name(formula), c(named, all.vars(impossible)), list(formula)
  )
  data <- prepared$data
  lists <- as.character(prepared$lists)
  check_bayes_lists(lists)
  if ("." %in% named) {
    others <- setdiff(names(data), c(lists, prepared$count))
    formula[[length(formula)]] <- if (length(others) > 0) formula[[length(formula)]] else 1
    formula <- expand_dot(formula, others)
  }
  formula <- freeze_formula(formula, names(data))
  impossible <- freeze_formula(impossible, names(data))
  wanted <- read_covariate_terms(formula, impossible, names(data), lists, prepared$count)
  covariates <- names(wanted$variables)
  data[covariates] <- lapply(wanted$variables, evaluate_covariate, data, environment(formula))

  rows <- merge_table_rows(data, lists, covariates, prepared$count)
  if (!is.null(impossible)) impossible[[2]] <- zero_lists(impossible[[2]], rows$empty)
  grouped <- Map(
    group_covariate, rows$columns[covariates], covariates,
    MoreArgs = list(counts = rows$counts, edges = condition_numbers(impossible))
  )
  part <- function(name) lapply(grouped, `[[`, name)
  codes <- c(lapply(rows$columns[rows$lists], `+`, 1L), part("codes"))
  merged <- distinct_rows(codes, length(rows$counts))
  codes <- `colnames<-`(do.call(cbind, lapply(unname(codes), as.integer)), names(codes))
  values <- c(sapply(rows$lists, function(list) 0:1, simplify = FALSE), part("values"))
  list(
    formula = formula, lists = rows$lists, impossible = impossible, count = prepared$count,
    values = values, levels = lengths(values), codes = codes[merged$first, , drop = FALSE],
    counts = group_sums(rows$counts, merged$group),
    partial = colnames(codes)[is.na(colSums(codes))], dropped = rows$dropped, empty = rows$empty,
    margins = wanted$margins, spelled = vapply(wanted$variables, deparse1, ""),
    ordered = covariates[unlist(part("ordered"))], bands = Filter(length, part("bands"))
  )
}

check_bayes_lists <- function(lists) {
  if (length(lists) == 1) abort_one_list()
  if (length(lists) == 0 || length(lists) > most_bayes_lists) {
    abort_unlisted("bad_argument", c(
      "{.arg lists} must name from 2 to {most_bayes_lists} columns, not {length(lists)}.",
      i = if (length(lists) > 0) "Merge the smallest: a person is on the merged list if on any."
    ))
  }
}

#' @param columns Character: the data's.
#' @return A list of `variables` (expressions, each named after its column if it alone uses that)
#'   and `margins`. A covariate that only `impossible` uses gets a term too.
#' @noRd
read_covariate_terms <- function(formula, impossible, columns, lists, count) {
  named <- all.vars(formula[[length(formula)]])
  if (length(named) == 0 && is.null(impossible) && !is.call(formula[[length(formula)]])) {
    return(list(variables = list(), margins = list()))
  }
  check_table_names(formula, c(named, lists), impossible, columns, lists, NULL, count)
  terms <- read_terms(formula[c(1, length(formula))])
  if (any(lists %in% named) || length(term_offsets(terms)) > 0) {
    abort_unlisted("bad_formula", c(
      "The right side of {.arg formula} takes covariates only, not
       {.var {c(intersect(lists, named), 'offset()')[1]}}.",
      i = "Every list and every interaction of lists is in the model already. Without covariates,
           write {.code {count} ~ 1}.",
      i = "To choose the terms yourself, use {.fn mse_loglinear}."
    ))
  }
  margins <- term_variables(terms)
  variables <- unique(unlist(margins))
  plain <- vapply(variables, function(x) {
    if (rlang::is_call(x, c("factor", "as.factor", "ordered"), n = 1)) x <- x[[2]]
    if (is.name(x)) as.character(x) else ""
  }, "")
  needed <- setdiff(intersect(all.vars(impossible), columns), c(lists, plain))
  variables <- c(variables, lapply(needed, as.name))
  margins <- c(margins, lapply(needed, function(name) list(as.name(name))))
  used <- lapply(variables, function(x) intersect(all.vars(x), columns))
  own <- lengths(used) == 1 & !vapply(used, function(x) sum(unlist(used) %in% x) > 1, NA)
  names(variables) <- vapply(variables, function(x) {
    if (is.name(x)) as.character(x) else deparse1(x)
  }, "")
  names(variables)[own] <- as.character(unlist(used[own]))
  list(
    variables = variables,
    margins = lapply(margins, function(term) {
      names(variables)[match(vapply(term, deparse1, ""), vapply(variables, deparse1, ""))]
    })
  )
}

evaluate_covariate <- function(expression, data, env) {
  check_term_numbers(expression, data)
  value <- with_classed_errors(
    eval(expression, data, env),
    "bad_formula", "{.code {deparse1(expression)}} cannot be evaluated."
  )
  uses_data <- any(all.vars(expression) %in% names(data))
  if (NCOL(value) != 1 || NROW(value) != nrow(data) || !uses_data) {
    abort_unlisted("bad_formula", c(
      "{.code {deparse1(expression)}} must give one value for each row of {.arg data}.",
      i = "Name a column by itself: numbers and dates are banded and smoothed already."
    ))
  }
  if (inherits(value, "POSIXlt")) value <- as.POSIXct(value)
  if (is.atomic(value) && !is.null(dim(value))) value <- as.vector(value)
  check_lost_values(value, expression, data, refuse = FALSE)
  if (inherits(value, "AsIs")) class(value) <- setdiff(oldClass(value), "AsIs")
  value
}

#' @param impossible Formula or `NULL`.
#' @return Numeric: the numbers and dates that it compares covariates with.
#' @noRd
condition_numbers <- function(impossible) {
  walk <- function(x) {
    value <- if (is.character(x)) {
      as.Date(x, "%Y-%m-%d")
    } else {
      tryCatch(eval(x, environment(impossible)), error = function(error) {
        if (is_time_limit(error)) stop(error)
      })
    }
    if (is.numeric(unclass(value))) as.numeric(value) else if (is.call(x)) lapply(x[-1], walk)
  }
  if (!is.null(impossible)) sort(unique(unlist(walk(impossible[[2]]))))
}
