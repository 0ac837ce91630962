# Sizes as rates, and the denominators that the user gives for them.

#' @param sizes Data frame from `population_size(object, by)`.
#' @return `sizes`, with `rate`, `rate_lower` and `rate_upper`.
#' @noRd
add_rates <- function(sizes, object, by, population, per) {
  per <- check_per(per)
  scale <- per / denominators(object, by, by_columns(sizes), population)
  if (per > 1 && any(sizes$observed * scale > per, na.rm = TRUE)) {
    warn_unlisted("implausible", c(
      "More people were observed than {.arg population} holds.",
      i = "Give it in people, not in thousands."
    ))
  }
  bind_results(sizes, list(
    rate = sizes$estimate * scale, rate_lower = sizes$lower * scale,
    rate_upper = sizes$upper * scale
  ))
}

check_per <- function(per) {
  if (!is_number(per) || !is.finite(per) || per <= 0) abort_argument("per", "a number above 0", per)
  as.double(per)
}

#' Refuse a `per` that would have no effect
#' @param given Logical: did the user give one?
#' @noRd
check_per_used <- function(given, population) {
  if (given && is.null(population)) {
    abort_unlisted("bad_argument", "{.arg per} needs {.arg population}, the rates' denominator.")
  }
}

#' @param labels Data frame of groups.
#' @param population The user's argument.
#' @return Numeric, by group: all above 0.
#' @noRd
denominators <- function(object, by, labels, population) {
  if (is_number(population) && is.null(names(population)) && is.finite(population) &&
    population > 0) {
    return(rep(as.double(plain_integers(population)), nrow(labels)))
  }
  if (!is.data.frame(population) || !is.numeric(population[["population"]])) {
    abort_argument("population", paste(
      "one number above 0, or a data frame of the `by` variables and a numeric column `population`"
    ), population)
  }
  population <- as.data.frame(population)
  keys <- population_keys(object, by, labels, population)
  group <- group_keys(labels[names(keys)], nrow(labels))
  row <- match(group_keys(keys, nrow(population)), group)
  if (anyDuplicated(row, incomparables = NA) || ncol(population) > length(keys) + 1) {
    check_finer_rows(object, by, labels, population[!is.na(row), , drop = FALSE], row[!is.na(row)])
  }
  people <- as.double(plain_integers(population$population))
  people[!is.finite(people) | people < 0] <- NA
  found <- group_sums(people, row, nrow(labels))[match(group, group)]
  lacking <- which(is.na(found) | found == 0)
  if (length(lacking) > 0) {
    abort_unlisted("bad_data", c(
      "{.arg population} has no denominator for {first_few(describe_groups(labels, lacking))}.",
      i = "Each group needs a row with its label, spelled as here, and a population above 0."
    ))
  }
  found
}

#' @param columns Named list of `rows` values each.
#' @return Character, by row: equal where the values read alike, whatever their types.
#' @noRd
group_keys <- function(columns, rows) {
  text <- lapply(unname(columns), function(x) {
    valid_utf8(as.character(if (is.numeric(x)) as.double(x) else x))
  })
  do.call(paste, c(list(character(rows)), text, sep = "\r"))
}

#' @param rows Integer.
#' @return Character, such as "sex = female and age = 0-14".
#' @noRd
describe_groups <- function(labels, rows) {
  parts <- Map(function(x, name) paste(name, "=", x[rows]), labels, names(labels))
  if (length(parts) == 0) "the total" else do.call(paste, c(unname(parts), sep = " and "))
}

#' @return Named list: for each column of `labels` that it must have, its value in each row of
#'   `population`. A panel's year is optional.
#' @noRd
population_keys <- function(object, by, labels, population) {
  variables <- by_variables(by)
  own <- names(own_labels(object, by, labels))
  if (!is_closed(object) && !own[1] %in% names(population)) own <- own[-1]
  lapply(setNames(nm = own), function(name) {
    code <- variables[[name]]
    source <- intersect(c(name, band_source(name), sub("^by_", "", name)), names(population))[1]
    made <- if (is.call(code) && !name %in% names(population)) {
      if (any(all.vars(code) %in% names(population))) {
        or_null(suppressWarnings(eval(code, population, environment(by))))
      }
    }
    if (is.atomic(made) && length(made) == nrow(population) && !all(is.na(made))) {
      return(made)
    }
    if (is.na(source)) abort_unknown_columns(name, names(population), "`by`", "`population`")
    check_plain_column(population[[source]], source)
    population[[source]]
  })
}

#' A group's rows may be added up only if they are exactly its parts by the result's own variables.
#' Otherwise a row of totals, or a second year, would double a denominator.
#' @param row Integer: each row's group in `labels`.
#' @noRd
check_finer_rows <- function(object, by, labels, population, row) {
  with_more <- function(names) extend_by(by, lapply(names, as.name))
  by_name <- function(names) by_columns(suppressWarnings(quiet_sizes(object, with_more(names))))
  others <- setdiff(names(population), c("population", names(labels)))
  # By column: the values that the result lacks, or NULL if it lacks the variable.
  extra <- lapply(setNames(nm = others), function(name) {
    found <- if (nzchar(name)) or_null(by_name(name))
    values <- found[[name]] %||% found[[paste0("by_", name)]]
    if (!is.null(values)) setdiff(as.character(population[[name]]), as.character(values))
  })
  finer <- others[vapply(extra, identical, NA, character())]
  extra <- extra[lengths(extra) > 0]
  keys <- group_keys(c(list(row), population[finer]), length(row))
  if (anyDuplicated(keys)) {
    abort_unlisted("bad_data", c(
      "{.arg population} has several rows for {describe_groups(labels, row[anyDuplicated(keys)])}.",
      x = if (length(extra) > 0) {
        "Its {.var {names(extra)[1]}} has values that the fit lacks: {first_few(extra[[1]])}."
      },
      i = "Rows are added up only over the values of the fit's own covariates. Remove any totals,
           or add the rows up yourself."
    ))
  }
  if (length(finer) > 0) denominators(object, with_more(finer), by_name(finer), population)
}
