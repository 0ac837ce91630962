# What needs no browser. tests/browser has the whole path.
skip_without("shiny", "bslib", "ggplot2", "readr", "xml2")

csv_lines <- function(data) capture.output(write.csv(data, row.names = FALSE))

app_source <- function(data, name = "lists.csv") {
  text <- paste0(if (is.character(data)) data else csv_lines(data), "\n", collapse = "")
  list(name = name, bytes = charToRaw(text), path = name)
}

# The choice of someone who accepts the guesses, but for the inputs in `...`.
choose <- function(data, ...) {
  reading <- app_read(if (is.data.frame(data) || is.character(data)) app_source(data) else data)
  app_choice(utils::modifyList(reading$inputs, list(...)), reading)
}

analyse <- function(...) app_analyse(choose(...))

view_text <- function(view) {
  gsub("\\s+", " ", xml2::xml_text(xml2::read_html(as.character(shiny::div(view)), "UTF-8")))
}

linked <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), count = c(60, 50, 200))
lists <- c("census", "survey", "admin")
people <- st_louis[rep(seq_len(nrow(st_louis)), st_louis$count), lists]

test_that("the examples' columns are guessed", {
  example <- function(name) unname(choose(app_example(name))[c("lists", "count", "covariates")])
  expect_identical(
    example("diabetes"), list(c("clinic", "hospital", "drugs", "strips"), "count", "treatment")
  )
  expect_identical(example("st_louis"), list(lists, "count", "stratum"))
  expect_identical(example("new_zealand_two"), list(c("A", "C"), "count", c("a", "c")))
})

test_that("odd cells are named by the file's rows, and the user can say what they mean", {
  words <- transform(people, survey = c("Non", "Oui")[survey + 1])
  at <- which(people$survey == 1)[2]
  words$survey[at] <- "Oiu"
  text <- c("A title", "", csv_lines(words))
  expect_match(choose(text)$problems, paste0("survey. has .Oiu. in row ", at + 3, "\\."))
  expect_named(analyse(text)$notes, "error")
  tally <- app_tally(choose(text, odd_2_2 = "1"))
  expect_equal(tally$each[, 1], colSums(people))
  expect_equal(tally$people, c(1013, 1013))

  table <- transform(linked, count = c("-99", "<5", "30"))
  expect_match(choose(table)$problems, "count. has .-99. in row 2,")
  ranged <- choose(table, hidden_from = 1, hidden_to = 10)
  expect_equal(app_tally(ranged)$people, c(32, 44))
  expect_match(view_text(app_implied_view(ranged)), "32 to 44 different people.*<5. in row 3")
})

test_that("odd cells that step 2 has settled are no caution, and its count is the model's", {
  table <- rbind(cbind(linked, g = "a"), cbind(transform(linked, count = c("<5", 0, 90)), g = "b"))
  analysis <- analyse(table, covariates = character())
  expect_length(analysis$choice$reading$notes, 0)
  expect_no_match(app_verdict(analysis)$reasons, "as text")
  expect_equal(analysis$tally$people, c(401, 404))
  expect_equal(app_tally(choose(table, hidden_from = "0", hidden_to = "4"))$people, c(400, 404))
})

test_that("a count that may not count different people is never fit to report", {
  table <- aggregate(st_louis["count"], st_louis[lists], sum)
  verdict <- function(data, kind, reason) {
    found <- app_verdict(analyse(data))
    expect_identical(found$kind, kind)
    expect_match(found$reasons, reason, all = FALSE)
  }
  verdict(transform(table, count = round(count / 10.13, 1)), "stop", "percentages")
  verdict(transform(table, count = count * 0.021), "stop", "mark thousands")
  verdict(rbind(table, table), "cautions", "pasted twice")
  doubt <- function(data) app_open_doubts(choose(data))
  expect_null(doubt(table))
  expect_match(doubt(transform(table, count = count + 0.5)), "no whole number")
  expect_match(doubt(cbind(table[lists], m = table$count, f = 2 * table$count + 1)), "Only the")
  twice <- c(seq_len(nrow(people)), 1:40)
  expect_match(doubt(cbind(name = paste0("p", twice), people[twice, ])), "count twice")
})

