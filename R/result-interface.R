# What shared code may ask of any result: a fit of any kind, a search or a bootstrap. Beside these,
# every result answers `population_size()` and `diagnose()`. Nothing here assumes a likelihood.

#' The one fit that answers questions about the model
#' @param x A result, or anything else, which comes back for the caller to refuse.
#' @return A search's best model, the fit that a bootstrap resampled, or `x` itself.
#' @noRd
main_fit <- function(x) UseMethod("main_fit")

#' @export
main_fit.default <- function(x) x

#' @return String: the `status` of `diagnose()`, without the rest of its work.
#' @noRd
result_status <- function(x) UseMethod("result_status")

#' @export
result_status.default <- function(x) diagnose(x)$status

#' @return Character: the kinds of interval that `population_size()` takes, the default first.
#' @noRd
interval_kinds <- function(x) UseMethod("interval_kinds")

#' @export
interval_kinds.default <- function(x) c("wald", "none")

#' @return Logical: is the population closed, with one count on no list? A panel's is not.
#' @noRd
is_closed <- function(x) UseMethod("is_closed")

#' @export
is_closed.default <- function(x) TRUE

#' Who is on which lists
#' @return A list of `history` (from `history_codes()`) and `counts`, by row. Rows may repeat.
#' @noRd
listed_rows <- function(x) UseMethod("listed_rows")

#' @return Named character: the model's title, then facts such as `c(Lists = "A, B")`.
#' @noRd
describe_fit <- function(fit) UseMethod("describe_fit")

#' The fit under a departure from its assumptions, for `sensitivity()`
#' @param type String, as in `sensitivity()`.
#' @param lists Character: the list with errors; or one list to drop, or two to merge.
#' @param value Number: the size of the departure; `NA` for a change of lists.
#' @return A result, or `NULL` if the data cannot be so.
#' @noRd
departed_fit <- function(x, type, lists, value) UseMethod("departed_fit")

#' Refuse an object that has no method for one of these generics
#' @param generic String.
#' @param makers String: the functions whose results do have one.
#' @return The object in the current format.
#' @noRd
check_answers <- function(object, generic, makers) {
  methods <- paste0(generic, ".", class(object))
  if (!any(vapply(methods, exists, NA, envir = topenv(environment()), inherits = FALSE))) {
    if (!is_result(object)) abort_argument("object", paste("the result of", makers), object)
    abort_unlisted(c("no_method", "bad_argument"), c(
      "{.arg object} must be the result of {makers}, not an {.cls {class(object)[1]}}.",
      i = "{.fn diagnose} says what can be checked of this one."
    ))
  }
  check_format(object)
}

#' What a result's sizes rest on, if they are more than counted people and a modelled rest
#' @param x A result, or a row of its sizes.
#' @return `NULL` for most. Or a list of some of: `df`, the degrees of freedom of its errors;
#'   `observed`, which is `"weighted"` for a sample, `"census"` for the people on some of the lists,
#'   or `"bounded"`; and `known`, if outside statements are part of a posterior.
#' @noRd
size_basis <- function(x) UseMethod("size_basis")

#' @export
size_basis.default <- function(x) {
  kinds <- c(undercount = "census", erroneous = "bounded")
  found <- if (is.data.frame(x)) intersect(names(kinds), names(x))
  if (length(found) > 0) list(observed = kinds[[found[1]]])
}
