# Data for the logit benchmarks.

source(file.path("bench", "common.R"))

#' The first `seen` people found by lists S1, S2, ..., with normal covariates x1, x2, ...
#' @param gap Number: how much more visible a second class is, on the logit scale.
#' @param slope Number: the largest effect of a covariate on a list.
#' @param membership Number: the effect of x1 on the log odds of the second class.
#' @return Data frame, with the size of the population that held them as attribute `size`.
draw_people <- function(seen, lists, covariates, gap = 0, slope = 0.3, membership = 0, base = -1) {
  size <- ceiling(1.05 * seen / (1 - plogis(-base)^lists)) + 200
  x <- lapply(seq_len(covariates), function(h) rnorm(size))
  second <- runif(size) < plogis(-0.7 + membership * x[[1]])
  on <- lapply(seq_len(lists), function(j) {
    logit <- base + 0.3 * sin(j) + gap * second
    for (h in seq_len(covariates)) logit <- logit + slope * cos(j * h) * x[[h]]
    rbinom(size, 1, plogis(logit))
  })
  kept <- which(Reduce(`+`, on) > 0)[seq_len(seen)]
  stopifnot(!anyNA(kept))
  columns <- setNames(c(on, x), c(list_names(lists), paste0("x", seq_len(covariates))))
  structure(list2DF(lapply(columns, `[`, kept)), size = kept[seen])
}

list_names <- function(lists) paste0("S", seq_len(lists))

#' Every list by every covariate, and any further terms
crossed_formula <- function(lists, covariates, extra = NULL) {
  sum_of <- function(names) paste0("(", paste(names, collapse = " + "), ")")
  crossed <- paste(sum_of(list_names(lists)), "*", sum_of(paste0("x", seq_len(covariates))))
  reformulate(c(crossed, extra), env = globalenv())
}
