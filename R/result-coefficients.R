# Intervals for the coefficients of any result.

#' @return Integer: positions among `names`.
#' @noRd
check_parm <- function(parm, names) {
  if (is.null(parm)) {
    return(seq_along(names))
  }
  found <- if (is.character(parm)) {
    match(parm, names)
  } else {
    if (is.numeric(parm)) match(parm, seq_along(names))
  }
  if (length(found) == 0 || anyNA(found)) {
    abort_argument(
      "parm", paste0("names or positions of coefficients (", first_few(names, 10), ")"), parm
    )
  }
  found
}

interval_matrix <- function(ends, names, level) {
  tails <- format(50 * (1 + c(-level, level)), trim = TRUE, scientific = FALSE, digits = 3)
  matrix(ends, ncol = 2, dimnames = list(names, paste(tails, "%")))
}

#' @param draws Matrix: draws by named coefficients.
#' @return As `confint()`.
#' @noRd
draws_confint <- function(draws, parm, level) {
  parm <- check_parm(parm, colnames(draws))
  ends <- apply(draws[, parm, drop = FALSE], 2, quantile, (1 + c(-1, 1) * check_level(level)) / 2)
  interval_matrix(t(ends), colnames(draws)[parm], level)
}
