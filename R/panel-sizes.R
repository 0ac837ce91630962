# A panel fit's answers to the shared generics.

#' @export
size_groups.mse_panel <- function(fit, by) {
  frame <- fit$panel$frame
  time <- fit$panel_model$columns$time
  year <- fit$problem$cells$year
  others <- row_groups(by, frame, length(year))
  crossed <- sorted_rows(list(year, others$index))
  labels <- c(
    setNames(list(fit$panel$years[year[crossed$first]]), time),
    lapply(others$labels[names(others$labels) != time], `[`, others$index[crossed$first])
  )
  list(
    labels = list2DF(labels), index = crossed$group, count = length(crossed$first), known = FALSE
  )
}

# A fit saved in format 1 has no `error_covariance`, and keeps its wider intervals.
#' @export
adjust_sizes.mse_panel <- function(fit, sizes, groups) {
  if (!is.null(fit$error_covariance)) {
    # The same people give the estimates and the true size, so the two errors have a covariance.
    by_cell <- colSums(sizes$gradient[, groups$index, drop = FALSE] * fit$error_covariance)
    sizes$variance <- sizes$variance + 2 * group_sums(by_cell, groups$index, groups$count)
  }
  sizes
}

#' @export
finish_sizes.mse_panel <- function(fit, table, sizes) {
  overcoverage <- ifelse(sizes$highest > 0, 1 - table$estimate / sizes$highest, NA_real_)
  bind_results(table, list(registered = sizes$highest, overcoverage = overcoverage))
}

#' @export
describe_fit.mse_panel <- function(fit) {
  model <- fit$panel_model
  years <- range(fit$panel$years)
  shared <- shared_labels(model$terms)
  c(
    paste0(
      "Registers over time, ", fit$method, " method", if (fit$composite) " (composite likelihood)"
    ),
    People = paste0(big_number(fit$nobs), ", followed from ", years[1], " to ", years[2]),
    Formula = deparse1(fit$formula),
    Lingering = if (length(model$columns$lingering) > 0) toString(model$columns$lingering),
    Classes = if (model$classes > 1) model$classes,
    Shared = if (model$classes > 1 && length(shared) > 0) toString(shared),
    setNames(fit$life_labels, c("Survival", "Emigration", "Re-entry", "Deregistration"))
  )
}

#' @export
summary_tables.mse_panel <- function(fit, level) {
  events <- life_events(fit, level = level)
  title <- paste("Yearly life-event probabilities, with", percent(level), "intervals")
  crowded <- events$event %in% names(which(table(events$event) > 15))
  if (any(crowded)) {
    title <- paste0(title, " (life_events() has ", toString(unique(events$event[crowded])), ")")
  }
  events <- events[!crowded, , drop = FALSE]
  labels <- setdiff(names(events), c("probability", "se", "lower", "upper"))
  events <- events[setdiff(names(events), labels[colSums(!is.na(events[labels])) == 0])]
  for (name in intersect(labels, names(events))) {
    events[[name]] <- ifelse(is.na(events[[name]]), "", as.character(events[[name]]))
  }
  c(if (nrow(events) > 0) setNames(list(events), title), class_tables(fit))
}

#' @export
model_findings.mse_panel <- function(fit) {
  list(notes = c(
    if (!is.null(fit$screened)) {
      paste0(
        "Starts were tried on the yearly tables, where ", fit$screened[["best"]], " of ",
        fit$screened[["starts"]], " reached the best optimum."
      )
    },
    if (fit$composite) {
      paste0(
        "The likelihood is composite. Its sandwich errors use ",
        if (is.null(fit$panel$ids)) "people simulated from the fit" else "each person's history",
        ", and its ", fit$rank, " parameters count as ", big_number(fit$effective_parameters, 1),
        " in AIC and BIC."
      )
    }
  ))
}

#' @export
is_closed.mse_panel <- function(x) FALSE

#' @export
model_text.mse_panel <- function(fit) {
  years <- range(fit$panel$years)
  model <- fit$panel_model
  events <- paste0(c("survival", "emigration", "re-entry", "deregistration"), " (", fit$life_labels)
  citing(
    "brown", "We estimated how many of ", big_number(fit$nobs), " registered people were present in
    each year from ", years[1], " to ", years[2], ", with a multi-state model (Brown and others)
    of ", in_words(paste0(events, ")")), ". Activity on ", length(fit$lists), " lists (",
    in_words(fit$lists), ") followed a multinomial-logit model with the terms ",
    deparse1(fit$formula[[length(fit$formula)]]),
    if (model$classes > 1) paste(", in", model$classes, "lifelong latent classes"), ".",
    if (length(model$columns$lingering) > 0) {
      paste0(" People who had left could still appear on ", in_words(model$columns$lingering), ".")
    }
  )
}
