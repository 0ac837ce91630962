test_that("a folder keeps what is done, mends what is damaged, and refuses another run", {
  folder <- withr::local_tempdir()
  calls <- 0
  counted <- function(rows) {
    calls <<- calls + 1
    noisy(rows)
  }
  run <- function(data = sites, fit = counted) {
    mse_strata(data, ~site, fit, count = "n", folder = folder)
  }
  first <- run()
  files <- list.files(folder, "^stratum", full.names = TRUE)
  writeBin(readBin(files[1], "raw", 100), files[1])
  file.copy(files[3], files[2], overwrite = TRUE)
  expect_identical(run(), first)
  expect_equal(calls, 3 + 2 + 1)
  expect_error(run(transform(sites, n = n + 1)), "other data", class = "unlisted_bad_argument")
  expect_error(run(fit = petersen), "another `fit`", class = "unlisted_bad_argument")
})

test_that("a run on workers that is killed resumes to the uninterrupted result", {
  skip_on_cran()
  skip_without("callr", "future")
  home <- withr::local_tempdir()
  file.create(file.path(home, "hold"))
  study <- function(home, folder, workers) {
    if (workers > 0) {
      future::plan(future::multisession, workers = workers)
      on.exit(future::plan(future::sequential))
    }
    data <- data.frame(site = rep(1:12, each = 3), A = c(1, 0, 1), B = c(0, 1, 1), n = 11:46)
    fit <- function(rows) {
      file.create(file.path(home, paste0("fit-", rows$site[1], "-", Sys.getpid())))
      while (rows$site[1] > 6 && file.exists(file.path(home, "hold"))) Sys.sleep(0.05)
      size <- unlisted::chapman(n ~ 1, rows, c("A", "B"))
      size$observed + stats::rpois(100, size$missed)
    }
    set.seed(1)
    unlisted::mse_strata(data, ~site, fit, count = "n", folder = folder)
  }
  environment(study) <- globalenv()
  started <- function() utils::read.table(text = list.files(home, "^fit-"), sep = "-")
  folder <- file.path(home, "run")
  process <- callr::r_bg(study, list(home, folder, 2))
  withr::defer(process$kill_tree())
  limit <- Sys.time() + 120
  held <- function() length(list.files(home, "^fit-([7-9]|1[0-2])-"))
  while (held() < 2 && process$is_alive() && Sys.time() < limit) Sys.sleep(0.05)
  workers <- unique(started()[[3]])
  expect_length(setdiff(workers, process$get_pid()), 2)
  tools::pskill(c(process$get_pid(), workers), tools::SIGKILL)
  process$wait(5000)

  saved <- as.integer(gsub("\\D", "", list.files(folder, "^stratum")))
  expect_gt(length(saved), 0)
  expect_lt(length(saved), 12)
  unlink(list.files(home, "^(hold|fit-)", full.names = TRUE))
  resumed <- callr::r(study, list(home, folder, 2))
  expect_setequal(started()[[2]], c(setdiff(1:12, saved), max(saved)))
  expect_identical(resumed, study(home, NULL, 0))
})

louis_lists <- c("census", "survey", "admin")
small_model <- count ~ census + survey + admin
large_model <- count ~ census * survey + survey * admin

#' @param make Function of a setting, which returns a `fit`.
expect_change_refused <- function(make, first, second, reason = "variables that it uses") {
  folder <- withr::local_tempdir()
  run <- function(setting) mse_strata(st_louis, ~stratum, make(setting), folder = folder)
  expect_identical(run(first), run(first))
  expect_error(run(second), reason, class = "unlisted_bad_argument")
}

test_that("a change that the code shows is refused", {
  model <- function(formula, rows) mse_loglinear(formula, rows, louis_lists)
  through_dots <- function(...) function(rows) model(rows = rows, ...)
  expect_change_refused(through_dots, small_model, large_model)
  expect_change_refused(function(...) function(rows) model(..1, rows), small_model, large_model)
  expect_change_refused(function(.f) function(rows) model(.f, rows), small_model, large_model)
  expect_change_refused(function(method) {
    function(rows) method(small_model, rows, louis_lists)
  }, mse_loglinear, mse_logit)

  shifted <- function(by) function(x) function(rows) sum(rows$count) + by(x) + 1:100
  expect_change_refused(shifted(function(w) w[["a"]]), c(a = 1, b = 2), c(b = 1, a = 2))
  expect_change_refused(shifted(function(m) m[1, 2]), matrix(1:6, 2), matrix(1:6, 3))
  expect_change_refused(shifted(function(f) f(1:3)), sum, max)
  boxed <- function(k) structure(list(f = function() k), class = "box")
  expect_change_refused(shifted(function(box) box$f()), boxed(1), boxed(2))
  limited <- function(k) ~ I(k)
  expect_change_refused(shifted(function(f) eval(f[[2]], environment(f))), limited(1), limited(2))
})

