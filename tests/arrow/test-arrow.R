# These need arrow, duckdb and nanoparquet, and never skip. .ci/check-arrow runs them.
local_edition(3)

lists <- c("census", "survey", "admin")
people <- st_louis[rep(1:28, st_louis$count), 1:4]
people$age <- withr::with_seed(1, round(rexp(nrow(people), 1 / 20)))
rownames(people) <- NULL

connection <- DBI::dbConnect(duckdb::duckdb())
withr::defer(DBI::dbDisconnect(connection, shutdown = TRUE))

parquet_file <- function(data) {
  file <- tempfile(fileext = ".parquet")
  arrow::write_parquet(data, file)
  file
}

#' @return List of functions, each of which gives the data in one form.
forms_of <- function(data) {
  file <- parquet_file(data)
  folder <- tempfile()
  dir.create(folder)
  halves <- split(data, seq_len(nrow(data)) > nrow(data) / 2)
  for (i in 1:2) {
    arrow::write_parquet(droplevels(halves[[i]]), file.path(folder, paste0(i, ".parquet")))
  }
  name <- basename(tempfile())
  DBI::dbWriteTable(connection, name, data)
  list(
    table = function() arrow::arrow_table(data), batch = function() arrow::record_batch(data),
    query = function() dplyr::select(arrow::arrow_table(data), dplyr::everything()),
    stream = function() dplyr::select(arrow::as_record_batch_reader(data), dplyr::everything()),
    dataset = function() arrow::open_dataset(folder), file = function() file,
    folder = function() folder, duckdb = function() dplyr::tbl(connection, name),
    duckdb_file = function() {
      dplyr::tbl(connection, dplyr::sql(sprintf("SELECT * FROM read_parquet('%s')", file)))
    }
  )
}

expect_same_size <- function(model, formula, data, form, ...) {
  fits <- lapply(list(data, form), function(data) model(formula, data, ...))
  expect_equal(population_size(fits[[2]]), population_size(fits[[1]]), tolerance = 1e-7)
}

test_that("people are counted where they lie, and give the data frame's size", {
  for (form in forms_of(people)) {
    counted <- prepare_data(form(), lists, NULL, "stratum")$data
    expect_setequal(do.call(paste, counted), do.call(paste, st_louis))
    expect_same_size(mse_loglinear, ~ census * survey + admin * stratum, people, form(), lists)
    spline <- ~ (census + survey + admin) * splines::ns(age, 3)
    expect_same_size(mse_logit, spline, people, form(), lists)
  }
})

test_that("counts keep their fractions, and covariates their missing values", {
  data <- setNames(new_zealand_two, c("A", "C", "u", "v", "n"))
  data$n <- data$n / 7e4
  for (form in forms_of(data)) {
    counted <- prepare_data(form(), c("A", "C"), "n", ".")$data
    expect_equal(sort(counted$n), sort(data$n), tolerance = 1e-12)
    expect_same_size(mse_loglinear, n ~ A * v + u * v + C * u, data, form(), c("A", "C"))
  }
})

test_that("bad counts are not summed away, and forgotten ones are noticed", {
  data <- data.frame(A = c(TRUE, FALSE, TRUE, TRUE), B = c(0L, 1L, 1L, 1L), n = c(40, 30, 20, 5))
  for (bad in list(-3, NA, NaN, "few")) {
    for (form in forms_of(transform(data, n = replace(n, 4, bad)))[c("table", "duckdb")]) {
      expect_error(mse_loglinear(n ~ A + B, form(), c("A", "B")), class = "unlisted_bad_data")
    }
  }
  for (form in forms_of(data)[c("file", "duckdb")]) {
    expect_warning(mse_loglinear(~ A + B, form(), c("A", "B")), class = "unlisted_unused_count")
  }
})

test_that("read_lists() reads a Parquet file, with either reader", {
  data <- data.frame(A = c(TRUE, FALSE), B = c("no", "yes"), n = bit64::as.integer64(c(3e9, 2)))
  file <- parquet_file(data)
  expected <- data.frame(A = 1:0, B = 0:1, n = c(3e9, 2))
  expect_identical(read_lists(file), expected)
  cells <- read_parquet_cells(file, list())
  expect_identical(read_parquet_cells(file, list(), "nanoparquet"), cells)
  writeBin(readBin(file, "raw", 100), file)
  expect_error(read_lists(file), "Parquet", class = "unlisted_bad_data")
})

test_that("long whole numbers keep their digits, or get a warning", {
  ids <- paste0("115292150460684697", 7:9)
  for (type in list(arrow::int64(), arrow::uint64(), arrow::decimal128(20, 0))) {
    stored <- arrow::Array$create(ids)$cast(type)
    file <- parquet_file(arrow::arrow_table(id = stored, x = 1:3 * 1e20))
    expect_identical(read_lists(file), data.frame(id = ids, x = 1:3 * 1e20))
    expect_warning(read_parquet_cells(file, list(), "nanoparquet"), class = "unlisted_ambiguous")
  }
  file <- parquet_file(data.frame(id = bit64::as.integer64(2e15) + 0:1))
  cells <- read_parquet_cells(file, list())
  expect_identical(read_parquet_cells(file, list(), "nanoparquet"), cells)
})

test_that("current mice pools a saturated fit with normal tests", {
  set.seed(1)
  data <- data.frame(A = rbinom(900, 1, 0.4), B = rbinom(900, 1, 0.4), sex = gl(2, 1, 900))
  data <- subset(data, A + B > 0)
  data$sex[1:40] <- NA
  imputed <- mice::mice(data, m = 3, maxit = 1, printFlag = FALSE)
  fits <- with(imputed, mse_loglinear(~ (A + B) * sex, lists = c("A", "B")))
  # mice warns that infinite degrees of freedom assume a large sample.
  pooled <- function(...) suppressWarnings(summary(mice::pool(fits, ...)))
  expect_equal(pooled(), pooled(dfcom = Inf))
})

test_that("UUIDs are read as text by both readers", {
  ids <- c("c90fcfd2-7f66-49ac-8c99-39f40b90e70b", NA, "00c57a21-53ae-45d2-8699-52941909c5a5")
  file <- tempfile(fileext = ".parquet")
  data <- data.frame(id = ids, age = 1:3)
  nanoparquet::write_parquet(data, file, schema = nanoparquet::parquet_schema(id = "UUID"))
  expect_identical(read_lists(file), data)
  cells <- read_parquet_cells(file, list())
  expect_identical(read_parquet_cells(file, list(), "nanoparquet"), cells)
})
