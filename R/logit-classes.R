# The latent classes of a logit fit. Their shares and profiles are means over the estimated
# population, in which each person seen stands for 1 / inclusion people.

#' @export
class_shares.mse_logit <- function(object, ...) {
  check_dots_empty(...)
  state <- logit_state(object)
  population <- profile_counts(object) / state$inclusion
  classes <- seq_len(object$problem$classes)
  found <- lapply(classes, function(class) {
    own <- state$shares[, class]
    share <- sum(population * own) / sum(population)
    population_mean(object, state, class, share, own - share, own, NULL, sum(population))
  })
  data.frame(
    latent = "class", class = classes, share = vapply(found, `[[`, 0, "value"),
    se = vapply(found, `[[`, 0, "se")
  )
}

#' @export
class_profiles.mse_logit <- function(object, ...) {
  check_dots_empty(...)
  state <- logit_state(object)
  population <- profile_counts(object) / state$inclusion
  grid <- expand.grid(class = seq_len(object$problem$classes), list = seq_along(object$lists))
  found <- Map(function(class, list) {
    own <- state$shares[, class]
    feature <- match(2^(list - 1), state$features)
    chance <- state$means[[class]][, feature]
    size <- sum(population * own)
    mean <- sum(population * own * chance) / size
    gap <- own * (chance - mean)
    slopes <- own * list_covariances(object, state, class, feature)
    population_mean(object, state, class, mean, gap, gap, slopes, size)
  }, grid$class, grid$list)
  data.frame(
    latent = "class", class = grid$class, variable = object$lists[grid$list], level = "1",
    probability = vapply(found, `[[`, 0, "value"), se = vapply(found, `[[`, 0, "se")
  )
}

#' @export
posterior.mse_logit <- function(object, newdata = NULL, ...) {
  check_dots_empty(...)
  predict_logit(object, logit_rows(object, newdata), "posterior")
}

#' The covariances of being on one list with every feature
#'
#' Doubling the odds of a 0/1 feature with mean p moves each mean by its covariance over 1 + p.
#' @param feature Integer: the list's place among the features of `state`.
#' @return Matrix: profiles by features.
#' @noRd
list_covariances <- function(fit, state, class, feature) {
  natural <- state$natural[[class]]
  means <- state$means[[class]]
  natural[, feature] <- natural[, feature] + log(2)
  (history_moments(natural, fit$lists, state$features)$means - means) * (1 + means[, feature])
}

#' A population mean and its error, from the coefficients and from the sampling of covariates
#' @param value Number: the mean, at which `gap` adds up to 0 over the population.
#' @param gap Numeric, by profile.
#' @param scaled Numeric: the part of `gap` that is proportional to the share of `class`.
#' @param slopes Matrix or `NULL`: the derivatives of `gap` in that class's natural parameters.
#' @param size Number: the people over whom the mean is taken.
#' @return A list of `value` and `se`, both `NA` if the data do not fix the mean.
#' @noRd
population_mean <- function(fit, state, class, value, gap, scaled, slopes, size) {
  counts <- profile_counts(fit)
  weight <- counts / state$inclusion / size
  # A parameter moves the mean in two ways: through the gap itself, and through the weights, since
  # each person stands for 1 / inclusion people.
  missed_odds <- exp(state$log_shares - state$log_normaliser) / state$inclusion
  by_natural <- lapply(seq_along(state$means), function(l) {
    -weight * gap * missed_odds[, l] * state$means[[l]]
  })
  if (!is.null(slopes)) by_natural[[class]] <- by_natural[[class]] + weight * slopes
  seen_shares <- state$shares * -expm1(-state$log_normaliser) / state$inclusion
  by_logit <- -scaled * state$shares - gap * (seen_shares - state$shares)
  by_logit[, class] <- by_logit[, class] + scaled
  errors <- delta_errors(fit, as.matrix(logit_gradient(fit, by_natural, weight * by_logit)))
  if (!isTRUE(errors$identified) || fit$ambiguous) {
    return(list(value = NA_real_, se = NA_real_))
  }
  list(value = value, se = sqrt(errors$se^2 + sum((weight * gap)^2 / counts)))
}
