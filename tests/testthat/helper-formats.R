# What a saved object must still answer, as it did when it was saved. tools/save-format.R stores
# these answers beside the objects.
saved_answers <- function(object, by) {
  asked <- saved_questions[intersect(class(object), names(saved_questions))]
  further <- lapply(asked, function(ask) ask(object))
  c(
    list(
      total = population_size(object), groups = suppressMessages(population_size(object, by)),
      status = diagnose(object)$status
    ),
    unlist(unname(further), recursive = FALSE)
  )
}

# Further questions, by class.
saved_questions <- list(
  mse_search = function(x) {
    list(models = as.data.frame(x), average = population_size(x, average = TRUE))
  },
  mse_bootstrap = function(x) {
    list(bca = population_size(x, interval = "bca"), confint = confint(x))
  },
  mse_fit = function(x) {
    list(
      coef = coef(x), vcov = vcov(x), BIC = BIC(x), fitted = fitted(x),
      profile = population_size(x, interval = "profile")
    )
  },
  mse_posterior = function(x) list(draws = utils::head(size_draws(x))),
  mse_strata = function(x) list(strata = as.data.frame(x)),
  mse_classic = function(x) list(models = as.data.frame(x))
)

# Wording may change between releases, so only the numbers are kept.
printed_numbers <- function(object) {
  text <- paste(utils::capture.output(print(object)), collapse = " ")
  unique(regmatches(text, gregexpr("[0-9]+([.,][0-9]+)*", text))[[1]])
}
