# Parquet files. Their readers take long to compile, and R CMD check asks for every package under
# Suggests or Enhances. So they stand under Config/Needs/parquet, and are called without `::`.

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
  # Both readers turn some whole numbers into doubles, which hold 53 bits.
  rounded <- vapply(table, function(x) {
    is.double(x) && !is.object(x) && any(abs(x) >= 1e15, na.rm = TRUE)
  }, NA)
  for (j in which(rounded)) table[[j]] <- exact_parquet_column(file, table[j], reader)
  columns <- Map(function(x, name) {
    if (inherits(x, "arrow_fixed_size_binary") && all(lengths(x) %in% c(0, 16))) x <- uuid_text(x)
    x <- one_column(x, name)
    if (is.logical(x)) as.integer(x) else plain_integers(x)
  }, table, names(table))
  stored_cells(plain_frame(columns, nrow(table)), options)
}

#' @param column Data frame of one column of large numbers, as `reader` gave it.
#' @return Its values, as text if the file holds them as integers or decimals.
#' @noRd
exact_parquet_column <- function(file, column, reader) {
  name <- names(column)
  if (reader == "arrow") {
    stored <- getExportedValue(reader, "read_parquet")(file, as_data_frame = FALSE)[[name]]
    if (stored$type$name %in% c("double", "float")) {
      return(column[[1]])
    }
    return(as.vector(stored$cast(getExportedValue(reader, "utf8")())))
  }
  schema <- getExportedValue(reader, "read_parquet_schema")(file)
  if (any(schema$type[schema$name == name] %in% c("DOUBLE", "FLOAT"))) {
    return(column[[1]])
  }
  if (all(abs(column[[1]]) < 2^53, na.rm = TRUE)) {
    return(number_text(column[[1]]))
  }
  warn_unlisted("ambiguous", c(
    "{.pkg {reader}} rounded the long numbers in {.field {name}}, so some ids may now be equal.",
    i = "Install {.pkg arrow}, which reads them exactly."
  ))
  column[[1]]
}

#' arrow gives a column of UUIDs as bytes, where nanoparquet and databases give text
#' @param x List of raw vectors of length 16, or `NULL` where missing.
#' @noRd
uuid_text <- function(x) {
  hex <- vapply(unclass(x), paste, "", collapse = "")
  replace(sub("^(.{8})(.{4})(.{4})(.{4})", "\\1-\\2-\\3-\\4-", hex), !nzchar(hex), NA)
}
