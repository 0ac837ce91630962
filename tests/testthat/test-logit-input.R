people <- logit_people(400)
main <- ~ A + B + C + D
fit_people <- function(formula, data = people, ...) mse_logit(formula, data, abcd, ...)

test_that("missing and infinite covariates are errors that name the row and the ways out", {
  gaps <- transform(people, x = replace(x, c(3, 9), NA), sex = replace(sex, 1:60, NA))
  for (term in c("A:x", "A:poly(x, 2)", "A:splines::ns(x, 2)", "I(A * x)")) {
    expect_error(
      fit_people(reformulate(c(abcd, term)), gaps), "rows 3, 9", class = "unlisted_bad_data"
    )
  }
  expect_error(fit_people(main, gaps, 2, ~sex), "addNA.*mse_loglinear", class = "unlisted_bad_data")
  kept <- fit_people(~ A + B + C + D + A:addNA(sex), gaps)
  expect_equal(nobs(kept), nrow(people))
  expect_equal(predict(kept, gaps), predict(kept))

  # Row numbers are the user's, also after rows that hold nobody.
  wild <- transform(people, x = replace(x, 5, Inf), n = rep(0:1, c(2, nrow(people) - 2)))
  for (term in c("A:x", "A:poly(x, 2)")) {
    expect_error(fit_people(reformulate(c(abcd, term), "n"), wild), "not finite in row 5")
  }
  expect_error(
    fit_people(~ A + B + C + D + A:log(age - 20)), "not finite", class = "unlisted_bad_data"
  )
})

test_that("formulas that describe no model are refused", {
  refused <- function(message, ...) {
    expect_error(fit_people(...), message, class = "unlisted_bad_formula")
  }
  outside <- people$x
  refused("no term for the list", ~ A + B + C)
  refused("no term with a list", ~ x + sex)
  refused("agee.*The columns are x", ~ A + B + C + D + A:agee)
  refused("outside", ~ A + B + C + D + A:I(age * outside))
  refused("collinear.*I\\(2 \\* x\\)", ~ A + B + C + D + A:x + A:I(2 * x))
  refused("collinear.*I\\(A \\+ B\\)", ~ A + B + C + D + I(A + B))
  refused("collinear", ~ A + B + C + D + A:k, transform(people, k = 0.1))
  refused("membership.*collinear", main, classes = 2, membership = ~ x + I(-x))
  refused("joins all", ~ A * B * C * D)
  refused("joins all", ~ (A + B + C + D)^3 + I(pmax(A, B, C, D)))
  refused("mixes lists and covariates", ~ A + B + C + D + exp(A * x))
  refused("one finite number", ~ factor(A) + B + C + D)
  refused("one number a row", ~ A + B + C + D + I(A * region))
  refused("same for every history", ~ A + B + C + D + I(A - A))
  refused("not among the list terms", main, classes = 2, shared = ~ A:B)
  refused("every term", main, classes = 2, shared = main)
  refused("uses the list", main, classes = 2, membership = ~A)
  refused("no offset", main, classes = 2, membership = ~ offset(x))
  refused("count column", age ~ A + B + C + D + A:age)
})

test_that("an interaction of all lists is fitted where a constraint identifies it", {
  fit <- mse_logit(~ A + B + A:B:x, people[people$A + people$B > 0, ], c("A", "B"))
  expect_equal(diagnose(fit)$status, "ok")
})

