#' @export
draw_resamples.mse_loglinear <- function(fit, type, replicates) {
  problem <- fit$problem
  counts <- problem$counts
  if (type %in% c("parametric", "residual")) {
    patterns <- observable_patterns(fit)
    live <- patterns$expected > fit$negligible | patterns$observed > 0
    problem <- with_patterns(problem, patterns$codes[live, , drop = FALSE], patterns$observed[live])
    counts <- patterns$expected[live]
  }
  if (type == "residual") {
    ratios <- problem$counts / counts
    picks <- sample.int(length(ratios), length(ratios) * replicates, replace = TRUE)
    drawn <- counts * ratios[picks]
    return(list(problem = problem, counts = matrix(drawn, length(counts))))
  }

  table <- fit$table
  strata <- setdiff(table_covariates(table), table$partial)
  stratum <- as.integer(cell_numbers(problem$codes[, strata, drop = FALSE], table$levels[strata]))
  missed <- if (type == "nonparametric") 0 else missed_by_stratum(fit)
  list(problem = problem, counts = draw_multinomial(counts, missed, replicates, stratum))
}

#' @export
warn_about_resampling.mse_loglinear <- function(fit, type) {
  if (type == "residual" && (df.residual(fit) <= 0 || deviance(fit) < 1e-6)) {
    warn_unlisted("degenerate_bootstrap", c(
      "The model is saturated, so its residuals are 0 and this bootstrap collapses to a point.",
      i = "Use {.code type = \"hybrid\"}."
    ))
  }
}

#' @export
solve_again.mse_loglinear <- function(fit, drawn) {
  design <- drop_aliased(fit$table, table_design(fit$table))
  solve_table(with_rows(fit, drawn, c("codes", "counts")), fit$table, design, fit$control)
}
