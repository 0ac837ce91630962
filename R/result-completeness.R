#' The share of the population on each list
#'
#' Completeness, also called coverage, sensitivity or ascertainment, is the number on a list over
#' the size of the population. Under-reporting is 1 minus that, with the ends of the interval
#' swapped.
#'
#' The intervals come from [size_draws()], and are for the share in this population. Where a group
#' is partly missing, they allow for not knowing who on a list is in it. For [mse_bayes()] that part
#' is a normal approximation, and a bootstrap gives the intervals of its fit. Pools and imputed
#' strata combine the shares of each data set.
#'
#' Some results do not know the sizes of their lists, and give `"any"` alone: [chapman()], a
#' Bayesian fit to bounded counts, and strata of [chapman()] or of any fit to bounded counts. The
#' same holds for results of [mse_strata()] and [mse_classic()], and for the groups of
#' [mse_dirichlet()], if they were saved by version 0.2.0. A panel fit has no completeness, since
#' the lists are not scored in a person's first year. Nor have strata of surveys.
#'
#' @inheritParams size_draws
#' @inheritParams population_size
#' @param ... As for [size_draws()].
#' @return A data frame of the `by` variables, `list` (each list, then `"any"`), `observed` (the
#'   people on it), and `estimate`, `lower` and `upper`, which are shares between 0 and 1. A
#'   Bayesian estimate is the posterior median. [size-plots] draws it.
#' @seealso `vignette("publishing")` for the measured coverage of the intervals.
#' @examples
#' set.seed(1)
#' fit <- mse_bayes(count ~ stratum, st_louis, lists = c("census", "survey", "admin"))
#' completeness(fit)
#' subset(completeness(fit, by = ~stratum), list == "census")
#' @export
completeness <- function(object, by = NULL, level = 0.95, ...) {
  check_given("object")
  by <- check_groups(object, by)
  level <- check_level(level)
  if (!is_closed(object)) {
    abort_unlisted(c("no_method", "bad_argument"), c(
      "A panel fit has no completeness, since the lists are not scored in a person's first year.",
      i = "{.fn population_size} gives each year's {.field overcoverage}."
    ))
  }
  found <- list_shares(object, by, ...)
  inform_shared_out(object, by)
  lists <- colnames(found$observed)
  each <- lapply(seq_along(lists), function(j) {
    summarise_quantities(found$draws(j), found$estimate[, j], level)
  })
  by_group <- function(name) pmin(pmax(c(do.call(rbind, lapply(each, `[[`, name))), 0), 1)
  bind_results(lapply(found$labels, rep, each = length(lists)), c(
    list(list = rep(lists, nrow(found$observed)), observed = c(t(found$observed))),
    sapply(c("estimate", "lower", "upper"), by_group, simplify = FALSE)
  ))
}

#' The share of each group on each list, and on any
#' @return A list of `labels`; `observed` (people) and `estimate` (shares; `NULL` for a posterior),
#'   which are matrices of groups by the lists and `"any"`; and `draws`, a function from the number
#'   of a column to a matrix of shares, draws by groups.
#' @noRd
list_shares <- function(x, by, ...) UseMethod("list_shares")

# Where each person's group is known, only the denominator is uncertain.
#' @export
list_shares.default <- function(x, by, ...) {
  listed <- listed_people(main_fit(x), by)
  if (anyNA(listed) && groups_by_list(x)) {
    if (inherits(x, "mse_bootstrap")) {
      # A replicate redraws who is on each list, so its shares vary as estimates of the chance of
      # being listed do. Those of this population are surer for a list, and less sure for any.
      check_dots_empty(...)
      x <- main_fit(x)
    }
    return(shares_from_sizes(x, by, ...))
  }
  found <- checked_draws(x, by, ...)
  draws <- open_draws(found)
  observed <- with_any(listed, found$observed)
  list(
    labels = found$labels, observed = observed,
    estimate = if (!is.null(found$estimate)) observed / found$estimate,
    draws = function(j) rep(observed[, j], each = nrow(draws)) / draws
  )
}

#' @param listed Matrix of groups by lists, or `NULL`.
#' @param any Numeric, by group.
#' @noRd
with_any <- function(listed, any) {
  if (!is.null(listed)) colnames(listed)[colnames(listed) == "any"] <- "any (the list)"
  cbind(listed, any = any)
}

#' Where the people on a list are themselves shared out, each group is split into those on and off
#' it, and the two sizes are drawn jointly
#' @return As `list_shares()`.
#' @noRd
shares_from_sizes <- function(x, by, ...) {
  lists <- list_names(x)
  sums <- c(lapply(lists, as.name), join_names(lists, "+"))
  each <- lapply(seq_along(sums), function(j) {
    split <- extend_by(by, call("I", call(">", sums[[j]], 0)))
    find <- function() checked_draws(x, split, ...)
    found <- if (j == length(sums)) find() else suppressWarnings(find())
    on <- found$labels[[ncol(found$labels)]]
    # As in a Wald interval, a share of the observed that has run to a boundary is taken as known.
    fixed <- which(on & colSums(!is.na(found$draws)) == 0)
    found$draws[, fixed] <- rep(found$estimate[fixed], each = nrow(found$draws))
    groups <- distinct_rows(found$labels[-ncol(found$labels)], length(on))
    share <- function(sizes) {
      column_sums(sizes * rep(on, each = nrow(sizes)), groups$group) /
        column_sums(sizes, groups$group)
    }
    list(
      labels = found$labels[groups$first, -ncol(found$labels), drop = FALSE],
      observed = group_sums(replace(found$observed, !on, 0), groups$group),
      estimate = share(rbind(found$estimate))[1, ], draws = share(found$draws)
    )
  })
  bind_shares(each, each[[1]]$labels, lists, function(j) each[[j]]$draws)
}

#' @param each List, for each of `lists` and then for any, of `observed` and `estimate` by group.
#' @return As `list_shares()`.
#' @noRd
bind_shares <- function(each, labels, lists, draws) {
  column <- function(name, at) do.call(cbind, lapply(each[at], `[[`, name))
  listed <- `colnames<-`(column("observed", seq_along(lists)), lists)
  observed <- with_any(listed, each[[length(each)]]$observed)
  list(labels = labels, estimate = column("estimate", TRUE), observed = observed, draws = draws)
}

#' The people on each list, in the groups of `population_size()`
#' @return Matrix of groups by named lists; `NA` if groups are uncertain; `NULL` if not kept.
#' @noRd
listed_people <- function(x, by) UseMethod("listed_people")

#' @export
listed_people.default <- function(x, by) NULL

#' @param rows List of `history` and `counts`, as from `listed_rows()`.
#' @param group Integer, by row, from 1 to `count`. Empty for the total.
#' @return As `listed_people()`.
#' @noRd
count_listed <- function(rows, lists, group, count) {
  if (length(group) == 0) group <- rep(1L, length(rows$counts))
  do.call(cbind, lapply(decode_histories(rows$history, lists), function(on) {
    group_sums(rows$counts * on, group, count)
  }))
}

#' @return Named numbers: the people on each list. `NULL` if the result does not know them.
#' @noRd
list_totals <- function(x) {
  listed <- if (is_closed(x)) or_null(listed_people(main_fit(x), NULL))
  if (is.matrix(listed)) listed[1, ]
}