test_that("a slip among labels of the user's own is named and settled", {
  own <- as.data.frame(lapply(people, function(x) c("absent", "present")[x + 1]))
  at <- which(people$survey == 1)[2]
  own$survey[at] <- "presnt"
  expect_match(choose(own)$problems, paste0("survey. has .presnt. in row ", at + 1))
  expect_equal(app_tally(choose(own, odd_2_3 = "1"))$each[, 1], colSums(people))
})

test_that("people who are in the file twice stop the report, and a doubtful count is a caution", {
  numbered <- cbind(id = seq_len(nrow(people)), people)
  verdict <- app_verdict(analyse(rbind(numbered, numbered)))
  expect_identical(verdict$kind, "stop")
  expect_match(verdict$reasons, "1,013 rows repeat the .id.", all = FALSE)
  weekly <- cbind(people, frequency = rep_len(1:7, nrow(people)))
  expect_match(app_open_doubts(choose(weekly)), "could be single people", all = FALSE)
})

test_that("any entry can put a row on a list", {
  dates <- lapply(people, function(x) ifelse(x == 1, format(as.Date("2020-01-01") + 1:1013), NA))
  expect_equal(app_tally(choose(list2DF(dates), lists = 1:3))$each[, 1], colSums(people))
  dates$census[which(people$census == 0)[-1]] <- "not found"
  expect_match(choose(list2DF(dates), lists = 1:3)$problems, "census. is ticked as a list, but")
})

test_that("people on no list are named, and no advice deletes them", {
  shown <- view_text(app_implied_view(choose(people, lists = 1:2)))
  expect_match(shown, paste("leave out", sum(people$census + people$survey == 0), "people"))
  verdict <- app_verdict(analyse(people, lists = 1:2))
  expect_match(verdict$reasons, "leaves out", all = FALSE)
  expect_no_match(c(shown, verdict$reasons), "emove|elete")
})

test_that("copies of the same people are counted once, after a question", {
  copies <- rbind(cbind(linked, v = "a"), cbind(linked, v = "b"))
  expect_match(choose(copies)$problems, "question about .v")
  seen <- function(answer) analyse(copies, copies = answer)$steps$total$value$observed
  expect_equal(
    vapply(c("pool", "2", "no"), seen, 0), sum(linked$count) * c(1, 1, 2), ignore_attr = TRUE
  )
})

test_that("what the user changed survives another reading, and the rest is guessed again", {
  old <- guess_roles(data.frame(a = c("u", "v", "u"), b = c("u", "u", "v"), x = 1:3, n = 5:7))
  new <- guess_roles(data.frame(b = c("u", "u", "v"), a = c("u", "v", "u"), e = 1:3, n = 5:7))
  input <- utils::modifyList(
    app_guessed_inputs(old), list(on_1 = "2", covariates = "3", count = "0")
  )
  expect_mapequal(
    app_carried_inputs(input, old, new),
    list(lists = c("1", "2"), count = "0", covariates = "3", on_1 = "1", on_2 = "2")
  )
})

test_that("bands are in their natural order", {
  for (bands in list(
    c("<1", "1-4", "5-9", "10-14", "85+", "unknown"), c("Under 5", "5 to 9", "10 to 14", "over 15"),
    c("[0,5)", "[5,10)", "[10,15)"), c("D2", "D10", "E1")
  )) {
    expect_identical(app_natural_levels(rev(bands)), bands)
  }
  expect_null(app_natural_levels(c("b", "a")))
})

