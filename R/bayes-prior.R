# The prior of `mse_bayes()`. vignette("model") states it, and data-raw/learn-prior.R fits the
# constants that are not set here.

bayes_constants <- list(
  # The mean and standard deviation of each list's log odds, among people on no other.
  reach = c(-3, 3),
  # The standard deviation of each pair's own interaction, and its shrinking with each order.
  spread = c(0.05, 0.2, 0.5, 1, 1.8), decay = c(0.15, 0.5),
  # That of what all interactions of one order share, beyond the curve.
  shared = 0.1,
  # Irregularity is half way at this spread, and the learned shift half applied at that one.
  irregular = 0.55, gate = 0.1,
  # The learned error's least scale, and its degrees of freedom.
  floor = 0.18, freedom = 5,
  # With `learned = "none"`: what each unit of spread adds, on average, to the log of the number
  # missed; and at the height of irregularity, the share of the strata's differences in the log odds
  # of being missed that is not believed, and the standard deviation of unseen ones.
  lift = 0.15, distrust = 0.6, unseen = 1.3,
  # Smooth curves, from normal (skew 0) to gamma (1) catchability, and curves of two classes.
  mixing = c(0.15, 0.4, 0.8, 1.4, 2.2), skew = c(0, 0.5, 1),
  share = c(0.01, 0.04), gap = c(1, 1.5, 2, 2.5),
  weights = c(equal = 0.35, smooth = 0.35, classes = 0.3),
  # The prior means of how much groups differ: in the log of the number seen, in all lists together,
  # in one list against the others, and in the dependence of the lists.
  guesses = c(seen = 1.5, all = 0.25, each = 0.3, dependence = 0.1)
)

#' What unequal catchability adds to the log count of people on 0, 1, 2, ... lists
#' @param lists Integer: their number.
#' @return A list of `heights` (matrix: numbers of lists by curves) and `weights` (by curve).
#' @noRd
heterogeneity_curves <- function(lists, constants) {
  on <- 0:lists
  cross <- function(first, second, curve) {
    mapply(curve, first, rep(second, each = length(first)))
  }
  kinds <- list(
    equal = matrix(0, lists + 1),
    smooth = cross(constants$mixing, constants$skew, function(mixing, skew) {
      c(0, cumsum(skew * log1p(mixing * on) + (1 - skew) * log1p(mixing) * on))[on + 1]
    }),
    classes = cross(constants$share, constants$gap, function(share, gap) {
      log1p(share * expm1(gap * on))
    })
  )
  counts <- vapply(kinds, ncol, 0L)
  list(heights = do.call(cbind, kinds), weights = rep(constants$weights / counts, counts))
}

#' @param lists Integer: their number, at most `most_model_lists`.
#' @param prior From `mse_prior()`.
#' @param constants List, as `bayes_constants`.
#' @return A list of `corners` (the cells that have their own coefficient), `means`, `scales`,
#'   `log_weights` (see `Grid` in the core), `dependence`, `guesses` and `unseen`. The coefficients
#'   are those of the corners, by order, then one for each order from 2 up.
#' @noRd
bayes_grid <- function(lists, prior, constants) {
  orders <- 0
  for (j in seq_len(lists)) orders <- c(orders, orders + 1)
  # Few people are on four of many lists, so their own terms would add time and nothing else.
  highest <- min(lists - 1, if (lists > 6) 3 else 4)
  corners <- order(orders)[seq_len(sum(orders <= highest))]
  orders <- orders[corners]
  steps <- seq(2, lists)

  # A curve's k-th difference at 0 is what it gives every interaction of order k.
  differences <- outer(steps, 0:lists, function(k, j) choose(k, j) * (-1)^(k - j))
  curves <- heterogeneity_curves(lists, constants)
  centres <- differences %*% curves$heights * (prior$heterogeneity %||% 1)
  spread <- rep(constants$spread, length(constants$decay))
  decay <- rep(constants$decay, each = length(constants$spread))
  fading <- t(outer(decay, c(orders, steps) - 2, `^`))
  scales <- fading * rep(spread, each = nrow(fading))
  scales[which(orders < 2), ] <- c(10, rep(constants$reach[2], lists))
  shared <- length(orders) + seq_along(steps)
  scales[shared, ] <- constants$shared * fading[shared, ]
  top <- nrow(scales)
  if (lists == highest + 1) {
    scales[top, ] <- sqrt(spread^2 + constants$shared^2) * fading[top, ]
  }

  dependence <- lfactorial(0:lists) / log(2)
  if (!is.null(prior$dependence)) {
    centres[lists - 1, ] <- 0
    scales[top, ] <- 0
    dependence[lists + 1] <- dependence[lists + 1] - sum(differences[lists - 1, ] * dependence)
  }
  means <- rbind(matrix(constants$reach[1] * (orders == 1), length(orders), ncol(centres)), centres)
  list(
    corners = corners, means = means, scales = pmax(scales, 1e-5),
    log_weights = rep(log(curves$weights), length(spread)), dependence = dependence,
    guesses = constants$guesses, unseen = unseen_prior(lists, spread, prior, constants)
  )
}

