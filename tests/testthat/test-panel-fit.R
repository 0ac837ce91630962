test_that("both methods recover each year's size from 100,000 people in two classes", {
  withr::local_seed(1)
  registers <- simulate_registers(1e5, years = 8, lingering = 0.3)
  truth <- attr(registers, "truth")
  for (method in c("population", "individual")) {
    fit <- panel_fit(registers,
      classes = 2, shared = truth$shared, lingering = "household_income", method = method,
      control = mse_control(starts = 3)
    )
    expect_identical(diagnose(fit)$status, "ok")
    size <- population_size(fit)
    expect_near(size$estimate / truth$sizes$size, rep(1, 8), 0.01)
    expect_equal(size$registered, truth$sizes$registered)
    events <- life_events(fit)
    expect_near(events$probability, c(0.998, 0.1, 0.2, 0.65, 0.3), 4 * events$se)
    shares <- class_shares(fit)
    expect_near(shares$share, c(0.65, 0.35), 4 * shares$se)
  }
  expect_match(diagnose(fit)$notes, "tried on the yearly tables", all = FALSE)
})

registers <- simulate_registers(4000, years = 6, lists = 4, survival = 0.99, seed = 1)
truth <- attr(registers, "truth")
fit_by <- function(method, ...) {
  withr::local_seed(1)
  panel_fit(registers,
    classes = 2, shared = truth$shared, method = method, control = mse_control(starts = 2, ...)
  )
}
fits <- sapply(c("population", "individual"), fit_by, simplify = FALSE)

for (fit in fits) {
  test_that(paste("the", fit$method, "method's sizes add up and keep within the records' bounds"), {
    size <- population_size(fit)
    expect_named(size, c(
      "year", "observed", "missed", "estimate", "se", "lower", "upper", "registered", "overcoverage"
    ))
    expect_equal(size$year, 2003:2008)
    proven <- rowSums(registers[truth$lists]) > 0 | registers$year == registers$entry_year |
      registers$event %in% "reregistration"
    expect_equal(size$observed, as.vector(tapply(proven, registers$year, sum)))
    expect_equal(size$overcoverage, 1 - size$estimate / truth$sizes$registered)
    expect_equal(size$estimate, as.vector(tapply(predict(fit), registers$year, sum)))
    by_sex <- population_size(fit, by = ~sex)
    expect_equal(by_sex$year, rep(2003:2008, each = 2))
    expect_equal(as.vector(tapply(by_sex$estimate, by_sex$year, sum)), size$estimate)
    expect_identical(population_size(fit, by = ~year), size)

    states <- state_counts(fit)
    expect_equal(states$present + states$just_back, size$estimate)
    expect_equal(rowSums(states[-1]), colSums(!is.na(truth$states)), ignore_attr = TRUE)
    expect_equal(states$died_here, colSums(truth$states == 2, na.rm = TRUE), ignore_attr = TRUE)

    for (far in c(1, -5, 30)) {
      wild <- population_size(replace(fit, "theta", list(far * fit$theta)), by = ~entry_year)
      ordered <- apply(wild[c("observed", "lower", "estimate", "upper", "registered")], 1, diff)
      expect_gte(min(ordered), 0)
    }
  })

  test_that(paste("the", fit$method, "method stops at a maximum, however it gets there"), {
    at <- core_evaluate(fit$problem, fit$theta)
    expect_lt(sum(at$score * solve(at$information, at$score)), 1e-8)
    expect_identical(fit_by(fit$method, threads = 2)$theta, fit$theta)
    swapped <- fit$theta
    own <- seq_len(fit$problem$effects$own)
    swapped[c(own, max(own) + own)] <- swapped[c(max(own) + own, own)]
    swapped[fit$part == "share"] <- -swapped[fit$part == "share"]
    expect_equal(core_assess(fit$problem, swapped, fit$control)$theta, fit$theta)
    refit <- core_refit(
      fit$problem, as.matrix(fit$problem$counts), as.matrix(swapped), fit$theta, fit$control
    )
    expect_equal(refit$theta[, 1], fit$theta, tolerance = 1e-6)
  })

  test_that(paste("the", fit$method, "method's other answers agree with each other"), {
    expect_output(print(fit), "Population size \\(year 2008\\)")
    expect_output(print(summary(fit)), "life-event probabilities")
    expect_equal(predict(fit, registers), predict(fit))
    few <- registers$id %in% c(1:3, 4000)
    expect_equal(posterior(fit, registers[few, ]), posterior(fit)[few, ])
    rows <- augment(fit)
    expect_equal(rows[c("id", "year", "sex", truth$lists, "event")], registers[c(1:2, 4, 6:10)])
    expect_equal(rows$.class1 + rows$.class2, rep(1, nrow(registers)))
    events <- life_events(fit)
    expect_equal(unique(predict(fit, type = "emigration")), c(events$probability[2], NA))
    expect_equal(
      unlist(events[2, c("lower", "upper")]), plogis(confint(fit, "emigration:(Intercept)")),
      ignore_attr = TRUE
    )
    totals <- fitted(fit) + residuals(fit, "response")
    expect_equal(
      totals[, truth$lists], as.matrix(rowsum(registers[truth$lists], registers$year))[-1, ]
    )
    expect_lt(max(abs(residuals(fit))), 4)
    file <- withr::local_tempfile()
    saveRDS(fit, file)
    expect_identical(population_size(readRDS(file)), population_size(fit))
  })
}

