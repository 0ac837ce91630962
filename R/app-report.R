# The report's analysis and its Markdown. The template reaches them through inst/rmarkdown/report.R.

#' @param params Named list: those of the template.
#' @return A list of `analysis` and `checks`.
#' @noRd
app_report_analysis <- function(params) {
  given <- function(x) if (any(nzchar(x))) unlist(x)[nzchar(unlist(x))]
  params[c("file", "lists", "count", "covariates", "checks")] <-
    lapply(params[c("file", "lists", "count", "covariates", "checks")], given)
  if (is.null(params$file)) {
    params$file <- system.file("extdata", "st_louis.csv", package = "unlisted")
    if (is.null(params$lists)) {
      params[c("lists", "count", "covariates")] <- list(
        c("census", "survey", "admin"), "count", "stratum"
      )
    }
  }
  if (is.null(params$lists)) abort_argument("params$lists", "two or more columns of the file", NULL)
  if (!is.null(params$count)) check_string(params$count, "params$count")
  for (name in params$checks) check_choice(name, app_check_names, "params$checks")
  settings <- list(
    level = check_level(params$level), seed = params$seed,
    order = check_whole(params$order, "params$order", max = 20),
    criterion = check_choice(toupper(params$criterion), c("BIC", "AIC"), "params$criterion")
  )
  stop_on_error <- function(steps) {
    for (step in steps) if (!is.null(step$conditions$error)) stop(step$conditions$error)
  }
  read <- app_attempt_reading(
    do.call(read_lists, c(list(params$file, lists = params$lists), params$read))
  )
  stop_on_error(list(read))
  absent <- setdiff(c(params$count, params$covariates), names(read$value))
  if (length(absent) > 0) abort_unknown_columns(absent, names(read$value), "`params`", "the file")
  reading <- list(
    name = basename(params$file), data = read$value, rows = read$rows,
    steps = list(read = c(title = "Read the file", read))
  )
  lists <- parse_lists(params$lists, names(read$value))$lists
  choice <- new_app_choice(reading, lists, params$count, params$covariates)
  analysis <- app_analyse(replace(choice, names(settings), settings))
  stop_on_error(analysis$steps[c("fit", "total", "summary")])
  list(
    analysis = analysis,
    checks = if (app_verdict(analysis)$reportable) app_check(analysis, Inf, params$checks)
  )
}

#' Print one section of the report
#' @param section String.
#' @param found List from `app_report_analysis()`.
#' @noRd
app_report_section <- function(section, found) {
  analysis <- found$analysis
  choice <- analysis$choice
  blocks <- switch(section,
    result = c(app_verdict_blocks(analysis, found$checks), app_size_blocks(analysis)),
    data = c(app_items(c(
      app_file_line(choice$reading),
      paste("Lists:", toString(choice$lists)),
      paste("Groups:", if (length(choice$covariates) == 0) "none" else toString(choice$covariates)),
      if (is.null(choice$count)) "Each row is one person" else paste("Counts:", choice$count),
      paste0(
        "On the list ", names(choice$on), ": ",
        vapply(choice$on, function(x) toString(app_quote(x)), ""), recycle0 = TRUE
      ),
      paste0("On the list ", choice$entries, ": any entry", recycle0 = TRUE),
      if (length(choice$hidden) > 0) {
        paste0(
          "Counts of ", app_people(choice$suppressed), ": ", first_few(app_quote(choice$hidden))
        )
      },
      if (length(choice$copies$value) > 0) {
        paste("Only rows with", choice$copies$name, "=", choice$copies$value)
      }
    )), app_overlap_blocks(analysis)),
    basis = c(app_assumption_blocks(analysis), app_check_blocks(analysis, found$checks)),
    technical = c(
      if (app_verdict(analysis)$reportable) {
        c(app_heading("A methods paragraph for your paper"), app_methods_blocks(analysis))
      },
      app_heading("The model, its diagnosis and every check"),
      app_technical_blocks(analysis, found$checks)
    )
  )
  for (block in blocks) cat("", app_block_markdown(block), "", sep = "\n")
}

app_file_line <- function(reading) {
  if (is.null(reading$linked)) {
    return(paste0("File: ", reading$name, ", with ", app_count(nrow(reading$data), "row")))
  }
  paste0(
    "Files: ", toString(reading$files), ", linked by ",
    toString(attr(reading$linked, "fields")[[1]]), ", with ",
    app_count(sum(!is.na(attr(reading$linked, "doubtful")$same)), "pair"), " reviewed"
  )
}

#' @param block List from `app_block()`.
#' @return Character: lines.
#' @noRd
app_block_markdown <- function(block) {
  bullets <- function(items) paste("*", app_markdown_text(items), recycle0 = TRUE)
  row <- function(cells) paste("|", paste(cells, collapse = " | "), "|")
  switch(block$type,
    heading = paste("###", app_markdown_text(block$text)),
    text = app_markdown_text(block$text),
    items = bullets(block$items),
    verdict = c(
      paste0("::: {.verdict .verdict-", block$verdict$kind, "}"),
      paste0("**", block$verdict$title, "**"), "", app_markdown_text(block$verdict$sentence), "",
      bullets(block$verdict$reasons), ":::"
    ),
    table = c(
      row(app_markdown_text(names(block$columns))),
      row(c(":-------------------", rep("---------:", length(block$columns) - 1))),
      apply(do.call(cbind, lapply(block$columns, app_markdown_text)), 1, row),
      "", paste("Table:", app_markdown_text(block$caption))
    ),
    figure = knitr::knit_child(
      text = c(
        "```{r, fig.alt = alt, fig.width = 6.1, fig.height = height / 72}", "print(plot)", "```"
      ),
      envir = list2env(block, parent = baseenv()), quiet = TRUE
    )
  )
}

#' Write punctuation as character references, which pandoc takes as plain text in every format
#' @param x Vector.
#' @return Character.
#' @noRd
app_markdown_text <- function(x) {
  vapply(app_label(x), function(text) {
    codes <- utf8ToInt(text)
    # Line breaks, other controls, and marks that reverse the direction of text
    codes[codes %in% c(1:31, 127:159, 0x2028:0x202E, 0x2066:0x2069)] <- 32L
    characters <- intToUtf8(codes, multiple = TRUE)
    marks <- codes %in% c(33:47, 58:64, 91:96, 123:126)
    characters[marks] <- paste0("&#", codes[marks], ";")
    trimws(paste(characters, collapse = ""))
  }, "", USE.NAMES = FALSE)
}