#' The part of the prior that moves the number missed and no observed cell
#' @param spread Numeric, by scale of the grid.
#' @inheritParams bayes_grid
#' @return A list of the fields of `Unseen` in the core.
#' @noRd
unseen_prior <- function(lists, spread, prior, constants) {
  zero <- 0 * spread
  unseen <- list(
    lifts = zero, doubt = (prior$dependence %||% 0) / qnorm(0.975), gates = zero, errors = zero,
    slopes = numeric(4), nesting = 0, floor = 0, freedom = constants$freedom, trust = zero + 1,
    relative = zero, absolute = zero
  )
  if (!is.null(prior$dependence)) {
    return(unseen)
  }
  regular <- regularity(lists, spread, constants)
  irregular <- regular$irregular
  kind <- prior[["learned"]] %||% "none"
  own <- if (kind == "none") {
    list(
      lifts = constants$lift * spread, trust = 1 - constants$distrust * irregular,
      relative = constants$unseen * irregular
    )
  } else {
    learned <- constants$learned %||% learned_constants[[kind]]
    # What the record adds to the size comes of unequal catchability, so it goes with that.
    unequal <- min(prior$heterogeneity %||% 1, 1)
    doubted <- irregular + learned[["pair"]] * (lists == 2)
    list(
      gates = regular$gate, floor = constants$floor, nesting = learned[["nesting"]],
      slopes = learned[c("shift", "independent", "added", "inequality")] *
        c(unequal, unequal, 1, unequal),
      errors = exp(
        learned[["error"]] + learned[["two"]] * (lists == 2) + learned[["irregular"]] * irregular
      ),
      trust = 1 - learned[["distrust"]] * doubted, relative = learned[["relative"]] * doubted,
      absolute = learned[["absolute"]] * doubted
    )
  }
  replace(unseen, names(own), own)
}

#' Two lists say nothing of the spread, so they count as neither regular nor irregular
#' @return A list of `gate` and `irregular`, each from 0 to 1 and as long as `spread`.
#' @noRd
regularity <- function(lists, spread, constants) {
  list(
    gate = pmax(spread^2 / (spread^2 + constants$gate^2), lists == 2),
    irregular = spread^2 / (spread^2 + constants$irregular^2) * (lists > 2)
  )
}

# A saved fit must say that it had the prior of its time, so that refits keep that.
#' @export
from_format_2.mse_bayes <- function(fit) {
  fit$prior$learned <- "none"
  beliefs <- unclass(fit$prior)[c("dependence", "heterogeneity", "learned")]
  if (!is.null(fit$call)) {
    fit$call$prior <- as.call(c(quote(unlisted::mse_prior), Filter(Negate(is.null), beliefs)))
  }
  fit
}
