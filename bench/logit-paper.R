# The design of Thandrayen and Wang's simulation, and the model that they fit to it.

source(file.path("bench", "common.R"))

size <- 500
histories <- as.matrix(expand.grid(S1 = 0:1, S2 = 0:1, S3 = 0:1, S4 = 0:1))
features <- cbind(histories, histories[, "S1"] * histories[, "S3"])
lambda <- rbind(c(0.1, -0.5, -0.5, -0.5, -0.5), c(-0.5, -0.1, -0.1, -0.1, -0.5))

draw_data <- function() {
  x <- rnorm(size)
  scores <- (runif(size) < 0.2) * cbind(1, x) %*% lambda %*% t(features)
  history <- apply(exp(scores), 1, function(weights) sample.int(16, 1, prob = weights))
  data.frame(histories[history, ], x)[history > 1, ]
}

fit_paper_model <- function(people, prior = NULL) {
  mse_logit(~ (S1 + S2 + S3 + S4 + S1:S3) * x, people, colnames(histories),
    classes = 2, zero_last_class = TRUE, prior = prior
  )
}
