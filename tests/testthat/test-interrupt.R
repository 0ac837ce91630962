# Starts work that would take many minutes in another R process, and sends it Ctrl-C.
expect_interruptible <- function(setup, work) {
  skip_on_cran()
  skip_if_not_installed("callr")
  ready <- withr::local_tempfile()
  process <- callr::r_bg(function(setup, work, ready) {
    library(unlisted)
    eval(setup, globalenv())
    file.create(ready)
    outcome <- tryCatch(eval(work, globalenv()), interrupt = function(e) "interrupted")
    list(outcome, nobs(mse_loglinear(count ~ A + C, new_zealand_two, c("A", "C"))))
  }, list(substitute(setup), substitute(work), ready))
  withr::defer(process$kill())
  while (!file.exists(ready) && process$is_alive()) Sys.sleep(0.05)
  Sys.sleep(1)
  process$interrupt()
  process$wait(30000)
  expect_false(process$is_alive())
  if (!process$is_alive()) expect_equal(process$get_result(), list("interrupted", 4377300))
}

test_that("Ctrl-C stops a fit on one thread or two, and R carries on", {
  expect_interruptible(
    people <- as.data.frame(matrix(rbinom(12e4, 1, 0.4), ncol = 12)),
    mse_loglinear(~ X * ., people, NULL, c(X = 6), control = mse_control("em", 1e4))
  )
  expect_interruptible(
    people <- as.data.frame(matrix(rbinom(12e4, 1, 0.4), ncol = 12)),
    mse_loglinear(~ X * ., people, NULL, c(X = 6), control = mse_control("auto", 1e4, 2))
  )
})

test_that("Ctrl-C stops the bootstrap of a search", {
  expect_interruptible(
    search <- mse_search(count ~ .^3, diabetes, names(diabetes)[1:4], method = "stepwise"),
    bootstrap(search, 1e6, threads = 2)
  )
})
