# Installs the package and runs its tests, or those whose file names match an argument.
# Run from the package root: Rscript tools/test.R [pattern]

source("tools/setup.R")
install_missing(declared_packages("Suggests"))
install_unlisted()

Sys.setenv(NOT_CRAN = "true")
pattern <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir("tests/testthat",
  filter = if (length(pattern) > 0) pattern[1], package = "unlisted", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
))

# An unexpected warning is a failure: warnings are part of what this package promises.
failed <- results$failed > 0 | results$error | results$warning > 0
skipped <- results$skipped & !failed
cat(sum(!failed & !skipped), " passed, ", sum(failed), " failed", sep = "")
cat(if (any(skipped)) paste0(", ", sum(skipped), " skipped"), "\n", sep = "")
quit(status = as.integer(any(failed)))
