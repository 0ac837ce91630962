# Signs that the design, the totals and the benchmarks do not describe one country. Each could be
# meant, so each is a warning, which the result keeps among its `cautions`.

#' Warn of such signs
#' @param x An `mse_survey`.
#' @param sample List from `read_design()`.
#' @return Character, or `NULL` if there are none.
#' @noRd
survey_cautions <- function(x, sample) {
  weighted <- sum(x$counts[, 1]) > 1.001 * x$nobs
  found <- Filter(length, list(
    if (is.null(x$totals) && !weighted) unweighted_finding(),
    if (!is.null(x$totals)) absent_totals_finding(x) %||% totals_scale_finding(x, weighted),
    if (!is.null(x$benchmarks)) far_benchmark_finding(x),
    if (sample$later_stages) later_stages_finding()
  ))
  for (finding in found) warn_finding(c(finding, kind = "suspect_design"))
  unlist(lapply(found, function(finding) paste(finding$text, finding$advice)))
}

unweighted_finding <- function() {
  list(
    text = "The weights of `design` average 1 or less, so the sizes are not the country's.",
    advice = "Give weights that are not normalised, or give `totals`."
  )
}

later_stages_finding <- function() {
  list(
    text = paste(
      "`design` takes over 5% of some stratum's clusters and samples within them. Its replicates",
      "see only the first stage, so the errors are too small."
    ),
    advice = "Call `survey::as.svrepdesign(design, type = \"mrbbootstrap\")` first."
  )
}

#' @return Logical, by pattern of the sample: is it on a list that `totals` counts?
#' @noRd
counted_patterns <- function(x) {
  rowSums(x$fit$table$codes[, x$totals$lists, drop = FALSE] == 2L) > 0
}

#' Sampled people whom the country's own counts should hold, but cannot
#' @noRd
absent_totals_finding <- function(x) {
  table <- x$fit$table
  variables <- x$totals$complete
  if (length(variables) == 0) {
    return(NULL)
  }
  codes <- table$codes[counted_patterns(x) & x$people > 0, variables, drop = FALSE]
  codes <- unique(codes[stats::complete.cases(codes), , drop = FALSE])
  held <- do.call(cbind, Map(match, x$totals$data[variables], table$values[variables]))
  absent <- codes[is.na(match_codes(codes, held)), , drop = FALSE]
  if (nrow(absent) == 0) {
    return(NULL)
  }
  list(
    text = paste0(
      "`totals` has nobody with ", describe_groups(decode_patterns(table, absent), 1),
      if (nrow(absent) > 1) paste0(" (nor in ", big_number(nrow(absent) - 1), " more groups)"),
      ", though the sample has. The sizes leave them out."
    ),
    advice = "Add their rows, unless you want the size of the other groups alone."
  )
}

#' Do the weights lead to about the people that `totals` counts?
#'
#' They may be a tenth off through nonresponse, and more by chance. Normalised weights show only
#' that the country is no smaller than the sample.
#' @param weighted Logical: do the weights carry the sample to the country?
#' @noRd
totals_scale_finding <- function(x, weighted) {
  counted <- counted_patterns(x)
  total <- sum(x$totals$counts)
  if (weighted) {
    sums <- colSums(x$counts[counted, , drop = FALSE])
    gap <- abs(log(total / sums[1]))
    far <- gap > log(1.25) + 3 * sqrt(replicate_variances(t(sums), x$variance)) / sums[1]
  } else {
    sums <- sum(x$people[counted])
    far <- total < sums
  }
  if (isTRUE(far)) {
    list(
      text = paste0(
        "`totals` holds ", big_number(total), " people, but the ", if (weighted) "weighted ",
        "sample has ", big_number(sums[1]), " on its lists. The sizes follow `totals`."
      ),
      advice = "Check that it counts people, not thousands, each once, and in the sampled country."
    )
  }
}

far_benchmark_finding <- function(x) {
  marks <- x$benchmarks
  sizes <- lapply(benchmark_parts(x), function(part) part[, 1])
  by_row <- function(factors) colSums(marks$members * (sizes$fixed + sizes$free * factors))
  rise <- by_row(marks$factors[, 1]) / by_row(1)
  row <- which(rise > 1.5 | (is.null(x$totals) & rise < 1 / 1.5))[1]
  if (!is.na(row)) {
    list(
      text = paste0(
        "Row ", row, " of `benchmarks` makes its group ",
        format(rise[row], digits = 2, big.mark = ","), " times the size that the lists give."
      ),
      advice = "Check its units. A ratio of 102 men to 100 women is written 1.02."
    )
  }
}
