# An oracle for mse_bayes(), written from vignette("model") with its numbers typed again. It calls
# nothing in the package.

manual_learned <- list(
  people = list(
    slopes = c(0.03, -0.18, -0.3, 0.088), error = -2.564, two = 2.106, irregular = 2.2,
    nesting = 0.327, distrust = 0, relative = 1.3, absolute = 0.6, pair = 0.25
  ),
  other = list(
    slopes = c(-0.176, -0.326, -0.521, 0.336), error = -2.987, two = 1.61, irregular = 2.2,
    nesting = 0.323, distrust = 0, relative = 1.3, absolute = 0.6, pair = 0.25
  )
)

# The 24 curves, as a list of `heights` (0 to K lists, by curve) and `weights`.
manual_curves <- function(K) {
  k <- 0:K
  smooth <- apply(expand.grid(v = c(0.15, 0.4, 0.8, 1.4, 2.2), g = c(0, 0.5, 1)), 1, function(x) {
    rises <- x[["g"]] * log(1 + x[["v"]] * k) + (1 - x[["g"]]) * k * log(1 + x[["v"]])
    cumsum(c(0, rises))[k + 1]
  })
  classes <- apply(expand.grid(w = c(0.01, 0.04), b = c(1, 1.5, 2, 2.5)), 1, function(x) {
    log(1 - x[["w"]] + x[["w"]] * exp(x[["b"]] * k))
  })
  list(heights = cbind(0, smooth, classes), weights = rep(c(0.35, 0.35 / 15, 0.3 / 8), c(1, 15, 8)))
}

manual_scales <- expand.grid(s = c(0.05, 0.2, 0.5, 1, 1.8), d = c(0.15, 0.5))
manual_spreads <- c(seen = 1.5, all = 0.25, each = 0.3, dependence = 0.1)

# The normal prior of the log weights of the cells, less that of the cell on no list: a list of the
# `mean` by curve, and a `root` that takes standard normals to the deviations from it.
manual_cells <- function(K, s, d) {
  cells <- as.matrix(expand.grid(rep(list(0:1), K)))
  on <- rowSums(cells)
  own <- which(on >= 2 & on <= c(2, 3, 4, 5, 4, 3, 3)[K - 1])
  holds <- sweep(cells %*% t(cells[own, , drop = FALSE]), 2, on[own], `==`)
  heights <- manual_curves(K)$heights
  list(
    mean = -3 * on + (heights - outer(0:K, heights[2, ]))[on + 1, ],
    root = cbind(
      3 * cells, sweep(outer(on, 2:K, choose), 2, 0.1 * d^(2:K - 2), `*`),
      sweep(holds, 2, s * d^(on[own] - 2), `*`)
    )
  )
}

# What the prior does to the number missed at spread `s`.
manual_unseen <- function(K, s, learned) {
  r <- if (K == 2) 0 * s else s^2 / (s^2 + 0.55^2)
  if (learned == "none") {
    return(list(lifts = 0.15 * s, trust = 1 - 0.6 * r, relative = 1.3 * r, absolute = 0 * r))
  }
  with(manual_learned[[learned]], {
    doubt <- if (K == 2) 0 * r + pair else r
    list(
      gates = if (K == 2) s^0 else s^2 / (s^2 + 0.1^2), slopes = slopes, nesting = nesting,
      errors = exp(error + two * (K == 2) + irregular * r), floor = 0.18, freedom = 5,
      trust = 1 - distrust * doubt, relative = relative * doubt, absolute = absolute * doubt
    )
  })
}

# One term's effects, as an array of draws by levels by the K + 2 effects.
manual_effects <- function(scales, levels, K, ordered) {
  draws <- nrow(scales)
  part <- function(name, rho = rbeta(draws, 2, 2)) {
    x <- matrix(rnorm(draws * levels), draws)
    for (i in if (ordered) 2:levels) x[, i] <- rho * x[, i - 1] + sqrt(1 - rho^2) * x[, i]
    scales[, name] * x
  }
  rho <- rbeta(draws, 2, 2)
  each <- replicate(K, part("each", rho))
  each <- each + c(part("all") - rowMeans(each, dims = 2))
  array(c(part("seen"), each, part("dependence")), c(draws, levels, K + 2))
}

