# Valid calls to start from. Each maker gives the arguments of the function that it is named after.

fuzz_table <- function(lists = pick(2:4)) {
  table <- expand.grid(c(
    setNames(rep(list(0:1), lists), LETTERS[seq_len(lists)]),
    list(g = c("u", "v", "w")[seq_len(pick(2:3))], a = c(0, 1, NA))
  ))
  table <- table[rowSums(table[seq_len(lists)]) > 0 & (table$A == 1 | is.na(table$a)), ]
  mean <- pick(c(0.5, 2, 20, 20, 1e4)) * exp(rnorm(nrow(table), sd = pick(c(0.3, 2))))
  cbind(table, count = rpois(nrow(table), mean))
}

fuzz_formula <- function(lists, covariates = NULL, count = "count") {
  pairs <- c(
    if (length(lists) > 2) utils::combn(lists, 2, paste, collapse = ":"),
    outer(lists, covariates, paste, sep = ":")
  )
  pairs <- setdiff(pairs, "A:a")
  terms <- c(lists, covariates, pairs[runif(length(pairs)) < pick(c(0, 0.3, 0.6, 1))])
  reformulate(terms, count, env = globalenv())
}

fuzz_control <- function() {
  mse_control(pick(c("auto", "auto", "newton", "em")), pick(2:4), pick(1:2),
    max_iterations = pick(c(2, rep(200, 9)))
  )
}

table_arguments <- function(lists = pick(2:4), covariates = c("g", "a")[runif(2) < 0.5],
                            latent = if (maybe(0.25)) c(X = pick(c(2, 2, 3)))) {
  names <- LETTERS[seq_len(lists)]
  list(
    formula = fuzz_formula(names, c(covariates, names(latent))), data = fuzz_table(lists),
    lists = if (maybe(0.95)) names, latent = latent, control = fuzz_control(),
    impossible = if (maybe(0.05)) ~ B == 1 & g == "w"
  )
}

# Now and then, an erroneous list or suppressed counts.
sometimes_bounded <- function(args) {
  if (maybe(if (length(args$lists) > 2) 0.4 else 0.05)) args$erroneous <- "B"
  if (maybe(0.25)) {
    args$data$count[args$data$count < 4] <- pick(c("<4", "*", "1-3"))
    args$suppressed <- if (maybe(0.7)) c(1, 3)
  }
  args
}

