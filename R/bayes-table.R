# From the user's data to the table of `mse_bayes()`.

#' Check the data and merge it into patterns
#' @return A list of `formula`, `lists`, `impossible`, `count`, `values`, `levels`, `codes`,
#'   `counts`, `partial`, `dropped`, `empty`, `lower` and `upper`, as from `read_table()`; and
#'   * `margins`: by term, the names of its covariates;
#'   * `spelled`: by covariate, how the formula wrote it;
#'   * `ordered`: the covariates whose neighbouring levels are alike;
#'   * `bands`: by banded covariate, a list of the `lowest` and `highest` value in each band.
#' @noRd
read_bayes_table <- function(formula, data, lists, impossible, suppressed = NULL) {
  formulas <- list(formula = formula, impossible = impossible)
  model <- read_model(formulas, data, lists, own_terms = TRUE)
  data <- model$data
  lists <- model$lists
  check_list_count(lists, kind = "bad_argument")
  formula <- freeze_formula(model$formula, names(data))
  impossible <- freeze_formula(model$impossible, names(data))
  wanted <- read_covariate_terms(formula, impossible, model$covariates)
  covariates <- names(wanted$variables)
  data[covariates] <- lapply(wanted$variables, function(variable) {
    check_term_numbers(variable, data)
    covariate_column(variable, data, environment(formula))
  })

  rows <- merge_table_rows(data, lists, covariates, model$count,
    bounded = TRUE, suppressed = suppressed
  )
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
  table <- list(
    formula = formula, lists = rows$lists, impossible = impossible, count = model$count,
    values = values, levels = lengths(values), codes = codes[merged$first, , drop = FALSE],
    counts = group_sums(rows$counts, merged$group),
    partial = colnames(codes)[is.na(colSums(codes))], dropped = rows$dropped, empty = rows$empty,
    margins = wanted$margins, spelled = vapply(wanted$variables, deparse1, ""),
    ordered = covariates[unlist(part("ordered"))], bands = Filter(length, part("bands"))
  )
  with_bounds(table, rows, merged$group)
}

#' @param columns Character: the covariates that the formulas name.
#' @return A list of `variables` (expressions, each named after its column if it alone uses that)
#'   and `margins`. A covariate that only `impossible` uses gets a term too.
#' @noRd
read_covariate_terms <- function(formula, impossible, columns) {
  if (length(columns) == 0 && is.numeric(formula[[length(formula)]])) {
    return(list(variables = list(), margins = list()))
  }
  margins <- term_variables(read_terms(formula[c(1, length(formula))]))
  variables <- unique(unlist(margins))
  plain <- vapply(variables, function(x) {
    if (rlang::is_call(x, c("factor", "as.factor", "ordered"), n = 1)) x <- x[[2]]
    if (is.name(x)) as.character(x) else ""
  }, "")
  needed <- setdiff(intersect(all.vars(impossible), columns), plain)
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

#' @param impossible Formula or `NULL`.
#' @return Numeric: the numbers and dates that it compares covariates with.
#' @noRd
condition_numbers <- function(impossible) {
  if (is.null(impossible)) {
    return(NULL)
  }
  env <- environment(impossible)
  walk <- function(x) {
    value <- if (is.character(x)) as.Date(x, "%Y-%m-%d") else or_null(eval(x, env))
    if (is.numeric(unclass(value))) as.numeric(value) else if (is.call(x)) lapply(x[-1], walk)
  }
  sort(unique(unlist(walk(impossible[[2]]))))
}
