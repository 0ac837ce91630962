#' @export
model_text.mse_loglinear <- function(fit) {
  table <- fit$table
  formula <- formula(fit)
  listed <- length(fit$lists) > 0
  join_methods(
    if (listed) opening_text(fit$lists, fit$nobs, table$dropped, !is.null(table$upper)),
    citing(
      if (listed) "fienberg1972", "We used a Poisson log-linear model",
      if (listed) " (Fienberg 1972)", " with the terms ", deparse1(formula[[length(formula)]]), ".",
      if (listed) " It assumes that the interactions that it leaves out are 0."
    ),
    if (length(fit$classes) > 0) {
      citing(
        "stanghellini2004", "It allows for unobserved differences between people through ",
        in_words(paste(fit$classes, "latent classes of", names(fit$classes))),
        " (Stanghellini and van der Heijden 2004)."
      )
    },
    table_text(table),
    if (length(table$partial) > 0) {
      citing(
        "heijden2022", "The likelihood sums over the missing values (van der Heijden and others
        2022)."
      )
    },
    if (rests_on_suppressed(fit)) "A size that they left open has a profile likelihood interval."
  )
}
