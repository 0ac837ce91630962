# Reading the app's page, and comparing it with its downloads.

whole <- function(x) formatC(floor(x + 0.5), format = "f", digits = 0, big.mark = ",")

# The cells of the page's tables, or of a report's.
page_cells <- function() texts("#results tbody :is(th, td)")
report_cells <- function(page) {
  trimws(gsub("\\s+", " ", xml2::xml_text(xml2::xml_find_all(page, "//tbody//td"))))
}
report_text <- function(page, css) {
  trimws(gsub("\\s+", " ", xml2::xml_text(xml2::xml_find_all(page, css))))
}

# Runs a script in a new R, beside its data, and gives the tables of sizes that it prints.
script_sizes <- function(script, folder) {
  callr::r(function(script) {
    scope <- new.env()
    values <- lapply(parse(script, encoding = "UTF-8"), eval, scope)
    Filter(function(x) is.data.frame(x) && "estimate" %in% names(x), values)
  }, list(script), wd = folder)
}

# Every size in these tables stands on the page, with its interval next to it.
expect_shown <- function(sizes) {
  cells <- page_cells()
  answers <- unlist(lapply(Filter(function(x) max(x$estimate) > 1, sizes), function(x) {
    paste(whole(x$estimate), whole(x$lower), "to", whole(x$upper))
  }))
  expect_gt(length(answers), 1)
  expect_identical(setdiff(answers, paste(cells, cells[-1])), character())
}

estimate <- function(text = "") {
  click("#estimate")
  wait_for("#sentence", text)
}

write_file <- function(name, bytes, env = parent.frame()) {
  file <- file.path(withr::local_tempdir(.local_envir = env), name)
  writeBin(if (is.raw(bytes)) bytes else charToRaw(bytes), file)
  file
}

ticked <- function(id) texts(paste0("#", id, " input:checked + span"))

expect_private <- function() {
  asked <- requests()
  expect_gt(length(asked), 5)
  origins <- unique(sub("^(http|ws)://([^/]*).*", "http://\\2", asked))
  expect_identical(origins, app$url)
  try(wait_until(function() length(left_behind()) == 0, "files to go", 5), silent = TRUE)
  expect_identical(left_behind(), character())
}
