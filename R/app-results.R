# The app's page from the answer on.

#' @param analysis List from `app_analyse()`, with a fit.
#' @noRd
app_results_view <- function(analysis) {
  download <- function(id, label) shiny::downloadButton(id, label, icon = NULL)
  reportable <- app_verdict(analysis)$reportable
  shiny::tagList(
    app_section(
      "step-estimate", "3. Read the answer", app_live_output("verdict"),
      app_blocks_view(app_size_blocks(analysis))
    ),
    app_section(
      "step-overlaps", "4. See the overlaps", app_blocks_view(app_overlap_blocks(analysis))
    ),
    if (reportable) {
      app_section(
        "step-basis", "5. See what it rests on", app_blocks_view(app_assumption_blocks(analysis)),
        shiny::p(
          "The longer checks estimate the size again with errors in linking, with fewer lists and",
          "by other methods. They take seconds, or minutes for large data."
        ),
        shiny::actionButton("check", "Run the longer checks", class = "btn-primary"),
        app_live_output("checks")
      )
    },
    app_section(
      "step-downloads", paste0(5 + reportable, ". Download"),
      shiny::p(
        "The report and the tables carry the verdict. Before you share a file, look for groups so",
        "small that they could identify someone."
      ),
      shiny::div(
        class = "buttons", download("report", "Report (HTML)"),
        download("workbook", "Table (Excel)"), download("table", "Table (CSV)"),
        download("script", "R script")
      ),
      app_live_output("download_notes")
    ),
    app_section(
      "step-technical", "For statisticians",
      if (reportable) {
        app_details(
          "methods", "A methods paragraph for your paper",
          app_blocks_view(app_methods_blocks(analysis))
        )
      },
      app_details(
        "technical-details", "The model, its diagnosis and every check",
        shiny::uiOutput("technical")
      )
    ),
    app_bring_into_view("step-estimate")
  )
}

#' @param id String: a section.
#' @noRd
app_bring_into_view <- function(id) {
  shiny::tags$script(shiny::HTML(sprintf(
    "$('#%1$s-title')[0].focus(); $('#%1$s')[0].scrollIntoView();",
    id
  )))
}

#' @param blocks List of blocks, from `app_block()`.
#' @noRd
app_blocks_view <- function(blocks) {
  bullets <- function(items) if (length(items) > 0) shiny::tags$ul(lapply(items, shiny::tags$li))
  shiny::tagList(lapply(unname(blocks), function(block) {
    switch(block$type,
      heading = shiny::h3(block$text),
      text = shiny::p(block$text),
      items = bullets(block$items),
      table = app_table(block$caption, block$columns, block$most %||% 100),
      figure = app_figure_view(block),
      verdict = shiny::div(
        class = paste0("verdict verdict-", block$verdict$kind),
        shiny::p(id = "verdict-title", block$verdict$title),
        shiny::p(id = "sentence", block$verdict$sentence), bullets(block$verdict$reasons)
      )
    )
  }))
}

#' A figure is drawn narrow enough to be read whole on a phone
#' @noRd
app_figure_view <- function(block) {
  drawn <- app_attempt(htmltools::plotTag(
    print(block$plot), block$alt,
    width = 440, height = block$height, pixelratio = 3, suppressSize = "xy"
  ))
  shiny::tagList(drawn$value, app_notes_view(drawn$notes[names(drawn$notes) == "error"]))
}
