# Saves an object of every class, with its answers, as the test fixture of the present format.
# Run from the package root, with the package installed: Rscript tools/save-format.R [--unreleased]
#
# A new class needs one call of keep(). If it answers more than population_size() and diagnose(),
# add those questions to tests/testthat/helper-formats.R. Objects that are only read, such as a
# summary, go into a second file, with the numbers that they printed.

library(unlisted)
source("tests/testthat/helper-formats.R")

file <- sprintf("tests/testthat/fixtures/format-%d.rds", unlisted:::format_version)
if (file.exists(file) && !"--unreleased" %in% commandArgs(TRUE)) {
  stop(file, " exists. A released format's fixture never changes; for another, pass --unreleased.")
}

saved <- list()

#' @param by One-sided formula for the groups whose sizes are kept, or `NULL`.
#' @param replicates Whole number: keep a bootstrap of this size too, unless it is 0.
keep <- function(name, object, by = NULL, replicates = 0) {
  saved[[name]] <<- list(object = object, by = by, answers = saved_answers(object, by))
  if (replicates > 0) keep(paste(name, "bootstrap"), bootstrap(object, replicates), by)
}

set.seed(1)
abc <- c("A", "B", "C")
census_lists <- c("census", "survey", "admin")
sources <- c("clinic", "hospital", "drugs", "strips")
people <- data.frame(age = runif(150, 20, 80), sex = c("f", "m"))
for (list in abc) people[[list]] <- rbinom(150, 1, plogis(people$age / 25 - 2))
people <- subset(people, A + B + C > 0)
registers <- simulate_registers(600, years = 4, lists = 3, classes = 1, survival = 0.97)

keep("missing", mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, c("A", "C")), ~a, 20)
latent <- mse_loglinear(count ~ U * . + clinic:drugs, diabetes, sources, latent = c(U = 2))
keep("latent", latent, ~U, 20)
keep("latent with a prior", update(latent, prior = mse_prior()), ~U, 20)
keep("search", mse_search(count ~ .^2, st_louis, census_lists), ~stratum, 20)

keep("logit", mse_logit(~ A + B + C + A:poly(age, 2), people, abc), ~sex, 20)
mixture <- mse_logit(count ~ clinic * drugs + hospital + strips, diabetes, sources,
  classes = 2, membership = ~treatment, shared = ~ clinic:drugs
)
keep("mixture", mixture, ~class, 20)
keep("mixture with a prior", update(mixture, prior = mse_prior()), ~class)

panel <- mse_panel(~., registers, attr(registers, "truth")$lists, emigration = ~sex)
keep("population", panel, ~sex, 20)
keep("individual", update(panel, method = "individual"), ~sex, 20)

halves <- split(people, rep_len(1:2, nrow(people)))
keep("pool", mse_pool(lapply(halves, function(half) mse_logit(~ A + B + C, half, abc))), ~sex)
keep("strata", mse_strata(halves, ~sex, function(rows) mse_loglinear(~ A + B + C, rows, abc)), ~sex)
keep("classic", mse_classic(count ~ treatment, diabetes, sources), ~treatment)
keep("bayes", mse_bayes(count ~ a, new_zealand_two, c("A", "C")), ~a)
keep("pooled draws", mse_pool(lapply(halves, function(half) mse_bayes(~1, half, abc))))
keep("dirichlet", mse_dirichlet(~sex, people, abc, chains = 2, effective = 100), ~sex)
keep("capped", mse_bayes(~sex, people, abc, known = data.frame(sex = "f", at_most = 90)), ~sex)
keep("bayes with erroneous records", mse_bayes(~1, people, abc, erroneous = "A"))
keep("chapman", chapman(~sex, subset(people, A + B > 0), c("A", "B")), ~sex)

hidden <- transform(st_louis, count = ifelse(count < 5, "<5", count))
keep(
  "bounded", mse_loglinear(count ~ census * survey + admin + stratum, hidden, census_lists),
  ~stratum
)

blocks <- transform(people, block = rep_len(1:10, nrow(people)), weight = 20)
design <- survey::svydesign(~block, weights = ~weight, data = blocks)
keep("survey", mse_survey(~ A + B + C + sex, design, abc), ~sex)

saveRDS(saved, file, compress = "xz")

simple <- mse_loglinear(count ~ clinic * strips + hospital + drugs, diabetes, sources)
bayes <- mse_bayes(count ~ 1, diabetes, sources)
files <- system.file("extdata", c("clinic.xlsx", "shelter.xlsx"), package = "unlisted")
lists <- stats::setNames(lapply(files, readxl::read_excel), c("A", "B"))
reports <- list(
  profile = profile(simple), sensitivity = sensitivity(simple), diagnosis = diagnose(simple),
  goodness = goodness_of_fit(simple), `predictive check` = goodness_of_fit(bayes),
  summary = summary(simple), `Bayesian summary` = summary(bayes),
  `bootstrap summary` = summary(bootstrap(simple, 20)),
  collapsible = collapsible(~ A * region + B * region, "region", lists = c("A", "B")),
  links = link_records(lists, draws = 2, compare = c(
    first = "name", "last|surname" = "name", born = "date", town = "category"
  ))
)
saveRDS(
  lapply(reports, function(x) list(object = x, numbers = printed_numbers(x))),
  sub("format-", "reports-", file),
  compress = "xz"
)
