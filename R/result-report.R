#' A report from a data file
#'
#' The R Markdown template `"report"` reads a file with [read_lists()], runs [mse_search()], and
#' writes a short report: the size averaged over models, sizes by group, the overlaps of the lists,
#' the best models, a diagnosis and a [sensitivity()] analysis. Warnings appear beside the result.
#' It needs the rmarkdown and ggplot2 packages, pandoc, and the package that reads the file.
#'
#' Copy it with [rmarkdown::draft()], or from RStudio's list of templates, and set its `params`:
#'
#' | Parameter | Meaning |
#' |---|---|
#' | `file` | The data, as a full path or one from the report's folder. By default, [st_louis]. |
#' | `lists` | Two or more columns that say who is on each list, as in [read_lists()]. |
#' | `count` | The column of counts. Without one, each row is one person. |
#' | `covariates` | Categorical columns that may affect who is on each list. |
#' | `order` | The most variables that one interaction may join: 2 by default. |
#' | `criterion` | `"BIC"` (the default) or `"AIC"`. |
#' | `level` | The coverage of the intervals: 0.95 by default. |
#' | `read` | A list of further arguments to [read_lists()], such as `list(sheet = 2)`. |
#'
#' Column names, levels and the file's name appear as plain text, even if they look like HTML,
#' Markdown, LaTeX or R code. To keep that so in text that you add, pass them through the
#' template's `as_text()`.
#'
#' @name report-template
#' @examplesIf rlang::is_installed(c("rmarkdown", "ggplot2", "readr"))
#' report <- rmarkdown::draft(tempfile(fileext = ".Rmd"), "report", "unlisted", edit = FALSE)
#' \donttest{
#' if (rmarkdown::pandoc_available("2.0")) {
#'   page <- rmarkdown::render(report, envir = new.env(), quiet = TRUE, params = list(
#'     file = system.file("extdata", "diabetes.csv", package = "unlisted"),
#'     lists = c("clinic", "hospital", "drugs", "strips"),
#'     count = "count", covariates = "treatment"
#'   ))
#'   unlink(page)
#' }
#' }
#' unlink(report)
NULL
