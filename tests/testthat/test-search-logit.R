aged_people <- function(size = 1500) {
  people <- data.frame(age = runif(size, 20, 80), sex = sample(c("f", "m"), size, TRUE))
  people$A <- rbinom(size, 1, plogis(people$age / 20 - 3))
  people$B <- rbinom(size, 1, plogis(people$A - 1))
  people$C <- rbinom(size, 1, plogis(people$age / 25 - 2.5))
  people[people$A + people$B + people$C > 0, ]
}
abc <- c("A", "B", "C")

test_that("a continuous covariate makes the search one of logit models", {
  set.seed(1331)
  people <- aged_people()
  search <- mse_search(~ (A + B + C + age + sex)^3, people, abc, method = "stepwise")
  models <- as.data.frame(search)
  expect_identical(models$model[1], "A*B + A*age + C*age + sex")
  expect_output(print(search), "logit models.*A:B:C")
  expect_s3_class(best_model(search), "mse_logit")
  expect_equal(population_size(update(best_model(search))), population_size(search))

  each <- do.call(rbind, lapply(seq_len(nrow(models)), function(i) {
    fit <- mse_logit(reformulate(models$model[i]), people, abc)
    cbind(population_size(fit, ~sex)[1, ], BIC = BIC(fit), df = df.residual(fit), G = deviance(fit))
  }))
  expect_equal(unname(as.list(models[c("BIC", "df", "deviance")])), unname(as.list(each[8:10])))
  average <- population_size(search, ~sex, average = TRUE)[1, ]
  expect_equal(average$estimate, sum(models$weight * each$estimate))
  expect_equal(
    average$se^2, sum(models$weight * (each$se^2 + (each$estimate - average$estimate)^2))
  )
  expect_error(
    mse_search(~ (A + B + C) * age, people, abc, family = "loglinear"),
    class = "unlisted_continuous"
  )
  expect_error(
    mse_search(~ (A + B + C) * (age + X), people, abc, latent = c(X = 2)), "outside the formula",
    class = "unlisted_bad_argument"
  )
})

test_that("with categories alone, both families choose alike in every replicate", {
  search <- function(family) {
    mse_search(count ~ (C + S + L)^2 * G, louis, c("C", "S", "L"), family = family)
  }
  logit <- search("logit")
  columns <- c("model", "estimate", "deviance", "df", "weight")
  expect_equal(as.data.frame(logit)[columns], as.data.frame(search("auto"))[columns])

  set.seed(1332)
  boot <- bootstrap(logit, 10, "nonparametric")
  replicates <- as.data.frame(boot)
  set.seed(1332)
  drawn <- draw_batch(seeded_batches(10, 100)[[1]], boot$fit, "nonparametric")
  rows <- which(drawn$problem$history > 0)
  data <- data.frame(
    decode_histories(drawn$problem$history[rows], c("C", "S", "L")),
    G = cell_frame(boot$fit, "G")$G[drawn$problem$cell[rows]]
  )
  for (i in 1:3) {
    data$n <- drawn$counts[rows, i]
    again <- mse_search(n ~ (C + S + L)^2 * G, data, c("C", "S", "L"))
    expect_equal(replicates[i, c("model", "estimate")], as.data.frame(again)[1, 1:2],
      ignore_attr = TRUE
    )
  }
})

test_that("a logit search takes classes", {
  set.seed(1333)
  search <- without_boundary_warning(mse_search(count ~ S1 * S3 + S2 + S4, casale, paste0("S", 1:4),
    latent = c(class = 2), family = "logit"
  ))
  models <- as.data.frame(search)
  joint <- which(grepl("S1*S3", models$model, fixed = TRUE))
  fit <- suppressWarnings(best_model(search, joint))
  expect_near(models$BIC[joint], BIC(fit), 1e-4)
  expect_near(-2 * logLik(fit), 7423.857, 0.001)
})

test_that("a logit fit's sensitivity is that of the same log-linear model", {
  lists <- c("C", "S", "L")
  formula <- count ~ (C * S + L) * G
  for (type in c("dependence", "missed_links", "false_links", "overcoverage", "lists")) {
    found <- function(fit) {
      values <- if (type != "lists") c(0.03, 0.9)
      fit <- suppressWarnings(fit(formula, louis, lists))
      as.data.frame(suppressMessages(suppressWarnings(sensitivity(fit, type, values))))
    }
    expect_equal(found(mse_logit), found(mse_loglinear), tolerance = 1e-5, ignore_attr = TRUE)
  }
})

test_that("corrections undo linking errors and overcoverage with a continuous covariate", {
  set.seed(1334)
  people <- aged_people(20000)
  size <- function(data, ...) {
    fit <- mse_logit(~ (A + C) * age + A * B, data, abc)
    (if (...length() > 0) sensitivity(fit, ..., lists = "C") else population_size(fit))$estimate
  }
  split <- people$C == 1 & people$A + people$B > 0 & runif(nrow(people)) < 0.1
  unlinked <- rbind(transform(people, C = C * !split), transform(people[split, ], A = 0, B = 0))
  ghosts <- people[sample(which(people$C == 1), sum(people$C) / 9), ]
  padded <- rbind(people, transform(ghosts, A = 0, B = 0))
  truth <- size(people)
  expect_gt(min(size(unlinked), size(padded)) / truth, 1.08)
  expect_equal(size(unlinked, "missed_links", 0.1), truth, tolerance = 0.015)
  expect_equal(size(padded, "overcoverage", 0.1), truth, tolerance = 0.015)
})
