# Simulated lists of names, for the tests and for bench/records-*.R. Nobody in them is real.

# Names are strings of sounds, and a few of them are far commoner than the rest.
simulated_names <- function(distinct, endings) {
  sounds <- function(x) sample(x, 2 * distinct, TRUE)
  starts <- strsplit("b br ch d f g h j k l m n p r s st w", " ")[[1]]
  vowels <- c("a", "a", "e", "e", "i", "o", "u", "ei", "ou")
  middle <- ifelse(runif(2 * distinct) < 0.5, paste0(sounds(starts), sounds(vowels)), "")
  names <- paste0(sounds(starts), sounds(vowels), middle, sounds(starts), sounds(endings))
  utils::head(unique(names), distinct)
}

# With `relatives`, people live in households of 2.5 on average, which share a surname, a street and
# a town. `twins` is the share of people who also have the birth date of the one before them.
simulated_people <- function(size, relatives = FALSE, twins = 0) {
  common <- function(pool, n, offset) sample(pool, n, TRUE, 1 / (seq_along(pool) + offset))
  home <- if (relatives) cumsum(c(TRUE, runif(size - 1) < 0.4)) else seq_len(size)
  by_home <- function(pool, offset) common(pool, max(home), offset)[home]
  sex <- sample(c("female", "male"), size, TRUE)
  town <- by_home(1:60, 3)
  people <- data.frame(
    person = seq_len(size), sex,
    first = ifelse(
      sex == "female", common(simulated_names(400, c("a", "ia", "ine", "y")), size, 5),
      common(simulated_names(400, c("o", "an", "us", "el")), size, 5)
    ),
    last = by_home(simulated_names(max(4000, size / 10), c("er", "son", "ez", "ski", "ani")), 15),
    born = as.Date("1940-01-01") + round(25000 * stats::rbeta(size, 2, 1.5)),
    town = simulated_names(60, c("ville", "burg", "ton"))[town],
    postcode = 1000 + 137 * town + by_home(0:2, 1),
    street = by_home(simulated_names(1500, c("a road", "en lane", "er street")), 50)
  )
  twin <- which(duplicated(home) & runif(size) < twins / 0.6)
  people$born[twin] <- people$born[twin - 1]
  people
}

# One slip of the finger in each string: a character dropped, added, changed or moved.
simulated_slips <- function(x, characters = letters) {
  at <- ceiling(runif(length(x)) * (nchar(x) - 1))
  one <- substr(x, at, at)
  two <- substr(x, at + 1, at + 1)
  other <- sample(characters, length(x), TRUE)
  slips <- cbind(paste0(other, two), paste0(two, one), one, paste0(one, other, two))
  kind <- sample(if (identical(characters, letters)) 4 else 2, length(x), TRUE)
  paste0(substr(x, 1, at - 1), slips[cbind(seq_along(x), kind)], substring(x, at + 2))
}

# Wrong versions of `x`, of the kinds that its type has. `pool` holds other people's values.
simulated_errors <- function(x, pool) {
  kinds <- list(sample(pool, length(x), TRUE))
  if (inherits(x, "Date")) {
    read <- function(text) as.Date(text, "%Y%m%d")
    slip <- read(paste0(format(x, "%C"), simulated_slips(format(x, "%y%m%d"), 0:9)))
    kinds <- c(kinds, list(
      slip, slip, read(format(x, "%Y%d%m")), read(format(x, "%Y0101")),
      x + sample(-400:400, length(x), TRUE)
    ))
  } else if (is.numeric(x)) {
    kinds <- c(kinds, list(as.numeric(simulated_slips(as.character(x), 0:9))))
  } else if (length(unique(pool)) > 2) {
    slips <- simulated_slips(x)
    kinds <- c(kinds, list(slips, slips, slips, simulated_slips(slips), substr(x, 1, 3)))
  }
  kind <- sample(length(kinds), length(x), TRUE)
  for (k in seq_along(kinds)) x[kind == k] <- kinds[[k]][kind == k]
  replace(x, is.na(x), kinds[[1]][is.na(x)])
}

# Independent lists. `error` and `blank` are the mean chances for a field, and `repeated` is the
# chance that a list has a person twice. `errors` is how they fall: each field on its own;
# `"together"`, mostly in a careless fifth of the records, which have more blanks too; or
# `"single"`, at most one in a record. `swapped` is the chance that first and last names change
# places. With `full`, the second list has the whole name as its surname.
simulated_lists <- function(size = 3000, reach = c(0.4, 0.3, 0.25), error = 0.05, blank = 0.03,
                            repeated = 0.03, errors = "apart", swapped = error / 5,
                            fields = c("first", "last", "born", "sex", "town"), full = FALSE, ...) {
  people <- simulated_people(size, ...)
  lists <- lapply(reach, function(chance) {
    rows <- which(runif(size) < chance)
    own <- people[sample(c(rows, rows[runif(length(rows)) < repeated])), c("person", fields)]
    n <- nrow(own)
    care <- if (errors == "together") ifelse(runif(n) < 0.2, 3, 0.5) else 1
    only <- sample(fields, n, TRUE)
    for (field in fields) {
      rate <- if (errors == "single") error * length(fields) * (only == field) else error * care
      wrong <- which(runif(n) < rate / if (field == "sex") 4 else 1)
      if (length(wrong) > 0) {
        own[[field]][wrong] <- simulated_errors(own[[field]][wrong], people[[field]])
      }
      own[[field]][runif(n) < blank * care] <- NA
    }
    swap <- runif(n) < swapped
    own[swap, c("first", "last")] <- own[swap, c("last", "first")]
    `rownames<-`(own, NULL)
  })
  if (full) {
    names <- lapply(lists[[2]][c("first", "last")], function(x) replace(x, is.na(x), ""))
    lists[[2]]$last <- trimws(paste(names$first, names$last))
  }
  stats::setNames(lists, LETTERS[seq_along(lists)])
}

simulated_kinds <- c(
  first = "name", last = "name", born = "date", sex = "category", town = "category",
  postcode = "number", street = "name"
)

# The people that perfect linking would give.
truly_linked <- function(lists) {
  persons <- unique(unlist(lapply(lists, `[[`, "person")))
  as.data.frame(lapply(lists, function(own) as.integer(persons %in% own$person)))
}