fuzz_makers <- list(
  mse_loglinear = function() {
    contrasts <- if (maybe(0.1)) {
      list(B = pick(list("contr.sum", cbind(2:3), cbind(c(1, 1)), junk())))
    }
    args <- c(table_arguments(), list(contrasts = contrasts))
    if (maybe(0.15)) {
      args$data$x <- rnorm(nrow(args$data))
      args$formula[[3]] <- call("+", args$formula[[3]], str2lang(pick(c("cut(x, 2)", "I(x > 0)"))))
    }
    sometimes_bounded(args)
  },
  mse_search = function() {
    c(table_arguments(pick(2:3), pick(list(NULL, "g", "a")), if (maybe(0.1)) c(X = 2)), list(
      lower = if (maybe(0.2)) ~ A + B, criterion = pick(c("AIC", "BIC")),
      method = pick(c("auto", "exhaustive", "stepwise", "exact")),
      family = pick(c("auto", "auto", "loglinear", "logit"))
    ))
  },
  mse_survey = function() {
    args <- table_arguments(pick(2:3), latent = if (maybe(0.1)) c(X = 2))
    rows <- args$data[rep(seq_len(nrow(args$data)), 3), ]
    rows$count <- rpois(nrow(rows), rows$count)
    rows$block <- sample(rep_len(1:8, nrow(rows)))
    args$data <- NULL
    c(args, list(
      design = survey::svydesign(~block, weights = ~ I(10 + block), data = rows),
      totals = if (maybe(0.7)) data.frame(A = 1, g = unique(rows$g), count = 20 * sum(rows$count)),
      benchmarks = if (maybe(0.2)) data.frame(g = "u", ratio = 1.1, to = "v")
    ))
  },
  mse_logit = function() {
    lists <- LETTERS[seq_len(pick(2:4))]
    data <- fuzz_table(length(lists))
    data$x <- rnorm(nrow(data))
    classes <- pick(c(1, 1, 2))
    list(
      formula = fuzz_formula(lists, c("g", "x")[runif(2) < 0.5]), data = data, lists = lists,
      classes = classes, membership = if (classes > 1) pick(list(~1, ~g, ~x)) else ~1,
      shared = if (classes > 1 && maybe(0.3)) ~A, zero_last_class = classes > 1 && maybe(0.2),
      control = fuzz_control()
    )
  },
  mse_panel = function() {
    data <- simulate_registers(pick(c(8, 60, 200)), pick(2:4), 3, 1, 0.9, 0.2, 0.3, 0.6, 0.2)
    names(data)[4:8] <- c("g", "age", "A", "B", "C")
    args <- list(
      formula = fuzz_formula(c("A", "B", "C"), if (maybe(0.4)) "g", NULL), data = data,
      lists = c("A", "B", "C"), id = "id", time = "year", event = "event",
      classes = pick(c(1, 1, 1, 2)), survival = pick(list(~1, 0.9)),
      emigration = pick(list(~1, ~g, ~since_entry)), reentry = pick(list(~1, 0.3)),
      deregistration = ~1, lingering = if (maybe(0.5)) "B",
      method = pick(c("population", "individual")), control = fuzz_control()
    )
    if (maybe(0.2)) {
      data$event[is.na(data$event)] <- ""
      args$data <- aggregate(list(count = rep(1, nrow(data))), data[-c(1, 5)], sum)
      args[c("formula", "id", "entry", "method")] <-
        list(count ~ ., NULL, "entry_year", "population")
    }
    args
  },
  chapman = function() {
    if (maybe(0.2)) {
      return(list(formula = 30, data = 20, lists = pick(c(0, 5, 20))))
    }
    list(formula = pick(c(count ~ 1, count ~ g)), data = fuzz_table(2), lists = c("A", "B"))
  },
  mse_classic = function() {
    lists <- LETTERS[seq_len(pick(2:5))]
    list(formula = pick(c(count ~ 1, count ~ g)), data = fuzz_table(length(lists)), lists = lists)
  },
  mse_bayes = function() {
    lists <- LETTERS[seq_len(pick(2:4))]
    data <- fuzz_table(length(lists))
    seen <- sum(data$count)
    learned <- pick(c("people", "other", "none"))
    known <- list(
      data.frame(at_most = 3 * seen), data.frame(g = c("u", NA), at_least = c(1, 2) * seen),
      data.frame(estimate = 2 * seen, lower = 1.5 * seen, upper = 3 * seen)
    )
    sometimes_bounded(list(
      formula = pick(c(count ~ 1, count ~ 1, count ~ g, count ~ a + g)), data = data, lists = lists,
      prior = pick(list(mse_prior(learned = learned), mse_prior(0, 0), mse_prior(1, 2))),
      impossible = if (maybe(0.05)) ~ B == 1 & g == "w", known = if (maybe(0.4)) pick(known),
      control = mse_control(max_iterations = 40)
    ))
  },
  mse_prior = function() {
    learned <- pick(c("people", "other", "none"))
    list(dependence = 1, heterogeneity = 1, coefficients = 2, shares = 1, learned = learned)
  },
  mse_dirichlet = function() {
    lists <- LETTERS[seq_len(pick(2:3))]
    data <- fuzz_table(length(lists))
    data$count <- pmin(data$count, 50)
    list(
      formula = pick(c(count ~ 1, count ~ 1, count ~ g)), data = data, lists = lists,
      max_classes = pick(1:3), chains = 2, control = mse_control(max_iterations = 40)
    )
  },
  mse_strata = function() {
    data <- fuzz_table(2)
    data$copy <- rep_len(1:2, nrow(data))
    fit <- pick(list(
      function(rows) mse_loglinear(count ~ A + B, rows, c("A", "B")),
      function(rows) chapman(count ~ 1, rows, c("A", "B")),
      function(rows) sum(rows$count) + stats::rpois(100, 9), function(rows) junk()
    ))
    by <- pick(list(~g, "g", ~ g + a))
    list(data = data, by = by, fit = fit, imputation = if (maybe(0.3)) "copy")
  },
  mse_pool = function() {
    fitter <- pick(c(mse_loglinear, mse_logit))
    fit <- function(i) {
      fitter(count ~ A * g + B, transform(fuzz_table(2), count = count + (A > B) + B), c("A", "B"))
    }
    list(fits = suppressWarnings(lapply(1:2, fit)))
  },
  brackets = function() {
    model <- pick(c("[AB][BC]", "[census survey][`a b`, admin]"))
    if (maybe(0.5)) model <- rawToChar(setdiff(mutate_bytes(charToRaw(model)), as.raw(0)))
    list(model = model, count = "count")
  },
  maximal_model = function() {
    covariates <- pick(list(c("a", NA, "c"), list(A = c("a", "b")), list(B = junk())))
    list(lists = c("A", "B", "C"), covariates = covariates, count = "count", common = "g")
  },
  collapsible = function() {
    lists <- c("A", "B", "C")
    list(object = fuzz_formula(lists, c("g", "a")), over = "g", related = "B", lists = lists)
  },
  mse_app = function() list(max_upload = pick(c(1, 500))),
  mse_control = function() list(method = "em", starts = 2, max_iterations = 9, tolerance = 1e-6),
  simulate_registers = function() {
    list(people = 30, years = pick(list(3, 2001:2004)), lists = 3, emigration = ~ since_entry / 9)
  },
  draw_links = function() {
    one <- function() data.frame(g = sample(c("u", "v"), 9, TRUE))
    some <- function() data.frame(x = 1:8, y = sample(9, 8, TRUE), probability = runif(8))
    two <- maybe(0.5)
    pairs <- if (two) some() else list(`A:B` = some(), `C:A` = some())
    third <- if (!two) list(C = one(), combine = "g")
    c(list(A = one(), B = one(), pairs = pairs, draws = 2), third)
  },
  link_records = function() {
    lists <- simulated_lists(40, c(0.7, 0.7), error = 0.1)
    c(lists, list(compare = simulated_kinds[1:5], draws = 2, keep_names = maybe(0.5)))
  },
  link_lists = function() {
    if (maybe(0.2)) {
      return(list(data.frame(id = sample(30, 40, TRUE), from = c("A", "B")), source = "from"))
    }
    one <- function() data.frame(id = sample(30, 20), year = 1:2, g = c("u", "v"))
    list(A = one(), B = one(), C = one(), id = pick(list("id", c("id", "year"))), combine = "g")
  },
  read_lists = function() c(list(file = fuzz_file()), if (maybe(0.4)) list(lists = c("A", "B")))
)

