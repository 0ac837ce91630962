# What a saved object must still answer, as it did when it was saved. tools/save-format.R stores
# these answers beside the objects.
saved_answers <- function(object, by) {
  sizes <- list(total = population_size(object), groups = population_size(object, by))
  c(sizes, list(status = diagnose(object)$status), if (inherits(object, "mse_search")) {
    list(models = as.data.frame(object), average = population_size(object, average = TRUE))
  } else if (inherits(object, "mse_bootstrap")) {
    list(bca = population_size(object, interval = "bca"), confint = confint(object))
  } else {
    list(
      coef = coef(object), vcov = vcov(object), BIC = BIC(object), fitted = fitted(object),
      profile = population_size(object, interval = "profile")
    )
  })
}
