registers <- c("census", "survey", "register")

register_table <- function(erroneous = 3000, size = 50000, reach = c(0.9, 0.8, 0.9)) {
  cells <- expand.grid(census = 0:1, survey = 0:1, register = 0:1)
  chances <- apply(cells, 1, function(on) prod(dbinom(on, 1, reach)))
  cells$count <- drop(rmultinom(1, size, chances)) + erroneous * (1:8 == 5)
  cells[-1, ]
}

small_counts <- function() {
  cells <- expand.grid(A = 0:1, B = 0:1, C = 0:1, D = 0:1)[-1, ]
  cells$count <- c(4100, 2900, 1150, 2100, 870, 610, 230, 58, 25, 13, 8, 14, 5, 2, 0)
  cells
}

# The censored likelihood by ppois() and optim(), with the expected real people in each row.
censored_fit <- function(formula, cells, lower, upper) {
  x <- model.matrix(formula, cells)
  loglik <- function(beta) {
    rate <- exp(drop(x %*% beta))
    sum(ifelse(
      lower == upper, dpois(upper, rate, log = TRUE),
      log(ppois(upper, rate) - ppois(lower - 1, rate))
    ))
  }
  sure <- lower > 0 | upper < 20
  start <- lm.wfit(x[sure, ], log((lower + upper + 1) / 2)[sure], (upper + 1)[sure])$coefficients
  best <- optim(start, loglik, method = "BFGS", control = list(
    fnscale = -1, reltol = 1e-15, maxit = 1000, parscale = rep(1e-3, ncol(x))
  ))
  people <- mapply(function(rate, lower, upper) {
    weighted.mean(lower:upper, dpois(lower:upper, rate))
  }, exp(drop(x %*% best$par)), lower, upper)
  list(beta = best$par, loglik = best$value, people = people, at = loglik)
}

expect_censored <- function(fit, direct) {
  expect_near(coef(fit), direct$beta, 1e-5)
  expect_near(logLik(fit), direct$loglik, 1e-7)
  expect_near(population_size(fit)$observed, sum(direct$people), 0.01)
  expect_near(population_size(fit)$missed, exp(direct$beta[1]), 0.05)
  steps <- list(d = 1e-3, zero.tol = 1)
  information <- -numDeriv::hessian(direct$at, coef(fit), method.args = steps)
  expect_equal(vcov(fit), solve(information), tolerance = 1e-4, ignore_attr = TRUE)
}

test_that("erroneous records agree with the censored likelihood, near the bound and far from it", {
  set.seed(1)
  for (erroneous in c(0, 40, 3000)) {
    cells <- register_table(erroneous)
    lower <- replace(cells$count, 4, 0)
    direct <- censored_fit(~ census * register + survey, cells, lower, cells$count)
    for (method in c("auto", "em")) {
      fit <- mse_loglinear(count ~ census * register + survey, cells, registers,
        erroneous = "register", control = mse_control(method = method)
      )
      expect_near(logLik(fit), direct$loglik, 1e-6)
    }
    fit <- update(fit, control = mse_control())
    expect_censored(fit, direct)
    size <- population_size(fit)
    expect_near(size$erroneous, cells$count[4] - direct$people[4], 0.01)
    expect_true(size$erroneous_lower <= erroneous && erroneous <= size$erroneous_upper)
  }
  expect_output(print(fit), "Erroneous: some records on register alone")
  profiled <- population_size(fit, interval = "profile")
  expect_near(unlist(profiled[c("lower", "upper")]), unlist(size[c("lower", "upper")]), 5)
})

test_that("the error of a size is the delta method's, plus that of the counts themselves", {
  set.seed(2)
  cells <- register_table()
  fit <- mse_loglinear(count ~ census + survey + register, cells, registers, erroneous = "register")
  others <- glm(count ~ census + survey + register, poisson, cells[-4, ])
  unseen <- rbind(c(1, 0, 0, 0), c(1, 0, 0, 1))
  means <- drop(exp(unseen %*% coef(others)))
  se <- function(weights) {
    gradient <- drop(weights %*% unseen)
    sqrt(sum(weights) + drop(gradient %*% vcov(others) %*% gradient))
  }
  size <- population_size(fit)
  expect_near(size$se, se(means), 1e-3)
  expect_near(size$erroneous_upper - size$erroneous, qnorm(0.975) * se(means * 0:1), 1e-3)
  expect_near(c(deviance(fit), df.residual(fit)), c(deviance(others), 2), 1e-6)
})

