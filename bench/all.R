# Installs the package and reruns every benchmark and study, each in a process of its own. They
# write to inst/benchmarks, from which the vignettes build their tables. About an hour.
# Run from the package root: Rscript bench/all.R [pattern]

source("tools/setup.R")
install_unlisted()

scripts <- list.files("bench", "\\.R$", full.names = TRUE)
scripts <- Filter(function(script) any(grepl("^save_results\\(", readLines(script))), scripts)
scripts <- grep(c(commandArgs(trailingOnly = TRUE), ".")[1], scripts, value = TRUE)
failed <- Filter(function(script) {
  message("== ", script)
  system2(file.path(R.home("bin"), "Rscript"), script) != 0
}, scripts)
if (length(failed) > 0) stop("Failed: ", toString(failed), call. = FALSE)
