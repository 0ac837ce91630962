lists <- c("clinic", "hospital", "drugs", "strips")
counts <- diabetes[c(lists, "treatment", "count")]
people <- withr::with_seed(1, counts[sample(rep(seq_len(nrow(counts)), counts$count)), 1:5])
n <- nrow(people)

guessed <- function(data) {
  columns <- guess_roles(data)
  having <- function(role) columns$name[columns$role == role]
  list(
    lists = having("list"), count = having("count"), covariates = having("covariate"),
    doubts = lapply(columns$doubts, function(j) columns$name[j])
  )
}

expect_roles <- function(data, count = character(), doubts = character(), on = lists) {
  found <- guessed(data)
  expect_identical(found[1:2], list(lists = on, count = count))
  expect_identical(as.character(names(found$doubts)), doubts)
  invisible(found)
}

test_that("a count is told from its content, whatever its name and its neighbours", {
  table <- setNames(counts, c(lists, "treatment", "y"))
  expect_roles(table, "y")
  beside <- cbind(
    row = seq_len(nrow(table)), table[lists], treatment = table$treatment,
    p = round(100 * table$y / n, 1), q = round(100 * table$y / n), running = cumsum(table$y),
    Total = rowSums(table[lists]), year = 1988, y = table$y
  )
  expect_identical(expect_roles(beside, "y")$covariates, "treatment")
  for (odd in list(-99, NA, "<5", "*", "1O")) {
    expect_roles(transform(table, y = replace(y, c(3, 9), odd)), "y")
  }
  expect_roles(transform(table, y = ifelse(y < 11, "*", y)), "y")
  starred <- expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ]
  starred$n <- c("*", 50, 30, "*", 22, 31, 12)
  expect_roles(starred, "n", on = c("A", "B", "C"))
  expect_roles(transform(table, z = rev(y)), "y", "count")
})

test_that("a count is found where a dropped column has left rows that repeat", {
  withr::local_seed(1)
  table <- counts[rep(seq_len(nrow(counts)), 12), ]
  table$count <- rpois(nrow(table), table$count * rep(rexp(12), each = nrow(counts)))
  table <- table[table$count > 0, ]
  expect_roles(setNames(table, c(lists, "treatment", "y")), "y", c("count", "person"))
  expect_roles(setNames(table, c(lists, "treatment", "d\u00e9c\u00e8s")), "d\u00e9c\u00e8s")
  expect_warning(
    prepare_data(setNames(table, c(lists, "t", "y")), lists), class = "unlisted_unused_count"
  )
})

test_that("a count is found where its strata differ far more than its lists do", {
  withr::local_seed(1)
  table <- expand.grid(A = 0:1, B = 0:1, C = 0:1, town = 1:40)
  table <- table[rowSums(table[1:3]) > 0, ]
  table$y <- 1 + rpois(nrow(table), 100 * rexp(40)[table$town]^2)
  expect_identical(guessed(table[-4])$count, "y")
})

test_that("a count's name makes no count of row numbers, a person's records or their history", {
  withr::local_seed(1)
  expect_roles(cbind(N = sort(sample(n + 50, n)), people))
  records <- rowSums(people[lists] * (1 + rpois(4 * n, 0.7)))
  expect_identical(expect_roles(cbind(people, n = records))$covariates, "treatment")
  table <- aggregate(cbind(y = count) ~ clinic + hospital + drugs + strips, counts, sum)
  expect_roles(cbind(code = do.call(paste0, table[lists]), id = 15:1 * 10, table), "y")
  weekly <- cbind(people, frequency = sample(7, n, TRUE))
  expect_roles(weekly, "frequency", c("count", "person"))
})

test_that("rows that hold the same person again are told from households", {
  withr::local_seed(1)
  named <- cbind(folio = paste0("X", seq_len(n)), people)
  twice <- cbind(rbind(named, named), batch = rep(1:2, each = n), row = seq_len(2 * n))
  expect_identical(guessed(twice[-7])$doubts$twice, "folio")
  expect_identical(guessed(twice)$doubts$copies, "batch")
  expect_roles(cbind(id = rep_len(1:600, n), people), doubts = "repeats")
  many <- as.data.frame(matrix(rbinom(3000, 1, 0.3), ncol = 10))
  expect_null(guessed(cbind(many, code = do.call(paste, many)))$doubts$twice)
  expect_roles(cbind(household_id = sample(600, n, TRUE), people))
})

test_that("what describes a person is no count", {
  withr::local_seed(1)
  data <- cbind(
    people, age = sample(20:90, n, TRUE), days = people$hospital * (1 + rgeom(n, 0.1)),
    cost = ceiling(rexp(n, 0.01))
  )
  expect_roles(data)
  expect_roles(cbind(data, persons = 1 + rpois(n, 1.5)), doubts = "count")
  expect_roles(cbind(id = sample(1e6, n), data, people = 1 + rpois(n, 1.5)), doubts = "count")
  expect_roles(cbind(id = c(1, seq_len(n - 1)), people), doubts = "repeats")
})

