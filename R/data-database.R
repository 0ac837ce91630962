# Counting a table where it lies: inside a database, or by Arrow.

most_collected_rows <- 2e7

is_database <- function(data) {
  inherits(data, c("tbl_lazy", "ArrowTabular", "Dataset", "RecordBatchReader", "arrow_dplyr_query"))
}

#' `prepare_data()` for a table from dbplyr or arrow
#'
#' The lists and counts are checked here, where a message can say that the rows have no numbers.
#' @noRd
prepare_database <- function(data, lists, count, variables, formulas, keys) {
  lazy <- inherits(data, "tbl_lazy")
  need_packages(c("dplyr", if (lazy) "dbplyr"), "count a table where it lies")
  data <- dplyr::ungroup(if (lazy) data else rereadable(data))
  in_memory <- function(rows) prepare_data(run_query(rows), given, count, variables, keys = keys)
  given <- lists
  sample <- run_query(utils::head(data, 2000))
  columns <- names(sample)
  chosen <- parse_lists(lists, columns)
  lists <- chosen$lists
  if (any(history_columns(columns, lists))) {
    return(in_memory(data))
  }
  named <- c(variables, keys)
  stored <- if (length(lists) > 0) find_histories(sample, lists, c(count, named)) %||% lists
  check_one_row_a_record(sample, stored)
  used <- check_columns(columns, stored, count, named)
  name <- count %||% free_name("count", c(columns, lists, named))
  table <- count_in_database(data, sample[setdiff(used, count)], count, name)

  learning <- row_dependent_terms(formulas, table, c(stored, lists, name))
  if (length(learning) > 0) {
    if (attr(table, "rows") <= most_collected_rows) {
      return(in_memory(dplyr::select(data, dplyr::all_of(used))))
    }
    warn_unlisted("distinct_rows", c(
      "{.code {learning}} learned from the distinct rows, and so may differ from a data frame's.",
      i = "Give knots, breaks and centres as numbers."
    ))
  }
  if (is.null(count)) warn_forgotten_count(sample, stored, named)
  split <- split_histories(plain_frame(table), lists, c(name, named), rows = NA)
  table <- mark_lists(split$data, split$lists, chosen$on, rows = NA)
  marks <- read_list_columns(table, split$lists, rows = NA)
  read_counts(table, name, rows = NA, on_list = if (length(marks) > 0) Reduce(`+`, marks) > 0)
  prepare_data(table, if (length(lists) > 0) split$lists, name, variables, keys = keys)
}

#' Store an Arrow stream, which a first look would use up
#' @param data An Arrow object or query.
#' @noRd
rereadable <- function(data) {
  streams <- function(x) {
    inherits(x, "RecordBatchReader") || (inherits(x, "arrow_dplyr_query") &&
      any(vapply(list(x$.data, x$join$right_data, x$union_all$right_data), streams, NA)))
  }
  if (streams(data)) dplyr::compute(data) else data
}

#' @param data A table from dbplyr or arrow.
#' @param sample Data frame: the first rows of the columns to group by.
#' @param count String or `NULL`: the column to sum.
#' @param name String: what to call the result.
#' @return Data frame of the distinct rows and their counts, sorted, since SQL promises no order.
#'   A group with a missing count has `NA`, and one with a negative count has that count. The
#'   attribute `rows` is the number of rows counted.
#' @noRd
count_in_database <- function(data, sample, count, name) {
  keys <- names(sample)
  aliases <- key_aliases(sample)
  result <- run_query(
    counting_query(data, sample, count),
    setNames(c(keys, name, name), c(aliases, "lowest", "highest"))
  )
  if (nrow(result) == 0) abort_no_rows()
  for (j in which(vapply(sample, is.factor, NA))) {
    text <- result[[aliases[j]]]
    levels <- union(levels(sample[[j]]), sort(text))
    result[[aliases[j]]] <- factor(text, levels, ordered = is.ordered(sample[[j]]))
  }
  total <- as.numeric(result$total %||% result$rows)
  if (!is.null(count)) {
    # SQLite sums text as 0, but sorts it above every number.
    if (!is.numeric(result$highest) && !all(is.na(result$highest))) {
      abort_count_type(result$highest, count, rows = NA)
    }
    total[result$absent == 1] <- NA
    negative <- which(result$lowest < 0)
    total[negative] <- result$lowest[negative]
  }
  table <- plain_frame(setNames(c(result[aliases], list(total)), c(keys, name)))
  table <- table[do.call(order, c(unname(table), method = "radix")), , drop = FALSE]
  structure(plain_frame(table), rows = sum(as.numeric(result$rows)))
}

#' Aliases keep the new columns apart from the user's in a database that ignores case
#' @noRd
key_aliases <- function(sample) sprintf("key_%d", seq_along(sample))

#' @inheritParams count_in_database
#' @return The query, not yet run.
#' @noRd
counting_query <- function(data, sample, count) {
  keys <- names(sample)
  aliases <- key_aliases(sample)
  query <- dplyr::select(data, dplyr::all_of(c(setNames(keys, aliases), amount = count)))
  groups <- rlang::syms(aliases)
  # Arrow cannot group by a factor whose levels differ between files.
  factors <- which(vapply(sample, is.factor, NA))
  groups[factors] <- lapply(groups[factors], function(key) call("as.character", key))
  names(groups) <- aliases
  sums <- list(rows = quote(n()))
  if (!is.null(count)) {
    groups <- c(groups, absent = quote(ifelse(is.na(amount), 1L, 0L)))
    # The sum must not overflow an integer. SQL has no cast that every database takes: MySQL lacks
    # dbplyr's NUMERIC, and its decimal for Teradata ends at 999. But all multiply by 1.0.
    wide <- if (inherits(data, "tbl_lazy")) quote(amount * 1) else quote(as.numeric(amount))
    sums <- c(sums,
      total = bquote(sum(.(wide), na.rm = TRUE)),
      lowest = quote(min(amount, na.rm = TRUE)),
      highest = quote(max(amount, na.rm = TRUE))
    )
  }
  dplyr::summarise(dplyr::group_by(query, !!!groups), !!!sums, .groups = "drop")
}

#' Run a query, and treat a driver's warning that it coerced values as an error
#' @param query A table from dbplyr or arrow.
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
  plain_frame(lapply(result, plain_integers), nrow(result))
}
