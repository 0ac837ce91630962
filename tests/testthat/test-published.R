strata <- sort(unique(st_louis$stratum))
households <- data.frame(stratum = rev(as.character(strata)), population = 4:1 * 1000)
closed <- every_result()[names(every_result()) != "panel"]
# People whose sex is missing more often if they are not on list A.
sexed <- withr::with_seed(2, {
  all <- data.frame(true = sample(c("f", "m"), 4000, TRUE), site = sample(1:3, 4000, TRUE))
  for (list in c("A", "B", "C")) all[[list]] <- rbinom(4000, 1, ifelse(all$true == "f", 0.3, 0.5))
  all$sex <- replace(all$true, runif(4000) < ifelse(all$A == 1, 0.05, 0.4), NA)
  subset(all, A + B + C > 0)
})
abc <- c("A", "B", "C")
sexed_bayes <- withr::with_seed(1, mse_bayes(~ sex + factor(site), sexed, abc))
sexed_loglinear <- mse_loglinear(~ (A + B + C) * sex + site, sexed, abc)
unnoted <- function(code) suppressMessages(code, classes = "unlisted_shared_out")

test_that("rates are sizes over their own group's denominator, for every result", {
  for (result in closed) {
    sizes <- population_size(result, ~stratum)
    rates <- population_size(result, ~stratum, population = households, per = 1000)
    expect_identical(rates[names(sizes)], sizes)
    expect_equal(
      unname(as.list(rates[c("rate", "rate_lower", "rate_upper")])),
      unname(as.list(sizes[c("estimate", "lower", "upper")] / 1:4))
    )
    total <- population_size(result, population = households)
    expect_equal(total$rate, total$estimate * 10)
  }
  young <- population_size(closed$bayes, ~ grepl("young", stratum), population = households)
  expect_equal(young$estimate / young$rate * 1e5, c(7000, 3000))
  years <- data.frame(year = 2005:2003, population = 3:1 * 1e5)
  yearly <- population_size(every_result()$panel, population = years)
  expect_equal(yearly$rate, yearly$estimate / 1:3)
})

test_that("a denominator is never guessed, doubled or left short", {
  refused <- function(population, by = ~stratum) {
    expect_error(
      population_size(closed$loglinear, by, population = population),
      class = "unlisted_error"
    )
  }
  expect_match(conditionMessage(refused(households[-1, ])), "old renters")
  refused(households[-1, ], by = NULL)
  refused(households[1, ], by = NULL)
  doubled <- refused(rbind(households, data.frame(stratum = "all", population = 1e4)), by = NULL)
  expect_match(conditionMessage(doubled), "lacks: all")
  refused(merge(households, data.frame(year = 1987:1988)))
  for (bad in c(0, -1, NA, Inf)) refused(transform(households, population = c(bad, 1:3 * 1e3)))
  for (bad in list(0, 1:4, "many", households["stratum"], households["population"])) refused(bad)
  expect_warning(population_size(closed$bayes, population = 10), class = "unlisted_implausible")
})

test_that("completeness is the people on a list over the size, for every result", {
  on <- cbind(as.matrix(st_louis[louis_lists]), any = rowSums(st_louis[louis_lists]) > 0)
  counts <- rowsum(on * st_louis$count, st_louis$stratum)
  for (name in setdiff(names(closed), c("chapman", "pool", "bayes_pool"))) {
    found <- completeness(closed[[name]], ~stratum, level = 0.9)
    sizes <- population_size(closed[[name]], ~stratum, level = 0.9)[rep(1:4, each = 4), ]
    expect_named(found, c("stratum", "list", "observed", "estimate", "lower", "upper"))
    expect_identical(found$list, rep(colnames(on), 4))
    expect_equal(found$observed, c(t(counts)))
    expect_equal(
      unname(as.list(found[c("estimate", "lower", "upper")])),
      unname(as.list(found$observed / sizes[c("estimate", "upper", "lower")])),
      tolerance = 0.002
    )
  }
  expect_equal(completeness(closed$dirichlet)$observed, unname(colSums(counts)))
  expect_identical(completeness(closed$chapman)$list, "any")
})

