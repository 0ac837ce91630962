test_that("every model warns of a suspect column, and its diagnosis keeps the warning", {
  set.seed(1)
  people <- data.frame(A = rbinom(3000, 1, 0.3), B = rbinom(3000, 1, 0.3), C = rbinom(3000, 1, 0.3))
  people <- transform(subset(people, A + B + C > 0), copy = A)
  people$reports <- with(people, pmin(A + B + C + rpois(length(A), 0.4), 2))
  models <- list(
    bayes = function(x, lists) mse_bayes(reformulate(x), people, lists),
    dirichlet = function(x, lists) mse_dirichlet(reformulate(x), people, lists, 2, effective = 10),
    classic = function(x, lists) mse_classic(reformulate(x), people, lists),
    loglinear = function(x, lists) mse_loglinear(reformulate(c(lists, x)), people, lists),
    logit = function(x, lists) mse_logit(reformulate(c(lists, paste0("B:", x))), people, lists),
    search = function(x, lists) mse_search(reformulate(c(lists, x)), people, lists)
  )
  people$sex <- sample(c("f", "m"), nrow(people), TRUE)
  for (model in models) {
    check <- function(x, lists, column) {
      named <- NULL
      fit <- withCallingHandlers(model(x, lists), unlisted_warning = function(w) {
        named <<- c(named, w$column)
        invokeRestart("muffleWarning")
      })
      found <- diagnose(unserialize(serialize(fit, NULL)))
      expect_identical(named, column)
      expect_identical(grepl(paste0("`", column, "`"), found$cautions), rep(TRUE, length(column)))
      expect_true(all(found$cautions %in% found$notes))
    }
    check("sex", c("A", "B", "C"), NULL)
    check("sex", c("A", "B", "C", "copy"), "copy")
    check("reports", c("A", "B", "C"), "reports")
  }
})

test_that("a log-linear fit says what it assumes of a covariate that one list records", {
  expect_silent(fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C")))
  expect_match(diagnose(fit)$cautions[1], "`a` is known only for people on `A`", fixed = TRUE)
  expect_match(diagnose(fit)$cautions[2], "`c` is known only for people on `C`", fixed = TRUE)
})
