#' The data of a call that has none, as inside `with()`
#' @param env Environment: where the call was made. Only its own variables are read.
#' @return Data frame of the vectors there that are as long as the model's.
#' @noRd
data_around <- function(formula, lists, env) {
  # The workspace is not searched: a stray `age` there would be taken in silence.
  there <- if (!identical(env, globalenv())) sort(as.character(names(env)), method = "radix")
  used <- if (is.call(formula)) all.vars(formula)
  named <- c(names(lists), if (is.character(lists)) lists, if (is.null(lists)) used)
  named <- intersect(named, there)
  columns <- if (length(named) > 0) {
    with_classed_errors(mget(union(named, there), env), "bad_argument", "{.arg data} is needed.")
  }
  columns <- Filter(function(x) is.atomic(x) && length(x) > 0, columns)
  if (!any(named %in% names(columns))) {
    abort_unlisted("bad_argument", "{.arg data} is needed, except inside {.fn with}.")
  }
  rows <- NROW(columns[[1]])
  plain_frame(Filter(function(x) NROW(x) == rows, columns), rows)
}
