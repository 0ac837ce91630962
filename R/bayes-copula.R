# Applying `known` to a smooth copy of the draws, where weighting them would leave too few.

#' Draw the blocks' counts given the statements, and share each out as some draw from the lists did
#' @param draws Integer: how many.
#' @return `found`, with that many draws.
#' @noRd
condition_by_copula <- function(found, blocks, statements, draws, threads) {
  check_memory(
    8 * (12 * length(found$missed) + 10 * length(found$placed)),
    "Applying `known`", "Use fewer covariates, or fewer levels."
  )
  deviations <- estimate_deviations(statements)
  free <- drawn <- block_counts(found, blocks)
  # A cap at the number seen lies too far out in the tail for the chain to find.
  free[, unlist(blocks$blocks[which(statements$at_most < blocks$seen + 1)])] <- 0
  problem <- fit_copula(free)
  problem$statements <- lapply(seq_along(blocks$seen), function(i) {
    list(
      blocks = blocks$blocks[[i]], seen = blocks$seen[i], estimate = statements$estimate[i],
      at_least = max(statements$at_least[i], -Inf, na.rm = TRUE),
      at_most = min(statements$at_most[i], Inf, na.rm = TRUE),
      below = deviations$below[i], above = deviations$above[i]
    )
  })
  counts <- call_core(core_condition(problem, draws, threads))
  stated <- function(x) rowSums(x[, unique(unlist(blocks$blocks)), drop = FALSE])
  donors <- nearby_draws(stated(drawn), stated(counts))
  for (part in c(size_parts, "coefficients", "lifts")) {
    found[[part]] <- found[[part]][donors, , drop = FALSE]
  }
  if (length(statements$partial) > 0 && ncol(found$placed) > 0) {
    found$placed <- move_placed(found$placed, drawn[donors, , drop = FALSE], counts, blocks)
  }
  if (ncol(found$placed) > 0) counts <- pmax(counts - column_sums(found$placed, blocks$index), 0)
  # The mean breaks the tie where a draw missed nobody in a block.
  weights <- found$missed + rep(0.01 * colMeans(found$missed), each = nrow(counts))
  found$missed <- share_whole(floor(counts), weights, blocks$index)
  found
}

#' Groups do not keep their shares as the size changes: the least known take most of the change
#' @param sizes,wanted Numeric: a size in each draw from the lists, and in each new draw.
#' @return Integer, by new draw: one of the 5% of the draws from the lists that are nearest to it.
#' @noRd
nearby_draws <- function(sizes, wanted) {
  sizes <- sizes + runif(length(sizes))
  width <- ceiling(0.05 * length(sizes))
  first <- findInterval(wanted + runif(length(wanted)), sort(sizes)) - width %/% 2
  first <- pmin(pmax(first, 0), length(sizes) - width)
  order(sizes)[first + sample.int(width, length(wanted), replace = TRUE)]
}

#' A block that the statements make smaller holds fewer of the people whose group is missing
#' @param placed Matrix, draws by strata: those people.
#' @param before,counts Matrices from `block_counts()`: with `placed`, and given the statements.
#' @return As `placed`, with the same number in each pool and, where it can be, within `counts`.
#' @noRd
move_placed <- function(placed, before, counts, blocks) {
  index <- blocks$index
  held <- column_sums(placed, index)
  # By regression on the block's count. The slope is 0 where no blank leaves the block in doubt.
  centred <- scale(before, scale = FALSE)
  slope <- pmin(pmax(colSums(centred * held) / pmax(colSums(centred^2), 1), 1e-6), 1)
  slope <- matrix(slope, nrow(held), ncol(held), byrow = TRUE)
  held <- pmax(pmin(held + slope * (counts - before), counts), 1e-3)
  moved <- rescale_columns(placed, held, index)
  # Each pool gives up its excess, or puts what it lacks where there is room.
  gap <- column_sums(placed - moved, blocks$pool)
  room <- pmax(counts / held - 1, 1e-6)
  moved <- moved + rescale_columns(moved * (slope * room)[, index], pmax(gap, 0), blocks$pool) +
    rescale_columns(moved * slope[, index], pmin(gap, 0), blocks$pool)
  share_whole(column_sums(placed, blocks$pool), pmax(moved, 0), blocks$pool, order(index))
}

#' @param weights,totals Matrices: draws by strata, and draws by groups.
#' @param index Integer: each stratum's group.
#' @return Matrix: `weights`, scaled to add up to `totals`.
#' @noRd
rescale_columns <- function(weights, totals, index) {
  weights * (totals / pmax(column_sums(weights, index), 1e-100))[, index]
}

