#' The forms that `data` and `lists` may take
#'
#' Every fitting function takes its data in any of the layouts below. To start from a file, see
#' [read_lists()]. To start from one data frame for each list, see [link_lists()].
#'
#' # Data frames
#'
#' A data frame, tibble or data.table has a column for each list. A row is one person, or as many
#' as the column on the formula's left side says. This is the layout of the SparseMSE package.
#'
#' A list holds 1 and 0, `TRUE` and `FALSE`, or yes and no (or their initials) in any case. It may
#' not hold `NA`. For any other two labels, name the column and give the label that means on the
#' list: `lists = c(S1 = "obs", S2 = "obs")`, or `lists = c(A = 1, B = 1)` for lists coded 1 and 2.
#' That covers the layout of the conting package, whose rows on no list have a count of `NA`.
#'
#' | In the data | What happens |
#' |---|---|
#' | A list that is empty or all blank | It leaves the model with its terms, with a message. |
#' | Counts that the formula leaves out | A warning, from the table's shape or the column's name. |
#' | Blank text or `#N/A` in a covariate | It is missing, and a message says so. |
#' | A word among the numbers of a covariate | An error or warning names the row. |
#'
#' As in [glm()], a term such as `splines::ns(age, 3)` takes its knots from the rows, whatever their
#' counts. Give the knots to get one model from a table and from its people.
#'
#' # Capture histories
#'
#' `data` may be a vector of strings such as `"0101"`, or have one column of them.
#'
#' * Give `lists` one new name for each digit, and use those names in the formula.
#' * Or give `lists` the name of the column. If that is `ch`, the lists are `ch1`, `ch2` and so on.
#'
#' A column of numbers such as 1, 10 and 11 gets its leading zeros back, with a message. Histories
#' of over 15 digits must be text.
#'
#' The histories may also be the names of columns of counts, or of a vector of counts, as in
#' `c("01" = 150, "10" = 50, "11" = 50)`. Give `lists` a name for each digit, and the formula no
#' left side. Names such as `n01` do as well. Any other columns are covariates.
#'
#' # Matrices
#'
#' A matrix with column names is read as a data frame, in which a blank third name becomes `V3`.
#' Without any names, `lists` names the columns in order, and the formula's left side names a last
#' column of frequencies. These are the two layouts of the Rcapture package.
#'
#' # Tables
#'
#' A [table()], [xtabs()] or [ftable()] brings its own counts, so the formula needs no left side.
#' Its dimensions become factors, and a level `NA` is a missing value. `lists` names any dimensions
#' that have no name, in order.
#'
#' # Databases, Arrow and Parquet
#'
#' A table from `dplyr::tbl()`, with any filters, joins and new columns, is counted inside the
#' database. Only the distinct rows of the columns in the model enter R, with their counts, and
#' fitted values and residuals refer to those rows. A covariate with many values makes many such
#' rows, so round or band it in the query. A panel with an `id` has no two rows alike: give it a
#' population table, with `id = NULL`, to keep the people out of memory.
#'
#' The same holds for DuckDB, and for the arrow package's tables, datasets and queries. `data` may
#' also be the path of a Parquet file, or of a folder of them. Arrow counts it if it is installed.
#' Otherwise [read_lists()] reads a single file whole.
#'
#' A term that learns from all rows, as `splines::ns(age, 3)` and `I(age > median(age))` do, brings
#' the model's columns into memory row by row, so that the fit equals that of the data frame. Past
#' 20 million rows it learns from the distinct rows instead, with a warning.
#'
#' @name data-layouts
#' @examples
#' # Capture histories
#' seen <- rep(c("10", "01", "11"), c(40, 30, 20))
#' mse_loglinear(~ A + B, seen, lists = c("A", "B"))
#'
#' # A matrix without names, with frequencies last
#' patterns <- rbind(c(1, 0, 40), c(0, 1, 30), c(1, 1, 20))
#' mse_loglinear(n ~ A + B, patterns, lists = c("A", "B"))
#'
#' # Labels of one's own
#' cells <- expand.grid(A = c("un", "obs"), B = c("un", "obs"))
#' cells$y <- c(NA, 40, 30, 20)
#' mse_loglinear(y ~ A + B, cells, lists = c(A = "obs", B = "obs"))
#'
#' # A table
#' lists <- c("census", "survey", "admin")
#' mse_loglinear(~ census * survey + survey * admin, xtabs(count ~ ., st_louis), lists)
#'
#' @examplesIf rlang::is_installed(c("dbplyr", "RSQLite"))
#' # A database
#' connection <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
#' DBI::dbWriteTable(connection, "people", st_louis[rep(1:28, st_louis$count), lists])
#' mse_loglinear(~ census * survey + survey * admin, dplyr::tbl(connection, "people"), lists)
#' DBI::dbDisconnect(connection)
NULL

