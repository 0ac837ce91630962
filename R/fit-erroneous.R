#' The size without a class of erroneous records
#'
#' A latent class may stand for records of nobody in the population, rather than for people who are
#' hard to count (Baffour, Brown and Smith 2021, section 5). The population is then the other
#' classes. The data cannot tell which reading is right: look at [class_profiles()] first. A class
#' that is often on every list is hardly erroneous.
#'
#' @param object A log-linear or logit fit with latent classes, or a [bootstrap()] of one.
#' @param class Whole numbers: the classes to leave out.
#' @param variable String: their latent variable, or `NULL` for the first.
#' @param by,... Passed on to [population_size()].
#' @return A data frame as from [population_size()]. `observed` is the expected number of observed
#'   records that are not erroneous, so the estimate can be below the number of records.
#' @examples
#' set.seed(1)
#' fit <- mse_loglinear(count ~ U * (treatment + clinic + hospital + drugs + strips), diabetes,
#'   lists = c("clinic", "hospital", "drugs", "strips"), latent = c(U = 2)
#' )
#' size_without_class(fit, 2)
#' @export
size_without_class <- function(object, class, variable = NULL, by = NULL, ...) {
  check_given("object", "class")
  fit <- main_fit(object)
  check_has_classes(fit)
  variables <- names(fit$classes) %||% "class"
  variable <- check_choice(variable %||% variables[1], variables, "variable")
  classes <- seq_len(fit$classes[[match(variable, variables)]])
  if (!is.numeric(class) || length(class) == 0 || !all(class %in% classes) ||
    all(classes %in% class)) {
    abort_argument("class", paste("some, but not all, of the classes 1 to", max(classes)), class)
  }
  kept <- call("I", call("%in%", as.name(variable), setdiff(classes, class)))
  right <- join_calls(c(kept, unname(by_variables(by))), "+")
  size <- population_size(object, make_formula(right, NULL, environment(by %||% ~1)), ...)
  size <- size[size[[1]], -1, drop = FALSE]
  rownames(size) <- NULL
  size
}
