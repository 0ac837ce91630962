registers <- simulate_registers(1500, years = 5, lists = 3, classes = 1, survival = 0.98, seed = 1)
lists <- attr(registers, "truth")$lists
fit <- mse_panel(~ . * sex, registers, lists)

#' The registers and two more people, 100000 and 200000, who both have the given rows
with_people <- function(year, event = NA, employment = 0, household_income = 0) {
  rows <- data.frame(
    year,
    entry_year = year[1], sex = "male", entry_age = "45+", employment, household_income,
    health_care = 0, event
  )
  rbind(registers, cbind(id = 1e5, rows), cbind(id = 2e5, rows))
}

test_that("impossible histories are errors that show the ids", {
  refused <- function(data, message, ...) {
    error <- expect_error(mse_panel(~., data, lists, ...), message, class = "unlisted_bad_data")
    expect_match(conditionMessage(error), "ids 100000, 200000")
  }
  refused(with_people(2003:2005, c(NA, "death", NA), c(0, 0, 1)), "activity after death")
  refused(with_people(2003:2005, c(NA, "death", "reregistration")), "activity after death")
  refused(with_people(c(2003, 2004, 2004)), "two rows")
  refused(with_people(2003:2004, c(NA, "reregistration")), "without deregistration")
  refused(with_people(2003, "reregistration"), "without deregistration")
  refused(with_people(2003:2004, c(NA, "moved")), "unknown event")
  refused(with_people(2003, "death"), "first row")
  refused(with_people(2003:2005, c(NA, "deregistration", "death")), "while deregistered")
  refused(with_people(2003:2005, c(NA, "deregistration", NA), c(0, 0, 1)), "while deregistered")
  refused(with_people(2004:2003), "first row", entry = "entry_year")
  expect_error(update(fit, survival = 1), "survival = 1", class = "unlisted_bad_data")
  expect_error(update(fit, reentry = 1, method = "individual"), "ids", class = "unlisted_bad_data")
  expect_error(update(fit, reentry = 0), "and \\d+ more", class = "unlisted_bad_data")
})

test_that("what the model does not score changes nothing", {
  same <- function(data) expect_identical(update(fit, data = data)$theta, fit$theta)
  busy <- registers
  busy[busy$event %in% c("death", "deregistration") | busy$year == busy$entry_year, lists] <- 1L
  same(busy)
  blank <- rowSums(registers[lists]) == 0 & is.na(registers$event) &
    registers$year > registers$entry_year
  same(registers[!blank, ])
  after <- transform(
    registers[registers$event %in% "death" & registers$year < 2007, ], year = 2007L, event = NA
  )
  same(rbind(registers, after))
  same(transform(registers, event = ifelse(is.na(event), "", toupper(event)), id = paste0("p", id)))

  gone <- function(income) with_people(2003:2005, c(NA, "deregistration", NA), 0, income)
  lingering <- function(data) {
    suppressWarnings(update(fit, data = data, lingering = "household_income"))
  }
  expect_identical(lingering(gone(c(0, 0, 1)))$theta, lingering(gone(0))$theta)
})

test_that("rows may come in any order", {
  order <- withr::with_seed(1, sample(nrow(registers)))
  for (method in c("population", "individual")) {
    sorted <- update(fit, method = method)
    shuffled <- update(fit, data = registers[order, ], method = method)
    expect_identical(population_size(shuffled, by = ~sex), population_size(sorted, by = ~sex))
    expect_identical(predict(shuffled), predict(sorted)[order])
  }
})

test_that("yearly tables give the fit of the linked people, and nearly its errors", {
  tables <- yearly_tables(registers)
  withr::local_seed(1)
  before <- .Random.seed
  unlinked <- mse_panel(count ~ . * sex, tables, lists, id = NULL, entry = "entry_year")
  expect_identical(.Random.seed, before)
  expect_equal(coef(unlinked), coef(fit))
  exact <- c("year", "observed", "estimate", "registered")
  expect_equal(population_size(unlinked)[exact], population_size(fit)[exact])
  expect_equal(population_size(unlinked)$se, population_size(fit)$se, tolerance = 0.05)
  expect_equal(nobs(unlinked), 1500)
  expect_equal(sum(predict(unlinked) * tables$count), sum(population_size(fit)$estimate))

  blank <- rowSums(tables[lists]) == 0 & tables$event == "" & tables$year > tables$entry_year
  expect_equal(coef(update(unlinked, data = tables[!blank, ])), coef(fit))
  crossed <- xtabs(count ~ ., tables)
  expect_equal(coef(update(unlinked, data = crossed)), coef(fit))
  tables$since <- tables$year - tables$entry_year
  expect_equal(
    unname(coef(update(unlinked, emigration = ~since))),
    unname(coef(update(fit, emigration = ~since_entry)))
  )
})

test_that("a database gives the same fit, and its repeated rows are not taken for more people", {
  expect_equal(coef(update(fit, data = sqlite_table(registers))), coef(fit))
  repeated <- sqlite_table(rbind(registers, registers[registers$id == 1, ]))
  expect_error(update(fit, data = repeated), "two rows", class = "unlisted_bad_data")
})

