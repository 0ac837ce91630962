# Telling whether data and code are those of an earlier session.

#' What a function means, as far as its code shows
#' @param columns Character: the names that the data supply to formulas.
#' @return A list for `fingerprint()`: its code and, in turn, the objects that it reads.
#' @noRd
fit_parts <- function(fit, columns) {
  done <- new.env()
  seen <- list()
  among <- function(x, functions) any(vapply(functions, identical, NA, x))
  scope <- function(env, without) {
    names <- if (!identical(env, globalenv())) setdiff(names(env), without)
    names <- sort(as.character(names), method = "radix")
    Map(function(name) parts(find_object(name, env, parent.env(env), "any")[[1]], name), names)
  }
  parts <- function(x, name = "") {
    if (is.primitive(x) || (is.function(x) && isNamespace(environment(x)))) {
      return(exported_name(x, name))
    }
    if (is.function(x)) {
      if (!among(x, done$copies)) x <- freeze_function(x, done)
      if (among(x, seen)) {
        return(Position(function(other) identical(other, x), seen))
      }
      seen <<- c(seen, x)
      code <- code_parts(call("function", formals(x), body(x)))
      # A counter that the function keeps is not one of its settings.
      counters <- trimws(sub("(\\[.*| <<-.*)", "", grep("<<-", deparse(x), value = TRUE)))
      return(list(code, scope(environment(x), counters)))
    }
    if (is.language(x)) {
      env <- environment(x)
      # A formula that is not yet frozen may have any number of neighbours.
      used <- if (!is.null(env)) scope(env, c(columns, setdiff(names(env), all.names(x))))
      return(list(code_parts(x), used))
    }
    if (is.environment(x)) {
      return(NULL)
    }
    x <- with_sorted_levels(x)
    extras <- attributes(x)
    extras <- extras[sort(as.character(names(extras)), method = "radix")]
    values <- if (is.list(x)) lapply(unclass(x), parts) else x
    list(if (is.complex(x) || is.raw(x)) as.character(x) else values, lapply(extras, parts))
  }
  parts(fit)
}

#' What a function may read besides the variables that it names
#'
#' These are the contents of environments, methods, options, environment variables and files. They
#' are guesses, so a change in one calls for a check of the results, and is no reason to refuse.
#' @inheritParams fit_parts
#' @return Character: a fingerprint for each, named in ASCII.
#' @noRd
indirect_reads <- function(fit, columns) {
  needs <- session_needs(fit)
  asked <- intersect(needs$strings["getOption" %in% needs$words], names(options()))
  settings <- c(options()[asked[!is_secret(asked)]], needs$variables)
  reads <- any(grepl("^f?read|^(load|source|scan|import)$", needs$words))
  files <- named_files(needs$strings, ends = reads)
  contents <- lapply(setNames(files, sprintf("file %s", basename(files))), function(file) {
    if (file.size(file) < 1e8) unname(tools::md5sum(file)) else file.mtime(file)
  })
  values <- c(needs$indirect, settings, contents)
  prints <- vapply(values, function(x) fingerprint(fit_parts(x, columns)), "")
  labels <- gsub("[^ -~]+", "?", as.character(names(values)), useBytes = TRUE)
  setNames(prints, make.unique(labels))
}

#' A package's function is known by its name, since its code changes with the package's version
#' @param name String: the likeliest name.
#' @noRd
exported_name <- function(f, name) {
  home <- environment(f) %||% .BaseNamespaceEnv
  is_it <- function(name) nzchar(name) && identical(get0(name, home, inherits = FALSE), f)
  if (!is_it(name)) name <- Find(is_it, sort(names(home), method = "radix"))
  list(getNamespaceName(home)[[1]], name %||% code_parts(body(f)))
}

#' @param x Anything.
#' @return The same, but an unordered factor's levels are in an order that no locale changes.
#' @noRd
with_sorted_levels <- function(x) {
  if (!is.factor(x) || is.ordered(x)) {
    return(x)
  }
  order <- order(as_utf8(levels(x)), method = "radix")
  structure(match(as.integer(x), order), levels = levels(x)[order], class = "factor")
}

#' @param x Any value. Environments and pointers, which change with the session, are ignored.
#' @return String that is the same in every session, locale and version of R.
#' @noRd
fingerprint <- function(x) {
  plain <- function(x) {
    if (is.language(x)) {
      return(deparse(x))
    }
    if (is.factor(x) || is.character(x)) {
      return(as_utf8(c(as.character(x), levels(x), names(x))))
    }
    if (is.list(x)) {
      return(c(list(plain(names(x))), unname(lapply(unclass(x), plain))))
    }
    if (is.atomic(x) && (is.numeric(unclass(x)) || is.logical(x))) {
      as.double(unclass(x))[seq_along(x)]
    }
  }
  file <- tempfile()
  on.exit(unlink(file))
  # The first 14 bytes name the version of R.
  bytes <- serialize(plain(x), NULL, version = 2)[-(1:14)]
  or_null(suppressWarnings(writeBin(bytes, file)))
  # On a full disk, the start of the data would pass for all of them.
  if (!isTRUE(file.size(file) == length(bytes))) abort_cannot_write(file)
  unname(tools::md5sum(file))
}
