# The log-linear jobs, and the peers that run them.

zealand <- shared_data("new_zealand.csv")
jobs <- list(
  restricted = list(
    formula = brackets("[ABcd][AC][ADbc][BCad][BDac][CDa][CDb][Abcd][Bacd][Dabc][abcd]", "count"),
    data = zealand, lists = LETTERS[1:4]
  ),
  lcmse = list(
    formula = brackets("[ABCd][ABDc][ACDb][BCDa][aX][bX][cX][dX]", "count"),
    data = zealand, lists = LETTERS[1:4], latent = c(X = 2)
  ),
  diabetes = list(
    formula = count ~ U * (C + S1 + S2 + S3 + S4) + C * S1 * S3 + S1:S4,
    data = stats::setNames(diabetes, c(paste0("S", 1:4), "C", "count")),
    lists = paste0("S", 1:4), latent = c(U = 2)
  )
)

on_no_list <- function(cells, lists) {
  rowSums(cells[lists] == "1") == 0
}

size_by_cvam <- function(job) {
  data <- job$data
  for (name in setdiff(names(data), "count")) data[[name]] <- factor(data[[name]])
  for (name in names(job$latent)) data[[name]] <- cvam::latentFactor(nrow(data), job$latent[[name]])
  formula <- job$formula[-2]
  cells <- cvam::cvam(formula, data = data, freq = count, method = "mfTrue")
  unseen <- on_no_list(cells, job$lists)
  fit <- cvam::cvam(formula,
    data = data, freq = count, strZero = unseen,
    control = list(iterMaxEM = 100000L, startValJitter = if (is.null(job$latent)) 0 else 0.1)
  )
  sum(data$count) + sum(exp(cvam::get.modelMatrix(fit)[unseen, ] %*% cvam::get.coef(fit)))
}

# cat is the Fortran ECM program that van der Heijden and others used in earlier work. It gives
# neither standard errors nor coefficients, so the size is read off its fitted table. It serves
# for the job without classes.
size_by_cat <- function(job) {
  columns <- lapply(job$data[setdiff(names(job$data), "count")], factor)
  cells <- expand.grid(lapply(columns, levels))
  prepared <- cat::prelim.cat(sapply(columns, as.integer), job$data$count)

  terms <- attr(stats::terms(job$formula[-2]), "factors")[names(cells), ] > 0
  largest <- colSums(t(crossprod(terms) == colSums(terms))) == 1
  margins <- unlist(lapply(which(largest), function(j) c(0, which(terms[, j]))))[-1]
  design <- stats::model.matrix(job$formula[-2], cells)
  unseen <- on_no_list(cells, job$lists)
  fitted <- cat::ecm.cat(prepared, margins, array(proportions(!unseen), prepared$d),
    prior = array(ifelse(unseen, NA, 1), prepared$d), showits = FALSE, maxits = 1e5, eps = 1e-8
  )
  coefficients <- qr.solve(design[!unseen, ], log(fitted[!unseen]))
  sum(job$data$count) * (1 + sum(exp(design[unseen, ] %*% coefficients)))
}
