lists <- shipped_lists$st_louis
people <- clean_table("st_louis")[rep(1:28, st_louis$count), 1:4]
people$id <- seq_len(nrow(people))

test_that("only the distinct rows of the model's columns enter R", {
  table <- sqlite_table(people)
  result <- prepare_data(table, lists, NULL, c("stratum", "pi"))
  expect_setequal(do.call(paste, result$data), do.call(paste, st_louis))
  expect_identical(result[-1], list(lists = lists, count = "count"))
  expect_equal(nrow(prepare_data(table, lists)$data), 7)
  owners <- dplyr::group_by(dplyr::filter(table, stratum == "old owners"), id)
  expect_equal(prepare_data(owners, lists)$data$count, st_louis$count[15:21])
})

test_that("counts are summed, and NULL covariates stay missing", {
  data <- setNames(new_zealand_two, c("A", "C", "total", "absent", "n"))
  result <- prepare_data(sqlite_table(rbind(data, data)), c("A", "C"), "n", ".")
  expect_setequal(do.call(paste, result$data), do.call(paste, transform(data, n = 2 * n)))
  large <- data.frame(A = 1L, B = 1L, n = rep(.Machine$integer.max, 3))
  expect_identical(prepare_data(sqlite_table(large), c("A", "B"), "n")$data$n, 3 * (2^31 - 1))
})

test_that("a count column that the formula forgot gets a warning", {
  expect_warning(prepare_data(sqlite_table(st_louis), lists), class = "unlisted_unused_count")
})

test_that("labels and histories work in a database", {
  data <- data.frame(A = c("in", "out", "in"), B = c("No", "yes", "No"), ch = c("10", "01", "10"))
  table <- sqlite_table(data)
  expect_equal(prepare_data(table, c(A = "in", "B"))$data$A, 1:0)
  expected <- data.frame(P = 0:1, Q = 1:0, count = c(1, 2))
  expect_identical(prepare_data(table, c("P", "Q"))$data, expected)
  expect_identical(prepare_data(table, "ch")$lists, c("ch1", "ch2"))
})

test_that("bad values are not summed away", {
  data <- data.frame(A = c(1L, 0L, 1L), B = c(0L, 1L, 1L), n = c(40, 30, 20))
  with_row <- function(row) {
    table <- sqlite_table(data, paste0("INSERT INTO people VALUES (", row, ")"))
    prepare_data(table, c("A", "B"), "n")
  }
  refused <- c(
    "1, 1, -3" = "is -3", "1, 1, NULL" = "is NA", "1, 1, 9e999" = "is Inf", "1, 1, 'few'" = "text",
    "1, 1, ''" = "text", "NULL, 1, 3" = "value NA", "2, 1, 3" = "value 2", "'?', 1, 3" = "text"
  )
  for (row in names(refused)) {
    expect_error(with_row(row), refused[[row]], class = "unlisted_bad_data")
  }
  expect_equal(with_row("0, 0, NULL")$data$n, c(NA, 30, 40, 20))
  text <- sqlite_table(transform(data, n = as.character(n)))
  expect_error(prepare_data(text, c("A", "B"), "n"), "numeric", class = "unlisted_bad_data")
})

test_that("an empty, mistaken or failing query gets a classed error", {
  table <- sqlite_table(people)
  expect_error(prepare_data(dplyr::filter(table, id < 0), lists), class = "unlisted_bad_data")
  expect_error(prepare_data(table, c("Census", "Survey")), "Did you mean census and survey")
  broken <- dplyr::filter(table, no_such_function(id))
  expect_error(prepare_data(broken, lists), "no_such_function", class = "unlisted_bad_data")
})

test_that("a term that learns from the rows gives the data frame's fit", {
  people$age <- withr::with_seed(1, round(rexp(nrow(people), 1 / 20)))
  table <- sqlite_table(people)
  same <- function(model, term, count = NULL) {
    formula <- make_formula(bquote((census + survey + admin) * .(term)), count, environment())
    fits <- lapply(list(people, table), function(data) model(formula, data, lists))
    expect_equal(coef(fits[[2]]), coef(fits[[1]]), tolerance = 1e-6)
    expect_equal(population_size(fits[[2]]), population_size(fits[[1]]), tolerance = 1e-6)
    length(fitted(fits[[2]]))
  }
  for (term in expression(splines::ns(age, 3), scale(age), poly(age, 2), I(age > median(age)))) {
    expect_equal(same(mse_logit, term), nrow(people))
  }
  # As counts, the ids put hundreds of people of one age on one list.
  suppressWarnings(same(mse_logit, quote(splines::bs(age, 4)), "id"),
    classes = "unlisted_suspect_column"
  )
  same(mse_loglinear, quote(cut(age, quantile(age, 0:2 / 2), include.lowest = TRUE)))
  for (term in expression(log(age + 1), cut(age, 2), I(age > 9))) {
    expect_lt(same(mse_logit, term), 400)
  }
})

test_that("counts are summed without a cast, which databases do not share", {
  skip_without("dbplyr")
  for (connection in list(dbplyr::simulate_mysql(), dbplyr::simulate_teradata())) {
    table <- dbplyr::lazy_frame(A = 1L, n = 1L, con = connection)
    sql <- as.character(dbplyr::sql_render(counting_query(table, data.frame(A = 1L), "n")))
    expect_match(sql, "SUM\\(.*amount. \\* 1.0\\)")
    expect_false(grepl("CAST", sql))
  }
})
