#' Evaluate code under a seed, and leave the user's random numbers as they were
#' @param seed Whole number, or `NULL` to use and advance the user's stream.
#' @param fixed Logical: use R's default generator whatever the user has chosen? Stored seeds and
#'   cluster workers need that.
#' @noRd
with_seed <- function(seed, code, fixed = FALSE) {
  if (is.null(seed)) {
    return(code)
  }
  seed <- check_whole(seed, "seed", min = -.Machine$integer.max)
  state <- globalenv()$.Random.seed
  on.exit(
    if (is.null(state)) {
      rm(".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", state, envir = globalenv())
    }
  )
  if (fixed) set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection") else set.seed(seed)
  code
}

#' `with_seed()` for `simulate()`, whose result carries what would draw it again
#' @noRd
with_seed_attribute <- function(seed, code) {
  if (is.null(globalenv()$.Random.seed) && is.null(seed)) runif(1)
  start <- globalenv()$.Random.seed
  found <- with_seed(seed, code)
  attr(found, "seed") <- if (is.null(seed)) start else structure(seed, kind = as.list(RNGkind()))
  found
}
