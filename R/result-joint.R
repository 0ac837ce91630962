#' Joint draws of the groups' sizes
#'
#' Each row is one joint draw, so a sum, difference or ratio of columns has the right uncertainty,
#' including the errors that the groups share. [completeness()] and [compare_sizes()] do the usual
#' sums for you. Only the columns of one call are joint.
#'
#' | Result | The draws are |
#' |---|---|
#' | A Bayesian fit, or a pool or strata of them | From the posterior |
#' | A bootstrap | Its replicates: `Inf` for an infinite size, and `NA` for a failure |
#' | A search | Those of its best model, or with `average = TRUE` of all models, by their weight |
#' | Any other, a survey too | 4,000 from the approximate sampling distribution of the estimate |
#'
#' In the last case each column has the quantiles of its Wald interval, and the columns have the
#' correlations that the delta method, a survey's replicates or Rubin's rules give. They take the
#' model as right. A group without a finite interval has `NA` draws. The draws are the same at every
#' call, and do not use or change your random numbers.
#'
#' With the posterior package, `as_draws()` and its relatives give a Bayesian fit's draws, with
#' their chains, as variables `size` or `size[group]`. That package reads commas and square brackets
#' as indices, so within a group's label they become semicolons and round brackets.
#'
#' @param object Any result: see [mse_result].
#' @param x A Bayesian result.
#' @inheritParams population_size
#' @param ... For `size_draws()`, the result's own options to [population_size()]: `average` for a
#'   search, `model` for [mse_classic()], or those of [vcov.mse_fit()].
#' @return A numeric matrix, draws by groups, in the order of [population_size()]. Each value counts
#'   the observed and the missed. Draws that are not from a posterior say so in a message, and in
#'   their attribute `source`.
#' @examples
#' set.seed(1)
#' fit <- mse_bayes(count ~ stratum, st_louis, lists = c("census", "survey", "admin"))
#' draws <- size_draws(fit, by = ~stratum)
#' quantile(draws[, "young renters"] / rowSums(draws), c(0.025, 0.5, 0.975))
#' @export
size_draws <- function(object, by = NULL, ...) {
  check_given("object")
  found <- checked_draws(object, check_groups(object, by), ...)
  if (!is.null(found$source)) {
    cli::cli_inform(
      "These draws are from {found$source}, not from a posterior.",
      class = c("unlisted_not_posterior", "unlisted_message")
    )
  }
  structure(found$draws, dimnames = list(NULL, group_names(found$labels)), source = found$source)
}

#' @param labels Data frame of groups.
#' @noRd
group_names <- function(labels) {
  labels <- lapply(unname(labels), as.character)
  if (length(labels) > 0) do.call(paste, c(labels, sep = ",")) else "total"
}

#' Joint draws of the groups' sizes, from any result
#' @param ... The user's options. Reject unknown ones.
#' @return As `group_draws()`. Unless they are from a posterior, also `estimate` (numeric, by group)
#'   and `source` (string).
#' @noRd
joint_draws <- function(x, by, ...) UseMethod("joint_draws")

# The groups are sets of independent strata.
#' @export
joint_draws.default <- function(x, by, ...) draws_around(one_model_sizes(x, by, ...))

#' The sizes with 95% Wald intervals, refusing a result that gives a group several
#' @noRd
one_model_sizes <- function(x, by, ...) {
  # Draws are shaped to these intervals, so any others would give them the wrong spread.
  do.call(check_dots_empty, list(...)[...names() %in% c("interval", "level")], quote = TRUE)
  sizes <- unnoted_sizes(x, by, interval = "wald", level = 0.95, ...)
  if (anyDuplicated(group_keys(own_labels(x, by, by_columns(sizes)), nrow(sizes)))) {
    abort_unlisted("bad_argument", c(
      "This result holds several models.",
      i = "Name one as {.arg model}: {.or {.val {unique(sizes$model)}}}."
    ))
  }
  sizes
}

#' @export
joint_draws.mse_posterior <- function(x, by, ...) {
  check_dots_empty(...)
  group_draws(check_format(x), by)
}

#' @return `labels` without the name of a model. A panel's keep their year.
#' @noRd
own_labels <- function(x, by, labels) {
  if (is_closed(x)) labels[seq_along(by_variables(by))] else labels
}

