# Objects saved in formats 1 and 2 lack the parent classes. So each class that they do end in gets
# the parent's methods, where it has none of its own.
parentless_classes <- list(
  mse_result = paste0(
    "mse_", c("fit", "posterior", "search", "bootstrap", "classic", "strata", "pool")
  ),
  mse_summary = paste0("summary.mse_", c("fit", "bayes", "bootstrap"))
)

.onLoad <- function(libname, pkgname) {
  namespace <- topenv(environment())
  for (parent in names(parentless_classes)) {
    for (method in ls(namespace, pattern = paste0("[.]", parent, "$"))) {
      generic <- sub("[.][^.]+$", "", method)
      # The generics of a suggested package are not there yet.
      if (!exists(generic, namespace)) next
      for (class in parentless_classes[[parent]]) {
        if (!exists(paste0(generic, ".", class), namespace, inherits = FALSE)) {
          registerS3method(generic, class, namespace[[method]], environment())
        }
      }
    }
  }
}
