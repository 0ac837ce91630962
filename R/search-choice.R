# Which way to search.

most_models <- 2^21
exact_models <- 100L

#' @return The selection with `method`, `count` (of models) and `exact` (or is that a lower bound?).
#'   An exact search also gets `most_fits`.
#' @noRd
choose_method <- function(selection, method) {
  # Terms of one order can be had in any combination, which bounds the count from below.
  least <- 2^max(tabulate(lengths(selection$terms)[!is.na(selection$optional)]))
  enough <- if (least > most_models) 0 else if (method == "exact") 1e7 else most_models
  count <- call_core(core_count_models(selection$space, enough))
  selection[c("count", "exact")] <- list(max(abs(count), least), count > 0)
  feasible <- selection$exact && count <= most_models && count * selection$work <= 1e14
  if (method == "auto") {
    method <- if (feasible && count * ncol(selection$starts) <= 1e5) "exhaustive" else "stepwise"
    if (method == "stepwise") {
      cli::cli_inform(
        "Searching stepwise, as there are {describe_count(selection)} models.",
        class = "unlisted_message"
      )
    }
  }
  if (method == "exhaustive" && !feasible) {
    abort_unlisted("too_large", c(
      "An exhaustive search would fit {describe_count(selection)} models, too many to finish.",
      i = "Use {.arg method} {.val exact} or {.val stepwise}, a smaller {.arg formula} or a larger
           {.arg lower}."
    ))
  }
  if (method == "exact") {
    check_one_maximum(selection$problem)
    selection$most_fits <- floor(
      min(most_models, max(1e12 / selection$work, 1000), 2^28 / length(selection$terms))
    )
  }
  selection$method <- method
  selection
}

check_one_maximum <- function(problem) {
  if (anyNA(problem$codes) || sum(problem$latent) > 0 || sum(problem$classes) > 1) {
    abort_unlisted("bad_argument", c(
      "An exact search cannot have latent classes or missing covariates.",
      x = "Their likelihoods can have several maxima, so a fit proves nothing of smaller models.",
      i = "Use {.arg method} {.val exhaustive} or {.val stepwise}."
    ))
  }
}

describe_count <- function(selection) {
  count <- min(selection$count, 1e300)
  number <- if (count < 1e15) big_number(count) else signif(count, 2)
  paste0(if (!selection$exact || count == 1e300) "at least ", number)
}

#' @return Raw matrix: every model for an exhaustive search, and otherwise the lower one.
#' @noRd
starting_models <- function(selection) {
  if (selection$method != "exhaustive") {
    return(matrix(as.raw(0), length(selection$space$parents), 1))
  }
  call_core(core_list_models(selection$space, selection$count))
}
