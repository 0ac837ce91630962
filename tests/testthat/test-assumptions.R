total <- function(model, data, lists) {
  population_size(mse_loglinear(brackets(model, "count"), data, lists))$estimate
}

test_that("collapsible() gives the verdicts of Figure 3, and fitting confirms them", {
  set.seed(601)
  data <- setNames(random_table(2, list(X = letters[1:3])), c("A", "B", "X", "count"))
  collapsed <- total("[A][B]", data, c("A", "B"))
  for (model in c("[A][B][X]", "[AX][B]", "[A][BX]", "[AX][BX]")) {
    verdict <- collapsible(brackets(model), "X", lists = c("A", "B"))
    expect_identical(c(verdict), model != "[AX][BX]")
    expect_identical(abs(total(model, data, c("A", "B")) - collapsed) < 1e-6, c(verdict))
  }
  expect_output(print(verdict), "short path A - X - B")
})

test_that("age can be ignored in Figure 2, and fitting confirms it", {
  lists <- c("A", "B", "C")
  model <- "[ABc][ACb][BCa][Abc][Bac][Cab][abc]"
  expect_true(collapsible(brackets(model), "age", "B", lists))
  expect_true(collapsible(brackets(model), "age", c("A", "B"), lists))

  # Only children can be on B.
  set.seed(602)
  data <- expand.grid(A = 0:1, B = 0:1, C = 0:1, a = 0:1, b = 0:1, c = 0:1, g = c("child", "adult"))
  data$count <- rpois(nrow(data), 200)
  data[c("a", "b", "c")][data[lists] == 0] <- NA
  data <- data[rowSums(data[lists]) > 0 & !(data$B == 1 & data$g == "adult"), ]
  with_age <- mse_loglinear(
    brackets(paste0(model, "[Bg]"), "count"), data, lists,
    impossible = ~ B == 1 & g == "adult"
  )
  expect_equal(population_size(with_age)$estimate, total(model, data, lists))
  expect_true(collapsible(with_age, "g"))
  expect_false(collapsible(fit_zealand_two(), "a"))
})

test_that("verdicts on random models agree with the collapsed table's fit", {
  set.seed(603)
  lists <- c("A", "B", "C")
  data <- setNames(
    random_table(3, list(g = c("u", "v"), h = c("u", "v"))), c(lists, "g", "h", "count")
  )
  pairs <- utils::combn(c(lists, "g", "h"), 2, paste, collapse = "")
  verdicts <- replicate(60, {
    margins <- c(lists, "g", "h", sample(pairs, sample(2:7, 1)))
    write <- function(margins) paste0("[", margins, "]", collapse = "")
    gap <- total(write(margins), data, lists) -
      total(write(margins[!grepl("g", margins)]), data, lists)
    verdict <- c(collapsible(brackets(write(margins)), "g", lists = lists))
    expect_identical(abs(gap) < 1e-6, verdict, info = write(margins))
    verdict
  })
  expect_setequal(verdicts, c(TRUE, FALSE))
  expect_error(
    collapsible(~ A + B, "age", lists = c("A", "B")), "related",
    class = "unlisted_bad_argument"
  )
})

dual <- transform(two_lists, count = c(400, 300, 100))

test_that("dependence equals an offset on the highest interaction", {
  found <- sensitivity(mse_loglinear(count ~ A + B, dual, c("A", "B")), values = 2)
  fixed <- population_size(mse_loglinear(count ~ A + B + offset(log(2) * A * B), dual, c("A", "B")))
  expect_equal(as.list(found[names(fixed)]), as.list(fixed), tolerance = 1e-7, ignore_attr = TRUE)
  expect_equal(found$missed, 2 * 400 * 300 / 100)
  expect_equal(
    sensitivity(fit_zealand_two(), values = c(0.5, 1))$missed, c(0.5, 1) * 6274.7,
    tolerance = 1e-5
  )
})

test_that("link errors and overcoverage follow the two-list formulas", {
  fit <- mse_loglinear(count ~ A + B, dual, c("A", "B"))
  estimate <- function(type, value) sensitivity(fit, type, value, "A")$estimate
  expect_equal(estimate("missed_links", c(0, 0.2)), 500 * 400 / c(100, 125))
  expect_equal(estimate("false_links", 0.2), 500 * 400 / 80)
  expect_equal(estimate("overcoverage", 0.1), 450 * 400 / 100)
  expect_identical(sensitivity(fit, "overcoverage", 0.9, "A")$status, "impossible")
  expect_error(sensitivity(fit, "false_links", 5), "values", class = "unlisted_bad_argument")
  expect_error(sensitivity(fit, "lists"), "3 or more", class = "unlisted_bad_argument")

  zealand <- sensitivity(fit_zealand_two(), "missed_links", c(0, 0.005), "A")
  linked <- with(new_zealand_two, sum(count[A == 1 & C == 1]))
  expect_equal(zealand$observed, 4377300 - c(0, linked * 0.005 / 0.995))
  expect_lt(zealand$missed[2], zealand$missed[1])
})

