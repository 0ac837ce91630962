# The latent classes of a panel fit. Shares are of everyone who entered.

#' @export
class_shares.mse_panel <- function(object, ...) {
  check_dots_empty(...)
  shares <- panel_shares(object)
  gradient <- matrix(0, length(object$theta), length(shares))
  gradient[object$part == "share", ] <- (diag(shares) - tcrossprod(shares))[-1, ]
  errors <- delta_errors(object, gradient)
  data.frame(
    latent = "class", class = seq_along(shares),
    share = ifelse(errors$identified, shares, NA_real_), se = errors$se
  )
}

# Chances are averaged over the person-years present, whose covariates are taken as known.
#' @export
class_profiles.mse_panel <- function(object, ...) {
  check_dots_empty(...)
  problem <- object$problem
  effects <- problem$effects
  state <- list_state(object)
  states <- call_core(core_panel_states(problem, object$theta, object$control$threads))
  weight <- proportions(group_sums(colSums(states[c(1, 7, 9), ]), problem$cells$profile))
  grid <- expand.grid(class = seq_len(problem$classes), list = seq_along(object$lists))
  feature <- match(2^(grid$list - 1), state$features)
  own <- seq_len(effects$own)
  shared <- seq_len(ncol(effects$basis) - effects$own)
  chance <- numeric(nrow(grid))
  gradient <- matrix(0, length(object$theta), nrow(grid))
  for (i in seq_along(chance)) {
    class <- grid$class[i]
    chance[i] <- sum(weight * state$means[[class]][, feature[i]])
    slopes <- crossprod(problem$x, weight * list_covariances(object, state, class, feature[i]))
    at <- c((class - 1) * effects$own + own, problem$classes * effects$own + shared)
    gradient[at, i] <- slopes[cbind(effects$slot_column, effects$slot_feature)] %*% effects$basis
  }
  errors <- delta_errors(object, gradient)
  data.frame(
    latent = "class", class = grid$class, variable = object$lists[grid$list], level = "1",
    probability = ifelse(errors$identified, chance, NA_real_), se = errors$se
  )
}

#' @export
posterior.mse_panel <- function(object, newdata = NULL, ...) {
  check_dots_empty(...)
  fit <- with_newdata(object, newdata)
  rows <- fit$panel$rows
  chances <- if (fit$problem$individual) {
    t(panel_posterior(fit)$classes)[fit$panel$history[rows$person], , drop = FALSE]
  } else {
    record_classes(fit)[rows$record, , drop = FALSE]
  }
  colnames(chances) <- paste0("class", seq_len(ncol(chances)))
  chances
}

#' The population method's classes, given one year's record
#'
#' A record's probability within a class is its probability in a model that has no other class.
#' @return Matrix: records by classes.
#' @noRd
record_classes <- function(fit) {
  classes <- fit$problem$classes
  own <- fit$problem$effects$own
  alone <- fit
  alone$problem$classes <- alone$problem$effects$free_classes <- 1L
  common <- fit$theta[seq_along(fit$theta) > classes * own & fit$part != "share"]
  joint <- vapply(seq_len(classes), function(class) {
    alone$theta <- c(fit$theta[(class - 1) * own + seq_len(own)], common)
    panel_posterior(alone)$loglik + log(panel_shares(fit)[class])
  }, fit$problem$counts)
  exp(joint - row_log_sums(joint))
}
