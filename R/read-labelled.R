# Columns with value labels and user-missing values, as SPSS and Stata keep them.

#' @param format String: "sav", "por" or "dta".
#' @param options List from `check_read_options()`.
#' @return Cells, as `new_cells()` describes. Only text is left for `read_columns()` to interpret.
#' @noRd
read_labelled_cells <- function(file, format, options) {
  need_packages(c("haven", "utf8"), "read an SPSS or Stata file")
  table <- with_classed_errors(
    switch(format,
      sav = haven::read_sav(file, encoding = options$encoding, user_na = TRUE),
      por = haven::read_por(file, user_na = TRUE),
      dta = haven::read_dta(file, encoding = options$encoding)
    ),
    "bad_data", "The file could not be read. If it is old, it may need {.arg encoding}."
  )
  stored_cells(table, options)
}

#' @param table Data frame, from a file whose columns have types.
#' @noRd
stored_cells <- function(table, options) {
  if (nrow(table) == 0 || ncol(table) == 0) abort_no_table()
  chosen <- parse_lists(options$lists, names(table))
  columns <- Map(function(x, name) {
    if (!all(is_text(c(name, names(attr(x, "labels")), if (is.character(x)) unclass(x))))) {
      abort_unlisted(c("ambiguous", "bad_data"), c(
        "Column {match(name, names(table))} has text that is not in UTF-8.",
        i = "Give the file's code page, such as {.code encoding = \"windows-1252\"}."
      ))
    }
    if (name %in% names(chosen$on)) x else read_labelled_column(x, name, chosen$lists, options)
  }, table, names(table))
  new_cells(columns, seq_len(nrow(table)), "row")
}

#' @param lists Character: the columns that the user named as lists.
#' @return A vector or factor without haven's attributes.
#' @noRd
read_labelled_column <- function(x, name, lists, options) {
  labels <- attr(x, "labels", exact = TRUE)
  na <- fold_text(options$na %||% character())
  if (inherits(x, "haven_labelled")) {
    codes <- labels[fold_text(names(labels) %||% character()) %in% na | labels %in% na]
    attr(x, "na_values") <- c(attr(x, "na_values"), codes)
    x <- plain_column(x, is_list = name %in% lists)
    kept <- if (!is.factor(x) && !all(x %in% c(0, 1, NA))) labels[labels %in% x & !is.na(labels)]
    if (length(kept) > 0) {
      note_reading("Kept the codes of {.field {name}}, in which {kept[1]} is labelled
                    {.val {names(kept)[1]}}. If that means missing, give it in {.arg na}.")
    }
  }
  for (extra in c("label", "format.spss", "format.stata", "display_width")) attr(x, extra) <- NULL
  if (is.numeric(x) && name %in% options$text) {
    return(number_text(x))
  }
  if (name %in% options$text) {
    return(as.character(x))
  }
  if (is.numeric(x)) {
    x[is.na(x) | x %in% parse_numbers(na, ".")] <- NA
    x <- whole_if_possible(x)
  }
  x
}

#' @param x A `haven_labelled` vector.
#' @return Its bare codes, with `NA` for those that the file declares missing.
#' @noRd
drop_user_missing <- function(x) {
  codes <- as.vector(unclass(x))
  range <- attr(x, "na_range")
  absent <- is.na(codes) | codes %in% attr(x, "na_values")
  if (!is.null(range)) absent <- absent | (codes >= range[1] & codes <= range[2])
  codes[absent] <- NA
  codes
}

#' Turn a labelled column into an ordinary one
#'
#' Labels that say yes and no give 1 and 0, whatever their codes, and so do the codes 1 and 0 with
#' labels such as "listed" and "not listed". Other labels give a factor when every code in use has
#' one. A measurement with a few labels, such as 99 for "99 or older", keeps its numbers.
#' @param x A `haven_labelled` vector.
#' @param is_list Logical: is this known to be a list? Its codes 0 and 1 then stand, unless their
#'   labels say the opposite.
#' @return A vector or factor.
#' @noRd
plain_column <- function(x, is_list = FALSE) {
  codes <- drop_user_missing(x)
  labels <- attr(x, "labels", exact = TRUE)
  used <- sort(unique(codes))
  text <- trim_text(as.character(names(labels)))[match(used, labels)]
  if (length(used) == 0 || anyNA(text)) {
    return(codes)
  }
  if (all_yes_or_no(text)) {
    return(yes_or_no(text)[match(codes, used)])
  }
  denies <- grepl("^(not?|non|never|off)\\b|^un|^(absent|missed)", text, ignore.case = TRUE)
  binary <- is.numeric(used) && all(used %in% 0:1) && !any(denies[used == 1])
  if (binary && (is_list || any(denies))) codes else factor(codes, levels = used, labels = text)
}
