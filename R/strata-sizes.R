# Adding strata up.

#' The groups of `by`, within each imputation
#' @return A list of `labels` and `count`, as from `group_frame()`; `total`, a function that adds a
#'   value of each task into a matrix of groups by imputations; `index`, each task's cell in that;
#'   and such matrices `observed`, `unestimated` and `lost` (logical: strata, but no estimate).
#' @noRd
strata_cells <- function(x, by) {
  sources <- vapply(names(x$strata), band_source, "")
  unknown <- setdiff(names(by_variables(by)), c(names(x$strata), sources))
  if (any(unknown %in% all.vars(by))) {
    abort_unlisted("bad_argument", c(
      "{.arg by} uses {.var {intersect(unknown, all.vars(by))}}, which did not form the strata.",
      i = "Add it to {.arg by} in {.fn mse_strata}."
    ))
  }
  groups <- row_groups(by, x$strata)
  index <- groups$index[x$stratum] + groups$count * (x$imputation - 1L)
  total <- function(values) {
    matrix(group_sums(as.double(values), index, groups$count * nrow(x$imputations)), groups$count)
  }
  none <- is.na(x$sizes$estimate)
  list(
    labels = groups$labels, count = groups$count, total = total, index = index,
    observed = total(x$sizes$observed), unestimated = total(x$sizes$observed * none),
    lost = total(none) > 0 & total(!none) == 0
  )
}

#' @export
group_draws.mse_strata <- function(x, by) {
  cells <- strata_cells(x, by)
  warn_finding(strata_finding(x))
  sums <- matrix(0, nrow(x$draws), length(cells$observed))
  sums[, sort(unique(cells$index))] <- column_sums(x$draws, cells$index)
  sums[, which(cells$lost)] <- NA
  each <- lapply(seq_len(nrow(x$imputations)), function(m) {
    sums[, (m - 1) * cells$count + seq_len(cells$count), drop = FALSE]
  })
  list(labels = cells$labels, observed = rowMeans(cells$observed), draws = stack_draws(each))
}

#' @export
population_size.mse_strata <- function(object, by = NULL, interval = NULL, level = 0.95, ...) {
  check_dots_empty(...)
  kinds <- interval_kinds(check_format(object))
  interval <- check_choice(interval %||% kinds[1], kinds, "interval")
  level <- check_level(level)
  by <- check_by(by)
  cells <- strata_cells(object, by)
  absent <- absent_strata_finding(object)
  if (!is.null(absent)) warn_finding(`$<-`(absent, "kind", c("absent_stratum", absent$kind)))
  if (is.null(object$draws)) {
    warn_finding(strata_finding(object))
    sizes <- bind_results(cells$labels, add_strata(object, cells, interval, level))
  } else {
    sizes <- summarise_draws(group_draws(object, by), interval, level)
  }
  partial <- rowSums(cells$total(is.na(object$sizes$estimate))) > 0
  status <- ifelse(is.na(sizes$estimate), "not estimated", ifelse(partial, "partial", "ok"))
  bind_results(sizes, list(unestimated = rowMeans(cells$unestimated), status = status))
}

#' @param x An `mse_strata`.
#' @param cells List from `strata_cells()`.
#' @return As `rubin_sizes()`.
#' @noRd
add_strata <- function(x, cells, interval, level) {
  sizes <- x$sizes
  missed <- cells$total(replace(sizes$missed, is.na(sizes$missed), 0))
  missed[cells$lost] <- NA
  # A stratum whose missed count is 0 on a boundary has no standard error, and adds none.
  edge <- is.na(sizes$se) & (sizes$missed <= 1e-6 * sizes$observed) %in% TRUE
  own <- replace(sizes$se, edge | is.na(sizes$estimate), 0)^2
  variance <- cells$total(own)
  # Satterthwaite's degrees of freedom, which are infinite unless the strata are surveys.
  df <- rowMeans(variance)^2 / rowMeans(cells$total(own^2 / basis_of(x[["basis"]], "df", Inf)))
  kind <- basis_of(x[["basis"]], "observed", "")
  expected <- kind == "weighted" | (nzchar(kind) & (sizes$lower < sizes$observed) %in% TRUE)
  variance[variance == 0 & cells$total(edge) > 0] <- NA
  sums <- rubin_sizes(
    cells$observed, cells$observed + missed, variance, interval, level,
    cells$total(sizes$observed * !expected), replace(df, is.na(df), Inf)
  )
  endless <- rowSums(cells$total(sizes$upper %in% Inf)) > 0
  sums$upper[endless & !is.na(sums$upper)] <- Inf
  sums
}
