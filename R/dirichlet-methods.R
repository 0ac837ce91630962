# What a Dirichlet-process fit answers.

#' @export
group_draws.mse_dirichlet <- function(x, by) {
  groups <- row_groups(by, x$strata)
  list(
    labels = groups$labels, observed = group_sums(x$observed, groups$index),
    draws = column_sums(x$draws, groups$index),
    endless = group_sums(as.double(x$overlap == 0), groups$index) > 0
  )
}

#' @export
listed_rows.mse_dirichlet <- function(x) x$rows

#' @export
describe_fit.mse_dirichlet <- function(fit) {
  c(
    "Dirichlet-process latent class model",
    Lists = toString(fit$lists),
    Strata = if (length(fit$strata) > 0) {
      paste(nrow(fit$strata), "of", toString(names(fit$strata)), "with a fit each")
    },
    Classes = paste(
      big_number(mean(fit$sampler$classes), 1), "in use on average, of at most",
      fit$settings$max_classes
    ),
    Chains = paste0(fit$settings$chains, ", with ", mixing_text(fit$sampler))
  )
}

#' @param sampler Data frame: a fit's.
#' @return String: the worst of its strata.
#' @noRd
mixing_text <- function(sampler) {
  several <- nrow(sampler) > 1
  paste0(
    "R-hat ", if (several) "up to ", big_number(max(sampler$rhat), 3), " and ",
    if (several) "at least ", big_number(min(sampler$effective)), " effective draws"
  )
}

#' @param labels Data frame of the strata.
#' @param which Logical, by stratum.
#' @return String such as " in [sex = 1]", or "" without covariates.
#' @noRd
where_text <- function(labels, which) {
  names <- group_text(labels[which, , drop = FALSE])
  if (length(labels) == 0) "" else paste0(" in ", first_few(paste0("[", names, "]"), 3))
}

#' @return As `main_finding()`.
#' @noRd
dirichlet_finding <- function(fit) {
  stuck <- !fit$sampler$converged
  if (any(stuck)) {
    return(list(
      kind = "not_converged",
      text = paste0(
        "The chains have not converged", where_text(fit$strata, stuck), " after ",
        big_number(fit$settings$max_iterations), " iterations each: ",
        mixing_text(fit$sampler[stuck, ]), "."
      ),
      advice = "Raise `max_iterations` in `mse_control()` before you report this size."
    ))
  }
  if (any(fit$overlap == 0)) {
    return(list(
      kind = "not_estimable",
      text = paste0(
        "Nobody is on two lists", where_text(fit$strata, fit$overlap == 0),
        ", so only the prior limits the size."
      ),
      advice = "Check the links between the lists, and report the lower end alone."
    ))
  }
  implausible_finding(apply(fit$draws, 2, stats::median) - fit$observed, fit$observed)
}

#' @export
diagnose.mse_dirichlet <- function(object, ...) {
  check_dots_empty(...)
  sampler <- check_format(object)$sampler
  finding <- dirichlet_finding(object)
  status <- switch(finding$kind %||% "",
    not_converged = "failed",
    not_estimable = "infinite",
    "ok"
  )
  full <- sampler$classes > object$settings$max_classes - 0.5 & object$settings$max_classes > 1
  apart <- (sampler$fit_rhat > 1.1) %in% TRUE
  notes <- c(
    if (!is.null(finding)) paste(finding$text, finding$advice),
    if (status != "failed") paste0("The chains agree on the size: ", mixing_text(sampler), "."),
    if (any(apart)) {
      paste0(
        "The chains differ in how well they fit", where_text(object$strata, apart),
        ", so they are in different modes. Try other seeds."
      )
    },
    if (any(full)) {
      paste0(
        "Every class is in use", where_text(object$strata, full),
        ", so the size may change with a larger `max_classes`."
      )
    },
    "The interval assumes that the lists are independent within classes, which no data can confirm."
  )
  with_cautions(structure(list(
    status = status, converged = status != "failed", estimable = status == "ok",
    sampler = bind_results(object$strata, sampler), notes = notes
  ), class = "mse_diagnosis"), object)
}

#' @return Data frame: each stratum's `population_size()`, then how its chains did.
#' @noRd
dirichlet_table <- function(fit, level, rename = identity) {
  found <- list(observed = fit$observed, draws = fit$draws, endless = fit$overlap == 0)
  sizes <- summarise_draws(found, level = level)
  chains <- fit$sampler[c("iterations", "rhat", "effective", "classes")]
  bind_results(fit$strata, c(rename(sizes), chains))
}

#' @export
tidy.mse_dirichlet <- function(x, conf.level = 0.95, ...) {
  check_dots_empty(...)
  dirichlet_table(check_format(x), check_level(conf.level, "conf.level"), tidy_sizes)
}

#' @export
summary.mse_dirichlet <- function(object, level = 0.95, ...) {
  check_dots_empty(...)
  table <- dirichlet_table(check_format(object), check_level(level))
  table$effective <- round(table$effective)
  new_summary(object, level, list(Chains = table))
}