test_that("an archive is called one, and advice names the page's settings", {
  file <- withr::local_tempfile()
  withr::with_connection(list(to = gzfile(file, "w")), writeLines("A,B", to))
  expect_error(read_lists(file), "compressed archive", class = "unlisted_bad_data")
  note <- app_read(app_source("A;B;count\n1;0;1.250\n0;1;730\n1;1;410"))$notes[["error"]]
  expect_match(note, "Comma. under .Decimal mark")
  expect_no_match(note, "`|decimal_mark")
})

test_that("what is typed becomes the reader's arguments", {
  entered <- list(
    sheet = "2", skip = " 3", encoding = "", delim = "\t", totals = "FALSE", na = "?, 99",
    text = NULL
  )
  expect_identical(
    app_reading_arguments(entered),
    list(sheet = "2", skip = 3, delim = "\t", totals = FALSE, na = c("?", "99"))
  )
  expect_true(all(names(app_reading_options) %in% names(formals(read_lists))))
  expect_match(app_read(app_source(linked), list(skip = "x"))$notes[["error"]], "whole number")
})

test_that("the script gives the same numbers whatever the names, and the user's seed is kept", {
  folder <- withr::local_tempdir()
  data <- rbind(cbind(linked, g = "10-14"), cbind(transform(linked, count = 2 * count), g = "5-9"))
  names(data) <- c("a` <- stop(\"ran\") #\\", "\u202bb\u202c 'c'", "n", "estimate")
  source <- app_source(data, "it's `a` file.csv")
  withr::local_seed(3, .rng_kind = "L'Ecuyer-CMRG")
  before <- .Random.seed
  analysis <- analyse(source, lists = 1:2, count = 3, covariates = 4)
  expect_identical(.Random.seed, before)
  expect_length(app_succeeded(analysis$steps), length(analysis$steps))

  writeBin(source$bytes, file.path(folder, source$name))
  withr::local_dir(folder)
  withr::local_seed(4, .rng_kind = "Mersenne-Twister")
  values <- lapply(parse(text = app_script(analysis, NULL)), eval, new.env(parent = globalenv()))
  sizes <- Filter(function(x) identical(class(x), "data.frame") && "lower" %in% names(x), values)
  shown <- lapply(analysis$steps[c("total", "completeness", "sizes1")], `[[`, "value")
  expect_identical(sizes, unname(shown))
  expect_identical(levels(shown$sizes1[[1]]), c("5-9", "10-14", "Total"))
})

test_that("no cell of the CSV file starts a formula", {
  group <- c("=1+1", "+a", " -b", "@c", "d;=e", "f\n=g", "h\",\"=i", "15-24")
  table <- utils::read.csv(text = sub("^\ufeff", "", app_csv(data.frame(group, size = c(1e6, NA)))))
  expect_identical(
    table$group, c("'=1+1", "'+a", "' -b", "'@c", "d;'=e", "f\n'=g", "h\",\"=i", "15-24")
  )
  expect_identical(table$size[1:2], c(1000000L, NA))
})

test_that("each verdict is the same in the page and the table, and is in plain words", {
  apart <- data.frame(A = 0:1, B = 1:0, count = c(40, 30))
  cases <- list(
    fit = analyse(diabetes, covariates = character()), cautions = analyse(linked),
    stop = analyse(apart),
    stop = analyse(
      transform(people, either = pmax(census, survey)), lists = 1:4, covariates = character()
    ),
    stop = analyse(transform(people, records = census + survey + admin), covariates = 4)
  )
  remedies <- c(
    "Always report", "third list", "at least [0-9]", "either. seems.*Untick",
    "records. seems.*Untick"
  )
  for (i in seq_along(cases)) {
    analysis <- cases[[i]]
    title <- app_verdicts[[names(cases)[i]]]
    page <- view_text(app_blocks_view(app_verdict_blocks(analysis, NULL)))
    expect_match(page, paste0("^ ?", title, ".*", remedies[i]))
    expect_no_match(page, "prior|R-hat|log scale|`|\\w\\(")
    table <- app_estimates(analysis, NULL)
    expect_identical(table$verdict, title)
    expect_identical(is.na(table$estimate), names(cases)[i] == "stop")
    expect_identical(grepl("estimated at", page), names(cases)[i] != "stop")
  }
})

