#' Fit again with changed arguments
#'
#' A result keeps the values of the constants and functions in its formulas as they were when it was
#' made. In `formula.`, a dot stands for the old terms with those values, and a name that is written
#' out has its present value. Other arguments are evaluated again, as for [glm()].
#'
#' A call made by [do.call()] holds the data themselves. Over 1 MB they are not kept, and `update()`
#' uses the columns that the fit holds. Give `data` again to use others, or for a panel fit.
#'
#' @param object A fit.
#' @param formula. Formula: the changes, as in [update.formula()].
#' @param ... Further arguments to change.
#' @param evaluate Logical: fit the model? If not, the call is returned.
#' @return A fit, or a call.
#' @examples
#' fit <- mse_loglinear(count ~ census + survey + admin, st_louis, c("census", "survey", "admin"))
#' update(fit, . ~ . + census:survey)
#' @export
update.mse_fit <- function(object, formula., ..., evaluate = TRUE) {
  call <- check_format(object)$call
  if (!missing(formula.)) call$formula <- changed_formula(formula(object), formula., parent.frame())
  changes <- match.call(expand.dots = FALSE)$...
  if (length(changes) > 0 && !rlang::is_named(changes)) {
    abort_unlisted("bad_argument", "Each argument to change needs its name.")
  }
  call[names(changes)] <- changes
  # NULL asks for the default, but `lists` has none.
  call <- call[!names(call) %in% setdiff(names(Filter(is.null, changes)), "lists")]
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
  if (check_flag(evaluate, "evaluate")) eval(call, parent.frame()) else call
}

#' @param old A frozen formula.
#' @param changes Formula or string.
#' @param env Where `update()` was called.
#' @noRd
changed_formula <- function(old, changes, env) {
  changes <- with_classed_errors(
    as.formula(changes, env), "bad_argument", "{.arg formula.} is not a formula."
  )
  new <- without_left_dot(update(old, changes))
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