test_that("a column that is nearly a list is one, in any words", {
  for (labels in list(c("No", "Yes"), c("Non", "Oui"), c("no", "S\u00ed"), c(NA, "ja"), 0:1)) {
    data <- transform(people, hospital = labels[hospital + 1])
    expect_roles(data)
    data$hospital[c(5, 700)] <- if (is.numeric(labels)) c(11, NA) else c("Yse", "?")
    expect_roles(data)
  }
  own <- transform(
    people, hospital = c("absent", "seen")[hospital + 1], sex = rep_len(c("f", "m"), n)
  )
  expect_identical(expect_roles(own)$covariates, c("treatment", "sex"))
  expect_identical(guess_roles(own)$marks[[2]]$on, 0:1)
  coded <- replace(counts, lists, 2 - counts[lists])
  expect_roles(coded, "count")
  expect_identical(guess_roles(coded)$marks[[1]]$on, 1:0)
  expect_roles(data.frame(ch = c("01", "10", "11"), freq = c(5, 9, 7)), "freq", on = "ch")
  expect_length(unlist(guessed(data.frame(note = c("a", "b", "c")))), 0)
})

test_that("a list stays one with a slip among labels of its own, or with many unknowns", {
  for (labels in list(c("ei", "on", "om"), c(2, 1, 9), c("N", "S", "Si"))) {
    data <- replace(people, lists, lapply(people[lists], function(x) labels[x + 1]))
    data$hospital[5] <- labels[3]
    expect_roles(data)
    marks <- guess_roles(data)$marks[[2]]
    expect_identical(marks$on[match(labels, marks$values)], c(0L, 1L, NA))
  }
  vague <- seq_len(n) %% 4 == 0
  expect_roles(transform(people, hospital = replace(hospital, vague, NA)))
  words <- function(x) replace(c("No", "Yes")[x + 1], vague, "Unknown")
  expect_roles(transform(people, hospital = words(hospital), drugs = words(drugs)))
})

test_that("a covariate is no list under a numbered name, or beside many people on no list", {
  withr::local_seed(1)
  data <- as.data.frame(matrix(rbinom(12000, 1, 0.35), ncol = 4))
  listed <- rowSums(data[1:3]) > 0
  expect_roles(data[listed, ], doubts = "flag", on = c("V1", "V2", "V3"))
  names(data) <- c("A", "B", "C", "female")
  expect_roles(data[listed | runif(3000) < 0.2, ], doubts = "flag", on = c("A", "B", "C"))
  expect_roles(data, on = names(data))
  # In a small table, five people on a list alone are no strays.
  few <- cbind(expand.grid(A = 0:1, B = 0:1, C = 0:1)[-1, ], n = c(6, 5, 60, 45, 5, 0, 10))
  expect_roles(few, "n", on = c("A", "B", "C"))
})

test_that("a covariate coded 1 and 0 is no list, even beside rows on no list", {
  withr::local_seed(1)
  data <- cbind(people, female = rbinom(n, 1, 0.5), urban = rbinom(n, 1, 0.2))
  for (strays in c(0, 3, 12)) {
    data[seq_len(strays), c(lists, "female")] <- list(0, 0, 0, 0, 1)
    expect_identical(expect_roles(data, doubts = "flag")$doubts$flag, c("female", "urban"))
  }
  small <- cbind(people, rare = +(seq_len(n) <= 4), nobody = 0)
  expect_roles(small, on = c(lists, "rare"))
})

test_that("a column of copies of the same people is asked about", {
  copies <- rbind(
    cbind(people, v = "a"), cbind(transform(people, treatment = rev(treatment)), v = "b")
  )
  found <- expect_roles(copies, doubts = "copies")
  expect_identical(found[3:4], list(covariates = "treatment", doubts = list(copies = "v")))
})

test_that("a group's population or size is no count, and a sum of counts is the count", {
  table <- setNames(counts, c(lists, "treatment", "y"))
  expect_identical(guessed(transform(table, N = 1e4 * as.integer(factor(treatment))))$count, "y")
  expect_roles(transform(table, a = y %/% 3, b = y - y %/% 3)[c(1:5, 7:8, 6)], "y")
  expect_roles(transform(people, n = ave(clinic, treatment, FUN = length)))
  expect_roles(transform(table, y = paste(y, "people")), doubts = "table")
})

test_that("columns that were made from the lists or a category are neither lists nor groups", {
  on <- people[lists]
  made <- list(
    data.frame(either = pmax(on$clinic, on$hospital)), data.frame(both = on$clinic * on$drugs),
    setNames(on * (rowSums(on) == 1), paste0(lists, "_only"))[1:3]
  )
  for (columns in made) {
    for (data in list(cbind(columns, people), cbind(people, columns))) {
      expect_identical(expect_roles(data, doubts = "flag")$covariates, "treatment")
    }
  }
  male <- rep_len(0:1, n)
  expect_roles(cbind(male, female = 1 - male, people), doubts = "flag")
})

test_that("a list may be written as its own record numbers, or as ones among missing values", {
  expect_roles(transform(people, hospital = ifelse(hospital == 1, paste0("H", seq_len(n)), NA)))
  expect_roles(replace(people, lists, lapply(people[lists], match, 1)))
  noted <- cbind(people, note = NA)
  noted[1:30, c(lists, "note")] <- list(0, 0, 0, 0, paste("left out", 1:30))
  expect_roles(noted)
})