test_that("a lack of fit is a caution, and an interval that says nothing is not reported", {
  analysis <- analyse(st_louis)
  analysis$steps$misfit$value$p_value <- 0.001
  expect_match(app_verdict(analysis)$reasons, "does not fit", all = FALSE)
  analysis$steps$sizes1$value$upper[2] <- 1e6
  expect_identical(which(is.na(app_estimates(analysis, NULL)$estimate)), 3L)
  kind <- function(estimate, lower, upper) {
    analysis$steps$total$value <- data.frame(
      observed = 1000, missed = estimate - 1000, estimate, lower, upper
    )
    app_verdict(analysis)$kind
  }
  expect_identical(c(kind(3000, 2000, 19000), kind(3000, 2000, 21000)), c("cautions", "stop"))
  expect_identical(c(kind(8000, 5000, 14000), kind(8000, 5000, 16000)), c("cautions", "stop"))
})

test_that("a choice that cannot be fitted gets an error beside it", {
  problem <- function(...) choose(st_louis, ...)$problems
  expect_match(problem(lists = character()), "Tick two or more lists")
  expect_match(problem(covariates = 1), "census. is chosen twice")
  expect_match(problem(lists = 1), "two or more")
  expect_match(problem(lists = c(1, 4), covariates = character()), "list .stratum. has")
})

test_that("a check that fails, takes too long or disagrees is a caution, but not its warnings", {
  analysis <- analyse(data.frame(ch = c("01", "10", "11"), freq = c(30.5, 40, 200)))
  checks <- app_check(analysis)
  expect_named(app_succeeded(checks), c("links", "search", "classic"))
  expect_equal(checks$classic$value$estimate, 230.5 * 240 / 200)
  expect_false(any(grepl("mse_dirichlet", app_script(analysis, checks))))
  added <- function() setdiff(app_verdict(analysis, checks)$reasons, app_verdict(analysis)$reasons)
  expect_match(added(), "cannot be made.*latent class")

  checks$dirichlet <- app_run(app_step("Wait", quote(repeat NULL)), new.env(), seconds = 0.05)
  checks$search[c("notes", "conditions")] <- app_attempt(warning("Of the search"))[-1]
  expect_match(added(), "took too long")
  checks$search$value$estimate <- 1e5
  expect_match(added()[1], "Other methods give 100,000. That reaches outside")
})

test_that("a typed number may have any mark of thousands, and a word is refused", {
  for (text in c("1500000", "1.500.000", "1,500,000", " 1 500 000", "1'500'000", "15,00,000")) {
    expect_identical(app_typed(text), 1.5e6)
  }
  expect_equal(choose(linked, at_most = "40.000")$known$at_most, 40000)
  expect_match(choose(linked, population = "2 million")$problems, "2 million. is no number")
})

test_that("what is known is checked, and a conflict is a caution in plain words", {
  expect_match(choose(linked, at_most = 300)$problems, "hold 310 people")
  expect_match(choose(linked, outside = 400)$problems, "both ends")
  expect_match(
    choose(linked, outside = 9, outside_lower = 400, outside_upper = 500)$problems, "between"
  )
  analysis <- analyse(diabetes, outside = 9000, outside_lower = 8800, outside_upper = 9200)
  reasons <- app_verdict(analysis)$reasons
  expect_match(reasons, "lists disagree", all = FALSE)
  expect_no_match(reasons, "known|plot")
  expect_equal(analysis$steps$unaided$value, analyse(diabetes)$steps$total$value)
})

