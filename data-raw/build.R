# Builds data/*.rda from the CSV files in inst/extdata.
# Run from the package root: Rscript data-raw/build.R

for (file in list.files("inst/extdata", "\\.csv$", full.names = TRUE)) {
  name <- sub("\\.csv$", "", basename(file))
  table <- utils::read.csv(file)
  text <- vapply(table, is.character, logical(1))
  table[text] <- lapply(table[text], function(x) factor(x, levels = unique(x)))
  assign(name, table)
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "bzip2", version = 2)
}
