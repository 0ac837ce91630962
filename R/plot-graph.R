# The interaction graph of a fit.

#' The sets of variables that an expression multiplies together
#'
#' `I(A * B + A * C)` joins `A` to each of the others, but not `B` to `C`.
#' @param x A call, name or constant.
#' @return List of character vectors.
#' @noRd
joined_variables <- function(x) {
  parts <- function() lapply(as.list(x)[-1], joined_variables)
  if (rlang::is_call(x, c("I", "offset", "(", "+", "-"))) {
    unique(unlist(parts(), recursive = FALSE))
  } else if (rlang::is_call(x, c("*", ":"))) {
    Reduce(cross_sets, parts())
  } else if (rlang::is_call(x, "^") && identical(x[[3]], 2)) {
    cross_sets(parts()[[1]], parts()[[1]])
  } else {
    list(all.vars(x))
  }
}

cross_sets <- function(left, right) {
  unique(unlist(lapply(left, function(set) lapply(right, union, set)), recursive = FALSE))
}

#' @param calls List of a model's terms.
#' @return List of character vectors: the sets of variables that they join.
#' @noRd
joined_sets <- function(calls) unlist(lapply(calls, joined_variables), recursive = FALSE)

formula_sets <- function(formula) {
  terms <- read_terms(formula)
  joined_sets(c(lapply(term_variables(terms), join_calls, ":"), term_offsets(terms)))
}

#' @param covariates,latent Character.
#' @param margins List of character vectors.
#' @return As `model_margins()`.
#' @noRd
graph_parts <- function(lists, covariates, latent, margins) {
  variables <- list(List = lists, Covariate = covariates, Latent = latent)
  roles <- setNames(rep(names(variables), lengths(variables)), unlist(variables))
  list(roles = roles, margins = lapply(margins, intersect, names(roles)))
}

plot_graph <- function(fit, ...) {
  check_dots_empty(...)
  model <- model_margins(fit)
  variables <- names(model$roles)
  adjacent <- function(margins) interaction_graph(c(as.list(variables), margins))
  graph <- adjacent(model$margins)
  higher <- adjacent(model$margins[lengths(model$margins) > 2])

  # On a circle, no line passes through a third variable.
  angle <- pi / 2 + pi / length(variables) * (3 - 2 * seq_along(variables))
  nodes <- data.frame(
    variable = variables, role = unname(model$roles), x = cos(angle), y = sin(angle),
    label = if (length(variables) > 16) shorten(variables, 20) else two_lines(variables, 18)
  )
  pairs <- which(graph & upper.tri(graph), arr.ind = TRUE)
  edges <- data.frame(
    from = variables[pairs[, 1]], to = variables[pairs[, 2]],
    x = nodes$x[pairs[, 1]], y = nodes$y[pairs[, 1]],
    xend = nodes$x[pairs[, 2]], yend = nodes$y[pairs[, 2]],
    order = c("Two-way term", "Higher-order term")[1 + higher[pairs]]
  )
  roles <- c("List", "Covariate", "Latent")
  widths <- c("Two-way term" = 0.4, "Higher-order term" = 1.3)
  note <- if (nrow(edges) == 0) "The model has no interactions."

  new_plot(edges, NULL, NULL, note) +
    (if (nrow(edges) > 0) {
      list(
        ggplot2::geom_segment(
          ggplot2::aes(
            .data$x, .data$y,
            xend = .data$xend, yend = .data$yend, linewidth = .data$order
          ),
          colour = plot_colours[["guide"]]
        ),
        ggplot2::scale_linewidth_manual(
          values = widths, breaks = names(widths), guide = ggplot2::guide_legend(order = 1)
        )
      )
    }) +
    ggplot2::geom_point(
      ggplot2::aes(.data$x, .data$y, shape = .data$role, fill = .data$role), nodes,
      size = min(6, 110 / nrow(nodes))
    ) +
    ggplot2::geom_text(
      ggplot2::aes(
        1.12 * .data$x, 1.12 * .data$y,
        label = .data$label, hjust = 0.5 - pmin(pmax(2 * .data$x, -0.5), 0.5),
        vjust = 0.5 - 0.5 * .data$y
      ),
      nodes,
      size = if (nrow(nodes) > 16) 2.8 else 3.6, lineheight = 0.9
    ) +
    ggplot2::scale_shape_manual(values = setNames(c(22, 21, 23), roles), breaks = roles) +
    ggplot2::scale_fill_manual(
      values = setNames(c(plot_colours[c("dark", "light")], "white"), roles), breaks = roles
    ) +
    ggplot2::coord_fixed(xlim = c(-1.9, 1.9), ylim = c(-1.25, 1.25), clip = "off") +
    ggplot2::theme(
      axis.text = ggplot2::element_blank(), axis.title = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_blank()
    )
}
