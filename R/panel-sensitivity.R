#' @export
departing_fit.mse_panel <- function(x, type) {
  abort_unlisted(c("no_method", "bad_argument"), c(
    "{.fn sensitivity} varies the count on no list of a closed population, which a panel lacks.",
    i = "Use {.fn update} with other terms, {.arg lingering} lists or fixed chances of life events,
         and compare the sizes."
  ))
}
