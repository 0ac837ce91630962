#' Chapman's estimate for two lists
#'
#' The two-list estimate `n1 n2 / m` is too large on average when the overlap `m` is small, and
#' infinite when it is 0. Chapman's `(n1 + 1)(n2 + 1) / (m + 1) - 1` is always finite, and nearly
#' unbiased once about seven people are on both lists. With fewer it tends to be too small, and with
#' none it is no more than a rough lower bound.
#'
#' Three kinds of stratum give a warning, and an interval without a finite upper end:
#'
#' | Stratum | `estimate` | `se` | `upper` |
#' |---|---|---|---|
#' | Nobody is on both lists | A rough lower bound | Seber's | `Inf` |
#' | One list holds nobody | `NA` | `NA` | `Inf` |
#' | One list lies within the other | The number observed | `NA` | `NA` |
#'
#' @param formula Formula with the count column, if any, on its left, and `1` or the covariates to
#'   stratify by on its right. Or numeric: the size of the first list in each stratum.
#' @param data A data frame, or another of the [data-layouts]. Or numeric: the size of the second
#'   list.
#' @param lists Character: the two lists. Or numeric: the number on both.
#' @param level Number between 0 and 1.
#' @return A data frame as from [population_size()], one row a stratum. The variance is Seber's, and
#'   the interval is log-normal in the missed count. It is also an [mse_result], whose strata
#'   [population_size()] adds up.
#' @references Chapman, D. G. (1951) Some properties of the hypergeometric distribution with
#'   applications to zoological sample censuses. *University of California Publications in
#'   Statistics* 1, 131-160.
#' @examples
#' chapman(100, 200, 50)
#'
#' two <- subset(st_louis, census + survey > 0)
#' chapman(count ~ stratum, two, lists = c("census", "survey"))
#' @export
chapman <- function(formula, data, lists, level = 0.95) {
  check_given("formula")
  if (is.numeric(formula) && (missing(data) || missing(lists))) check_two_lists(formula, NULL, NULL)
  check_given("data", "lists")
  level <- check_level(level)
  if (is.numeric(formula)) {
    sizes <- lapply(list(formula, data, lists), plain_integers)
    do.call(check_two_lists, sizes, quote = TRUE)
    sizes <- do.call(chapman_sizes, c(lapply(sizes, as.double), level))
    return(new_result(list2DF(sizes), "mse_chapman"))
  }
  strata <- read_strata(formula, data, lists)
  if (length(strata$lists) != 2) abort_argument("lists", "two lists", strata$lists)
  total <- function(on) group_sums(strata$counts * on, strata$index, strata$count)
  on <- strata$on
  sizes <- chapman_sizes(total(on[[1]]), total(on[[2]]), total(on[[1]] * on[[2]]), level)
  new_result(bind_results(strata$labels, sizes), "mse_chapman")
}

check_two_lists <- function(first, second, both) {
  usable <- function(x) {
    is.numeric(x) && length(x) == max(length(first), 1) && all(is.finite(x) & x >= 0 & x <= 1e12)
  }
  if (!usable(first) || !usable(second) || !usable(both) || any(both > pmin(first, second))) {
    abort_unlisted("bad_argument", c(
      "Give the sizes of the two lists, then the number on both, as in
       {.code chapman(100, 200, 50)}.",
      i = "Each is a count, or one for each stratum. A list's size includes the people on both."
    ))
  }
}