test_that("lists are dropped and merged", {
  found <- sensitivity(fit_louis("[CS][SL][CG][LG]"), "lists")
  expect_identical(found$scenario[c(1, 4)], c("without C", "C and S merged"))
  expect_equal(found$estimate[2], total("[CG][LG]", louis[louis$C + louis$L > 0, ], c("C", "L")))
  expect_equal(found$estimate[4], total("[CG][LG]", transform(louis, C = pmax(C, S)), c("C", "L")))

  # A dropped list takes its own covariate with it.
  found <- sensitivity(
    fit_zealand("[ABc][ACb][BCa][Abc][Bac][Cab][abc]", c("A", "B", "C")), "lists",
    lists = "B"
  )
  expect_near(found$estimate[1], 4383574.7, 0.05)
  expect_true(all(is_estimable(found$status)))
})

test_that("a class of erroneous records is recovered and left out", {
  set.seed(604)
  real <- matrix(runif(4 * 5e4) < 0.75, ncol = 4)
  ghosts <- cbind(TRUE, matrix(runif(3 * 8e3) < 0.05, ncol = 3))
  people <- as.data.frame(rbind(real, ghosts))
  fit <- without_boundary_warning(
    mse_loglinear(~ X * ., people[rowSums(people) > 0, ], names(people), c(X = 2))
  )
  size <- size_without_class(fit, 2)
  expect_near(size$estimate, 5e4, 4 * size$se)
  expect_equal(size, population_size(fit, ~X)[1, -1])
  expect_error(size_without_class(fit, 1:2), "class", class = "unlisted_bad_argument")
})

test_that("a completed table can be given classes in a second stage", {
  set.seed(605)
  completed <- completed_table(fit_zealand(restricted))
  second <- mse_loglinear(completed ~ X * (a + b + c + d), completed, NULL, c(X = 2))
  expect_near(class_shares(second)$share, c(0.827, 0.173), 5e-4)
})

test_that("Chapman's estimate has its closed form, also without overlap", {
  found <- chapman(count ~ 1, two_lists, c("A", "B"))
  expect_equal(found$estimate, 42 * 32 / 2 - 1)
  expect_equal(found$se^2, 42 * 32 * 40 * 30 / (4 * 3))
  data <- rbind(transform(two_lists, g = "a"), transform(two_lists, g = "b", count = c(5, 8, 0)))
  expect_warning(strata <- chapman(count ~ g, data, c("A", "B")), class = "unlisted_boundary")
  expect_equal(strata$estimate, c(671, 53))
  expect_error(
    chapman(count ~ 1, louis, c("C", "S", "L")), "two lists",
    class = "unlisted_bad_argument"
  )
})

test_that("goodness of fit counts empty cells, and norms the deviance", {
  fit <- mse_loglinear(count ~ A + B + C, sparse_lists, c("A", "B", "C"))
  found <- goodness_of_fit(fit)
  peer <- glm(observed ~ A + B + C, poisson, found$patterns)
  expect_identical(nrow(found$patterns), 7L)
  expect_equal(
    c(found$deviance, found$pearson), c(deviance(peer), sum(residuals(peer, "pearson")^2)),
    tolerance = 1e-6
  )
  expect_output(print(found), "Largest residuals")
  expect_near(goodness_of_fit(fit_zealand(lcmse, latent = c(X = 2)))$normed_deviance, 2.5, 0.05)
})

test_that("impossible cells follow a dropped or merged list", {
  data <- louis[louis$L == 0 | louis$G != "old owners", ]
  fit <- fit_louis("[CS][LG]", data, impossible = ~ L == 1 & G == "old owners")
  found <- sensitivity(fit, "lists", lists = "L")
  expect_equal(found$estimate[1], total("[C][S][G]", data[data$C + data$S > 0, ], c("C", "S")))
  expect_equal(found$estimate[2], total("[CG][S]", transform(data, C = pmax(C, L)), c("C", "S")))
})
