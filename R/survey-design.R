# From a design of the survey package to the weights of the sample and of its replicates.

# The jackknife has a replicate for each cluster, and the survey package decomposes their weights.
most_jackknife_clusters <- 1000

#' @param design The user's argument.
#' @return A list of
#'   * `data` (data frame) and `weights`, by row;
#'   * `replicates`, a matrix whose `row` for each row, times its `multiplier`, gives its weights;
#'   * `later_stages`, logical: do the replicates leave out much of the later stages' error?
#'   * `variance`: a list of `type`, `df`, and the `scale`, `rscales` and `mse` of `svrVar()`.
#' @noRd
read_design <- function(design) {
  need_packages("survey", "use a survey design")
  if (!inherits(design, c("survey.design2", "svyrep.design")) || !is.data.frame(design$variables)) {
    abort_argument(
      "design", "made by survey::svydesign() or survey::svrepdesign(), from a data frame", design
    )
  }
  replicated <- inherits(design, "svyrep.design")
  weights <- as.numeric(unlist(if (replicated) design$pweights else stats::weights(design)))
  check_design_weights(weights)
  row <- seq_along(weights)
  source <- design
  if (!replicated) {
    clusters <- distinct_rows(list(design$strata[[1]], design$cluster[[1]]))
    check_design_clusters(design, clusters$first)
    row <- clusters$group
    source <- replicate_clusters(design, clusters$first)
  }
  # Compressed weights have a row for each cluster. Spread over people, they could fill the memory.
  replicates <- source$repweights
  if (inherits(replicates, "repweights_compressed")) {
    row <- replicates$index[row]
    replicates <- replicates$weights
  }
  if (!is.matrix(replicates)) replicates <- as.matrix(replicates)
  df <- survey::degf(design)
  if (!replicated) df <- min(df, ncol(replicates))
  if (ncol(replicates) < 2 || df < 1) {
    abort_unlisted("bad_data", c(
      "{.arg design} has too few clusters or replicates to give an error.",
      i = "If nothing was sampled, use {.fn mse_loglinear}."
    ))
  }
  list(
    data = design$variables, weights = weights, replicates = replicates, row = row,
    multiplier = if (source$combined.weights) rep(1, length(weights)) else weights,
    later_stages = !replicated && omits_later_stages(design),
    variance = list(
      type = source$type, df = df, scale = source$scale,
      rscales = rep_len(source$rscales %||% 1, ncol(replicates)), mse = isTRUE(source$mse)
    )
  )
}

#' Variation between clusters includes that within them, but the correction for a finite number of
#' clusters shrinks both. The share lost is at most the share of the clusters that was sampled.
#' @noRd
omits_later_stages <- function(design) {
  if (is.null(design$fpc$popsize)) {
    return(FALSE)
  }
  shares <- design$fpc$sampsize / design$fpc$popsize
  any(shares[, 1] > 0.05 & shares[, -1, drop = FALSE] < 1)
}

check_design_weights <- function(weights) {
  at <- which(!(is.finite(weights) & weights > 0))
  if (length(at) > 0) {
    abort_unlisted("bad_data", c(
      "The weight in row {big_number(at[1])} of {.arg design} is {show_value(weights[at[1]])}.",
      x = if (length(at) > 1) "{big_number(length(at))} rows have such a weight.",
      i = "A weight is the number of people that a row stands for, so it is above 0. Correct it, or
           leave the row out before making the design."
    ))
  }
}

#' @param first Integer: a row of each first-stage cluster.
#' @noRd
check_design_clusters <- function(design, first) {
  if (!is.null(design$postStrata)) {
    abort_unlisted("bad_argument", c(
      "{.arg design} was calibrated before it had replicate weights, so they would ignore that.",
      i = "Call {.fn survey::as.svrepdesign} first, and calibrate its result."
    ))
  }
  strata <- design$strata[[1]][first]
  index <- match(strata, unique(strata))
  held <- tabulate(index)[index]
  whole <- if (is.null(design$fpc$popsize)) FALSE else design$fpc$popsize[first, 1] <= held
  lonely <- as.character(strata[held == 1 & !whole])
  jackknife <- length(first) <= most_jackknife_clusters
  rules <- c("remove", "certainty", if (jackknife) c("adjust", "average"))
  if (length(lonely) > 0 && !getOption("survey.lonely.psu", "fail") %in% rules) {
    abort_unlisted("bad_data", c(
      "{cli::qty(lonely)}Strat{?um/a} {first_few(lonely)} of {.arg design}
       {cli::qty(lonely)}ha{?s/ve} only one cluster, which cannot show how clusters vary.",
      i = "Merge such a stratum with a similar one. If its cluster was certain to be taken, say so
           with {.arg fpc}. Or set {.code options(survey.lonely.psu = )} to {.or {.val {rules}}}."
    ))
  }
  if (any(held < design$fpc$sampsize[first, 1])) {
    warn_unlisted("dropped_rows", c(
      "{.arg design} is a subset that has lost whole clusters, so its errors may be too small.",
      i = "Call {.fn survey::as.svrepdesign} first, and take the subset of its result."
    ))
  }
}

