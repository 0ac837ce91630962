# The app's first step: from an upload or an example to a data frame.

app_examples <- c(
  diabetes = "Diabetes in an Italian town", st_louis = "A census test in St Louis",
  new_zealand_two = "Ethnicity in New Zealand"
)

# The arguments of `read_lists()` that settle its doubts. Its messages name them.
app_reading_options <- list(
  sheet = list(label = "Excel sheet, by name or number", type = "either"),
  skip = list(label = "Lines above the header", type = "either"),
  delim = list(
    label = "Between fields", choices = c(Comma = ",", Semicolon = ";", Tab = "\t", Bar = "|")
  ),
  decimal_mark = list(label = "Decimal mark", choices = c(Point = ".", Comma = ",")),
  encoding = list(label = "Encoding, such as windows-1252", type = "string"),
  totals = list(
    label = "Rows labelled as totals", type = "flag", choices = c(`Leave out` = TRUE, Keep = FALSE)
  ),
  na = list(label = "Values that mean missing, with commas between", type = "several"),
  text = list(label = "Columns to keep as text, with commas between", type = "several"),
  lists = list(label = "Columns that are lists, with commas between", type = "several"),
  col_names = list(label = "Column names, if the file has none", type = "several"),
  groups = list(label = "Number of groups in a MARK file", type = "either")
)

#' @param entered Named list of strings: what was typed or chosen for each option.
#' @return Named list: arguments for `read_lists()`.
#' @noRd
app_reading_arguments <- function(entered) {
  entered <- Filter(function(x) rlang::is_string(x) && grepl("[^ ]", x), entered)
  Map(function(text, option) {
    switch(option$type %||% "chosen",
      either = if (grepl("^ *[0-9]+ *$", text)) as.numeric(text) else trim_text(text),
      string = trim_text(text),
      several = trim_text(strsplit(text, ",", fixed = TRUE)[[1]]),
      flag = as.logical(text),
      chosen = text
    )
  }, entered, app_reading_options[names(entered)])
}

#' Move an upload from the disk into memory
#' @param upload The value of a file input. Shiny makes it a data frame, which a page cannot.
#' @return A source: a list of `name`, `bytes` and `path`, the script's expression for the file.
#' @noRd
app_take_upload <- function(upload) {
  shiny::req(is.data.frame(upload))
  on.exit(unlink(upload$datapath))
  name <- valid_utf8(upload$name[1], "_")
  path <- upload$datapath[1]
  list(name = name, bytes = readBin(path, "raw", file.size(path)), path = name)
}

#' @param example String: a name of `app_examples`.
#' @return A source, as from `app_take_upload()`.
#' @noRd
app_example <- function(example) {
  name <- paste0(example, ".csv")
  path <- call("system.file", "extdata", name, package = "unlisted")
  list(name = name, bytes = readBin(eval(path), "raw", file.size(eval(path))), path = path)
}

#' Put a source on the disk for as long as a function needs it
#' @param use Function of the file's path. Whatever it writes into the file's folder goes too.
#' @noRd
app_with_file <- function(source, use) {
  folder <- tempfile("unlisted")
  dir.create(folder, mode = "0700")
  on.exit(unlink(folder, recursive = TRUE))
  # Messages and the report quote the name, so it is kept where every system allows that.
  name <- gsub("[/\\\\:*?\"<>|[:cntrl:]]|^[. ]*$", "_", source$name)
  while (nchar(name, "bytes") > 150) name <- substring(name, 2)
  file <- file.path(folder, name)
  writeBin(source$bytes, file)
  use(file)
}

#' @inheritParams app_reading_arguments
#' @return A list of `source`, `entered`, `arguments` and `notes`. If the file could be read, also
#'   `rows` (their number), `preview` (the first of them) and `columns` from `app_guess_columns()`.
#' @noRd
app_read <- function(source, entered = list()) {
  arguments <- app_reading_arguments(entered)
  found <- app_attempt({
    data <- app_with_file(source, function(file) do.call(read_lists, c(file, arguments)))
    list(rows = nrow(data), preview = utils::head(data, 5), columns = app_guess_columns(data))
  })
  c(list(source = source, entered = entered, arguments = arguments), found["notes"], found$value)
}

#' @return A reactive value: that of `app_read()`, or `NULL` at first.
#' @noRd
app_serve_reading <- function(input, output) {
  reading <- shiny::reactiveVal()
  read <- function(...) {
    reading(shiny::withProgress(app_read(...), message = "Reading the file", value = NULL))
  }
  shiny::observeEvent(input$file, read(app_take_upload(input$file)))
  lapply(names(app_examples), function(example) {
    shiny::observeEvent(input[[example]], read(app_example(example)))
  })
  shiny::observeEvent(input$reread, {
    entered <- lapply(setNames(nm = names(app_reading_options)), function(name) {
      input[[paste0("read_", name)]]
    })
    read(shiny::req(reading()$source), entered)
  })
  output$reading_notes <- shiny::renderUI(app_reading_notes_view(shiny::req(reading())))
  output$reading <- shiny::renderUI(app_reading_view(shiny::req(reading())))
  reading
}
