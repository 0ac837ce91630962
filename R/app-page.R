# The app's page, down to the button that starts the estimate.

#' @param max_upload Integer: megabytes.
#' @noRd
app_page <- function(max_upload) {
  upload <- shiny::fileInput(
    "file", "Upload a CSV, Excel, SPSS, Stata, Parquet or MARK file",
    width = "100%", buttonLabel = "Choose a file", placeholder = "or drop it here"
  )
  # Shiny puts the control far above the page, which jumps there when the keyboard reaches it.
  upload <- htmltools::tagQuery(upload)$find("#file")$removeAttrs("style")$
    addClass("visually-hidden")$addAttrs(`aria-describedby` = "file-help")$allTags()
  examples <- Map(shiny::actionButton, names(app_examples), app_examples, USE.NAMES = FALSE)
  bslib::page_fluid(
    title = "How many people are on no list?", lang = "en-GB", theme = bslib::bs_theme(version = 5),
    shiny::tags$head(
      shiny::includeCSS(system.file("app", "style.css", package = "unlisted")),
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
        app_live_output("reading_notes"), shiny::uiOutput("reading")
      ),
      shiny::uiOutput("columns"), app_live_output("column_notes"), shiny::uiOutput("results")
    )
  )
}

#' @param reading List from `app_read()`.
#' @noRd
app_reading_notes_view <- function(reading) {
  columns <- length(reading$columns$name)
  shiny::tagList(
    shiny::p(class = "mt-3", shiny::strong(reading$source$name), if (columns == 0) {
      "could not be read."
    } else {
      paste0("has ", app_count(reading$rows, "row"), " and ", app_count(columns, "column"), ".")
    }),
    app_notes_view(reading$notes)
  )
}

app_reading_view <- function(reading) {
  fields <- Map(function(name, option) {
    id <- paste0("read_", name)
    label <- shiny::tagList(option$label, shiny::code(name))
    value <- reading$entered[[name]] %||% ""
    if (is.null(option$choices)) {
      shiny::textInput(id, label, value, width = "100%")
    } else {
      app_select(id, label, c(`Work it out` = "", option$choices), value)
    }
  }, names(app_reading_options), app_reading_options, USE.NAMES = FALSE)
  doubtful <- any(names(reading$notes) != "message") || length(reading$arguments) > 0
  shiny::tagList(
    if (!is.null(reading$preview)) {
      shown <- utils::head(as.list(reading$preview), 60)
      app_table("The first rows, as read", lapply(shown, function(x) substr(app_label(x), 1, 80)))
    },
    shiny::tags$details(
      open = if (doubtful) NA, shiny::tags$summary("Change how the file is read"),
      shiny::div(class = "fields", fields), shiny::actionButton("reread", "Read it again")
    )
  )
}

#' The browser's own menu, which works by keyboard and with screen readers
#' @noRd
app_select <- function(id, label, choices, selected) {
  shiny::selectInput(id, label, choices, selected, selectize = FALSE, width = "100%")
}

#' @param columns List from `app_guess_columns()`.
#' @noRd
app_columns_view <- function(columns) {
  index <- seq_along(columns$name)
  ticks <- function(id, label, role, names) {
    shiny::checkboxGroupInput(id, label,
      selected = index[columns$role == role], width = "100%",
      choiceNames = lapply(names, shiny::span), choiceValues = index
    )
  }
  labels <- lapply(which(lengths(columns$labels) > 0), function(j) {
    shiny::conditionalPanel(
      sprintf("(input.lists || []).includes('%d')", j),
      app_select(
        paste0("on_", j), paste("The value that means on the list", columns$name[j]),
        c(Choose = "", setNames(1:2, columns$labels[[j]])), ""
      )
    )
  })
  app_section(
    "step-columns", "2. Confirm the columns",
    shiny::p("These are guesses. Correct any that are wrong."),
    ticks("lists", "Lists: who was recorded where", "list", columns$name), labels,
    app_select(
      "count", "Count: how many people a row stands for",
      c(`None: each row is one person` = "0", setNames(index, columns$name)[columns$numeric]),
      c(index[columns$role == "count"], 0)[1]
    ),
    ticks(
      "covariates", "Covariates: groups to estimate, or that may differ in who is recorded",
      "covariate", paste0(columns$name, " (", app_count(columns$distinct, "value"), ")")
    ),
    shiny::actionButton("estimate", "Estimate the size", class = "btn-primary")
  )
}
