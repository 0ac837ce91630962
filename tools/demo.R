# Installs the package and estimates the people with diabetes in one Italian town, from four lists.
# Run from the package root: Rscript tools/demo.R

source("tools/setup.R")
install_unlisted()

library(unlisted)
set.seed(1)
fit <- mse_bayes(count ~ treatment, diabetes, lists = c("clinic", "hospital", "drugs", "strips"))
print(fit)
cat("\nBy treatment:\n")
print(format(population_size(fit, by = ~treatment), digits = 1), row.names = FALSE)
