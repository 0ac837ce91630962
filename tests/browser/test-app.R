whole <- function(x) formatC(floor(x + 0.5), format = "f", digits = 0, big.mark = ",")

# The sizes and intervals in the page's tables, or in a report's.
page_answers <- function() texts("#results tbody td:nth-last-child(-n + 2)")
report_answers <- function(page) {
  cells <- xml2::xml_find_all(page, "//tbody/tr/td[position() > last() - 2]")
  gsub("\\s+", " ", xml2::xml_text(cells))
}

# Runs a script in a new R, beside its data, and gives the tables of sizes that it prints.
script_sizes <- function(script, folder) {
  callr::r(function(script) {
    scope <- new.env()
    values <- lapply(parse(script, encoding = "UTF-8"), eval, scope)
    Filter(function(x) is.data.frame(x) && "estimate" %in% names(x), values)
  }, list(script), wd = folder)
}

as_answers <- function(sizes) {
  unlist(lapply(sizes, function(x) {
    rbind(whole(x$estimate), paste(whole(x$lower), "to", whole(x$upper)))
  }))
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

test_that("the app listens on the loopback address", {
  expect_match(app$url, "^http://127\\.0\\.0\\.1:[0-9]+$")
})

test_that("a clean CSV goes the whole path, and the downloads give the page's numbers", {
  folder <- withr::local_tempdir()
  people <- st_louis[rep(seq_len(nrow(st_louis)), st_louis$count), 1:4]
  write.csv(cbind(id = seq_len(nrow(people)), people), file.path(folder, "people.csv"),
    row.names = FALSE
  )
  open_app()
  screenshot("1-start")
  expect_match(texts("#file-help"), "The limit is 2 MB")
  upload(file.path(folder, "people.csv"))
  wait_for("#estimate")
  expect_identical(left_behind(), character())
  expect_identical(ticked("lists"), c("census", "survey", "admin"))
  expect_identical(ticked("covariates"), "stratum (4 values)")
  expect_identical(texts("#count :checked"), "None: each row is one person")

  js("new MutationObserver(() => window.progress ||= !!document.querySelector('.progress-message'))
        .observe(document.body, {childList: true, subtree: true})")
  click("#estimate")
  wait_for("#sentence")
  expect_true(js("return window.progress"))
  click("#check")
  wait_for("#checks", "Other methods")
  screenshot("2-clean-csv")
  expect_equal(js("return [...document.images].filter(x => x.alt && x.naturalWidth).length"), 3)
  expect_length(texts(".alert-danger, .shiny-output-error"), 0)

  sizes <- script_sizes(download("estimate.R", click("#script")), folder)
  sentence <- with(sizes[[1]], paste0(
    "The population is estimated at ", whole(estimate), " people (95% interval ", whole(lower),
    " to ", whole(upper), "). The lists hold 1,013 of them, and miss about ", whole(missed), "."
  ))
  expect_identical(texts("#sentence"), sentence)
  # By group and three kinds of sensitivity, then the total again beside three methods.
  expect_identical(page_answers(), as_answers(sizes[c(2:5, 1, 6:8)]))

  table <- read.csv(download("estimates.csv", click("#table")), fileEncoding = "UTF-8-BOM")
  expect_identical(table$group, c("Everyone", as.character(sizes[[2]]$stratum)))
  expect_equal(table[-(1:2)], floor(rbind(sizes[[1]], sizes[[2]][-1])[-4] + 0.5))

  report <- xml2::read_html(download("report.html", click("#report")))
  expect_match(gsub("\\s+", " ", xml2::xml_text(report)), sentence, fixed = TRUE)
  expect_identical(report_answers(report), page_answers())
  fetched <- xml2::xml_text(xml2::xml_find_all(report, "//@src | //link/@href"))
  expect_true(all(startsWith(fetched, "data:")))

  # An answer never stands beside choices that did not give it.
  click("#covariates input:checked")
  wait_until(function() length(texts("#sentence")) == 0, "the old answer to go")
  expect_identical(console_errors(), character())
  expect_private()
})

test_that("an Excel file with a title row works, and its names and labels stay text", {
  names <- c("<img src=x onerror=window.ran=1>", "b` <- stop(\"ran\") #", "<b>group</b> {stop()}")
  labels <- c("<script>window.ran=1</script>", "=1+1", "M\u0101ori `r stop()` \"q\"")
  rows <- cbind(
    c("ja", "ja", "nein"), c("ja", "nein", "ja"), rep(labels, each = 3),
    c(40, 60, 50, 30, 20, 70, 25, 45, 35)
  )
  sheet <- rbind(c("Patients, 2024", NA, NA, NA), NA, c(names, "count"), rows)
  folder <- withr::local_tempdir()
  file <- file.path(folder, "a&amp;b `r 1`.xlsx")
  writexl::write_xlsx(as.data.frame(sheet), file, col_names = FALSE)

  open_app()
  upload(file)
  wait_for("#estimate")
  expect_match(texts("#reading_notes"), "has 9 rows and 4 columns")
  expect_identical(ticked("lists"), names[1:2])
  expect_identical(texts("#count :checked"), "count")
  click("#estimate")
  wait_for("#column_notes .alert-danger", "Choose the value that means on the list")
  for (id in c("#on_1", "#on_2")) click(paste(id, "[value='1']"))
  click("#estimate")
  wait_for("#sentence", "The lists hold 375 of them")
  screenshot("3-excel")
  expect_setequal(texts("#step-estimate tbody th"), labels)
  expect_identical(texts("#step-estimate h3"), paste("By", names[3]))
  expect_length(texts("main b, main img[src='x']"), 0)
  expect_null(js("return window.ran"))

  sizes <- script_sizes(download("estimate.R", click("#script")), folder)
  expect_identical(page_answers(), as_answers(sizes[-1]))
  table <- read.csv(download("estimates.csv", click("#table")), fileEncoding = "UTF-8-BOM")
  expect_setequal(table$group[-1], c(labels[-2], "'=1+1"))

  file <- download("report.html", click("#report"))
  expect_identical(report_answers(xml2::read_html(file)), page_answers())
  expect_identical(console_errors(), character())
  expect_private()
  command("url", url = paste0("file://", file))
  screenshot("4-report")
  for (label in c(names, labels)) expect_match(texts("body"), label, fixed = TRUE)
  expect_null(js("return window.ran"))
  expect_identical(requests(), paste0("file://", file))
})

test_that("each broken file gets its error beside its step, and the app carries on", {
  folder <- withr::local_tempdir()
  write <- function(name, bytes) {
    writeBin(if (is.raw(bytes)) bytes else charToRaw(bytes), file.path(folder, name))
    file.path(folder, name)
  }
  open_app()
  upload(write("cut.xlsx", readBin(writexl::write_xlsx(st_louis), "raw", 900)))
  expect_match(texts("#step-data .alert-danger"), "Excel")
  expect_match(texts("#step-data .alert-danger"), "Get a new copy")
  expect_no_match(texts("#step-data .alert-danger"), "/cut.xlsx", fixed = TRUE)
  expect_length(texts("#estimate"), 0)
  screenshot("5-broken")

  type("#file", write("large.csv", strrep("1,0\n", 6e5)))
  wait_for("#file_progress", "Maximum upload size exceeded")

  upload(write("doubtful.csv", "A;B;count\n1;0;1.250\n0;1;730\n1;1;410\n"))
  expect_match(texts("#step-data .note"), "decimal_mark")
  click("#read_decimal_mark [value=',']")
  click("#reread")
  wait_for("#reading td", "1250")
  wait_for("#estimate")
  click("#estimate")
  wait_for("#sentence", "The lists hold 2,390 of them")

  upload(write("typo.csv", paste0("A,B\n", strrep("1,0\n0,1\n1,1\n", 4), "1,7\n")))
  expect_length(texts("#sentence"), 0)
  click("#estimate")
  wait_for("#column_notes .alert-danger", "row 14")
  screenshot("6-wrong-cell")

  upload(write("apart.csv", "A,B,count\n1,0,40\n0,1,30\n"))
  click("#estimate")
  wait_for("#sentence", "do not determine the size")
  expect_match(texts("#step-estimate .alert-warning")[1], "Nobody is on two lists")
  screenshot("7-no-overlap")
  expect_private()
})

test_that("the path works by keyboard alone, on a screen 320 pixels wide", {
  open_app(320)
  press("tab")
  expect_true(has_focus("#file"))
  expect_identical(js("return getComputedStyle($('.btn-file')[0]).outlineStyle"), "solid")
  tab_to("#st_louis")
  press("enter")
  wait_for("#estimate")
  tab_to("#covariates input:checked")
  press("space")
  tab_to("#estimate")
  press("enter")
  wait_for("#sentence", "The lists hold 1,013 of them")
  expect_length(texts("#step-estimate h3"), 0)
  expect_true(has_focus("#step-overlaps-title"))
  tab_to("#check")
  press("enter")
  wait_for("#checks", "Other methods")
  tab_to("#table")
  expect_length(readLines(download("estimates.csv", press("enter"))), 2)
  screenshot("8-narrow")

  expect_true(js("const x = document.documentElement; return x.scrollWidth <= x.clientWidth"))
  unlabelled <- "return $('input, select').filter((i, x) => !x.labels.length && !x.readOnly).length"
  expect_equal(js(unlabelled), 0)
  expect_private()
})
