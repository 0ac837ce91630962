# The papers' data under the papers' names, and models that several files use.

louis <- setNames(st_louis, c("C", "S", "L", "G", "count"))
casale <- setNames(diabetes, c("S1", "S2", "S3", "S4", "C", "count"))
sparse_lists <- data.frame(
  A = c(1, 0, 0, 1), B = c(0, 1, 0, 1), C = c(0, 0, 1, 0), count = c(40, 30, 20, 6)
)
two_lists <- data.frame(A = c(1, 0, 1), B = c(0, 1, 1), count = c(40, 30, 1))

fit_louis <- function(model, data = louis, ...) {
  mse_loglinear(brackets(model, "count"), data, c("C", "S", "L"), ...)
}

fit_sparse <- function(model, ...) {
  mse_loglinear(brackets(model, "count"), sparse_lists, c("A", "B", "C"), ...)
}

# Stanghellini and van der Heijden's model 1 with further terms.
fit_casale <- function(extra = "1", ...) {
  formula <- as.formula(paste("count ~ C * U + U * (S1 + S2 + S3 + S4) +", extra))
  mse_loglinear(formula, casale, paste0("S", 1:4), latent = c(U = 2), ...)
}
model_13 <- "S1:S4 + C * S1 * S3"

fit_zealand_two <- function(...) {
  mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C"), ...)
}

fit_zealand <- function(model, lists = c("A", "B", "C", "D"), ...) {
  data <- shared_data("new_zealand.csv")
  mse_loglinear(brackets(model, "count"), data[rowSums(data[lists]) > 0, ], lists, ...)
}
restricted <- "[ABcd][AC][ADbc][BCad][BDac][CDa][CDb][Abcd][Bacd][Dabc][abcd]"
lcmse <- "[ABCd][ABDc][ACDb][BCDa][aX][bX][cX][dX]"

without_boundary_warning <- function(code) {
  suppressWarnings(code, classes = "unlisted_boundary")
}

# Poisson counts for every listed cell of a table with lists L1, L2, ... and the given covariates.
random_table <- function(lists, covariates = list(), mean = 30) {
  names <- paste0("L", seq_len(lists))
  table <- expand.grid(c(setNames(rep(list(0:1), lists), names), covariates))
  table <- table[rowSums(table[names]) > 0, ]
  table$count <- 1 + rpois(nrow(table), mean * exp(rnorm(nrow(table), sd = 0.6)))
  table
}
