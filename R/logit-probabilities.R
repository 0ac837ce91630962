# A fitted mixture's probabilities, for rows of scaled covariate columns.

#' @inheritParams list_state
#' @return For each class, a matrix of natural parameters: rows by the model's features.
#' @noRd
class_natural <- function(fit, x = fit$problem$x) {
  lapply(seq_len(fit$problem$classes), function(class) {
    natural_parameters(fit$problem$effects, fit$theta, x, class)
  })
}

#' The lists within each class, for a logit or a panel fit
#' @param x Matrix from `list_columns()`.
#' @return A list of `features` (codes: the model's, then any list that is not among them); by class
#'   `natural` and `means` (rows by features); and `log_normaliser` (rows by classes), which is
#'   minus the log of the chance of being on no list.
#' @noRd
list_state <- function(fit, x = fit$problem$x) {
  features <- union(fit$problem$effects$features, 2^(seq_along(fit$lists) - 1))
  natural <- lapply(class_natural(fit, x), function(own) {
    cbind(own, matrix(0, nrow(own), length(features) - ncol(own)))
  })
  moments <- lapply(natural, history_moments, fit$lists, features)
  list(
    features = features, natural = natural, means = lapply(moments, `[[`, "means"),
    log_normaliser = do.call(cbind, lapply(moments, `[[`, "log_normaliser"))
  )
}

#' @param columns List from `logit_columns()`, or the fit's problem.
#' @return As `list_state()`, with `log_shares` and `shares` (rows by classes), and `inclusion`.
#' @noRd
logit_state <- function(fit, columns = fit$problem) {
  state <- list_state(fit, columns$x)
  classes <- fit$problem$classes
  width <- ncol(columns$membership)
  slopes <- c(numeric(width), utils::tail(fit$theta, width * (classes - 1)))
  logits <- columns$membership %*% matrix(slopes, width, classes)
  state$log_shares <- logits - row_log_sums(logits)
  state$shares <- exp(state$log_shares)
  state$inclusion <- rowSums(state$shares * -expm1(-state$log_normaliser))
  state
}

#' @param state List from `logit_state()`.
#' @param rows Integer: rows of `state`.
#' @param history Numeric: a code for each of `rows`.
#' @return Matrix by class: the log probability of being in the class and having the history.
#' @noRd
log_joint <- function(fit, state, rows, history) {
  joint <- state$log_shares[rows, , drop = FALSE] - state$log_normaliser[rows, , drop = FALSE]
  on <- decode_histories(history, fit$lists)
  for (feature in seq_along(fit$design$terms$features)) {
    has <- Reduce(`*`, on[fit$design$terms$features[[feature]]])
    for (class in seq_len(ncol(joint))) {
      joint[, class] <- joint[, class] + has * state$natural[[class]][rows, feature]
    }
  }
  joint
}

#' @param histories Numeric: codes.
#' @return Matrix: the chance of each of them, for each row of `state`.
#' @noRd
history_chances <- function(state, lists, histories) {
  on <- decode_histories(histories, lists)
  has <- do.call(rbind, lapply(state$features, function(feature) {
    Reduce(`*`, on[on_list(feature, seq_along(lists)) == 1])
  }))
  chances <- 0
  for (l in seq_along(state$natural)) {
    scores <- state$natural[[l]] %*% has
    chances <- chances + exp(scores + (state$log_shares[, l] - state$log_normaliser[, l]))
  }
  chances
}

#' @return Matrix of rows by lists: the chance of being on each, within one class.
#' @noRd
list_chances <- function(fit, state, class) {
  state$means[[class]][, match(2^(seq_along(fit$lists) - 1), state$features), drop = FALSE]
}

#' @return Numeric: the people seen in each profile.
#' @noRd
profile_counts <- function(fit) {
  problem <- fit$problem
  group_sums(problem$counts, problem$profile[problem$cell], nrow(problem$x))
}

#' The chain rule, from the linear predictors of the fit's profiles to its parameters
#' @param by_natural List by class of matrices: profiles by the features of `logit_state()`.
#' @param by_logit Matrix: profiles by classes.
#' @return Numeric.
#' @noRd
logit_gradient <- function(fit, by_natural, by_logit) {
  problem <- fit$problem
  effects <- problem$effects
  by_class <- vapply(by_natural, function(slopes) {
    by_slot <- crossprod(problem$x, slopes)[cbind(effects$slot_column, effects$slot_feature)]
    drop(by_slot %*% effects$basis)
  }, numeric(ncol(effects$basis)))
  by_class <- matrix(by_class, ncol = length(by_natural))
  own <- seq_len(nrow(by_class)) <= effects$own
  c(
    by_class[own, seq_len(effects$free_classes)], rowSums(by_class[!own, , drop = FALSE]),
    crossprod(problem$membership, by_logit[, -1, drop = FALSE])
  )
}
