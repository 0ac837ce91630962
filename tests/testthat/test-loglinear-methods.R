test_that("population_size() has the documented shape and Wald interval", {
  fit <- mse_loglinear(count ~ A + B, transform(two_lists, count = c(40, 30, 10)), c("A", "B"))
  size <- population_size(fit, level = 0.9)
  expect_identical(class(size), "data.frame")
  expect_named(size, c("observed", "missed", "estimate", "se", "lower", "upper"))
  # Sekar and Deming's variance of the dual-system estimate.
  variance <- 50 * 40 * 40 * 30 / 10^3
  factor <- exp(qnorm(0.95) * sqrt(log(1 + variance / 120^2)))
  expect_equal(
    unname(unlist(size)), c(80, 120, 200, sqrt(variance), 80 + 120 / factor, 80 + 120 * factor)
  )
  expect_true(is.na(population_size(fit, interval = "none")$lower))
})

test_that("groups add up, and expressions form unions", {
  set.seed(301)
  fit <- fit_casale(model_13)
  crossed <- population_size(fit, ~ C + U)
  expect_identical(crossed$U, rep(1:2, 3))
  expect_equal(colSums(crossed[3:5]), unlist(population_size(fit)[1:3]))
  union <- population_size(fit, ~ I(C != "insulin"))
  expect_equal(union$estimate[2], sum(crossed$estimate[1:4]))
  for (by in list(~Z, ~ I(C + Z), "C", count ~ C)) {
    expect_error(population_size(fit, by), "by", class = "unlisted_bad_argument")
  }
  expect_error(population_size(fit, level = 95), "level", class = "unlisted_bad_argument")
  expect_error(population_size(fit, intreval = "none"), "intreval", class = "unlisted_bad_argument")
  expect_error(population_size(lm(1 ~ 1)), class = "unlisted_bad_argument")
})

test_that("posterior probabilities and the completed table agree", {
  set.seed(302)
  fit <- fit_casale(model_13)
  chances <- posterior(fit)
  expect_equal(rowSums(chances), rep(1, nrow(casale)))
  expect_equal(unname(colSums(chances * casale$count)), population_size(fit, ~U)$observed)
  expect_equal(predict(fit, casale[5:1, ], "posterior"), chances[5:1, ])
  cells <- completed_table(fit)
  expect_equal(as.vector(tapply(cells$completed, cells$U, sum)), population_size(fit, ~U)$estimate)
  expect_named(augment(fit), c(names(casale), ".fitted", ".resid", ".U1", ".U2"))
  expect_error(posterior(fit_zealand_two()), "no latent", class = "unlisted_bad_argument")
})

test_that("predict() keeps the rows' order, and sums over missing covariates", {
  fit <- fit_louis("[CS][LG]")
  unseen <- data.frame(C = 0, S = 0, L = 0, G = c(rev(levels(louis$G)), NA))
  missed <- population_size(fit, ~G)$missed
  expect_equal(predict(fit, unseen), c(rev(missed), sum(missed)))
  expect_equal(predict(fit, type = "link"), log(fitted(fit)))
  expect_error(
    predict(fit, transform(unseen, G = "other")), "Row 1.*other",
    class = "unlisted_bad_data"
  )
  expect_error(predict(fit, unseen[1:3]), "G", class = "unlisted_bad_data")
})

test_that("expected counts allow for item non-response", {
  expect_equal(fitted(fit_zealand_two()), new_zealand_two$count, tolerance = 1e-7)
  smaller <- mse_loglinear(count ~ A + C + a * c, new_zealand_two, c("A", "C"))
  expect_equal(sum(fitted(smaller)), nobs(smaller))
  expect_equal(sum(residuals(smaller)^2), deviance(smaller))
  expect_equal(deviance(smaller), anova(smaller, fit_zealand_two())$LRT[2])
})

test_that("simulated counts have the fitted means and can be fitted", {
  fit <- fit_zealand_two()
  drawn <- simulate(fit, 200, seed = 303)
  expect_identical(drawn, simulate(fit, 200, seed = 303))
  means <- sort(unname(rowMeans(drawn[-(1:4)])))
  expect_near(means, sort(new_zealand_two$count), 5 * sqrt(means / 200))
  again <- mse_loglinear(sim_1 ~ A * c + a * c + C * a, drawn, c("A", "C"))
  expect_near(population_size(again)$missed, 6274.7, 250)
})

test_that("update() and anova() work as for glm()", {
  formula <- count ~ (C + S + L) * G
  small <- mse_loglinear(formula, louis, c("C", "S", "L"))
  table <- anova(small, update(small, . ~ . + C:L))
  peer <- glm(formula, poisson, louis)
  expected <- anova(peer, update(peer, . ~ . + C:L), test = "LRT")
  expect_equal(table$LRT, expected$Deviance, tolerance = 1e-6)
  expect_equal(table$`Pr(>Chi)`, expected$`Pr(>Chi)`, tolerance = 1e-5)
  expect_error(anova(small, fit_louis("[C][S][L]")), "same table", class = "unlisted_bad_argument")

  set.seed(304)
  one_class <- mse_loglinear(count ~ C + S1 + S2 + S3 + S4, casale, paste0("S", 1:4))
  expect_true(is.na(anova(one_class, fit_casale())$`Pr(>Chi)`[2]))
})

test_that("print() and summary() lead with the size", {
  set.seed(305)
  fit <- fit_casale(model_13)
  expect_match(
    capture.output(print(fit))[1], "Population size: 2,582 (95% interval 2,444 to 2,769)",
    fixed = TRUE
  )
  expect_output(print(summary(fit)), "Deviance 30.70 on 23 df.*locally identified")
})

test_that("update() works where each row is one person", {
  people <- louis[rep(seq_len(nrow(louis)), louis$count), 1:3]
  fit <- update(mse_loglinear(~ C + S + L, people, c("C", "S", "L")), . ~ . + C:S)
  expect_equal(population_size(fit), population_size(fit_louis("[CS][L]")))
})
