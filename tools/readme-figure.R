# Draws the README's figure from the installed package.
# Run from the package root: Rscript tools/readme-figure.R

library(unlisted)

set.seed(1)
fit <- mse_bayes(count ~ treatment, diabetes, lists = c("clinic", "hospital", "drugs", "strips"))
figure <- ggplot2::autoplot(fit, by = ~treatment) +
  ggplot2::labs(title = "People with diabetes in Casale Monferrato, from four lists") +
  ggplot2::theme(plot.title.position = "plot")

file <- "man/figures/README-figure.png"
dir.create(dirname(file), showWarnings = FALSE)
png(file, width = 7, height = 2.8, units = "in", res = 96, type = "cairo")
print(figure)
invisible(dev.off())
if (file.size(file) > 60000) stop(file, " is over 60 KB.")
