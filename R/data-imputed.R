# Imputed data, as the mice package hands them over.

#' Warn of imputations that are stacked in one data frame, where everyone would count several times
#' @param data Data frame.
#' @param used Character: the columns that the model tells apart.
#' @noRd
warn_stacked_imputations <- function(data, used) {
  numbers <- c(".imp", "_mi_m", "_mj", "Imputation_")
  for (name in numbers[numbers %in% names(data) & !numbers %in% used]) {
    if (is.atomic(data[[name]]) && length(unique(data[[name]])) > 1) {
      warn_unlisted("ambiguous", c(
        "{.field {name}} numbers several imputations, so everyone was counted once in each.",
        i = "Fit each apart and use {.fn mse_pool}, or give {.code imputation = \"{name}\"} to
             {.fn mse_strata}."
      ))
    }
  }
}

#' Did the mice package call the method that calls this?
#'
#' It takes the residual degrees of freedom for those of a t test. Ours count the spare cells of a
#' table, which are 0 in a saturated model of any number of people, and our tests are normal. It
#' has no other way to ask, and the same methods must give users the table's.
#' @noRd
asked_by_mice <- function() {
  # It may call through lapply().
  homes <- c(environmentName(topenv(parent.frame(2))), environmentName(topenv(parent.frame(3))))
  identical(homes[homes != "base"][1], "mice")
}
