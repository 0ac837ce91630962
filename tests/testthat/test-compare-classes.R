few_starts <- mse_control(starts = 4)

test_that("a second log-linear class is found where there is one, and not otherwise", {
  set.seed(701)
  lists <- paste0("S", 1:4)
  compare <- function(data) {
    one <- mse_loglinear(count ~ C + S1 + S2 + S3 + S4, data, lists)
    two <- suppressWarnings(
      mse_loglinear(
        count ~ U * (C + S1 + S2 + S3 + S4), data, lists, c(U = 2),
        control = few_starts
      )
    )
    list(one = one, table = compare_classes(one, two, replicates = 39))
  }
  real <- compare(casale)
  expect_equal(real$table$p_value, c(NA, 1 / 40))
  expect_equal(real$table$BIC[1], BIC(real$one))
  expect_equal(compare(transform(casale, count = fitted(real$one)))$table$p_value[2], 1)
})

test_that("logit fits are compared, the same way for one seed", {
  set.seed(702)
  one <- mse_logit(count ~ S1 * S3 + S2 + S4, casale, paste0("S", 1:4))
  two <- update(one, classes = 2, control = few_starts)
  null <- function() {
    set.seed(703)
    simulate_ratios(one, two, 20)$ratio
  }
  expect_identical(null(), null())
  expect_near(mean(null()), 6, 4)
  expect_equal(compare_classes(one, two, replicates = 19)$p_value[2], 0.05)
  expect_error(compare_classes(two, one), "increasing", class = "unlisted_bad_argument")
})

test_that("panel fits are compared by both methods", {
  registers <- simulate_registers(1500, years = 4, lists = 4, classes = 2, seed = 704)
  lists <- c("employment", "household_income", "health_care", "benefits")
  for (method in c("population", "individual")) {
    set.seed(705)
    fits <- lapply(1:2, function(classes) {
      without_boundary_warning(mse_panel(reformulate(lists), registers, lists,
        classes = classes, method = method, control = mse_control(starts = 2)
      ))
    })
    found <- compare_classes(fits[[1]], fits[[2]], replicates = 9)
    expect_equal(found$p_value[2], 0.1)
    expect_lt(found$BIC[2], found$BIC[1])
  }
})
