#' Ratios and differences of sizes or rates
#'
#' Compares groups or years of one result. The intervals come from the joint draws of
#' [size_draws()], so an error that the groups share cancels. Two intervals from [population_size()]
#' can overlap widely while their ratio is clearly not 1.
#'
#' @inheritParams size_draws
#' @inheritParams population_size
#' @param by One-sided formula: the groups to compare. A panel fit compares its years as well.
#' @param reference The group to compare with, or `NULL` for the first. Give its label, as in
#'   `"female"` or `2020`, or labels by name, as in `list(sex = "female", age = "0-14")`. If they
#'   leave out some variables of `by`, groups are compared within those: `c(sex = "female")`
#'   compares the sexes at each age. `"Total"` compares each group with all together, so that a
#'   ratio of sizes is its share.
#' @param type String: `"ratio"`, or `"difference"`, which is the group minus the reference.
#' @param population As in [population_size()]. With it, rates are compared.
#' @param ... As for [size_draws()].
#' @return A data frame of the `by` variables, `estimate`, `lower` and `upper`, with a row for each
#'   group. A reference's own row is exactly 1, or 0. A Bayesian estimate is the posterior median of
#'   the comparison, which is close to the comparison of the medians.
#' @seealso `vignette("publishing")` for the measured coverage of the intervals.
#' @examples
#' set.seed(1)
#' fit <- mse_bayes(count ~ treatment, diabetes, lists = c("clinic", "hospital", "drugs", "strips"))
#' compare_sizes(fit, ~treatment, reference = "insulin")
#' compare_sizes(fit, ~treatment, reference = "insulin", type = "difference")
#' @export
compare_sizes <- function(object, by = NULL, reference = NULL, type = c("ratio", "difference"), ...,
                          level = 0.95, population = NULL, per = 1e5) {
  check_given("object")
  by <- check_groups(object, by)
  type <- check_choice(type, c("ratio", "difference"), "type")
  level <- check_level(level)
  check_per_used(!missing(per), population)
  found <- checked_draws(object, by, ...)
  if (ncol(found$draws) < 2) {
    abort_unlisted("bad_argument", c(
      "{.arg by} must form two or more groups to compare.",
      i = "Name a covariate, as in {.code by = ~ sex}."
    ))
  }
  # A panel's years hold the same people, and have no total.
  whole <- identical(reference, "Total") && is_closed(object) &&
    !any(vapply(found$labels, function(x) "Total" %in% x, NA))
  count <- ncol(found$draws)
  against <- if (whole) rep(count + 1L, count) else reference_rows(found$labels, reference)
  scale <- rep(1, count + whole)
  if (!is.null(population)) {
    scale <- check_per(per) / c(
      denominators(object, by, found$labels, population),
      if (whole) denominators(object, NULL, list2DF(nrow = 1), population)
    )
  }
  compare <- function(sizes) {
    values <- cbind(sizes, if (whole) rowSums(sizes)) * rep(scale, each = nrow(sizes))
    versus <- if (type == "ratio") `/` else `-`
    versus(values[, seq_len(count), drop = FALSE], values[, against, drop = FALSE])
  }
  estimate <- if (!is.null(found$estimate)) compare(rbind(found$estimate))[1, ]
  values <- summarise_quantities(compare(open_draws(found)), estimate, level)
  if (type == "ratio") values$lower <- pmax(values$lower, 0)
  own <- which(against == seq_along(against))
  bind_results(found$labels, lapply(values, replace, own, as.double(type == "ratio")))
}

#' @param labels Data frame of groups.
#' @param reference The user's argument.
#' @return Integer, by group: the row of its reference.
#' @noRd
reference_rows <- function(labels, reference) {
  if (is.null(reference)) {
    return(rep(1L, nrow(labels)))
  }
  values <- check_reference(labels, reference)
  within <- group_keys(labels[!names(labels) %in% names(values)], nrow(labels))
  chosen <- which(group_keys(labels[names(values)], nrow(labels)) == group_keys(values, 1))
  if (length(chosen) == 0) {
    abort_unlisted("bad_argument", c(
      "{.arg reference} is {describe_groups(values, 1)}, which is not a group.",
      i = "Choose from {first_few(unique(group_names(labels[names(values)])), 12)}."
    ))
  }
  rows <- chosen[match(within, within[chosen])]
  if (anyNA(rows)) {
    warn_unlisted("not_estimable", c(
      "Some comparisons are {.val {NA}}, because nobody was seen in their reference group.",
      i = "They are those of {first_few(describe_groups(labels, which(is.na(rows))), 3)}."
    ))
  }
  rows
}

#' @return Named list of single values, for some or all of the variables.
#' @noRd
check_reference <- function(labels, reference) {
  values <- if (is.atomic(reference) || is.list(reference)) as.list(reference)
  single <- length(values) > 0 && all(vapply(values, is.atomic, NA) & lengths(values) == 1)
  if (single && is.null(names(values))) {
    # One label may be a whole group's name in size_draws(), or a value of just one variable.
    key <- group_keys(values[1], 1)
    whole <- match(as.character(values[[1]]), group_names(labels))
    holders <- names(Filter(function(x) key %in% group_keys(list(x), length(x)), labels))
    if (length(values) == 1 && !is.na(whole)) values <- as.list(labels[whole, , drop = FALSE])
    if (length(values) == ncol(labels)) names(values) <- names(labels)
    if (length(values) == 1 && length(holders) == 1) names(values) <- holders
  }
  if (!single || !rlang::is_named(values) || !all(names(values) %in% names(labels)) ||
    anyDuplicated(names(values))) {
    abort_argument("reference", paste0(
      "a group's label, or labels named by variables of `by` (", toString(names(labels)), ")"
    ), reference)
  }
  values
}
