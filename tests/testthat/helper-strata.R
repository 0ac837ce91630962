petersen <- function(rows) mse_loglinear(n ~ A + B, rows, c("A", "B"))
sites <- data.frame(
  site = rep(c("a", "b", "c"), each = 3), A = c(1, 0, 1), B = c(0, 1, 1),
  n = c(50, 150, 50, 30, 20, 10, 8, 9, 6)
)
noisy <- function(rows) sum(rows$n) + stats::rpois(200, 20)
