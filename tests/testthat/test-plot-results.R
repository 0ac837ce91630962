skip_if_not_installed("ggplot2", "3.4.0")

fit <- fit_louis("[CS][SL][LG]")
infinite <- suppressWarnings(fit_sparse("[AB][C]"))

test_that("a search shows every model, those without a size too", {
  search <- suppressWarnings(mse_search(count ~ (A + B + C)^2, sparse_lists, c("A", "B", "C")))
  models <- as.data.frame(search)
  built <- drawn(search)
  points <- layers_of(built, "GeomPoint")
  expect_equal(sort(points[[1]]$y), sort(models$estimate))
  expect_equal(points[[2]]$y, rep(Inf, sum(is.na(models$estimate))))
  expect_equal(built$data$excess, models$BIC - models$BIC[1])
  expect_equal(
    layers_of(built, "GeomHline")[[1]]$yintercept,
    c(96, population_size(search, average = TRUE)$estimate)
  )
  expect_match(drawn(search, most = 1)$labels$caption, "average.*7\\sworse\\smodels")

  none <- suppressWarnings(mse_search(count ~ A * B + C, sparse_lists, c("A", "B", "C"),
    lower = ~ A:B
  ))
  expect_match(drawn(none)$labels$caption, "No model has an estimable size")
})

test_that("a bootstrap's bars hold every replicate, infinite and failed ones too", {
  set.seed(1)
  boot <- suppressWarnings(bootstrap(mse_loglinear(count ~ A + B, two_lists, c("A", "B")), 100))
  boot$status[1:3] <- "failed"
  boot$theta[, 1:3] <- NA
  bars <- drawn(boot)$data
  expect_equal(sum(bars$count), 100)
  expect_gt(sum(boot$status == "infinite"), 0)
  expect_equal(bars$count[bars$kind == "Infinite"], sum(boot$status == "infinite"))
  expect_equal(bars$count[bars$kind == "Failed or undetermined"], 3)

  boot$status[] <- "failed"
  boot$theta[] <- NA
  expect_equal(sum(drawn(boot, interval = "none")$data$count), 100)
  expect_equal(replicate_kinds(c(1:200, 1e6, Inf, NaN), 100), c(rep(0, 200), 1:3))
})

test_that("a bootstrap by group marks each estimate and interval", {
  set.seed(1)
  boot <- bootstrap(fit, 50)
  built <- drawn(boot, by = ~G, level = 0.8)
  expect_equal(as.vector(tapply(built$data$count, built$data$panel, sum)), rep(50, 4))
  sizes <- population_size(boot, ~G, level = 0.8)
  expect_equal(
    layers_of(built, "GeomVline")[[1]]$xintercept, c(sizes$estimate, sizes$lower, sizes$upper)
  )
})

test_that("a profile shades its interval, even one without an upper end", {
  curves <- profile(fit, ~G, level = 0.9, points = 9)
  built <- drawn(curves)
  expect_equal(as.character(curves$G), sub("\n.*", "", built$data$panel))
  shaded <- layers_of(built, "GeomRect")[[1]]
  expect_equal(shaded$xmin, tidy(curves)$conf.low)
  expect_equal(shaded$xmax, tidy(curves)$conf.high)
  expect_equal(unique(shaded$ymax), qchisq(0.9, 1))
  expect_equal(nlevels(drawn(curves[curves$G == "old owners", ])$data$panel), 1)
  expect_equal(layers_of(drawn(profile(infinite)), "GeomRect")[[1]]$xmax, Inf)
  expect_error(plot(curves[c("size", "deviance")]), class = "unlisted_bad_argument")
})

test_that("every kind of sensitivity is drawn, with the cases that have no size", {
  for (type in c("dependence", "missed_links", "false_links", "overcoverage")) {
    cases <- suppressMessages(sensitivity(fit, type, values = c(0.01, 0.02, 0.9), level = 0.8))
    built <- drawn(cases)
    expect_equal(sum(vapply(layers_of(built, "GeomPoint"), nrow, 0L)), nrow(cases))
    expect_match(built$labels$caption, "80% Wald")
  }
  cases <- sensitivity(fit, "lists")
  expect_equal(layers_of(drawn(cases), "GeomPoint")[[1]]$x, cases$estimate)
  drawn(sensitivity(fit, values = 2))
  expect_equal(layers_of(drawn(sensitivity(infinite)), "GeomPoint")[[2]]$y, rep(Inf, 9))
  drawn(sensitivity(infinite, "lists"))
  expect_error(plot(cases[0, ]), class = "unlisted_bad_argument")
  expect_error(plot(cases, colour = "red"), class = "unlisted_bad_argument")
})

test_that("long labels that differ only in the middle stay apart", {
  labels <- paste("Recorded in the", c("clinic", "hospital", "clinic"), "register 1988 (linked)")
  expect_identical(
    shorten(labels, 26), c("...clinic register 1988...", "...hospital register 19...")[c(1, 2, 1)]
  )
})
