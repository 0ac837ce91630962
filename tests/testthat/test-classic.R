draw_occasions <- function(size, occasions, spread = 0.7, base = -1.2) {
  logits <- outer(rnorm(size, sd = spread), base + sin(seq_len(occasions)) / 2, `+`)
  caught <- matrix(rbinom(length(logits), 1, plogis(logits)), size)
  as.data.frame(caught[rowSums(caught) > 0, ])
}

classic_frame <- function(data, formula = ~1, lists = names(data)) {
  found <- as.data.frame(mse_classic(formula, data, lists))
  `rownames<-`(found, make.unique(found$model))
}

test_that("the table equals Rcapture's", {
  skip_if_not_installed("Rcapture")
  utils::data("hare", package = "Rcapture", envir = environment())
  expect_near(classic_frame(as.data.frame(hare))$estimate[1:12], c(
    75.43, 75.07, 79.84, 81.53, 90.40, 100.57, 79.57, 81.08, 90.46, 101.55, 81.15, 74.18
  ), 0.005)
  set.seed(1301)
  with_empty <- transform(draw_occasions(400, 6), V4 = 0)
  cases <- list(hare, draw_occasions(500, 4), with_empty[rowSums(with_empty) > 0, ])
  for (data in lapply(cases, as.data.frame)) {
    theirs <- suppressWarnings(Rcapture::closedp(data[colSums(data) > 0]))$results
    ours <- suppressMessages(classic_frame(data))[rownames(theirs), ]
    same <- c("estimate", "deviance", "df", "AIC", "BIC")
    colnames(theirs)[1] <- "estimate"
    expect_equal(as.matrix(ours[same]), theirs[, same], tolerance = 1e-5)
    expect_equal(ours$se[1:11], unname(theirs[1:11, "stderr"]), tolerance = 1e-3)
  }
})

test_that("Chao's bound keeps its sign constraint", {
  data <- cbind(expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ], n = c(40, 35, 20, 30, 18, 15, 1))
  size <- function(formula) population_size(mse_loglinear(formula, data, c("A", "B", "C")))
  chao <- function() classic_frame(data, n ~ 1, c("A", "B", "C"))["Mth Chao (LB)", 2:7]
  expect_equal(chao(), size(n ~ A + B + C), ignore_attr = TRUE, tolerance = 1e-6)
  data$n[7] <- 30
  expect_equal(chao(), size(n ~ A + B + C + I(A + B + C == 3)),
    ignore_attr = TRUE, tolerance = 1e-6
  )
})

test_that("Mbh is Mb on the people not caught at first", {
  set.seed(1302)
  data <- draw_occasions(400, 6)
  columns <- c("missed", "se")
  expect_equal(
    unlist(classic_frame(data)["Mbh", columns]),
    unlist(classic_frame(data[data$V1 == 0, -1])["Mb", columns])
  )
})

test_that("sample coverage has its closed form on three lists, and the delta method's error", {
  on <- expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ]
  counts <- c(69, 55, 21, 63, 17, 18, 28)
  closed_form <- function(n) {
    totals <- colSums(on * n)
    alone <- n[c(1, 2, 4)]
    coverage <- 1 - mean(alone / totals)
    i <- c(1, 1, 2)
    j <- c(2, 3, 3)
    both <- n[c(3, 5, 6)] + n[7]
    only <- alone[i] + alone[j] + 2 * n[c(3, 5, 6)]
    sum(both) / (3 * coverage - sum(only * both / (totals[i] * totals[j])))
  }
  found <- classic_frame(cbind(on, n = counts), n ~ 1, names(on))[13:14, ]
  expect_near(found$estimate, c(971, 508), 0.5)
  expect_equal(found$estimate[1], closed_form(counts))
  slopes <- numDeriv::grad(closed_form, counts) - 1
  expect_equal(found$se[1]^2, found$missed[1] + sum(counts * slopes^2))
})

test_that("30 and 52 occasions need no table", {
  set.seed(1303)
  for (occasions in c(30, 52)) {
    data <- draw_occasions(2000, occasions, spread = 0, base = -3.2)
    found <- classic_frame(data)
    expect_identical(unique(found$status[1:10]), "ok")
    logit <- population_size(mse_logit(~., data, names(data)))
    expect_equal(found["Mt", "estimate"], logit$estimate, tolerance = 1e-7)
    expect_lt(max(abs(found$estimate - 2000)[-(11:12)] / found$se[-(11:12)]), 4)
  }
  expect_error(classic_frame(draw_occasions(99, 53)), "52", class = "unlisted_too_large")
})

test_that("strata are fitted apart, and add up", {
  lists <- c("C", "S", "L")
  x <- mse_classic(count ~ G, louis, lists)
  rows <- as.data.frame(x)
  alone <- classic_frame(louis[louis$G == "old owners", ], count ~ 1, lists)
  expect_equal(rows[rows$G == "old owners", -1], alone, ignore_attr = TRUE)
  total <- population_size(x, model = "Mt")
  expect_equal(total$estimate, sum(rows$estimate[rows$model == "Mt"]))
  expect_equal(total$se^2, sum(rows$se[rows$model == "Mt"]^2))
  expect_identical(tidy(x)$estimate, rows$estimate)
  expect_output(print(x), "G old owners")
  expect_error(population_size(x, model = "Mz"), "Mt", class = "unlisted_bad_argument")
  expect_s3_class(ggplot2::autoplot(x), "ggplot")
})

test_that("a size that the data do not give is NA, with its reason", {
  apart <- data.frame(A = c(1, 0, 0), B = c(0, 1, 0), C = c(0, 0, 1), n = c(10, 20, 30))
  found <- classic_frame(apart, n ~ 1, c("A", "B", "C"))
  expect_true(all(is.na(found$estimate)))
  expect_identical(unique(found[c("M0", "Mt", "Mb", "Sample coverage"), "status"]), "infinite")
  expect_warning(
    population_size(mse_classic(n ~ 1, apart, c("A", "B", "C"))),
    class = "unlisted_not_estimable"
  )
  two <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), n = c(40, 30, 20))
  found <- classic_frame(two, n ~ 1, c("A", "B"))
  expect_identical(found$model[!is.na(found$estimate)], c("M0", "Mt", "Mb"))
  expect_equal(found["Mt", "estimate"], 60 * 50 / 20)
})

test_that("a stratum that says nothing of the missed gets no error of 0", {
  counts <- c(5, 4, 0, 5, 0, 0, 0, 0, 6, 5, 0, 3, 1, 0, 0)
  data <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), g = rep(1:5, each = 3), n = counts)
  expect_message(found <- classic_frame(data, n ~ g, c("A", "B")), "hold.* nobody in some strata")
  petersen <- found[found$model == "Mt", ]
  expect_identical(
    petersen$status, c("infinite", "undetermined", "boundary", "boundary", "undetermined")
  )
  expect_identical(petersen$upper, rep(NA_real_, 5))
  expect_gt(min(found$se, na.rm = TRUE), 0.5)
})
