# The argument `by`, which every result reads in the same way.

check_by <- function(by) {
  if (is.null(by) || length(by_variables(by)) == 0) NULL else by
}

#' @param by One-sided formula or `NULL`.
#' @return Named list of the expressions that it crosses.
#' @noRd
by_variables <- function(by) {
  if (is.null(by)) {
    return(list())
  }
  check_formula(by, "by", one_sided = TRUE)
  variables <- as.list(attr(read_terms(by, "by"), "variables"))[-1]
  names(variables) <- vapply(variables, function(x) {
    deparse1(if (rlang::is_call(x, "I", n = 1)) x[[2]] else x)
  }, "")
  variables
}

#' @param names Character.
#' @return The `by` that crosses those variables, or `NULL` for none.
#' @noRd
crossing <- function(names) {
  if (length(names) > 0) make_formula(join_names(names, "+"), NULL, baseenv())
}

#' @param more Expression, or a list of them.
#' @return `by`, crossed with those too.
#' @noRd
extend_by <- function(by, more) {
  right <- join_calls(c(unname(by_variables(by)), more), "+")
  make_formula(right, NULL, environment(by %||% ~1))
}

#' The groups that `by` forms among the rows of `frame`
#' @param by One-sided formula or `NULL`.
#' @param frame Named list of columns: all that `by` may use.
#' @inheritParams held_variables
#' @return A list of `labels`, `index` and `count`, as for `size_groups()`, in sorted order.
#' @noRd
group_frame <- function(by, frame, spelled = NULL, banded = NULL) {
  if (is.null(check_by(by))) {
    return(list(labels = list2DF(nrow = 1), index = integer(), count = 1L))
  }
  variables <- held_variables(by, names(frame), spelled, banded)
  rows <- length(frame[[1]])
  columns <- frame
  values <- lapply(variables, function(variable) {
    frame <- if (is.call(variable)) unwrap_factors(columns, spelled) else columns
    value <- with_classed_errors(
      eval(variable, frame, environment(by)), "bad_formula", "{.arg by} cannot be evaluated."
    )
    if (!is.atomic(value) || is.raw(value) || length(value) != rows) {
      abort_unlisted(
        "bad_formula", "{.code {deparse1(variable)}} in {.arg by} must give one value a row."
      )
    }
    if (is.call(variable) && depends_on_rows(variable, frame, environment(by))) {
      warn_unlisted("distinct_rows", c(
        "{.code {deparse1(variable)}} in {.arg by} learned from distinct values, not from people.",
        i = "Give its breaks or centre as numbers."
      ))
    }
    class(value) <- setdiff(oldClass(value), "AsIs")
    value
  })
  value_groups(values)
}

#' @param values Named list of columns.
#' @return As `group_frame()`: their distinct rows, sorted, with missing values last.
#' @noRd
value_groups <- function(values) {
  merged <- sorted_rows(lapply(values, function(x) match(x, sort(unique(x), na.last = TRUE))))
  labels <- list2DF(lapply(values, `[`, merged$first))
  list(labels = labels, index = merged$group, count = length(merged$first))
}

#' `group_frame()`, with an `index` for the total too
#' @param rows Integer: the length of the columns, of which there may be none.
#' @noRd
row_groups <- function(by, frame, rows = nrow(frame)) {
  groups <- group_frame(by, frame)
  if (length(groups$index) == 0) groups$index <- rep(1L, rows)
  groups
}