#' `joint_draws()`, with a warning for the groups that have an estimate but no draws
#' @noRd
checked_draws <- function(x, by, ...) {
  found <- joint_draws(x, by, ...)
  found$labels <- own_labels(x, by, found$labels)
  bare <- colSums(!is.na(found$draws)) == 0 & !is.na(found$estimate %||% NA)
  if (any(bare)) {
    warn_unlisted("boundary", c(
      "{first_few(group_names(found$labels)[bare])}: the size has no finite interval, and so no
       draws.",
      i = "Use {.fn mse_bayes}, or a profile interval from {.fn population_size}."
    ))
  }
  found
}

#' The draws, with the upper half infinite where only the prior limits a size
#' @param found List from `joint_draws()`.
#' @noRd
open_draws <- function(found) {
  draws <- found$draws
  for (g in which(found$endless %||% FALSE)) {
    draws[draws[, g] > quantile(draws[, g], 0.51), g] <- Inf
  }
  draws
}

#' Refuse anything but a result, and groups that it cannot form
#' @return `by`, or `NULL` for the total.
#' @noRd
check_groups <- function(object, by) {
  if (!is_result(object)) population_size.default(object)
  by <- check_by(by)
  lists <- if (!is.null(by) && !is.data.frame(object)) intersect(all.vars(by), list_names(object))
  if (length(lists) > 0 && !groups_by_list(object)) {
    abort_unlisted("bad_argument", c(
      "{.arg by} uses the list {.var {lists[1]}}, but this result is divided by covariates only.",
      i = "{.fn completeness} gives the share of the population on each list."
    ))
  }
  by
}

#' @return Character: the lists, where the result knows them.
#' @noRd
list_names <- function(x) (x[["fits"]][[1]] %||% x[["fit"]] %||% x[["best"]] %||% x)[["lists"]]

#' @return Logical: may `by` name the lists?
#' @noRd
groups_by_list <- function(x) UseMethod("groups_by_list")

#' @export
groups_by_list.default <- function(x) {
  inner <- x[["fits"]][[1]] %||% x[["fit"]] %||% x[["best"]]
  !is.null(inner) && groups_by_list(inner)
}

#' @return A `draws_array` of the posterior package.
#' @noRd
posterior_array <- function(x, by, ...) {
  check_dots_empty(...)
  found <- checked_draws(x, check_groups(x, by))
  labels <- lapply(found$labels, function(label) chartr("[],", "();", as.character(label)))
  names <- if (length(labels) > 0) paste0("size[", group_names(labels), "]") else "size"
  chains <- x[["sampler"]][["chains"]][1] %||% x[["settings"]]$chains %||% 1L
  shape <- c(nrow(found$draws) / chains, chains, length(names))
  posterior::as_draws_array(array(found$draws, shape, list(NULL, NULL, make.unique(names))))
}

# The posterior package's own defaults would drop `by`.

#' @rdname size_draws
#' @exportS3Method posterior::as_draws
as_draws.mse_posterior <- function(x, by = NULL, ...) {
  posterior::as_draws_matrix(posterior_array(x, by, ...))
}

# That package's defaults for its other formats lead here.
#' @exportS3Method posterior::as_draws
as_draws.mse_result <- function(x, ...) {
  abort_unlisted(c("no_method", "bad_argument"), c(
    "This result has no posterior, and so no chains.",
    i = "Use {.fn size_draws} for draws from its sampling distribution."
  ))
}

#' @exportS3Method posterior::as_draws_df
as_draws_df.mse_result <- as_draws.mse_result

#' @exportS3Method posterior::as_draws_matrix
as_draws_matrix.mse_posterior <- as_draws.mse_posterior

#' @exportS3Method posterior::as_draws_array
as_draws_array.mse_posterior <- function(x, by = NULL, ...) posterior_array(x, by, ...)

#' @exportS3Method posterior::as_draws_df
as_draws_df.mse_posterior <- function(x, by = NULL, ...) {
  posterior::as_draws_df(posterior_array(x, by, ...))
}

#' @exportS3Method posterior::as_draws_list
as_draws_list.mse_posterior <- function(x, by = NULL, ...) {
  posterior::as_draws_list(posterior_array(x, by, ...))
}

# Read from their names, the years 2001 to 2003 would make a vector of length 2003.
#' @exportS3Method posterior::as_draws_rvars
as_draws_rvars.mse_posterior <- function(x, by = NULL, ...) {
  draws <- unclass(posterior_array(x, by, ...))
  dimnames(draws) <- list(NULL, NULL, if (!is.null(check_by(by))) colnames(size_draws(x, by)))
  posterior::draws_rvars(size = posterior::rvar(draws, with_chains = TRUE))
}
