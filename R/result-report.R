#' A report from a data file
#'
#' The R Markdown template `"report"` reads a file with [read_lists()], fits [mse_bayes()], and
#' writes what [mse_app()] shows, in the same words: the verdict and the size, sizes by group, the
#' lists' [completeness()] and overlaps, and what the estimate rests on. A last section for
#' statisticians has a methods paragraph, the [sensitivity()], other methods and every warning.
#' It needs the rmarkdown and ggplot2 packages, pandoc, and the package that reads the file.
#'
#' [mse_app()] fills it in for you. To do that yourself, copy it with [rmarkdown::draft()], or from
#' RStudio's list of templates, and set its `params`:
#'
#' | Parameter | Meaning |
#' |---|---|
#' | `file` | The data, as a full path or one from the report's folder. By default, [st_louis]. |
#' | `lists` | Two or more columns that say who is on each list, as in [read_lists()]. |
#' | `count` | The column of counts. Without one, each row is one person. |
#' | `covariates` | Columns to estimate the size by, or that may affect who is on each list. |
#' | `level` | The coverage of the intervals: 0.95 by default. |
#' | `seed` | For [set.seed()], before each fit that draws random numbers: 1 by default. |
#' | `checks` | Which of the longer checks below to run: all by default, and none for `""`. |
#' | `order` | The most lists that an interaction of the search may join: 2 by default. |
#' | `criterion` | The search's: `"BIC"` (the default) or `"AIC"`. |
#' | `read` | A list of further arguments to [read_lists()], such as `list(sheet = 2)`. |
#'
#' The check `"links"` supposes that 5% of each list's links were missed. With three to six lists,
#' `"lists"` leaves out each and merges each pair. `"search"`, `"dirichlet"` and `"classic"` give
#' [mse_search()], [mse_dirichlet()] and [mse_classic()] on the lists alone.
#'
#' Column names, levels and the file's name appear as plain text, even if they look like HTML,
#' Markdown, LaTeX or R code. Parts that you add can use the template's `data` and `fit`. To keep
#' labels plain there too, pass them through its `as_text()`.
#'
#' @name report-template
#' @examplesIf rlang::is_installed(c("rmarkdown", "ggplot2", "readr"))
#' report <- rmarkdown::draft(tempfile(fileext = ".Rmd"), "report", "unlisted", edit = FALSE)
#' \donttest{
#' if (rmarkdown::pandoc_available("2.0")) {
#'   page <- rmarkdown::render(report, envir = new.env(), quiet = TRUE, params = list(
#'     file = system.file("extdata", "diabetes.csv", package = "unlisted"),
#'     lists = c("clinic", "hospital", "drugs", "strips"),
#'     count = "count", covariates = "treatment", checks = c("search", "classic")
#'   ))
#'   unlink(page)
#' }
#' }
#' unlink(report)
NULL
