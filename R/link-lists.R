#' Link separate lists by an id
#'
#' Builds the table of who is on which list from one data frame for each list. Ids must match
#' exactly, apart from stray spaces, the two ways to store an accent, and the ways in which programs
#' write one number, such as `100000` and `"1e+05"`. Ids that differ only in case, leading zeros,
#' accents, punctuation, encoding or notation stay apart, with a warning. Ids that look rounded, as
#' `"1.23457e+11"` does, get one too. To link by names and dates of birth, use `link_records()`.
#'
#' Each list keeps its own version of a covariate, which is `NA` for the people who are not on that
#' list. A column `sex` that several lists have becomes `sex_census`, `sex_health` and so on.
#' [mse_loglinear()] can use those as they are. [mse_logit()] needs a value for everyone, which
#' `combine` gives. Blank text is `NA`.
#'
#' Rows that lack any part of their id are left out, with a warning. They could link to no one, and
#' so would inflate the size. Rows that repeat an id within a list are one person, also with a
#' warning, and a covariate on which they disagree becomes `NA`.
#'
#' @param ... Two or more data frames, each named after its list, or one named list of them. A
#'   vector is taken as the ids of a list without covariates. Or one data frame with a row for each
#'   record, and `source = "column"` to name the column that says which list the record is from.
#'   A column called `source` or `list` is found without that.
#' @param id The name of the id column. Several names link on all of them, such as
#'   `c("id", "year")`.
#' @param combine The names of covariates to merge into one column as well. It takes the first value
#'   that is not missing, in the order of the lists, and a warning counts the disagreements.
#' @return A data frame with one row for each person, in order of first appearance: the id, a column
#'   of 1 and 0 for each list, then the covariates. Its attribute `problems` is a data frame of the
#'   `list`, `row` and `problem` (`"missing id"` or `"duplicate id"`) of each row left out or
#'   merged.
#' @seealso [read_lists()] to read each list from a file, and [draw_links()] for uncertain links.
#' @export
#' @examples
#' clinic <- data.frame(id = 1:60, sex = c("female", "male"))
#' hospital <- data.frame(id = c(41:90, 89, NA), sex = c("female", "male"))
#' people <- link_lists(clinic = clinic, hospital = hospital, combine = "sex")
#' head(people)
#' attr(people, "problems")
#' mse_loglinear(~ (clinic + hospital) * sex, people, lists = c("clinic", "hospital"))
#'
#' # One row a record
#' records <- data.frame(id = c(1, 2, 3, 2, 3, 4), register = rep(c("A", "B"), each = 3))
#' link_lists(records, source = "register")
link_lists <- function(..., id = "id", combine = NULL) {
  id <- unique(check_strings(id, "id"))
  if (length(id) == 0 || !all(nzchar(id))) abort_argument("id", "the name of a column", id)
  combine <- unique(check_strings(combine %||% character(), "combine"))
  records <- split_records(list(...), id)
  sources <- check_sources(records$sources, id, c(
    "link_lists(census = census, health = health)", "link_lists(records, source = \"register\")"
  ))
  ids <- lapply(setNames(nm = id), stack_ids, sources)
  keys <- id_keys(ids)
  first <- which(!is.na(keys) & !duplicated(keys))
  source <- rep(seq_along(sources), vapply(sources, nrow, integer(1)))
  # For each list, the person to whom each of its rows belongs
  persons <- setNames(split(match(keys, keys[first]), source), names(sources))
  problems <- report_ids(persons, id, records$rows, id[vapply(ids, anyNA, NA)])

  marks <- lapply(persons, function(person) as.integer(tabulate(person, length(first)) > 0))
  warn_unlinked(marks)
  covariates <- link_covariates(sources, persons, length(first), id, combine)
  structure(linked_frame(c(lapply(ids, `[`, first), marks, covariates)), problems = problems)
}

#' @param columns Named list.
#' @noRd
linked_frame <- function(columns) {
  if (anyDuplicated(names(columns))) {
    abort_unlisted("bad_data", c(
      "Two columns would be called {.field {names(columns)[anyDuplicated(names(columns))]}}.",
      i = "Rename the list or the column."
    ))
  }
  plain_frame(columns)
}