test_that("completeness needs no table of cells", {
  people <- withr::with_seed(1, as.data.frame(matrix(rbinom(26 * 900, 1, 0.05), 900)))
  lists <- names(people)
  people$g <- c("u", "v", "w")
  people <- people[rowSums(people[lists]) > 0, ]
  found <- completeness(mse_loglinear(~., people, lists), ~g)
  expect_equal(found$observed[found$list == "V7"], c(rowsum(people$V7, people$g)))
})

test_that("a pool's shares and ratios take in the differences between its data sets", {
  withr::local_seed(1)
  imputed <- lapply(1:10, function(i) {
    transform(sexed, sex = ifelse(is.na(sex), sample(c("f", "m"), 1), sex))
  })
  fit <- function(rows) mse_loglinear(~ (A + B + C) * sex, rows, abc)
  pool <- mse_pool(lapply(imputed, fit))
  by_strata <- mse_strata(imputed, ~sex, function(rows) mse_loglinear(~ A + B + C, rows, abc))
  asks <- list(function(x) completeness(x, ~sex)[1, ], function(x) compare_sizes(x, ~sex)[2, ])
  for (ask in asks) {
    each <- do.call(rbind, lapply(pool$fits, ask))
    pooled <- ask(pool)
    expect_true(pooled$lower < min(each$estimate) && pooled$upper > max(each$estimate))
    numbers <- c("estimate", "lower", "upper")
    expect_equal(ask(by_strata)[numbers], pooled[numbers], tolerance = 0.05)
  }
})

test_that("completeness shares out the people whose group is missing", {
  truth <- c(t(rowsum(cbind(sexed[abc], any = 1), sexed$true)))
  pooled <- sexed_bayes
  pooled$check$expected <- cbind(rowSums(pooled$check$expected))
  for (fit in list(sexed_bayes, pooled, sexed_loglinear)) {
    found <- unnoted(completeness(fit, ~sex))
    totals <- unname(c(colSums(sexed[abc]), nrow(sexed)))
    expect_equal(found$observed[1:4] + found$observed[5:8], totals, tolerance = 1e-3)
    expect_equal(found$observed, truth, tolerance = 0.02)
    expect_true(all(found$lower < found$estimate & found$estimate < found$upper))
  }
})

test_that("sizes say how many of the observed were shared out", {
  missing <- big_number(sum(is.na(sexed$sex)))
  results <- list(sexed_bayes, sexed_loglinear, mse_pool(list(sexed_bayes, sexed_bayes)))
  for (result in results) {
    expect_message(population_size(result, ~sex), missing, class = "unlisted_shared_out")
    expect_silent(population_size(result, ~site))
  }
  expect_output(print(summary(sexed_loglinear)), paste("include", missing))
  fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C"))
  recorded <- sum(new_zealand_two$count[new_zealand_two$a %in% 1])
  shared <- quiet_sizes(fit, ~a)$observed[2] - recorded
  expect_message(population_size(fit, ~a), big_number(shared))
})

test_that("comparisons are those of the joint draws, against any reference", {
  draws <- size_draws(sexed_bayes, ~ sex + site)
  numbers <- function(x) unlist(x[c("estimate", "lower", "upper")], use.names = FALSE)
  spread <- function(x) quantile(x, c(0.5, 0.025, 0.975), names = FALSE)
  compared <- function(...) compare_sizes(sexed_bayes, ~ sex + site, ...)
  expect_equal(numbers(compared()[5, ]), spread(draws[, 5] / draws[, 1]))
  expect_identical(numbers(compared()[1, ]), c(1, 1, 1))
  expect_equal(numbers(compared("m,2", "difference")[1, ]), spread(draws[, 1] - draws[, 5]))
  expect_identical(compared(list(site = 2, sex = "m")), compared("m,2"))
  expect_equal(numbers(compared(c(sex = "f"))[6, ]), spread(draws[, 6] / draws[, 3]))
  expect_equal(numbers(compared("Total")[2, ]), spread(draws[, 2] / rowSums(draws)))
  expect_identical(compared(3), compared(c(site = 3)))
  rates <- compare_sizes(closed$bayes, ~stratum, population = households)
  expect_equal(rates$upper, compare_sizes(closed$bayes, ~stratum)$upper / 1:4)
  years <- compare_sizes(every_result()$panel, reference = 2004, type = "difference")
  sizes <- population_size(every_result()$panel)$estimate
  expect_equal(years$estimate, sizes - sizes[2])
})

