# A result holds what it needs and nothing else, and never looks at the caller's variables again.

#' A formula as a result keeps it: its environment holds copies of what it uses, and no more
#' @param formula Formula. Anything else, such as `NULL`, comes back as it is.
#' @param columns Character: the names that the data or the model supply.
#' @inheritParams outside_objects
#' @noRd
freeze_formula <- function(formula, columns, done = new.env()) {
  if (!inherits(formula, "formula") || !is.call(formula)) {
    return(formula)
  }
  formula <- without_left_dot(formula)
  env <- environment(formula) %||% globalenv()
  environment(formula) <- globalenv()
  used <- all.names(formula)
  if (all(used %in% c(columns, "~", "+", "-", "*", ":", "^", "(", "."))) {
    return(formula)
  }
  if ("function" %in% used) formula[] <- lapply(unclass(formula), rlang::zap_srcref)
  scope <- outside_objects(as.list(unclass(formula))[-1], c(columns, "."), env, done = done)
  if (length(scope) > 0) environment(formula) <- scope_environment(scope)
  formula
}

#' Freeze the formulas and functions in any value, such as a list of contrasts
#' @inheritParams freeze_formula
#' @noRd
freeze_value <- function(x, columns = character(), done = new.env()) {
  if (typeof(x) == "closure") {
    return(freeze_function(x, done))
  }
  if (typeof(x) == "list" && !is.object(x)) x[] <- lapply(x, freeze_value, columns, done)
  freeze_formula(x, columns, done)
}

freeze_function <- function(f, done) {
  top <- environment(f)
  if (isNamespace(top)) {
    return(f)
  }
  known <- Position(function(other) identical(other, f), done$originals)
  if (!is.na(known)) {
    return(done$copies[[known]])
  }
  # A function that a package made, as approxfun() does, may use what that package hides.
  while (!isNamespace(top) && !identical(top, globalenv()) && !identical(top, emptyenv())) {
    top <- parent.env(top)
  }
  copy <- utils::removeSource(f)
  environment(copy) <- new.env(FALSE, if (isNamespace(top)) top else globalenv())
  done$originals <- c(done$originals, f)
  done$copies <- c(done$copies, copy)
  code <- call("function", formals(f), body(f))
  if (!isNamespace(top)) top <- emptyenv()
  scope_environment(outside_objects(list(code), NULL, environment(f), top, done), environment(copy))
  copy
}

# What stands in a stored call for data that were too large to keep there.
left_out_data <- quote(`<data>`)

#' A call as a result keeps it. One that `do.call()` made holds values, where others hold names.
#' @param call From `match.call()`.
#' @param name String: the function that was called.
#' @inheritParams freeze_formula
#' @noRd
freeze_call <- function(call, name, columns) {
  if (is.function(call[[1]])) call[[1]] <- call("::", quote(unlisted), as.name(name))
  if (!is.name(call$data)) {
    # object.size() is quick, but does not look into environments.
    large <- utils::object.size(call$data) > 1e6 || length(serialize(call$data, NULL)) > 1e6
    if (large) call$data <- left_out_data
  }
  as.call(lapply(call, freeze_value, columns))
}