test_that("a change that only a refit shows is refused", {
  file <- withr::local_tempfile()
  from_file <- function(formula) {
    saveRDS(formula, file)
    function(rows) mse_loglinear(readRDS(file), rows, louis_lists)
  }
  expect_change_refused(from_file, small_model, large_model, "Stratum 2 had the size 296.43")
  withr::local_options(shift = 0)
  from_option <- function(shift) {
    options(shift = shift)
    function(rows) sum(rows$count) + stats::rpois(200, 50) + getOption("shift")
  }
  expect_change_refused(from_option, 0, 0.01, "what it reads")

  folder <- withr::local_tempdir()
  first <- mse_strata(sites, ~site, petersen, folder = folder)
  unlink(file.path(folder, "fit.txt"))
  other <- function(rows) chapman(n ~ 1, rows, c("A", "B"))
  expect_error(mse_strata(sites, ~site, other, folder = folder), "had the size")
  expect_identical(mse_strata(sites, ~site, function(r) petersen(r), folder = folder), first)
})

test_that("draws that cannot be repeated are checked roughly, with a warning", {
  folder <- withr::local_tempdir()
  calls <- shift <- 0
  unseeded <- function(rows) {
    calls <<- calls + 1
    shift <<- shift
    withr::with_seed(calls, sum(rows$n) + stats::rnorm(2000, 100 + shift, 10))
  }
  run <- function() mse_strata(sites, ~site, unseeded, count = "n", folder = folder)
  first <- run()
  expect_warning(again <- run(), "roughly", class = "unlisted_ambiguous")
  expect_identical(again, first)
  shift <- 20
  expect_error(run(), "had the size", class = "unlisted_bad_argument")
})

test_that("a full disk is an error, and leaves a folder that resumes", {
  skip_on_cran()
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  script <- text_file(c(
    "set.seed(1)",
    "data <- data.frame(z = rep_len(1:2, as.integer(commandArgs(TRUE)[2])), n = 1)",
    "data$n[nrow(data)] <- as.integer(commandArgs(TRUE)[3])",
    "fit <- function(rows) sum(rows$n) + rexp(4000)",
    "folder <- commandArgs(TRUE)[1]",
    "found <- try(unlisted::mse_strata(data, ~z, fit, count = 'n', folder = folder), TRUE)",
    "cat(if (is.list(found)) sum(found$sizes$observed) else found)"
  ), extension = ".R")
  run <- function(rows, last, full) {
    command <- paste(
      if (full) "trap '' XFSZ; ulimit -f 4;", shQuote(file.path(R.home("bin"), "Rscript")),
      shQuote(script), shQuote(file.path(folder, rows)), rows, last
    )
    paste(system(command, intern = TRUE), collapse = " ")
  }
  # With few rows a stratum's file is cut off, and with many, the data that are fingerprinted.
  expect_match(run(4, 1, full = TRUE), "Cannot write.*stratum-000001")
  left <- list.files(file.path(folder, 4), all.files = TRUE, no.. = TRUE)
  expect_setequal(left, c("fit.txt", "run.rds"))
  expect_identical(run(4, 1, full = FALSE), "4")
  expect_identical(run(4000, 1, full = FALSE), "4000")
  expect_match(run(4000, 2, full = TRUE), "Cannot write")
  expect_match(run(4000, 2, full = FALSE), "other data")
})

test_that("a folder resumes in another locale", {
  skip_on_cran()
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  script <- text_file(c(
    "places <- c('\u00d6rebro', 'alma', 'Zug')",
    "data <- data.frame(site = rep(places, each = 3), A = c(1, 0, 1), B = c(0, 1, 1), n = 11:19)",
    "data$kind <- factor(data$site)",
    "fit <- function(rows) {",
    "  if (rows$site[1] %in% c(places, 'M\u0101ori', 'M\\u0101ori')) cat('fitted ')",
    "  unlisted::chapman(n ~ 1, rows, c('A', 'B'))",
    "}",
    "found <- as.data.frame(unlisted::mse_strata(data, ~site, fit, folder = commandArgs(TRUE)))",
    "cat(found$observed[match(places, found$site)])"
  ), extension = ".R")
  run <- function(locale) {
    arguments <- shQuote(c(script, folder))
    system2(file.path(R.home("bin"), "Rscript"), arguments, TRUE, env = paste0("LC_ALL=", locale))
  }
  expect_identical(run("C.UTF-8"), "fitted fitted fitted 36 45 54")
  expect_identical(run("C"), "fitted 36 45 54")

  # Locales also sort strata and levels in their own ways.
  folder <- withr::local_tempdir()
  ordered_as <- function(levels) transform(sites, site = factor(site, levels))
  first <- mse_strata(ordered_as(c("a", "b", "c")), ~site, noisy, count = "n", folder = folder)
  unlink(file.path(folder, "stratum-000002.rds"))
  again <- mse_strata(ordered_as(c("b", "c", "a")), ~site, noisy, count = "n", folder = folder)
  expect_identical(size_draws(again, ~site)[, c("a", "b", "c")], size_draws(first, ~site))
})

