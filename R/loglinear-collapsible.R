#' Can a covariate be ignored?
#'
#' A model is collapsible over a covariate if summing the table over it leaves the estimated size
#' unchanged. Then a list's partial coverage, such as a register of children only, can be ignored,
#' even when the covariate that defines it is not in the data.
#'
#' This is the short-path test of van der Heijden and others (2022, section 3.3). Join two variables
#' if some term has both. A *short path* between two lists is one with no shortcut between any of
#' its variables, and a covariate on such a path cannot be ignored.
#'
#' The graph does not show the order of the terms, so one more condition is checked. The variables
#' that the covariate depends on must be together in one term of the model without it. For example,
#' age that affects three lists cannot be ignored if those interact only in pairs.
#'
#' @param object A fit from [mse_loglinear()], or a formula.
#' @param over String: the covariate. It need not be in the model.
#' @param related Character: variables of the model that also interact with it, such as the lists
#'   whose coverage it defines. Needed if it is not in the model.
#' @param lists Character: the lists, if `object` is a formula.
#' @param x The result.
#' @param ... Ignored.
#' @return `TRUE` or `FALSE`, of class `mse_collapsible`, which prints the reason. Attribute `path`
#'   holds a short path through the covariate, if there is one.
#' @examples
#' # A birth register, B, covers children only
#' model <- maximal_model(c("A", "B", "C"), c("a", "b", "c"))
#' collapsible(model, "age", related = "B", lists = c("A", "B", "C"))
#'
#' # Each of two lists covers some regions only
#' collapsible(~ A * region + B * region, "region", lists = c("A", "B"))
#' @export
collapsible <- function(object, over, related = NULL, lists = NULL) {
  check_given("object", "over")
  if (!inherits(object, "formula")) {
    check_fit(object, class = "mse_loglinear")
    lists <- lists %||% object$lists
    object <- object$formula
  }
  margins <- formula_margins(object)
  variables <- unique(unlist(margins))
  if (!is.character(lists) || length(unique(lists)) < 2 || !all(lists %in% variables)) {
    abort_argument("lists", "two or more variables of the model", lists)
  }
  if (check_string(over, "over") %in% lists) {
    abort_argument("over", "a covariate rather than a list", over)
  }
  if (!(is.null(related) || is.character(related)) || !all(related %in% variables)) {
    abort_argument("related", paste0("variables of the model (", toString(variables), ")"), related)
  }
  if (!over %in% variables && is.null(related)) {
    abort_unlisted("bad_argument", c(
      "{.var {over}} is not in the model.",
      i = "Name the lists whose coverage depends on it in {.arg related}."
    ))
  }
  margins <- c(margins, over, lapply(related, c, over))
  graph <- interaction_graph(margins)
  path <- short_path(graph, lists, over)

  # Covariates that hang off the model together can go together.
  in_one_term <- function(set) {
    around <- setdiff(rownames(graph)[rowSums(graph[, set, drop = FALSE]) > 0], set)
    any(vapply(margins, function(margin) !any(set %in% margin) && all(around %in% margin), NA)) ||
      length(around) < 2
  }
  passive <- over
  while (is.null(path) && !in_one_term(passive)) {
    more <- setdiff(rownames(graph)[rowSums(graph[, passive, drop = FALSE]) > 0], c(passive, lists))
    more <- Filter(function(name) is.null(short_path(graph, lists, name)), more)
    if (length(more) == 0) break
    passive <- c(passive, more)
  }
  verdict <- is.null(path) && (in_one_term(passive) || joined_with(margins, graph, over))
  structure(verdict, over = over, path = path, class = "mse_collapsible")
}

#' Does one term hold a variable and all that it interacts with? Summing it out then leaves a term.
#' @noRd
joined_with <- function(margins, graph, name) {
  any(
    vapply(margins, function(margin) all(c(name, rownames(graph)[graph[, name]]) %in% margin), NA)
  )
}

#' @rdname collapsible
#' @export
print.mse_collapsible <- function(x, ...) {
  path <- attr(x, "path")
  reason <- if (x) {
    "it is on no short path between two lists."
  } else if (is.null(path)) {
    "it is on no short path, but no one term joins all the variables that it depends on."
  } else {
    paste0("it is on the short path ", paste(path, collapse = " - "), ".")
  }
  cat(
    strwrap(
      paste0(if (x) "Collapsible" else "Not collapsible", " over ", attr(x, "over"), ": ", reason)
    ),
    sep = "\n"
  )
  invisible(x)
}

#' @return Character: a path without shortcuts from one list to another by way of `through`; or
#'   `NULL`.
#' @noRd
short_path <- function(graph, lists, through) {
  extend <- function(path) {
    last <- path[length(path)]
    shortcut <- rowSums(graph[, path[-length(path)], drop = FALSE]) > 0
    if (!through %in% path && shortcut[[through]]) {
      return(NULL)
    }
    for (name in setdiff(rownames(graph)[graph[, last] & !shortcut], path)) {
      found <- if (!name %in% lists) extend(c(path, name)) else if (through %in% path) c(path, name)
      if (!is.null(found)) {
        return(found)
      }
    }
    NULL
  }
  for (list in lists) {
    found <- extend(list)
    if (!is.null(found)) {
      return(found)
    }
  }
  NULL
}
