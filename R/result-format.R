# The layout of saved objects. Raise it with any change to that layout, and migrate.
#
# Format 2 added classes, a fit's `prior`, and a bootstrap's `resamples`. A fit or search in format
# 1 is one without a prior, and `from_format_1()` migrates a bootstrap.
#
# Format 3 added the parent class, a prior's `learned`, `cautions`, tables with bounds or
# statements, and a sampler's `chains`. Only a fit from `mse_bayes()` needs migrating.
format_version <- 3L

#' Refuse an object saved by a later release
#' @param object A fit, bootstrap or search.
#' @return The object.
#' @noRd
check_format <- function(object) {
  # The result of chapman() is a table of sizes, which has no layout to change.
  if (inherits(object, "mse_result") && is.data.frame(object)) {
    return(object)
  }
  if (!is_number(object$format_version) || object$format_version > format_version) {
    abort_unlisted("bad_argument", c(
      "This object was not saved by this or an earlier version of {.pkg unlisted}.",
      i = "Update the package to read it."
    ))
  }
  if (object$format_version < 3) from_format_2(object) else object
}

#' Bring a result in format 1 or 2 up to date, where its class needs that
#' @noRd
from_format_2 <- function(fit) UseMethod("from_format_2")

#' @export
from_format_2.default <- function(fit) fit

check_fit <- function(object, arg = "object", class = "mse_fit") {
  if (missing(object)) abort_unlisted("bad_argument", "{.arg {arg}} is needed, and has no default.")
  maker <- if (class == "mse_fit") "mse_loglinear(), mse_logit() or mse_panel" else class
  check_format(check_class(object, class, arg, paste0("a fit from ", maker, "()")))
}
