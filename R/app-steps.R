# The app's analysis is a series of calls of exported functions. The page shows their values and
# the script holds their text, so the two cannot disagree.

app_seed <- 1

#' @param title String: the script's comment and the progress bar's text. Never from the file.
#' @param ... Calls, or lists of them. The last gives the step's value.
#' @noRd
app_step <- function(title, ...) list(title = title, code = unlist(list(...), use.names = FALSE))

#' @return Environment: what a script sees after `library(unlisted)`.
#' @noRd
app_scope <- function() {
  namespace <- topenv(environment())
  exports <- mget(getNamespaceExports(namespace), namespace, inherits = TRUE)
  new.env(parent = list2env(exports, parent = baseenv()))
}

#' @param scope Environment: the script's variables.
#' @param seconds Number: the time allowed.
#' @return The step, with what `app_attempt()` gives.
#' @noRd
app_run <- function(step, scope, seconds = Inf) {
  run <- function() {
    if (is.finite(seconds)) {
      setTimeLimit(elapsed = seconds, transient = TRUE)
      on.exit(setTimeLimit())
    }
    with_seed(app_seed, eval(as.call(c(as.name("{"), step$code)), scope), fixed = TRUE)
  }
  c(step, app_attempt(run()))
}

#' Show the share of the steps that is done, if a page is waiting
#' @noRd
app_run_all <- function(steps, scope, seconds = Inf) {
  steps <- Filter(length, steps)
  waiting <- isNamespaceLoaded("shiny") && !is.null(shiny::getDefaultReactiveDomain())
  Map(function(step, done) {
    if (waiting) shiny::setProgress(done, detail = step$title)
    app_run(step, scope, seconds)
  }, steps, (seq_along(steps) - 0.5) / length(steps))
}

#' @param right A call, name or number.
#' @param count String or `NULL`.
#' @return A call of `~`.
#' @noRd
app_formula <- function(right, count = NULL) as.call(c(as.name("~"), lapply(count, to_name), right))

#' @param x Vector.
#' @return A call that gives it. `deparse()` of a vector does not quote every name safely.
#' @noRd
app_literal <- function(x) {
  x <- if (is.object(x)) as.character(x) else if (is.integer(x)) x + 0 else x
  if (length(x) == 1 && is.null(names(x))) x else as.call(c(as.name("c"), as.list(x)))
}

#' The calls that apply the user's answers to `data`
#' @param choice List from `app_choice()`.
#' @noRd
app_tidying <- function(choice) {
  column <- function(name) call("[[", quote(data), name)
  among <- function(name, values) call("%in%", column(name), app_literal(values))
  c(
    Map(function(name, on) {
      bquote(.(column(name)) <- as.integer(.(among(name, on))))
    }, names(choice$on), choice$on),
    lapply(choice$entries, function(name) {
      bquote(.(column(name)) <- as.integer(!.(among(name, c(NA, 0)))))
    }),
    if (length(choice$hidden) > 0) {
      list(bquote(.(column(choice$count))[.(among(choice$count, choice$hidden))] <- NA))
    },
    Map(function(name, levels) {
      bquote(.(column(name)) <- factor(.(column(name)), levels = .(app_literal(levels))))
    }, names(choice$levels), choice$levels)
  )
}

#' @inheritParams app_tidying
#' @param covariates Character.
#' @return A call of `mse_bayes()`.
#' @noRd
app_model <- function(choice, covariates = choice$covariates) {
  right <- if (length(covariates) > 0) join_names(covariates, "+") else 1
  more <- Filter(
    length,
    list(
      known = choice$known,
      suppressed = if (!is.null(choice$suppressed)) app_literal(choice$suppressed)
    )
  )
  bquote(mse_bayes(.(app_formula(right, choice$count)), data, lists, ..(more)), splice = TRUE)
}

#' @return A call that gives the data sets to pool, or `NULL` if there is one.
#' @noRd
app_sets <- function(choice) {
  if (!is.null(choice$reading$linked)) {
    quote(linked)
  } else if (!is.null(choice$copies) && length(choice$copies$value) == 0) {
    quote(copies)
  }
}

#' @return A call that fits the one data set, or pools them all.
#' @noRd
app_fit <- function(choice) {
  if (is.null(app_sets(choice))) {
    return(app_model(choice))
  }
  body <- as.call(c(as.name("{"), unname(app_tidying(choice)), app_model(choice)))
  call("mse_pool", app_sets(choice), call("function", formals(function(data) NULL), body))
}

#' The overlaps and the longer checks of a pooled `fit` are those of its `first` data set
#' @inheritParams app_tidying
#' @noRd
app_fitting_step <- function(choice) {
  copies <- choice$copies
  sets <- app_sets(choice)
  app_step(
    "Fit the model", bquote(lists <- .(app_literal(choice$lists))),
    if (length(copies$value) > 0) {
      bquote(data <- data[data[[.(copies$name)]] %in% .(app_literal(copies$value)), ])
    } else if (!is.null(copies)) {
      bquote(copies <- split(data, match(data[[.(copies$name)]], data[[.(copies$name)]])))
    },
    if (!is.null(sets)) bquote(data <- .(sets)[[1]]),
    app_tidying(choice), call("set.seed", choice$seed), bquote(fit <- .(app_fit(choice))),
    if (is.null(sets)) quote(first <- fit) else quote(first <- fit$fits[[1]])
  )
}

#' @inheritParams app_tidying
#' @param ... The arguments of a call, to which a `level` other than the usual is added.
#' @noRd
app_call <- function(choice, ...) as.call(c(list(...), if (choice$level != 0.95) choice["level"]))

