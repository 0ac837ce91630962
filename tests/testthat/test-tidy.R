fit <- fit_louis("[CS][SL][LG]")
search <- mse_search(count ~ (C + S + L + G)^2, louis, c("C", "S", "L"))
size_names <- c("observed", "missed", "estimate", "std.error", "conf.low", "conf.high")

expect_plain <- function(x) {
  expect_identical(class(x), "data.frame")
  expect_setequal(names(attributes(x)), c("names", "class", "row.names"))
  expect_identical(rownames(x), as.character(seq_len(nrow(x))))
  x
}

test_that("a log-linear fit's tables are those of glm()", {
  peer <- glm(formula(fit), poisson, louis, control = list(epsilon = 1e-12))
  found <- expect_plain(tidy(fit, conf.int = TRUE, conf.level = 0.9))
  expect_named(found, c(
    "term", "estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high", "status"
  ))
  expect_equal(found$term, names(coef(peer)))
  expected <- cbind(coef(summary(peer)), confint.default(peer, level = 0.9))
  expect_equal(as.matrix(found[2:7]), expected, ignore_attr = TRUE, tolerance = 1e-6)

  ratios <- tidy(fit, conf.int = TRUE, conf.level = 0.9, exponentiate = TRUE)
  expect_equal(ratios[c(2, 6, 7)], exp(found[c(2, 6, 7)]))
  expect_equal(ratios[3:5], found[3:5])
  expect_equal(
    tidy(fit, TRUE, 0.9, "profile")$conf.low, unname(confint(fit, NULL, 0.9, "profile")[, 1])
  )

  whole <- expect_plain(glance(fit))
  expect_equal(whole[size_names], population_size(fit), ignore_attr = TRUE)
  expect_equal(
    unlist(whole[c("logLik", "AIC", "deviance", "df.residual", "nobs")], use.names = FALSE),
    c(logLik(peer), AIC(peer), deviance(peer), df.residual(peer), 1013)
  )
})

test_that("the glances of all models bind together", {
  logit <- mse_logit(count ~ (C + S + L) * G, louis, c("C", "S", "L"))
  registers <- simulate_registers(1500, years = 5, lists = 3, classes = 1, seed = 1)
  panel <- mse_panel(~., registers, attr(registers, "truth")$lists)
  infinite <- suppressWarnings(fit_sparse("[AB][C]"))
  all <- expect_plain(do.call(rbind, lapply(list(fit, logit, panel, infinite), glance)))
  expect_equal(
    all$estimate[2:4], c(population_size(logit)$estimate, population_size(panel)$estimate[5], NA)
  )
  expect_equal(all$status[4], "infinite")
  expect_equal(tidy(panel)$estimate, unname(coef(panel)))
  expect_equal(
    tidy(logit, information = "empirical")$std.error,
    unname(sqrt(diag(vcov(logit, information = "empirical"))))
  )
  edge <- subset(tidy(infinite, conf.int = TRUE), status == "boundary")
  expect_true(nrow(edge) > 0 && all(is.na(edge[c("std.error", "p.value", "conf.low")])))
})

test_that("a search gives its models, its average, and its best model's rows", {
  models <- expect_plain(tidy(search))
  expect_equal(models$df.residual, as.data.frame(search)$df)
  expect_equal(models$logLik[2], as.numeric(logLik(best_model(search, 2))))
  whole <- expect_plain(glance(search, conf.level = 0.8))
  average <- population_size(search, level = 0.8, average = TRUE)
  expect_equal(whole[size_names], average, ignore_attr = TRUE)
  expect_equal(whole[c("best.model", "best.estimate")], models[1, 1:2], ignore_attr = TRUE)
  expect_equal(whole$n.models, 64)
  expect_equal(augment(search), augment(best_model(search)))
  expect_equal(augment(search, louis[1:2, ])$.fitted, predict(best_model(search), louis[1:2, ]))

  none <- suppressWarnings(mse_search(count ~ A * B + C, sparse_lists, c("A", "B", "C"),
    lower = ~ A:B
  ))
  expect_equal(lapply(glance(none), class), lapply(whole, class))
  expect_true(all(is.na(glance(none)[c("estimate", "best.model", "best.estimate")])))
  expect_error(augment(none), class = "unlisted_not_estimable")
})

test_that("a bootstrap gives its bias, errors, intervals and bad replicates", {
  set.seed(1)
  boot <- bootstrap(fit, 50)
  found <- expect_plain(tidy(boot, conf.int = TRUE))
  draws <- as.data.frame(boot)[found$term]
  expect_equal(found$bias, unname(colMeans(draws) - coef(fit)))
  expect_equal(found$std.error, unname(sqrt(diag(vcov(boot)))))
  expect_equal(found$conf.high, unname(vapply(draws, quantile, 0, 0.975)))
  expect_equal(expect_plain(glance(boot))[size_names], population_size(boot), ignore_attr = TRUE)
  expect_equal(augment(boot), augment(fit))
  chosen <- bootstrap(search, 5)
  expect_equal(tidy(chosen)$term, names(coef(chosen)))

  sparse <- suppressWarnings(bootstrap(mse_loglinear(count ~ A + B, two_lists, c("A", "B")), 50))
  expect_equal(glance(sparse)$n.infinite, sum(as.data.frame(sparse)$estimate == Inf))
  expect_equal(glance(sparse)$conf.high, Inf)
  expect_true(all(is.na(tidy(sparse)$bias)))
})

test_that("profiles and sensitivity results become plain data frames", {
  curves <- profile(fit, ~G, points = 5)
  expect_named(expect_plain(tidy(curves)), c("G", size_names))
  expect_equal(tidy(curves), population_size(fit, ~G, "profile"), ignore_attr = TRUE)
  expect_named(expect_plain(augment(curves)), c("G", "size", "deviance"))
  expect_equal(expect_plain(glance(curves))$n.groups, 4)

  cases <- sensitivity(fit, values = c(0.5, 2))
  size <- population_size(fit)
  expect_named(expect_plain(tidy(cases)), c("scenario", "value", size_names, "status"))
  expect_equal(
    unlist(expect_plain(glance(cases))[2:4], use.names = FALSE), 1013 + size$missed * c(1, 0.5, 2)
  )
  expect_equal(glance(sensitivity(fit, "overcoverage", 0.99))$min.estimate, NA_real_)
})

test_that("bad options are refused", {
  bad <- function(code) expect_error(code, class = "unlisted_bad_argument")
  bad(tidy(fit, conf.int = "yes"))
  bad(tidy(fit, conf.level = 95))
  bad(tidy(fit, exponentiate = NA))
  bad(tidy(fit, confint = TRUE))
  bad(glance(fit, conf.method = "bca"))
  bad(glance(search, average = FALSE))
  bad(tidy(sensitivity(fit, values = 2)["estimate"]))
})
