#' Estimate a population in the browser
#'
#' An app for people who write no R. It reads a file, guesses its lists, count and groups, and gives
#' the estimate of [mse_bayes()] in plain words, with a verdict on whether to report it. It offers
#' the [report][report-template], a table as a workbook or CSV file, and an R script that gives the
#' same numbers.
#'
#' Start it with `unlisted::mse_app()` in R, or `Rscript -e "unlisted::mse_app()"` in a terminal.
#' It needs the shiny, bslib, ggplot2 and readr packages, and whatever [read_lists()] needs for the
#' file. The report also needs rmarkdown and pandoc, and the workbook needs writexl.
#'
#' @section The columns:
#' Before any estimate, the page shows how many people the choices imply, in all and on each list.
#' Compare that with what you expect. The page asks when a column may or may not be the count, when
#' a column of 1 and 0 seems to describe people, and when rows seem to hold the same people again,
#' as stacked imputations do. Those can be pooled with [mse_pool()]. Where many people
#' are on no list, a column of 1 and 0 that describes them can pass for a list, so check the ticks.
#'
#' A list or a count with a few odd cells stays one. The page names the cells by their rows in the
#' file, and waits until you say what they mean or correct the file. A count such as `<5` is taken
#' as a range. A column of a list's own record numbers or dates can be ticked as a list: any entry
#' then means on it, and a blank or 0 means not.
#'
#' A count is of the people on just the lists that its row marks. Nothing can tell if a table gives
#' each list's whole total instead.
#'
#' @section Files of names:
#' With a file for each list, the page guesses which columns to compare and links the records with
#' [link_records()], which needs stringi. You can then decide the doubtful pairs, ten at a time. The
#' estimate pools 20 linked data sets, so its interval includes the doubt that remains. Names appear
#' only in the review: the script holds your decisions by row, and no download has a name unless you
#' tick it as a group.
#'
#' @section What you know, and rates:
#' Step 2 can take the most that the whole population can be, and another study's estimate with its
#' interval: see `known` in [mse_bayes()]. The answer then shows the size with and without them. For
#' rates, give the general population as one number, or as a file with a column for each group and
#' one of people. Rows for groups that the data lack are left out, with a caution.
#'
#' @section The verdict:
#' The page, the report and the tables carry one of three verdicts.
#'
#' "Do not report" withholds the estimate from all but the section for statisticians. Its reasons
#' are that:
#' * nobody is on two lists, or most of the missed are in groups where nobody is;
#' * a list or a group seems to be computed from the lists;
#' * the count looks like sample weights, percentages, or thousands that were read as decimals;
#' * over 5% of the rows repeat an earlier person, id and all;
#' * the columns that were compared can hardly tell the people in files of names apart;
#' * the interval's upper end is over 10 times its lower end, or over 3 times while the lists hold
#'   under a fifth of the estimate;
#' * there are under ten people for each combination of the groups, and the estimate without the
#'   groups is under half or over twice as large;
#' * the computation did not converge.
#'
#' "Report with these cautions" lists what a reader must be told:
#' * there are only two lists, or under ten people are on two;
#' * the upper end is over 3 times the lower end, or most of the population is on no list;
#' * the model does not fit (p < 0.01);
#' * some group's upper end is over 10 times its lower end, and over 50;
#' * people may count twice, or the counts are not whole;
#' * another column could be the count, or the count may describe single people;
#' * the estimate rests on what you know, or is above your figure for the general population;
#' * people were left out, or reading or fitting gave a warning;
#' * a longer check gave a size outside the interval, or could not be finished.
#'
#' Otherwise the verdict is "Fit to report". These thresholds are conventions, and no verdict can
#' confirm the assumptions that the page lists.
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
#' Whatever comes from the file stays text in the page and the downloads. In the CSV file, a label
#' that a spreadsheet would take for a formula gets an apostrophe before it.
#'
#' @section Limits:
#' R does one thing at a time, so the page waits while a model is fitted. Each of the longer checks
#' is stopped after a minute. For a prior, a list that covers only a part of the population,
#' knowledge of one group's size, or a longer run, edit the script. The page does not guess that
#' files share an id: compare it as a category, or join them with [link_lists()] first.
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
    function(request) app_page(max_upload),
    function(input, output, session) app_server(input, output, max_upload),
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

app_server <- function(input, output, max_upload) {
  reading <- app_serve_reading(input, output, max_upload)
  app_serve_linking(input, output, reading)
  figures <- app_serve_figures(input, output, reading)
  choice <- shiny::reactive(app_choice(input, reading(), figures()))
  latest <- shiny::reactiveVal()
  checks <- shiny::reactiveVal()
  # Results go from the page as soon as the choices above them change.
  analysis <- shiny::reactive(if (identical(latest()$choice, choice())) latest())
  fitted <- shiny::reactive(if (length(analysis()$notes) == 0) analysis())

  shiny::observeEvent(reading(), latest(NULL), ignoreNULL = FALSE)
  shiny::observeEvent(input$estimate, {
    checks(NULL)
    shiny::withProgress(latest(app_analyse(shiny::req(choice()))), message = "Working", value = 0)
  })
  shiny::observeEvent(input$check, {
    shiny::withProgress(checks(app_check(shiny::req(fitted()))), message = "Checking", value = 0)
  })

  output$columns <- shiny::renderUI(if (!is.null(reading()$columns)) app_columns_view(reading()))
  output$implied <- shiny::renderUI(app_implied_view(shiny::req(choice())))
  output$column_notes <- shiny::renderUI(app_notes_view(analysis()$notes))
  output$results <- shiny::renderUI({
    shiny::withProgress(app_results_view(shiny::req(fitted())), message = "Drawing", value = NULL)
  })
  show <- function(blocks) shiny::renderUI(app_blocks_view(blocks(shiny::req(fitted()), checks())))
  output$verdict <- show(app_verdict_blocks)
  output$checks <- show(app_check_blocks)
  output$technical <- show(app_technical_blocks)
  # These are then never a step behind the rest of the page.
  for (id in c("implied", "verdict", "checks", "technical")) {
    shiny::outputOptions(output, id, suspendWhenHidden = FALSE)
  }
  app_serve_downloads(output, fitted, checks)
}
