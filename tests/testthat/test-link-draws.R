records <- function(n) data.frame(id = seq_len(n))
candidates <- function(x, y, probability) data.frame(x, y, probability)

test_that("pairs that do not compete are linked with their probabilities", {
  set.seed(1)
  chances <- rep(c(0, 0.2, 0.7, 1), each = 500)
  pairs <- candidates(1:2000, 2000:1, chances)
  linked <- draw_links(A = records(2000), B = records(2100), pairs = pairs, draws = 10)
  both <- subset(do.call(rbind, linked), A + B == 2)
  expect_equal(both$id_B, 2001 - both$id_A)
  shares <- tabulate((both$id_A + 499) %/% 500) / 5000
  expect_near(shares, c(0, 0.2, 0.7, 1), c(1e-9, 0.02, 0.02, 1e-9)) # three standard errors
  expect_equal(unlist(attr(linked, "links")[c(3, 5)]), c(expected = 950, factor = 1))
})

test_that("conflicts give consistent people, and as many links as the probabilities say", {
  set.seed(1)
  some <- function() {
    candidates(c(1:300, 1:300), c(1:300, 2:300, 1), rep(c(0.5, 0.2), each = 300))
  }
  linked <- draw_links(
    A = records(300), B = records(300), C = records(300),
    pairs = list(`A:B` = some(), `C:A` = some(), `B:C` = some())
  )
  for (people in linked[1:3]) {
    for (list in c("A", "B", "C")) {
      id <- people[[paste0("id_", list)]]
      expect_identical(sort(id), 1:300)
      expect_identical(people[[list]], as.integer(!is.na(id)))
    }
  }
  expect_near(attr(linked, "links")$drawn, rep(210, 3), 8)
})

test_that("a record joins two linked ones on one pair's strength, among any number of lists", {
  edges <- data.frame(x = c(1, 1, 31, 2, 2), y = c(31, 61, 61, 62, 31))
  source <- c(1, 1, 3:61, 61)
  people <- function(score) {
    person <- resolve_links(edges, score, source)[c(1, 2, 31, 61, 62)]
    match(person, unique(person))
  }
  expect_equal(people(c(9, -1, 2, -1, -1)), c(1, 2, 1, 3, 4))
  expect_equal(people(c(9, 1, -2, 3, 5)), c(1, 2, 1, 1, 2))
})

test_that("the layouts of reclin2 and fastLink give the same draws", {
  draw <- function(pairs) {
    withr::with_seed(1, draw_links(A = records(5), B = records(6), pairs = pairs, draws = 3))
  }
  plain <- candidates(c(1, 2, 2), c(6, 1, 2), c(0.9, 0.5, 0.4))
  reclin <- structure(setNames(plain, c(".x", ".y", "mpost")), x = records(5), y = records(6))
  fast <- structure(list(
    matches = data.frame(inds.a = plain$x, inds.b = plain$y), posterior = plain$probability,
    nobs.a = 5, nobs.b = 6
  ), class = "fastLink")
  expect_identical(draw(reclin), draw(plain))
  expect_identical(draw(fast), draw(plain))
  expect_equal(nrow(draw(plain[0, ])[[1]]), 11)

  bad <- function(pairs, pattern) expect_error(draw(pairs), pattern, class = "unlisted_error")
  bad(list(`B:A` = fast), "5 and 6 rows")
  bad(list(`B:A` = plain), "pair 1 names no row of A")
  bad(list(`A:A` = plain), "different lists")
  bad(plain[1:2], "probability")
  bad(plain[c(1, 2, 1), ], "pair 3 repeats")
  bad(transform(plain, probability = c(0.1, NA, 1)), "pair 2 is missing")
  bad(transform(plain, probability = c(0.1, 1, 7)), "pair 3 is not from")
})

test_that("probabilities that no linkage can have give a warning", {
  for (n in c(4, 50)) {
    twice <- candidates(seq_len(2 * n), seq_len(n), 0.99)
    expect_warning(draw_links(A = records(2 * n), B = records(n), pairs = twice), "duplicates")
  }
})

test_that("the real reclin2 gives the true number of links, and a warning without `binary`", {
  skip_without("reclin2")
  set.seed(1)
  fields <- c("first", "last", "street", "postcode")
  lists <- simulated_lists(1000, c(0.5, 0.5), 0.04, 0, 0, swapped = 0, fields = fields)
  similar <- reclin2::cmp_jarowinkler(0.9)
  pairs <- reclin2::compare_pairs(
    reclin2::pair(lists$A, lists$B), fields, list(first = similar, last = similar)
  )
  model <- reclin2::problink_em(~ first + last + street + postcode, pairs)
  predicted <- function(binary) predict(model, pairs, type = "mpost", add = TRUE, binary = binary)
  draw <- function(pairs) attr(draw_links(lists, pairs = pairs, draws = 5), "links")$drawn
  true <- length(intersect(lists$A$person, lists$B$person))
  expect_near(expect_silent(draw(predicted(TRUE))), true, 0.04 * true)
  expect_match(capture_warnings(draw(predicted(FALSE))), "binary = TRUE", all = FALSE)
})

test_that("doubtful pairs warn only if they fall on linked records too often", {
  set.seed(1)
  draw <- function(probability) {
    # Of 500 doubtful pairs, 100 are true.
    false <- list(x = sample(1000, 400), y = sample(1000, 400))
    pairs <- candidates(c(1:600, false$x), c(1:600, false$y), rep(c(1, probability), each = 500))
    pairs <- pairs[!duplicated(pairs[1:2]), ]
    capture_warnings(draw_links(A = records(1000), B = records(1000), pairs = pairs, draws = 2))
  }
  expect_length(draw(0.2), 0)
  expect_match(draw(0.5), "do not look calibrated", all = FALSE)
})

test_that("link_lists() names only the id column that is blank, and the way to keep its row", {
  a <- data.frame(first = c("Ana", "Luis", NA), last = c("Paz", "Mora", "Ruiz"))
  expect_warning(
    link_lists(a = a, b = a[1:2, ], id = c("first", "last")), "missing first\\.(.|\n)*link_records"
  )
})

test_that("doubtful pairs that too seldom have free records get a warning in small lists too", {
  # If these 40 pairs were right half of the time, about 26 would have both records free.
  link <- function(free) {
    x <- c(1:160, 160 + seq_len(free), seq_len(40 - free))
    pairs <- data.frame(x, y = 1:200, probability = rep(c(1, 0.5), c(160, 40)))
    draw_links(A = data.frame(a = 1:350), B = data.frame(b = 1:350), pairs = pairs, draws = 2)
  }
  withr::local_seed(1)
  expect_silent(link(26))
  expect_match(capture_warnings(link(10)), "do not look calibrated", all = FALSE)
})