#' `rescale_columns()` in whole people. Rounding the running sum keeps the totals as they are.
#' @param strata Integer: the order of that sum.
#' @noRd
share_whole <- function(totals, weights, index, strata = seq_along(index)) {
  shares <- rescale_columns(weights, totals, index)
  running <- matrix(runif(length(totals), 0.001, 0.999), nrow(totals))
  for (s in strata) {
    before <- running[, index[s]]
    running[, index[s]] <- before + shares[, s]
    shares[, s] <- floor(running[, index[s]]) - floor(before)
  }
  shares
}

#' The distribution of the total, and a normal copula with a few factors on what the total leaves
#'
#' The total's long tails are shared by all the blocks at once. A copula of the counts themselves
#' cannot hold that, and would put the total's upper end up to a sixth too low.
#' @param counts Matrix: draws by blocks.
#' @return A list of the fields of `Copula` in the core.
#' @noRd
fit_copula <- function(counts) {
  draws <- nrow(counts)
  normal <- qnorm(ppoints(draws))
  normal_scores <- function(x) normal[rank(x, ties.method = "first")]
  # A random fraction makes each count continuous, and its whole part is the count again.
  logs <- log(counts + runif(length(counts)))
  total <- log(rowSums(counts) + runif(draws))
  total <- total - mean(total)
  means <- colMeans(logs)
  slopes <- drop(crossprod(total, logs)) / sum(total^2)
  left <- logs - tcrossprod(cbind(1, total), cbind(means, slopes))
  # If a block's spread is exp(g z) at the level z, then z weighted by that spread has the mean g.
  level <- normal_scores(total)
  growths <- drop(crossprod(level, abs(left))) / colSums(abs(left))
  left <- left / exp(outer(level, growths))
  scatter <- shared_scatter(left)
  left <- left / scatter$factors

  knots <- seq(-2.5, 2.5, 0.25)
  quantiles <- apply(cbind(total, left), 2, quantile, pnorm(knots), names = FALSE)
  # The tails go on at the slope of the last four pieces, which is less noisy than that of one.
  beyond <- function(end, inner) quantiles[end, ] + (quantiles[end, ] - quantiles[inner, ]) / 4
  quantiles <- rbind(beyond(1, 5), quantiles, beyond(21, 17))
  empty <- colSums(counts) == 0
  list(
    knots = c(-2.75, knots, 2.75), totals = quantiles[, 1],
    means = replace(means, empty, -50), slopes = slopes * !empty, growths = growths * !empty,
    scatter = scatter$deviation, quantiles = quantiles[, -1, drop = FALSE],
    loadings = principal_factors(apply(left, 2, normal_scores) / sqrt(sum(normal^2)))
  )
}

#' In some draws all the blocks differ more than in others, and many bounds favour the calm ones
#' @param left Matrix, draws by blocks, whose columns have mean 0.
#' @return A list of each draw's estimated `factors`, and the `deviation` of the true ones' logs.
#' @noRd
shared_scatter <- function(left) {
  sizes <- abs(left) / rep(colMeans(abs(left)), each = nrow(left))
  blocks <- ncol(sizes)
  # Cronbach's alpha is the share of the variance of a row's mean that is no accident. A few blocks
  # are tied by their total, which it would mistake for that.
  alpha <- (1 - sum(apply(sizes, 2, stats::var)) / stats::var(rowSums(sizes))) / (1 - 1 / blocks)
  alpha <- if (blocks < 5) 0 else max(alpha, 0)
  logs <- log(rowMeans(sizes))
  list(factors = exp(alpha * (logs - mean(logs))), deviation = sqrt(alpha) * sd(logs))
}

#' Up to 12 factors, by subspace iteration on the correlations less each block's own variance
#' @param scores Matrix, draws by blocks, whose columns have mean 0 and length 1.
#' @return Matrix of loadings: blocks by factors.
#' @noRd
principal_factors <- function(scores) {
  factors <- min(12, max(ncol(scores) %/% 2, 1))
  axes <- cbind(1, matrix(rnorm(ncol(scores) * (factors - 1)), ncol(scores)))
  own <- rep(0.3, ncol(scores))
  for (round in seq_len(if (ncol(scores) > 100) 12 else 100)) {
    axes <- qr.Q(qr(axes))
    image <- crossprod(scores, scores %*% axes) - own * axes
    found <- eigen(crossprod(axes, image), symmetric = TRUE)
    # Smaller values are what sampling alone would give (Marchenko and Pastur).
    real <- found$values > mean(own) * ((1 + sqrt(ncol(scores) / nrow(scores)))^2 - 1)
    loadings <- axes %*% found$vectors %*% diag(sqrt(found$values * real), factors)
    shared <- rowSums(loadings^2)
    # A block without an error of its own would pin the factors, and the chain with them.
    own <- pmax(1 - shared, 0.05)
    axes <- image + axes
  }
  loadings[, real | seq_len(factors) == 1, drop = FALSE] * sqrt((1 - own) / pmax(shared, 1e-100))
}
