# mse_bayes() from one stratum to 5,000: does it cover when the covariates matter, and stay where it
# was when they do not? Large designs are slow, and so have few data sets.

source("bench/known-common.R")

#' People of unequal catchability on lists whose reach differs by area, age and sex
#' @param areas,ages Integers: the strata are twice their product. Areas differ much in size.
#' @param blanks Logical: leave age blank for a quarter and sex for a twentieth, more often among
#'   people on one list, and give a few people a third sex, as typing errors do?
#' @param effect Number that multiplies every effect of the covariates.
covariate_population <- function(lists, areas, ages, seen, blanks, effect = 1) {
  size <- 2 * seen
  people <- data.frame(
    area = factor(sample(areas, size, TRUE, rexp(areas))), age = sample(ages, size, TRUE),
    sex = sample(c("f", "m"), size, TRUE, c(0.3, 0.7))
  )
  shared <- rnorm(size, 0, 0.5) + effect * rnorm(areas, 0, 0.3)[people$area]
  names <- LETTERS[seq_len(lists)]
  for (list in names) {
    own <- rnorm(areas, 0, 0.4)[people$area] + rnorm(1, 0, 0.6) * (people$age / ages - 0.5) +
      rnorm(1, 0, 0.4) * (people$sex == "f")
    people[[list]] <- rbinom(
      size, 1, plogis(log(0.7 / lists) + rnorm(1, 0, 0.4) + shared + effect * own)
    )
  }
  data <- people[rowSums(people[names]) > 0, ]
  if (blanks) {
    chance <- 0.35^rowSums(data[names])
    data$age[runif(nrow(data)) < 0.85 * chance] <- NA
    data$sex[runif(nrow(data)) < 0.17 * chance] <- NA
    data$sex[sample(nrow(data), 2)] <- "typo"
  }
  data$age <- ordered(data$age)
  covariates <- c(if (areas > 1) "area", if (ages > 1) c("age", "sex"))
  list(data = data, people = people, lists = names, formula = reformulate(c("1", covariates)))
}

quietly <- function(formula, case) suppressWarnings(mse_bayes(formula, case$data, case$lists))

coverage <- function(lists, areas, ages, seen, blanks, sets) {
  runs <- replicate(sets, simplify = FALSE, {
    case <- covariate_population(lists, areas, ages, seen, blanks, effect = as.numeric(areas > 1))
    seconds <- time_call(function() quietly(case$formula, case), 0)
    fit <- attr(seconds, "value")
    by_group <- function(by) {
      sizes <- suppressMessages(population_size(fit, by))
      key <- function(x) do.call(paste, unname(x[all.vars(by)]))
      truth <- as.vector(table(factor(key(case$people), key(sizes))))
      data.frame(
        cases = nrow(sizes), covered = sum(sizes$lower <= truth & truth <= sizes$upper),
        width = mean(log(sizes$upper / pmax(sizes$lower, 1)))
      )
    }
    groups <- if (areas > 1) lapply(c(~area, case$formula), by_group)
    list(
      ends = size_ends(fit), groups = groups, seconds = c(seconds), strata = nrow(fit$strata),
      ok = diagnose(fit)$status == "ok"
    )
  })
  field <- function(name) sapply(runs, `[[`, name)
  total <- score_intervals(t(field("ends")), rep(2 * seen, sets))
  groups <- function(j, name) {
    each <- do.call(rbind, lapply(runs, function(run) run$groups[[j]]))
    if (is.null(each)) {
      return(NA)
    }
    if (name == "width") mean(each$width) else sum(each$covered) / sum(each$cases)
  }
  data.frame(
    lists, strata = round(mean(field("strata"))), seen, blanks, sets, ok = sum(field("ok")),
    totals = total$covered, total_width = total$width, areas = groups(1, "covered"),
    area_width = groups(1, "width"), cells = groups(2, "covered"), seconds = mean(field("seconds"))
  )
}

movement <- function(lists, areas, ages, seen, blanks, sets) {
  ratios <- replicate(sets, {
    case <- covariate_population(lists, areas, ages, seen, blanks, effect = 0)
    fit <- quietly(case$formula, case)
    c(nrow(fit$strata), size_ends(fit)[[1]] / size_ends(quietly(~1, case))[[1]] - 1)
  })
  data.frame(
    lists, strata = round(mean(ratios[1, ])), seen, blanks, sets, mean = mean(ratios[2, ]),
    largest = ratios[2, which.max(abs(ratios[2, ]))]
  )
}

designs <- utils::read.table(header = TRUE, text = "
  lists areas ages   seen blanks sets
      3     1    1    300  FALSE   60
      8     1    1 100000  FALSE   30
      3    10    1    300  FALSE   30
      5     4    4 100000   TRUE   12
      4    30    6    300   TRUE   12
      8    40    1   3000  FALSE   10
      3  1500    1   3000  FALSE   10
      6    30    8  10000   TRUE    5
      3   250   12 100000   TRUE    3
      8  5500    1  50000  FALSE    2
")
set.seed(1)
save_results(do.call(rbind, do.call(Map, c(coverage, designs))), "bayes-sizes")
designs <- transform(designs[designs$areas > 1, ], sets = ceiling(sets / 3))
save_results(do.call(rbind, do.call(Map, c(movement, designs))), "bayes-noise")
