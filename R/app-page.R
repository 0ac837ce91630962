# The app's page, and its first step.

#' @param max_upload Integer: megabytes.
#' @noRd
app_page <- function(max_upload) {
  upload <- app_file_input(
    "file", "Upload a CSV, Excel, SPSS, Stata, Parquet or MARK file", "file-help"
  )
  examples <- Map(shiny::actionButton, names(app_examples), app_examples, USE.NAMES = FALSE)
  bslib::page_fluid(
    title = "How many people are on no list?", lang = "en-GB", theme = bslib::bs_theme(version = 5),
    shiny::tags$head(
      shiny::includeCSS(system.file("app", "style.css", package = "unlisted")),
      shiny::includeScript(system.file("app", "page.js", package = "unlisted")),
      shiny::tags$link(rel = "icon", href = "data:,")
    ),
    shiny::tags$main(
      shiny::h1("How many people are on no list?"),
      shiny::p(
        "Estimate the size of a population from two or more lists that have been linked.",
        "Your file goes only to the computer that runs this app, and is not kept."
      ),
      app_section(
        "step-data", "1. Choose the data",
        shiny::p(
          id = "file-help",
          "The file needs a column for each list, with 1 and 0 or yes and no. A row is one person,",
          "or as many as a column of counts says. The limit is", max_upload, "MB, which is about",
          big_number(max_upload * 2e4), "rows of 50 characters."
        ),
        upload,
        shiny::div(
          role = "group", `aria-labelledby` = "examples",
          shiny::p(id = "examples", "Or try an example:"), shiny::div(class = "buttons", examples)
        ),
        app_names_view(), shiny::uiOutput("fields"), app_live_output("reading_notes"),
        shiny::uiOutput("reading"), shiny::uiOutput("pairs")
      ),
      shiny::uiOutput("columns"), app_live_output("column_notes"), shiny::uiOutput("results")
    )
  )
}

#' @param help String: the id of the text that describes it.
#' @noRd
app_file_input <- function(id, label, help, multiple = FALSE) {
  upload <- shiny::fileInput(id, label, multiple,
    width = "100%", buttonLabel = if (multiple) "Choose files" else "Choose a file",
    placeholder = if (multiple) "or drop them here" else "or drop it here"
  )
  # Shiny puts the control far above the page, which jumps there when the keyboard reaches it.
  htmltools::tagQuery(upload)$find(paste0("#", id))$removeAttrs("style")$
    addClass("visually-hidden")$addAttrs(`aria-describedby` = help)$allTags()
}

#' @param reading List from `app_read()`.
#' @noRd
app_reading_notes_view <- function(reading) {
  data <- reading$data
  shiny::tagList(
    if (!is.null(reading$name)) {
      shiny::p(class = "mt-3", shiny::strong(reading$name), if (is.null(data)) {
        "could not be read."
      } else {
        paste0("has ", app_count(nrow(data), "row"), " and ", app_count(ncol(data), "column"), ".")
      })
    },
    app_notes_view(reading$notes)
  )
}

app_reading_view <- function(reading) {
  field <- function(name, choices = app_reading_options[[name]]$choices) {
    id <- paste0("read_", name)
    label <- app_reading_options[[name]]$label
    value <- reading$entered[[name]] %||% ""
    if (is.null(choices)) {
      shiny::textInput(id, label, value, width = "100%")
    } else {
      app_select(id, label, c(`Work it out` = "", choices), value)
    }
  }
  doubtful <- any(names(reading$notes) != "message") || any(nzchar(unlist(reading$entered[-1])))
  shiny::tagList(
    if (length(reading$sheets) > 1) field("sheet", reading$sheets),
    if (!is.null(reading$data)) {
      shown <- utils::head(as.list(utils::head(reading$data, 5)), 60)
      app_table(
        paste0(
          "The first rows", if (ncol(reading$data) > 60) " of the first 60 columns", ", as read"
        ),
        lapply(shown, function(x) substr(app_label(x), 1, 80))
      )
    },
    app_details("reading-options", "Change how the file is read",
      shiny::div(class = "fields", lapply(names(app_reading_options)[-1], field)),
      shiny::actionButton("reread", "Read it again"),
      open = doubtful
    )
  )
}

#' The browser's own menu, which works by keyboard and with screen readers
#' @noRd
app_select <- function(id, label, choices, selected) {
  shiny::selectInput(id, label, choices, selected, selectize = FALSE, width = "100%")
}
