# Writes the three workbooks of vignette("records") to inst/extdata. Nobody in them is real: they
# are lists of a simulated population of 2,000. Run from the package root.

source("tests/testthat/helper-records.R")
set.seed(1)
lists <- simulated_lists(2000, c(0.45, 0.35, 0.3), error = 0.06, relatives = TRUE)
names(lists) <- c("clinic", "shelter", "police")
capitals <- function(x) sub("^(.)", "\\U\\1", x, perl = TRUE)
lists <- lapply(lists, function(own) {
  own[c("first", "last", "town")] <- lapply(own[c("first", "last", "town")], capitals)
  own[names(own) != "person"]
})
lists$police$last <- toupper(lists$police$last)
names(lists$police) <- c("First", "Surname", "Born", "Sex", "Town")
for (name in names(lists)) {
  writexl::write_xlsx(lists[[name]], file.path("inst", "extdata", paste0(name, ".xlsx")))
}
