# What a worker must be given to run the user's code as this session would.

#' The parts of the session that a function can reach
#'
#' A function travels with its own environments, but not with the workspace, the attached packages
#' or the options. The search is generous, as a spare variable does no harm. It follows formulas,
#' lists, attributes and environments, and takes any word of a string for a name too.
#' @param f Function.
#' @return A list of `globals`, `options` and environment `variables` (named lists), `packages`
#'   (character) and `directory`. For `indirect_reads()`, also `indirect` (named list: the objects
#'   reached other than by their names), and the `strings` and `words` that were met (character).
#' @noRd
session_needs <- function(f) {
  globals <- indirect <- met <- list()
  seen <- new.env()
  packages <- strings <- lines <- quoted <- character()
  words <- c("contrasts", "na.action", "OutDec", "scipen", "unlisted.memory")
  is_new <- function(x, key = "function") {
    new <- !any(vapply(seen[[key]], identical, NA, x))
    if (new) assign(key, c(seen[[key]], list(x)), seen)
    new
  }
  # A name that is only `guessed` at does not bring a large object along.
  is_large <- function(x) !is.function(x) && utils::object.size(x) > 1e6
  follow <- function(names, env, guessed = FALSE) {
    for (name in unique(names)) {
      for (home in homes_of(name, env)) {
        place <- environmentName(home)
        if (startsWith(place, "package:")) packages <<- union(packages, substring(place, 9))
        if (is_package_scope(home) || !is_new(list(home, guessed), name)) next
        value <- find_object(name, home, emptyenv(), "any")
        if (guessed && is_large(value[[1]])) next
        if (is_shared_scope(home) && !is.null(value)) globals[name] <<- value
        if (!is.null(value)) met[name] <<- value
        visit(value[[1]])
      }
    }
  }
  follow_unnamed <- function(names, env, guessed = FALSE) {
    for (name in sort(as.character(names), method = "radix")) {
      value <- find_object(name, env, emptyenv(), "any") %||% list(NULL)
      if (!guessed || !is_large(value[[1]])) indirect <<- c(indirect, setNames(value, name))
    }
    follow(names, env, guessed)
  }
  guess <- function(text, env) {
    found <- possible_names(text)
    words <<- union(words, found)
    follow(found, env, guessed = TRUE)
  }
  visit <- function(x) {
    if (typeof(x) == "closure" && !isNamespace(environment(x)) && is_new(x)) {
      code <- call("function", formals(x), body(x))
      follow(name_uses(code), environment(x))
      guess(deparse(code), environment(x))
      lines <<- c(lines, deparse(code, 500))
      strings <<- c(strings, code_strings(code))
    } else if (is.language(x)) {
      follow(all.names(x), environment(x) %||% globalenv())
      if (is.null(environment(x))) quoted <<- c(quoted, all.names(x))
    } else if (is.character(x) && length(x) <= 1000) {
      guess(unclass(x), globalenv())
      strings <<- c(strings, unclass(x))
    } else if (is.list(x) && (!is.data.frame(x) || nrow(x) <= 1000)) {
      # A table's text is settings only if there is little of it.
      lapply(Filter(if (is.data.frame(x) && nrow(x) > 100) is.list else length, unclass(x)), visit)
    } else if (is.environment(x) && !is_package_scope(x) && !is_shared_scope(x)) {
      if (is_new(x, "<environment>")) follow_unnamed(names(x), x)
    }
    lapply(Filter(is.recursive, attributes(x)[names(attributes(x)) != ".Environment"]), visit)
  }
  visit(f)
  # No code names the methods that it dispatches to.
  dotted <- grep("^[^.]+[.].", names(globalenv()), value = TRUE)
  is_method <- function(name) {
    isTRUE(tryCatch(utils::isS3method(name, envir = globalenv()), condition = function(e) FALSE))
  }
  follow_unnamed(Filter(is_method, dotted), globalenv())
  # A name that is put together at run time could be any.
  code_has <- function(pattern) any(grepl(pattern, lines, perl = TRUE, useBytes = TRUE))
  if (code_has("\\bsource\\(")) {
    scripts <- grep("[.][Rr]$", named_files(strings), value = TRUE)
    script <- unlist(lapply(scripts, function(file) or_null(readLines(file, warn = FALSE))))
    guess(as.character(script), globalenv())
    quoted <- c(quoted, script)
  }
  if (code_has("\\b(eval\\w*|source|glue|as[.]formula|formula|reformulate)\\(")) {
    indirect <- c(indirect, met[names(met) %in% possible_names(c(quoted, strings))])
  }
  if (code_has("\\b((get0?|mget|exists)\\((?!\")|(do.call|match.fun)\\((paste|sprintf))")) {
    follow_unnamed(ls(globalenv()), globalenv(), guessed = TRUE)
  }
  if (code_has("\\bgetOption\\((?!\")")) {
    own <- "^(future|parallelly|mc[.]cores$|Ncpus$|warn$|echo$)"
    words <- union(words, grep(own, names(options()), value = TRUE, invert = TRUE))
  }
  list(
    globals = globals, packages = intersect(rev(.packages()), packages),
    options = Filter(function(x) is.atomic(unlist(x)), options()[names(options()) %in% words]),
    variables = named_variables(strings[code_has("Sys[.]getenv")]), directory = getwd(),
    indirect = indirect, strings = unique(strings[!is.na(strings)]), words = words
  )
}

