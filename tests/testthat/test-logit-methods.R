people <- logit_people(3000, gap = 2)
slope <- ~ I(A + B + C + D):x
mixed <- function(data = people, ..., formula = ~ A + B + C + D + I(A + B + C + D):x, starts = 4) {
  quiet_logit(formula, data, abcd, 2, ~x, slope, control = mse_control(starts = starts, ...))
}
mixture <- mixed()

test_that("a mixture recovers the population that it came from", {
  size <- population_size(mixture)
  expect_equal(diagnose(mixture)$status, "ok")
  expect_near(size$estimate, 3000, 3 * size$se)
  expect_near(
    coef(mixture)[["membership2:x"]], 1, 3 * sqrt(vcov(mixture)["membership2:x", "membership2:x"])
  )
  expect_equal(logLik(mixed(method = "em")), logLik(mixture))
  expect_equal(
    coef(quiet_logit(formula(mixture), people, abcd, 2, ~x, slope, seed = 9)), coef(mixture),
    tolerance = 1e-6
  )
})

test_that("predictions equal a sum over all histories", {
  joint <- reference_joint(mixture, people)
  chances <- joint[[1]] + joint[[2]]
  own <- cbind(seq_len(nrow(people)), 1 + as.matrix(people[abcd]) %*% 2^(0:3))
  expected <- list(
    inclusion = 1 - chances[, 1], history = chances, response = chances[own],
    list = chances %*% as.matrix(expand.grid(rep(list(0:1), 4))),
    class = sapply(joint, rowSums), posterior = sapply(joint, `[`, own) / chances[own]
  )
  for (type in names(expected)) {
    expect_equal(predict(mixture, type = type), expected[[type]], ignore_attr = TRUE)
    expect_equal(predict(mixture, people, type), predict(mixture, type = type))
  }
  expect_equal(colnames(predict(mixture, people[1, ], "history"))[1:3], c("0000", "1000", "0100"))
  expect_equal(fitted(mixture), chances[own] / expected$inclusion)
  expect_equal(residuals(mixture, "response"), 1 - fitted(mixture))
  expect_equal(augment(mixture)$.class2, expected$posterior[, 2])
  expect_equal(augment(mixture, people["x"])$.inclusion, expected$inclusion)
})

test_that("sizes are Horvitz-Thompson sums, by any categorical column and by class", {
  inclusion <- predict(mixture)
  by_region <- population_size(mixture, ~region)
  expect_equal(by_region$estimate, as.vector(tapply(1 / inclusion, people$region, sum)))
  expect_equal(population_size(mixture, ~ I(x > 0))$observed, as.vector(table(people$x > 0)))
  by_class <- population_size(mixture, ~class)
  expect_equal(by_class$observed, unname(colSums(posterior(mixture))))
  expect_equal(by_class$estimate / sum(by_class$estimate), class_shares(mixture)$share)
  expect_gt(by_class$estimate[1], by_class$estimate[2])
  both <- population_size(mixture, ~ region + class)
  expect_equal(as.vector(tapply(both$estimate, both$region, sum)), by_region$estimate)

  renamed <- mixed(transform(people, class = sex))
  expect_equal(population_size(renamed, ~class)$class, c("f", "m"))
  expect_equal(population_size(renamed, ~.class)$estimate, by_class$estimate, tolerance = 1e-6)
})

test_that("rows, counts, row order and unused columns give one fit", {
  formula <- ~ (A * B + C + D) * sex + C:region
  fit <- mse_logit(formula, people, abcd)
  counted <- aggregate(list(n = rep(1, nrow(people))), people[c(abcd, "sex", "region")], sum)
  others <- list(
    mse_logit(update(formula, n ~ .), counted, abcd),
    mse_logit(formula, people[rev(seq_len(nrow(people))), c(abcd, "sex", "region")], rev(abcd)),
    mse_logit(formula, xtabs(~ A + B + C + D + sex + region, people), abcd)
  )
  for (other in others) {
    expect_equal(population_size(other), population_size(fit))
    expect_equal(deviance(other), deviance(fit))
    expect_equal(vcov(other, information = "empirical"), vcov(fit, information = "empirical"))
  }
})

test_that("threads do not change a result, and one class draws no random numbers", {
  many <- logit_people(60000, gap = 2)
  for (starts in 1:2) {
    expect_identical(
      mixed(many, threads = 2, starts = starts)$theta, mixed(many, starts = starts)$theta
    )
  }
  withr::local_seed(1)
  before <- .Random.seed
  one <- mse_logit(~ (A + B + C + D) * x, many, abcd)
  expect_identical(.Random.seed, before)
  expect_identical(update(one, control = mse_control(threads = 2))$theta, one$theta)
  # So large a fit starts from a sample, and must still end at the maximum for everyone.
  expect_lt(max(abs(core_evaluate(one$problem, one$theta)$score)), 1e-6)
})

test_that("update(), anova() and summary() describe the fit", {
  fit <- mse_logit(~ A + B + C + D, people, abcd)
  expect_named(coef(update(fit, . ~ . + A:x)), c(abcd, "A:x"))
  expect_named(coef(update(fit, ~ . + A:B)), c(abcd, "A:B"))
  constant <- quiet_logit(
    formula(mixture), people, abcd, 2, shared = slope, control = mse_control(starts = 4)
  )
  table <- anova(constant, mixture)
  expect_equal(table$Df[2], 1)
  expect_lt(table$`Pr(>Chi)`[2], 0.01)
  expect_match(attr(table, "heading"), "Model 2.*membership: ~x", all = FALSE)
  expect_output(print(summary(mixture)), "Membership: ~x.*By class.*on A.*membership2:x")
})
