# A simulated country with a census, a register and a coverage survey, for the tests and bench/.

# Blocks differ in size, and each list misses people in clusters of its own. One block in five is
# hard to count, and so are men of 20 to 39.
simulated_census <- function(blocks = 2000, each = 50) {
  size <- blocks * each
  block <- sort(sample(blocks, size, TRUE, prob = rgamma(blocks, 8)))
  people <- data.frame(
    block,
    area = factor(block %% 10 + 1), hard = rbinom(blocks, 1, 0.2)[block],
    sex = sample(c("female", "male"), size, TRUE),
    age = sample(c("0-19", "20-39", "40+"), size, TRUE)
  )
  young_man <- people$sex == "male" & people$age == "20-39"
  found <- function(log_odds) rbinom(size, 1, plogis(log_odds + rnorm(blocks, 0, 0.7)[block]))
  people$census <- found(2.8 - 1.3 * people$hard - 0.6 * young_man)
  people$register <- found(1.5 - 0.4 * young_man)
  people$survey <- found(2)
  people
}

# The country's counts on the lists that cover all of it.
country_totals <- function(people, full = "census") {
  listed <- people[rowSums(people[full]) > 0, c(full, "area", "hard", "sex", "age")]
  kind <- Reduce(function(key, x) 100 * key + match(x, unique(x)), listed, 0)
  cbind(listed[!duplicated(kind), ], count = as.numeric(tabulate(match(kind, unique(kind)))))
}

# The linked records of a sample of blocks, in which hard ones are the likelier.
sampled_blocks <- function(people, lists = c("census", "survey"), shares = c(0.04, 0.15)) {
  first <- !duplicated(people$block)
  blocks <- split(people$block[first], people$hard[first])
  taken <- unlist(Map(function(x, share) sample(x, round(share * length(x))), blocks, shares))
  linked <- people[people$block %in% taken & rowSums(people[lists]) > 0, ]
  linked$blocks <- lengths(blocks)[linked$hard + 1]
  linked
}

block_design <- function(linked) {
  survey::svydesign(~block, strata = ~hard, fpc = ~blocks, data = linked)
}