#' @param sparse Logical: are there under ten people for each combination of the groups?
#' @noRd
app_result_steps <- function(choice, sparse) {
  autoplot <- quote(ggplot2::autoplot)
  list(
    total = app_step("The size", app_call(choice, quote(population_size), quote(fit))),
    overlaps = app_step("The overlaps", bquote(.(autoplot)(first, missed = FALSE, most = 10))),
    summary = app_step("What it rests on", app_call(choice, quote(summary), quote(fit))),
    misfit = app_step("How well the model fits", quote(goodness_of_fit(first))),
    unaided = if (!is.null(choice$known)) {
      app_step(
        "The size from the lists alone", call("set.seed", choice$seed),
        app_call(choice, quote(population_size), app_fit(replace(choice, "known", NULL)))
      )
    },
    ungrouped = if (sparse) {
      app_step(
        "The size without the groups", call("set.seed", choice$seed),
        app_call(choice, quote(population_size), app_model(choice, NULL))
      )
    }
  )
}

#' The steps that mean nothing unless the size can be reported
#' @noRd
app_detail_steps <- function(choice) {
  ask <- function(title, f, ...) app_step(title, app_call(choice, f, quote(fit), ...))
  autoplot <- quote(ggplot2::autoplot)
  steps <- list(
    completeness = ask("The share on each list", quote(completeness)),
    posterior = app_step("Likely sizes", app_call(choice, autoplot, quote(first), "posterior")),
    dependence = ask(
      "If half or twice as many were missed", quote(sensitivity), values = quote(c(0.5, 2))
    )
  )
  for (j in seq_along(choice$covariates)) {
    by <- app_formula(to_name(choice$covariates[j]))
    steps[paste0(c("sizes", "figure"), j)] <- list(
      ask("The size by group", quote(size_table), by = by), ask("Its figure", autoplot, by = by)
    )
  }
  c(steps, app_extra_steps(choice))
}

#' @inheritParams app_tidying
#' @return A list of `choice`, `scope`, `steps` (those that were run), `tally`, `doubts`, and
#'   `notes`: why there is no answer, or none if there is one.
#' @noRd
app_analyse <- function(choice) {
  scope <- app_scope()
  scope$data <- choice$reading$data
  scope$linked <- choice$reading$linked
  scope$figures <- choice$rates$data
  analysis <- list(
    choice = choice, scope = scope, steps = c(choice$reading$steps, choice$rates$steps)
  )
  failed <- function(steps) {
    notes <- unlist(lapply(unname(steps), `[[`, "notes"))
    notes[names(notes) == "error"]
  }
  if (length(choice$problems) > 0) {
    analysis$notes <- c(error = "There is no estimate yet. First settle the problem above.")
    return(analysis)
  }
  steps <- app_run_all(list(fit = app_fitting_step(choice)), scope)
  if (length(failed(steps)) == 0) {
    analysis$tally <- app_tally(choice)
    analysis$doubts <- app_open_doubts(choice)
    groups <- if (length(choice$covariates) > 0) {
      prod(vapply(scope$data[choice$covariates], function(x) min(length(unique(x)), 50), 0))
    }
    steps <- c(
      steps,
      app_run_all(app_result_steps(choice, isTRUE(groups > analysis$tally$people[2] / 10)), scope)
    )
  }
  analysis$notes <- failed(steps[c("fit", "total", "summary")])
  analysis$steps <- c(analysis$steps, steps)
  if (length(analysis$notes) == 0 && app_verdict(analysis)$reportable) {
    analysis$steps <- c(analysis$steps, app_run_all(app_detail_steps(choice), scope))
  }
  analysis
}

app_check_names <- c("links", "lists", "search", "dirichlet", "classic")

#' The longer checks
#' @param analysis List from `app_analyse()`, with a fit.
#' @param seconds Number: the time allowed for each.
#' @param which Character: some of `app_check_names`.
#' @return Named list of steps that were run.
#' @noRd
app_check <- function(analysis, seconds = 60, which = app_check_names) {
  choice <- analysis$choice
  lists <- analysis$scope$first$lists
  total <- app_formula(1, choice$count)
  terms <- join_names(lists, "+")
  if (choice$order > 1) terms <- call("^", call("(", terms), as.numeric(choice$order))
  search <- bquote(
    mse_search(.(app_formula(terms, choice$count)), data, lists, criterion = .(choice$criterion))
  )
  named <- app_literal(c("Mt", if (length(lists) > 2) c("Mth Chao (LB)", "Sample coverage")))
  size <- function(...) app_call(choice, quote(population_size), ...)
  vary <- function(...) app_call(choice, quote(sensitivity), quote(first), ...)
  steps <- list(
    links = app_step("If 5% of a list's links were missed", vary("missed_links", 0.05)),
    lists = if (length(lists) %in% 3:6) {
      app_step("With a list left out, or two merged", vary("lists"))
    },
    search = app_step(
      paste("Log-linear models, averaged by", choice$criterion), size(search, average = TRUE)
    ),
    dirichlet = app_step(
      "Latent classes (LCMCR)", call("set.seed", choice$seed),
      size(bquote(mse_dirichlet(.(total), data, lists)))
    ),
    classic = app_step(
      "Classical estimators", size(bquote(mse_classic(.(total), data, lists)), model = named)
    )
  )
  app_run_all(steps[names(steps) %in% which], analysis$scope, seconds)
}

#' @param steps Named list of steps that were run.
#' @return Those that gave a value.
#' @noRd
app_succeeded <- function(steps) Filter(function(step) !is.null(step$value), steps)