test_that("many strata without erroneous records keep their coverage", {
  set.seed(3)
  covered <- replicate(40, {
    cells <- do.call(rbind, lapply(1:12, function(g) cbind(register_table(0, 5000), g = g)))
    size <- population_size(mse_loglinear(
      count ~ (census + survey + register) * g, cells, registers,
      erroneous = "register"
    ))
    size$lower <= 60000 && 60000 <= size$upper && size$erroneous_lower == 0
  })
  expect_gte(mean(covered), 0.9)
})

test_that("erroneous records are given by group, where their group is known", {
  set.seed(4)
  cells <- rbind(cbind(register_table(0), sex = "f"), cbind(register_table(2000), sex = "m"))
  model <- count ~ (census + survey + register) * sex
  fit <- mse_loglinear(model, cells, registers, erroneous = "register")
  sizes <- population_size(fit, ~sex)
  expect_near(sizes$erroneous, c(0, 2000), 100)
  expect_near(sum(sizes$erroneous), population_size(fit)$erroneous, 1e-6)
  expect_near(sizes$observed + sizes$erroneous, tapply(cells$count, cells$sex, sum), 1e-6)

  blanks <- transform(cells, count = count %/% 10, sex = NA)
  fit <- update(fit, data = rbind(transform(cells, count = count - blanks$count), blanks))
  expect_near(population_size(fit)$erroneous, 2000, 150)
  expect_message(sizes <- population_size(fit, ~sex), "shared out")
  expect_near(sizes$estimate, c(50000, 50000), 250)
  expect_identical(sizes$erroneous, c(NA_real_, NA_real_))
  numerical <- numDeriv::jacobian(function(x) core_evaluate(fit$problem, x)$score, fit$theta)
  expect_equal(core_evaluate(fit$problem, fit$theta)$information, -numerical, tolerance = 1e-6)
})

test_that("erroneous records that the other lists cannot tell are refused", {
  set.seed(5)
  cells <- register_table()
  fit <- function(formula, lists = registers, erroneous = "register", data = cells) {
    mse_loglinear(formula, data, lists, erroneous = erroneous)
  }
  for (model in c(count ~ (census + survey + register)^2, count ~ census * survey + register)) {
    expect_error(fit(model), "`register` alone", class = "unlisted_not_identified")
  }
  expect_error(
    fit(count ~ census + register, registers[-2], data = cells[-2, ]), "Two lists",
    class = "unlisted_not_identified"
  )
  expect_error(fit(count ~ ., erroneous = "tax"), "erroneous", class = "unlisted_bad_argument")
  halves <- transform(cells, count = count + 0.5)
  expect_error(fit(count ~ ., data = halves), class = "unlisted_bounded")
  expect_error(bootstrap(fit(count ~ .)), class = "unlisted_bounded")
  expect_error(sensitivity(fit(count ~ .), "lists"), class = "unlisted_bounded")
})

test_that("suppressed counts agree with the censored likelihood, however they are written", {
  cells <- small_counts()
  hidden <- cells$count < 11
  fit <- function(mark, hide = hidden, ...) {
    data <- transform(cells, count = replace(count, hide, mark))
    mse_loglinear(count ~ A * B + C + D, data, LETTERS[1:4], ...)
  }
  direct <- function(least, hide) {
    ends <- lapply(c(least, 10), function(end) replace(cells$count, hide, end))
    censored_fit(~ A * B + C + D, cells, ends[[1]], ends[[2]])
  }
  below <- fit("<11")
  expect_censored(below, direct(0, hidden))
  expect_output(print(below), "Suppressed: 4 of the counts")
  for (mark in c("< 11", "<=10", "\u226410", "0-10", "0 to 10", "Fewer than 11", "10 or less")) {
    expect_identical(coef(fit(mark)), coef(below))
  }
  some <- hidden & cells$count > 0
  for (mark in list("*", NA, "<11", "^", "n.p.")) {
    expect_censored(fit(mark, some, suppressed = c(1, 10)), direct(1, some))
  }
  expect_near(anova(below, update(below, . ~ . + A:C, data = below$table$data))$Df[2], 1, 0)
})

test_that("the range of a large hidden count leaves the small ones as they are", {
  cells <- transform(small_counts(), count = replace(count, count < 11, "<11"))
  fit <- function(mark, ...) {
    mse_loglinear(count ~ ., transform(cells, count = replace(count, 2, mark)), LETTERS[1:4], ...)
  }
  expect_identical(coef(fit("*", suppressed = c(11, 9000))), coef(fit("11-9000")))
  expect_error(fit("-", suppressed = c(1, 10)), "row 2", class = "unlisted_bad_data")
})

