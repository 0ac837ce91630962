for (version in seq_len(format_version)) {
  saved <- readRDS(test_path("fixtures", sprintf("format-%d.rds", version)))
  for (name in names(saved)) {
    test_that(paste0("format ", version, ": a saved ", name, " gives its old answers"), {
      old <- saved[[name]]
      now <- saved_answers(old$object, old$by)
      expect_equal(now[names(old$answers)], old$answers, tolerance = 1e-6)
      # The result of chapman() is a table, and prints as one.
      if (is.data.frame(old$object)) return()
      expect_output(print(old$object), "size")
      expect_output(print(summary(old$object)), "estimate")
      expect_identical(nrow(glance(old$object)), 1L)
    })
  }
}

for (version in 2:format_version) {
  test_that(paste0("format ", version, ": saved reports print their old numbers, and plot"), {
    skip_without("ggplot2")
    saved <- readRDS(test_path("fixtures", sprintf("reports-%d.rds", version)))
    for (name in names(saved)) {
      lost <- setdiff(saved[[name]]$numbers, printed_numbers(saved[[name]]$object))
      expect_identical(lost, character(), label = name)
    }
    for (old in saved[c("profile", "sensitivity")]) {
      expect_s3_class(ggplot2::ggplot_build(ggplot2::autoplot(old$object))$plot, "ggplot")
    }
  })
}

test_that("saved links can still be pooled", {
  links <- readRDS(test_path("fixtures", "reports-3.rds"))$links$object
  pool <- mse_pool(links, function(people) mse_loglinear(~ A + B, people, c("A", "B")))
  by_hand <- vapply(links, function(x) sum(x$A) * sum(x$B) / sum(x$A * x$B), 0)
  expect_equal(population_size(pool)$estimate, mean(by_hand), tolerance = 0.001)
})

test_that("an object from a later release is refused", {
  for (old in readRDS(test_path("fixtures", "format-1.rds"))) {
    later <- old$object
    later$format_version <- format_version + 1L
    expect_error(population_size(later), "Update the package", class = "unlisted_bad_argument")
  }
})

# Another BLAS changes the last bits of the chances that resamples are drawn with.
test_that("a bootstrap in format 1 gives its old sizes whatever the last bits", {
  withr::local_seed(1)
  fit <- mse_logit(~ A * x + B + C + D, logit_people(2000), abcd)
  # The last bits count only in a replicate that has somebody in the last cell.
  old <- new <- bootstrap(fit, 40)
  expected <- population_size(new, ~sex)
  counts <- draw_batch(new$batches[[1]], fit, "hybrid")$counts
  old[c("format_version", "resamples")] <- list(1L, NULL)
  old$people <- colSums(counts * seq_len(nrow(counts)))
  differs <- vapply(1:20, function(bits) {
    old$fit$theta <- fit$theta * (1 + bits * 1e-15)
    expect_silent(sizes <- population_size(old, ~sex))
    expect_equal(sizes, expected)
    is.null(recover_batch(old, old$batches[[1]], old$people, 0)$nudge)
  }, NA)
  expect_true(any(differs))
})

test_that("one whose seeds give other resamples is refitted, and says so", {
  old <- readRDS(test_path("fixtures", "format-1.rds"))$`logit bootstrap`
  fresh <- withr::with_seed(5, bootstrap(old$object$fit, 20))
  old$object$batches <- fresh$batches
  expect_message(sizes <- population_size(old$object, old$by), "refit", class = "unlisted_message")
  expect_equal(sizes, population_size(fresh, old$by))
})

test_that("a bootstrap in format 2 needs no seeds", {
  for (old in readRDS(test_path("fixtures", "format-2.rds"))) {
    if (!inherits(old$object, "mse_bootstrap")) next
    old$object$batches <- lapply(old$object$batches, `[`, "size")
    expect_equal(population_size(old$object, old$by), old$answers$groups, tolerance = 1e-6)
  }
})
