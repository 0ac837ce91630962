test_that("workers give what one process does, however `fit` reaches the session", {
  skip_on_cran()
  skip_without("callr", "future")
  # In a session of its own, as these must be the workspace's variables.
  script <- quote({
    library(unlisted)
    library(splines)
    set.seed(1)
    data <- data.frame(g = 1:2, age = runif(1500, 20, 80))
    data[c("A", "B")] <- rbinom(3000, 1, data$age / 100)
    data <- subset(data, A + B > 0)
    limit <- 50
    logit <- function(formula, rows) mse_logit(formula, rows, c("A", "B"))
    models <- list(main = ~ (A + B) * I(age > limit), spline = ~ (A + B) * ns(age, 2))
    helper <- function(rows) logit(~ (A + B) * age, rows)
    box <- structure(list(run = function(rows) helper(rows)), class = "box")
    store <- list2env(list(run = function(rows) helper(rows)))
    text <- "~ (A + B) * I(age > limit)"
    estimate <- function(x, rows) UseMethod("estimate")
    estimate.default <- function(x, rows) logit(~ A + B, rows)
    estimate.box <- function(x, rows) x$run(rows)
    options(study.limit = 30)
    key <- "study_limit"
    hidden_1 <- function(rows) logit(~ A + B, rows)
    wrap <- function(...) function(rows) logit(..., rows)
    # Without it, a worker would find base R's, and give another size.
    pi <- 30
    plans <- data.frame(run = I(list(function(rows) helper(rows[rows$age > pi, ]))))
    options(study = list(from = 30))
    writeLines("least <- pi", script <- tempfile(fileext = ".R"))
    fits <- list(
      in_table = function(rows) plans$run[[1]](rows),
      list_option = function(rows) helper(rows[rows$age > max(getOption("study")$from, 0), ]),
      sourced = function(rows) helper(rows[rows$age > source(script)$value, ]),
      in_list = function(rows) logit(models$main, rows),
      attached = function(rows) logit(models[[2]], rows),
      by_name = function(rows) do.call("helper", list(rows)),
      classed = function(rows) box$run(rows),
      environment = function(rows) get("run", store)(rows),
      text = function(rows) logit(as.formula(text), rows),
      dots = wrap(models$main),
      method = function(rows) estimate(box, rows),
      option = function(rows) helper(rows[rows$age > getOption("study.limit", 0), ]),
      computed = function(rows) get0(paste0("hidden_", 2 - 1), ifnotfound = helper)(rows),
      any_option = function(rows) helper(rows[rows$age > getOption(chartr("_", ".", key), 0), ]),
      directory = function(rows) if (file.exists("flag")) helper(rows) else logit(~ A + B, rows),
      variable = function(rows) helper(rows[nzchar(Sys.getenv("STUDY_ALL")) | rows$age > 30, ]),
      unseen = function(rows) globalenv()[[paste0("hidden_", 2 - 1)]](rows),
      failing = function(rows) if (rows$g[1] == 1) stop("No.") else helper(rows)
    )
    said <- character()
    try_fit <- function(name) {
      found <- withCallingHandlers(suppressWarnings(mse_strata(data, ~g, fits[[name]])),
        unlisted_message = function(m) said <<- c(said, name)
      )
      as.data.frame(found)
    }
    future::plan("cluster", workers = 1)
    Sys.setenv(STUDY_ALL = "1")
    setwd(tempdir())
    file.create("flag")
    there <- lapply(names(fits), try_fit)
    future::plan("sequential")
    here <- lapply(names(fits), try_fit)
    list(here = here, there = there, said = said)
  })
  found <- callr::r(function(script) eval(script, globalenv()), list(script))
  expect_identical(found$there, found$here)
  expect_identical(do.call(rbind, found$here)$status, c(rep("ok", 34), "error", "ok"))
  expect_identical(found$said, "unseen")
})
