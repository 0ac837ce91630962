# Coverage of 95% intervals for the size, where the data do identify the logit model. It takes about
# ten minutes. An interval that is NA counts as a miss.

source(file.path("bench", "logit-common.R"))

draw_population <- function(size, lists, gap, slope) {
  x1 <- runif(size, -2, 2)
  second <- runif(size) < plogis(-0.5 + 0.8 * x1)
  on <- sapply(seq_len(lists), function(j) {
    rbinom(size, 1, plogis(-1 + 0.3 * sin(j) + slope * x1 + gap * second))
  })
  colnames(on) <- list_names(lists)
  data.frame(on, x1, second)
}

#' Intervals for the total and for the people with x1 < 0, whom the lists find less often
#' @return Data frame, with the `error` of the estimate and whether the interval `covered`.
judge <- function(fit, people, types) {
  boots <- sapply(types, function(type) bootstrap(fit, 200, type), simplify = FALSE)
  truths <- c(total = nrow(people), `x1 < 0` = sum(people$x1 < 0))
  do.call(rbind, lapply(names(truths), function(group) {
    by <- if (group != "total") ~ I(x1 >= 0)
    found <- c(list(
      `Wald, observed` = population_size(fit, by),
      `Wald, empirical` = population_size(fit, by, information = "empirical"),
      profile = if (is.null(by) || length(types) > 0) population_size(fit, by, "profile")
    ), lapply(boots, population_size, by))
    found <- do.call(rbind, lapply(found, utils::head, 1))
    data.frame(
      group,
      interval = rownames(found), error = found$estimate - truths[[group]], se = found$se,
      covered = (found$lower <= truths[[group]] & truths[[group]] <= found$upper) %in% TRUE
    )
  }))
}

study <- function(design, data_sets, size, run) {
  set.seed(1)
  runs <- lapply(seq_len(data_sets), function(i) {
    suppressWarnings(run(size), classes = "unlisted_warning")
  })
  over <- function(name, f) apply(sapply(runs, `[[`, name), 1, f, na.rm = TRUE)
  data.frame(
    design, runs[[1]][c("group", "interval")], data_sets, size,
    median_error = over("error", median), sd = over("error", sd), median_se = over("se", median),
    coverage = over("covered", mean)
  )
}

seen <- function(people, lists) people[rowSums(people[list_names(lists)]) > 0, 1:(lists + 1)]

results <- rbind(
  study("4 lists, a continuous covariate", 400, 1000, function(size) {
    people <- draw_population(size, 4, gap = 0, slope = 0.6)
    fit <- mse_logit(crossed_formula(4, 1), seen(people, 4), list_names(4))
    judge(fit, people, c("hybrid", "parametric"))
  }),
  study("6 lists, 2 classes, a covariate on capture and membership", 400, 3000, function(size) {
    people <- draw_population(size, 6, gap = 2, slope = 0.3)
    slope <- ~ I(S1 + S2 + S3 + S4 + S5 + S6):x1
    formula <- update(slope, ~ S1 + S2 + S3 + S4 + S5 + S6 + .)
    fit <- mse_logit(formula, seen(people, 6), list_names(6),
      classes = 2, membership = ~x1, shared = slope, control = mse_control(starts = 3)
    )
    judge(fit, people, character())
  })
)
save_results(results, "logit-coverage")
