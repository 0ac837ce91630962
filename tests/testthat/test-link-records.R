skip_without("stringi")

kinds <- simulated_kinds[1:5]
set.seed(1)
clean <- simulated_lists(400, c(0.6, 0.6), error = 0, blank = 0, repeated = 0)
shared <- length(intersect(clean$A$person, clean$B$person))
link <- function(lists, compare = kinds, ...) link_records(lists, compare = compare, draws = 2, ...)
with_b <- function(...) {
  changes <- lapply(rlang::enquos(...), rlang::eval_tidy, clean$B)
  list(A = clean$A, B = replace(clean$B, names(changes), changes))
}
expect_all_linked <- function(linked) {
  for (people in linked) {
    expect_near(sum(people$person_A == people$person_B, na.rm = TRUE), shared, 1)
    expect_near(sum(people$A * people$B), shared, 2)
  }
}

test_that("the size is close to that from true links, with relatives and careless records", {
  set.seed(1)
  size <- function(people) {
    population_size(mse_loglinear(~ A + B + C, people[1:3], c("A", "B", "C")))$estimate
  }
  ratios <- replicate(4, {
    lists <- simulated_lists(error = 0.08, repeated = 0.1, errors = "together", relatives = TRUE)
    # A wholly blank record has a warning of its own.
    lists <- lapply(lists, function(own) own[rowSums(!is.na(own[names(kinds)])) > 0, ])
    linked <- link_records(lists, compare = kinds, draws = 4)
    repeats <- sum(vapply(lists, function(own) sum(duplicated(own$person)), 0))
    links <- attr(linked, "links")
    c(
      size = mean(vapply(linked, size, 0)) / size(truly_linked(lists)),
      duplicates = sum(links$drawn[links$duplicates]) / repeats, doubt = min(links$sd)
    )
  })
  expect_near(rowMeans(ratios)[1:2], c(1, 1), c(0.015, 0.05))
  expect_gt(mean(ratios["doubt", ]), 0.5)
})

test_that("a whole list with its names in each other's columns is put back", {
  set.seed(1)
  lists <- simulated_lists(2000, c(0.4, 0.35, 0.1), error = 0.1, swapped = 0)
  lists <- lapply(lists, function(own) {
    double <- runif(nrow(own)) < 0.3
    own$first[double] <- paste(own$first, rev(own$first))[double]
    own
  })
  codes <- function(lists) lapply(read_records(list(lists), kinds)$fields, `[[`, "code")
  turned <- replace(lists, "B", list(transform(lists$B, first = last, last = first)))
  expect_identical(codes(turned), codes(lists))
})

test_that("strangers from a minority with its own names and towns are not one person", {
  set.seed(1)
  lists <- simulated_lists(3000, error = 0.1)
  short <- c(outer(c("li", "wa", "zha", "che", "hua", "xi"), c("n", "ng", "o", "u"), paste0))
  own <- data.frame(
    first = paste(sample(short, 600, TRUE), sample(short, 600, TRUE)),
    last = sample(short, 600, TRUE), town = sample(c("Dock", "Mill", "Quarry"), 600, TRUE)
  )
  lists <- lapply(lists, function(records) {
    rows <- which(records$person <= 600)
    records[rows, names(own)] <- own[records$person[rows], ]
    records
  })
  expect_near(attr(link(lists), "quality")$people / nrow(truly_linked(lists)), 1, 0.015)
})

test_that("people who have moved are linked, though three fields change together", {
  set.seed(1)
  lists <- simulated_lists(2000, fields = names(simulated_kinds))
  moved <- which(runif(nrow(lists$B)) < 0.3)
  address <- c("town", "postcode", "street")
  lists$B[moved, address] <- lists$B[sample(moved), address]
  people <- attr(link(lists, simulated_kinds), "quality")$people
  expect_near(people / nrow(truly_linked(lists)), 1, 0.01)
})

test_that("a few people with hundreds of equal records do not cost the others their links", {
  set.seed(1)
  lists <- simulated_lists(1500, error = 0.1, blank = 0)
  once <- attr(link(lists), "quality")$people
  rows <- c(rep(1:3, 200), seq_len(nrow(lists$B)))
  lists$B <- lists$B[rows, ]
  review <- data.frame(list_1 = "A", row_1 = 1, list_2 = "B", row_2 = 700, same = "yes")
  linked <- link(lists, review = review)
  expect_near(attr(linked, "quality")$people / once, 1, 0.006)
  records <- attr(linked, "records")
  person <- records$person[records$list == "B", 1]
  expect_identical(person[1:600], rep(person[601:603], 200))
  expect_identical(person[700], records$person[1, 1])
  # Equal records that say little may be many people.
  lists$B[1:600, c("first", "last", "born")] <- NA
  records <- read_records(list(lists), kinds)
  original <- first_copies(records$fields, as.integer(records$source), integer())
  expect_identical(original, seq_along(original))
})

