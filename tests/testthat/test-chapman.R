test_that("three numbers give what their table gives", {
  table <- data.frame(A = c(1, 1, 0), B = c(1, 0, 1), n = c(50, 50, 150))
  expect_equal(chapman(100, 200, 50), chapman(n ~ 1, table, c("A", "B")))
  expect_equal(chapman(c(100L, 1e5L), c(200L, 1e5L), c(50L, 9L))$estimate[1], 101 * 201 / 51 - 1)
  for (bad in list(list(100, 200, 101), list(1:2, 5, 1), list(9, table, 1), list(9, 9, NA))) {
    expect_error(do.call(chapman, bad), "sizes of the two lists", class = "unlisted_bad_argument")
  }
})

test_that("a stratum that says nothing has no zero error and no finite upper end", {
  expect_warning(apart <- chapman(10, 20, 0), "Nobody is on both", class = "unlisted_boundary")
  expect_equal(c(apart$estimate, apart$upper), c(230, Inf))
  expect_warning(empty <- chapman(10, 0, 0), class = "unlisted_not_estimable")
  expect_equal(unlist(empty, use.names = FALSE), c(10, NA, NA, NA, 10, Inf))
  expect_warning(nested <- chapman(10, 1, 1), "within", class = "unlisted_boundary")
  expect_equal(unlist(nested, use.names = FALSE), c(10, 0, 10, NA, 10, NA))
})
