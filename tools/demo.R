# Installs the package and estimates New Zealand's population from its census and health register.
# Run from the package root: Rscript tools/demo.R

source("tools/setup.R")
install_unlisted()

library(unlisted)
fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
print(fit)
cat("\nBy ethnicity in the census (1 is Maori):\n")
print(round(population_size(fit, by = ~a)), row.names = FALSE)
