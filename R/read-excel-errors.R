# Excel's error cells, and formulas without a result, which readxl gives as blanks. Among marks, a
# blank would mean "not listed".

# What stands for a formula that no spreadsheet program has computed.
uncomputed <- "#UNCOMPUTED!"

#' @param format String: "xlsx" or "xls".
#' @param sheet Integer: the sheet's position.
#' @return Data frame of each such cell's `row`, `column` and `text`, or `NULL`.
#' @noRd
excel_errors <- function(file, format, sheet) {
  if (format == "xlsx") {
    return(with_excel_errors(xlsx_errors(file, sheet)))
  }
  tryCatch(xls_errors(file, sheet), error = function(e) {
    if (is_time_limit(e)) stop(e)
    warn_unlisted("ambiguous", c(
      "This {.file .xls} file hides any error cells, such as {.val #REF!}. They count as blank.",
      i = "Save it as {.file .xlsx} or CSV, and read that."
    ))
    NULL
  })
}

#' @return A list of raw vectors: the XML of the `workbook` and of the `sheet`.
#' @noRd
xlsx_parts <- function(file, sheet) {
  need_packages("xml2", "read an Excel file")
  parts <- utils::unzip(file, list = TRUE)
  bytes_of <- function(name) {
    at <- which(endsWith(paste0("/", parts$Name), paste0("/", sub("^/", "", name))))[1]
    connection <- unz(file, parts$Name[at], "rb")
    on.exit(close(connection))
    readBin(connection, "raw", parts$Length[at])
  }
  workbook <- bytes_of("workbook.xml")
  id <- xml2::xml_attr(xml_nodes(workbook, "sheet"), "id")[sheet]
  links <- xml_nodes(bytes_of("workbook.xml.rels"), "Relationship")
  target <- xml2::xml_attr(links, "Target")[match(id, xml2::xml_attr(links, "Id"))]
  list(workbook = workbook, sheet = bytes_of(target), target = target)
}

xml_nodes <- function(bytes, name, test = "") {
  xml2::xml_find_all(xml2::read_xml(bytes), sprintf("//*[local-name() = '%s']%s", name, test))
}

xlsx_errors <- function(file, sheet) {
  parts <- xlsx_parts(file, sheet)
  bytes <- parts$sheet
  # Parsing a large sheet is slow, and most have neither an error nor a formula.
  signs <- c("\"e\"", "'e'", "<f", ":f>", ":f ")
  if (all(lengths(lapply(signs, grepRaw, bytes, fixed = TRUE)) == 0)) {
    return(NULL)
  }
  formula <- "*[local-name() = 'f']"
  value <- "*[local-name() = 'v']"
  # Only text can be an empty result. Some writers store 0, and ask for all to be computed.
  no_result <- sprintf(
    "not(%s or *[local-name() = 'is']) or (%s = '' and not(@t = 'str'))", value, value
  )
  asks <- xml_nodes(parts$workbook, "calcPr", "[@fullCalcOnLoad = '1' or @fullCalcOnLoad = 'true']")
  computed <- sprintf("[%s and %s != '0']", formula, value)
  if (length(asks) > 0 && length(xml_nodes(bytes, "c", computed)) == 0) {
    no_result <- "true()"
  }
  cells <- xml_nodes(bytes, "c", sprintf("[@t = 'e' or (%s and (%s))]", formula, no_result))
  text <- xml2::xml_find_chr(cells, sprintf("string(%s)", value))
  text[!xml2::xml_attr(cells, "t") %in% "e" | !nzchar(text)] <- uncomputed
  text[text != "#N/A" & !grepl(spreadsheet_error, text, perl = TRUE)] <- "#UNKNOWN!"
  data.frame(cell_places(cells), text)
}

#' A cell or row may leave out its address, and then follows the one before it
#' @param cells Nodes.
#' @return Data frame of `row` and `column`.
#' @noRd
cell_places <- function(cells) {
  address <- xml2::xml_attr(cells, "r", default = "")
  row <- as.numeric(sub("^[A-Z]+", "", address))
  column <- unname(column_number(address))
  place <- function(cell, node, number) {
    named <- paste0("(", node, "/preceding-sibling::* | ", node, ")[@r][last()]")
    before <- function(x) xml2::xml_find_num(cell, paste0("count(", x, "/preceding-sibling::*)"))
    address <- xml2::xml_find_chr(cell, paste0("string(", named, "/@r)"))
    before(node) + if (nzchar(address)) number(address) - before(named) else 1
  }
  for (i in which(!nzchar(address))) {
    row[i] <- place(cells[[i]], "..", as.numeric)
    column[i] <- place(cells[[i]], ".", column_number)
  }
  data.frame(row, column)
}

#' @param address Character, such as "AB12".
#' @noRd
column_number <- function(address) {
  per_value(sub("[0-9]+$", "", address), function(names) {
    vapply(names, function(x) sum(rev(utf8ToInt(x) - 64) * 26^(seq_len(nchar(x)) - 1)), 0)
  })
}

#' @param cells List from `read_sheet()`.
#' @param errors Data frame from `excel_errors()`, or `NULL`.
#' @noRd
with_error_cells <- function(cells, errors) {
  if (NROW(errors) == 0) {
    return(cells)
  }
  # readxl may end the table before its last rows or columns, if those hold nothing else.
  rows <- max(length(cells$rows), errors$row)
  columns <- max(length(cells$columns), errors$column)
  if (rows * columns > max_file_cells) abort_large_file(paste(big_number(rows * columns), "cells"))
  cells$rows <- seq_len(rows)
  length(cells$columns) <- length(cells$exact) <- columns
  for (j in seq_len(columns)) {
    text <- c(cells$columns[[j]], character(rows - length(cells$columns[[j]])))
    own <- errors$column == j
    cells$columns[[j]] <- replace(text, errors$row[own], errors$text[own])
  }
  cells
}
