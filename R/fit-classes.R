#' Latent classes: their shares, their profiles, and who is in them
#'
#' Classes are numbered from the largest down, unless the model itself tells them apart.
#'
#' @param object A fit with latent classes.
#' @param newdata Data frame with the model's variables, or `NULL` for the rows of the fit's data.
#' @param ... For `posterior()` of a log-linear fit with several latent variables, `variable`: the
#'   name of one (the first by default). Otherwise empty.
#' @return
#' * `class_shares()`: a data frame of `latent` (the variable), `class`, `share` of the whole
#'   population, and its `se`.
#' * `class_profiles()`: a data frame of `latent`, `class`, `variable`, `level`, the `probability`
#'   of that level within the class, and its `se`. A list has one row a class, for being on it.
#'   Where a class stands for the true value of a covariate, these are its measurement errors.
#' * `posterior()`: a matrix of class probabilities, with one row for each row of the data.
#' @examples
#' set.seed(1)
#' fit <- mse_loglinear(count ~ X * (a + b + c + d), new_zealand_ethnicity,
#'   lists = NULL, latent = c(X = 2)
#' )
#' class_shares(fit)
#' subset(class_profiles(fit), level == "1")
#' head(posterior(fit))
#' @export
class_shares <- function(object, ...) {
  check_has_classes(object)
  UseMethod("class_shares")
}

#' @rdname class_shares
#' @export
class_profiles <- function(object, ...) {
  check_has_classes(object)
  UseMethod("class_profiles")
}

#' @rdname class_shares
#' @export
posterior <- function(object, newdata = NULL, ...) {
  check_has_classes(object)
  UseMethod("posterior")
}

check_has_classes <- function(object) {
  if (!any(check_fit(object)$classes > 1)) {
    abort_unlisted("bad_argument", c(
      "{.arg object} has no latent classes.",
      i = "Fit it with {.arg latent} or {.arg classes}."
    ))
  }
}

#' Delta-method errors, `NA` for a value that a direction without information would change
#' @param gradient Matrix: the core's parameters by values.
#' @return A list of `se` and `identified` (logical).
#' @noRd
delta_errors <- function(fit, gradient) {
  identified <- sqrt(colSums(crossprod(fit$null_space, gradient)^2)) < 1e-3
  se <- sqrt(pmax(colSums(gradient * matrix_product(fit$covariance, gradient)), 0))
  se[!identified] <- NA
  list(se = se, identified = identified)
}

#' `class_profiles()` without the first of two levels, which says nothing that the second does not
#' @noRd
brief_profiles <- function(fit) {
  profiles <- class_profiles(fit)
  within <- distinct_rows(profiles[c("latent", "class", "variable")])$group
  profiles[tabulate(within)[within] != 2 | duplicated(within), ]
}

#' The tables of `summary()` for any fit with classes
#' @return Named list of data frames.
#' @noRd
class_tables <- function(fit) {
  if (!any(fit$classes > 1)) {
    return(list())
  }
  shares <- class_shares(fit)
  profiles <- brief_profiles(fit)
  tables <- lapply(unique(shares$latent), function(latent) {
    own <- profiles[profiles$latent == latent, ]
    labels <- ifelse(
      own$variable %in% fit$lists, paste("on", own$variable), paste(own$variable, "=", own$level)
    )
    values <- split(own$probability, own$class)
    values <- Map(c, shares$share[shares$latent == latent], values)
    names(values) <- paste("class", seq_along(values))
    list2DF(c(list(` ` = format(c("share", unique(labels)))), values))
  })
  whose <- if (!identical(names(fit$classes), "class")) paste(" of", unique(shares$latent))
  names(tables) <- paste0("Classes", whose, ": shares, and chances within each")
  tables
}
