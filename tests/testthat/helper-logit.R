# Data and a plain reference for the logit model's tests.

paper_lists <- c("S1", "S2", "S3", "S4")

#' The diabetes data as Thandrayen and Wang code them
paper_diabetes <- function() {
  data <- unlisted::diabetes
  names(data)[1:4] <- paper_lists
  data$D <- as.numeric(data$treatment == "diet")
  data$H <- as.numeric(data$treatment == "hypoglycemic")
  data
}

abcd <- c("A", "B", "C", "D")

#' The people seen by four lists, with the true size as attribute `size`
#' @param gap Number: how much more visible a latent class is, on the logit scale.
logit_people <- function(size, gap = 0, seed = 1) {
  withr::local_seed(seed)
  people <- data.frame(
    x = rnorm(size), age = round(runif(size, 20, 80)), sex = sample(c("f", "m"), size, TRUE),
    region = factor(sample(c("north", "east", "south"), size, TRUE))
  )
  visible <- runif(size) < plogis(people$x - 0.7)
  for (j in 1:4) {
    logit <- -0.4 - j / 5 + 0.4 * people$x * (j %% 2) + 0.3 * (people$sex == "m") + gap * visible
    people[[abcd[j]]] <- rbinom(size, 1, plogis(logit))
  }
  seen <- people[rowSums(people[abcd]) > 0, ]
  rownames(seen) <- NULL
  structure(seen, size = size)
}

#' Every history's probability for each row, from the coefficients and `model.matrix()` alone
#' @return List by class of matrices (rows by histories), each already times the class's share.
reference_joint <- function(fit, data, coefficients = coef(fit)) {
  histories <- expand.grid(setNames(rep(list(0:1), length(fit$lists)), fit$lists))
  right <- delete.response(terms(formula(fit)))
  pick <- function(prefix, columns) {
    values <- coefficients[paste0(prefix, columns)]
    ifelse(is.na(values), 0, values)
  }
  classes <- seq_len(max(fit$classes, 1))
  w <- model.matrix(fit$membership, data)
  odds <- exp(sapply(classes, function(l) w %*% pick(paste0("membership", l, ":"), colnames(w))))
  lapply(classes, function(l) {
    weights <- sapply(seq_len(nrow(histories)), function(k) {
      data[fit$lists] <- as.list(histories[k, ])
      frame <- model.frame(right, data)
      z <- model.matrix(right, frame)
      slopes <- pick(paste0("class", l, ":"), colnames(z)) + pick("", colnames(z))
      exp(drop(z %*% slopes) + (model.offset(frame) %||% 0))
    })
    unname(weights / rowSums(weights) * odds[, l] / rowSums(odds))
  })
}

reference_loglik <- function(fit, data, coefficients = coef(fit)) {
  chances <- Reduce(`+`, reference_joint(fit, data, coefficients))
  own <- 1 + as.matrix(data[fit$lists]) %*% 2^(seq_along(fit$lists) - 1)
  log(chances[cbind(seq_len(nrow(data)), own)] / (1 - chances[, 1]))
}

#' A fit that may warn, from a fixed seed
quiet_logit <- function(..., seed = 1) {
  withr::with_seed(seed, suppressWarnings(mse_logit(...), classes = "unlisted_warning"))
}
