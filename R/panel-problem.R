# From formulas and tabulated registers to the problem that the core solves.
#
# The parameters are the list effects, the life events, the lingering lists and the class shares.

# In the core's order.
life_event_names <- c("survival", "emigration", "reentry", "deregistration")

#' The cells in which a life event can happen: nobody is abroad in their year of entry
#' @param or_any Flag: where there is none, fall back on the cells of the other events? The fit then
#'   reports that the event is not identified.
#' @return Integer.
#' @noRd
life_cells <- function(panel, event, or_any = FALSE) {
  open <- panel$cells$year < length(panel$years)
  later <- open & panel$cells$since > 0
  which(if (event == "reentry" && (any(later) || !or_any)) later else open)
}

#' Learn the model's terms from the cells in which each applies
#' @param panel List from `tabulate_panel()`.
#' @param life Named list: a formula or a probability for each life event.
#' @return A plain list of `terms` (from `list_terms()`), `life` (for each event a probability or a
#'   `covariate_design()`), `columns` and `classes`.
#' @noRd
panel_model <- function(panel, formula, shared, life, columns, classes) {
  frame_of <- function(cells) structure(panel$frame[cells, , drop = FALSE], merged = TRUE)
  scored <- which(panel$cells$since > 0)
  terms <- list_terms(
    formula, frame_of(scored), columns$lists, shared,
    weights = panel$cells$size[scored]
  )
  check_classes_differ(terms, classes)
  life <- Map(function(given, event) {
    if (is.numeric(given)) {
      return(given)
    }
    cells <- life_cells(panel, event, or_any = TRUE)
    covariate_design(given, frame_of(cells), event, weights = panel$cells$size[cells])
  }, life, names(life))
  list(terms = terms, life = life, columns = columns, classes = classes)
}

#' @return List of `names`, `transform` and `part`: for each parameter `"lists"`, a life event,
#'   `"lingering"` or `"share"`.
#' @noRd
panel_coefficients <- function(model) {
  plain <- function(names) list(names = names, transform = diag(length(names)))
  parts <- c(
    list(lists = list_coefficients(model$terms, model$classes)),
    Filter(is.list, model$life),
    list(
      lingering = plain(model$columns$lingering),
      share = plain(paste0("class", seq_len(model$classes))[-1])
    )
  )
  part <- rep(names(parts), vapply(parts, function(x) length(x$names), 0L))
  transform <- matrix(0, length(part), length(part))
  for (name in names(parts)) transform[part == name, part == name] <- parts[[name]]$transform
  labels <- unlist(lapply(parts, `[[`, "names"), use.names = FALSE)
  prefix <- ifelse(part == "lists", "", paste0(part, ":"))
  list(names = paste0(prefix, labels), transform = transform, part = part)
}

#' @param model List from `panel_model()`.
#' @param panel List from `tabulate_panel()`: the fitted data or new data.
#' @param individual Flag.
#' @return The list that `make_panel_likelihood()` reads.
#' @noRd
panel_problem <- function(model, panel, individual) {
  cells <- panel$cells
  total <- length(cells$group)
  scored <- which(cells$since > 0)
  profiles <- distinct_rows(lapply(panel$frame[model$terms$variables], `[`, scored), length(scored))
  profile <- replace(rep(NA_integer_, total), scored, profiles$group)

  variables <- unique(unlist(lapply(Filter(is.list, model$life), `[[`, "variables")))
  open <- life_cells(panel, "survival")
  keys <- c(lapply(panel$frame[variables], `[`, open), list(cells$since[open] > 0))
  steps <- distinct_rows(keys)
  first <- open[steps$first]
  life <- Map(function(design, event) {
    x <- matrix(0, length(first), if (is.list(design)) length(design$names) else 0)
    used <- first %in% life_cells(panel, event)
    if (is.list(design) && any(used)) {
      x[used, ] <- covariate_matrix(design, panel$frame[first[used], , drop = FALSE])
    }
    list(x = x, offset = rep(if (is.list(design)) 0 else qlogis(design), length(first)))
  }, model$life, names(model$life))

  problem <- list(
    model = "panel", individual = individual, classes = model$classes, years = length(panel$years),
    columns = model$columns[c("lists", "lingering")],
    cells = c(cells, list(
      profile = profile, life = replace(rep(NA_integer_, total), open, steps$group)
    )),
    effects = list_effects(model$terms, model$classes), life = life,
    x = list_columns(model$terms, panel$frame[scored[profiles$first], , drop = FALSE])
  )
  with_records(problem, panel$records, if (individual) panel$histories)
}

#' Put other data on the same cells into a problem
#' @param records,histories As `tabulate_histories()` gives them. `histories` may be `NULL` for the
#'   population method.
#' @noRd
with_records <- function(problem, records, histories = NULL) {
  kind <- record_kind(records$code)
  pattern <- record_pattern(records$code)
  number <- function(chosen, values) replace(rep(NA_integer_, length(kind)), chosen, values)

  scored <- which(scores_lists(kind))
  profile <- problem$cells$profile[records$cell[scored]]
  symbols <- distinct_rows(list(profile, pattern[scored]))
  check_panel_size(length(symbols$first), problem)
  problem$symbols <- list(
    profile = profile[symbols$first], pattern = pattern[scored[symbols$first]]
  )

  doubtful <- kind == panel_kinds[["registered"]] & !proves_presence(pattern, problem$columns)
  traces <- unique(c(0, pattern[doubtful]))
  lingering <- match(problem$columns$lingering, problem$columns$lists)
  problem$traces <- outer(traces, lingering, on_list) + 0

  problem$records <- c(records[c("cell", "code", "counts")], list(
    kind = kind, symbol = number(scored, symbols$group),
    trace = number(doubtful, match(pattern[doubtful], traces))
  ))
  problem$histories <- histories
  problem$counts <- if (problem$individual) histories$counts else records$counts
  problem
}

check_panel_size <- function(symbols, problem) {
  if (as.numeric(symbols) * problem$classes * nrow(problem$effects$basis) > 2.5e8) {
    abort_unlisted("too_large", c(
      "The lists and their covariates occur in {big_number(symbols)} combinations, which would take
       more than 2 GB with this many coefficients.",
      i = "Round or band the continuous covariates in {.arg formula}."
    ))
  }
}

#' @return Matrix of probabilities: cells by life events. The last year's are `NA`.
#' @noRd
life_chances <- function(fit) {
  problem <- fit$problem
  vapply(life_event_names, function(event) {
    own <- problem$life[[event]]
    plogis(own$offset + own$x %*% fit$theta[fit$part == event])[problem$cells$life]
  }, numeric(length(problem$cells$life)))
}

#' @return Numeric: the share of each class.
#' @noRd
panel_shares <- function(fit) {
  logits <- c(0, fit$theta[fit$part == "share"])
  proportions(exp(logits - max(logits)))
}
