# A Dirichlet-process fit under the departures of `sensitivity()`.

#' @export
departing_fit.mse_dirichlet <- function(x, type) {
  if (is.null(check_format(x)[["stratum"]]) && nrow(x$strata) > 1) {
    check_only_dependence(x, type, "It was saved by version 0.2.0. Fit it again.")
  }
  x
}

#' @export
departed_fit.mse_dirichlet <- function(x, type, lists, value) {
  if (type == "dependence") {
    observed <- rep(x$observed, each = nrow(x$draws))
    x$draws <- observed + value * (x$draws - observed)
    return(x)
  }
  on <- do.call(cbind, decode_histories(x$rows$history, x$lists))
  codes <- cbind(on + 1L, x[["stratum"]] %||% 1L)
  colnames(codes) <- c(x$lists, free_name("stratum", x$lists))
  storage.mode(codes) <- "integer"
  table <- list(codes = codes, counts = x$rows$counts, lists = x$lists, partial = character())
  table <- departed_table(table, type, lists, value)
  if (is.null(table)) {
    return(NULL)
  }
  # The sampler needs whole people. Rounding the running sum keeps the total, and each count to 1.
  counts <- diff(c(0, whole_number(cumsum(table$counts))))
  codes <- table$codes[counts > 0, , drop = FALSE]
  kept <- sort(unique(codes[, ncol(codes)]))
  strata <- list(
    lists = table$lists, on = lapply(setNames(nm = table$lists), function(j) codes[, j] - 1L),
    labels = x$strata[kept, , drop = FALSE], index = match(codes[, ncol(codes)], kept),
    counts = counts[counts > 0]
  )
  found <- tryCatch(with_seed(1, sample_strata(strata, x$settings), fixed = TRUE),
    unlisted_bad_data = function(error) NULL
  )
  if (!is.null(found)) replace(x, names(found), found)
}
