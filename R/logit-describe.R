# How a logit fit appears in print(), summary() and anova().

#' @export
describe_fit.mse_logit <- function(fit) {
  idle <- setdiff(fit$people$covariates, acting_covariates(fit))
  dropped <- fit$people$dropped
  c(
    if (fit$problem$classes > 1) "Multinomial-logit mixture" else "Multinomial-logit model",
    Formula = deparse1(fit$formula),
    Lists = toString(fit$lists),
    describe_classes(fit),
    describe_prior(fit),
    `No effect` = if (length(idle) > 0) paste(toString(idle), "(in no term with a list)"),
    `Left out` = if (dropped > 0) paste(big_number(dropped), "people on no list")
  )
}

#' @return Character: the covariates that affect some probability.
#' @noRd
acting_covariates <- function(fit) {
  union(fit$design$terms$variables, fit$design$membership$variables)
}

#' @return Named character, or `NULL` for one class.
#' @noRd
describe_classes <- function(fit) {
  terms <- fit$design$terms
  shared <- shared_labels(terms)
  if (fit$problem$classes > 1) {
    c(
      Classes = paste0(fit$problem$classes, if (terms$zero_last_class) ", the last fixed at 0"),
      Membership = if (length(all.vars(fit$membership)) > 0) deparse1(fit$membership),
      Shared = if (length(shared) > 0) toString(shared)
    )
  }
}

#' @return Character: the covariates that are indicators or have a few categories.
#' @noRd
small_covariates <- function(fit) {
  Filter(function(name) {
    x <- fit$people$data[[name]]
    is.null(dim(x)) && length(unique(x)) <= if (is.numeric(x)) 2 else 12
  }, fit$people$covariates)
}

#' @export
summary_tables.mse_logit <- function(fit, level) {
  variables <- c(utils::head(class_names(fit), 1), utils::head(small_covariates(fit), 3))
  c(sizes_by_each(fit, variables, level, "wald"), class_tables(fit))
}

#' @export
anova.mse_logit <- function(object, ..., test = NULL) {
  table <- NextMethod()
  # Two fits with one formula can still differ in what their classes may do.
  lines <- vapply(list(object, ...), function(fit) {
    facts <- c(describe_classes(fit), describe_prior(fit))
    facts <- paste0(tolower(names(facts)), ": ", facts, recycle0 = TRUE)
    paste(c(deparse1(fit$formula), facts), collapse = "; ")
  }, "")
  models <- startsWith(attr(table, "heading"), "Model ")
  attr(table, "heading")[models] <- paste0("Model ", seq_along(lines), ": ", lines)
  table
}

#' @export
kept_arguments.mse_logit <- function(x) c(x$people[c("data", "count")], x["lists"])

#' @export
model_text.mse_logit <- function(fit) {
  classes <- fit$problem$classes
  join_methods(
    opening_text(fit$lists, fit$nobs, fit$people$dropped),
    citing(
      c("huggins1989", "zwane2005"), "We used a multinomial-logit model for the lists that each
      person is on, conditional on being seen (Huggins 1989; Zwane and van der Heijden 2005), with
      the terms ", deparse1(fit$formula[[length(fit$formula)]]), ". The size is the Horvitz-Thompson
      sum of the inverse chances of being seen."
    ),
    if (classes > 1) {
      citing(
        "thandrayen2013", "The model is a mixture of ", classes, " latent classes",
        if (length(all.vars(fit$membership)) > 0) {
          paste(", whose shares depend on", in_words(all.vars(fit$membership)))
        }, " (Thandrayen and Wang 2013)."
      )
    }
  )
}

#' @export
nesting_terms.mse_logit <- function(fit, plain = TRUE) {
  # Only the lists count, since one covariate may be made from another.
  terms <- fit$design$terms
  if (!any(fit$classes > 1)) lapply(terms$features, function(at) terms$lists[at])
}
