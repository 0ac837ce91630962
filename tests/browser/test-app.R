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
  wait_for("#people", "the 3 lists hold 1,013 different people")
  expect_identical(texts("#implied td"), unname(whole(colSums(people[1:3]))))

  js("new MutationObserver(() => window.progress ||= !!document.querySelector('.progress-message'))
        .observe(document.body, {childList: true, subtree: true})")
  click("#estimate")
  wait_for("#sentence")
  expect_true(js("return window.progress"))
  expect_lt(abs(js("return $('#step-estimate')[0].getBoundingClientRect().top")), 5)
  click("#check")
  wait_for("#checks", "Other methods")
  expect_no_match(js("return $('main')[0].innerText"), "prior|posterior|R-hat|log scale|`|\\w\\(")
  screenshot("2-clean-csv")
  expect_equal(js("return [...document.images].filter(x => x.alt && x.naturalWidth).length"), 3)
  expect_length(texts(".alert-danger, .shiny-output-error"), 0)

  sizes <- script_sizes(download("estimate.R", click("#script")), folder)
  sentence <- with(sizes[[1]], paste0(
    "The population is estimated at ", whole(estimate), " people (95% interval ", whole(lower),
    " to ", whole(upper), "). The lists hold 1,013 of them, and miss about ", whole(missed), "."
  ))
  expect_identical(texts("#sentence"), sentence)
  expect_shown(sizes)

  verdict <- texts("#verdict-title")
  table <- read.csv(download("estimates.csv", click("#table")), fileEncoding = "UTF-8-BOM")
  groups <- Find(function(x) "stratum" %in% names(x), sizes)[c(5, 1:4), ]
  expect_identical(table$group, c("Everyone", as.character(groups$stratum[-1])))
  expect_equal(table[3:7], groups[names(table)[3:7]], ignore_attr = TRUE)
  expect_identical(unique(table$verdict), verdict)

  report <- xml2::read_html(download("report.html", click("#report")))
  expect_identical(
    report_text(report, "//div[contains(@class, 'verdict')]//*[self::p or self::li]"),
    texts(".verdict :is(p, li)")
  )
  expect_identical(report_cells(report), page_cells())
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
  sheets <- list(Old = st_louis, New = as.data.frame(sheet))
  writexl::write_xlsx(sheets, file, col_names = FALSE)

  open_app()
  upload(file)
  expect_match(texts("#reading_notes"), "any of the sheets")
  click("#read_sheet [value='New']")
  wait_for("#estimate")
  expect_match(texts("#reading_notes"), "has 9 rows and 4 columns")
  expect_identical(ticked("lists"), names[1:2])
  expect_identical(texts("#count :checked"), "count")
  wait_for("#people", "375 different people")
  estimate("The lists hold 375 of them")
  screenshot("3-excel")
  expect_identical(setdiff(labels, texts("#step-estimate tbody th")), character())
  expect_identical(texts("#step-estimate h3")[1], paste("By", names[3]))
  expect_length(texts("main b, main img[src='x']"), 0)
  expect_null(js("return window.ran"))

  expect_shown(script_sizes(download("estimate.R", click("#script")), folder))
  expect_setequal(
    readxl::read_excel(download("estimates.xlsx", click("#workbook")))$group[-1],
    labels
  )
  table <- read.csv(download("estimates.csv", click("#table")), fileEncoding = "UTF-8-BOM")
  expect_setequal(table$group[-1], c(labels[-2], "'=1+1"))

  file <- download("report.html", click("#report"))
  expect_identical(report_cells(xml2::read_html(file)), page_cells())
  expect_identical(console_errors(), character())
  expect_private()
  command("url", url = paste0("file://", file))
  screenshot("4-report")
  for (label in c(names, labels)) expect_match(texts("body"), label, fixed = TRUE)
  expect_null(js("return window.ran"))
  expect_identical(requests(), paste0("file://", file))
})

test_that("each broken file gets its error beside its step, and the app carries on", {
  open_app()
  upload(write_file("cut.xlsx", readBin(writexl::write_xlsx(st_louis), "raw", 900)))
  expect_match(texts("#step-data .alert-danger"), "Excel")
  expect_match(texts("#step-data .alert-danger"), "Get a new copy")
  expect_no_match(texts("#step-data .alert-danger"), "/cut.xlsx", fixed = TRUE)
  expect_length(texts("#estimate"), 0)
  screenshot("5-broken")

  upload(write_file("doubtful.csv", "A;B;count\nu;v;1.250\nv;u;730\nu;u;410\n"))
  expect_match(texts("#step-data .note"), "Decimal mark")
  click("#read_decimal_mark [value=',']")
  click("#reread")
  wait_for("#people", "2,390 different people")
  click("#on_1 [value='2']")
  wait_for("#people", "1,140 different people")
  type("#read_na", "?")
  js("$('#on_1').addClass('old')")
  click("#reread")
  wait_for("#on_1:not(.old)")
  expect_identical(texts("#on_1 :checked"), "v")
  click("#on_1 [value='1']")
  wait_for("#people", "2,390 different people")
  estimate("The lists hold 2,390 of them")

  upload(write_file("large.csv", strrep("1,0\n", 6e5)))
  expect_match(texts("#step-data .alert-danger"), "larger than 2 MB")
  expect_length(texts("#sentence, #estimate"), 0)

  upload(write_file("typo.csv", paste0("A,B\n", strrep("1,No\n0,Yes\n1,Yes\n", 20), "0,Yse\n")))
  wait_for("#implied .alert-danger", "row 62")
  click("#estimate")
  wait_for("#column_notes .alert-danger")
  screenshot("6-wrong-cell")
  click("#odd_2_3 [value='1']")
  wait_for("#people", "61 different people")
  estimate("The lists hold 61 of them")

  upload(write_file("apart.csv", "A,B,count\n1,0,40\n0,1,30\n"))
  wait_for("#people", "70 different people")
  estimate("do not determine the size")
  expect_identical(texts("#verdict-title"), "Do not report")
  expect_match(texts(".verdict li"), "Nobody is on two lists")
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
  expect_identical(texts("#step-estimate h3"), "How complete the lists are")
  expect_true(has_focus("#step-estimate-title"))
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