#' @param sources List: the dots of `link_lists()`.
#' @param example Character: calls to show if there are not two named lists.
#' @return Named list of plain data frames, each with rows and the id columns.
#' @noRd
check_sources <- function(sources, id, example) {
  if (length(sources) == 1 && rlang::is_bare_list(sources[[1]])) sources <- sources[[1]]
  if (length(sources) < 2 || !rlang::is_named(sources) || anyDuplicated(names(sources))) {
    abort_unlisted("bad_argument", c(
      "Give two or more lists, each with a name of its own.",
      i = "For example, {.or {.code {example}}}."
    ))
  }
  Map(function(source, name) {
    if (is.atomic(source) && length(source) > 0 && is.null(dim(source)) && length(id) == 1) {
      source <- plain_frame(setNames(list(source), id))
    }
    check_class(source, "data.frame", name, "a data frame")
    if (nrow(source) == 0) abort_unlisted("bad_data", "List {.field {name}} has no rows.")
    if (!all(id %in% names(source))) {
      abort_unknown_columns(setdiff(id, names(source)), names(source), "`id`", paste("list", name))
    }
    if (ncol(source) == 0) abort_unlisted("bad_data", "List {.field {name}} has no columns.")
    if (!rlang::is_named(source) || anyDuplicated(names(source))) {
      abort_unlisted("bad_data", "Each column of list {.field {name}} needs a name of its own.")
    }
    plain_frame(Map(function(x, column) {
      if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
      if (!is.atomic(x) || !is.null(dim(x))) x <- one_column(x, column)
      if (inherits(x, "haven_labelled") && column %in% id) x <- drop_user_missing(x)
      x <- if (inherits(x, "haven_labelled")) plain_column(x) else plain_integers(x)
      if (column %in% id) x else without_blanks(x)
    }, source, names(source)))
  }, sources, names(sources))
}

#' Warn of a list that shares no one with any other, as happens when its ids are of another kind
#' @param marks Named list of 0/1 vectors.
#' @noRd
warn_unlinked <- function(marks) {
  shared <- Reduce(`+`, marks) > 1
  alone <- names(marks)[!vapply(marks, function(on) any(shared[on == 1]), logical(1))]
  if (length(alone) > 0) {
    warn_unlisted("ambiguous", c(
      "No id in {.field {alone}} is on any other list.",
      i = "Check that all lists write their ids in the same way."
    ))
  }
}

#' @param persons Named list of integer vectors: the person of each row of each list.
#' @param size Integer: the number of people.
#' @return Named list of columns: the combined covariates, then each list's own.
#' @noRd
link_covariates <- function(sources, persons, size, id, combine) {
  own <- Map(function(source, person, list) {
    source <- source[!names(source) %in% id]
    Map(per_person, source, names(source), MoreArgs = list(person, size, list))
  }, sources, persons, names(sources))
  names <- as.character(unlist(lapply(own, names)))
  if (!all(combine %in% names)) {
    abort_unknown_columns(setdiff(combine, names), unique(names), "`combine`", "each list")
  }
  combined <- lapply(setNames(nm = combine), function(name) {
    combine_versions(Filter(Negate(is.null), lapply(own, `[[`, name)), name)
  })
  shared <- names %in% c(names[duplicated(names)], names(sources), combine)
  names[shared] <- paste(names, rep(names(own), lengths(own)), sep = "_")[shared]
  c(combined, setNames(do.call(c, unname(own)), names))
}

#' One list's covariate, with one value for each person
#' @param x Vector: one value for each of the list's rows.
#' @param name,list Strings, for the warning.
#' @noRd
per_person <- function(x, name, person, size, list) {
  known <- which(!is.na(x) & !is.na(person))
  values <- unname(x[known[match(seq_len(size), person[known])]])
  torn <- unique(person[known][x[known] != values[person[known]]])
  if (length(torn) > 0) {
    warn_unlisted("ambiguous", c(
      "In {.field {list}}, rows with the same id disagree on {.field {name}}.",
      i = "It is {.code NA} for {length(torn)} {?person/people}."
    ))
    values <- values[replace(seq_len(size), torn, NA)]
  }
  values
}

#' @param versions Named list of vectors of one length: each list's version of a covariate.
#' @return Vector: the first known value of each person.
#' @noRd
combine_versions <- function(versions, name) {
  empty <- vapply(versions, function(x) all(is.na(x)), logical(1))
  versions <- if (all(empty)) versions[1] else versions[!empty]
  kinds <- vapply(versions, value_kind, character(1))
  if (length(unique(kinds)) > 1) {
    abort_unlisted("bad_data", c(
      "The versions of {.field {name}} cannot be combined.",
      x = "They are {paste(kinds, 'in', names(kinds))}.",
      i = "Give them one type."
    ))
  }
  levels <- if (all(vapply(versions, is.factor, NA))) unique(unlist(lapply(versions, levels)))
  if (kinds[1] == "text") versions <- lapply(versions, as.character)
  merged <- versions[[1]]
  disagree <- logical(length(merged))
  for (version in versions[-1]) {
    disagree[which(merged != version)] <- TRUE
    merged[is.na(merged)] <- version[is.na(merged)]
  }
  if (any(disagree)) {
    warn_unlisted("ambiguous", c(
      "The lists disagree on {.field {name}} for {sum(disagree)} {?person/people}.",
      i = "The first known value stands, in the order {.field {names(versions)}}."
    ))
  }
  if (is.null(levels)) merged else factor(merged, levels)
}
