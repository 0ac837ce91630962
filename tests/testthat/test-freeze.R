census_lists <- c("census", "survey", "admin")
bytes <- function(x) length(serialize(x, NULL))

test_that("a frozen formula keeps the values that its constants and functions had", {
  k <- 2
  settings <- new.env()
  settings$power <- 3
  settings$raw <- raw <- numeric(1e6)
  count_down <- function(n) if (n > 0) count_down(n - 1) else get("k")
  partial <- function(f, ...) function(x) f(x, ...)
  rounded <- partial(round, digits = 1)
  line <- approxfun(c(0, 10), c(0, 20))
  each <- Vectorize(function(x) x + k)
  own <- function(x) {
    raw <- x^settings$power
    rounded(raw / 7) + count_down(3) + line(x) + each(x)
  }
  expected <- own(1:2)
  frozen <- freeze_formula(~ own(raw) * k, "raw")
  k <- settings$power <- 0
  own <- NULL
  expect_lt(bytes(frozen), 1e5)
  frozen <- unserialize(serialize(frozen, NULL))
  expect_identical(eval(frozen[[2]], list(raw = 1:2), environment(frozen)), expected * 2)
})

test_that("a package's function is kept by name, and a long formula can be frozen", {
  ns <- splines::ns
  frozen <- freeze_formula(~ ns(age, 2), "age")
  expect_lt(bytes(frozen), 1000)
  expect_identical(environment(frozen)$ns, splines::ns)
  k <- 2
  long <- make_formula(join_calls(rep(list(quote(I(k * A))), 3000), "+"), NULL, environment())
  expect_identical(environment(freeze_formula(long, "A"))$k, 2)
})

test_that("results use the values at the time of the fit", {
  fits <- searches <- list()
  for (k in c(1, 4)) {
    model <- count ~ census * survey + admin * stratum + offset(log(k) * survey * admin)
    fits <- c(fits, list(mse_loglinear(model, st_louis, census_lists)))
    searches <- c(searches, list(mse_search(model, st_louis, census_lists)))
  }
  expect_equal(sensitivity(fits[[1]], "lists")$estimate[1], 1019.105, tolerance = 1e-6)
  second <- population_size(best_model(searches[[1]], 2))
  expect_equal(second$estimate, tidy(searches[[1]])$estimate[2], tolerance = 1e-6)

  plain <- mse_loglinear(count ~ census + survey + admin * stratum, st_louis, census_lists)
  expect_equal(coef(update(fits[[1]], . ~ . - census:survey)), coef(plain))
  odds <- 4
  larger <- update(plain, . ~ . + census:survey + offset(log(odds) * survey * admin))
  expect_equal(coef(larger)[names(coef(fits[[2]]))], coef(fits[[2]]))
})

test_that("no result holds the frame that made it", {
  analyse <- function() {
    raw <- numeric(1e6)
    k <- 2
    twice <- function(x) k * x
    never <- "nowhere"
    model <- count ~ census * survey + admin + stratum + offset(twice(survey * admin) / 10)
    table <- do.call(mse_loglinear, list(
      model, st_louis, census_lists,
      impossible = ~ stratum == never, contrasts = list(stratum = function(n, ...) contr.sum(n))
    ))
    search <- do.call(mse_search, list(model, st_louis, census_lists, lower = ~census))
    logit <- do.call(mse_logit, list(
      count ~ census + survey + admin:twice(stratum == "young owners") + admin, st_louis,
      census_lists,
      shared = ~census
    ))
    registers <- simulate_registers(300, years = 3, lists = 3, classes = 1, seed = 1)
    panel <- do.call(mse_panel, list(
      ~., registers, attr(registers, "truth")$lists,
      survival = 1 - 0.01, emigration = ~ twice(since_entry)
    ))
    list(
      table, search, logit, panel, bootstrap(table, 5), bootstrap(search, 5), profile(table),
      best_model(search, 2), update(logit, . ~ . + census:survey), sensitivity(table)
    )
  }
  for (result in suppressWarnings(analyse())) expect_lt(bytes(result), 2e5)
})

test_that("large data in a call are left out, and update() still works", {
  people <- st_louis[rep(1:28, st_louis$count), c(census_lists, "stratum")]
  people$notes <- matrix(runif(2e5 * 5), 1e3)[rep_len(1:1e3, nrow(people)), ]
  for (model in list(mse_loglinear, mse_logit, mse_search)) {
    fit <- do.call(model, list(~ census + survey + admin, people, census_lists))
    expect_lt(bytes(fit), 1e5)
    direct <- model(~ census * survey + admin, people, census_lists)
    larger <- update(fit, . ~ . + census:survey)
    expect_equal(population_size(larger), population_size(direct))
    expect_identical(deparse(formula(larger)), "~census + survey + admin + census:survey")
  }
})
