#' Estimate a population in the browser
#'
#' An app for people who write no R. It reads a file, guesses its lists, count and covariates, and
#' gives the estimate of [mse_bayes()] in plain words, with what it rests on. It offers the
#' [report][report-template], a table, and an R script that gives the same numbers.
#'
#' Start it with `unlisted::mse_app()` in R, or `Rscript -e "unlisted::mse_app()"` in a terminal.
#' It needs the shiny, bslib, ggplot2 and readr packages, and whatever [read_lists()] needs for the
#' file. The report also needs rmarkdown and pandoc.
#'
#' @section Privacy:
#' The app listens on 127.0.0.1, which only this computer can reach, and loads nothing from the
#' network. An upload is held in memory until its page closes. It is in R's temporary folder only
#' while it arrives or is being read. The app has no login, so do not give [shiny::runApp()]
#' another `host` on a network that you share.
#'
#' The downloads show counts for small groups, which may identify people.
#'
#' @section Names and labels:
#' Whatever comes from the file stays text in the page and the downloads. In the table, a label
#' that a spreadsheet would take for a formula gets an apostrophe before it.
#'
#' @section Limits:
#' R does one thing at a time, so the page waits while a model is fitted. Each of the longer checks
#' is stopped after a minute. For a prior, a list that covers only a part of the population, or a
#' longer run, edit the script.
#'
#' @param max_upload Whole number: the largest upload, in megabytes. The default, which is also the
#'   limit of [read_lists()], holds 10 million rows of 50 characters.
#' @return A Shiny app. Printing it starts it and opens the browser.
#' @examplesIf rlang::is_installed(c("shiny", "bslib", "ggplot2", "readr"))
#' app <- mse_app()
#' if (interactive()) shiny::runApp(app)
#' @export
mse_app <- function(max_upload = 500) {
  max_upload <- check_whole(max_upload, "max_upload", max = 500)
  need_packages(c("shiny", "bslib", "htmltools", "ggplot2", "readr"), "run the app")
  shiny::shinyApp(
    function(request) app_page(max_upload), app_server,
    onStart = function() {
      before <- options(shiny.maxRequestSize = max_upload * 1e6)
      shiny::onStop(function() options(before))
    },
    options = list(
      host = "127.0.0.1", launch.browser = getOption("shiny.launch.browser", app_open_browser)
    )
  )
}

# Without a browser the app still runs, and Shiny has printed its address.
app_open_browser <- function(url) try(utils::browseURL(url), silent = TRUE)

app_server <- function(input, output, session) {
  reading <- app_serve_reading(input, output)
  choice <- shiny::reactive(app_choice(input, reading()))
  latest <- shiny::reactiveVal()
  checks <- shiny::reactiveVal()
  # Results go from the page as soon as the choices above them change.
  analysis <- shiny::reactive(if (identical(latest()$choice, choice())) latest())
  fitted <- shiny::reactive(if (!is.null(analysis()$steps$summary$value)) analysis())

  shiny::observeEvent(input$estimate, {
    checks(NULL)
    shiny::withProgress(latest(app_analyse(shiny::req(choice()))), message = "Working", value = 0)
  })
  shiny::observeEvent(input$check, {
    shiny::withProgress(checks(app_check(shiny::req(fitted()))), message = "Checking", value = 0)
  })

  output$columns <- shiny::renderUI(app_columns_view(shiny::req(reading()$columns)))
  output$column_notes <- shiny::renderUI(app_notes_view(analysis()$notes))
  output$results <- shiny::renderUI({
    shiny::withProgress(app_results_view(shiny::req(fitted())), message = "Drawing", value = NULL)
  })
  output$checks <- shiny::renderUI(app_checks_view(shiny::req(checks()), shiny::req(fitted())))
  app_serve_downloads(output, fitted, checks)
}