#' The survey package's replicates, for one row of each cluster
#' @inheritParams check_design_clusters
#' @noRd
replicate_clusters <- function(design, first) {
  design <- design[first, ]
  # The survey package would drop the later stages too, but warn even where that does not matter.
  if (!is.null(design$fpc$popsize)) design$fpc$popsize <- design$fpc$popsize[, 1, drop = FALSE]
  if (length(first) > most_jackknife_clusters) {
    return(bootstrap_clusters(design))
  }
  with_classed_errors(
    survey::as.svrepdesign(design), "bad_argument",
    "The survey package cannot make replicate weights for {.arg design}. Give it its own, or leave
     out an {.arg fpc} that varies within a stratum."
  )
}

#' The bootstrap of Rao and Wu, with each cluster's departures shrunk for a finite population
#'
#' The survey package's other bootstrap takes a finite population, but has one scale for all strata,
#' which is wrong where they differ in their numbers of clusters.
#' @param design A design with one row for each cluster.
#' @return List of the fields that `read_design()` needs of a replicate design.
#' @noRd
bootstrap_clusters <- function(design) {
  clusters <- nrow(design$cluster)
  check_memory(
    32 * 250 * clusters, paste("Replicating", big_number(clusters), "clusters"),
    "Give the design its blocks as clusters, or replicate weights of its own."
  )
  found <- survey::subbootweights(design$strata[[1]], seq_len(clusters), 250, compress = FALSE)
  share <- design$fpc$sampsize[, 1] / c(design$fpc$popsize %||% Inf)
  found$repweights <- 1 + sqrt(1 - share) * (found$repweights - 1)
  # A stratum's only cluster adds no error.
  found$repweights[is.na(found$repweights)] <- 1
  c(found, list(type = "subbootstrap", combined.weights = FALSE))
}

#' The weighted count of each pattern in each replicate
#' @param sample List from `read_design()`.
#' @param pattern Integer, by row: its pattern, or `NA`.
#' @param people Numeric, by row.
#' @param patterns Integer: their number.
#' @return Matrix: patterns by replicates.
#' @noRd
replicate_counts <- function(sample, pattern, people, patterns) {
  kept <- which(!is.na(pattern))
  check_memory(
    24 * patterns * ncol(sample$replicates), "The replicates' tables", "Use fewer replicates."
  )
  counts <- call_core(core_replicate_sums(
    sample$replicates, sample$row[kept], (sample$multiplier * people)[kept], pattern[kept], patterns
  ))
  bad <- which(colSums(!is.finite(counts) | counts < 0) > 0)
  if (length(bad) > 0) {
    abort_unlisted("bad_data", c(
      "Replicate {bad[1]} of {.arg design} has missing or negative weights.",
      i = "Correct them. If they come from calibration, give it bounds."
    ))
  }
  counts
}

#' The variance of each row, by the design's own rule
#'
#' A replicate without a value is left out and the others are scaled up, if there are few such.
#' @param values Matrix: quantities by the estimate and then its replicates.
#' @param variance List from `read_design()`.
#' @return Numeric.
#' @noRd
replicate_variances <- function(values, variance) {
  vapply(seq_len(nrow(values)), function(i) {
    drop(replicate_covariance(values[i, , drop = FALSE], variance))
  }, 0)
}

#' @inheritParams replicate_variances
#' @return Matrix, of `NA` if the estimate or over 5% of the replicates have no value.
#' @noRd
replicate_covariance <- function(values, variance) {
  usable <- is.finite(colSums(values))
  kept <- usable[-1]
  if (!usable[1] || mean(kept) < 0.95) {
    return(matrix(NA_real_, nrow(values), nrow(values)))
  }
  found <- survey::svrVar(
    t(values[, c(FALSE, kept), drop = FALSE]), variance$scale / mean(kept), variance$rscales[kept],
    na.action = "na.pass", mse = variance$mse, coef = values[, 1]
  )
  matrix(found, nrow(values))
}
