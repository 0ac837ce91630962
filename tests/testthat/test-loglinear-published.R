# Maximum-likelihood values from a separate implementation, to the digits that it gave. No seed is
# set: the default starts must find each optimum whatever the seed.

test_that("St Louis strata fitted one by one", {
  expected <- list(
    "[C][S][L]" = c(13.788, 28.428, 14.320, 18.209, 72.587, 54.830, 90.186, 76.197),
    "[CS][L]" = c(26.222, 76.444, 33.158, 58.424, 34.458, 12.179, 59.266, 15.704),
    "[SL][C]" = c(24.018, 25.957, 24.357, 17.297, 59.008, 54.230, 62.535, 76.054),
    "[CS][CL]" = c(24.842, 132.909, 35.000, 79.385, 34.439, 8.764, 59.250, 14.726),
    "[CS][SL]" = c(96.263, 146.917, 166.923, 196.571, 3.145, 6.518, 3.538, 3.024),
    "[CS][CL][SL]" = c(246.309, 381.712, 421.944, 378.679, 0, 0, 0, 0)
  )
  for (model in names(expected)) {
    fits <- lapply(split(louis, louis$G), fit_louis, model = model)
    missed <- vapply(fits, function(fit) population_size(fit)$missed, numeric(1))
    expect_near(c(missed, vapply(fits, deviance, numeric(1))), expected[[model]], 5e-4)
  }
})

test_that("St Louis strata fitted together", {
  expected <- list(
    "[CS][CL][SL][CG][SG][LG]" = c(199.816, 528.928, 243.142, 368.940, 20.509, 9),
    "[CL][SL][CG][SG][LG]" = c(11.743, 26.079, 12.032, 16.629, 269.562, 10),
    "[CS][CL][CG][SG][LG]" = c(35.677, 98.869, 45.889, 63.695, 121.616, 10),
    "[CS][SL][CG][SG][LG]" = c(92.161, 275.938, 113.330, 186.673, 33.575, 10),
    "[SL][CSG][CLG]" = c(170.243, 910.825, 239.855, 544.022, 8.882, 3),
    "[CL][CSG][SLG]" = c(225.884, 344.744, 391.690, 461.261, 0.381, 3),
    "[CS][CLG][SLG]" = c(380.516, 402.976, 343.522, 222.012, 2.746, 3)
  )
  for (model in names(expected)) {
    fit <- fit_louis(model)
    expect_near(
      c(population_size(fit, ~G)$missed, deviance(fit), df.residual(fit)), expected[[model]], 5e-4
    )
  }
})

test_that("St Louis latent classes lie on a boundary, with a size that stands", {
  expected <- list(
    "[CX][SX][LX][GX]" = c(153.90, 159.05, 153.59, 129.07, 105.140),
    "[CS][SL][CX][SX][LX][GX]" = c(157.83, 176.48, 175.13, 172.20, 30.306)
  )
  for (model in names(expected)) {
    expect_warning(fit <- fit_louis(model, latent = c(X = 2)), class = "unlisted_boundary")
    expect_near(
      c(population_size(fit, ~G)$missed, deviance(fit)), expected[[model]], c(rep(5e-3, 4), 5e-4)
    )
    expect_identical(diagnose(fit)$status, "boundary")
  }
})

test_that("diabetes models of Stanghellini and van der Heijden", {
  expected <- list(
    "1" = c(252.509, 31, 233.13, 1719.10, 339.09),
    "S1:S3" = c(207.317, 30, 268.32, 1974.32, 352.73),
    "S1:S3 + S1:S4" = c(191.607, 29, 269.76, 1981.20, 349.25),
    "S1:S3 + S2:S3" = c(206.562, 29, 271.68, 1999.12, 353.90),
    "S1:S4 + C * S1 * S3" = c(30.698, 23, 292.17, 1947.72, 342.49),
    "S1:S3 + C * S1 * S4" = c(169.132, 23, 293.99, 2234.78, 351.47),
    "C * S1 * (S3 + S4)" = c(27.400, 19, 307.72, 2024.04, 339.95)
  )
  for (extra in names(expected)) {
    fit <- without_boundary_warning(fit_casale(extra))
    found <- c(deviance(fit), df.residual(fit), population_size(fit, ~C)$estimate)
    expect_near(found, expected[[extra]], c(5e-4, 0, 5e-3, 5e-3, 5e-3))
  }
})

test_that("the other rows of their Table 2 hold as printed", {
  printed <- list(
    "S1:S2" = c(243.4, 30, 230, 1698, 337),
    "S1:S4" = c(233.2, 30, 233, 1722, 337),
    "S2:S3" = c(251.4, 30, 233, 1715, 338),
    "S2:S4" = c(251.2, 30, 233, 1720, 337),
    "S3:S4" = c(252.3, 30, 233, 1719, 338),
    "S1:S3 + S1:S2" = c(206.2, 29, 279, 2052, 357),
    "S1:S3 + S2:S4" = c(207.1, 29, 268, 1972, 350),
    "S1:S3 + S3:S4" = c(207.0, 29, 268, 1974, 352),
    "S1:S3 + U * S1 * S4" = c(190.3, 28, 268, 1977, 350),
    "S1:S4 + U * S1 * S3" = c(191.1, 28, 272, 2001, 349),
    "U * S1 * (S3 + S4)" = c(190.0, 27, 271, 1993, 350)
  )
  for (extra in names(printed)) {
    fit <- without_boundary_warning(fit_casale(extra))
    found <- c(deviance(fit), df.residual(fit), population_size(fit, ~C)$estimate)
    expect_near(found, printed[[extra]], c(0.1, 0, 2, 2, 2))
  }
})

