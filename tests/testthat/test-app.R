# What needs no browser. tests/browser has the whole path.
skip_without("shiny", "bslib", "ggplot2", "readr")

app_source <- function(data, name = "lists.csv") {
  text <- if (is.character(data)) paste0(data, "\n", collapse = "") else readr::format_csv(data)
  list(name = name, bytes = charToRaw(text), path = name)
}

guessed <- function(data) {
  columns <- app_guess_columns(data)
  lapply(c(lists = "list", count = "count", covariates = "covariate"), function(role) {
    columns$name[columns$role == role]
  })
}

# The analysis of someone who accepts the guesses, but for the inputs in `...`.
analyse_source <- function(source, ...) {
  reading <- app_read(source)
  roles <- c(lists = "list", count = "count", covariates = "covariate")
  input <- lapply(roles, function(role) as.character(which(reading$columns$role == role)))
  app_analyse(app_choice(utils::modifyList(input, list(...)), reading))
}

test_that("the examples' columns are guessed", {
  example <- function(name) guessed(read_lists(eval(app_example(name)$path)))
  expect_identical(example("diabetes"), list(
    lists = c("clinic", "hospital", "drugs", "strips"), count = "count", covariates = "treatment"
  ))
  expect_identical(example("st_louis")$covariates, "stratum")
  expect_identical(
    example("new_zealand_two"), list(lists = c("A", "C"), count = "count", covariates = c("a", "c"))
  )
})

test_that("ids, flags, wrong cells, labels and histories do not mislead the guess", {
  lists <- c("census", "survey", "admin")
  people <- st_louis[rep(seq_len(nrow(st_louis)), st_louis$count), lists]
  people <- cbind(id = seq_len(nrow(people)), people, female = rep_len(0:1, nrow(people)), one = 1)
  expected <- list(lists = lists, count = character(), covariates = "female")
  expect_identical(guessed(people), expected)
  people$survey[5] <- "maybe"
  people$admin[9] <- NA
  expect_identical(guessed(people), expected)

  expect_identical(guessed(setNames(st_louis, c(lists, "Gruppe", "Anzahl")))$count, "Anzahl")
  expect_identical(
    guessed(data.frame(A = c(1, 1, 2), B = c(1, 2, 1), n = c(5, 9, 7)))[1:2],
    list(lists = c("A", "B"), count = "n")
  )
  expect_identical(
    guessed(data.frame(ch = c("01", "10", "11"), freq = c(5, 9, 7)))[1:2],
    list(lists = "ch", count = "freq")
  )
  expect_length(unlist(guessed(data.frame(note = c("a", "b", "c")))), 0)
})

test_that("what is typed becomes the reader's arguments", {
  entered <- list(
    sheet = " 2", skip = "", delim = "\t", totals = "FALSE", na = "?, 99", text = NULL
  )
  expect_identical(
    app_reading_arguments(entered), list(sheet = 2, delim = "\t", totals = FALSE, na = c("?", "99"))
  )
  expect_true(all(names(app_reading_options) %in% names(formals(read_lists))))
  expect_match(app_read(app_source(two_lists), list(skip = "x"))$notes[["error"]], "whole number")
})

test_that("the script gives the same numbers whatever the names, and the user's seed is kept", {
  folder <- withr::local_tempdir()
  data <- rbind(cbind(two_lists, g = "u"), cbind(two_lists, g = "v"))
  names(data) <- c("a` <- stop(\"ran\") #\\", "\u202bb\u202c 'c'", "n", "estimate")
  source <- app_source(data, "it's `a` file.csv")
  withr::local_seed(3, .rng_kind = "L'Ecuyer-CMRG")
  before <- .Random.seed
  analysis <- analyse_source(source, lists = 1:2, count = 3, covariates = 4)
  expect_identical(.Random.seed, before)
  expect_length(app_succeeded(analysis$steps), length(analysis$steps))

  writeBin(source$bytes, file.path(folder, source$name))
  withr::local_dir(folder)
  withr::local_seed(4, .rng_kind = "Mersenne-Twister")
  values <- lapply(parse(text = app_script(analysis, NULL)), eval, new.env(parent = globalenv()))
  sizes <- Filter(function(x) identical(class(x), "data.frame") && "lower" %in% names(x), values)
  expect_identical(sizes, list(analysis$steps$total$value, analysis$steps$sizes1$value))
})

test_that("no cell of the table starts a formula", {
  labels <- c("=1+1", "+a", " -b", "@c", "d;=e", "f\n=g", "h\",\"=i", "15-24", NA)
  size <- data.frame(observed = 1, missed = 2.4, estimate = 3.4, se = 1, lower = 1, upper = 9)
  lines <- app_csv(list(
    choice = list(covariates = "=name"), determined = TRUE,
    steps = list(total = list(value = size), sizes1 = list(value = data.frame(labels, size)))
  ))
  table <- utils::read.csv(text = sub("^\ufeff", "", lines))
  expect_identical(table$group, c(
    "Everyone", "'=1+1", "'+a", "' -b", "'@c", "d;'=e", "f\n'=g", "h\",\"=i", "15-24", "(missing)"
  ))
  expect_identical(table$covariate[2], "'=name")
  expect_equal(unlist(table[1, -(1:2)], use.names = FALSE), c(1, 2, 3, 1, 9))
})

test_that("lists that never overlap give a lower end and no estimate", {
  apart <- data.frame(A = 0:1, B = 1:0, g = rep(c("u", "v"), each = 2), count = c(40, 30, 20, 10))
  analysis <- analyse_source(app_source(apart), covariates = 3)
  expect_match(app_csv(analysis)[-1], "^\"\",\"Everyone\",100,NA,NA,[0-9]+,NA$")
  page <- as.character(app_estimate_view(analysis))
  expect_match(page, "do not determine the size")
  expect_false(grepl("<table|<img", page))
})

test_that("a choice that cannot be fitted gets an error beside it", {
  error <- function(...) analyse_source(app_source(st_louis), ...)$notes[["error"]]
  expect_match(error(lists = character()), "Tick two or more lists")
  expect_match(error(covariates = 1), "\"census\" is chosen twice")
  expect_match(error(lists = 1), "one list|two or more")
  expect_match(error(lists = c(1, 4), covariates = character()), "stratum has the value")
})

test_that("a check that fails or takes too long leaves the others, and stays out of the script", {
  data <- data.frame(ch = c("01", "10", "11"), freq = c(30.5, 40, 20))
  analysis <- analyse_source(app_source(data))
  checks <- app_check(analysis)
  expect_named(app_succeeded(checks), c("links", "search", "classic"))
  expect_equal(checks$classic$value$estimate, 50.5 * 60 / 20)
  expect_match(as.character(app_checks_view(checks, analysis)), "must be whole numbers")
  expect_false(any(grepl("mse_dirichlet", app_script(analysis, checks))))

  endless <- app_run(app_step("Wait", quote(repeat NULL)), new.env(), seconds = 0.05)
  expect_identical(endless$notes, c(error = "This took too long, and was stopped."))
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