fuzz_file <- function() {
  data <- fuzz_table()
  rownames(data) <- NULL
  names(data)[names(data) == "a"] <- "own"
  writers <- list(
    csv = function(x, file) utils::write.csv(x, file, row.names = FALSE),
    csv = function(x, file) utils::write.csv2(x, file, fileEncoding = "UTF-16LE", na = "-"),
    tsv = function(x, file) utils::write.table(x, file, sep = "\t", row.names = FALSE, na = ""),
    txt = function(x, file) writeLines(c("Title", "", table_lines(x, ";"), "Source: none"), file),
    inp = function(x, file) writeLines(c("/* A B */", paste0(x$A, x$B, " ", x$count, ";")), file),
    csv = function(x, file) utils::write.csv(x[rep_len(seq_len(nrow(x)), 900), ], file),
    xlsx = writexl::write_xlsx, sav = haven::write_sav,
    dta = function(x, file) haven::write_dta(setNames(x, paste0("v", names(x))), file)
  )
  format <- pick(c(1:6, 1:9))
  file <- file.path(tempdir(), paste0("fuzz.", names(writers)[format]))
  writers[[format]](data, file)
  if (maybe(0.4)) one_of(NULL, writers[[format]](mutate_frame(data), file))
  bytes <- readBin(file, "raw", file.size(file))
  for (i in seq_len(pick(c(0, 0, 1, 1, 3)))) if (length(bytes) > 0) bytes <- mutate_bytes(bytes)
  writeBin(bytes, file)
  file
}

# Values that suit an argument of this name in at least one function.
fuzz_options <- list(
  by = list(~g, ~g, ~a, ~X, ~class, ~A, ~ g + a, ~ I(g == "u"), ~ I(x > 0)),
  interval = c("wald", "profile", "profile", "none", "percentile", "bca"),
  level = c(0.5, 0.99, 1e-9, 1 - 1e-12), form = c("multinomial", "poisson", "conditional"),
  method = c("wald", "profile", "percentile", "bca"), parm = list(1, 2:3, "A"), average = TRUE,
  points = 5, rank = 1:3, nsim = 2, seed = 1, class = 1:2, variable = c("X", "class"),
  over = c("g", "age"), related = "B", values = list(0.05, c(0, 0.9), 1e6), lists = "A",
  conditional = TRUE, information = "empirical", formula = list(~ A + B + C), classes = 1:2,
  conf.int = TRUE, conf.level = 0.9, exponentiate = TRUE, threads = 2, sheet = 1, skip = 0:2,
  delim = c(",", ";"), decimal_mark = c(".", ","), encoding = c("UTF-8", "latin1", "UTF-16LE"),
  na = list("", "0"), text = c("g", "count"), totals = c(TRUE, FALSE),
  col_names = list(LETTERS[1:5]), groups = list(1, 2, "u"), suppress = c(3, 11), per = 1000,
  population = list(1e9, data.frame(g = c("w", "v", "u"), population = 1e9)),
  reference = list("Total", "v", c(g = "u"))
)

fuzz_types <- list(
  bootstrap = c("hybrid", "parametric", "nonparametric", "residual"),
  sensitivity = c("dependence", "missed_links", "false_links", "overcoverage", "lists"),
  compare_sizes = c("ratio", "difference"), residuals = c("deviance", "pearson", "response"),
  predict = c("response", "link", "posterior", "inclusion", "present")
)

# Options that travel through `...`.
fuzz_dots <- list(
  population_size = c("form", "conditional", "information"), size_without_class = "interval",
  vcov = c("conditional", "information"), posterior = "variable"
)
