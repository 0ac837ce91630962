paper_models <- list(
  NLNC = list(count ~ S1 + S2 + S3 + S4, 2, TRUE, c(5, 7556.210, 2228.84, 19.69, 20.07)),
  LNC = list(count ~ S1 + S2 + S3 + S4 + S1:S3, 2, TRUE, c(6, 7542.802, 2379.26, 56.86, 57.54)),
  NLCC = list(count ~ (S1 + S2 + S3 + S4):(D + H), 2, TRUE, c(9, 7075.451, 2396.53, 55.98, 54.41)),
  LCC = list(
    count ~ (S1 + S2 + S3 + S4 + S1:S3):(D + H), 2, TRUE, c(11, 7043.583, 2619.81, 93.23, 94.21)
  ),
  one = list(
    count ~ (S1 + S2 + S3 + S4 + S1:S3) * treatment, 1, FALSE,
    c(15, 6814.426, 2514.97, 68.61, 67.49)
  ),
  free = list(
    count ~ S1 + S2 + S3 + S4 + S1:S3, 2, FALSE, c(11, 7423.857, 2657.96, 145.26, 150.35)
  )
)

paper_fit <- function(name, ...) {
  model <- paper_models[[name]]
  quiet_logit(
    model[[1]], paper_diabetes(), paper_lists, model[[2]], zero_last_class = model[[3]], ...
  )
}

for (method in c("auto", "newton", "em")) {
  test_that(paste("the diabetes models reach the published optima by", method), {
    for (name in names(paper_models)) {
      fit <- paper_fit(name, control = mse_control(method))
      size <- population_size(fit)
      found <- c(
        attr(logLik(fit), "df"), -2 * logLik(fit), size$estimate,
        population_size(fit, information = "empirical")$se, size$se
      )
      expect_near(found, paper_models[[name]][[4]], c(0, 0.0005, 0.005, 0.005, 0.005))
      expect_equal(diagnose(fit)$status, if (name %in% c("NLCC", "LCC")) "boundary" else "ok")
    }
  })
}

test_that("the chosen model warns of its boundary, and has the paper's coefficients", {
  withr::local_seed(1)
  formula <- paper_models$LCC[[1]]
  expect_warning(
    fit <- mse_logit(formula, paper_diabetes(), paper_lists, 2, zero_last_class = TRUE),
    "class1:S4:D",
    class = "unlisted_boundary"
  )
  terms <- c("S1", "S2", "S3", "S4", "S1:S3")
  # The paper's EM stopped a little short.
  expect_near(
    coef(fit)[paste0("class1:", terms, ":D")], c(-0.086, -2.535, -2.579, -Inf, -0.088), 0.03
  )
  expect_near(
    coef(fit)[paste0("class1:", terms, ":H")], c(0.260, -1.963, -0.943, -4.942, 1.095), 0.03
  )
  expect_near(class_shares(fit)$share, c(0.978, 0.022), 0.001)
  expect_near(BIC(fit), 7127.460, 0.02)
  expect_match(diagnose(fit)$notes, "Separation.*S4", all = FALSE)
})

test_that("anova() gives the paper's likelihood ratios", {
  fits <- sapply(c("NLNC", "LNC", "NLCC", "LCC"), paper_fit, simplify = FALSE)
  pairs <- list(c(1, 2), c(1, 3), c(1, 4), c(2, 4), c(3, 4))
  tests <- do.call(
    rbind, lapply(pairs, function(pair) anova(fits[[pair[1]]], fits[[pair[2]]])[2, ])
  )
  expect_near(tests$LRT, c(13.406, 480.755, 512.617, 499.211, 31.862), 0.015)
  expect_equal(tests$Df, c(1, 4, 6, 5, 2))
  expect_near(tests$`Pr(>Chi)`[1], 2.508e-4, 5e-7)
})

test_that("anova() gives no p-value between numbers of classes", {
  one <- mse_logit(paper_models$free[[1]], paper_diabetes(), paper_lists)
  table <- anova(one, paper_fit("free"))
  expect_gt(table$LRT[2], 0)
  expect_true(is.na(table$`Pr(>Chi)`[2]))
})

test_that("a fit on a boundary has profile and bootstrap intervals", {
  fit <- paper_fit("LCC")
  wald <- population_size(fit)
  profile <- population_size(fit, interval = "profile")
  expect_near(c(profile$lower, profile$upper), c(wald$lower, wald$upper), 0.35 * wald$se)
  boot <- withr::with_seed(1, bootstrap(fit, 400))
  # Few people on a diet are on two lists, so the replicates have a long tail. The quartiles do not.
  quartiles <- population_size(boot, level = 0.5)
  expect_near((quartiles$upper - quartiles$lower) / 1.349, wald$se, 0.2 * wald$se)
})
