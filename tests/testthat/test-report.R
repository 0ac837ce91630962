for (package in c("rmarkdown", "ggplot2", "readr", "xml2")) skip_if_not_installed(package)
skip_if_not(rmarkdown::pandoc_available("2.0"), "pandoc is absent")

# Renders the template on `data`, and gives the path of the result.
render_report <- function(data = NULL, ..., name = "lists.csv", format = NULL) {
  folder <- withr::local_tempdir(.local_envir = parent.frame())
  params <- list(...)
  if (!is.null(data)) {
    params$file <- file.path(folder, name)
    readr::write_csv(data, params$file)
  }
  source <- rmarkdown::draft(file.path(folder, "report.Rmd"), "report", "unlisted", edit = FALSE)
  rmarkdown::render(source, format,
    params = params, envir = new.env(parent = globalenv()), quiet = TRUE
  )
}

page_text <- function(page) gsub("\\s+", " ", xml2::xml_text(xml2::xml_find_first(page, "//body")))

# Pandoc sets the widths of columns only in a table with long lines.
page_tags <- function(page) {
  xml2::xml_name(xml2::xml_find_all(page, "//body//*[not(self::col or self::colgroup)]"))
}

test_that("the report gives the Bayesian size for its seed, and labels stay text in it", {
  checks <- c("search", "classic")
  path <- render_report(seed = 7, checks = checks, criterion = "AIC")
  plain <- xml2::read_html(path)
  lists <- c("census", "survey", "admin")
  data <- read_lists(system.file("extdata", "st_louis.csv", package = "unlisted"))
  fit <- withr::with_seed(7, mse_bayes(count ~ stratum, data, lists))
  size <- paste("estimated at", big_number(population_size(fit)$estimate))
  expect_match(page_text(plain), size, fixed = TRUE)
  search <- mse_search(count ~ (census + survey + admin)^2, data, lists, criterion = "AIC")
  averaged <- big_number(population_size(search, average = TRUE)$estimate)
  expect_match(page_text(plain), paste("averaged by AIC", averaged), fixed = TRUE)
  expect_length(xml2::xml_find_all(plain, "//img[string-length(@alt) > 20]"), 3)
  expect_match(page_text(plain), "Result (Fit to report|Report with these cautions)")

  levels <- c(
    "<script>alert()</script> <b>bold</b>", "`r stop('ran')` | **strong** [a](b) ![c](d)",
    "$x^n$ \\(y\\) \\input{z} &amp; {stop()}", "M\u0101ori @cite ^[note] a--b \"q\" :::"
  )
  names <- c("<i>census</i>", "*survey* {stop()}", "# admin | $a$", "`r 1 + 1` _it_", "<u>n</u>")
  data <- st_louis
  # In the same order, so that the same seed gives the same draws.
  levels(data$stratum)[order(levels(data$stratum))] <- sort(levels)
  path <- render_report(setNames(data, names),
    lists = names[1:3], covariates = names[4], count = names[5], name = "`r 2 + 2` _a_ &lt;.csv",
    seed = 7, checks = checks, criterion = "AIC"
  )
  page <- xml2::read_html(path)
  for (label in c(size, levels, names, "`r 2 + 2` _a_ &lt;.csv")) {
    expect_match(page_text(page), label, fixed = TRUE)
  }
  expect_equal(page_tags(page), page_tags(plain))
  expect_false(any(grepl("mathjax", xml2::xml_attr(xml2::xml_find_all(page, "//script"), "src"))))
})

test_that("labels stay text in LaTeX, and so do the warnings that quote them", {
  data <- setNames(two_lists, c("\\input{a}", "$b$", "count"))
  path <- render_report(data, lists = names(data)[1:2], checks = "", format = "latex_document")
  text <- paste(readLines(path), collapse = " ")
  expect_match(text, "\\textbackslash input\\{a\\}", fixed = TRUE)
  expect_match(text, "\\$b\\$", fixed = TRUE)
  expect_false(grepl("\\input{a}", text, fixed = TRUE))
  expect_match(text, "Each\\s+row\\s+is\\s+taken\\s+as\\s+one\\s+person")
})

test_that("data that cannot give a size get a report that says so", {
  apart <- data.frame(A = c("ja", "nein"), B = c("nein", "ja"), n = c(40, 30))
  path <- render_report(apart, lists = c(A = "ja", B = "ja"), count = "n", order = 1)
  text <- page_text(xml2::read_html(path))
  expect_match(text, "Do not report These data do not determine the size")
  expect_false(grepl("estimated at", text))
})

test_that("a missing column or an unknown check is named", {
  expect_error(
    suppressMessages(render_report(two_lists, lists = c("A", "B"), covariates = "sex")),
    "names sex"
  )
  expect_error(suppressMessages(render_report(checks = "all")), "links")
})
