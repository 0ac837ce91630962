#' @keywords internal
#' @useDynLib unlisted, .registration = TRUE
#' @importFrom Rcpp loadModule
#' @importFrom rlang %||% caller_env
#' @import stats
"_PACKAGE"