test_that("diabetes model 13 has the expected standard errors", {
  fit <- fit_casale(model_13)
  size <- rbind(population_size(fit, ~C)[-1], population_size(fit))
  expect_near(size$missed, c(87.17, 433.72, 14.49, 535.38), 5e-3)
  expect_near(size$se, c(27.545, 71.498, 7.589, 82.158), 5e-4)
  expect_near(sqrt(size$se^2 - size$missed), c(25.914, 68.398, 6.565, 78.832), 5e-4)

  # Each stratum's own size explains missed^2 / observed of the variance.
  conditional <- population_size(fit, ~C, conditional = TRUE)
  expect_equal(conditional$se^2, with(size[1:3, ], se^2 - missed^2 / observed), tolerance = 1e-6)
})

maori <- function(fit, variables) {
  vapply(variables, function(name) population_size(fit, reformulate(name))$estimate[2], numeric(1))
}

# The paper prints a term's variables in another order.
by_sorted_name <- function(x) {
  setNames(
    x, vapply(strsplit(names(x), ":"), function(parts) paste(sort(parts), collapse = ":"), "")
  )
}

expect_printed_table <- function(fit, printed, within) {
  terms <- names(by_sorted_name(vapply(printed, `[`, numeric(1), 1)))
  expect_near(by_sorted_name(coef(fit))[terms], vapply(printed, `[`, numeric(1), 1), within)
  expect_near(
    by_sorted_name(sqrt(diag(vcov(fit))))[terms], vapply(printed, `[`, numeric(1), 2), 5e-4
  )
}

test_that("New Zealand with two lists", {
  fit <- fit_zealand_two()
  expect_near(
    c(population_size(fit)$estimate, maori(fit, c("a", "c"))), c(4383574.7, 721948.0, 640687.1),
    0.05
  )
  expect_near(coef(fit)[["(Intercept)"]], 8.50, 5e-3)
  # Table 3 prints c:a as 5.94; the paper's text has 5.93, the log of its odds ratio of 377.9.
  expect_printed_table(fit, within = 5e-3, list(
    A = c(2.06, 0.002), c = c(-3.62, 0.006), C = c(4.41, 0.005), a = c(-3.78, 0.016),
    "A:c" = c(-0.92, 0.003), "C:a" = c(0.43, 0.016), "c:a" = c(5.93, 0.007)
  ))
  cells <- completed_table(fit)
  expect_near(cells$fitted[cells$A + cells$C == 0], c(4905.2, 111.5, 131.2, 1126.8), 0.05)
  expect_equal(c(deviance(fit), df.residual(fit)), c(0, 0), tolerance = 1e-6)
})

test_that("New Zealand with three lists", {
  fit <- fit_zealand("[ABc][ACb][BCa][Abc][Bac][Cab][abc]", c("A", "B", "C"))
  found <- c(population_size(fit)$estimate, maori(fit, c("a", "b", "c")))
  expect_near(found, c(4419244.6, 729122.9, 771216.9, 642724.2), 0.05)
  # Table 5 prints b as -4.303. The maximum is at -4.3037, with a standard error of 0.18.
  expect_printed_table(fit, within = 5e-4, list(
    A = c(0.029, 0.050), B = c(-4.001, 0.033), c = c(-4.866, 0.025), C = c(2.254, 0.050),
    b = c(-4.304, 0.183), a = c(-5.756, 0.201), "A:B" = c(0.332, 0.005), "A:c" = c(-0.750, 0.024),
    "B:c" = c(1.080, 0.014), "A:C" = c(2.004, 0.050), "A:b" = c(0.426, 0.086),
    "C:b" = c(0.661, 0.182), "B:C" = c(2.030, 0.032), "B:a" = c(1.700, 0.059),
    "C:a" = c(0.702, 0.201), "c:b" = c(4.156, 0.032), "c:a" = c(5.075, 0.022),
    "b:a" = c(5.472, 0.275), "A:B:c" = c(-0.160, 0.008), "A:C:b" = c(-0.857, 0.086),
    "B:C:a" = c(-0.568, 0.059), "A:c:b" = c(0.232, 0.029), "B:c:a" = c(-1.129, 0.014),
    "C:b:a" = c(-0.249, 0.275), "c:b:a" = c(-2.136, 0.029)
  ))

  fit <- fit_zealand("[BCd][BDc][CDb][Bcd][Cbd][Dbc][bcd]", c("B", "C", "D"))
  found <- c(population_size(fit)$estimate, maori(fit, c("b", "c", "d")))
  expect_near(found, c(4405228.1, 804933.6, 641494.6, 780234.5), 0.05)
})

