# Checks of single arguments. Each returns the value in the type that the code wants.

#' @param arg String: the argument's name.
#' @param wanted String: what it must be.
#' @param x The value given.
#' @noRd
abort_argument <- function(arg, wanted, x) {
  given <- if (is.null(x) || (is.atomic(x) && length(x) == 1 && !is.object(x))) {
    deparse1(x)
  } else {
    paste0("a <", class(x)[1], "> of length ", length(x))
  }
  abort_unlisted("bad_argument", "{.arg {arg}} must be {wanted}, not {given}.")
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && !is.na(x)
}

#' @return Integer.
#' @noRd
check_whole <- function(x, arg, min = 1, max = .Machine$integer.max) {
  if (!is_number(x) || x != round(x) || x < min || x > max) {
    abort_argument(arg, paste("a whole number from", big_number(min), "to", big_number(max)), x)
  }
  as.integer(x)
}

#' @return Logical.
#' @noRd
check_flag <- function(x, arg) {
  if (!isTRUE(x) && !isFALSE(x)) abort_argument(arg, "TRUE or FALSE", x)
  isTRUE(x)
}

#' @return String.
#' @noRd
check_string <- function(x, arg) {
  if (!rlang::is_string(x) || !nzchar(x)) abort_argument(arg, "one non-empty string", x)
  as.vector(x)
}

#' @param choices Character. Passing all of them picks the first, as [match.arg()] does.
#'   Case does not matter, as in "BCa" and "Poisson".
#' @return String.
#' @noRd
check_choice <- function(x, choices, arg) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  usable <- rlang::is_string(x) && validEnc(x)
  found <- if (usable) c(match(x, choices), match(fold_text(x), fold_text(choices)))
  if (all(is.na(found))) {
    abort_argument(arg, paste("one of", paste0("\"", choices, "\"", collapse = ", ")), x)
  }
  choices[found[!is.na(found)][1]]
}

#' @return Double.
#' @noRd
check_level <- function(level, arg = "level") {
  # Intervals use the quantile at (1 + level) / 2, which must not round to 1.
  if (!is_number(level) || level <= 0 || 1 + level >= 2) {
    abort_argument(arg, "a number between 0 and 1, such as 0.95", level)
  }
  as.numeric(level)
}

#' @return Formula.
#' @noRd
check_formula <- function(x, arg, one_sided = FALSE) {
  if (!inherits(x, "formula") || !is.call(x) || (one_sided && length(x) != 2)) {
    abort_argument(arg, if (one_sided) "a one-sided formula, such as ~ sex" else "a formula", x)
  }
  check_readable(all.names(x))
  x
}

#' @param names Character: of variables. R cannot print a formula with invalid text in one.
#' @noRd
check_readable <- function(names) {
  if (!all(is_text(names))) {
    abort_unlisted("bad_formula", c(
      "The name {.val {fold_text(names[!is_text(names)][1])}} is not valid text.",
      i = "Read the file in its own encoding, as {.fn read_lists} does, or rename the column."
    ))
  }
}

#' @param class String.
#' @param wanted String: where such an object comes from.
#' @noRd
check_class <- function(x, class, arg, wanted) {
  if (!inherits(x, class)) abort_argument(arg, wanted, x)
  x
}

#' Stop if the caller left out any of the named arguments
#' @param ... Strings.
#' @noRd
check_given <- function(..., .envir = parent.frame()) {
  for (arg in c(...)) {
    if (eval(call("missing", as.name(arg)), .envir)) {
      abort_unlisted("bad_argument", "{.arg {arg}} is needed, and has no default.")
    }
  }
}

check_dots_empty <- function(...) {
  if (...length() > 0) {
    given <- ...names() %||% character(...length())
    given[is.na(given) | !nzchar(given)] <- "(unnamed)"
    abort_unlisted("bad_argument", c(
      "Unused argument{?s}: {.arg {given}}.",
      i = "Check the spelling against the help page."
    ))
  }
}

#' Warn of the settings of a prior that differ from their defaults, and that a model ignores
#' @param read Character: the settings that it reads.
#' @return The prior.
#' @noRd
warn_unread_prior <- function(prior, read) {
  set <- !mapply(identical, prior, mse_prior()[names(prior)])
  unread <- setdiff(names(prior)[set], read)
  if (length(unread) > 0) {
    warn_unlisted("unused_argument", c(
      "The prior's {.arg {unread}} {?has/have} no effect on this model.",
      i = "It reads {.arg {read}}. {.code ?mse_prior} says which model reads what."
    ))
  }
  prior
}
