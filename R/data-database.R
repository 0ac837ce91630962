# Counting a dbplyr table inside its database.

#' `prepare_data()` for a `tbl_lazy`
#'
#' The lists and counts are checked here, where a message can say that the rows have no numbers.
#' @noRd
prepare_database <- function(data, lists, count, variables) {
  need_packages(c("dplyr", "dbplyr"), "count a table inside its database")
  data <- dplyr::ungroup(data)
  columns <- as.character(dplyr::tbl_vars(data))
  chosen <- parse_lists(lists, columns)
  lists <- chosen$lists
  sample <- run_query(utils::head(data, 2000))
  stored <- if (length(lists) > 0) find_histories(sample, lists, c(count, variables)) %||% lists
  keys <- setdiff(check_columns(columns, stored, count, variables), count)
  if (is.null(count)) warn_forgotten_count(sample, stored, variables)
  name <- count %||% free_name("count", c(columns, lists, variables))
  table <- count_in_database(data, keys, count, name)

  split <- split_histories(table, lists, c(name, variables), rows = NA)
  table <- split$data
  for (list in names(chosen$on)) {
    table[[list]] <- mark_list(table[[list]], chosen$on[[list]], list, rows = NA)
  }
  marks <- read_list_columns(table, split$lists, rows = NA)
  read_counts(table, name, rows = NA, on_list = if (length(marks) > 0) Reduce(`+`, marks) > 0)
  prepare_data(table, if (length(lists) > 0) split$lists, name, variables)
}

#' @param data A `tbl_lazy`.
#' @param keys Character: the columns to group by.
#' @param count String or `NULL`: the column to sum.
#' @param name String: what to call the result.
#' @return Data frame of the distinct rows and their counts, sorted, since SQL promises no order.
#'   A group with a missing count has `NA`, and one with a negative count has that count.
#' @noRd
count_in_database <- function(data, keys, count, name) {
  # Aliases keep the new columns apart from the user's in a database that ignores case.
  aliases <- sprintf("key_%d", seq_along(keys))
  query <- dplyr::select(data, dplyr::all_of(c(setNames(keys, aliases), amount = count)))
  groups <- rlang::syms(aliases)
  if (is.null(count)) {
    sums <- list(total = quote(n()))
  } else {
    groups <- c(groups, absent = quote(ifelse(is.na(amount), 1L, 0L)))
    sums <- list(
      total = quote(sum(as.numeric(amount), na.rm = TRUE)),
      lowest = quote(min(amount, na.rm = TRUE)),
      highest = quote(max(amount, na.rm = TRUE))
    )
  }
  result <- run_query(
    dplyr::summarise(dplyr::group_by(query, !!!groups), !!!sums, .groups = "drop"),
    setNames(c(keys, name, name), c(aliases, "lowest", "highest"))
  )
  if (nrow(result) == 0) abort_no_rows()
  total <- as.numeric(result$total)
  if (!is.null(count)) {
    # SQLite sums text as 0, but sorts it above every number.
    if (!is.numeric(result$highest) && !all(is.na(result$highest))) {
      abort_count_type(result$highest, count, rows = NA)
    }
    negative <- which(result$lowest < 0)
    total[negative] <- result$lowest[negative]
  }
  table <- plain_frame(setNames(c(result[aliases], list(total)), c(keys, name)))
  plain_frame(table[do.call(order, c(unname(table), method = "radix")), , drop = FALSE])
}

#' Run a query, and treat a driver's warning that it coerced values as an error
#' @param query A `tbl_lazy`.
#' @param originals Named character: the user's name for each alias.
#' @return Plain data frame.
#' @noRd
run_query <- function(query, originals = character()) {
  result <- withCallingHandlers(
    with_classed_errors(dplyr::collect(query), "bad_data", "The database could not run the query."),
    warning = function(w) {
      pattern <- "^Column `(.*)`: mixed type.*"
      if (!grepl(pattern, conditionMessage(w))) {
        return()
      }
      column <- originals[sub(pattern, "\\1", conditionMessage(w))]
      if (is.na(column)) invokeRestart("muffleWarning")
      abort_unlisted("bad_data", c(
        "Column {.field {column}} holds both numbers and text in the database.",
        i = "Give it one type, with NULL for missing values."
      ))
    }
  )
  columns <- lapply(result, function(x) if (inherits(x, "integer64")) plain_column(x) else x)
  plain_frame(columns, nrow(result))
}
