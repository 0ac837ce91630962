two <- c("A", "B")
petersen <- function(rows) mse_loglinear(n ~ A + B, rows, two)
sites <- data.frame(
  site = rep(c("a", "b", "c"), each = 3), A = c(1, 0, 1), B = c(0, 1, 1),
  n = c(50, 150, 50, 30, 20, 10, 8, 9, 6)
)
noisy <- function(rows) sum(rows$n) + stats::rpois(200, 20)

test_that("strata have their own fits, and totals add sizes and variances", {
  fits <- mse_strata(sites, ~site, petersen)
  alone <- lapply(unname(split(sites, sites$site)), petersen)
  alone <- do.call(rbind, lapply(alone, population_size))
  expect_equal(as.data.frame(fits)[names(alone)], alone)
  expect_equal(population_size(fits, ~site)[names(alone)], alone)
  joint <- mse_loglinear(n ~ (A + B) * site, sites, two)
  for (by in list(NULL, ~ I(site == "a"))) {
    expected <- population_size(joint, by)
    expect_equal(population_size(fits, by)[names(expected)], expected, tolerance = 1e-6)
  }
  expect_identical(mse_strata(sites, "site", petersen), fits)
  expect_output(print(fits), "too narrow")
  expect_output(print(summary(fits)), "By site")
  expect_equal(glance(fits)$estimate, sum(tidy(fits)$estimate))
  expect_error(size_draws(fits), "not Bayesian", class = "unlisted_bad_argument")
  expect_error(population_size(fits, ~A), "did not form", class = "unlisted_bad_argument")
})

test_that("a failure stops nothing, and no total omits its people in silence", {
  sparse <- data.frame(site = c("d", "e", "e"), A = c(1, 1, 0), B = c(0, 0, 1), n = 2:4)
  sparse <- rbind(sites, sparse)
  expect_warning(fits <- mse_strata(sparse, ~site, petersen), "2 of 5 strata")
  expect_equal(as.data.frame(fits)$status, c("ok", "ok", "ok", "error", "infinite"))
  expect_equal(as.data.frame(fits)$observed, c(250, 60, 23, 2, 7))
  expect_warning(total <- population_size(fits), "too low", class = "unlisted_not_estimable")
  expect_equal(
    total[c("observed", "estimate", "unestimated", "status")],
    data.frame(observed = 342, estimate = 400 + 120 + 35 + 9, unestimated = 9, status = "partial")
  )
  expect_equal(suppressWarnings(population_size(fits, ~site))$estimate[4:5], c(NA_real_, NA))

  wrong <- function(fit) suppressWarnings(as.data.frame(mse_strata(sites, ~site, fit, count = "n")))
  expect_match(wrong(function(rows) "text")$message, "must return")
  expect_equal(wrong(function(rows) rep(100, 100))$status, c("error", "ok", "ok"))
  endless <- mse_strata(sparse[-10, ], ~site, function(rows) chapman(n ~ 1, rows, two))
  expect_equal(population_size(endless)$upper, Inf)
})

test_that("draws add up one by one, and imputations combine as in mse_pool()", {
  set.seed(1)
  fits <- mse_strata(sites, ~site, noisy, count = "n")
  expect_equal(size_draws(fits)[, 1], rowSums(size_draws(fits, ~site)))
  expect_equal(population_size(fits)$upper, unname(quantile(size_draws(fits), 0.975)))
  expect_near(sd(size_draws(fits)), sqrt(60), 1.2) # three standard errors

  sets <- list(sites, transform(sites, n = n + c(2, 0, -1)), transform(sites, n = n + 1))
  stacked <- cbind(do.call(rbind, sets), copy = rep(c("x", "y", "z"), each = 9))
  fits <- mse_strata(stacked, ~site, petersen, "copy")
  pooled <- mse_pool(lapply(sets, function(set) mse_loglinear(n ~ (A + B) * site, set, two)))
  for (by in list(NULL, ~site)) {
    expected <- population_size(pooled, by)
    expect_equal(population_size(fits, by)[names(expected)], expected, tolerance = 1e-6)
  }
  expect_equal(population_size(mse_strata(sets, ~site, petersen)), population_size(fits))
})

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
  expect_equal(calls, 5)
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
  expect_setequal(started()[[2]], setdiff(1:12, saved))
  expect_identical(resumed, study(home, NULL, 0))
})

test_that("a logit fit gives sizes by a column of over 1,000 strata", {
  people <- data.frame(stratum = rep(sprintf("s%04d", 1:1200), each = 5), A = c(1, 0, 1), B = 1:0)
  people <- subset(people, A + B > 0)
  sizes <- population_size(mse_logit(~ A + B, people, two), by = ~stratum)
  expect_equal(sizes$observed, as.vector(table(people$stratum)))
})
