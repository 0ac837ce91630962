# The data frames that `link_records()` returns: a row for each person, with one value of each
# covariate.

#' @param records List from `read_records()`.
#' @return Named list of the result's covariates.
#'   Each has its distinct `values` and every record's `code` among them.
#' @noRd
record_covariates <- function(records, keep_names) {
  sources <- records$sources
  kinds <- vapply(records$fields, `[[`, "", "kind")
  columns <- unlist(lapply(sources, names), use.names = FALSE)
  wanted <- setdiff(columns, if (!keep_names) names(kinds)[kinds == "name"])
  merged <- lapply(setNames(nm = wanted), function(name) {
    x <- if (name %in% names(kinds)) field_covariate(records, name) else stack_column(sources, name)
    found <- distinct_values(x)
    values <- found$values[!is.na(found$values)]
    list(values = values, code = match(found$values, values)[found$index])
  })
  # Lists can rightly differ in a column that is not compared, such as their own case numbers.
  shared <- setdiff(columns[duplicated(columns)], names(kinds))
  by_list <- lapply(shared, function(name) {
    lists <- names(Filter(function(source) name %in% names(source), sources))
    setNames(lapply(lists, function(list) {
      own <- merged[[name]]
      own$code[records$source != list] <- NA
      own
    }), paste(name, lists, sep = "_"))
  })
  c(merged, do.call(c, by_list))
}

#' A column of all lists end to end, with `NA` for the lists that lack it
#' @noRd
stack_column <- function(sources, name) {
  versions <- lapply(sources, `[[`, name)
  known <- Filter(function(x) !all(is.na(x)), versions)
  if (length(known) == 0) known <- Filter(Negate(is.null), versions)[1]
  # Only text can hold values of several types.
  kinds <- unique(vapply(known, value_kind, ""))
  if (!all(vapply(known, is.factor, NA)) && (length(kinds) > 1 || kinds == "text")) {
    known <- lapply(known, function(x) if (is.numeric(x)) number_text(x) else as.character(x))
  }
  do.call(c, lapply(names(sources), function(list) {
    unname(known[[list]] %||% known[[1]][rep(NA_integer_, nrow(sources[[list]]))])
  }))
}

#' A compared field as a covariate. A category takes its commonest spelling.
#' @noRd
field_covariate <- function(records, name) {
  field <- records$fields[[name]]
  if (field$kind == "date") {
    return(.Date(field$number[field$code]))
  }
  if (field$kind != "category") {
    return(records$values[[name]])
  }
  x <- stack_column(records$sources, name)
  if (value_kind(x) != "text") {
    return(x)
  }
  found <- distinct_values(x)
  commonest <- order(-tabulate(found$index))
  key <- fold_categories(records$values[[name]][match(seq_along(commonest), found$index)])
  spelling <- found$values[commonest][match(key, key[commonest])]
  merged <- setdiff(found$values, spelling)
  if (is.factor(x)) spelling <- factor(spelling, setdiff(levels(x), merged))
  spelling[found$index]
}

#' @param person Integer, by record, numbered from 1 without gaps.
#' @param source Factor: each record's list.
#' @param covariates List from `record_covariates()`.
#' @return Data frame, by person.
#' @noRd
people_frame <- function(person, source, covariates) {
  size <- max(person)
  marks <- lapply(split(person, source), function(own) as.integer(tabulate(own, size) > 0))
  linked_frame(c(marks, lapply(covariates, function(covariate) {
    covariate$values[commonest_code(covariate$code, person, size)]
  })))
}

#' @param code Integer, by record.
#' @return Integer, by person: the commonest code that is not `NA`, and of equals the first.
#' @noRd
commonest_code <- function(code, person, size) {
  known <- rev(which(!is.na(code)))
  code <- code[known]
  person <- person[known]
  # Of repeated places the last assignment stands, which here is the first record.
  chosen <- replace(rep(NA_integer_, size), person, code)
  outvoted <- which((tabulate(person[code != chosen[person]], size) > 1)[person])
  if (length(outvoted) > 0) {
    group <- distinct_rows(list(person[outvoted], code[outvoted]))$group
    outvoted <- outvoted[order(tabulate(group)[group])]
    chosen[person[outvoted]] <- code[outvoted]
  }
  chosen
}
