for (version in seq_len(format_version)) {
  saved <- readRDS(test_path("fixtures", sprintf("format-%d.rds", version)))
  for (name in names(saved)) {
    test_that(paste0("format ", version, ": a saved ", name, " gives its old answers"), {
      old <- saved[[name]]
      now <- saved_answers(old$object, old$by)
      expect_equal(now[names(old$answers)], old$answers, tolerance = 1e-6)
      expect_output(print(old$object), "size")
      expect_output(print(summary(old$object)), "estimate")
      expect_identical(nrow(glance(old$object)), 1L)
    })
  }
}

test_that("an object from a later release is refused", {
  for (old in readRDS(test_path("fixtures", "format-1.rds"))) {
    later <- old$object
    later$format_version <- format_version + 1L
    expect_error(population_size(later), "Update the package", class = "unlisted_bad_argument")
  }
})
