# The posterior given the statements of `known`. Their likelihood depends on the sizes alone, so the
# draws from the lists are weighted by it. Where that would leave too few, a chain runs on a smooth
# copy of those draws.

least_weighted_draws <- 400
size_parts <- c("missed", "placed", "erroneous")

#' @param found List from the core.
#' @param blocks List from `statement_blocks()`.
#' @param statements List from `read_known()`.
#' @param again Function of a number of draws, which gives another `found` or, if it cannot afford
#'   that many, as many as it can; `NULL` if those are under its second argument.
#' @return `found`, with other draws, and `informed`: a list of `without` (the `size_parts` before),
#'   `exact` (logical) and `chances` (by statement: the lists' chance of a size as far out).
#' @noRd
condition_bayes <- function(found, blocks, statements, again, threads) {
  draws <- nrow(found$missed)
  judged <- judge_draws(found, blocks, statements)
  few <- even_places(draws, if (ncol(found$missed) > 100) min(draws, 1000) else draws)
  informed <- list(
    without = lapply(found[size_parts], function(x) x[few, , drop = FALSE]),
    chances = judged$chances
  )
  if (judged$effective > 0 && judged$effective < 0.6 * draws) {
    needed <- function(effective) draws * effective / judged$effective
    longer <- again(needed(draws), needed(1.2 * max(least_weighted_draws, judged$effective)))
    if (!is.null(longer)) judged <- judge_draws(found <- longer, blocks, statements)
  }
  informed$exact <- judged$effective >= min(least_weighted_draws, 0.5 * draws)
  if (!informed$exact) {
    found <- condition_by_copula(found, blocks, statements, draws, threads)
    judged <- judge_draws(found, blocks, statements, bounds_only = TRUE)
  }
  if (judged$effective < min(100, 0.25 * draws)) abort_unmet(statements, judged$chances)
  count <- min(draws, floor(judged$effective + 1e-6)) %/% 4 * 4
  kept <- findInterval((seq_len(count) - runif(1)) / count, cumsum(proportions(judged$weights))) + 1
  for (part in c(size_parts, "coefficients", "lifts")) {
    found[[part]] <- found[[part]][pmin(kept, length(judged$weights)), , drop = FALSE]
  }
  # Two estimates can each suit the lists, and contradict each other.
  informed$chances <- pmin(informed$chances, judge_draws(found, blocks, statements)$chances)
  found <- with_size_mixing(found)
  found$sampler$error <- 2.67 * sd(log1p(rowSums(found$missed))) / sqrt(found$sampler$effective)
  c(found, list(informed = informed))
}

#' The core judges the chains by the missed count, which is not always all that varies in the size
#' @return `found`, with the R-hat and effective size of its draws of the size.
#' @noRd
with_size_mixing <- function(found) {
  sizes <- matrix(rowSums(found$missed) + rowSums(found$placed), ncol = 4)
  found$sampler[c("rhat", "effective")] <- as.list(unname(cpp_assess_chains(sizes)))
  found
}

#' The fit with `value` times as many missed before the statements are applied
#' @noRd
condition_again <- function(fit, value) {
  found <- fit$informed$without
  found$missed <- round(found$missed * value)
  found$coefficients <- found$lifts <- found$missed[, 0, drop = FALSE]
  found$sampler <- fit$sampler
  statements <- fit$table$statements
  blocks <- statement_blocks(statements, list(codes = fit$strata, known = fit$known))
  found <- with_seed(fit$seed, fixed = TRUE, {
    condition_bayes(found, blocks, statements, function(...) NULL, fit$control$threads)
  })
  fit[c(size_parts, "sampler")] <- found[c(size_parts, "sampler")]
  fit
}

abort_unmet <- function(statements, chances) {
  rows <- which(chances < 0.25)
  named <- paste0("row ", rows, " (", statements$labels[rows], ")")
  abort_unlisted(c("conflict", "bad_argument"), c(
    "No sizes meet every bound in {.arg known} and agree with the lists.",
    i = if (length(rows) > 0) "See {first_few(named)}.",
    i = "Check that the bounds of the groups can add up to those of the total, and leave room for
         the people whose group is missing."
  ))
}

#' Join the strata that no statement tells apart
#' @return A list of `index` (by stratum: its block) and `pool` (by stratum: those that differ only
#'   in partly missing covariates share one), and by statement its `blocks` and the people `seen`
#'   there whose stratum is known.
#' @noRd
statement_blocks <- function(statements, problem) {
  members <- statement_members(statements, problem$codes)
  empty <- which(lengths(members) == 0)[1]
  if (!is.na(empty)) {
    abort_statement(
      empty, paste0("is about ", statements$labels[empty], ", where nobody was seen."),
      "Such a group has no size. Take the row out, or make it about a larger group."
    )
  }
  index <- integer(nrow(problem$codes))
  last <- 0L
  for (strata in members) {
    own <- match(index[strata], unique(index[strata]))
    index[strata] <- last + own
    last <- last + max(own)
  }
  index <- match(index, unique(index))
  complete <- problem$codes[, !colnames(problem$codes) %in% statements$partial, drop = FALSE]
  list(
    pool = distinct_rows(c(list(0L * index), matrix_columns(complete)))$group,
    index = index, blocks = lapply(members, function(strata) unique(index[strata])),
    seen = vapply(members, function(strata) sum(problem$known[strata]), 0)
  )
}

#' @return Matrix, draws by blocks: the people beyond those whose stratum is known.
#' @noRd
block_counts <- function(found, blocks) {
  column_sums(
    if (ncol(found$placed) > 0) found$missed + found$placed else found$missed, blocks$index
  )
}

#' An estimate's error is normal on the log scale, with a deviation on each side from its interval
#' @return A list of `below` and `above`.
#' @noRd
estimate_deviations <- function(statements) {
  list(
    below = log(statements$estimate / statements$lower) / qnorm(0.975),
    above = log(statements$upper / statements$estimate) / qnorm(0.975)
  )
}

#' @return A list of the draws' `weights`, their `effective` number, and the statements' `chances`.
#' @noRd
judge_draws <- function(found, blocks, statements, bounds_only = FALSE) {
  counts <- block_counts(found, blocks)
  deviations <- estimate_deviations(statements)
  logs <- numeric(nrow(counts))
  chances <- numeric(length(blocks$seen))
  for (i in seq_along(chances)) {
    size <- blocks$seen[i] + rowSums(counts[, blocks$blocks[[i]], drop = FALSE])
    high <- (size > statements$at_most[i] + 1e-6) %in% TRUE
    low <- (size < statements$at_least[i] - 1e-6) %in% TRUE
    logs[high | low] <- -Inf
    chances[i] <- 1 - max(mean(high), mean(low))
    if (!bounds_only && !is.na(statements$estimate[i])) {
      away <- log(size / statements$estimate[i])
      away <- away / ifelse(away < 0, deviations$below[i], deviations$above[i])
      logs <- logs - away^2 / 2
      chances[i] <- min(chances[i], mean(pnorm(away)), mean(pnorm(-away)))
    }
  }
  weights <- exp(logs - max(logs, -1e300))
  list(weights = weights, effective = sum(weights)^2 / max(sum(weights^2), 1), chances = chances)
}
