# Saves an object of every class, with its answers, as the test fixture of a new format version.
# Run from the package root, with the package installed: Rscript tools/save-format.R

library(unlisted)
source("tests/testthat/helper-formats.R")

file <- sprintf("tests/testthat/fixtures/format-%d.rds", unlisted:::format_version)
if (file.exists(file)) stop(file, " exists, and a released format's fixture never changes.")

set.seed(1)
sources <- c("clinic", "hospital", "drugs", "strips")
people <- data.frame(age = runif(150, 20, 80), sex = c("f", "m"))
for (list in c("A", "B", "C")) people[[list]] <- rbinom(150, 1, plogis(people$age / 25 - 2))
registers <- simulate_registers(600, years = 4, lists = 3, classes = 1, survival = 0.97)
panel <- mse_panel(~., registers, attr(registers, "truth")$lists, emigration = ~sex)

objects <- list(
  missing = mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C")),
  latent = mse_loglinear(count ~ U * . + clinic:drugs, diabetes, sources, latent = c(U = 2)),
  search = mse_search(count ~ .^2, st_louis, c("census", "survey", "admin")),
  logit = mse_logit(~ A + B + C + A:poly(age, 2), subset(people, A + B + C > 0), c("A", "B", "C")),
  mixture = mse_logit(count ~ clinic * drugs + hospital + strips, diabetes, sources,
    classes = 2, membership = ~treatment, shared = ~ clinic:drugs
  ),
  population = panel, individual = update(panel, method = "individual")
)
groups <- c(~a, ~U, ~stratum, ~sex, ~class, ~sex, ~sex)
boots <- lapply(objects, bootstrap, 20)
names(boots) <- paste(names(boots), "bootstrap")

saved <- Map(function(object, by) {
  list(object = object, by = by, answers = saved_answers(object, by))
}, c(objects, boots), groups)
saveRDS(saved, file, compress = "xz")
