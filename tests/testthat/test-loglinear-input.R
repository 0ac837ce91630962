expect_refusal <- function(
  pattern, kind, formula = count ~ C + S + L + G, data = louis,
  lists = c("C", "S", "L"), ...
) {
  error <- expect_error(
    mse_loglinear(formula, data, lists, ...), pattern,
    class = paste0("unlisted_", kind)
  )
  expect_s3_class(error, "unlisted_error")
}

changed <- function(column, row, value) {
  louis[[column]][row] <- value
  louis
}

test_that("bad data are refused by name", {
  expect_refusal("S.* 2 in row 5", "bad_data", data = changed("S", 5, 2))
  expect_refusal("S.*NA in row 6", "bad_data", data = changed("S", 6, NA))
  expect_refusal("count.*-1 in row 7", "bad_data", data = changed("count", 7, -1))
  expect_refusal("count.*Inf in row 8", "bad_data", data = changed("count", 8, Inf))
  expect_refusal("count.*NA in row 9", "bad_data", data = changed("count", 9, NA))
  expect_refusal("`S` and `L` hold nobody", "bad_data", data = subset(louis, S + L == 0))
  expect_refusal("no rows", "bad_data", data = louis[0, ])
  expect_refusal("nobody", "bad_data", data = transform(louis, count = 0))
  expect_refusal("`G` is always missing", "bad_data", data = transform(louis, G = NA))
  expect_refusal("`G` has one value", "bad_data", data = louis[1:7, ])
  expect_refusal(
    "`G` looks continuous.*mse_logit", "bad_data",
    data = transform(louis, G = seq_along(G) / 7)
  )
  expect_refusal("`G` looks continuous", "bad_data", data = transform(louis, G = 20 + seq_along(G)))
  expect_refusal("Row 1 .*impossible", "bad_data", impossible = ~ L == 1 & G == "young owners")
})

test_that("bad models are refused by name", {
  expect_refusal("two", "bad_argument", count ~ C + G, lists = "C")
  expect_refusal("`Q` is not a column", "bad_formula", count ~ C + S + L + Q)
  expect_refusal("Q", "bad_argument", lists = c("C", "Q"))
  expect_refusal("no term for `L`", "bad_formula", count ~ C + S)
  expect_refusal("no term for `X`", "bad_formula", latent = c(X = 2))
  expect_refusal("`G` is also a column", "bad_argument", latent = c(G = 2))
  expect_refusal("latent", "bad_argument", latent = 2)
  expect_refusal("left side", "bad_formula", log(count) ~ C + S + L)
  expect_refusal("formula", "bad_argument", "count ~ C + S + L")
  expect_refusal("log\\(C\\)", "bad_formula", count ~ C + S + L + log(C))
  expect_refusal("impossible", "bad_formula", impossible = ~ C + S)
  expect_refusal("control", "bad_argument", control = list())
  expect_refusal("contrasts", "bad_argument", contrasts = list(G = "contr.none"))
  expect_error(mse_loglinear(count ~ C, louis), "lists", class = "unlisted_bad_argument")
  expect_error(mse_control(strats = 5), "strats", class = "unlisted_bad_argument")
})

test_that("a table or model past the limits is refused before it is built", {
  wide <- as.data.frame(diag(40))
  expect_refusal("33,554,432", "too_large", ~ . + offset(V1 * V2), wide, names(wide))
  expect_refusal("52 lists", "too_large", ~., as.data.frame(diag(53)), paste0("V", 1:53))
  expect_refusal("terms", "too_large", ~ .^10, wide[1:20, 1:20], names(wide)[1:20])
  levels <- data.frame(A = 0:1, B = 1, g = factor(1:2000), h = factor(1:2000))
  expect_refusal("5,000", "too_large", ~ A + B + g * h, levels, c("A", "B"))
})

test_that("rows on no list are ignored if empty, and reported otherwise", {
  expected <- population_size(fit_louis("[CS][L][G]"))
  with_row <- function(count) rbind(louis, data.frame(C = 0, S = 0, L = 0, G = "nowhere", count))
  for (count in c(0, NA)) {
    expect_equal(population_size(expect_silent(fit_louis("[CS][L][G]", with_row(count)))), expected)
  }
  expect_warning(
    fit <- fit_louis("[CS][L][G]", with_row(12)), "12 people.*29",
    class = "unlisted_dropped_rows"
  )
  expect_equal(population_size(fit), expected)
})

test_that("a forgotten count column is pointed out", {
  expect_warning(
    mse_loglinear(~ C + S + L, louis, c("C", "S", "L")),
    class = "unlisted_unused_count"
  )
})

test_that("integer codes are categories, and a dot is every other column", {
  expected <- population_size(fit_louis("[CG][SG][L]"))
  expect_equal(
    population_size(fit_louis("[CG][SG][L]", transform(louis, G = 10 * as.integer(G)))), expected
  )
  dotted <- mse_loglinear(count ~ .^2, louis, c("C", "S", "L"))
  expect_equal(population_size(dotted), population_size(fit_louis("[CS][CL][SL][CG][SG][LG]")))
})

test_that("brackets() and maximal_model() write the papers' formulas", {
  expect_equal(brackets("[Ac] [ac][Ca]", "n"), n ~ A * c + a * c + C * a)
  expect_equal(brackets("[census, survey][admin]"), ~ census * survey + admin)
  for (model in list("AB", "[AB", "[A][]", "[A]B", NA, c("[A]", "[B]"))) {
    expect_error(brackets(model), class = "unlisted_bad_argument")
  }
  expect_equal(
    maximal_model(c("A", "B", "C"), c("a", "b", "c")),
    brackets("[ABc][ACb][BCa][Abc][Bac][Cab][abc]")
  )
  expect_equal(maximal_model(c("A", "B", "C")), brackets("[AB][AC][BC]"))
  expect_equal(
    maximal_model(c("A", "B"), list(B = c("b", "c")), common = "g"), brackets("[Abcg][Bg]")
  )
  expect_error(maximal_model(c("A", "B"), c("a", "a")), "common", class = "unlisted_bad_argument")
  expect_error(maximal_model(c("A", "B"), "a"), "covariates", class = "unlisted_bad_argument")
})
