# The app's second step: what each column is for.

#' @param data Data frame from `read_lists()`.
#' @return A list, by column, of `name`; `role` ("list", "count", "covariate" or ""); `distinct`,
#'   the number of values; `numeric`; and `labels`, the values of a column with two other than 1
#'   and 0.
#' @noRd
app_guess_columns <- function(data) {
  values <- lapply(data, function(x) unique(x[!is.na(x)]))
  distinct <- lengths(values)
  binary <- distinct == 2 & vapply(values, function(x) all(utils::head(x, 2) %in% 0:1), NA)
  labels <- lapply(values, function(x) if (length(x) == 2) sort(as.character(x)))
  labels[binary] <- list(NULL)
  histories <- vapply(values, function(x) is.character(x) && all(grepl("^[01]{2,}$", x)), NA)
  pairs <- vapply(labels, deparse1, "")
  paired <- lengths(labels) == 2 & pairs %in% pairs[duplicated(pairs)]
  # A list with a few wrong cells still counts, so that reading it as one names them.
  marked <- vapply(data, function(x) mean(x %in% c(0, 1, NA)) > 0.8 && all(0:1 %in% x), NA)

  lists <- which(if (sum(binary) > 1) {
    binary
  } else if (sum(marked) > 1) {
    marked
  } else if (any(histories)) {
    histories
  } else {
    paired
  })
  count <- app_guess_count(data, lists)
  if (sum(marked) > 1) lists <- app_guess_lists(data, setdiff(which(marked), count), count)
  # Ids and free text seldom repeat.
  grouping <- setdiff(which(distinct > 1 & distinct <= min(20, nrow(data) / 2)), c(lists, count))
  role <- character(length(data))
  role[utils::head(grouping, 3)] <- "covariate"
  role[lists] <- "list"
  role[count] <- "count"
  list(
    name = names(data), role = role, distinct = unname(distinct),
    numeric = unname(vapply(data, is.numeric, NA)), labels = unname(labels)
  )
}

#' Ask which column the fitting functions would warn of as a forgotten count
#' @param lists Integer: columns that may be lists.
#' @return Integer: a column, or none.
#' @noRd
app_guess_count <- function(data, lists) {
  top <- utils::head(data, 2000)
  # It does not matter here which value means on the list.
  if (length(lists) > 1) top[lists] <- lapply(top[lists], function(x) +(x %in% x[1]))
  column <- tryCatch(
    {
      suppressMessages(mse_classic(~1, top, names(top)[lists]))
      NULL
    },
    # That warning comes first, and no other names a column.
    warning = function(warning) warning$column,
    unlisted_error = function(error) NULL
  )
  match(column, names(data))
}

#' Tell lists from covariates that are coded 1 and 0: only a list has people who are on it alone
#' @param candidates,count Integer: those columns, and the count column or none.
#' @return Integer: columns.
#' @noRd
app_guess_lists <- function(data, candidates, count) {
  on <- lapply(data[candidates], `%in%`, 1)
  alone <- Reduce(`+`, on, 0) == 1
  if (length(count) > 0) alone <- alone & !data[[count]] %in% c(0, NA)
  lists <- candidates[vapply(on, function(x) any(x & alone), NA)]
  if (length(lists) > 1) lists else candidates
}

#' What the user has confirmed. The page sends the numbers of columns, never their names.
#' @param input The page's inputs, or a list like them.
#' @param reading List from `app_read()`.
#' @return A list of the reading's `source`, `arguments` and `notes`; `lists`, `count` and
#'   `covariates`; and `on`: by list, the label that means on it, "" if it needs none, and `NA` if
#'   none is chosen yet. `NULL` without data.
#' @noRd
app_choice <- function(input, reading) {
  columns <- reading$columns
  if (is.null(columns)) {
    return(NULL)
  }
  chosen <- function(id, among) which(seq_along(among) %in% input[[id]])
  lists <- chosen("lists", columns$name)
  on <- vapply(lists, function(j) {
    labels <- columns$labels[[j]]
    if (is.null(labels)) "" else labels[chosen(paste0("on_", j), labels)][1]
  }, "")
  count <- chosen("count", columns$name)
  list(
    source = reading$source, arguments = reading$arguments[names(reading$arguments) != "lists"],
    notes = reading$notes, lists = columns$name[lists], on = on,
    count = if (length(count) == 1) columns$name[count],
    covariates = columns$name[chosen("covariates", columns$name)]
  )
}

#' Refuse, in the page's own terms, what no call could be written for
#' @param choice List from `app_choice()`.
#' @noRd
app_check_choice <- function(choice) {
  used <- c(choice$lists, choice$count, choice$covariates)
  if (length(choice$lists) == 0) {
    abort_unlisted("bad_argument", "Tick two or more lists, or one column of capture histories.")
  }
  if (anyDuplicated(used)) {
    abort_unlisted("bad_argument", c(
      "{.val {used[duplicated(used)][1]}} is chosen twice.",
      i = "A column is a list, the count or a covariate."
    ))
  }
  if (anyNA(choice$on)) {
    open <- choice$lists[is.na(choice$on)]
    abort_unlisted("bad_argument", "Choose the value that means on the list for {.val {open}}.")
  }
}