test_that("suppressed rows that the formula adds up are reported", {
  cells <- transform(small_counts(), count = replace(count, count < 11, "<11"))
  areas <- rbind(cbind(cells, area = "a"), cbind(cells, area = "b"))
  fit <- function(model) mse_loglinear(model, areas, LETTERS[1:4], suppressed = c(0, 10))
  expect_message(fit(count ~ A + B + C + D), "bounds\\s+are\\s+added", class = "unlisted_message")
  expect_no_message(fit(count ~ A + B + C + D + area))
})

test_that("a suppressed count is never dropped or read as 0", {
  cells <- transform(small_counts(), count = replace(count, count < 11, "<11"))
  lists <- LETTERS[1:4]
  for (model in list(mse_classic, mse_dirichlet)) {
    expect_error(model(count ~ 1, cells, lists), "row 11", class = "unlisted_bounded")
  }
  for (model in list(mse_logit, mse_search)) {
    expect_error(model(count ~ A + B + C + D, cells, lists), "row 11", class = "unlisted_bounded")
  }
  fit <- function(mark, ...) {
    mse_loglinear(count ~ ., transform(cells, count = replace(count, 1, mark)), lists, ...)
  }
  for (mark in list("*", NA, "")) {
    expect_error(fit(mark), "suppressed = c", fixed = TRUE, class = "unlisted_bad_data")
  }
  numbers <- transform(small_counts(), count = replace(count, 1, NA))
  expect_error(mse_loglinear(count ~ ., numbers, lists), "suppressed = c", class = "unlisted_error")
  for (mark in c(">100", "9-3", "<0", "4.100", "many")) {
    expect_error(fit(mark), "in row 1", class = "unlisted_bad_data")
  }
  expect_identical(coef(fit("4,100")), coef(fit("4100")))
  expect_error(fit("*", suppressed = 11), class = "unlisted_bad_argument")
  expect_near(predict(fit("4100", impossible = ~ A + B + C + D == 4))[15], 0, 0)

  mixed <- rbind(cbind(cells, x = "a"), cbind(cells, x = "b"), cbind(cells, x = NA))
  expect_error(mse_loglinear(count ~ ., mixed, lists), "`x`", class = "unlisted_bounded")
})

test_that("the moments of a bounded count are exact on both sides of the shortcut", {
  for (rate in c(1e-3, 0.7, 9, 29.5, 400, 1e6)) {
    reach <- 10 * sqrt(rate) + 30
    for (upper in unique(ceiling(c(5, rate + 1, rate + reach + c(-2, 2))))) {
      lower <- if (rate > 100 && upper > 5) upper - ceiling(2.5 * reach) else 0
      lower <- max(lower, 0)
      problem <- list(
        model = "table", levels = 1L, lists = 0L, latent = 0L, corners = 1L, map = matrix(0, 0, 0),
        base = numeric(), codes = matrix(1L), counts = 1, lower = lower, upper = upper
      )
      each <- dpois(lower:upper, rate, log = TRUE)
      chances <- exp(each - max(each))
      mean <- weighted.mean(lower:upper, chances)
      found <- core_table_counts(problem, log(rate))
      expect_equal(found$mean, mean, tolerance = 1e-10)
      expect_equal(found$variance, weighted.mean((lower:upper - mean)^2, chances), tolerance = 1e-7)
      expect_near(
        core_evaluate(problem, log(rate))$loglik, max(each) + log(sum(chances)), 1e-9 * max(rate, 1)
      )
    }
  }
})

test_that("weights in the place of counts get a warning that points to mse_survey()", {
  people <- data.frame(A = c(1, 1, 0), B = c(1, 0, 1))[rep(1:3, c(150, 30, 20)), ]
  fit <- function(name, values) {
    people[[name]] <- values
    mse_loglinear(reformulate(c("A", "B"), name), people, c("A", "B"))
  }
  expect_warning(fit("design_weight", 2), "mse_survey", class = "unlisted_weights")
  expect_warning(fit("w", 49.7), class = "unlisted_weights")
  expect_warning(fit("w", c(20, 50)), class = "unlisted_weights")
  expect_silent(fit("weight", 1))
  expect_silent(fit("n", 1:200))
  expect_silent(fit("chance", c(0.5, 0.9)))
})

test_that("the numbers that people publish allow for the erroneous records", {
  set.seed(6)
  cells <- rbind(cbind(register_table(0), sex = "f"), cbind(register_table(2000), sex = "m"))
  fit <- mse_loglinear(count ~ (census + survey + register) * sex, cells, registers,
    erroneous = "register"
  )
  shares <- completeness(fit)
  expect_near(shares$estimate, c(0.9, 0.8, 0.9, 0.998), 0.005)
  expect_near(shares$observed[3], sum(cells$count[cells$register == 1]) - 2000, 150)
  ratio <- compare_sizes(fit, ~sex)[2, ]
  expect_true(ratio$lower < 1 && 1 < ratio$upper)
  expect_near(size_table(fit, ~sex)$erroneous, c(0, 2000, 2000), 150)
  expect_output(print(summary(fit)), "upper\\s+bound")
})

