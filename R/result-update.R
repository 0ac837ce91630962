#' Fit again with changed arguments
#'
#' A result keeps the values of the constants and functions in its formulas as they were when it was
#' made. In `formula.`, a dot stands for the old terms with those values, and a name that is written
#' out has its present value. Other arguments are evaluated again, as for [glm()].
#'
#' A call made by [do.call()] holds the data themselves. Over 1 MB they are not kept, and `update()`
#' uses the columns that the fit holds. Give `data` again to use others, or for a panel fit.
#'
#' @param object A result that keeps its call: see the table in [mse_result].
#' @param formula. Formula: the changes, as in [update.formula()].
#' @param ... Further arguments to change.
#' @param evaluate Logical: fit the model? If not, the call is returned.
#' @return A fit, or a call.
#' @examples
#' fit <- mse_loglinear(count ~ census + survey + admin, st_louis, c("census", "survey", "admin"))
#' update(fit, . ~ . + census:survey)
#' @name update.mse_fit
#' @export
update.mse_result <- function(object, formula., ..., evaluate = TRUE) {
  call <- (if (!is.data.frame(object)) check_format(object)[["call"]]) %||%
    abort_unlisted(c("no_method", "bad_argument"), c(
      "This {.cls {class(object)[1]}} did not keep a call, so it cannot be updated.",
      i = "Make it again. For a bootstrap or a pool, update the fits first."
    ))
  if (!missing(formula.)) call$formula <- changed_formula(formula(object), formula., parent.frame())
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes) > 0 && !rlang::is_named(changes)) {
    abort_unlisted("bad_argument", "Each argument to change needs its name.")
  }
  # As for glm(), NULL takes an argument out of the call. For `lists` and `id` it is a value.
  out <- setdiff(intersect(names(Filter(is.null, changes)), names(call)), c("lists", "id"))
  call[names(changes)] <- changes
  call <- call[!names(call) %in% out]
  if (identical(call$data, left_out_data)) {
    kept <- kept_arguments(object) %||% abort_unlisted("bad_argument", c(
      "This result did not keep the data that its call held.",
      i = "Give {.arg data} to {.fn update} as well."
    ))
    call$data <- kept$data
    if (!"lists" %in% names(changes)) call["lists"] <- list(kept$lists)
    formula <- eval(call$formula, parent.frame())
    call$formula <- make_formula(formula[[length(formula)]], kept$count, environment(formula))
  }
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  env <- parent.frame()
  # The fitter's own errors and warnings have their classes already.
  with_classed_errors(
    eval(check_still_there(call, names(changes), env), env), "bad_argument",
    "The model cannot be fitted again with these arguments."
  )
}

#' Refuse a call whose old arguments name objects that are gone, as they are for a saved fit
#' @param changed Character: the arguments that are new.
#' @param env Where the call will be evaluated.
#' @return The call.
#' @noRd
check_still_there <- function(call, changed, env) {
  for (arg in setdiff(names(call), c("", changed))) {
    name <- if (is.name(call[[arg]])) as.character(call[[arg]])
    if (!is.null(name) && !exists(name, env)) {
      abort_unlisted("bad_argument", c(
        "This result was made with {.code {arg} = {name}}, and {.code {name}} is no longer there.",
        i = "Give {.arg {arg}} to {.fn update} as well."
      ))
    }
  }
  call
}

#' @param old A frozen formula.
#' @param changes Formula or string.
#' @param env Where `update()` was called.
#' @noRd
changed_formula <- function(old, changes, env) {
  checked <- function(x) with_classed_errors(x, "bad_argument", "{.arg formula.} is not a formula.")
  changes <- checked(as.formula(changes, env))
  # R's own update() expands the formula, and cannot be interrupted.
  whole <- do.call(substitute, list(changes[[length(changes)]], list(. = old[[length(old)]])))
  check_expansion(call("~", whole), "formula.")
  new <- without_left_dot(checked(update(old, changes)))
  now <- environment(changes) %||% env
  frozen <- environment(old)
  kept <- if (!identical(frozen, globalenv())) intersect(names(frozen), all.names(old))
  kept <- Filter(function(name) !(name %in% all.names(changes) && exists(name, now)), kept)
  environment(new) <- list2env(mget(as.character(kept), frozen), parent = now)
  new
}

#' @return A list of the `data` that a result holds, with their `lists` and `count`; or `NULL`.
#' @noRd
kept_arguments <- function(x) UseMethod("kept_arguments")

#' @export
kept_arguments.default <- function(x) NULL
