# Saying how many of the observed were shared out among groups, because theirs is missing.

#' @return `NULL` unless `by` uses a partly missing covariate. Otherwise a list of the groups'
#'   `labels`, their `observed`, and how many of those are `recorded` as in the group.
#' @noRd
recorded_people <- function(x, by) UseMethod("recorded_people")

#' @export
recorded_people.default <- function(x, by) {
  inner <- if (!is.data.frame(x)) x[["fit"]] %||% x[["best"]]
  if (!is.null(inner)) recorded_people(inner, by)
}

#' @return String, or `NULL` if nobody was shared out. A bad `by` is left for the caller to refuse.
#' @noRd
shared_out_note <- function(x, by) {
  found <- if (!is.null(by)) or_null(suppressWarnings(recorded_people(x, by)))
  shared <- found$observed - found$recorded
  if (sum(shared, na.rm = TRUE) < 0.5) {
    return(NULL)
  }
  rows <- order(-shared, na.last = NA)[seq_len(sum(shared >= 0.5, na.rm = TRUE))]
  each <- paste0(
    big_number(shared[rows]), " of ", big_number(found$observed[rows]), " for ",
    describe_groups(found$labels, rows)
  )
  paste0(
    "The observed include ", big_number(sum(shared, na.rm = TRUE)), " people whose group is ",
    "missing, shared out by the model", if (length(rows) > 0) paste0(": ", first_few(each, 3)), "."
  )
}

inform_shared_out <- function(x, by) {
  note <- shared_out_note(x, by)
  if (!is.null(note)) {
    cli::cli_inform("{note}", class = c("unlisted_shared_out", "unlisted_message"))
  }
}

#' `population_size()` with its warnings, but without that message
#' @noRd
unnoted_sizes <- function(object, ...) {
  suppressMessages(population_size(object, ...), classes = "unlisted_shared_out")
}