test_that("re-entry is never evaluated in a year of entry", {
  logged <- update(fit, reentry = ~ log(since_entry))
  expect_identical(predict(logged, registers[1:2, ], "reentry"), c(NA_real_, NA_real_))
})

test_that("tables that do not add up are errors", {
  tables <- yearly_tables(registers)
  refused <- function(data, message) {
    expect_error(
      mse_panel(count ~ . * sex, data, lists, id = NULL, entry = "entry_year"), message,
      class = "unlisted_bad_data"
    )
  }
  first <- tables$year == tables$entry_year
  refused(tables[!first, ], "no row in its year of entry")
  refused(transform(tables, count = ifelse(first, count / 2, count)), "more people in a year")
  refused(tables[tables$event != "deregistration", ], "more reregistrations")
  refused(transform(tables, entry_year = entry_year + 1), "before the year of entry")
  refused(transform(tables, event = ifelse(first, "death", event)), "event in the year of entry")
})

test_that("a count with ids weights whole histories", {
  twice <- rbind(registers, transform(registers, id = -id))
  weighted <- mse_panel(n ~ . * sex, transform(registers, n = 2), lists)
  expect_equal(population_size(weighted), population_size(update(fit, data = twice)))
  expect_error(
    update(weighted, data = transform(registers, n = year)), "changes between years",
    class = "unlisted_bad_data"
  )
})

test_that("covariates that follow the clock are known in years without a row", {
  timed <- transform(registers, born = 1950 + id %% 40, rate = sqrt(year - 2003))
  timed <- transform(timed, age = year - born, lag = log1p(year - entry_year))
  given <- update(fit, data = timed, reentry = ~ age + lag, emigration = ~rate)
  derived <- update(
    given, reentry = ~ I(year - born) + log1p(since_entry), emigration = ~ sqrt(year - 2003)
  )
  expect_equal(unname(coef(given)), unname(coef(derived)), tolerance = 1e-6)
})

test_that("only the individual method takes a covariate with a path for each person", {
  registers$married <- registers$year - registers$entry_year > registers$id %% 4
  expect_error(
    mse_panel(~., registers, lists, survival = ~married), "married",
    class = "unlisted_bad_data"
  )
  # With nobody abroad, the lists are ordinary logistic regressions.
  stayers <- registers[!registers$id %in% registers$id[!is.na(registers$event)], ]
  own <- mse_panel(~ employment * married, stayers, "employment",
    survival = 1, emigration = 0, reentry = 0, deregistration = 0, method = "individual"
  )
  peer <- glm(employment ~ married, binomial, stayers, subset = year > entry_year)
  expect_equal(unname(coef(own)), unname(coef(peer)), tolerance = 1e-7)
  expect_equal(unname(vcov(own)), unname(vcov(peer)), tolerance = 1e-4)
})

test_that("bad arguments and columns get errors of their own class", {
  refused <- function(kind, message, ...) {
    expect_error(update(fit, ...), message, class = paste0("unlisted_", kind))
  }
  refused("bad_argument", "survival", survival = 2)
  refused("bad_argument", "reentry", reentry = employment ~ sex)
  refused("bad_argument", "lingering", lingering = "income")
  refused("bad_argument", "method", method = "exact")
  refused("bad_argument", "classes", classes = 0)
  refused("bad_argument", "yaer", time = "yaer")
  refused("bad_argument", "two roles", time = "id")
  refused("bad_argument", "none are recorded", data = registers[names(registers) != "event"])
  expect_error(mse_panel(~., registers, lists, id = NULL), "entry", class = "unlisted_bad_argument")
  refused("bad_formula", "employment", emigration = ~employment)
  refused("bad_formula", "region", emigration = ~region)
  refused("bad_formula", "cannot differ", classes = 2, shared = ~ . * sex)
  spoilt <- function(column, value) {
    replace(registers, column, list(replace(registers[[column]], 7, value)))
  }
  refused("bad_data", "row 7", data = spoilt("id", NA))
  refused("bad_data", "row 7", data = spoilt("year", 2004.5))
  refused("bad_data", "row 7", data = spoilt("sex", NA))
  refused("bad_data", "row 7", data = spoilt("employment", 2))
  refused("too_large", "mistyped", data = spoilt("year", 20040))
  refused("bad_data", "one year", data = registers[registers$year == 2003, ])
  refused("bad_data", "Nobody", data = replace(registers, lists, 0))
  suppressWarnings(expect_warning(
    update(fit, data = transform(registers, year = 2 * year)),
    class = "unlisted_empty_years"
  ))
})

test_that("a panel's ids are one however they are written, and must have all their digits", {
  rows <- simulate_registers(300, years = 2003:2005, lists = 2, classes = 1, seed = 1)
  size <- function(ids) {
    rows$id <- ids
    fit <- suppressWarnings(mse_panel(~., rows, c("employment", "household_income")))
    suppressWarnings(population_size(fit))
  }
  long <- 1e5 * rows$id
  mixed <- ifelse(rows$year == 2004, as.character(long), sprintf("%.0f", long))
  expect_equal(size(mixed), size(rows$id))
  expect_error(size(2^60 + rows$id), "too long", class = "unlisted_bad_data")
})
