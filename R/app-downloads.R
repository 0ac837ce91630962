# The app's last step: the report, the table and the script.

#' @param analysis List from `app_analyse()`, with a fit.
#' @param checks List from `app_check()`, or `NULL`.
#' @return Character: lines of R.
#' @noRd
app_script <- function(analysis, checks) {
  file <- app_step(
    "The data. For an upload, put this script in its folder, or give its whole path",
    call("<-", quote(file), analysis$choice$source$path)
  )
  lines <- lapply(c(list(file), app_succeeded(c(analysis$steps, checks))), function(step) {
    c("", paste("#", step$title), trimws(unlist(lapply(step$code, deparse, 80)), "right"))
  })
  lines <- c(
    paste0("# Made by mse_app() of unlisted ", utils::packageVersion("unlisted"), "."),
    "library(unlisted)", unlist(lines, use.names = FALSE)
  )
  # R refuses these marks of the direction of text, and between backticks takes only bytes for them.
  for (mark in intToUtf8(c(0x202A:0x202E, 0x2066:0x2069), multiple = TRUE)) {
    lines <- gsub(mark, paste0("\\x", charToRaw(mark), collapse = ""), lines, fixed = TRUE)
  }
  lines
}

#' @inheritParams app_script
#' @return Character: the lines of a CSV file with the total and each group's size.
#' @noRd
app_csv <- function(analysis) {
  # Where semicolons part the fields, a spreadsheet also starts a cell after each of those.
  text <- function(x) {
    x <- gsub("(^|[;\t\r\n])(?=[\\s\"]*[=+@-])", "\\1'", app_label(x), perl = TRUE)
    paste0("\"", gsub("\"", "\"\"", x, fixed = TRUE), "\"")
  }
  columns <- c("observed", "missed", "estimate", "lower", "upper")
  rows <- function(covariate, group, sizes) {
    if (!analysis$determined) sizes[c("missed", "estimate", "upper")] <- NA_real_
    numbers <- lapply(unname(sizes[columns]), function(x) sprintf("%.0f", whole_number(x)))
    do.call(paste, c(list(text(covariate), text(group)), numbers, sep = ","))
  }
  groups <- lapply(seq_along(analysis$choice$covariates), function(j) {
    sizes <- analysis$steps[[paste0("sizes", j)]]$value
    if (!is.null(sizes)) rows(analysis$choice$covariates[j], sizes[[1]], sizes)
  })
  # Excel reads UTF-8 only after a byte-order mark.
  c(
    paste0("\ufeffcovariate,group,", paste(columns, collapse = ",")),
    rows("", "Everyone", analysis$steps$total$value), unlist(groups)
  )
}

#' @inheritParams app_script
#' @param target String: the path to write.
#' @noRd
app_write_report <- function(analysis, checks, target) {
  need_packages("rmarkdown", "write the report")
  if (!rmarkdown::pandoc_available("2.0")) {
    abort_unlisted("missing_package", c(
      "The report needs the program pandoc, version 2.0 or later.",
      i = "Install it, or start the app from RStudio, which has it."
    ))
  }
  choice <- analysis$choice
  app_with_file(choice$source, function(file) {
    template <- tempfile("report", dirname(file), ".Rmd")
    rmarkdown::draft(template, "report", "unlisted", edit = FALSE)
    params <- list(
      file = file, read = choice$arguments, lists = app_list_marks(choice),
      count = choice$count %||% "", covariates = c("", choice$covariates), seed = app_seed,
      checks = c("", names(app_succeeded(checks)))
    )
    page <- with_seed(app_seed, fixed = TRUE, rmarkdown::render(
      template,
      params = params, envir = new.env(parent = globalenv()), quiet = TRUE
    ))
    file.copy(page, target, overwrite = TRUE)
  })
}

#' @param analysis,checks Reactive values.
#' @noRd
app_serve_downloads <- function(output, analysis, checks) {
  notes <- shiny::reactiveVal()
  shiny::observeEvent(analysis(), notes(NULL))
  offer <- function(name, write) {
    shiny::downloadHandler(name, function(target) {
      done <- shiny::withProgress(
        app_attempt(write(target)),
        message = paste("Writing", name), value = NULL
      )
      notes(done$notes[names(done$notes) == "error"])
      if (length(notes()) > 0) stop(notes(), call. = FALSE)
    })
  }
  text <- function(lines, target) writeLines(enc2utf8(lines), target, useBytes = TRUE)
  output$report <- offer("report.html", function(to) app_write_report(analysis(), checks(), to))
  output$table <- offer("estimates.csv", function(to) text(app_csv(analysis()), to))
  output$script <- offer("estimate.R", function(to) text(app_script(analysis(), checks()), to))
  output$download_notes <- shiny::renderUI(app_notes_view(notes()))
}
