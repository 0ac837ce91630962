# The app's first step: from an upload or an example to a data frame.

app_examples <- c(
  diabetes = "Diabetes in an Italian town", st_louis = "A census test in St Louis",
  new_zealand_two = "Ethnicity in New Zealand"
)

# The arguments of `read_lists()` that settle its doubts. The page names each by its label, up to
# any comma.
app_reading_options <- list(
  sheet = list(label = "Sheet"),
  skip = list(label = "Lines above the header", type = "either"),
  delim = list(
    label = "Between fields", choices = c(Comma = ",", Semicolon = ";", Tab = "\t", Bar = "|")
  ),
  decimal_mark = list(label = "Decimal mark", choices = c(Point = ".", Comma = ",")),
  encoding = list(label = "Encoding, such as windows-1252", type = "string"),
  totals = list(
    label = "Rows of totals", type = "flag", choices = c(`Leave out` = TRUE, Keep = FALSE)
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

#' @param example String: the name of a file that comes with the package.
#' @return A source, as from `app_take_upload()`.
#' @noRd
app_example <- function(example, extension = "csv") {
  name <- paste0(example, ".", extension)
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
#' @param name String: the script's variable for the data.
#' @return A list of `source`, `name`, `entered`, `sheets`, `notes` and the `steps` of the script.
#'   If the file could be read, also `data`, and the file's number for each of its `rows`.
#' @noRd
app_read_file <- function(source, entered = list(), name = "data") {
  arguments <- lapply(app_reading_arguments(entered), app_literal)
  reader <- function(file) bquote(read_lists(.(file), ..(arguments)), splice = TRUE)
  sheets <- NULL
  found <- app_with_file(source, function(file) {
    sheets <<- or_null(readxl::excel_sheets(file))
    app_attempt_reading(eval(reader(file)))
  })
  # Only the main file has settings on the page.
  if (name != "data") found$notes[] <- vapply(found$conditions, app_plain, "", settings = FALSE)
  step <- app_step(
    "Read the data. For an upload, put this script in its folder, or give its whole path",
    call("<-", as.name(name), reader(source$path))
  )
  list(
    source = source, name = source$name, entered = entered, sheets = sheets, notes = found$notes,
    steps = setNames(list(c(step, found)), name), data = found$value, rows = found$rows
  )
}

#' @param code A call of `read_lists()`.
#' @return As `app_attempt()`, with the file's number for each of the data's `rows`.
#' @noRd
app_attempt_reading <- function(code) {
  rows <- NULL
  found <- app_attempt(withCallingHandlers(code, unlisted_rows = function(x) rows <<- x$rows))
  c(found, list(rows = rows))
}

#' @return As `app_read_file()`, and with data also the `columns` from `guess_roles()` and the
#'   page's `inputs`.
#' @noRd
app_read <- function(source, entered = list()) {
  reading <- app_read_file(source, entered)
  if (!is.null(reading$data)) {
    reading$columns <- guess_roles(reading$data)
    reading$inputs <- app_guessed_inputs(reading$columns)
    asked <- reading$columns$name[reading$columns$role %in% c("list", "count")]
    reading$notes <- reading$notes[!vapply(reading$steps$data$conditions, app_is_mixed, NA, asked)]
  }
  reading
}

#' Is it the reader's warning of words among numbers? In a list or a count, step 2 settles those.
#' @param columns Character: those of which to ask.
#' @noRd
app_is_mixed <- function(condition, columns) {
  inherits(condition, "unlisted_mixed_column") && condition$column %in% columns
}

#' @param max_upload Integer: megabytes.
#' @return A reactive value: that of `app_read()`, or `NULL` at first.
#' @noRd
app_serve_reading <- function(input, output, max_upload) {
  reading <- shiny::reactiveVal()
  read <- function(...) {
    shiny::withProgress(app_read(...), message = "Reading the file", value = NULL)
  }
  # The page says when a file is chosen. One that is too large never arrives.
  shiny::observeEvent(input$chosen, priority = 1, {
    large <- isTRUE(input$chosen$size > max_upload * 1e6)
    reading(if (large) {
      list(name = app_label(input$chosen$name), notes = c(error = paste(
        "It is larger than", max_upload, "MB. Leave out the columns that you do not need."
      )))
    })
  })
  shiny::observeEvent(input$file, reading(read(app_take_upload(input$file))))
  lapply(names(app_examples), function(example) {
    shiny::observeEvent(input[[example]], reading(read(app_example(example))))
  })
  reread <- function() {
    old <- reading()
    entered <- lapply(setNames(nm = names(app_reading_options)), function(name) {
      if (name != "sheet" || length(old$sheets) > 1) input[[paste0("read_", name)]]
    })
    new <- read(shiny::req(old$source), entered)
    # The choices outlast a reading that fails in between.
    new$last <- if (is.null(old$columns)) {
      old$last
    } else {
      list(old$columns, shiny::reactiveValuesToList(input))
    }
    if (!is.null(new$columns) && !is.null(new$last)) {
      new$inputs <- app_carried_inputs(new$last[[2]], new$last[[1]], new$columns)
    }
    reading(new)
  }
  shiny::observeEvent(input$reread, reread())
  shiny::observeEvent(input$read_sheet, {
    if (input$read_sheet != (reading()$entered$sheet %||% "")) reread()
  })
  output$reading_notes <- shiny::renderUI(app_reading_notes_view(shiny::req(reading())))
  output$reading <- shiny::renderUI(if (!is.null(reading()$source)) app_reading_view(reading()))
  reading
}
