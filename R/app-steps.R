# The app's analysis is a series of calls of exported functions. The page shows their values and
# the script holds their text, so the two cannot disagree.

app_seed <- 1

#' Evaluate code, and keep what it says instead of showing it
#' @return A list of `value` (`NULL` after an error) and `notes`: character, each named "error",
#'   "warning" or "message".
#' @noRd
app_attempt <- function(code) {
  notes <- character()
  note <- function(kind, condition) {
    text <- if (is_time_limit(condition)) {
      "This took too long, and was stopped."
    } else {
      valid_utf8(cli::ansi_strip(valid_utf8(conditionMessage(condition))))
    }
    # The folder of app_with_file() means nothing to the user.
    text <- gsub(paste0("\\Q", tempdir(), "\\E.unlisted[0-9a-f]+."), "", text, perl = TRUE)
    notes <<- c(notes, setNames(text, kind))
    NULL
  }
  muffle <- function(kind) {
    function(condition) {
      # Progress bars are cliMessages.
      if (!inherits(condition, "cliMessage")) note(kind, condition)
      rlang::cnd_muffle(condition)
    }
  }
  # The page wraps its own lines.
  rlang::local_options(cli.condition_width = Inf)
  value <- tryCatch(
    withCallingHandlers(code, warning = muffle("warning"), message = muffle("message")),
    error = function(error) note("error", error)
  )
  list(value = value, notes = notes)
}

#' @param title String: the script's comment and the progress bar's text. Never from the file.
#' @param ... Calls. The last gives the step's value.
#' @noRd
app_step <- function(title, ...) list(title = title, code = list(...))

#' @param scope Environment: the script's variables.
#' @param seconds Number: the time allowed.
#' @return The step, with the `value` and `notes` of `app_attempt()`.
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
  Map(function(step, done) {
    if (!is.null(shiny::getDefaultReactiveDomain())) shiny::setProgress(done, detail = step$title)
    app_run(step, scope, seconds)
  }, steps, (seq_along(steps) - 0.5) / length(steps))
}

#' @param right A call, name or number.
#' @param count String or `NULL`.
#' @return A call of `~`.
#' @noRd
app_formula <- function(right, count = NULL) as.call(c(as.name("~"), lapply(count, to_name), right))

#' @inheritParams app_check_choice
#' @return Character: `lists` for `read_lists()`, with the label that means on where there is one.
#' @noRd
app_list_marks <- function(choice) {
  labelled <- nzchar(choice$on)
  marks <- ifelse(labelled, choice$on, choice$lists)
  if (any(labelled)) setNames(marks, ifelse(labelled, choice$lists, "")) else marks
}

#' @param x Vector.
#' @return A call that gives it. `deparse()` of a vector does not quote every name safely.
#' @noRd
app_literal <- function(x) {
  if (length(x) == 1 && is.null(names(x))) x else as.call(c(as.name("c"), as.list(x)))
}

#' @inheritParams app_check_choice
#' @return Named list of steps.
#' @noRd
app_fitting_steps <- function(choice) {
  app_check_choice(choice)
  arguments <- lapply(c(list(lists = app_list_marks(choice)), choice$arguments), app_literal)
  covariates <- if (length(choice$covariates) > 0) join_names(choice$covariates, "+") else 1
  list(
    read = app_step(
      "Read the file", bquote(data <- read_lists(file, ..(arguments)), splice = TRUE),
      bquote(lists <- .(app_literal(choice$lists)))
    ),
    fit = app_step(
      "Fit the model", call("set.seed", app_seed),
      bquote(fit <- mse_bayes(.(app_formula(covariates, choice$count)), data, lists))
    )
  )
}

app_result_steps <- function() {
  list(
    overlaps = app_step("The overlaps", quote(ggplot2::autoplot(fit, missed = FALSE))),
    total = app_step("The size", quote(population_size(fit))),
    summary = app_step("What it rests on", quote(summary(fit)))
  )
}

