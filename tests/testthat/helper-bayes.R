# The posterior of mse_bayes() without covariates, by weighting draws from its prior. It shares only
# the prior's constants with the package, and suits tables of a few dozen people.
weighted_missed <- function(table, lists, draws) {
  grid <- unlisted:::bayes_grid(length(lists), mse_prior(), unlisted:::bayes_constants)
  cells <- as.matrix(expand.grid(rep(list(0:1), length(lists))))
  corners <- cells[grid$corners, ]
  design <- cbind(
    sweep(cells %*% t(corners), 2, rowSums(corners), `==`),
    outer(rowSums(cells), 2:length(lists), choose)
  )[-1, -1]
  counts <- numeric(nrow(design))
  counts[as.matrix(table[lists]) %*% 2^(seq_along(lists) - 1)] <- table$count

  component <- sample(length(grid$log_weights), draws, TRUE, exp(grid$log_weights)) - 1
  scale <- component %/% ncol(grid$means) + 1
  beta <- grid$means[-1, component %% ncol(grid$means) + 1] +
    grid$scales[-1, scale] * rnorm(draws * ncol(design))
  logs <- design %*% beta
  total <- colSums(exp(logs))
  weight <- drop(counts %*% logs) - sum(counts) * log(total)
  odds <- exp(grid$lifts[scale] * rexp(draws)) / total
  kept <- sample(draws, 2e4, TRUE, exp(weight - max(weight)))
  rpois(2e4, rgamma(2e4, sum(counts)) * odds[kept])
}

# People in `groups`, on independent lists whose log odds are `reach` plus the group's `shift`.
grouped_people <- function(groups, shift, reach = c(A = -0.5, B = -1, C = 0)) {
  data.frame(g = groups, lapply(reach, function(r) rbinom(length(shift), 1, plogis(r + shift))))
}

on_a_list <- function(people, lists = c("A", "B", "C")) people[rowSums(people[lists]) > 0, ]