test_that("a folder of version 0.2.0 resumes", {
  folder <- withr::local_tempdir()
  file.copy(list.files(test_path("fixtures", "strata-0.2.0"), full.names = TRUE), folder)
  data <- transform(sites, site = factor(site, c("c", "a", "b")))
  run <- function(fit) mse_strata(data, ~site, fit, folder = folder)
  expect_error(run(function(rows) chapman(n ~ 1, rows, c("A", "B"))), "had the size")
  expect_equal(as.data.frame(run(petersen))$estimate, c(35, 400, 120))
})

test_that("a change that bears on a middle stratum alone is refused", {
  # Only the largest stratum, the first, is refitted as a matter of course.
  shifted <- function(read) {
    function(rows) sum(rows$n) + 1:100 + if (rows$site[1] == "b") as.numeric(read()) else 0
  }
  expect_refused <- function(read, write) {
    folder <- withr::local_tempdir()
    run <- function() mse_strata(sites, ~site, shifted(read), count = "n", folder = folder)
    write("1")
    first <- run()
    expect_identical(expect_silent(run()), first)
    write("1.0")
    expect_message(again <- run(), "Refitting", class = "unlisted_message")
    expect_identical(again, first)
    write("2")
    expect_error(suppressMessages(run()), "Stratum 2 had", class = "unlisted_bad_argument")
  }
  home <- withr::local_tempdir()
  file <- file.path(home, "shift.txt")
  expect_refused(function() readLines(file), function(x) writeLines(x, file))
  expect_refused(function() readLines(file.path(home, "shift.txt")), function(x) write(x, file))
  expect_refused(function() readLines(file.path(home, paste0(letters[2], ".txt"))), function(x) {
    write(x, file.path(home, "b.txt"))
  })
  dir.create(file.path(home, "in"))
  expect_refused(function() readRDS(file.path(home, "in", sprintf("m_%d.rds", 2))), function(x) {
    saveRDS(x, file.path(home, "in", "m_2.rds"))
  })
  amount <- NULL
  expect_refused(function() eval(str2lang("amount")), function(x) amount <<- x)
  withr::local_options(shift = NULL)
  expect_refused(function() getOption("shift"), function(x) options(shift = x))
  withr::local_envvar(SHIFT = "0")
  expect_refused(function() Sys.getenv("SHIFT"), function(x) Sys.setenv(SHIFT = x))
  store <- new.env()
  expect_refused(function() store[[letters[2]]], function(x) store$b <- x)
  withr::defer(rm("shift_b", envir = globalenv()))
  expect_refused(function() get(paste0("shift_", "b")), function(x) {
    assign("shift_b", x, globalenv())
  })
  script <- file.path(home, "script.R")
  writeLines("shift_b", script)
  expect_refused(function() source(script)$value, function(x) assign("shift_b", x, globalenv()))
})

test_that("a log or counter that `fit` keeps brings no refit of every stratum", {
  folder <- withr::local_tempdir()
  log <- withr::local_tempfile()
  tally <- list2env(list(calls = 0))
  fit <- function(rows) {
    cat("fitted\n", file = log, append = TRUE)
    assign("calls", get("calls", tally) + 1, tally)
    petersen(rows)
  }
  for (i in 1:3) mse_strata(sites, ~site, fit, folder = folder)
  expect_equal(tally$calls, 3 + 1 + 1)

  # Nor do the files of the run itself, among those that `fit` might read.
  withr::local_dir(withr::local_tempdir())
  for (site in unique(sites$site)) write("1", paste0(site, ".txt"))
  reading <- function(rows) if (readLines(paste0(rows$site[1], ".txt")) == "1") fit(rows)
  for (i in 1:3) mse_strata(sites, ~site, reading, folder = ".")
  expect_equal(tally$calls, 5 + 5)
})
