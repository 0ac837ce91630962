# The same model with a list dropped, or with two merged.

#' @param lists Character: the lists to vary.
#' @return List of `list(scenario, value, fit)`.
#' @noRd
list_scenarios <- function(fit, lists) {
  pairs <- Filter(function(pair) any(pair %in% lists), utils::combn(fit$lists, 2, simplify = FALSE))
  lapply(c(as.list(lists), pairs), function(changed) {
    scenario <- if (length(changed) == 1) {
      paste("without", changed)
    } else {
      paste(changed[1], "and", changed[2], "merged")
    }
    list(scenario = scenario, value = NA_real_, fit = with_fewer_lists(fit, changed))
  })
}

#' @param changed Character: one list to drop, or two to merge under the first one's name.
#' @return A fit, or `NULL` if what is left cannot be fitted.
#' @noRd
with_fewer_lists <- function(fit, changed) {
  table <- fit$table
  gone <- changed[length(changed)]
  lists <- setdiff(table$lists, gone)
  count <- utils::tail(make.unique(c(names(table$levels), "count")), 1)
  data <- list2DF(decode_patterns(table, table$codes))
  data[[count]] <- table$counts
  # A dropped list takes with it the covariates that only it records.
  lost <- if (length(changed) == 1) c(gone, table$partial[list_ownership(table)[gone, ]])
  if (length(changed) == 2) data[[changed[1]]] <- pmax(data[[changed[1]]], data[[gone]])
  data <- data[rowSums(data[lists]) > 0, setdiff(names(data), c(gone, lost))]

  put <- function(x, ...) do.call(substitute, list(x, `names<-`(list(...), changed)))
  kept <- as.name(changed[1])
  rewrite <- function(x) if (is.null(lost)) put(x, kept, kept) else put(x, 0)
  terms <- Filter(
    function(term) !any(unlist(lapply(term, all.vars)) %in% lost), term_variables(fit$terms)
  )
  terms <- lapply(terms, function(term) unique(lapply(term, rewrite)))
  offsets <- Filter(function(offset) !any(all.vars(offset) %in% lost), term_offsets(fit$terms))
  impossible <- table$impossible
  if (!is.null(impossible)) {
    # A merged cell is impossible only if all the cells that went into it are.
    condition <- call("(", impossible[[2]])
    ways <- if (is.null(lost)) {
      list(put(condition, kept, kept), put(condition, kept, 0), put(condition, 0, kept))
    } else {
      list(rewrite(condition))
    }
    impossible[[2]] <- join_calls(ways, "&")
    if (any(all.vars(impossible) %in% lost)) impossible <- NULL
  }

  write <- function(terms) {
    mains <- lapply(
      setdiff(
        c(names(data), names(table$latent)), c(count, unlist(lapply(unlist(terms), all.vars)))
      ), as.name
    )
    parts <- c(
      mains, lapply(terms, join_calls, ":"), lapply(offsets, rewrite),
      if (attr(fit$terms, "intercept") == 0) 0
    )
    make_formula(join_calls(parts, "+"), count, environment(table$formula))
  }
  contrasts <- table$contrasts[intersect(
    names(table$contrasts), c(names(data), names(table$latent))
  )]
  tryCatch(
    {
      smaller <- read_table(write(terms), data, lists, table$latent, impossible, contrasts)
      design <- table_design(smaller)
      smaller$formula <- write(term_variables(design$terms)[!unidentifiable_terms(smaller, design)])
      fit_table(smaller, table_design(smaller), fit$control, fit$call)
    },
    unlisted_bad_data = function(e) NULL,
    unlisted_not_identified = function(e) NULL
  )
}
