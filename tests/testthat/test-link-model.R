skip_without("stringi")

encoded <- function(lists, compare = simulated_kinds[1:5]) read_records(list(lists), compare)
grades <- function(x, y, kind) {
  fields <- encode_fields(list(one = c(x, y)), kind)
  found <- compare_records(fields, list(x = seq_along(x), y = length(x) + seq_along(y)))
  pmin(found$states[found$pattern], exact_state)
}

test_that("the grades of names follow stringdist's count of edits", {
  skip_without("stringdist")
  set.seed(1)
  x <- replicate(3000, paste(sample(letters[1:5], sample(3:14, 1), TRUE), collapse = ""))
  y <- x
  for (round in 1:6) y <- ifelse(runif(3000) < 0.5 & nchar(y) > 3, simulated_slips(y), y)
  edits <- stringdist::stringdist(x, y, "osa")
  most <- floor(0.4 * pmax(nchar(x), nchar(y)))
  part <- startsWith(x, y) | startsWith(y, x) | endsWith(x, y) | endsWith(y, x)
  expected <- ifelse(edits <= pmin(most, 2), edits, ifelse(part, 3, ifelse(edits <= most, 5, 7)))
  expect_equal(grades(x, y, "name"), replace(expected, edits == 0, 8))
})

test_that("each kind has its grades", {
  expect_equal(grades(
    c("J", "Garcia Lopez", "Ana Maria Paz", "O'Neil", NA),
    c("John", "Lopez", "Eva Maria", "oneil", "Ana"), "name"
  ), c(3, 3, 4, 8, 0))
  expect_equal(grades(
    rep(19800312, 9),
    c(19801203, 19800313, 19810312, 19600312, 19800321, 19800327, 19700412, 19810101, 19551124),
    "date"
  ), c(1, 2, 2, 3, 3, 4, 5, 6, 7))
  ages <- grades(c(1:40, rep(41, 4)), c(1:40, 42, 14, 38, 7), "number")
  expect_equal(ages[41:44], c(1, 2, 4, 7))
  places <- grades(c("A+", "St. Louis", "Boston"), c("A-", "st louis", "Bostn"), "category")
  expect_equal(places, c(7, 8, 1))
  dates <- c("4 March 1980", "Mar 4, 1980", "1980/3/4", "04MAR1980", "1980\u5e743\u67084\u65e5")
  expect_equal(read_dates(c(dates, "soon")), c(rep(19800304, 5), NA))
})

test_that("other scripts meet their Latin spellings", {
  natasha <- "\u041d\u0430\u0442\u0430\u0448\u0430"
  expect_equal(grades(natasha, "Natasha", "name"), 8)
  expect_equal(grades(natasha, "Nata\u0161a", "name"), 8)
  others <- c("\u039d\u03af\u03ba\u03bf\u03c2", "\u738b\u4f1f", "Gro\u00df", "\u0141ukasz")
  expect_equal(grades(others, c("Nikos", "Wei Wang", "GROSS", "Lukasz"), "name"), rep(8, 4))
})

test_that("the quick screen keeps exactly the pairs whose full score passes", {
  set.seed(1)
  lists <- simulated_lists(1500, error = 0.1, fields = names(simulated_kinds), relatives = TRUE)
  fields <- encoded(lists, simulated_kinds)$fields
  records <- length(fields[[1]]$code)
  chance <- learn_chance(fields)
  expect_identical(names(fields)[chance$parent[4:5]], c("first", "postcode"))
  screen <- rough_screen(chance, records)
  all <- random_pairs(records, Inf)
  found <- compare_records(fields, all)
  passes <- (screen_score(screen, found$states) >= screen$least)[found$pattern]
  kept <- candidate_pairs(fields, screen)
  expect_setequal(pair_key(kept$x, kept$y), pair_key(all$x, all$y)[passes])
})

test_that("one error never loses a pair, however few comparisons are made", {
  set.seed(1)
  lists <- simulated_lists(3000, c(1, 1), error = 0, blank = 0, repeated = 0)
  wrong <- sample(2:6, 3000, TRUE)
  for (j in 2:6) lists$B[wrong == j, j] <- sample(lists$B[[j]], sum(wrong == j))
  fields <- encoded(lists)$fields
  kept <- candidate_pairs(fields, rough_screen(learn_chance(fields), 6000), each = 50)
  id <- c(lists$A$person, lists$B$person)
  expect_identical(sum(id[kept$x] == id[kept$y]), 3000L)
})

test_that("the links that blocking loses are counted and made up", {
  set.seed(1)
  found <- replicate(4, {
    lists <- simulated_lists(4000, c(0.4, 0.4), error = 0.2, blank = 0.1, repeated = 0)
    records <- encoded(lists)
    id <- c(lists$A$person, lists$B$person)
    fields <- records$fields
    kept <- candidate_pairs(fields, rough_screen(learn_chance(fields), length(id)), each = 10)
    drawn <- draw_people(fields, as.integer(records$source), read_review(NULL), 4, each = 10)
    links <- length(id) - mean(vapply(drawn$persons, max, 0L))
    true <- sum(duplicated(id))
    c(lost = true - sum(id[kept$x] == id[kept$y]), estimate = mean(drawn$lost), links / true)
  })
  expect_gt(mean(found["lost", ]), 30)
  expect_near(mean(found["estimate", ]) / mean(found["lost", ]), 1, 0.4)
  expect_near(mean(found[3, ]), 1, 0.04)
})