#' `by` in terms of the columns that a result holds
#'
#' A covariate that the model wrote as `cut(age, 3)` answers to that and to `age`. No other
#' expression can look inside its bands.
#' @param known Character: the columns. Other names must be constants inside an expression that
#'   uses one of those.
#' @param spelled Character, named by column: how the model wrote it. `NULL` if as its name.
#' @param banded Character: further columns that hold only bands of their values.
#' @return Named list of expressions.
#' @noRd
held_variables <- function(by, known, spelled = NULL, banded = NULL) {
  spelled <- spelled %||% setNames(nm = as.character(known))
  sources <- vapply(spelled, band_source, "")
  made <- !is.na(sources) & (names(spelled) == sources | !sources %in% known)
  closed <- c(sources[made & !is_factor_code(spelled)], banded)
  variables <- by_variables(name_bands(by, known))
  for (i in seq_along(variables)) {
    variable <- variables[[i]]
    code <- if (is.name(variable)) as.character(variable) else deparse1(variable)
    same <- intersect(c(names(variables)[i], names(spelled)[spelled == code]), known)
    if (length(same) == 0 && sum(sources[made] == code) == 1) {
      variables[[i]] <- as.name(names(which(made & sources == code)))
    } else if (length(same) > 0) {
      variables[[i]] <- as.name(same[1])
      if (same[1] != names(variables)[i]) names(variables)[i] <- same[1]
    } else {
      check_by_variable(variable, c(known, sources[made]), closed, spelled[made], environment(by))
    }
  }
  variables
}

#' @param code String.
#' @return String: the column of which `code` makes bands or categories, or `NA`.
#' @noRd
band_source <- function(code) {
  call <- if (grepl("[(<>=%]", code, useBytes = TRUE)) or_null(str2lang(code))
  used <- if (is.call(call)) all.vars(call)
  cuts <- rlang::is_call(call, c("cut", "findInterval")) && length(used) > 0
  if (length(used) == 1 || cuts) used[1] else NA_character_
}

is_factor_code <- function(code) grepl("^(as[.])?(factor|ordered)[(][^(),]+[)]$", code)

#' Give an expression the values behind `factor(year)`, so that `year > 2000` has a meaning
#' @inheritParams group_frame
#' @noRd
unwrap_factors <- function(frame, spelled) {
  spelled <- spelled %||% setNames(nm = names(frame))
  for (name in names(spelled)[is_factor_code(spelled)]) {
    source <- band_source(spelled[[name]])
    if (is.na(source) || (source != name && source %in% names(frame))) next
    text <- as.character(frame[[name]])
    numbers <- suppressWarnings(as.numeric(text))
    frame[[source]] <- if (identical(as.character(numbers), text)) numbers else frame[[name]]
  }
  frame
}

#' @param closed Character: the names among `known` whose values are gone.
#' @param bands Character: the code of the bands.
#' @noRd
check_by_variable <- function(variable, known, closed, bands, env) {
  used <- all.vars(variable)
  for (name in intersect(used, closed)) {
    choices <- c(if (sum(closed == name) == 1) name, bands[vapply(bands, band_source, "") == name])
    abort_unlisted("bad_argument", c(
      "{.code {deparse1(variable)}} in {.arg by} needs the values of {.var {name}}, but the fit has
       only its groups.",
      i = "Choose from {.var {choices}}, or put that expression in the formula and fit again."
    ))
  }
  unknown <- setdiff(used, known)
  if (any(used %in% known)) unknown <- unknown[!is_constant(unknown, env)]
  if (length(unknown) > 0 || length(used) == 0) {
    abort_unlisted("bad_argument", c(
      "{.arg by} uses {.var {c(unknown, deparse1(variable))[1]}}, which is not in the model.",
      i = if (length(known) > 0) "Choose from {.var {unique(known)}}.",
      i = "To use it, fit again with it in the formula. A log-linear model needs its interactions
           with the lists, or gives all groups one chance of being listed."
    ))
  }
}

#' Write each band's code as the name of its axis
#' @param x Formula, call or `NULL`.
#' @param bands Character: their names.
#' @noRd
name_bands <- function(x, bands) {
  if (length(bands) == 0 || !is.call(x)) {
    return(x)
  }
  if (deparse1(x) %in% bands) {
    return(as.name(deparse1(x)))
  }
  for (i in seq_along(x)[-1]) if (is.call(x[[i]])) x[[i]] <- name_bands(x[[i]], bands)
  x
}
