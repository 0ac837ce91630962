registers <- simulate_registers(2000, years = 5, lists = 3, classes = 1, survival = 0.98, seed = 1)
truth <- attr(registers, "truth")
fits <- list(
  population = panel_fit(registers),
  individual = panel_fit(registers, method = "individual"),
  tables = mse_panel(
    update(truth$formula, count ~ .), yearly_tables(registers), truth$lists,
    id = NULL, entry = "entry_year"
  )
)

test_that("the simulated truth agrees with the simulated records", {
  expect_identical(
    simulate_registers(2000, years = 2003:2007, lists = 3, classes = 1, survival = 0.98, seed = 1),
    registers
  )
  state <- truth$states[cbind(registers$id, registers$year - 2002)]
  expect_identical(
    registers$event, c("death", "deregistration", "reregistration")[match(state, c(2, 3, 7))]
  )
  expect_true(all(state[rowSums(registers[truth$lists]) > 0] %in% c(1, 7)))
  expect_equal(truth$sizes$size, as.vector(tapply(state %in% c(1, 7), registers$year, sum)))
  expect_equal(truth$sizes$registered, as.vector(tapply(!state %in% 2:3, registers$year, sum)))

  usual <- attr(simulate_registers(20000, years = 14, seed = 1), "truth")$sizes$overcoverage
  expect_near(usual[7:14], rep(0.095, 8), 0.035)
  for (bad in list(
    list(people = 0), list(years = c(2003, 2005)), list(lists = 11), list(classes = 4),
    list(survival = 2), list(emigration = ~since_entry),
    list(reentry = ~region), list(lingering = -1)
  )) {
    expect_error(do.call(simulate_registers, bad), names(bad), class = "unlisted_error")
  }
})

test_that("simulate() gives data in the fit's layout, with the totals that it expects", {
  for (fit in fits) {
    drawn <- simulate(fit, 2, seed = 1)
    expect_identical(drawn, simulate(fit, 2, seed = 1))
    expect_equal(
      population_size(with_newdata(fit, drawn$sim_2))$registered,
      attr(drawn$sim_2, "truth")$sizes$registered
    )
  }
  many <- transform(yearly_tables(registers), count = 100 * count)
  large <- with_newdata(fits$tables, many)
  expect_lt(max(abs(residuals(with_newdata(large, simulate(large, seed = 1)[[1]])))), 4)
})

test_that("every bootstrap has the spread of the Wald errors", {
  withr::local_seed(1)
  for (case in list(
    c("population", "hybrid"), c("individual", "hybrid"), c("individual", "parametric"),
    c("tables", "hybrid")
  )) {
    fit <- fits[[case[1]]]
    boot <- bootstrap(fit, 150, case[2])
    size <- population_size(boot)
    # 150 replicates give a standard error to about 6%.
    expect_near(size$se[-1] / population_size(fit)$se[-1], rep(1, 4), 0.2)
    expect_near(sqrt(diag(vcov(boot)) / diag(vcov(fit))), rep(1, length(coef(fit))), 0.25)
    expect_equal(unlist(size[1, c("se", "lower", "upper")]), c(se = 0, lower = 400, upper = 400))
  }
  expect_error(population_size(boot, interval = "bca"), "links", class = "unlisted_bad_argument")
  expect_error(bootstrap(fit, 10, "nonparametric"), class = "unlisted_bad_argument")
  expect_error(bootstrap(fits$population, 10, "residual"), class = "unlisted_bad_argument")
})

test_that("the jackknife leaves out whole people", {
  fit <- fits$population
  cases <- jackknife_fit(fit)
  lost <- fit$problem$counts - cases$counts(1:2)
  expect_equal(colSums(lost), c(5, 5))
  expect_equal(sum(cases$weight), 2000)
})

test_that("profile intervals are close to Wald's in a large fit", {
  large <- simulate_registers(1e5, years = 4, lists = 3, classes = 1, seed = 1)
  for (method in c("population", "individual")) {
    fit <- panel_fit(large, method = method)
    wald <- population_size(fit)
    profiled <- population_size(fit, interval = "profile")
    expect_near(c(profiled$lower, profiled$upper), c(wald$lower, wald$upper), 0.3 * wald$se)
    name <- "emigration:(Intercept)"
    expect_near(confint(fit, name, method = "profile"), confint(fit, name), 0.01)
  }
})

test_that("a profile converges where it comes close to the lower bound", {
  few <- simulate_registers(
    2000, 5, lists = 3, classes = 1, survival = 0.98, emigration = 0.08, seed = 1
  )
  size <- expect_silent(
    population_size(panel_fit(few, method = "individual"), interval = "profile")
  )
  expect_true(all((size$observed < size$lower & size$upper < size$registered)[-1]))
})

test_that("a simulated likelihood-ratio test finds a second class by either method", {
  withr::local_seed(1)
  mixed <- simulate_registers(2000, years = 5, lists = 4, survival = 0.98)
  lists <- attr(mixed, "truth")$lists
  for (method in c("population", "individual")) {
    one <- mse_panel(~., mixed, lists, method = method, control = mse_control(starts = 2))
    expect_equal(compare_classes(one, update(one, classes = 2), replicates = 9)$p_value[2], 0.1)
  }
})
