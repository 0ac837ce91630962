skip_without("ggplot2")

two <- c("A", "B")
set.seed(1)
grid <- expand.grid(A = 0:1, B = 0:1, year = c(1991:2019, 2025), region = sprintf("r%02d", 1:30))
grid <- transform(subset(grid, A + B > 0), n = rpois(2700, 20) + 1)
fit <- mse_loglinear(n ~ A + B + year + region, transform(grid, year = factor(year)), two)

test_that("30 groups over 30 years get a panel each, with bars at the years", {
  built <- ggplot2::autoplot(fit, by = ~ region + year)
  sizes <- population_size(fit, ~ region + year)
  bars <- layers_of(built, "GeomRect")[[1]]
  expect_equal(nlevels(bars$PANEL), 30)
  expect_equal(bars$ymax, c(sizes$observed, sizes$estimate))
  expect_equal((bars$xmin + bars$xmax) / 2, rep(c(1991:2019, 2025), 60))
  expect_equal(built$layers[[2]]$data$upper, sizes$upper)

  points <- layers_of(drawn(fit, by = ~ region + year, time = FALSE), "GeomPoint")[[1]]
  expect_equal(10^points[c("x", "y")], sizes[c("observed", "estimate")], ignore_attr = TRUE)
  expect_equal(drawn(fit, by = ~region, time = "region")$data$at, 1:30)
  expect_error(plot(fit, by = ~year, time = "month"), "time", class = "unlisted_bad_argument")
})

test_that("dates are times, and missing or partial estimates are marked", {
  few <- transform(grid[grid$year < 1995 & grid$region %in% c("r01", "r02"), ],
    start = as.Date(paste0(year, "-01-01"))
  )
  fits <- suppressWarnings(mse_strata(few[-(2:3), ], ~ region + start, function(rows) {
    mse_loglinear(n ~ A + B, rows, two)
  }))
  built <- drawn(fits)
  expect_equal(built$data$mark, c(4, rep(16, 7)))
  expect_match(built$labels$caption, "Not estimable")
  expect_equal(drawn(fits, by = ~start)$data$mark, c(8, 16, 16, 16))
  expect_match(drawn(fits, by = ~region)$data$label[1], "[*]$")
})

test_that("bootstraps, searches and pooled fits draw the same picture", {
  small <- transform(grid[grid$region == "r01", ], year = factor(year))
  search <- mse_search(n ~ A * year + B, small, two)
  best <- best_model(search)
  for (result in list(search, bootstrap(best, 40), mse_pool(list(best, best)))) {
    built <- ggplot2::autoplot(result, by = ~year)
    expect_equal(built$data$at, c(1991:2019, 2025))
    expect_equal(built$data$estimate, population_size(result, ~year)$estimate)
  }
})
