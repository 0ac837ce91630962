# Latent classes with the default mse_prior(): in Thandrayen and Wang's simulation, and beside
# maximum likelihood where the classes really differ. A fit without an interval counts as a miss.
# It takes about three minutes.

source(file.path("bench", "logit-paper.R"))

#' @param sizes Data frame: rows of `population_size()`.
summarise <- function(design, method, sizes, size) {
  data.frame(
    design, method,
    size, data_sets = nrow(sizes), mean = mean(sizes$estimate, na.rm = TRUE),
    sd = sd(sizes$estimate, na.rm = TRUE), width = median(sizes$upper - sizes$lower, na.rm = TRUE),
    coverage = mean((sizes$lower <= size & size <= sizes$upper) %in% TRUE)
  )
}

set.seed(1)
runs <- lapply(1:1000, function(i) {
  fit <- fit_paper_model(draw_data(), mse_prior())
  list(
    Wald = population_size(fit),
    profile = if (i <= 100) population_size(fit, interval = "profile"),
    bootstrap = if (i <= 100) population_size(bootstrap(fit, 200))
  )
})
paper <- lapply(names(runs[[1]]), function(kind) {
  sizes <- do.call(rbind, lapply(runs, `[[`, kind))
  summarise("Thandrayen and Wang", paste("prior,", kind), sizes, size)
})

#' The counts of a population whose second class is `gap` more visible, on the logit scale
draw_classes <- function(size, lists, base, gap, share) {
  table <- expand.grid(rep(list(0:1), lists))
  chances <- function(logit) {
    apply(table, 1, function(on) prod(dbinom(on, 1, plogis(logit + 0.3 * sin(seq_len(lists))))))
  }
  table$count <- rmultinom(1, size, (1 - share) * chances(base) + share * chances(base + gap))[, 1]
  table[-1, ]
}

designs <- list(
  `4 lists, gap 1.5` = list(size = 500, lists = 4, base = -1, gap = 1.5, share = 0.5),
  `5 lists, gap 3` = list(size = 2000, lists = 5, base = -2, gap = 3, share = 0.25),
  `6 small lists, gap 1` = list(size = 1500, lists = 6, base = -2.5, gap = 1, share = 0.3)
)
others <- Map(function(name, design) {
  tables <- replicate(200, do.call(draw_classes, design), simplify = FALSE)
  priors <- list(`no prior, Wald` = NULL, `prior, Wald` = mse_prior())
  do.call(rbind, Map(function(method, prior) {
    sizes <- lapply(tables, function(table) {
      suppressWarnings(classes = "unlisted_warning", population_size(mse_logit(
        count ~ ., table, setdiff(names(table), "count"),
        classes = 2, control = mse_control(starts = 5), prior = prior
      )))
    })
    summarise(name, method, do.call(rbind, sizes), design$size)
  }, names(priors), priors))
}, names(designs), designs)

save_results(do.call(rbind, c(paper, unname(others))), "logit-prior")
