# Excel's error cells, which readxl gives as blanks. Among marks, a blank would mean "not listed".

#' @param format String: "xlsx" or "xls".
#' @param sheet Integer: the sheet's position.
#' @return Data frame of each error cell's `row`, `column` and `text`.
#' @noRd
excel_errors <- function(file, format, sheet) {
  with_excel_errors(if (format == "xlsx") xlsx_errors(file, sheet) else xls_errors(file, sheet))
}

xlsx_errors <- function(file, sheet) {
  need_packages("xml2", "read an Excel file")
  parts <- utils::unzip(file, list = TRUE)
  bytes_of <- function(name) {
    at <- which(endsWith(paste0("/", parts$Name), paste0("/", sub("^/", "", name))))[1]
    connection <- unz(file, parts$Name[at], "rb")
    on.exit(close(connection))
    readBin(connection, "raw", parts$Length[at])
  }
  find <- function(bytes, name, test = "") {
    xml2::xml_find_all(xml2::read_xml(bytes), sprintf("//*[local-name() = '%s']%s", name, test))
  }
  id <- xml2::xml_attr(find(bytes_of("workbook.xml"), "sheet"), "id")[sheet]
  links <- find(bytes_of("workbook.xml.rels"), "Relationship")
  bytes <- bytes_of(xml2::xml_attr(links, "Target")[match(id, xml2::xml_attr(links, "Id"))])
  if (length(grepRaw("t=\"e\"", bytes, fixed = TRUE)) == 0) {
    return(NULL)
  }
  cells <- find(bytes, "c", "[@t = 'e']")
  address <- xml2::xml_attr(cells, "r")
  column <- function(name) Reduce(function(a, b) 26 * a + b, utf8ToInt(name) - 64)
  data.frame(
    row = as.integer(sub("^[A-Z]+", "", address)),
    column = vapply(sub("[0-9]+$", "", address), column, 0, USE.NAMES = FALSE),
    text = xml2::xml_text(xml2::xml_find_first(cells, "*[local-name() = 'v']"))
  )
}

#' Search the old binary format for its records BOOLERR and FORMULA, where they hold an error
#' @noRd
xls_errors <- function(file, sheet) {
  bytes <- readBin(file, "raw", file.size(file))
  find <- function(...) grepRaw(as.raw(c(...)), bytes, fixed = TRUE, all = TRUE)
  byte <- function(at) as.integer(bytes[at])
  word <- function(at) byte(at) + 256 * byte(at + 1)
  constants <- find(0x05, 0x02, 0x08, 0x00)
  constants <- constants[byte(constants + 11) == 1]
  formulas <- find(0, 0, 0, 0xff, 0xff) - 13
  formulas <- formulas[formulas > 0]
  formulas <- formulas[word(formulas) == 6 & word(formulas + 10) == 2]
  at <- c(constants, formulas)
  codes <- c(
    "#NULL!" = 0, "#DIV/0!" = 7, "#VALUE!" = 15, "#REF!" = 23, "#NAME?" = 29, "#NUM!" = 36,
    "#N/A" = 42
  )
  text <- names(codes)[match(byte(c(constants + 10, formulas + 12)), codes)]
  # Each worksheet begins with the same record.
  own <- findInterval(at, find(0x09, 0x08, 0x10, 0x00, 0x00, 0x06, 0x10, 0x00)) == sheet
  data.frame(row = word(at + 4) + 1, column = word(at + 6) + 1, text)[own & !is.na(text), ]
}

#' @param cells List from `read_sheet()`.
#' @param errors Data frame from `excel_errors()`, or `NULL`.
#' @noRd
with_error_cells <- function(cells, errors) {
  for (j in intersect(errors$column, seq_along(cells$columns))) {
    own <- errors[errors$column == j & errors$row %in% which(!nzchar(cells$columns[[j]])), ]
    cells$columns[[j]][own$row] <- own$text
  }
  cells
}
