# What a worker must be given to run the user's code as this session would.

#' The parts of the session that a function can reach
#'
#' A function travels with its own environments, but not with the workspace, the attached packages
#' or the options. The search is generous, as a spare variable does no harm. It follows formulas,
#' lists, attributes and environments, and takes any word of a string for a name too.
#' @param f Function.
#' @return A list of `globals` and `options` (named lists), and `packages` (character).
#' @noRd
session_needs <- function(f) {
  globals <- list()
  seen <- new.env()
  packages <- character()
  words <- c("contrasts", "na.action", "OutDec", "scipen", "unlisted.memory")
  is_new <- function(x, key = "function") {
    new <- !any(vapply(seen[[key]], identical, NA, x))
    if (new) assign(key, c(seen[[key]], list(x)), seen)
    new
  }
  # A name that is only `guessed` at does not bring a large object along.
  follow <- function(names, env, guessed = FALSE) {
    for (name in unique(names)) {
      for (home in homes_of(name, env)) {
        place <- environmentName(home)
        if (startsWith(place, "package:")) packages <<- union(packages, substring(place, 9))
        if (is_package_scope(home) || !is_new(list(home, guessed), name)) next
        value <- find_object(name, home, emptyenv(), "any")
        if (guessed && !is.function(value[[1]]) && utils::object.size(value) > 1e6) next
        if (is_shared_scope(home) && !is.null(value)) globals[name] <<- value
        visit(value[[1]])
      }
    }
  }
  guess <- function(text, env) {
    text <- valid_utf8(text[!is.na(text)])
    found <- unlist(regmatches(text, gregexpr("[\\pL.][\\pL\\pN._]{0,200}", text, perl = TRUE)))
    words <<- union(words, found)
    follow(found, env, guessed = TRUE)
  }
  visit <- function(x) {
    if (typeof(x) == "closure" && !isNamespace(environment(x)) && is_new(x)) {
      code <- call("function", formals(x), body(x))
      follow(name_uses(code), environment(x))
      guess(deparse(code), environment(x))
    } else if (is.language(x)) {
      follow(all.names(x), environment(x) %||% globalenv())
    } else if (is.character(x) && length(x) <= 1000) {
      guess(unclass(x), globalenv())
    } else if (is.list(x) && !is.data.frame(x)) {
      lapply(unclass(x), visit)
    } else if (is.environment(x) && !is_package_scope(x) && !is_shared_scope(x)) {
      follow(names(x), x)
    }
    lapply(Filter(is.recursive, attributes(x)[names(attributes(x)) != ".Environment"]), visit)
  }
  visit(f)
  # No code names the methods that it dispatches to.
  dotted <- grep("^[^.]+[.].", names(globalenv()), value = TRUE)
  is_method <- function(name) {
    isTRUE(tryCatch(utils::isS3method(name, envir = globalenv()), condition = function(e) FALSE))
  }
  follow(Filter(is_method, dotted), globalenv())
  list(
    globals = globals, packages = intersect(rev(.packages()), packages),
    options = Filter(is.atomic, options()[intersect(words, names(options()))])
  )
}

#' @return List of the environments whose `name` code in `env` may use: the first that has it, and
#'   the first in which it is a function.
#' @noRd
homes_of <- function(name, env) {
  homes <- list()
  while (!identical(env, emptyenv())) {
    if (nzchar(name) && exists(name, env, inherits = FALSE)) {
      callable <- is.function(find_object(name, env, parent.env(env), "any")[[1]])
      if (length(homes) == 0 || callable) homes <- c(homes, env)
      if (callable) break
    }
    env <- parent.env(env)
  }
  homes
}

is_package_scope <- function(env) {
  isNamespace(env) || grepl("^(base$|package:|imports:|R_EmptyEnv)", environmentName(env))
}

#' Is it the workspace, or something attached?
#' @noRd
is_shared_scope <- function(env) {
  any(vapply(seq_along(search()), function(i) identical(pos.to.env(i), env), NA))
}
