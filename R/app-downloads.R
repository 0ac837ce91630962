# The app's last step: the report, the table and the script.

#' @param analysis List from `app_analyse()`, with a fit.
#' @param checks List from `app_check()`, or `NULL`.
#' @return Character: lines of R.
#' @noRd
app_script <- function(analysis, checks) {
  lines <- lapply(app_succeeded(c(analysis$steps, checks)), function(step) {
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

#' The total and each group's size. What may not be reported is left blank.
#' @inheritParams app_script
#' @return Data frame.
#' @noRd
app_estimates <- function(analysis, checks) {
  verdict <- app_verdict(analysis, checks)
  rows <- function(covariate, group, sizes, rates) {
    unfit <- !verdict$reportable | app_undetermined(sizes)
    numbers <- whole_number(sizes[c("observed", "missed", "estimate", "lower", "upper")])
    numbers$missed <- numbers$estimate - numbers$observed
    if (!is.null(analysis$choice$rates)) {
      columns <- c("rate", "rate_lower", "rate_upper")
      numbers[columns] <- if (is.null(rates)) NA_real_ else signif(rates[columns], 4)
      numbers$per <- analysis$choice$rates$per
    }
    numbers[unfit, -1] <- NA
    data.frame(
      covariate, group = app_label(group), numbers,
      verdict = ifelse(unfit, app_verdicts[["stop"]], verdict$title),
      reasons = paste(verdict$reasons, collapse = " ")
    )
  }
  groups <- app_group_sizes(analysis)
  groups <- Map(function(name, sizes) {
    rates <- analysis$steps[[paste0("rate", match(name, analysis$choice$covariates))]]$value
    rows(name, sizes[[1]], sizes, rates[-NROW(rates), ])
  }, names(groups), groups)
  # Every table of rates ends in the total.
  rates <- app_succeeded(analysis$steps[grep("^rate", names(analysis$steps))])
  rates <- if (length(rates) > 0) utils::tail(rates[[1]]$value, 1)
  do.call(rbind, c(list(rows("", "Everyone", analysis$steps$total$value, rates)), unname(groups)))
}

#' @param table Data frame from `app_estimates()`.
#' @return Character: the lines of a CSV file.
#' @noRd
app_csv <- function(table) {
  cells <- lapply(unname(table), function(x) {
    if (is.numeric(x)) {
      return(ifelse(is.na(x), "", sprintf("%.15g", x)))
    }
    # Where semicolons part the fields, a spreadsheet also starts a cell after each of those.
    x <- gsub("(^|[;\t\r\n])(?=[\\s\"]*[=+@-])", "\\1'", x, perl = TRUE)
    paste0("\"", gsub("\"", "\"\"", x, fixed = TRUE), "\"")
  })
  # Excel reads UTF-8 only after a byte-order mark.
  c(paste0("\ufeff", paste(names(table), collapse = ",")), do.call(paste, c(cells, sep = ",")))
}

#' A workbook's cells have types, so "5-9" never becomes a date, nor "00001" a number
#' @inheritParams app_csv
#' @inheritParams app_write_report
#' @noRd
app_write_workbook <- function(table, target) {
  need_packages("writexl", "write a workbook")
  writexl::write_xlsx(list(Estimates = table), target)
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
  app_with_file(list(name = "empty", bytes = raw()), function(file) {
    template <- tempfile("report", dirname(file), ".Rmd")
    rmarkdown::draft(template, "report", "unlisted", edit = FALSE)
    params <- list(found = list(analysis = analysis, checks = checks))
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
  table <- function() app_estimates(analysis(), checks())
  output$table <- offer("estimates.csv", function(to) text(app_csv(table()), to))
  output$workbook <- offer("estimates.xlsx", function(to) app_write_workbook(table(), to))
  output$script <- offer("estimate.R", function(to) text(app_script(analysis(), checks()), to))
  output$download_notes <- shiny::renderUI(app_notes_view(notes()))
}
