expect_same_as_glm <- function(formula, data, lists, ...) {
  fit <- mse_loglinear(formula, data, lists, ...)
  peer <- glm(formula, poisson, data, control = glm.control(1e-13, 100), ...)
  expect_equal(coef(fit), coef(peer), tolerance = 1e-7)
  expect_equal(vcov(fit), vcov(peer), tolerance = 1e-5)
  expect_equal(
    c(logLik(fit), AIC(fit), df.residual(fit)), c(logLik(peer), AIC(peer), df.residual(peer))
  )
  expect_near(deviance(fit), deviance(peer), 1e-7)
  expect_equal(fitted(fit), unname(fitted(peer)), tolerance = 1e-7)
  expect_near(residuals(fit, "pearson"), residuals(peer, "pearson"), 1e-6)
  expect_near(residuals(fit), residuals(peer), 1e-5)
  invisible(fit)
}

test_that("random hierarchical models equal glm()", {
  set.seed(101)
  for (i in 1:25) {
    lists <- paste0("L", seq_len(sample(2:5, 1)))
    covariates <- list(g = letters[1:3], h = c("u", "v"))[seq_len(sample(0:2, 1))]
    data <- random_table(length(lists), covariates)
    variables <- c(lists, names(covariates))
    margins <- replicate(
      4, sample(variables, min(sample(2:3, 1), length(variables))),
      simplify = FALSE
    )
    margins <- Filter(function(margin) !all(lists %in% margin), margins)
    formula <- reformulate(c(variables, vapply(margins, paste, "", collapse = "*")), "count")
    fit <- expect_same_as_glm(formula, data, lists)
    expect_equal(BIC(fit), -2 * c(logLik(fit)) + length(coef(fit)) * log(sum(data$count)))
  }
})

test_that("I(), offset(), contrasts and terms without margins equal glm()", {
  set.seed(102)
  data <- random_table(3, list(g = letters[1:3], h = c("u", "v")))
  data$band <- factor(data$g, ordered = TRUE)
  lists <- c("L1", "L2", "L3")
  strength <- 1.7
  for (formula in c(
    count ~ L1 + L2 + L3 + I(L1 * L2 + L1 * L3) + g * h,
    count ~ L1 + L2 + L3 + I((L1 + L2 + L3)^2) * g + h,
    count ~ L1 + L2 + L3 + I(2^(L1 + L2 + L3)) + I(1e6 * L1 * L2) + g + h,
    count ~ L1 + L2 + L3 + offset(log(strength) * L1 * L3) + g + h,
    count ~ 0 + g + g:L1 + L2 + L3 + h,
    count ~ g / (L1 + L2) + L3 + g:h,
    count ~ (L1 + L2 + L3) * band + h,
    count ~ L1 * I(g == "a") + L2 + L3 + I(g == "b") + h,
    count ~ factor(L1) + L2 * C(h, sum) + L3 + g
  )) {
    expect_same_as_glm(formula, data, lists)
  }
  expect_same_as_glm(
    count ~ (L1 + L2 + L3 + h) * g, data, lists,
    contrasts = list(g = "contr.helmert")
  )
  withr::local_options(contrasts = c("contr.sum", "contr.poly"))
  expect_same_as_glm(count ~ (L1 + L2 + L3 + h) * g, data, lists)
})

test_that("structural zeros equal glm() on the possible cells", {
  set.seed(103)
  data <- random_table(3, list(age = c("child", "adult", "old")))
  data <- data[!(data$L2 == 1 & data$age != "child"), ]
  formula <- count ~ (L1 + L2 + L3) * age + L1:L3
  fit <- mse_loglinear(formula, data, c("L1", "L2", "L3"), impossible = ~ L2 == 1 & age != "child")
  peer <- glm(formula, poisson, data)
  expect_equal(coef(fit), coef(peer), tolerance = 1e-6)
  expect_equal(
    c(deviance(fit), df.residual(fit)), c(deviance(peer), df.residual(peer)),
    tolerance = 1e-6
  )
  expect_setequal(diagnose(fit)$aliased, c("L2:ageadult", "L2:ageold"))
})

random_incomplete <- function() {
  data <- random_table(3, list(a = c(0:2, NA), g = c("u", "v", NA)))
  data[data$L1 == 1 | is.na(data$a), ]
}

test_that("scores and information equal numerical derivatives", {
  skip_if_not_installed("numDeriv")
  set.seed(104)
  for (formula in c(
    count ~ L1 * L2 + L3 * a + a * g + X * (L1 + L2 + L3 + g) + Y * a + X:Y,
    count ~ I((L1 + L2 + L3)^2) * X + L1 + L2 + L3 + a * g + Y * g + offset(L1 * L2 / 3)
  )) {
    fit <- suppressWarnings(mse_loglinear(formula, random_incomplete(), c("L1", "L2", "L3"),
      latent = c(X = 3, Y = 2), control = mse_control(starts = 1, max_iterations = 1)
    ))
    theta <- rnorm(length(fit$theta), sd = 0.3)
    at <- function(theta) core_evaluate(fit$problem, theta)
    expect_equal(at(theta)$score, numDeriv::grad(function(x) at(x)$loglik, theta), tolerance = 1e-7)
    expect_equal(
      at(theta)$information, -numDeriv::jacobian(function(x) at(x)$score, theta),
      tolerance = 1e-7
    )

    groups <- size_groups(fit, ~ a + X)
    sizes <- function(theta) core_sizes(replace(fit, "theta", list(theta)), groups, 1L)
    numerical <- numDeriv::jacobian(function(x) with(sizes(x), observed + missed), theta)
    expect_equal(sizes(theta)$gradient, t(numerical), tolerance = 1e-7)
  }
})