# Draws of the missed in each stratum, by weighting draws from the prior, which suits a few dozen
# people. `table` has the lists, `count`, and perhaps a covariate `g` that may be NA or ordered.
# Where it has `least`, the count is anywhere from that up. The attribute `scales` has the
# posterior means of each term's standard deviations.
manual_posterior <- function(table, lists, draws, learned = "people", kept = 2e4) {
  K <- length(lists)
  cells <- as.matrix(expand.grid(rep(list(0:1), K)))
  on <- rowSums(cells)
  S <- max(nlevels(table$g), 1)
  scale <- rep_len(1:10, draws)
  curve <- sample(24, draws, TRUE, manual_curves(K)$weights)
  shared <- matrix(0, draws, 2^K)
  for (i in 1:10) {
    prior <- manual_cells(K, manual_scales$s[i], manual_scales$d[i])
    noise <- matrix(rnorm(sum(scale == i) * ncol(prior$root)), ncol(prior$root))
    shared[scale == i, ] <- t(prior$mean[, curve[scale == i]] + prior$root %*% noise)
  }
  terms <- (S > 1) + is.ordered(table$g)
  effects <- array(0, c(draws, S, K + 2))
  scales <- lapply(seq_len(terms), function(term) sapply(1 / manual_spreads, rexp, n = draws))
  for (term in seq_len(terms)) effects <- effects + manual_effects(scales[[term]], S, K, term == 2)

  # The level of the numbers seen has a prior so wide that it is drawn near the data, and weighted.
  people <- sum(table$count)
  near <- rnorm(draws, log(people), 2 / sqrt(people))
  level <- near - log(rowSums(exp(effects[, , 1, drop = FALSE])))
  weight <- dnorm(level, log(people / S), 10, TRUE) -
    dnorm(near, log(people), 2 / sqrt(people), TRUE)
  expected <- lapply(seq_len(S), function(g) {
    x <- exp(
      shared + effects[, g, 1 + 1:K] %*% t(cells) + outer(effects[, g, K + 2], log2(factorial(on)))
    )
    x / rowSums(x[, -1]) * exp(level + effects[, g, 1])
  })
  pooled <- Reduce(`+`, expected)
  weight <- weight - rowSums(pooled[, -1])
  for (i in seq_len(nrow(table))) {
    own <- if (S == 1 || is.na(table$g[i])) pooled else expected[[as.integer(table$g[i])]]
    rate <- own[, 1 + sum(unlist(table[i, lists]) * 2^(1:K - 1))]
    least <- if (is.null(table$least)) table$count[i] else table$least[i]
    weight <- weight + log(
      Reduce(`+`, lapply(least:table$count[i], function(y) rate^y / factorial(y)))
    )
  }
  chosen <- sample(
    draws, kept, TRUE, exp(replace(weight - max(weight, na.rm = TRUE), is.na(weight), -Inf))
  )
  missed <- manual_missed(
    lapply(expected, function(x) x[chosen, ]), manual_scales$s[scale[chosen]], learned, terms
  )
  structure(missed, scales = unlist(lapply(scales, function(x) colMeans(x[chosen, ]))))
}

# From the expected counts (by stratum, draws by cells) to the people missed (draws by strata).
manual_missed <- function(expected, s, learned, terms) {
  K <- log2(ncol(expected[[1]]))
  cells <- as.matrix(expand.grid(rep(list(0:1), K)))
  on <- rowSums(cells)
  petersen <- function(x) {
    (rowSums(x[, on == 1])^2 - rowSums(x[, on == 1]^2)) / 2 / rowSums(x[, on == 2, drop = FALSE])
  }
  seen <- sapply(expected, function(x) rowSums(x[, -1]))
  missed <- sapply(expected, function(x) x[, 1])
  prior <- manual_unseen(K, s, learned)
  if (learned == "none") {
    u <- prior$lifts * rexp(length(s))
  } else {
    p <- Reduce(`+`, expected) / rowSums(seen)
    b0 <- log(rowSums(sapply(expected, petersen)) / rowSums(seen))
    f <- rowSums(p[, on == 1])
    inequality <- pmax(log((K - 1) / (2 * K) * f^2 / (1 - f) / petersen(p)), 0)
    inside <- 0.02
    for (pair in utils::combn(K, 2, simplify = FALSE)) {
      both <- p %*% (cells[, pair[1]] * cells[, pair[2]])
      inside <- pmax(inside, both / (p %*% cells[, pair[1]]), both / (p %*% cells[, pair[2]]))
    }
    nested <- qlogis(pmin(inside, 0.98)) * pmin(2 * f, 1)
    t <- qt(runif(length(s), pt(-5, prior$freedom), pt(5, prior$freedom)), prior$freedom)
    u <- prior$gates * drop(cbind(1, b0, log(p[, 1]) - b0, inequality) %*% prior$slopes) +
      t * sqrt(prior$floor^2 + (prior$errors * exp(prior$nesting * nested))^2)
  }
  if (terms > 0) {
    odds <- log(missed / seen) - rowMeans(log(missed / seen))
    visible <- pmin(rowSums(odds^2) / (ncol(odds) - 1), 1)
    deviation <- sqrt(prior$relative^2 * visible + prior$absolute^2)
    shares <- seen * exp(prior$trust * odds + deviation * rnorm(length(odds)))
    missed <- rowSums(missed) * shares / rowSums(shares)
  }
  matrix(rpois(length(missed), missed * exp(u)), length(s))
}

# The largest gap between two samples' distribution functions.
cdf_gap <- function(x, y) {
  at <- unique(c(x, y))
  max(abs(stats::ecdf(x)(at) - stats::ecdf(y)(at)))
}

# People in `groups`, on independent lists whose log odds are `reach` plus the group's `shift`.
grouped_people <- function(groups, shift, reach = c(A = -0.5, B = -1, C = 0)) {
  data.frame(g = groups, lapply(reach, function(r) rbinom(length(shift), 1, plogis(r + shift))))
}

on_a_list <- function(people, lists = c("A", "B", "C")) people[rowSums(people[lists]) > 0, ]
