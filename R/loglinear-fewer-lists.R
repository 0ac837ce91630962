# The same model with a list dropped, or with two merged.

#' @param changed Character: one list to drop, or two to merge under the first one's name.
#' @return A fit, or `NULL` if what is left cannot be fitted.
#' @noRd
with_fewer_lists <- function(fit, changed) {
  table <- fit$table
  left <- table_fewer_lists(table, changed)
  if (is.null(left)) {
    return(NULL)
  }
  lists <- left$lists
  count <- free_name("count", names(table$levels))
  # A dropped list takes with it the covariates that only it records.
  lost <- if (length(changed) == 1) c(changed, table$partial[list_ownership(table)[changed, ]])
  variables <- setdiff(names(table$levels), c(changed[length(changed)], lost))
  data <- list2DF(decode_patterns(table, left$codes))
  data[[count]] <- left$counts
  model <- rewrite_model(fit, changed, lost)
  write <- function(terms) {
    unused <- setdiff(variables, unlist(lapply(unlist(terms), all.vars)))
    parts <- c(lapply(unused, as.name), lapply(terms, join_calls, ":"), model$always)
    make_formula(join_calls(parts, "+"), count, environment(table$formula))
  }
  contrasts <- table$contrasts[intersect(names(table$contrasts), variables)]
  refit <- function() {
    table <- read_table(write(model$terms), data, lists, table$latent, model$impossible, contrasts)
    design <- table_design(table)
    table$formula <- write(term_variables(design$terms)[!unidentifiable_terms(table, design)])
    fit_table(table, table_design(table), fit$control, fit$call, prior = fit$prior)
  }
  nothing <- function(error) NULL
  tryCatch(refit(), unlisted_bad_data = nothing, unlisted_not_identified = nothing)
}

#' @param lost Character: the variables that go with a dropped list; `NULL` for a merger.
#' @return A list of `terms` (as from `term_variables()`), `always` (offsets, and 0 if there is no
#'   intercept) and `impossible`.
#' @noRd
rewrite_model <- function(fit, changed, lost) {
  kept <- as.name(changed[1])
  rewrite <- function(x) {
    if (is.null(lost)) replace_lists(x, changed, kept, kept) else replace_lists(x, changed, 0)
  }
  survives <- function(x) !any(unlist(lapply(c(x), all.vars)) %in% lost)

  impossible <- fewer_lists_condition(fit$table$impossible, changed)
  terms <- Filter(survives, term_variables(fit$terms))
  offsets <- Filter(survives, term_offsets(fit$terms))
  list(
    terms = lapply(terms, function(term) unique(lapply(term, rewrite))),
    always = c(lapply(offsets, rewrite), if (attr(fit$terms, "intercept") == 0) 0),
    impossible = if (survives(impossible)) impossible
  )
}