test_that("New Zealand with four lists", {
  fit <- fit_zealand(restricted)
  found <- c(population_size(fit)$estimate, maori(fit, letters[1:4]))
  expect_near(found, c(4422962.1, 733293.7, 775694.4, 645112.5, 762222.0), 0.05)
  expect_near(c(deviance(fit), df.residual(fit)), c(681, 15), c(1, 0))

  fit <- fit_zealand(lcmse, latent = c(X = 2))
  expect_near(c(population_size(fit)$estimate, maori(fit, "X")), c(4447067.0, 739349.1), 0.05)
  expect_near(deviance(fit), 10922, 1)
  expect_near(class_shares(fit)$share[2], 0.16626, 5e-6)
  recorded <- subset(class_profiles(fit), variable %in% letters & level == "1")
  expect_near(recorded$probability[recorded$class == 2], c(0.9566, 0.9578, 0.8465, 0.9594), 5e-5)
  expect_near(recorded$probability[recorded$class == 1], c(0.0070, 0.0144, 0.0047, 0.0164), 5e-5)
})

test_that("New Zealand with two latent variables", {
  model <- "[AY][BY][CY][DY][aX][bX][cX][dX]"
  fit <- fit_zealand(model, latent = c(X = 2, Y = 2))
  found <- c(population_size(fit)$estimate, maori(fit, "X"), deviance(fit))
  expect_near(found, c(4405416.1, 733777.7, 291464), c(0.05, 0.05, 1))

  expect_warning(
    fit <- fit_zealand(paste0(model, "[XY]"), latent = c(X = 2, Y = 2)),
    class = "unlisted_boundary"
  )
  found <- c(population_size(fit)$estimate, maori(fit, "X"), deviance(fit))
  expect_near(found, c(4405985.6, 731998.1, 192390), c(0.05, 0.05, 1))
})

test_that("the four-list maximal model fits any missed count from 0 to tens of thousands", {
  data <- shared_data("new_zealand.csv")
  formula <- maximal_model(LETTERS[1:4], letters[1:4], "count")
  expect_warning(fit <- mse_loglinear(formula, data, LETTERS[1:4]), class = "unlisted_boundary")
  expect_false(diagnose(fit)$estimable)
  expect_lt(deviance(fit), 1e-4)
  expect_lt(diff(range(fit$starts$loglik)), 1e-4)
  expect_lt(min(fit$starts$missed), 1)
  expect_gt(max(fit$starts$missed), 1000)
})

test_that("two classes in the ethnicity margin", {
  fit <- mse_loglinear(count ~ X * (a + b + c + d), new_zealand_ethnicity, NULL, c(X = 2))
  expect_near(class_shares(fit)$share[2], 0.17330, 5e-6)
  recorded <- subset(class_profiles(fit), level == "1")
  expect_near(recorded$probability[recorded$class == 2], c(0.9369, 0.9366, 0.8261, 0.9218), 5e-5)
  expect_near(recorded$probability[recorded$class == 1], c(0.0041, 0.0158, 0.0033, 0.0152), 5e-5)
  expect_near(maori(fit, "X"), 766488, 0.5)
  expect_identical(population_size(fit)$missed, 0)
})

test_that("New Zealand by age has two maxima, and the higher is returned", {
  data <- shared_data("new_zealand_age.csv")
  formula <- count ~ (A + B + C + D + age)^2 + (a + b + c + d + age)^2 +
    A:(b + c + d) + B:(a + c + d) + C:(a + b + d) + D:(a + b + c)
  expect_warning(fit <- mse_loglinear(formula, data, LETTERS[1:4]), class = "unlisted_dropped_rows")
  expect_equal(c(nrow(completed_table(fit)), length(coef(fit)), nobs(fit)), c(16384, 164, 4426809))

  # The separate implementation's 4,434,330.6 is the lower maximum.
  optima <- list_optima(fit)
  expect_near(nobs(fit) + optima$missed, c(4434377.8, 4434330.6), 0.05)
  expect_gt(optima$logLik[1] - optima$logLik[2], 170)

  # The higher likelihood, from the fitted table alone.
  cells <- completed_table(fit)
  listed <- data[rowSums(data[LETTERS[1:4]]) > 0, ]
  key <- function(frame, columns) do.call(paste, frame[columns])
  gaps <- split(listed, key(as.data.frame(is.na(listed)), letters[1:4]))
  terms <- vapply(gaps, function(rows) {
    known <- setdiff(names(rows)[!is.na(rows[1, ])], "count")
    means <- tapply(cells$fitted, key(cells, known), sum)[key(rows, known)]
    sum(rows$count * log(means) - lgamma(rows$count + 1))
  }, numeric(1))
  expect_near(
    sum(terms) - sum(cells$fitted[rowSums(cells[LETTERS[1:4]]) > 0]), optima$logLik[1], 1e-4
  )
})
