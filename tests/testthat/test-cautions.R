three <- c("A", "B", "C")

seen_people <- function(size = 5000, reach = 0.2) {
  people <- as.data.frame(matrix(rbinom(3 * size, 1, reach), size, dimnames = list(NULL, three)))
  people[rowSums(people) > 0, ]
}

# The conditions that the checks raise on a row for each person.
raised <- function(people, lists = three, covariates = NULL, impossible = NULL) {
  rows <- list(history = history_codes(people[lists]), counts = rep(1, nrow(people)))
  found <- list()
  withCallingHandlers(
    column_cautions(rows, lists, as.list(people[covariates]), impossible = impossible),
    unlisted_suspect_column = function(w) {
      found[[length(found) + 1]] <<- w
      invokeRestart("muffleWarning")
    }
  )
  found
}

expect_caution <- function(found, class, column, text = column) {
  expect_length(found, 1)
  expect_s3_class(found[[1]], paste0("unlisted_", class))
  expect_identical(found[[1]]$column, column)
  expect_match(gsub("\\s+", " ", conditionMessage(found[[1]])), text, fixed = TRUE)
}

test_that("a list made from others is named, with its rule and its sources", {
  set.seed(1)
  people <- seen_people()
  made <- with(people, list(
    "the same people as `A`" = A, "on any of `A`, `B`." = pmax(A, B),
    "on any of `A`, `B`, `C`." = pmax(A, B, C), "on all of `A`, `B`." = A * B,
    "worked out from `A`, `B`, `C`." = +(A + B + C > 1), "worked out from `A`, `B`." = +(A != B)
  ))
  for (text in names(made)) {
    people$X <- made[[text]]
    expect_caution(raised(people, c(three, "X")), "derived_list", "X", text)
    slips <- sample(nrow(people), 10)
    people$X[slips] <- 1 - people$X[slips]
    expect_caution(raised(people, c(three, "X")), "derived_list", "X", "(but for ")
  }
  people$X <- people$A
  expect_caution(raised(people[people$A == 1, ], c("A", "X")), "derived_list", "X")
  people$Y <- pmax(people$B, people$C)
  expect_setequal(vapply(raised(people, c(three, "X", "Y")), `[[`, "", "column"), c("X", "Y"))
})

test_that("a list that samples the others, or that they all feed, is named", {
  set.seed(1)
  people <- as.data.frame(matrix(rbinom(15000, 1, 0.2), 5000, dimnames = list(NULL, three)))
  seen <- rowSums(people) > 0
  made <- list(
    "drawn from the other lists: it has 0 people" = seen & runif(5000) < 0.4,
    "holds next to everyone on the other lists" = seen | runif(5000) < 0.3
  )
  for (text in names(made)) {
    people$X <- +made[[text]]
    found <- raised(people[rowSums(people) > 0, ], c(three, "X"))
    expect_caution(found, "derived_list", "X", text)
  }
  people$X <- rbinom(5000, 1, 0.999)
  expect_length(raised(people[rowSums(people) > 0, ], c(three, "X")), 0)
})

test_that("a union is found among 52 lists", {
  set.seed(2)
  people <- as.data.frame(matrix(rbinom(52 * 4000, 1, 0.04), 4000))
  people <- people[rowSums(people[-20]) > 0, ]
  people$V20[people$V1 == 1] <- 1
  expect_length(raised(people, names(people)), 0)
  people$V20 <- pmax(people$V3, people$V40, people$V52)
  expect_caution(raised(people, names(people)), "derived_list", "V20", "`V3`, `V40`, `V52`.")
})

test_that("lists that find nearly everyone, or lie within another, are no alarm", {
  set.seed(3)
  expect_length(raised(seen_people(1e5, 0.99)), 0)
  people <- seen_people(1e5, 0.98)
  expect_length(raised(people[people$A + people$B > 0, ], c("A", "B")), 0)
  people <- transform(seen_people(), X = A * rbinom(length(A), 1, 0.5))
  expect_length(raised(people, c(three, "X")), 0)
  people$X <- people$A * people$B
  expect_length(raised(people, c(three, "X"), impossible = ~ X != A * B), 0)
})