test_that("bad arguments are refused", {
  refused <- function(code) expect_error(code, class = "unlisted_bad_argument")
  refused(mse_logit(~A, people, "A"))
  refused(mse_logit(main, people))
  refused(fit_people("A + B"))
  refused(fit_people(main, classes = 1.5))
  refused(fit_people(main, zero_last_class = TRUE))
  refused(fit_people(main, classes = 2, shared = "A"))
  refused(fit_people(main, classes = 2, membership = x ~ sex))
  expect_warning(fit_people(main, membership = ~x), class = "unlisted_unused_argument")
  fit <- fit_people(main)
  refused(population_size(fit, information = "expected"))
  refused(population_size(fit, ~x))
  refused(population_size(fit, ~class))
  refused(predict(fit, type = "link"))
  refused(bootstrap(fit, 10, "residual"))
  expect_error(
    fit_people(~ A + B + C + D + A:k, transform(people, k = "a")), class = "unlisted_bad_data"
  )
  many <- transform(logit_people(2000), x = paste("place", x))
  expect_error(fit_people(~ A + B + C + D + A:x, many), "categories", class = "unlisted_too_large")
})

test_that("new data must fit the model", {
  fit <- fit_people(~ A + B + C + D + A:x + B:sex)
  refused <- function(message, ...) {
    expect_error(predict(fit, ...), message, class = "unlisted_bad_data")
  }
  refused("has not seen: z", data.frame(x = 1, sex = "z"))
  refused("must be numeric", data.frame(x = "1", sex = "f"))
  refused("lack the covariate", data.frame(x = 1))
  refused("not finite in row 2", data.frame(x = c(NA, Inf), sex = "f"))
  refused("lacks the lists", data.frame(x = 1, sex = "f"), type = "response")
  expect_equal(
    is.na(predict(fit, data.frame(x = c(NA, 1, 1), sex = c("f", "f", NA)))), c(TRUE, FALSE, TRUE)
  )
  expect_equal(dim(predict(fit, people[0, ], type = "list")), c(0, 4))
})

test_that("people on no list are left out with a warning, whatever their covariates", {
  nobody <- transform(people[1:2, ], A = 0, B = 0, C = 0, D = 0, x = NA)
  formula <- ~ A + B + C + D + A:x
  expect_warning(
    fit <- fit_people(formula, rbind(nobody, people)), "rows 1, 2", class = "unlisted_dropped_rows"
  )
  expect_equal(predict(fit), c(NA, NA, predict(fit_people(formula))))
  expect_output(print(fit), "2 people on no list")
})

test_that("a covariate that cancels is named", {
  expect_output(print(fit_people(~ A + B + C + D + age)), "No effect: age")
})

test_that("separation by a continuous covariate is a boundary, however close the nearest pair", {
  split <- transform(logit_people(5000), A = as.integer(x > 0.3))
  split <- split[rowSums(split[abcd]) > 0, ]
  expect_warning(
    fit <- fit_people(~ (A + B + C + D) * x, split), "A:x", class = "unlisted_boundary"
  )
  expect_equal(coef(fit)[["A:x"]], Inf)
  expect_match(diagnose(fit)$notes, "Separation.*being on A ", all = FALSE)
  expect_equal(predict(fit)[split$A == 1], rep(1, sum(split$A)))
})

test_that("a group without overlap has no size, and leaves the others theirs", {
  apart <- people[people$region != "east" | rowSums(people[abcd]) == 1, ]
  expect_warning(
    expect_warning(fit <- fit_people(~ (A + B + C + D) * region, apart), "`region`"),
    class = "unlisted_not_estimable"
  )
  expect_warning(sizes <- population_size(fit, ~region), class = "unlisted_not_estimable")
  expect_equal(is.na(sizes$estimate), c(TRUE, FALSE, FALSE))
  expect_warning(predict(fit), class = "unlisted_not_estimable")
  expect_error(simulate(fit), class = "unlisted_not_estimable")
})

test_that("diagnose() says when a few people carry the estimate", {
  formula <- ~ A + B + C + D + offset((A + B + C + D) * shift)
  expect_false(diagnose(fit_people(formula, transform(people, shift = 0)))$dominated)
  found <- diagnose(fit_people(formula, transform(people, shift = replace(0 * x, 7, -6))))
  expect_true(found$dominated)
  expect_equal(found$smallest_inclusion$row[1], 7)
  expect_match(found$notes, "A few people carry the estimate.*row 7", all = FALSE)
})
