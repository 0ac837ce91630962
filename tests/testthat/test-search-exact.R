expect_exact <- function(...) {
  search <- function(method) without_boundary_warning(mse_search(..., method = method))
  exact <- search("exact")
  all <- as.data.frame(search("exhaustive"))
  best <- as.data.frame(exact)
  top <- seq_len(min(100, sum(all$weight > 0)))
  expect_equal(best[top, names(best) != "weight"], all[top, names(all) != "weight"])
  expect_equal(best$weight[top], proportions(all$weight[top]))
  expect_gte(glance(exact)$weight.left.out, sum(all$weight[-top]) - 1e-12)
  invisible(exact)
}

test_that("the exact search equals the exhaustive ranking on five lists", {
  uk <- transform(shared_data("uk_trafficking.csv"), PF = pmax(PF, NCA), NCA = NULL)
  search <- expect_exact(count ~ .^4, uk, setdiff(names(uk), "count"))
  expect_lt(search$proof$fitted, 6893)
  expect_output(print(search), "the best 100 of 6,893 models.*at most .*% of the weight")
  # Most of these models have no estimable size, and must still serve as bounds.
  sparse <- shared_data("western_us.csv")
  expect_exact(count ~ .^3, sparse, setdiff(names(sparse), "count"), criterion = "AIC")
})

test_that("it allows for covariates, aliased terms, logit models and spaces of under 100", {
  lists <- c("C", "S", "L")
  expect_exact(count ~ (C + S + L + G)^3, louis, lists)
  expect_exact(count ~ (C + S + L + G)^2 + I(C * S + S * L) + I(C * S), louis, lists)
  expect_exact(count ~ (C + S + L)^2 * G, louis, lists, family = "logit")
  expect_exact(count ~ (A + B + C)^3, sparse_lists, c("A", "B", "C"))
  expect_exact(count ~ C + S + L, louis, lists)
})

test_that("its bootstrap chooses as the exhaustive search does, on any threads", {
  replicates <- function(method, threads = 1) {
    set.seed(1311)
    search <- mse_search(count ~ .^3, louis, c("C", "S", "L"),
      method = method, control = mse_control(threads = threads)
    )
    as.data.frame(bootstrap(search, 20))
  }
  expect_equal(replicates("exact"), replicates("exhaustive"))
  expect_identical(replicates("exact", 2), replicates("exact"))
})

test_that("it refuses what it cannot prove", {
  expect_error(
    mse_search(count ~ (A + C + a + c)^4, new_zealand_two, c("A", "C"), method = "exact"),
    "missing covariates",
    class = "unlisted_bad_argument"
  )
  selection <- mse_search(count ~ .^3, casale, paste0("S", 1:4), method = "exact")$selection
  selection$most_fits <- 20
  expect_error(run_search(selection, mse_control()), "stepwise", class = "unlisted_too_large")
})