test_that("EM and Newton agree", {
  set.seed(105)
  incomplete <- random_incomplete()
  lists <- c("L1", "L2", "L3")
  for (fit_by in list(
    function(...) fit_louis("[CS][CL][SL][CG][SG][LG]", ...),
    function(...) fit_louis("[CS][CL][SL][CG]", contrasts = list(G = "contr.sum"), ...),
    function(...) {
      without_boundary_warning(fit_louis("[CS][SL][CX][SX][LX][GX]", latent = c(X = 2), ...))
    },
    function(...) fit_casale(model_13, ...),
    function(...) mse_loglinear(count ~ L1 * L2 + L3 * a + a * g, incomplete, lists, ...),
    function(...) {
      mse_loglinear(count ~ L1 + L2 + L3 + I((L1 + L2 + L3)^2) + a * g, incomplete, lists, ...)
    },
    fit_zealand_two
  )) {
    newton <- fit_by(control = mse_control("newton"))
    em <- fit_by(control = mse_control("em"))
    expect_near(em$loglik, newton$loglik, 1e-6)
    expect_equal(coef(em), coef(newton), tolerance = 1e-5)
    expect_equal(population_size(em), population_size(newton), tolerance = 1e-6)

    # EM gets there itself: one iteration short of its stop, it has had no finishing step.
    steps <- 20 * ((em$iterations - 1) %/% 20) - 1
    alone <- suppressWarnings(fit_by(control = mse_control("em", max_iterations = steps)))
    expect_near(alone$loglik, newton$loglik, 1e-2)
  }
})

test_that("EM and Newton agree on the four New Zealand lists", {
  em <- mse_control("em", starts = 2)
  expect_near(population_size(fit_zealand(restricted, control = em))$estimate, 4422962.1, 0.05)
  expect_near(
    population_size(fit_zealand(lcmse, latent = c(X = 2), control = em))$estimate, 4447067.0, 0.05
  )
})

test_that("rows, counts, tables, row order and labels give one answer", {
  set.seed(106)
  data <- random_incomplete()
  lists <- c("L1", "L2", "L3")
  right <- ~ L1 * L2 + L3 * a + a * g
  size <- function(formula, data) population_size(mse_loglinear(formula, data, lists), ~a)[-1]
  expected <- size(update(right, count ~ .), data)

  people <- data[sample(rep(seq_len(nrow(data)), data$count)), names(data) != "count"]
  expect_equal(size(right, people), expected)
  expect_equal(size(right, table(people, useNA = "ifany")), expected)
  relabelled <- transform(
    people,
    L1 = L1 == 1, L2 = c("no", "Yes")[L2 + 1], L3 = factor(L3, 1:0, c("yes", "no")), a = addNA(a)
  )
  expect_equal(size(right, relabelled), expected)
  halves <- transform(data[rep(seq_len(nrow(data)), 2), ], count = count / 2)
  expect_equal(size(update(right, count ~ .), halves), expected)
})

test_that("odd names work throughout", {
  names <- c("the census", "enqu\u00eate", "3rd {list}", "M\u0101ori group", "n people")
  data <- setNames(st_louis, names)
  formula <- brackets("[`the census` enqu\u00eate][`3rd {list}` `M\u0101ori group`]", "n people")
  fit <- mse_loglinear(formula, data, names[1:3])
  size <- population_size(fit, reformulate("`M\u0101ori group`"))
  expect_identical(names(size)[1], names[4])
  expect_equal(size[-1], population_size(fit_louis("[CS][LG]"), ~G)[-1])
  expect_output(print(summary(fit)), "3rd {list}", fixed = TRUE)
})

test_that("the seed fixes a latent fit on any number of threads, and other fits draw nothing", {
  fits <- lapply(1:2, function(threads) {
    set.seed(107)
    without_boundary_warning(
      fit_casale("S1:S3 + C * S1 * S4", control = mse_control(threads = threads))
    )
  })
  expect_identical(fits[[1]][c("theta", "starts")], fits[[2]][c("theta", "starts")])

  before <- .Random.seed
  fit_zealand_two()
  expect_identical(.Random.seed, before)
})

test_that("classes come largest first, unless the model tells them apart", {
  for (seed in 1:5) {
    set.seed(seed)
    expect_gt(class_shares(fit_casale(model_13, control = mse_control(starts = 1)))$share[1], 0.8)
  }
  fit <- without_boundary_warning(fit_casale(model_13, impossible = ~ U == 2 & S4 == 1))
  expect_identical(subset(class_profiles(fit), variable == "S4" & class == 2)$probability, 0)
})

test_that("three simulated classes are recovered", {
  set.seed(108)
  class <- sample(3, 2e5, replace = TRUE, prob = c(0.5, 0.3, 0.2))
  chances <- rbind(c(7, 7, 7, 2, 2, 2), c(2, 2, 3, 7, 7, 6), c(9, 9, 9, 9, 9, 9)) / 10
  people <- as.data.frame(1 * (matrix(runif(6 * 2e5), ncol = 6) < chances[class, ]))
  fit <- mse_loglinear(
    ~ X * (V1 + V2 + V3 + V4 + V5 + V6), people[rowSums(people) > 0, ], names(people), c(X = 3)
  )
  size <- population_size(fit, ~X)
  expect_near(size$estimate, tabulate(class), 4 * size$se)
  profiles <- class_profiles(fit)
  expect_near(profiles$probability, as.vector(chances), 4 * profiles$se)
})
