#' Write a model in bracket notation
#'
#' Each bracket holds the variables of one fitted margin, and stands for their interaction with all
#' its lower terms.
#'
#' @param model String such as `"[Ac][ac][Ca]"`, where each character is a variable. If any bracket
#'   holds a space, comma, colon or star, those separate longer names in all brackets instead, as
#'   in `"[census survey][admin]"`. Put backticks round a name that has one of them.
#' @param count String: the count column, or `NULL` if each row is one person.
#' @return A formula.
#' @examples
#' brackets("[Ac][ac][Ca]", count = "count")
#' brackets("[census survey][survey admin][stratum]")
#' @export
brackets <- function(model, count = NULL) {
  check_given("model")
  model <- enc2utf8(check_string(model, "model"))
  if (!is.null(count)) check_string(count, "count")
  bracket <- "\\[((`[^`]+`|[^][`])*)\\]"
  margins <- if (validUTF8(model)) regmatches(model, gregexpr(bracket, model))[[1]]
  margins <- trimws(sub(bracket, "\\1", margins))
  name <- if (any(grepl("[[:space:],:*`]", margins))) "`[^`]+`|[^[:space:],:*`]+" else "."
  margins <- lapply(
    regmatches(margins, gregexpr(name, margins)), gsub,
    pattern = "`", replacement = ""
  )
  if (length(margins) == 0 || any(lengths(margins) == 0) ||
    grepl("[^[:space:],]", gsub(bracket, "", model))) {
    abort_argument("model", "variables in brackets, such as \"[AB][BC]\"", model)
  }
  margins_formula(margins, count, parent.frame())
}

#' @param margins List of character vectors.
#' @noRd
margins_formula <- function(margins, count, env) {
  make_formula(join_calls(lapply(margins, join_names, "*"), "+"), count, env)
}

#' The largest identifiable model for lists with their own covariates
#'
#' No term can join all the lists, or join a list to a covariate that exists only on that list (van
#' der Heijden and others 2022, section 3). This is the model with every other term.
#'
#' @param lists Character: two or more lists.
#' @param covariates The covariates that exist on one list only. Either a character vector with one
#'   for each list, in order, with `NA` for none; or a vector or list named by the lists.
#' @param count String: the count column, or `NULL` if each row is one person.
#' @param common Character: covariates that every list records. Every term may differ by these.
#' @return A formula.
#' @examples
#' maximal_model(c("A", "C"), c("a", "c"), count = "count")
#' maximal_model(c("A", "B", "C"), list(A = c("sex", "age")), common = "region")
#' @export
maximal_model <- function(lists, covariates = NULL, count = NULL, common = NULL) {
  check_given("lists")
  are_names <- function(x) is.character(x) && !anyNA(x) && all(nzchar(x)) && !anyDuplicated(x)
  if (!are_names(lists) || length(lists) < 2 || length(lists) > 10) {
    abort_argument("lists", "from 2 to 10 different names", lists)
  }
  if (!is.null(count)) check_string(count, "count")
  if (!is.null(covariates) && !is.character(covariates) && !is.list(covariates)) {
    abort_argument("covariates", "a character vector or a list", covariates)
  }
  if (is.null(names(covariates)) && length(covariates) == length(lists)) names(covariates) <- lists
  if (length(covariates) > 0 &&
    !(rlang::is_named(covariates) && all(names(covariates) %in% lists))) {
    abort_argument(
      "covariates", "one name for each list, or names labelled with their lists", covariates
    )
  }
  own <- lapply(lists, function(list) setdiff(unlist(covariates[names(covariates) == list]), NA))
  if (!all(vapply(c(own, list(common)), function(x) length(x) == 0 || is.character(x), NA)) ||
    !are_names(c(lists, unlist(own), common))) {
    abort_unlisted("bad_argument", c(
      "{.arg lists}, {.arg covariates} and {.arg common} must all be different names.",
      i = "Put a covariate that every list records in {.arg common}."
    ))
  }

  # A margin takes from each list either the list or its covariates, and not all the lists.
  subsets <- unlist(
    lapply(rev(seq_along(lists) - 1), utils::combn, x = length(lists), simplify = FALSE), FALSE
  )
  margins <- lapply(subsets, function(on) {
    c(lists[on], unlist(own[setdiff(seq_along(lists), on)]), common)
  })
  inside <- function(i) {
    any(vapply(margins[seq_len(i - 1)], function(other) all(margins[[i]] %in% other), NA))
  }
  margins_formula(margins[!vapply(seq_along(margins), inside, NA)], count, parent.frame())
}