test_that("rates come from one number or a file, and figures that do not fit are named", {
  table <- app_estimates(analyse(linked, population = 2000, per = "3"), NULL)
  expect_equal(table$rate, table$estimate / 2)
  expect_match(app_verdict(analyse(linked, population = 2))$reasons, "not thousands", all = FALSE)

  reading <- app_read(app_source(st_louis))
  with_figures <- function(figures) {
    app_choice(reading$inputs, reading, app_read_figures(app_source(figures)))
  }
  expect_match(with_figures(data.frame(area = c("a", "b"), n = 3:4))$problems, "no column named")
  short <- app_analyse(with_figures(data.frame(
    stratum = unique(st_louis$stratum)[-1], n = 1:3 * 1e4
  )))
  expect_match(view_text(app_blocks_view(app_extra_blocks(short))), "no rate.*no denominator for")
  expect_true(all(is.na(app_estimates(short, NULL)$rate)))

  groups <- c(toupper(sort(levels(st_louis$stratum))), "Missouri")
  analysis <- app_analyse(
    with_figures(c("Stratum;km2;Einwohner", paste0(groups, ";7;", c(1:4, 90), "0.000")))
  )
  table <- app_estimates(analysis, NULL)
  expect_equal(table$rate, table$estimate / c(10, 1:4) * 10, tolerance = 1e-3)
  expect_match(app_verdict(analysis)$reasons, "leave out the population of .Missouri", all = FALSE)
  years <- data.frame(stratum = levels(st_louis$stratum), year = rep(1:2, each = 4), pop = 1:8 * 90)
  expect_match(with_figures(years)$problems, "a group again in row 6")
  expect_match(with_figures("")$problems, "could not be read")
})

test_that("files of names are matched by their columns, and what cannot be linked is refused", {
  skip_without("readxl", "stringi")
  found <- app_read_names(lapply(c("clinic", "police"), app_example, "xlsx"))
  kinds <- unlist(found$inputs[paste0("kind_", 1:5)], use.names = FALSE)
  expect_identical(kinds, c("name", "name", "date", "category", "category"))
  born <- as.Date("1980-01-01") + 1:30
  dates <- app_guess_fields(list(data.frame(born), data.frame(date = format(born, "%d/%m/%Y"))))
  expect_identical(dates$kind_1, "date")
  error <- function(...) {
    app_link(found, utils::modifyList(found$inputs, list(...)))$notes[["error"]]
  }
  expect_match(error(same_2_2 = ""), "column of .police")
  expect_match(error(kind_1 = "", kind_2 = "", kind_3 = ""), "cannot tell.*Compare more columns")
  expect_match(app_read_names(list(app_example("clinic", "xlsx")))$notes, "two or more files")
})

test_that("a file is on the disk only while it is used, whatever its name", {
  upload <- withr::local_tempfile(lines = "A,B")
  expect_error(app_take_upload(list(name = "a", datapath = upload)), class = "shiny.silent.error")
  expect_true(file.exists(upload))
  source <- app_take_upload(data.frame(name = "a.csv", datapath = upload))
  expect_false(file.exists(upload))

  for (name in c("../up.csv", "..", strrep("\u00e9", 300))) {
    source$name <- name
    folder <- app_with_file(source, function(file) {
      expect_identical(readLines(file), "A,B")
      normalizePath(dirname(file))
    })
    expect_identical(dirname(folder), normalizePath(tempdir()))
    expect_false(dir.exists(folder))
  }
  before <- list.files(tempdir())
  expect_error(app_with_file(source, function(file) stop("failed")), "failed")
  expect_identical(list.files(tempdir()), before)
})

test_that("the app is for this computer, and states its limit", {
  app <- mse_app()
  expect_s3_class(app, "shiny.appobj")
  expect_identical(app$options$host, "127.0.0.1")
  expect_match(as.character(app_page(formals(mse_app)$max_upload)), "10,000,000\\s+rows")
  expect_identical(formals(mse_app)$max_upload * 1e6, max_file_bytes)
  expect_error(mse_app(501), class = "unlisted_bad_argument")
})
