#' Chapman's estimate for two lists
#'
#' The two-list estimate `n1 n2 / m` is too large on average when the overlap `m` is small, and
#' infinite when it is 0. Chapman's `(n1 + 1)(n2 + 1) / (m + 1) - 1` is always finite, and nearly
#' unbiased once about seven people are on both lists. With fewer it tends to be too small, and with
#' none it is no more than a rough lower bound, which gives a warning.
#'
#' @inheritParams mse_loglinear
#' @param formula Formula with the count column, if any, on its left, and `1` or the covariates to
#'   stratify by on its right.
#' @param lists Character: the two lists.
#' @param level Number between 0 and 1.
#' @return A data frame as from [population_size()], one row a stratum. The variance is Seber's, and
#'   the interval is log-normal in the missed count.
#' @references Chapman, D. G. (1951) Some properties of the hypergeometric distribution with
#'   applications to zoological sample censuses. *University of California Publications in
#'   Statistics* 1, 131-160.
#' @examples
#' two <- subset(st_louis, census + survey > 0)
#' chapman(count ~ stratum, two, lists = c("census", "survey"))
#' @export
chapman <- function(formula, data, lists, level = 0.95) {
  check_given("formula", "data", "lists")
  level <- check_level(level)
  by <- if (length(check_formula(formula, "formula")) == 3) formula[-2] else formula
  prepared <- prepare_data(data, lists, count_name(formula), all.vars(by))
  lists <- prepared$lists
  if (length(lists) != 2) abort_argument("lists", "two lists", lists)
  strata <- setdiff(all.vars(by), lists)
  if (!all(strata %in% names(prepared$data))) {
    abort_unknown_variable(setdiff(strata, names(prepared$data)), names(prepared$data))
  }
  if (is.null(prepared$count)) check_forgotten_count(prepared$data, c(lists, strata))
  rows <- merge_table_rows(prepared$data, lists, strata, prepared$count)
  for (name in strata[vapply(rows$columns[strata], anyNA, NA)]) {
    abort_unlisted("bad_data", c(
      "Covariate {.var {name}} is sometimes missing.",
      i = "Use {.fn mse_loglinear}, which allows that."
    ))
  }

  groups <- group_frame(by, rows$columns[strata])
  index <- if (length(groups$index) > 0) groups$index else rep(1L, length(rows$counts))
  total <- function(on) group_sums(rows$counts * on, index, groups$count)
  first <- total(rows$columns[[lists[1]]])
  second <- total(rows$columns[[lists[2]]])
  both <- total(rows$columns[[lists[1]]] * rows$columns[[lists[2]]])
  if (any(both == 0)) {
    warn_unlisted(
      "boundary",
      "Nobody is on both lists in {sum(both == 0)} strat{?um/a}, where the estimate is only a rough
       lower bound."
    )
  }
  observed <- first + second - both
  missed <- (first - both) * (second - both) / (both + 1)
  warn_finding(implausible_finding(missed, observed))
  se <- sqrt(missed * (first + 1) * (second + 1) / ((both + 1) * (both + 2)))
  size <- list(observed = observed, missed = missed, estimate = observed + missed, se = se)
  bind_results(groups$labels, c(size, bounded_interval(size$estimate, se, observed, Inf, level)))
}
