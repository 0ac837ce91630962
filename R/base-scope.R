# What code from the user finds outside the data, copied so that a result needs nothing else.

#' The objects that expressions find in an environment, as they are now
#' @param calls List of names and calls.
#' @param columns Character: the names that the data supply.
#' @param top Environment at which to stop looking.
#' @param done Environment: the functions copied so far, which may call each other.
#' @return Named list for `scope_environment()`.
#' @noRd
outside_objects <- function(calls, columns, env, top = emptyenv(), done = new.env()) {
  uses <- unlist(lapply(unname(calls), name_uses))
  uses <- uses[names(uses) == "call" | !uses %in% columns]
  found <- lapply(setNames(nm = unique(uses)), function(name) {
    roles <- unique(names(uses)[uses == name])
    found <- find_object(name, env, top, if (identical(roles, "call")) "function" else "any")
    value <- found[[1]]
    if (all(startsWith(roles, "$")) && (is.environment(value) || is.list(value))) {
      value <- value_parts(value, substring(roles, 2))
    }
    if (!is.null(found)) list(package_export(name, value) %||% freeze_value(value, NULL, done))
  })
  lapply(Filter(length, found), `[[`, 1)
}

#' @return A list of the object; `NULL` if there is none, or if it is one of R's operators.
#' @noRd
find_object <- function(name, env, top, mode) {
  while (!identical(env, top) && !identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) {
      fetch <- if (name == "...") quote(list(...)) else as.name(name)
      value <- or_null(list(eval(fetch, env)))
      if (is.primitive(value[[1]]) && make.names(name) != name) break
      if (mode == "any" || is.function(value[[1]])) {
        return(value)
      }
    }
    env <- parent.env(env)
  }
  NULL
}

#' @return The named parts of a list or environment, or all of it if one is not there by that name.
#' @noRd
value_parts <- function(value, parts) {
  if (all(parts %in% names(value))) lapply(setNames(nm = parts), function(x) value[[x]]) else value
}

#' A package's function is kept by name, since its code suits one version of the package only
#' @return A call of `::` with a class, or `NULL` for anything else.
#' @noRd
package_export <- function(name, value) {
  home <- if (is.function(value)) environment(value)
  exported <- is.environment(home) && isNamespace(home) &&
    identical(or_null(getExportedValue(home, name)), value)
  if (exported) {
    structure(call("::", as.name(getNamespaceName(home)), as.name(name)), class = "mse_export")
  }
}

#' @param scope List from `outside_objects()`.
#' @param env Environment to fill.
#' @return That environment.
#' @noRd
scope_environment <- function(scope, env = new.env(FALSE, globalenv())) {
  for (name in names(scope)) {
    value <- scope[[name]]
    if (inherits(value, "mse_export")) {
      makeActiveBinding(name, rlang::new_function(NULL, unclass(value), baseenv()), env)
    } else if (name == "...") {
      assign(name, do.call(as_dots, value, quote = TRUE), env)
    } else {
      assign(name, value, env)
    }
  }
  env
}

#' @return The object that `...` names, with its promises kept.
#' @noRd
as_dots <- function(...) {
  if (length(list(...)) > 0) get("...")
}

#' The names that code reads from outside itself
#' @return Character, named by how each is used: `"call"`, `"value"`, or `"$part"` for one part.
#' @noRd
name_uses <- function(x) {
  uses <- character()
  # A sum of thousands of terms is too deep to walk by recursion.
  while (is.call(x) && length(x) == 3 && identical(x[[1]], quote(`+`))) {
    uses <- c(uses, name_uses(x[[3]]))
    x <- x[[2]]
  }
  if (is.name(x) && nzchar(x)) uses <- c(uses, value = sub("^[.][.][0-9]+$", "...", x))
  if (is.call(x)) c(uses, call_uses(as.list(unclass(x)))) else uses
}

#' @param parts List: a call's function, then its arguments.
#' @noRd
call_uses <- function(parts) {
  each <- function(parts) unlist(lapply(unname(parts), name_uses))
  if (!is.name(parts[[1]]) || length(parts) == 1) {
    return(if (is.name(parts[[1]])) c(call = as.character(parts[[1]])) else each(parts))
  }
  head <- as.character(parts[[1]])
  last <- parts[length(parts)]
  one_part <- length(parts) == 3 && is.name(parts[[2]]) && (head == "$" || is.character(last[[1]]))
  switch(head,
    `::` = ,
    `:::` = character(),
    `$` = ,
    `[[` = if (one_part) {
      setNames(as.character(parts[[2]]), paste0("$", as.character(last[[1]])[1]))
    } else {
      each(if (head == "$") parts[2] else parts[-1])
    },
    `function` = {
      uses <- each(c(as.list(parts[[2]]), parts[3]))
      uses[names(uses) == "call" | !uses %in% names(parts[[2]])]
    },
    `{` = block_uses(parts[-1]),
    c(
      call = head, each(parts[-1]),
      value = if (head %in% c("get", "get0", "do.call", "match.fun")) {
        Find(function(x) rlang::is_string(x) && nzchar(x), parts[2])
      }
    )
  )
}

#' A name that a statement assigns is local to the statements after it
#' @noRd
block_uses <- function(statements) {
  uses <- local <- character()
  for (statement in statements) {
    assigns <- rlang::is_call(statement, c("<-", "="), n = 2) && is.name(statement[[2]])
    own <- name_uses(if (assigns) statement[[3]] else statement)
    uses <- c(uses, own[names(own) == "call" | !own %in% local])
    if (assigns) local <- c(local, as.character(statement[[2]]))
  }
  uses
}
