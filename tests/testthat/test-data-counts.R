lists <- c("census", "survey", "admin")
expect_flagged <- function(code, name) expect_warning(code, name, class = "unlisted_unused_count")

test_that("a table of counts is known by its shape, in every model", {
  two <- data.frame(A = c(1, 1, 0), B = c(1, 0, 1), muertos = c(50, 50, 150))
  for (model in c(mse_loglinear, mse_logit, mse_search)) {
    expect_flagged(model(~ A + B, two, c("A", "B")), "muertos")
  }
  expect_flagged(chapman(~1, two, c("A", "B")), "muertos")
  histories <- data.frame(ch = c("11", "10", "01"), size = two$muertos)
  expect_flagged(prepare_data(histories, "ch", NULL, "."), "size")

  louis <- setNames(st_louis, sub("count", "y", names(st_louis)))
  expect_flagged(prepare_data(louis, lists), "`y`")
  expect_flagged(prepare_data(louis[louis$y > 10, ], lists, NULL, "stratum"), "`y`")
  coded <- transform(louis, row = 1:28, stratum = 2000 + as.integer(factor(stratum)))
  expect_flagged(prepare_data(coded, lists, NULL, "."), "`y`")
  expect_flagged(prepare_data(louis, NULL, NULL, c(lists, "stratum")), "`y`")
  expect_flagged(prepare_data(setNames(new_zealand_two, c(1:4, "v")), NULL, NULL, 1:4), "`v`")
  expect_silent(prepare_data(louis, lists, "y"))
})

test_that("a count is known by its name where rows repeat", {
  for (name in c("n", "Freq", "total", "Number of cases", "n_people")) {
    data <- setNames(st_louis[c(lists, "count")], c(lists, name))
    expect_flagged(prepare_data(data, lists), name)
    expect_silent(prepare_data(data, lists, NULL, name))
  }
  for (n in list(c(40, 30, 20, 5), c(1, 1, 0, 1))) {
    data <- data.frame(A = c(1, 0, 1, 1), B = c(0, 1, 1, 1), n)
    expect_flagged(prepare_data(data, c("A", "B")), "n")
  }
})

test_that("people with ids, ages and weights raise no alarm", {
  withr::local_seed(1)
  for (n in rep(c(30, 100, 3000), c(20, 10, 1))) {
    people <- st_louis[sample(28, n, TRUE, st_louis$count), c(lists, "stratum")]
    people <- transform(people,
      number = sample(1e6, n), age = sample(0:90, n, TRUE), weight = rnorm(n, 70),
      household = (seq_len(n) + 1) %/% 2, member = 1:2, total = census + survey + admin
    )
    for (columns in list(names(people), c(lists, "age"), c(lists, "stratum", "age", "weight"))) {
      expect_silent(prepare_data(people[columns], lists, NULL, "."))
    }
  }
})

test_that("counts stored as text are noticed, and no hint would misread their thousands", {
  two <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), y = c("1.250", "730", "<5"))
  expect_flagged(prepare_data(two, c("A", "B")), "`y`")
  error <- expect_error(mse_loglinear(y ~ A + B, two, c("A", "B")), "read_lists")
  expect_false(grepl("as.numeric", conditionMessage(error), fixed = TRUE))
})
