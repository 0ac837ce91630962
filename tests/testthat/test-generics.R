three <- c("census", "survey", "admin")
registers <- simulate_registers(300, years = 3, lists = 3, classes = 1, seed = 1)
fitted_to <- list(st_louis, st_louis, registers)
fits <- list(
  mse_loglinear(count ~ census * survey + admin + stratum, st_louis, three),
  mse_logit(count ~ census * survey + admin * stratum, st_louis, three),
  mse_panel(~., registers[names(registers) %in% c(
    "id", "year", "event", attr(registers, "truth")$lists
  )], attr(registers, "truth")$lists, reentry = 0.3, survival = 0.99)
)

test_that("simulate() says what would draw its result again", {
  withr::local_seed(1)
  for (fit in fits) {
    expect_identical(attr(simulate(fit, seed = 7), "seed"), structure(7, kind = as.list(RNGkind())))
    first <- simulate(fit, 2)
    assign(".Random.seed", attr(first, "seed"), envir = globalenv())
    expect_identical(simulate(fit, 2), first)
  }
})

test_that("anova() gives no p-value where the larger model fits worse", {
  for (fit in fits[1:2]) {
    other <- update(fit, . ~ . - census:survey + survey:admin + census:admin)
    expect_lt(logLik(other), logLik(fit))
    expect_identical(anova(fit, other)$`Pr(>Chi)`, c(NA_real_, NA_real_))
    expect_identical(anova(other, fit)$`Pr(>Chi)`, c(NA_real_, NA_real_))
  }
})

test_that("augment() adds its columns to `data`, if those are the rows that were fitted", {
  withr::local_seed(1)
  search <- mse_search(count ~ (census + survey + admin)^2, st_louis, three)
  results <- c(fits, list(search, bootstrap(fits[[1]], 5)))
  for (i in seq_along(results)) {
    data <- c(fitted_to, list(st_louis, st_louis))[[i]]
    data$note <- seq_len(nrow(data))
    own <- augment(results[[i]])
    added <- grep("^[.]", names(own), value = TRUE)
    found <- augment(results[[i]], data = data)
    expect_named(found, c(names(data), added))
    expect_identical(as.list(found[added]), as.list(own[added]))
    for (other in list(data[-1, ], data[sample(nrow(data)), ], data["note"])) {
      expect_error(augment(results[[i]], data = other), "newdata", class = "unlisted_bad_argument")
    }
  }
  recoded <- transform(st_louis, census = ifelse(census == 1, "yes", "no"))
  refit <- update(fits[[1]], data = recoded)
  expect_identical(augment(refit, data = recoded)$census, recoded$census)
  expect_identical(nrow(augment(fits[[1]], data = st_louis, newdata = st_louis[1:2, ])), 2L)
})

test_that("a decimal comma brings no warning, and no comma between thousands", {
  withr::local_seed(1)
  withr::local_options(OutDec = ",")
  search <- mse_search(count ~ (census + survey + admin)^2, st_louis, three)
  for (result in c(fits, list(search, bootstrap(fits[[1]], 20)))) {
    expect_no_warning(text <- capture.output(result, summary(result), diagnose(result)))
    text <- text[!grepl("fixed at", text)] # written when the fit was made
    text <- sub(format(packageVersion("unlisted")), "", text, fixed = TRUE)
    expect_identical(grep("1,013\\b|\\d[.]\\d", text, value = TRUE), character())
  }
  expect_output(print(fits[[1]]), "1 013 observed")
})

test_that("update() names an argument whose object is gone, and takes it again", {
  lists <- c("census", "survey", "admin")
  for (fitter in c("mse_loglinear", "mse_bayes")) {
    formula <- if (fitter == "mse_bayes") count ~ 1 else count ~ census + survey + admin
    fit <- local({
      gone <- st_louis
      eval(call(fitter, formula, quote(gone), lists))
    })
    expect_error(update(fit, . ~ . + stratum), "data = gone", class = "unlisted_bad_argument")
    expect_error(update(fit, data = st_louis, colour = 1), "colour", class = "unlisted_error")
    larger <- update(fit, . ~ . + stratum, data = st_louis)
    expect_equal(sum(population_size(larger, ~stratum)$observed), 1013)
  }
})

test_that("update() with NULL restores a default, but passes NULL where that is a value", {
  withr::local_seed(1)
  registers <- simulate_registers(300, years = 3, lists = 3, classes = 1)
  lists <- attr(registers, "truth")$lists
  fit <- suppressWarnings(mse_panel(~., registers, lists, emigration = ~sex))
  call <- update(fit, id = NULL, emigration = NULL, evaluate = FALSE)
  expect_identical(as.list(call)[-(1:4)], list(id = NULL))
})
