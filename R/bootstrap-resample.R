#' Draw whole populations within strata, and keep the people who are seen
#' @param counts Numeric: the expected count of each observable row.
#' @param missed Numeric: the expected count on no list, one for each stratum.
#' @param replicates Integer.
#' @param stratum Integer: each row's stratum, from 1.
#' @return Numeric matrix, rows by replicates.
#' @noRd
draw_multinomial <- function(counts, missed, replicates, stratum = rep(1L, length(counts))) {
  drawn <- matrix(0, length(counts), replicates)
  missed <- rep_len(missed, max(stratum))
  for (rows in split(seq_along(counts), stratum)) {
    expected <- c(counts[rows], missed[stratum[rows[1]]])
    size <- round(sum(expected))
    draw <- if (size <= .Machine$integer.max) rmultinom else large_multinomial
    if (size > 0) drawn[rows, ] <- draw(replicates, size, expected)[seq_along(rows), ]
  }
  drawn
}

#' `rmultinom()` for a size past the integers, as one binomial after another
#' @noRd
large_multinomial <- function(n, size, prob) {
  drawn <- matrix(0, length(prob), n)
  rest <- rev(cumsum(rev(prob)))
  for (i in which(prob > 0)) {
    drawn[i, ] <- rbinom(n, size, min(prob[i] / rest[i], 1))
    size <- size - drawn[i, ]
  }
  drawn
}

#' The resamples of one batch, from its seed
#' @param batch List of `seed` and `size`.
#' @return As `draw_resamples()`, with the prior's `centres`, and `uniforms` for `keep_resamples()`.
#' @noRd
draw_batch <- function(batch, fit, type) {
  with_seed(batch$seed, fixed = TRUE, {
    drawn <- draw_resamples(fit, type, batch$size)
    drawn$centres <- draw_prior_centres(fit$problem$penalty, batch$size)
    drawn$uniforms <- matrix(runif(2 * batch$size), 2)
    drawn
  })
}

#' `jackknife_cases()` for a fit. A model whose rows are not people has its own method.
#' @noRd
jackknife_fit <- function(fit) UseMethod("jackknife_fit")

#' @export
jackknife_fit.mse_fit <- function(fit) jackknife_cases(fit$problem$counts)

#' The data with one person left out, in every distinct way
#'
#' With many rows, a share of the rows is left out at a time instead.
#' @param counts Numeric.
#' @return A list of `weight` (how many of the units each case stands for), `people` (in one unit)
#'   and `counts(cases)`, which gives a matrix.
#' @noRd
jackknife_cases <- function(counts) {
  rows <- which(counts > 0)
  single <- length(rows) <= 2000
  cases <- if (single) {
    as.list(rows)
  } else {
    unname(split(rows, (seq_along(rows) * 0.6180339887) %% 1 %/% 0.01))
  }
  list(
    weight = if (single) counts[rows] else rep(1, length(cases)),
    people = if (single) 1 else sum(counts) / length(cases),
    counts = function(which) {
      matrix(vapply(cases[which], function(out) {
        replace(counts, out, if (single) max(counts[out] - 1, 0) else 0)
      }, counts), length(counts))
    }
  )
}