test_that("stand-ins for unknown people are reported, and namesakes and visits are not", {
  set.seed(1)
  lists <- simulated_lists(1500, repeated = 0)
  unknown <- function(first, last, born) {
    lists$B[11:40, c("first", "last", "born")] <- list(first, last, as.Date(born))
    lists
  }
  for (own in list(unknown("Jo", "Doe", "1900-01-01"), unknown(NA, "Tuntematon", NA))) {
    warning <- expect_warning(link(own), "30 records of B .* row 11", class = "unlisted_ambiguous")
    expect_no_match(conditionMessage(warning), "Doe|Tuntematon|1900")
  }
  blank <- expect_no_warning(link(unknown("FNU", "Sin datos", NA)))
  expect_near(attr(blank, "quality")$people / nrow(truly_linked(lists)), 1, 0.015)
  bare <- unknown("Jo", "Doe", NA)
  bare$B$town[11:40] <- NA
  expect_warning(warn_stand_ins(read_records(list(bare), kinds)), "30 records of B")
  set.seed(1)
  visits <- lapply(lists, function(own) own[rep(seq_len(nrow(own)), 1 + rgeom(nrow(own), 0.3)), ])
  # A frequent visitor of whom little else is known
  visits$B[1:12, names(kinds)] <- list("Ana", "Paz", NA, "female", NA)
  expect_no_warning(warn_stand_ins(read_records(list(visits), kinds)))
  lists$B$last <- sample(c("Kim", "Lee", "Park"), nrow(lists$B), TRUE, c(5, 2, 1))
  lists$B$born <- NA
  expect_no_warning(warn_stand_ins(read_records(list(lists), kinds)))
})

test_that("spellings, scripts, swaps and column names make no difference", {
  set.seed(1)
  # Three fields leave nothing to fall back on.
  three <- kinds[1:3]
  exact <- function(lists, compare = three) {
    linked <- link(lists, compare)
    expect_all_linked(linked)
    expect_gt(min(attr(linked, "fields")$same_person), 0.95)
  }
  exact(with_b(first = paste0(" ", toupper(first)), last = chartr("ae", "\u00e1\u00eb", last)))
  exact(with_b(last = sub("(..)", "\\1 ", gsub("e", "e\u0301", last))))
  exact(with_b(first = chartr("abdo", "\u0430\u0431\u0434\u043e", first)))
  exact(with_b(first = last, last = first))
  for (layout in c("%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%Y-%m-%d 00:00")) {
    exact(with_b(born = format(born, layout)))
  }
  exact(with_b(born = as.POSIXct(format(born), tz = "Asia/Tokyo")))
  renamed <- clean
  names(renamed$B)[2:3] <- c("FIRST ", "surname")
  exact(renamed, c(first = "name", "last|surname" = "name", born = "date"))
  whole <- list(
    A = transform(clean$A, name = paste(first, last)),
    B = transform(clean$B, name = paste0(last, ", ", first))
  )
  exact(whole, c(name = "name", born = "date"))
  swapped <- as.Date(format(clean$B$born, "%Y-%d-%m"))
  expect_all_linked(link(with_b(born = replace(swapped, is.na(swapped), born[is.na(swapped)]))))
})

test_that("a full name in one column is taken apart, and other names of several words are not", {
  set.seed(1)
  lists <- simulated_lists(2000, error = 0, blank = 0)
  names_of <- function(lists, compare = kinds[1:2]) {
    fields <- read_records(list(lists), compare)$fields
    do.call(paste, c(lapply(fields, function(field) field$text[field$code]), sep = ","))
  }
  right <- names_of(lists)
  kept <- function(...) mean(names_of(replace(lists, "B", list(transform(lists$B, ...)))) == right)
  full <- paste(lists$B$first, lists$B$last)
  expect_gt(kept(last = full), 0.99)
  expect_gt(kept(first = full), 0.99)
  expect_identical(kept(first = paste("Mrs.", lists$B$first)), 1)
  # Here a first name must be known from another list. List B has a third of the records.
  expect_gt(kept(last = full, first = NA), 0.92)
  expect_gt(kept(last = full, first = full), 0.92)
  own <- lapply(lists, transform, street = paste(rev(last), "road"))
  expect_gt(mean(grepl(" ", names_of(own, simulated_kinds[c("last", "street")]))), 0.99)

  lists <- simulated_lists(2000, error = 0.1, full = TRUE)
  expect_near(attr(link(lists), "quality")$people / nrow(truly_linked(lists)), 1, 0.01)
})

