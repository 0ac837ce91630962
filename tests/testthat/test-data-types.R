two <- c("A", "B")
by_sex <- read.csv(
  text = "A,B,sex,n\n1,1,f,25\n1,0,f,25\n0,1,f,75\n1,1,m,25\n1,0,m,25\n0,1,m,75\n0,1,,5"
)

test_that("blank text is missing", {
  model <- function(x) mse_loglinear(n ~ (A + B) * sex, replace(by_sex, "sex", list(x)), two)
  expected <- model(replace(by_sex$sex, 7, NA))
  for (blank in c("", "  ", "\u00a0", "#N/A")) {
    for (type in c(identity, factor)) {
      expect_message(fit <- model(type(replace(by_sex$sex, 7, blank))), class = "unlisted_blanks")
      expect_equal(population_size(fit), population_size(expected))
    }
  }
  expect_equal(population_size(fit)$estimate, 410)
  expect_equal(predict(fit, by_sex), predict(expected))
  expect_error(suppressMessages(mse_logit(n ~ (A + B) * sex, by_sex, two)), "missing in row 7")
  expect_error(suppressMessages(chapman(n ~ sex, by_sex, two)), "missing")
  expect_error(model(replace(by_sex$sex, 7, "#REF!")), "spreadsheet", class = "unlisted_bad_data")
  padded <- replace(by_sex, "sex", replace(by_sex$sex, 7, "m "))
  expect_warning(prepare_data(padded, two, "n", "sex"), "two categories")
})

test_that("64-bit integers are read before bit64 is loaded", {
  skip_without("bit64", "callr")
  data <- data.frame(A = c(1, 1, 0), B = c(1, 0, 1), g = rep(1:2, each = 3), n = c(50, 50, 150))
  file <- withr::local_tempfile()
  saveRDS(list2DF(lapply(data, bit64::as.integer64)), file)
  sizes <- callr::r(function(file) {
    data <- readRDS(file)
    loaded <- isNamespaceLoaded("bit64")
    fit <- unlisted::mse_logit(n ~ (A + B) * g, data, c("A", "B"))
    table <- unlisted::mse_loglinear(n ~ A + B + g, data, c("A", "B"))
    size <- unlisted::population_size(fit)$estimate
    c(loaded, size, predict(fit, data)[1], predict(table, data)[1])
  }, list(file))
  expect_equal(sizes, c(0, 800, 0.625, 50), tolerance = 1e-6, ignore_attr = TRUE)
})

test_that("a word among numbers is named before any fitting", {
  people <- data.frame(A = c(1, 1, 0), B = c(1, 0, 1), age = as.character(18 + 1:150 / 4))
  people$age[4] <- "about 76"
  for (model in c(mse_logit, mse_loglinear, mse_search)) {
    for (formula in c(~ (A + B) * age, ~ (A + B) * I(age > 30), ~ A * B - A:B + A:log(age))) {
      for (data in list(people, transform(people, age = factor(age)))) {
        expect_error(model(formula, data, two), "about 76\" in row 4", class = "unlisted_ambiguous")
      }
    }
  }
  people$age[4] <- 76
  expect_error(mse_logit(~ (A + B) * age, people, two), "as text", class = "unlisted_ambiguous")

  people$age <- rep(c(1:9, "10+"), each = 15)
  expect_warning(mse_logit(~ (A + B) * age, people, two), "row 136", class = "unlisted_ambiguous")
  expect_silent(mse_logit(~ (A + B) * factor(age), people, two))
  expect_silent(mse_loglinear(~ (A + B) * age, people, two))
})

test_that("a hint about labels gives both, and chooses neither", {
  for (labels in list(c("un", "obs"), c("obs", "un"), 1:2)) {
    data <- data.frame(A = labels[c(1, 2, 2)], B = labels[c(2, 1, 2)])
    text <- gsub("\\s+", " ", conditionMessage(expect_error(mse_loglinear(~., data, two))))
    expect_match(text, "(\"obs\" and \"un\"|1 and 2).*c\\(A = \\.\\.\\.\\)")
  }
})

test_that("a term keeps what it learned from the fitted rows", {
  people <- data.frame(A = c(1, 1, 0), B = c(1, 0, 1), age = 1:60)
  for (term in expression(I(age > median(age)), I(age - mean(age)), cut(age, 3))) {
    fit <- mse_logit(as.formula(bquote(~ (A + B) * .(term))), people, two)
    expect_equal(predict(fit, people[58:60, ]), predict(fit)[58:60])
  }
})

test_that("the text NA stays a category, and a message says so", {
  data <- data.frame(A = 1, B = 0:1, country = c("NA", "ZA"))
  expect_message(read <- prepare_data(data, c("A", "B"), NULL, "country"), "Kept \"NA\"")
  expect_identical(read$data, data)
})

test_that("a panel names the row of a word among numbers, even in a year that is not scored", {
  registers <- simulate_registers(200, years = 2003:2005, lists = 2, classes = 1, seed = 1)
  registers$age <- replace(registers$id %% 60, 1, "old")
  lists <- c("employment", "household_income")
  expect_error(mse_panel(~ . * age, registers, lists), "row 1 ", class = "unlisted_ambiguous")
})

test_that("a matrix's blank names become those of as.data.frame()", {
  set.seed(1)
  people <- cbind(A = rbinom(300, 1, 0.5), B = rbinom(300, 1, 0.5), matrix(rnorm(600), 300))
  people <- people[people[, 1] + people[, 2] > 0, ]
  fit <- function(data) coef(mse_logit(~ (A + B) * (V3 + V4), data, c("A", "B")))
  expect_equal(fit(people), fit(as.data.frame(people)))
  colnames(people)[3:4] <- c(NA, "V3")
  expect_named(prepare_data(people, c("A", "B"))$data, c("A", "B", "V3_1", "V3"))
})

test_that("a category with its accent stored in two ways gets a warning", {
  skip_without("utf8")
  data <- data.frame(A = 1, B = 0:1, town = c("Bogota\u0301", "Bogot\u00e1"))
  expect_warning(prepare_data(data, c("A", "B"), NULL, "town"), class = "unlisted_ambiguous")
})