#' @param text Character.
#' @return Character: its words.
#' @noRd
possible_names <- function(text) {
  text <- valid_utf8(text[!is.na(text)])
  unlist(regmatches(text, gregexpr("[\\pL.][\\pL\\pN._]{0,200}", text, perl = TRUE)))
}

#' @param strings Character: paths, and parts of paths.
#' @param ends Logical: also take the files that end as a name does that is put together at run
#'   time, as by `paste0(stratum, ".csv")` or `sprintf("prior_%s.rds", stratum)`?
#' @return Character: the paths of the files that exist.
#' @noRd
named_files <- function(strings, ends = FALSE) {
  strings <- unique(strings[!is.na(strings) & nchar(strings, "bytes") %in% 1:300])
  strings <- strings[!grepl("[^ -~]", strings, useBytes = TRUE) | l10n_info()[["UTF-8"]]]
  strings <- strings[is_text(strings)]
  parts <- c(strings, dirname(grep("/.*[%{]|/[^/]*[_-]$", strings, value = TRUE)))
  folders <- utils::head(unique(parts[dir.exists(parts)]), 10)
  inner <- outer(folders, setdiff(strings, c(".", "..", "/")), file.path)
  folders <- c(folders, utils::head(inner[dir.exists(inner)], 10))
  files <- c(strings, outer(folders, strings, file.path))
  endings <- grep("(^[._-].*|^|%[0-9]*[sd].*|[}].*)[.][A-Za-z]+$", strings[ends], value = TRUE)
  for (ending in unique(sub(".*(%[0-9]*[sd]|[}])", "", endings))) {
    near <- list.files(c(folders, "."), full.names = TRUE)
    own <- grepl("/(run[.]rds|fit[.]txt|stratum-[0-9]{6}[.]rds)$", near, useBytes = TRUE)
    files <- c(files, utils::head(near[endsWith(near, ending) & !own], 1000))
  }
  unique(files[utils::file_test("-f", files) & file.size(files) > 0])
}

#' @param strings Character.
#' @return Named list: the environment variables among them that are set.
#' @noRd
named_variables <- function(strings) {
  names <- unique(grep("^[A-Za-z_][A-Za-z0-9_.]{0,99}$", strings, value = TRUE, useBytes = TRUE))
  Filter(nzchar, lapply(setNames(nm = names[!is_secret(names)]), Sys.getenv))
}

#' Jobs and progress are saved to shared disks, where no password belongs, nor its fingerprint
#' @noRd
is_secret <- function(names) grepl("pass|pwd|secret|token|key", names, ignore.case = TRUE)

#' @param x A name, call or constant.
#' @return Nested lists of its strings and numbers. `deparse()` would depend on the locale.
#' @noRd
code_parts <- function(x) {
  later <- list()
  # A sum of thousands of terms is too deep to walk by recursion.
  while (is.call(x) && length(x) == 3 && identical(x[[1]], quote(`+`))) {
    later <- c(later, list(code_parts(x[[3]])))
    x <- x[[2]]
  }
  # The fourth part of a function is its source text.
  if (rlang::is_call(x, "function")) x <- x[1:3]
  first <- if (is.name(x)) {
    c(name = as.character(x))
  } else if (is.language(x) || is.pairlist(x)) {
    lapply(as.list(unclass(x)), code_parts)
  } else {
    x
  }
  c(list(first), later)
}

#' @param x A call.
#' @return Character: the strings in it.
#' @noRd
code_strings <- function(x) {
  strings <- function(part) {
    text <- is.character(part) && is.null(names(part))
    if (is.list(part)) lapply(part, strings) else if (text) part
  }
  unlist(strings(code_parts(x)), use.names = FALSE)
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