#' The steps that mean nothing unless the data bound the size
#' @param covariates Character.
#' @noRd
app_detail_steps <- function(covariates) {
  steps <- list(posterior = app_step("Likely sizes", quote(ggplot2::autoplot(fit, "posterior"))))
  for (j in seq_along(covariates)) {
    by <- app_formula(to_name(covariates[j]))
    steps[paste0(c("sizes", "figure"), j)] <- list(
      app_step("The size by group", bquote(population_size(fit, by = .(by)))),
      app_step("Its figure", bquote(ggplot2::autoplot(fit, by = .(by))))
    )
  }
  steps$dependence <- app_step(
    "If half or twice as many were missed", quote(sensitivity(fit, values = c(0.5, 2)))
  )
  steps
}

#' @inheritParams app_check_choice
#' @return A list of `choice`, `scope`, `steps` (those that were run), `determined` (logical: do
#'   the data bound the size?) and `notes`: what belongs beside the choice of columns.
#' @noRd
app_analyse <- function(choice) {
  namespace <- topenv(environment())
  exports <- mget(getNamespaceExports(namespace), namespace, inherits = TRUE)
  scope <- new.env(parent = list2env(exports, parent = baseenv()))
  planned <- app_attempt(app_fitting_steps(choice))
  notes <- planned$notes
  steps <- list()
  if (!is.null(planned$value)) {
    steps <- app_with_file(choice$source, function(file) {
      scope$file <- file
      app_run_all(planned$value["read"], scope)
    })
    # The page's first step shows what the reader has said before.
    notes <- steps$read$notes[names(steps$read$notes) != "message"]
    notes <- notes[!notes %in% choice$notes]
  }
  if (!is.null(steps$read$value)) {
    steps <- c(steps, app_run_all(planned$value["fit"], scope))
    if (is.null(steps$fit$value)) {
      notes <- c(notes, steps$fit$notes)
    } else {
      steps <- c(steps, app_run_all(app_result_steps(), scope))
      if (is.null(steps$summary$value)) notes <- c(notes, steps$summary$notes)
    }
  }
  # On the boundary nobody is on two lists, and the estimate and its upper end are the prior's.
  determined <- isTRUE(steps$summary$value$diagnosis$status != "boundary")
  if (determined) steps <- c(steps, app_run_all(app_detail_steps(choice$covariates), scope))
  list(choice = choice, scope = scope, steps = steps, determined = determined, notes = notes)
}

#' The longer checks, under the names that the report's `checks` has for them
#' @param analysis List from `app_analyse()`, with a fit.
#' @param seconds Number: the time allowed for each.
#' @return Named list of steps that were run.
#' @noRd
app_check <- function(analysis, seconds = 60) {
  lists <- analysis$steps$fit$value$lists
  total <- app_formula(1, analysis$choice$count)
  pairs <- app_formula(call("^", call("(", join_names(lists, "+")), 2), analysis$choice$count)
  named <- app_literal(c("Mt", if (length(lists) > 2) c("Mth Chao (LB)", "Sample coverage")))
  steps <- list(
    links = app_step(
      "If 5% of a list's links were missed", quote(sensitivity(fit, "missed_links", 0.05))
    ),
    lists = if (length(lists) %in% 3:6) {
      app_step("With a list left out, or two merged", quote(sensitivity(fit, "lists")))
    },
    search = app_step(
      "Log-linear models, averaged by BIC",
      bquote(population_size(mse_search(.(pairs), data, lists), average = TRUE))
    ),
    dirichlet = app_step(
      "Latent classes (LCMCR)", call("set.seed", app_seed),
      bquote(population_size(mse_dirichlet(.(total), data, lists)))
    ),
    classic = app_step(
      "Classical estimators",
      bquote(population_size(mse_classic(.(total), data, lists), model = .(named)))
    )
  )
  app_run_all(Filter(length, steps), analysis$scope, seconds)
}

#' @param steps Named list of steps that were run.
#' @return Those that gave a value.
#' @noRd
app_succeeded <- function(steps) Filter(function(step) !is.null(step$value), steps)