test_that("EM reaches Newton's optimum", {
  newton <- panel_fit(registers)
  em <- panel_fit(registers, control = mse_control("em"))
  expect_equal(coef(em), coef(newton), tolerance = 1e-6)
})

test_that("class profiles have delta-method errors", {
  skip_if_not_installed("numDeriv")
  withr::local_seed(1)
  fit <- mse_panel(~ . + employment:household_income, registers, truth$lists,
    classes = 2, shared = ~ employment:household_income, control = mse_control(starts = 1)
  )
  profiles <- class_profiles(fit)
  expect_equal(profiles$probability[7], plogis(coef(fit)[["class1:benefits"]]))
  slopes <- numDeriv::jacobian(
    function(x) class_profiles(replace(fit, "theta", list(x)))$probability, fit$theta, "simple",
    method.args = list(eps = 1e-7)
  )
  expect_equal(profiles$se, sqrt(diag(slopes %*% fit$covariance %*% t(slopes))), tolerance = 1e-5)
})

test_that("a composite likelihood is not passed off as a real one", {
  small <- mse_panel(~., registers, truth$lists)
  large <- update(small, . ~ . + employment:sex)
  expect_true(all(is.na(anova(small, large)$`Pr(>Chi)`)))
  # One class misses that people keep their habits, which the sandwich sees.
  expect_gt(attr(logLik(small), "df"), 1.2 * length(coef(small)))
  expect_equal(AIC(small), -2 * small$loglik + 2 * small$effective_parameters)
  expect_error(anova(fits$population, fits$individual), class = "unlisted_bad_argument")
  expect_error(presence(small), "individual", class = "unlisted_bad_argument")
})

test_that("life events follow covariates and time", {
  chance <- ~ plogis(-2 + 0.5 * (sex == "male") - 0.2 * since_entry)
  moving <- simulate_registers(
    20000, years = 6, lists = 3, classes = 1, emigration = chance, seed = 1
  )
  fit <- panel_fit(
    moving, emigration = ~ sex + since_entry, reentry = ~ factor(year), deregistration = 0.65
  )
  expect_identical(diagnose(fit)$status, "ok")
  events <- split(life_events(fit), ~event)
  expect_near(
    events$emigration$probability, eval(chance[[2]], events$emigration), 4 * events$emigration$se
  )
  expect_equal(events$reentry$year, 2004:2007)
  expect_equal(events$deregistration$se, 0)
  new <- life_events(fit, data.frame(sex = "male", since_entry = 4, year = 2005))
  expect_equal(new$probability[2], events$emigration$probability[10])
})

test_that("a boundary and a size that the data cannot fix are reported", {
  immortal <- simulate_registers(1000, years = 5, lists = 3, classes = 1, survival = 1, seed = 1)
  expect_warning(fit <- panel_fit(immortal), class = "unlisted_boundary")
  expect_equal(life_events(fit)$probability[1], 1)
  expect_true(all(is.finite(population_size(fit)$se)))

  short <- simulate_registers(1000, years = 2, lists = 1, classes = 1, survival = 0.95, seed = 1)
  expect_warning(fit <- mse_panel(~., short, "employment"), class = "unlisted_not_estimable")
  expect_warning(size <- population_size(fit), class = "unlisted_not_estimable")
  expect_equal(size$estimate, c(500, NA))
  expect_equal(state_counts(fit)$present, c(500, NA))
})

test_that("the simpler estimates are those of one year's rows", {
  fit <- mse_panel(~ . + employment:since_entry, registers, truth$lists)
  both <- compare_estimates(fit)
  expect_equal(both$trace, population_size(fit)$observed)
  expect_equal(both$separate[1], both$registered[1])
  rows <- registers[registers$year == 2004 & rowSums(registers[truth$lists]) > 0, ]
  single <- mse_loglinear(
    ~ employment + household_income + health_care + benefits, rows, truth$lists
  )
  entrants <- sum(registers$entry_year == 2004 & registers$year == 2004)
  expect_equal(both$separate[2], entrants + population_size(single)$estimate)
  expect_warning(
    compare_estimates(fit, ~ .^4), "no separate estimate", class = "unlisted_not_estimable"
  )
})

test_that("a last year that confounds staying with being seen has no size, beside a boundary too", {
  stay <- c(0.5, 0.95, 0.7, 1, 0.95)
  seen <- c(0.4, 0.3, 0.4, 0.3, 0.55)
  entry <- rep(1:6, c(500, rep(70, 5)))
  for (seed in 1:20) {
    set.seed(seed)
    here <- rep(TRUE, length(entry))
    rows <- data.frame(id = seq_along(entry), year = entry, A = 1)
    for (year in 2:6) {
      old <- entry < year
      here[old] <- here[old] & runif(sum(old)) < stay[year - 1]
      id <- which(old & here & runif(length(entry)) < seen[year - 1])
      rows <- rbind(rows, data.frame(id, year, A = 1))
    }
    for (method in c("individual", "population")) {
      sizes <- suppressWarnings(population_size(mse_panel(~ A * factor(year), rows, "A",
        event = NULL, survival = 1, reentry = 0, deregistration = 0, emigration = ~ factor(year),
        method = method
      )))
      expect_identical(is.na(sizes$estimate[c(1, 6)]), c(FALSE, TRUE))
      if (method == "individual") expect_false(anyNA(sizes$estimate[1:5]))
    }
  }
})
