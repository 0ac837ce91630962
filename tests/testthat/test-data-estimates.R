# However the data arrive, the estimates are the same.

census_lists <- shipped_lists$st_louis
census_model <- count ~ (census + survey + admin + stratum)^2
census_missed <- c(199.816, 528.928, 243.142, 368.940)
census_people <- st_louis[rep(1:28, st_louis$count), 1:4]

missed_by_stratum <- function(data, formula = census_model, lists = census_lists) {
  sizes <- population_size(mse_loglinear(formula, data, lists), by = ~stratum)
  sizes$missed[match(levels(st_louis$stratum), sizes$stratum)]
}

test_that("resaved copies give the estimates and intervals of the shipped data", {
  skip_without("readr", "readxl", "haven", "writexl")
  models <- list(
    st_louis = census_model,
    diabetes = count ~ (clinic * drugs + hospital + strips) * treatment,
    new_zealand_two = count ~ A * c + a * c + C * a
  )
  for (name in names(models)) {
    lists <- shipped_lists[[name]]
    size <- function(data) population_size(mse_loglinear(models[[name]], data, lists))
    expected <- size(getExportedValue("unlisted", name))
    expect_gt(expected$missed, 0)
    copies <- resaved_copies(clean_table(name), lists)
    for (form in names(copies)) {
      expect_equal(size(read_quietly(copies[[form]])), expected, label = paste(name, form))
    }
  }
})

test_that("every layout gives the known estimates for St Louis", {
  expected <- missed_by_stratum(st_louis)
  expect_equal(round(expected, 3), census_missed)
  one_sided <- census_model[-2]
  expect_equal(missed_by_stratum(census_people, one_sided), expected)

  table <- xtabs(count ~ ., st_louis)
  expect_equal(missed_by_stratum(table), expected)
  expect_equal(missed_by_stratum(ftable(table), one_sided), expected)
  expect_equal(missed_by_stratum(table(census_people), one_sided), expected)

  histories <- data.frame(ch = do.call(paste0, st_louis[census_lists]), st_louis[4:5])
  expect_equal(missed_by_stratum(histories), expected)
  expect_equal(missed_by_stratum(histories, count ~ (ch1 + ch2 + ch3 + stratum)^2, "ch"), expected)

  # conting: every cell is a row, and those on no list have no count.
  cells <- as.data.frame(table, responseName = "count")
  cells$count[cells$count == 0] <- NA
  cells[census_lists] <- lapply(cells[census_lists], factor, labels = c("un", "obs"))
  labels <- c(census = "obs", survey = "obs", admin = "obs")
  expect_equal(missed_by_stratum(cells, lists = labels), expected)

  people <- cbind(id = seq_len(nrow(census_people)), census_people)
  sources <- lapply(people[census_lists], function(on) people[on == 1, c("id", "stratum")])
  expect_equal(missed_by_stratum(link_lists(sources, combine = "stratum"), one_sided), expected)

  expect_equal(missed_by_stratum(sqlite_table(census_people), one_sided), expected)
  expect_equal(missed_by_stratum(sqlite_table(st_louis)), expected)
})

test_that("bare matrices and histories give the estimate of glm", {
  pooled <- aggregate(count ~ census + survey + admin, st_louis, sum)
  model <- count ~ census * survey + admin
  expected <- exp(coef(glm(model, poisson, pooled))[[1]])
  missed <- function(formula, data) {
    population_size(mse_loglinear(formula, data, census_lists))$missed
  }
  expect_equal(missed(model, as.matrix(pooled)), expected)
  expect_equal(missed(model, unname(as.matrix(pooled))), expected)
  expect_equal(missed(model[-2], unname(as.matrix(census_people[census_lists]))), expected)
  expect_equal(missed(model[-2], do.call(paste0, census_people[census_lists])), expected)
})

test_that("missing covariates survive a table and a database", {
  size <- function(formula, data, lists) {
    round(population_size(mse_loglinear(formula, data, lists))$estimate, 1)
  }
  table <- xtabs(count ~ ., new_zealand_two, addNA = TRUE)
  expect_identical(size(~ A * c + a * c + C * a, table, c("A", "C")), 4383574.7)
  # SQLite ignores the case of names.
  stored <- sqlite_table(setNames(new_zealand_two, c("A", "C", "u", "v", "n")))
  expect_identical(size(n ~ A * v + u * v + C * u, stored, c("A", "C")), 4383574.7)
})

test_that("the logit model gives the same size from files, a table and a database", {
  skip_without("readr", "readxl", "haven", "writexl")
  lists <- shipped_lists$diabetes
  model <- count ~ (clinic * drugs + hospital + strips) * treatment
  size <- function(data) round(population_size(mse_logit(model, data, lists))$estimate, 2)
  copies <- resaved_copies(clean_table("diabetes"), lists)
  for (form in c("decimal_commas", "crosses", "excel_title", "spss_labels", "stata")) {
    expect_identical(size(read_quietly(copies[[form]])), 2514.97, label = form)
  }
  expect_identical(size(xtabs(count ~ ., diabetes)), 2514.97)
  expect_identical(size(sqlite_table(diabetes)), 2514.97)
})
