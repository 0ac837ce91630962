# R cannot be stopped inside BLAS or LINPACK, so large matrices are worked on in steps.

# Multiplications in a step: under a second's worth.
step_work <- 5e8

#' `a %*% b`, which can be stopped if it is long
#' @param a Numeric matrix.
#' @param b Numeric matrix or vector.
#' @noRd
matrix_product <- function(a, b) {
  if (as.numeric(length(a)) * NCOL(b) < 2 * step_work) a %*% b else call_core(core_product(a, b))
}

#' The R of a QR decomposition without pivoting
#' @param x Numeric matrix.
#' @param work Number: the multiplications in a step.
#' @return Upper triangular matrix, with no more rows than columns.
#' @noRd
triangular_root <- function(x, work = step_work) {
  width <- max(work %/% length(x), 1)
  if (width >= min(dim(x))) {
    return(qr.R(qr(x, tol = 0)))
  }
  root <- matrix(0, min(dim(x)), ncol(x))
  map_progress(seq(0, nrow(root) - 1, by = width), label = "Decomposing", function(done) {
    own <- seq_len(min(width, nrow(root) - done))
    panel <- qr(x[, own, drop = FALSE], tol = 0)
    rest <- qr.qty(panel, x[, -own, drop = FALSE])
    root[done + own, done + seq_len(ncol(x))] <<- cbind(qr.R(panel), rest[own, , drop = FALSE])
    x <<- rest[-own, , drop = FALSE]
    NULL
  })
  root
}

#' @param root Matrix from `triangular_root()`.
#' @return Integer: the columns that are combinations of earlier ones. Of many, perhaps only some.
#' @noRd
dependent_columns <- function(root, work = step_work) {
  lost <- which(abs(diag(root)) <= 1e-9 * sqrt(colSums(root^2))[seq_len(nrow(root))])
  if (length(lost) == 0 && nrow(root) == ncol(root)) {
    return(integer())
  }
  # After the first such column the diagonal can mislead, and only pivoting tells.
  if (as.numeric(length(root)) * ncol(root) > work) {
    return(c(lost, nrow(root) + 1L)[1])
  }
  pivoted <- qr(root, tol = 1e-9)
  pivoted$pivot[seq_len(ncol(root)) > pivoted$rank]
}

#' @param root Square upper triangular matrix.
#' @inheritParams triangular_root
#' @noRd
triangular_inverse <- function(root, work = step_work) {
  identity <- diag(ncol(root))
  columns <- seq_len(ncol(root))
  panels <- unname(split(columns, columns %/% max(work %/% length(root), 1)))
  do.call(cbind, map_progress(panels, label = "Inverting", function(own) {
    backsolve(root, identity[, own, drop = FALSE])
  }))
}
