#' @export
methods_text.mse_dirichlet <- function(x, level) {
  settings <- x$settings
  join_methods(
    opening_text(x$lists, sum(x$observed)),
    citing(
      "manrique2016", "We used a Dirichlet-process latent class model (Manrique-Vallier 2016), in
      which the lists are independent within each of at most ", settings$max_classes, " classes. The
      concentration had a gamma prior with shape ", format(settings$concentration[1]), " and rate ",
      format(settings$concentration[2]), "."
    ),
    if (length(x$strata) > 0) {
      paste0(
        "We fitted each of ", nrow(x$strata), " strata of ", in_words(names(x$strata)),
        " on its own, and took their errors as independent."
      )
    },
    paste0(
      "We ran ", settings$chains, " Markov chains, with ", mixing_text(x$sampler), ", and report
      posterior medians and ", percent(level), " equal-tailed credible intervals."
    ),
    status_text(x), closed_text
  )
}