test_that("a table adds up in whole numbers, to the total that the fit reports", {
  for (fit in list(sexed_bayes, sexed_loglinear)) {
    table <- unnoted(size_table(fit, ~ sex + site))
    sexes <- rep(c("f", "m", "f", "m", "Total"), c(3, 3, 1, 1, 4))
    expect_identical(as.character(table$sex), sexes)
    for (name in c("observed", "missed", "estimate")) {
      cells <- matrix(table[[name]][1:6], 3)
      expect_identical(table[[name]], round(c(cells, colSums(cells), rowSums(cells), sum(cells))))
    }
    expect_identical(table$observed + table$missed, table$estimate)
    expect_near(table$estimate[12], population_size(fit)$estimate, 0.501)
    expect_equal(table$estimate[7:8], quiet_sizes(fit, ~sex)$estimate, tolerance = 0.01)
  }
  rates <- size_table(closed$bayes, ~stratum, population = households, per = 1000)
  expect_equal(rates$rate, rates$estimate / c(1:4, 10))
  expect_error(size_table(sexed_bayes, ~ site + I(site)), "twice", class = "unlisted_error")
  expect_identical(size_table(every_result()$panel)$year, 2003:2005)
})

margins_of <- function(shape) {
  cells <- arrayInd(seq_len(prod(shape)), shape)
  sets <- unlist(lapply(rev(seq_along(shape)), combn, x = length(shape), simplify = FALSE), FALSE)
  c(lapply(sets, function(set) {
    as.integer(interaction(as.data.frame(cells[, set])))
  }), list(rep(1L, nrow(cells))))
}

test_that("rounding moves no cell by 1, and no margin by more than about 1", {
  withr::local_seed(1)
  for (shape in list(7, c(2, 9), c(12, 15), c(30, 2), c(2, 5, 9))) {
    indices <- margins_of(shape)
    for (case in 1:5) {
      x <- rexp(prod(shape)) * c(0.3, 30)[case %% 2 + 1]
      gap <- controlled_round(x, indices[-1]) - x
      worst <- vapply(indices, function(index) max(abs(rowsum(gap, index))), 0)
      expect_true(all(worst < c(1, rep(1.5, length(worst) - 2), 0.501)))
    }
  }
})

test_that("no suppressed count is a combination of the published ones", {
  withr::local_seed(1)
  for (shape in list(5, c(3, 4), c(6, 6), c(2, 3, 4))) {
    indices <- margins_of(shape)
    rows <- do.call(rbind, lapply(indices, function(i) outer(seq_len(max(i)), i, "==") * 1))
    for (case in 1:10) {
      observed <- drop(rows %*% rnbinom(prod(shape), 1, mu = 15))
      hidden <- rows_to_hide(observed, indices, 5)
      expect_true(all(hidden[observed %in% 1:4]))
      left <- qr.resid(qr(t(rows[!hidden, , drop = FALSE])), t(rows[hidden, , drop = FALSE]))
      expect_true(all(colSums(abs(left)) > 1e-6))
    }
  }
  # Two hidden cells that add up to 2 would both be 1.
  expect_identical(which(rows_to_hide(c(1, 1, 9, 30, 41), margins_of(4), 5)), 1:3)
  table <- size_table(closed$loglinear, ~stratum, suppress = 230, population = households)
  expect_identical(table$suppressed, c(TRUE, FALSE, TRUE, FALSE, FALSE))
  expect_true(all(is.na(Filter(is.numeric, table[table$suppressed, ]))))
})