test_that("the fit of hard lists does not hang on its random sample of dropped patterns", {
  # With 3,000 patterns and no thinning, the first of these fits finds twice the true pairs.
  set.seed(5)
  lists <- simulated_lists(2000,
    error = 0.2, blank = 0.1, repeated = 0.1, errors = "together", relatives = TRUE
  )
  records <- encoded(lists)
  same <- replicate(3, {
    draw_people(records$fields, as.integer(records$source), read_review(NULL), 1)$model$same
  })
  true <- sum(choose(table(unlist(lapply(lists, `[[`, "person"))), 2))
  expect_near(same / true, rep(1, 3), 0.12)
  expect_lt(sd(same) / true, 0.025)
})

test_that("the errors of two lists add up, so a careless list at most doubles its own", {
  errors <- new_errors(logical(3), 2)
  errors$tilt <- c(log(c(0.1, 3)) / 2, 0, 0)
  settings <- error_settings(errors, rep(7, 3), c(1L, 1L, 2L), c(1L, 2L, 2L), numeric(3))
  expect_equal(exp(setting_tilts(errors, settings)$value[settings$index]), c(0.1, 1.55, 3))
})

test_that("relatives do not count as chance agreements in a surname", {
  set.seed(1)
  lists <- simulated_lists(2000, error = 0.15, blank = 0.05, relatives = TRUE)
  records <- encoded(lists)
  fields <- records$fields
  model <- draw_people(fields, as.integer(records$source), read_review(NULL), 1)$model
  # The simulation's first draws are its people, and a household is a run of one surname and street.
  people <- withr::with_seed(1, simulated_people(2000, relatives = TRUE))
  home <- cumsum(!duplicated(people[c("last", "street")]))[unlist(lapply(lists, `[[`, "person"))]
  pairs <- random_pairs(length(home), Inf)
  found <- compare_records(fields["last"], lapply(pairs, `[`, home[pairs$x] != home[pairs$y]))
  states <- found$states[found$pattern]
  true <- tabulate(states, state_count) / sum(states > 0)
  fitted <- exp(model$unrelated[-1, 1, 2])
  # One slip, and agreement in the three rarest bands. With relatives left in, the second is 1.7.
  rare <- exact_state + 0:2
  expect_near(c(fitted[1] / true[1], sum(fitted[rare]) / sum(true[rare])), c(1, 1), 0.15)
})

test_that("a rare name counts for more than a common one, and a blank for nothing", {
  set.seed(1)
  records <- encoded(simulated_lists())
  model <- draw_people(records$fields, as.integer(records$source), read_review(NULL), 1)$model
  states <- rbind(c(0, 8, 0, 0, 0), c(0, 11, 0, 0, 0), 0)
  rows <- pair_rows(model, list(states = states, pattern = 1:3), rep(1L, 3), rep(2L, 3))
  ratio <- match_ratio(model, rows)
  expect_gt(ratio[1], 5 * ratio[2])
  expect_near(ratio[3], 1, 0.01)
})

test_that("the sampler of people has the exact posterior, with weak pairs sampled or not", {
  list <- c(1L, 1L, 2L, 2L, 3L)
  ratio <- matrix(0, 5, 5)
  edges <- list(x = c(1L, 1L, 2L, 1L, 3L, 4L, 2L), y = c(2L, 3L, 3L, 4L, 5L, 5L, 5L), row = 1:7)
  ratio[cbind(edges$x, edges$y)] <- ratios <- c(8, 5, 2, 1, 3, 0.04, -1)
  all <- as.matrix(expand.grid(1, 1:2, 1:3, 1:4, 1:5))
  all <- all[apply(all, 1, function(x) all(x == match(x, unique(x)))), ]
  histories <- as.matrix(expand.grid(0:1, 0:1, 0:1))[-1, ]
  prior <- pmin(5 * exp(histories %*% log(c(2, 2, 1) / 5)), 1)
  weight <- apply(all, 1, function(person) {
    held <- unclass(table(person, list))
    people <- tabulate((held > 0) %*% c(1, 2, 4), 7)
    on <- colSums(held > 0)
    fit <- vapply(2:5, function(i) {
      before <- which(person[seq_len(i - 1)] == person[i])
      if (length(before) == 0) 1 else mean(ratio[before, i]) * all(ratio[before, i] >= 0)
    }, 0)
    prod(gamma(people + prior), beta(c(2, 2, 1) - on + 0.5, on + 5), factorial(held), fit)
  })
  exact <- colSums(weight * (all[, edges$x] == all[, edges$y])) / sum(weight)
  set.seed(1)
  for (least in c(0, 0.08)) {
    person <- core_link_people(1:5, list, edges, matrix(ratios, 7, 20000), least, 10, 3)$person
    expect_near(rowMeans(person[edges$x, ] == person[edges$y, ]), unname(exact), 0.015)
  }
})