#' @inheritParams prepare_data
#' @return A list of `data` (plain data frame) and `count` (string or `NULL`).
#' @noRd
layout_to_frame <- function(data, lists, count) {
  if (inherits(data, c("table", "ftable"))) {
    return(table_to_frame(as.table(data), lists, count))
  }
  frame <- if (is.data.frame(data)) {
    plain_frame(data, nrow(data))
  } else if (is.matrix(data) && is.atomic(data)) {
    matrix_to_frame(data, lists, count)
  } else if (is.numeric(data) && any(history_columns(names(data), lists))) {
    plain_frame(as.list(data))
  } else if (is.null(dim(data)) &&
    (is.character(data) || is.factor(data) || (is.numeric(data) && !is.na(unpadded_width(data))))) {
    history_to_frame(data)
  } else {
    abort_argument("data", "a data frame, matrix, table, database table or set of histories", data)
  }
  list(data = frame, count = count)
}

#' @param columns Named list of vectors, or any kind of data frame.
#' @param rows Integer: their length.
#' @return A data frame with no other class or attribute. The columns are not copied.
#' @noRd
plain_frame <- function(columns, rows = length(columns[[1]])) {
  frame <- .subset(columns, seq_along(columns))
  attributes(frame) <- list(
    names = names(columns), class = "data.frame", row.names = .set_row_names(rows)
  )
  frame
}

#' @param name String.
#' @param taken Character.
#' @return String: `name`, with a number after it if it is taken.
#' @noRd
free_name <- function(name, taken) {
  make.unique(c(unique(taken), name), sep = "_")[length(unique(taken)) + 1]
}

matrix_to_frame <- function(data, lists, count) {
  if (is.null(colnames(data))) {
    wanted <- c(parse_lists(lists, character())$lists, count)
    automatic <- paste0("V", seq_len(ncol(data)))
    if (is.null(lists) || all(wanted %in% automatic)) {
      wanted <- automatic[seq_len(ncol(data))]
    } else if (length(wanted) != ncol(data)) {
      abort_unlisted("bad_data", c(
        "{.arg data} has {ncol(data)} column{?s} without names, but the model names
         {length(wanted)}: {first_few(wanted, 12)}.",
        i = "Name each list in {.arg lists}, and a last column of frequencies on the formula's
             left side. Or set {.code colnames(data)}."
      ))
    }
  } else {
    # cbind() leaves some names blank. They become those that as.data.frame() gives.
    wanted <- colnames(data)
    for (j in which(is.na(wanted) | !nzchar(wanted))) wanted[j] <- free_name(paste0("V", j), wanted)
  }
  columns <- lapply(seq_len(ncol(data)), function(j) unname(data[, j]))
  # cbind() makes text of every column as soon as one is text.
  for (j in which(is.character(data) & wanted %in% count)) {
    columns[[j]] <- utils::type.convert(columns[[j]], as.is = TRUE)
  }
  plain_frame(setNames(columns, wanted), nrow(data))
}

table_to_frame <- function(data, lists, count) {
  if (length(data) == 0) abort_no_rows()
  labels <- dimnames(provideDimnames(data))
  dimensions <- names(labels) %||% character(length(labels))
  unnamed <- is.na(dimensions) | !nzchar(dimensions)
  spare <- setdiff(parse_lists(lists, dimensions)$lists, dimensions)
  histories <- vapply(labels, function(x) !is.na(history_width(x)), logical(1))
  dimensions[unnamed] <- if (sum(unnamed) == length(spare) && !any(histories[unnamed])) {
    spare
  } else {
    paste0("Var", which(unnamed))
  }
  if (any(count %in% dimensions)) {
    abort_unlisted("bad_formula", c(
      "The formula's left side, {.field {count}}, is a dimension of the table.",
      i = "A table brings its own counts. To sum a count column, use {.code xtabs({count} ~ .)}."
    ))
  }
  summed <- vapply(labels, function(x) x[length(x)] %in% c("Sum", "sum", "Total"), logical(1))
  if (any(summed)) {
    abort_unlisted("bad_data", c(
      "The table has a margin in {.field {dimensions[summed]}}, which would count people twice.",
      i = "Give the table without {.fn addmargins}, or rename that level if it is no sum."
    ))
  }
  count <- count %||% free_name("count", c(dimensions, spare))
  counts <- as.vector(data)
  # Crossing a level NA with all others makes empty cells that no person could be in.
  cells <- if (anyNA(unlist(labels))) which(is.na(counts) | counts != 0) else seq_along(counts)
  index <- arrayInd(cells, dim(data))
  columns <- lapply(seq_along(labels), function(j) {
    factor(labels[[j]], levels = unique(labels[[j]]))[index[, j]]
  })
  columns <- setNames(c(columns, list(counts[cells])), c(dimensions, count))
  list(data = plain_frame(columns), count = count)
}