test_that("Excel's numbers are read as dates, alone or among text", {
  set.seed(1)
  read <- function(x) read_field(x, "date", "born", "B")
  expect_message(found <- read(c(29221, 45000.75, 5000, NA)), "3 numbers .* 1910s to the 2020s")
  expect_identical(found, c(19800101, 20230315, 19130908, NA))
  mixed <- factor(c("29221", "31/12/1980", "36526", "1975", "30000", "unknown"))
  expect_message(expect_warning(found <- read(mixed), "in row 4"), class = "unlisted_message")
  expect_identical(found, c(19800101, 19801231, 20000101, NA, 19820218, NA))
  expect_message(linked <- link(with_b(born = as.numeric(born) + 25569)), "list B, born")
  expect_setequal(linked[[1]]$born, c(clean$A$born, clean$B$born))
  # Some workbooks count from 1904.
  early <- with_b(born = as.numeric(born) + 24107)
  expect_warning(suppressMessages(link(early)), "born .* seldom agree")
})

test_that("a handful of records is linked, and lists that share nobody are not", {
  set.seed(1)
  a <- data.frame(
    first = c("Ana", "Jos\u00e9", "Mei", "Olu", NA, "Unknown"),
    last = c("Paz", "de la Cruz", "Wong", "Ade", "Ruiz", "Unknown"),
    born = as.Date("1970-03-04") + 1000 * (0:5)
  )
  b <- transform(a, first = c("PAZ", "Jose", "Mai", "Kurt", "Eva", "unknown"))
  b$last <- c("ANA", "Delacruz", "Wong", "Berg", "Ruiz", "unknown")
  b$born[c(4, 6)] <- as.Date(c("1991-12-25", "1950-06-17"))
  person <- attr(link_records(a = a, b = b, compare = kinds[1:3]), "records")$person
  expect_near(rowMeans(person[1:6, ] == person[7:12, ]), c(1, 1, 1, 0, 1, 0), 0.16)
  apart <- list(A = clean$A[clean$A$person <= 200, ], B = clean$B[clean$B$person > 200, ])
  expect_lt(attr(link(apart), "quality")$links, 2)
})

test_that("each person has one value of each covariate, and no name is kept", {
  set.seed(1)
  lists <- c(with_b(town = toupper(town), risk = "high"), list(C = clean$A))
  lists$A$sex <- "not asked"
  linked <- link(lists, kinds[-4])
  people <- linked[[1]]
  expect_named(people, c(
    "A", "B", "C", "person", "born", "sex", "town", "risk", paste0("person_", c("A", "B", "C")),
    paste0("sex_", c("A", "B", "C"))
  ))
  expect_false(anyDuplicated(tolower(unique(people$town))) > 0)
  expect_s3_class(people$born, "Date")
  expect_identical(is.na(people$risk), people$B == 0)
  # Two records outvote one, and between two the first list decides.
  expect_identical(people$sex == "not asked", people$A == 1 & people$B == 0)
  records <- attr(linked, "records")
  expect_identical(people$person[records$person[records$list == "B", 1]], lists$B$person)
  saved <- serialize(linked, NULL, ascii = TRUE)
  expect_false(any(c(clean$A$first, clean$A$last) %in% strsplit(rawToChar(saved), "\n")[[1]]))
  expect_true(all(link(clean, keep_names = TRUE)[[1]]$last %in% c(clean$A$last, clean$B$last)))
  expect_output(print(linked), "linked in 2 draws")
})

test_that("one seed gives one result, from separate lists or from one data frame", {
  lists <- withr::with_seed(1, simulated_lists(300))
  stacked <- cbind(do.call(rbind, lists), list = rep(names(lists), vapply(lists, nrow, 0L)))
  linked <- withr::with_seed(2, link(stacked))
  expect_identical(linked[1:2], withr::with_seed(2, link(lists))[1:2])
  expect_identical(attr(linked, "records")$row, seq_len(nrow(stacked)))
})

