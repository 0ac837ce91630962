# A census of 50 million in 300 areas by age and sex, with 200 replicate weights, beside
# survey::withReplicates() around glm(). Both sides get the same design, and give the same size and
# error. The peer adds the rows up before each glm(), which is its quickest way.

source("bench/common.R")
need_peer("survey")

set.seed(1)
groups <- expand.grid(area = factor(1:300), age = factor(1:18), sex = c("female", "male"))
groups$hard <- factor(as.integer(groups$area) %% 5)
coverage <- function(x) plogis(3.2 - 0.3 * as.integer(x$hard) - 0.5 * (x$age %in% 5:7))
totals <- cbind(groups, census = 1, count = rbinom(nrow(groups), 4630, coverage(groups)))

simulated_design <- function(people) {
  linked <- groups[sample(nrow(groups), people, TRUE), ]
  linked$block <- as.integer(linked$area) * 1000 + sample(people / 15000, people, TRUE)
  linked$census <- rbinom(people, 1, coverage(linked))
  linked$survey <- rbinom(people, 1, 0.88)
  linked <- linked[linked$census + linked$survey > 0, ]
  blocks <- match(linked$block, unique(linked$block))
  weights <- matrix(rexp(200 * max(blocks)), ncol = 200)
  # Built from one row a block: svrepdesign() would decompose the weights of all the people.
  design <- survey::svrepdesign(
    data = linked[!duplicated(blocks), ], repweights = weights, weights = rep(1, max(blocks)),
    type = "bootstrap", combined.weights = FALSE
  )
  design$variables <- linked
  design$pweights <- rep(5e7 / people, nrow(linked))
  design$repweights <- weights[blocks, ]
  design
}

model <- ~ (census + survey) * (hard + age * sex)
ours <- function(design, model) {
  fit <- mse_survey(model, design, c("census", "survey"), totals)
  suppressMessages(population_size(fit, ~area))
  population_size(fit)
}

peer <- function(design, model) {
  variables <- all.vars(model)
  cell <- interaction(design$variables[variables], drop = TRUE)
  cells <- design$variables[match(levels(cell), cell), variables]
  kind <- interaction(totals[variables[-(1:2)]], drop = TRUE)
  kinds <- totals[match(levels(kind), kind), variables[-(1:2)]]
  counted <- rowsum(totals$count, kind)
  cell <- as.integer(cell)
  survey::withReplicates(design, function(weights, data) {
    cells$count <- rowsum(weights, cell)
    fit <- glm(update(model, count ~ .), quasipoisson, cells)
    at <- function(census) predict(fit, cbind(kinds, census, survey = 1))
    sum(counted * (1 + exp(at(0) - at(1))))
  })
}

results <- NULL
for (people in c(300000, 150000, 75000)) {
  design <- simulated_design(people)
  own <- time_call(function() ours(design, model))
  # The peak is of the whole process, so it counts only before the peer has run.
  megabytes <- if (is.null(results)) peak_memory() else NA
  other <- time_call(function() peer(design, model))
  found <- attr(own, "value")
  expected <- attr(other, "value")
  stopifnot(abs(c(found$estimate / coef(expected), found$se / survey::SE(expected)) - 1) < 1e-4)
  results <- rbind(results, comparison(
    paste(format(people, big.mark = ",", scientific = FALSE), "sampled"), own,
    "withReplicates() and glm()", other, 10, megabytes
  ))
  rm(design)
}
save_results(results, "survey-speed")
