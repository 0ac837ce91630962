# Parquet files. Their readers take minutes to compile, so DESCRIPTION does not suggest them, and
# they are looked up by name.

is_parquet_path <- function(data) {
  if (!rlang::is_string(data) || !is_text(data) || nchar(data, "bytes") > 1000) {
    return(FALSE)
  }
  if (dir.exists(data)) {
    return(length(list.files(data, "\\.parquet$", recursive = TRUE)) > 0)
  }
  file.access(data, 4) == 0 && file.size(data) > 0 && file_format(data) == "parquet"
}

with_parquet_errors <- function(expr) {
  with_classed_errors(expr, "bad_data", c(
    "The data could not be read as Parquet.",
    i = "If a file was cut short, get a new copy."
  ))
}

#' @param path String: a file or a folder.
#' @return An Arrow dataset, or a data frame where arrow is not installed.
#' @noRd
open_parquet <- function(path) {
  if (!dir.exists(path) && !rlang::is_installed(c("arrow", "dplyr"))) {
    return(read_lists(path))
  }
  need_packages("arrow", "count a folder of Parquet files")
  with_parquet_errors(getExportedValue("arrow", "open_dataset")(normalizePath(path)))
}

#' @param options List from `check_read_options()`.
#' @param reader String: a package. By default arrow, if it is installed.
#' @return Cells, as `new_cells()` describes.
#' @noRd
read_parquet_cells <- function(file, options, reader = NULL) {
  reader <- reader %||% if (rlang::is_installed("arrow")) "arrow" else "nanoparquet"
  need_packages(c(reader, "utf8"), "read a Parquet file")
  table <- with_parquet_errors(getExportedValue(reader, "read_parquet")(file))
  columns <- Map(function(x, name) {
    if (!is.atomic(x) || !is.null(dim(x))) x <- one_column(x, name)
    if (is.logical(x)) as.integer(x) else plain_integers(x)
  }, table, names(table))
  stored_cells(plain_frame(columns, nrow(table)), options)
}