test_that("decisions come back through a spreadsheet, and hold in every draw", {
  set.seed(1)
  lists <- simulated_lists(1000, error = 0.15, blank = 0.1, repeated = 0.1)
  doubtful <- attr(link_records(lists, compare = kinds, keep_names = TRUE), "doubtful")
  expect_gt(nrow(doubtful), 30)
  expect_identical(doubtful$last_2[1], lists[[doubtful$list_2[1]]]$last[doubtful$row_2[1]])
  id <- function(list, row) mapply(function(list, row) lists[[list]]$person[row], list, row)
  truth <- id(doubtful$list_1, doubtful$row_1) == id(doubtful$list_2, doubtful$row_2)
  expect_near(sum(truth), sum(doubtful$probability), 2 * sqrt(nrow(doubtful)))
  doubtful$same <- replace(ifelse(truth, "Yes", "no"), 1, "")
  file <- withr::local_tempfile(fileext = ".csv")
  utils::write.csv(doubtful, file, row.names = FALSE)
  review <- utils::read.csv(file)

  expect_held <- function(lists, review, same) {
    linked <- link_records(lists, compare = kinds, review = review, draws = 10)
    records <- attr(linked, "records")
    person <- function(list, row) {
      records$person[match(paste(list, row), paste(records$list, records$row)), ]
    }
    together <- person(review$list_1, review$row_1) == person(review$list_2, review$row_2)
    expect_true(all(together == same, na.rm = TRUE))
    expect_identical(sum(!is.na(attr(linked, "doubtful")$same)), sum(!is.na(same)))
  }
  expect_held(lists, review, replace(truth, 1, NA))
  # A decision overrules the fields, also through a third record that equals both.
  against <- data.frame(list_1 = "A", row_1 = 1:2, list_2 = "B", row_2 = c(1, 3), same = 0:1)
  expect_held(list(A = clean$A, B = clean$A, C = clean$A), against, c(FALSE, TRUE))

  bad <- function(review, pattern, own = lists) {
    expect_error(link(own, review = review), pattern, class = "unlisted_error")
  }
  bad(review, "have changed", lapply(lists, function(own) own[order(own$last), ]))
  bad(review[-1], "no column same")
  bad(transform(against, same = "perhaps"), "Row 1 .* not clear")
  bad(transform(against, row_2 = c(1, 9999)), "Row 2 .* not there")
  bad(transform(against, row_1 = 1, row_2 = 1), "one person")
})

test_that("fields that cannot tell people apart say so", {
  set.seed(1)
  lists <- simulated_lists(error = 0.1, blank = 0)
  for (fields in list(c("sex", "town"), "last")) {
    expect_error(link(lists, kinds[fields]), "cannot tell", class = "unlisted_not_identified")
  }
  expect_warning(link(lists, kinds[c(2, 4, 5)]), "hardly", class = "unlisted_not_identified")
  bare <- transform(clean$A[1:40, ], first = NA, last = NA, born = NA)
  expect_warning(link(c(clean, list(C = bare))), "links of C", class = "unlisted_not_identified")
  clean$B[5, ] <- NA
  expect_warning(link(clean), "row 5 of list B")
})

test_that("bad columns are named, and their values are not", {
  bad <- function(lists, pattern, compare = kinds) {
    error <- expect_error(link(lists, compare), pattern, class = "unlisted_error")
    words <- strsplit(conditionMessage(error), "\\W+")[[1]]
    expect_false(any(words %in% c(clean$B$first, clean$B$last)))
  }
  bad(list(A = clean$A, B = clean$B[-3]), "last, but list B")
  bad(with_b(first = seq_along(first)), "list B, first .* holds numbers")
  bad(with_b(born = last), "list B, born .* row 1")
  for (layout in c("%Y", "%y", "%d%m%y")) {
    bad(with_b(born = as.numeric(format(born, layout))), "list B, born .* row")
  }
  bad(with_b(born = as.numeric(born)), "list B, born .* row 1")
  bad(with_b(born = "03/04/1980"), "days from its months")
  bad(with_b(last = `Encoding<-`(replace(last, 7, "M\xfcller"), "UTF-8")), "row 7 is not valid")
  bad(clean, "list A, last .* number", c(first = "name", last = "number"))
  bad(clean, "must be one of", c(first = "name", last = "surname"))
  bad(clean, "kind of each column", c("first", "last"))
  bad(clean, "once", c(first = "name", "last|first" = "name"))
  expect_warning(link(with_b(born = replace(format(born), 3, "about 1980"))), "in row 3")
  expect_warning(link(with_b(sex = substr(sex, 1, 1))), "values of sex")
  expect_all_linked(link(with_b(town = NA)))
})
