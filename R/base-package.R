#' @keywords internal
#' @useDynLib unlisted, .registration = TRUE
#' @importFrom Rcpp evalCpp
#' @importFrom rlang %||% caller_env
#' @import stats
"_PACKAGE"
