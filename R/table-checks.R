# Checks of a log-linear model's arguments and data.

#' @return Named integer, empty for `NULL`.
#' @noRd
check_latent <- function(latent) {
  if (is.list(latent) && all(lengths(latent) == 1)) latent <- unlist(latent)
  if (length(latent) == 0) {
    return(integer())
  }
  named <- rlang::is_named(latent) && !anyDuplicated(names(latent))
  if (!named || !is.numeric(latent) || anyNA(latent) ||
    any(latent < 2 | latent > 1000 | latent != round(latent))) {
    abort_argument(
      "latent", "numbers of classes from 2 to 1000, each with its own name, as in c(X = 2)", latent
    )
  }
  `names<-`(as.integer(latent), names(latent))
}

#' @param needed,named Character: the variables that need a term, and those that have one.
#' @noRd
check_table_terms <- function(needed, named) {
  absent <- setdiff(needed, named)
  if (length(absent) > 0) {
    abort_unlisted("bad_formula", c(
      "{.arg formula} has no term for {.var {absent}}.",
      i = "Every list, latent variable and variable of {.arg impossible} needs one."
    ))
  }
}

abort_unknown_variable <- function(name, columns) {
  close <- closest_name(name, columns)
  abort_unlisted(c("bad_formula", "bad_argument"), c(
    "{.var {name}} is not a column of {.arg data}.",
    i = if (!is.null(close)) "Did you mean {.var {close}}?",
    i = "The columns are {first_few(columns, 12)}.",
    i = if (is.null(close)) "Only if it stands for unseen classes, declare it in the {.arg latent}
                             of {.fn mse_loglinear}."
  ))
}

has_plain_type <- function(x) typeof(x) %in% c("logical", "integer", "double", "character")

check_plain_column <- function(x, name) {
  if (!has_plain_type(x) || length(dim(x)) > 1) {
    abort_unlisted("bad_data", c(
      "Column {.var {name}} is a {.cls {class(x)[1]}}.",
      i = "Give it one plain number, text or factor level a row."
    ))
  }
}

#' @param levels Numeric, by axis.
#' @noRd
check_table_size <- function(levels) {
  check_limit(
    prod(levels), most_cells, "The table would have %s cells or more",
    "Use fewer lists, covariates or levels, or use {.fn mse_logit}, which needs no table.",
    "The limits in {.help mse_loglinear} say what else can do without one."
  )
}

check_pattern_work <- function(table) {
  levels <- table$levels[colnames(table$codes)]
  work <- sum(exp(is.na(table$codes) %*% log(levels))) * prod(table$latent)
  check_limit(
    work, most_pattern_cells, "With their missing values, the rows stand for %s cells",
    "Use fewer partly missing covariates, or fewer levels."
  )
}

check_contrasts <- function(contrasts, variables, empty) {
  if (is.list(contrasts)) contrasts[empty] <- NULL
  if (length(contrasts) > 0 &&
    !(is.list(contrasts) && rlang::is_named(contrasts) && all(names(contrasts) %in% variables))) {
    abort_argument(
      "contrasts", paste0("a list named by variables of the model (", toString(variables), ")"),
      contrasts
    )
  }
  if (length(contrasts) > 0) contrasts
}