test_that("blanks are not given away by being at least 1, or by another column", {
  # The total of 33, less the first column and the 9, would leave 3 people for three blanks.
  cells <- rbind(c(20, 9, 1), c(1, 1, 1))
  margins <- function(x) c(x, rowSums(x), colSums(x), sum(x))
  indices <- list(1:6, c(row(cells)), c(col(cells)), rep(1L, 6))
  shown <- !rows_to_hide(margins(cells), indices, 3)
  nearby <- as.matrix(expand.grid(lapply(cells, function(n) max(n - 1, 1):(n + 1))))
  alike <- apply(nearby, 1, function(x) all(margins(matrix(x, 2))[shown] == margins(cells)[shown]))
  expect_equal(unname(apply(nearby[alike, cells == 1, drop = FALSE], 2, max)), rep(2, 4))

  sites <- data.frame(
    site = rep(c("a", "b", "c"), each = 3), A = c(1, 0, 1), B = c(0, 1, 1),
    n = c(200, 150, 80, 20, 15, 9, 2, 1, 0)
  )
  lacking <- function(code) suppressWarnings(code, classes = "unlisted_not_estimable")
  strata <- lacking(mse_strata(sites, ~site, function(x) mse_loglinear(n ~ A + B, x, c("A", "B"))))
  expect_identical(lacking(size_table(strata, ~site))$unestimated, c(0, 0, 3, 3))
  expect_identical(lacking(size_table(strata, ~site, suppress = 5))$unestimated, c(0, NA, NA, NA))
})

test_that("a methods paragraph is true of its fit, and lists what it cites", {
  for (result in every_result()[names(every_result()) != "classic"]) {
    methods <- if (is.data.frame(result)) {
      summary(result, methods = TRUE, level = 0.9)
    } else {
      summary(result, level = 0.9)$methods
    }
    expect_match(methods$text, "90%")
    years <- function(x) unlist(regmatches(x, gregexpr("[12][0-9]{3}(?=[);])", x, perl = TRUE)))
    expect_setequal(years(methods$text), years(methods$references))
  }
  expect_match(summary(closed$search)$methods$text, "chose it by BIC")
  expect_match(summary(closed$classic, methods = TRUE)$text, "estimator Mt")
  expect_match(summary(sexed_bayes)$methods$text, paste("For", sum(is.na(sexed$sex)), "people"))
  expect_no_match(summary(closed$bayes)$methods$text, "missing")
})

test_that("print() of a posterior reports a lack of fit, and every caution", {
  fit <- closed$bayes
  expect_no_match(capture.output(fit), "does not fit")
  fit$check$p <- 0.001
  expect_output(print(fit), "does not fit")
  cautious <- function(object, ...) `$<-`(NextMethod(), "cautions", c("One caution.", "Another."))
  .S3method("diagnose", "cautious", cautious)
  class(fit) <- c("cautious", class(fit))
  expect_output(print(fit), "One caution.\nAnother.")
})

test_that("rates and completeness are drawn where they are, on one scale", {
  skip_if_not_installed("ggplot2", "3.4.0")
  for (result in closed[c("loglinear", "bayes", "search", "bootstrap", "strata", "pool")]) {
    rates <- population_size(result, ~stratum, population = households)
    built <- drawn(result, by = ~stratum, population = households)
    expect_equal(layers_of(built, "GeomPoint")[[1]]$x, rates$rate)
    built <- drawn(result, type = "completeness", by = NULL)
    expect_equal(layers_of(built, "GeomPoint")[[1]]$x, completeness(result)$estimate)
  }
  built <- drawn(closed$bayes, by = ~stratum)
  sizes <- population_size(closed$bayes, ~stratum)
  expect_equal(layers_of(built, "GeomText")[[1]]$x, sizes$estimate)
  scales <- function(...) {
    length(ggplot2::ggplot_build(drawn(sexed_bayes, ..., time = "site"))$layout$panel_scales_y)
  }
  expect_identical(scales(by = ~ sex + site), 1L)
  expect_identical(scales(by = ~ sex + site, scales = "free"), 2L)
  expect_identical(scales("completeness", by = ~site), 1L)
})