test_that("a covariate made from the lists or the records is named", {
  set.seed(4)
  people <- seen_people()
  records <- rowSums(people * (1 + rpois(3 * nrow(people), 0.4)))
  made <- with(people, list(
    records, A + B + C, A + B + C > 1, three[max.col(people, "first")], A, paste(A, B, C),
    ifelse(A == 1, sample(c("f", "m"), length(A), TRUE), "unknown")
  ))
  people$sex <- sample(2, nrow(people), TRUE)
  for (x in made) {
    people$x <- x
    expect_caution(raised(people, covariates = c("sex", "x")), "suspect_column", "x")
  }
  people$x <- ifelse(people$A == 1, people$sex, NA)
  expect_length(raised(people, covariates = "x"), 0)
})

test_that("\"unknown\" is an alarm only where a second record fills it in", {
  set.seed(4)
  people <- seen_people(10000, 0.15)
  sex <- sample(c("f", "m"), nrow(people), TRUE)
  chance <- runif(nrow(people))
  people$x <- ifelse(chance < 0.15^rowSums(people), "Unknown", sex)
  expect_caution(raised(people, covariates = "x"), "derived_covariate", "x", "`x` = Unknown")
  people$x <- ifelse(chance < 0.15, "Unknown", sex)
  expect_length(raised(people, covariates = "x"), 0)
})

test_that("strata without overlap are an alarm only beyond chance and `impossible`", {
  set.seed(5)
  people <- seen_people(20000, 0.05)
  for (levels in c(10, 300, 3000)) {
    people[c("x", "y")] <- sample(levels, 2 * nrow(people), TRUE)
    expect_length(raised(people, covariates = c("x", "y")), 0)
  }
  people[c("x", "y")] <- sample(2, 2 * nrow(people), TRUE)
  unlinked <- people[people$x != people$y | rowSums(people[three]) == 1, ]
  found <- raised(unlinked, covariates = c("x", "y"))
  expect_s3_class(found[[1]], "unlisted_no_overlap")
  expect_identical(found[[1]]$column, c("x", "y"))

  people[people$x == 1, c("B", "C")] <- 0
  people <- people[rowSums(people[three]) > 0, ]
  expect_caution(raised(people, covariates = "x"), "no_overlap", "x", "`x` = 1 is on two lists")
  people$area <- people$x * 10 + people$y
  ruled_out <- ~ x == 1 & B + C > 0
  expect_length(raised(people, covariates = c("x", "area"), impossible = ruled_out), 0)
})

test_that("real lists raise no alarm, whole or within one list's people", {
  cases <- read_corpus()
  tables <- lapply(cases, function(case) case[c("data", "lists")])
  studies <- read_studies(file.path(dirname(shared_folder()), "known-truth"))
  tables <- c(tables, lapply(studies, `[`, c("data", "lists", "covariates")))
  colombia <- subset(shared_data("colombia.csv"), replicate == "R1")
  tables <- c(tables, list(
    list(colombia, paste0("in_", 1:34), c("department", "year", "sex")),
    list(shared_data("new_zealand_age.csv"), LETTERS[1:4], c("age", letters[1:4])),
    list(shared_data("new_orleans.csv"), LETTERS[1:8]),
    list(st_louis, c("census", "survey", "admin"), "stratum")
  ))
  for (table in tables) {
    data <- table[[1]][rowSums(table[[1]][table[[2]]]) > 0, ]
    rows <- list(history = history_codes(data[table[[2]]]), counts = as.numeric(data$count))
    expect_null(column_cautions(rows, table[[2]], as.list(data[unlist(table[-(1:2)])])))
  }
})