#' @param first,second,both Double, by stratum: the people on each list, and on both.
#' @return List of the columns of `population_size()`.
#' @noRd
chapman_sizes <- function(first, second, both, level) {
  observed <- first + second - both
  missed <- (first - both) * (second - both) / (both + 1)
  empty <- first == 0 | second == 0
  nested <- missed == 0 & !empty
  warn_strata <- function(kind, which, ...) {
    if (any(which)) warn_unlisted(kind, c(...))
  }
  warn_strata("not_estimable", empty, "A list holds nobody in {sum(which)} strat{?um/a}, where the
    size is not estimable, and so {.val {NA}}.")
  warn_strata("boundary", both == 0 & !empty, "Nobody is on both lists in {sum(which)} strat{?um/a},
    where the estimate is only a rough lower bound.")
  warn_strata("boundary", nested, "One list lies within the other in {sum(which)} strat{?um/a},
    where the estimate has no standard error.", i = "Use a profile interval from a fit of
    {.fn mse_loglinear}.")
  warn_finding(implausible_finding(missed, observed))

  # Seber's variance, (n1 + 1)(n2 + 1)(n1 - m)(n2 - m) / ((m + 1)^2 (m + 2)).
  se <- sqrt(missed * (first + 1) * (second + 1) / ((both + 1) * (both + 2)))
  ends <- bounded_interval(observed + missed, se, observed, Inf, level)
  ends$upper[nested] <- se[nested | empty] <- missed[empty] <- NA
  ends$upper[both == 0] <- Inf
  c(list(observed = observed, missed = missed, estimate = observed + missed, se = se), ends)
}

#' @export
as.data.frame.mse_chapman <- function(x, ...) as.data.frame(`class<-`(x, "data.frame"), ...)

#' @export
population_size.mse_chapman <- function(object, by = NULL, interval = "wald", level = 0.95, ...) {
  check_dots_empty(...)
  columns <- c("observed", "missed", "estimate", "se", "upper")
  found <- as.data.frame(check_result(object, nrow(object) > 0, columns))
  groups <- row_groups(check_by(by), by_columns(found))
  sizes <- add_classic(c(found, list(variance = found$se^2)), groups$index, check_level(level))
  sizes$upper[group_sums(as.double(found$upper %in% Inf), groups$index) > 0] <- Inf
  if (check_choice(interval, interval_kinds(object), "interval") == "none") {
    sizes$lower[] <- sizes$upper[] <- NA
  }
  if (anyNA(sizes$estimate)) {
    warn_unlisted("not_estimable", "A size is {.val {NA}} if a list is empty in any of its strata.")
  }
  bind_results(groups$labels, sizes)
}

#' @rdname chapman
#' @param object A result of `chapman()`.
#' @param ... Passed on to the summary of a data frame.
#' @param methods Logical: give a methods paragraph, as a list of `text` and `references`? It
#'   describes intervals at `level`.
#' @export
summary.mse_chapman <- function(object, ..., methods = FALSE, level = 0.95) {
  if (!check_flag(methods, "methods")) {
    return(summary(as.data.frame(object), ...))
  }
  check_dots_empty(...)
  methods_paragraph(object, check_level(level))
}

#' @export
methods_text.mse_chapman <- function(x, level) {
  join_methods(
    citing(
      "chapman1951", "We estimated the size of the population by capture-recapture, from ",
      big_number(nobs(x)), " people on two linked lists. We used Chapman's estimator (Chapman
      1951)", if (nrow(x) > 1) paste(" in each of", nrow(x), "strata"),
      ", which assumes that the lists are independent."
    ),
    citing(
      "chao1987", "The ", percent(level), " intervals use Seber's variance, and are log-normal in
      the number missed (Chao 1987)."
    ),
    status_text(x), closed_text
  )
}

#' @export
diagnose.mse_chapman <- function(object, ...) {
  check_dots_empty(...)
  status <- if (is.na(quiet_sizes(object)$estimate)) "undetermined" else "ok"
  open <- sum(!is.finite(object$upper))
  structure(list(status = status, notes = c(
    if (open > 0) paste(count_phrase(open, "stratum has", "strata have"), "no finite upper end."),
    "The estimate assumes that the two lists are independent, which no data can confirm."
  )), class = "mse_diagnosis")
}

#' @exportS3Method ggplot2::autoplot
autoplot.mse_chapman <- function(object, by = NULL, ...) {
  if (missing(by)) by <- crossing(names(by_columns(as.data.frame(object))))
  plot_size(object, by, ...)
}
