# What the plots of a fit ask of its model.

#' Draw the sizes, or the residuals
#' @param ... The user's options.
#' @return A ggplot.
#' @noRd
plot_size <- function(fit, ...) UseMethod("plot_size")

plot_residuals <- function(fit, ...) UseMethod("plot_residuals")

#' @return A list of `labels` (data frame of lists and covariates), `observed` and `expected`, and
#'   optionally a `note` for the caption, and the `lists` if they are not the fit's.
#' @noRd
residual_patterns <- function(fit) UseMethod("residual_patterns")

#' @return A list of `roles` (character, named by variable) and `margins` (list of character).
#' @noRd
model_margins <- function(fit) UseMethod("model_margins")

#' The sizes with and without the statements of `known`
#' @noRd
plot_known <- function(fit, ...) UseMethod("plot_known")

#' @export
plot_known.default <- function(fit, ...) {
  abort_unlisted("bad_argument", c(
    "This result has no statements to plot.",
    i = "Give them to {.fn mse_bayes} as {.arg known}."
  ))
}
