# Sizes of a logit fit by group, and their variance.

#' @param columns Character: columns of the fit's data.
#' @return Named list of their values in each cell.
#' @noRd
cell_frame <- function(fit, columns) {
  lapply(fit$people$data[columns], vector_rows, fit$people$cell_row)
}

#' @return Character: the names by which `by` may refer to the latent class, the usual one first.
#' @noRd
class_names <- function(fit) {
  if (fit$problem$classes > 1) setdiff(c("class", ".class"), names(fit$people$data))
}

#' @export
size_groups.mse_logit <- function(fit, by) {
  columns <- c(fit$people$covariates, fit$people$grouping)
  held_variables(by, c(columns, class_names(fit)))
  frame <- cell_frame(fit, intersect(columns, all.vars(by)))
  latent <- intersect(class_names(fit), all.vars(by))
  classes <- fit$problem$classes
  if (length(latent) > 0) {
    cells <- seq_along(fit$problem$profile)
    frame <- lapply(frame, vector_rows, rep(cells, classes))
    frame[latent] <- list(rep(seq_len(classes), each = length(cells)))
  }
  groups <- group_frame(by, frame)
  if (length(latent) == 0) groups$index <- rep(groups$index, classes)
  groups$known <- length(latent) == 0
  groups
}

#' @export
size_covariance.mse_logit <- function(fit, information = "observed", ...) {
  check_dots_empty(...)
  if (check_choice(information, c("observed", "empirical"), "information") == "observed") {
    return(fit$covariance)
  }
  empirical <- call_core(
    core_logit_empirical_information(fit$problem, fit$theta, fit$control$threads)
  )
  penalty <- fit$problem$penalty$root
  if (!is.null(penalty)) empirical <- empirical + matrix_product(t(penalty), penalty)
  # Invert across the directions that the observed information fixes.
  basis <- diag(length(fit$theta))
  if (ncol(fit$null_space) > 0) {
    split <- call_core(core_spectrum(matrix_product(fit$null_space, t(fit$null_space))))
    basis <- split$vectors[, seq_len(nrow(basis) - ncol(fit$null_space)), drop = FALSE]
  }
  if (ncol(basis) == 0) {
    return(fit$covariance)
  }
  spectrum <- call_core(core_spectrum(on_parameters(empirical, basis)))
  if (min(spectrum$values) <= fit$negligible) {
    abort_unlisted("not_identified", c(
      "The empirical information is singular: the data have too few distinct rows for it.",
      i = "Use {.code information = \"observed\"}."
    ))
  }
  root <- matrix_product(basis, spectrum$vectors)
  matrix_product(root, t(root) / spectrum$values)
}

#' @export
profile_needs_support.mse_logit <- function(fit) TRUE

#' @export
listed_people.mse_logit <- function(x, by) {
  groups <- size_groups(x, by)
  if (!groups$known) {
    abort_unlisted(c("no_method", "bad_argument"), c(
      "A logit fit does not count the people on each list by latent class.",
      i = "{.fn class_profiles} gives each class's chance of being on each list."
    ))
  }
  group <- if (!is.null(by)) groups$index[x$problem$cell]
  count_listed(listed_rows(x), x$lists, group, groups$count)
}