test_that("a list that is suppressed whole has no size, but a profile interval", {
  cells <- transform(small_counts(), count = ifelse(D == 1, "<11", count %/% 40))
  expect_message(
    expect_warning(
      fit <- mse_loglinear(count ~ ., cells, LETTERS[1:4]),
      class = "unlisted_not_estimable"
    ),
    "profile"
  )
  range <- suppressWarnings(population_size(fit, interval = "profile"))
  without <- population_size(mse_loglinear(count ~ A + B + C, cells, LETTERS[1:3]))
  expect_true(range$lower < without$estimate && without$estimate < range$upper)
  expect_identical(suppressWarnings(population_size(fit)), range)
  expect_identical(suppressWarnings(population_size(fit, interval = "wald"))$upper, NA_real_)
  expect_output(print(fit), paste(big_number(range$lower), "to", big_number(range$upper)))
  expect_output(print(summary(fit)), "with 95% profile")
})

test_that("only a group that is suppressed whole gets a profile interval", {
  cells <- expand.grid(A = 0:1, B = 0:1, area = c("big", "small"))[-c(1, 5), ]
  cells$count <- c(400, 400, 400, rep("<11", 3))
  fit <- suppressMessages(suppressWarnings(mse_loglinear(count ~ ., cells, c("A", "B"))))
  sizes <- suppressWarnings(population_size(fit, ~area, level = 0.9))
  expect_identical(sizes[1, ], suppressWarnings(population_size(fit, ~area, "wald", 0.9))[1, ])
  # Each of the small area's four cells has one mean, and three are known to hold 10 or fewer.
  # This holds the lists' effects fixed, which the big area nearly does.
  mean <- uniroot(function(x) -6 * ppois(10, x, log.p = TRUE) - qchisq(0.9, 1), c(1, 20))$root
  hidden <- weighted.mean(0:10, dpois(0:10, mean))
  expect_equal(sizes$upper[2], 3 * hidden + mean, tolerance = 0.01)
  expect_equal(suppressWarnings(size_table(fit, ~area, level = 0.9))$upper[2], 33)
  expect_lt(sizes$lower[2], 1)
})

test_that("a summary's titles name the intervals that its tables have", {
  cells <- expand.grid(A = 0:1, B = 0:1, area = c("big", "small"))[-c(1, 5), ]
  cells$count <- c(400, 400, 400, rep("<11", 3))
  fit <- suppressMessages(suppressWarnings(mse_loglinear(count ~ ., cells, c("A", "B"))))
  tables <- summary(fit, level = 0.9)$tables
  expect_named(tables, "By area, with 90% Wald or profile intervals")
  sizes <- suppressWarnings(population_size(fit, ~area, level = 0.9))
  expect_identical(tables[[1]]$upper, sizes$upper)
})

test_that("strata add up fits with bounded counts", {
  lists <- c("census", "survey", "admin")
  fit <- function(rows) {
    mse_loglinear(count ~ census + survey + admin, rows, lists, erroneous = "admin")
  }
  each <- lapply(split(st_louis, st_louis$stratum), function(rows) population_size(fit(rows)))
  strata <- mse_strata(st_louis, ~stratum, fit)
  expect_equal(population_size(strata)$estimate, sum(vapply(each, `[[`, 0, "estimate")))
  expect_identical(completeness(strata)$list, "any")
})

test_that("a suppressed count is at least 1 where the table shows its zeros", {
  cells <- expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ]
  for (model in list(list(mse_loglinear, count ~ A + B + C), list(mse_bayes, count ~ 1))) {
    size <- function(counts, ...) {
      set.seed(1)
      population_size(model[[1]](model[[2]], cbind(cells, count = counts), LETTERS[1:3], ...))
    }
    counts <- c(40, 30, 8, 20, "<5", "<5", 0)
    expect_message(found <- size(counts), "at least 1", class = "unlisted_message")
    expect_equal(found, size(counts, suppressed = c(1, 4)))
    expect_gt(found$observed, size(counts, suppressed = c(0, 4))$observed)
    warned <- tryCatch(size(c(30, rep("<5", 6))), unlisted_mostly_suppressed = conditionMessage)
    expect_match(warned, "c(1, 4)", fixed = TRUE)
  }
})
