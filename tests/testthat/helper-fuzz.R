# Throws spoiled calls at the package. `fuzz(name, seed)` runs one case again, and returns its
# faults with the arguments that caused them.

# The methods that users can reach: a data frame of `generic` and `class`.
public_methods <- function() {
  namespace <- asNamespace("unlisted")
  methods <- getNamespaceInfo(namespace, "S3methods")
  methods <- data.frame(generic = unlist(methods[, 1]), class = unlist(methods[, 2]))
  methods[!methods$generic %in% setdiff(ls(namespace), getNamespaceExports(namespace)), ]
}

fuzz_function <- function(name) {
  home <- switch(substr(name, 1, 8), autoplot = "ggplot2", as_draws = "posterior", "unlisted")
  get(name, asNamespace(home))
}

# What is wrong with a result, if anything. A warning excuses a huge or missing size.
absurdity <- function(x, warned) {
  if (inherits(x, c("mse_fit", "mse_search")) && !warned) x <- population_size(x)
  if (!is.data.frame(x) || !all(c("observed", "missed", "estimate", "lower") %in% names(x))) {
    return(NULL)
  }
  registered <- x[["registered"]]
  has_status <- "status" %in% names(x)
  found <- with(x, c(
    "a size below the number observed" = any(estimate < observed * (1 - 1e-9), na.rm = TRUE),
    "a size above the number registered" = any(estimate > registered + 1e-6, na.rm = TRUE),
    "an interval that runs backwards" = any(lower > upper * (1 + 1e-9) | lower < 0, na.rm = TRUE),
    "NaN" = any(is.nan(c(observed, estimate, se, lower, upper))),
    "a huge size" = !warned && any(estimate > 1e6 * sum(observed), na.rm = TRUE),
    "a missing size" = !warned && !has_status && anyNA(estimate)
  ))
  names(which(found))
}

new_fuzz_log <- function(read = TRUE) {
  list2env(list(faults = list(), calls = logical(), reached = NULL, warned = FALSE, read = read))
}

# A longer call is a hang. tools/sanitize.sh raises this, since its build is over ten times slower.
fuzz_seconds <- as.numeric(Sys.getenv("UNLISTED_FUZZ_SECONDS", 20))

# Makes one call, and notes its faults in `log`. Returns its value, or NULL after an error.
fuzz_call <- function(name, args, log, seconds = fuzz_seconds) {
  faults <- NULL
  note <- function(kind, condition) {
    classed <- inherits(condition, paste0("unlisted_", kind))
    # Laying a message out takes longer than most fits, so only some cases do.
    text <- if (!classed || log$read) {
      tryCatch(conditionMessage(condition), error = function(e) NULL)
    }
    if (!classed || (log$read && is.null(text))) {
      faults <<- c(faults, paste0(kind, ": ", c(text, "cannot be shown")[1]))
    }
  }
  # By name, as users call them: a call that held the values would be slow to print.
  symbols <- setNames(lapply(sprintf("arg%d", seq_along(args)), as.name), names(args))
  scope <- c(setNames(args, as.character(symbols)), setNames(list(fuzz_function(name)), name))
  spent <- function() sum(proc.time()[c("user.self", "sys.self")])
  started <- spent()
  overdue <- function() spent() - started >= seconds
  # A little later, since the clock is rounded.
  setTimeLimit(cpu = seconds + 0.05)
  on.exit(setTimeLimit())
  value <- tryCatch(
    withCallingHandlers(
      {
        value <- eval(as.call(c(as.name(name), symbols)), scope, globalenv())
        if (inherits(value, "ggplot")) ggplot2::ggplot_build(value)
        faults <- c(faults, absurdity(value, log$warned))
        value
      },
      warning = function(w) {
        note("warning", w)
        log$warned <- TRUE
        tryInvokeRestart("muffleWarning")
      },
      message = function(m) tryInvokeRestart("muffleMessage")
    ),
    interrupt = function(i) if (!overdue()) stop("Interrupted."),
    error = function(e) {
      note("error", e)
      NULL
    }
  )
  if (overdue()) faults <- "a hang"
  log$calls <- c(log$calls, setNames(!is.null(value), name))
  for (fault in unique(faults)) {
    log$faults <- c(log$faults, list(list(name = name, fault = fault, args = args)))
  }
  value
}

# Spoils up to three arguments. `formals` are the names of all that the function takes.
spoil <- function(args, formals, columns, times) {
  for (i in seq_len(times)) {
    given <- names(args)[lengths(args) > 0]
    name <- pick(c(
      given, rep(intersect(given, c("data", "newdata", "totals", "known")), 8),
      rep(intersect(given, "formula"), 5), sub("^[.]{3}$", "unknown", formals)
    ))
    if (maybe(0.03) && !name %in% c("replicates", "people", "control")) {
      args[[name]] <- NULL
    } else {
      args[name] <- list(mutate(args[[name]], columns))
    }
  }
  args
}

valid_options <- function(name, formals, chance = 0.3) {
  options <- c(fuzz_options, list(type = fuzz_types[[name]]))
  options <- options[lengths(options) > 0 & names(options) %in% c(formals, fuzz_dots[[name]])]
  chance <- ifelse(names(options) %in% formals, chance, chance / 3)
  lapply(options[runif(length(options)) < chance], pick)
}

# Is each question meant for this object? The others are asked seldom, since they only fail.
suits <- function(names, object) {
  table <- inherits(object, "mse_loglinear")
  needs <- c(
    "^best_model" = inherits(object, "mse_search"), "^(collapsible|completed_table)" = table,
    "^(goodness_of_fit|sensitivity)" = inherits(object, c("mse_fit", "mse_search", "mse_bayes")),
    "^(class_|posterior|size_without)" = inherits(object, "mse_fit") && any(object$classes > 1),
    "^(compare_estimates|life_events|presence|state_counts)" = inherits(object, "mse_panel"),
    "^compare_classes" = inherits(object, "mse_fit")
  )
  !grepl(paste(c("^$", names(needs)[!needs]), collapse = "|"), names)
}

# Asks an object some of its questions, and then asks the answers theirs.
fuzz_questions <- function(object, made_from, log, share, depth = 1) {
  methods <- public_methods()
  names <- methods$generic[methods$class %in% class(object)]
  if (inherits(object, "mse_result")) {
    exports <- sort(getNamespaceExports("unlisted"), method = "radix")
    first <- vapply(exports, function(name) c(names(formals(fuzz_function(name))), "")[1], "")
    names <- c(names, exports[first %in% c("object", "search")], "compare_classes")
  }
  names <- unique(names)
  asked <- runif(length(names)) < share * ifelse(suits(names, object), 1, 0.05)
  for (name in names[asked | names == "print"]) {
    class <- intersect(class(object), methods$class[methods$generic == name])[1]
    method <- if (is.na(class)) name else paste0(name, ".", class)
    formals <- names(formals(get(method, asNamespace("unlisted"))))[-1]
    args <- valid_options(name, formals)
    if (!is.null(args$by) && maybe(0.7)) args$by <- fitting_by(made_from)
    # A profile for each value of a number takes long by right, and would count as a hang.
    if (identical(args$interval, "profile") && "x" %in% all.vars(args$by)) args$by <- ~ I(x > 0)
    needed <- intersect(formals, c("class", "over", "points"))
    args[needed] <- lapply(fuzz_options[needed], pick)
    if ("replicates" %in% formals) args$replicates <- if (name == "bootstrap") 6 else 2
    if (name == "compare_sizes" && is.null(args$by)) args$by <- fitting_by(made_from)
    if ("newdata" %in% formals && maybe(0.6)) args["newdata"] <- list(made_from$data)
    if (name == "update") args <- c(formula. = . ~ ., made_from[names(made_from) != "formula"])
    if (length(formals) > 0 && name != "print" && maybe(0.3)) {
      args <- spoil(args, formals, c(names(made_from$data), "X", "class"), 1)
    }
    others <- if (name %in% c("anova", "compare_classes")) list(fuzz_rival(object, made_from, log))
    log$reached <- union(log$reached, method)
    answer <- fuzz_call(name, c(list(object), others, args), log)
    if (depth < 3 && !name %in% c("print", "update")) {
      fuzz_questions(answer, made_from, log, share, depth + 1)
    }
  }
}

fitting_by <- function(args) {
  names <- c(setdiff(all.vars(args$formula), "count"), if (identical(args$classes, 2)) "class")
  if (length(names) > 0) eval(call("~", as.name(pick(names))), globalenv())
}

# Another fit to compare with, mostly of the same data with more classes.
fuzz_rival <- function(object, args, log) {
  maker <- setdiff(class(object), "mse_bounded")[1]
  if (!inherits(object, "mse_fit") || maybe(0.1)) {
    return(junk())
  }
  args <- args[intersect(names(args), names(formals(fuzz_function(maker))))]
  if (maker == "mse_loglinear") {
    args$latent <- c(object$classes, Y = 2)
    args$formula <- formula(object)
    side <- length(args$formula)
    args$formula[[side]] <- call("+", args$formula[[side]], quote(Y * (A + B)))
  } else {
    args$classes <- prod(object$classes) + 1
  }
  fuzz_call(maker, args, log)
}

#' One case: a call of a function in `fuzz_makers`, then questions about its result
#' @param share The chance that each question is asked.
#' @return A list of `faults`; `calls` (logical, named by function: did it return?); and `reached`.
fuzz <- function(name, seed, share = 0.3) {
  withr::local_seed(seed)
  withr::local_output_sink(nullfile())
  withr::local_pdf(NULL)
  # Backtraces take most of an error's time.
  withr::local_options("rlang:::disable_trace_capture" = TRUE)
  log <- new_fuzz_log(read = seed %% 8 == 0)
  formals <- names(formals(fuzz_function(name)))
  args <- fuzz_makers[[name]]()
  if (name == "read_lists") args <- utils::modifyList(args, valid_options(name, formals, 0.08))
  counted <- is.list(args$data) && is.numeric(args$data[["count"]])
  if (counted && maybe(0.4)) args$data$count <- strain_counts(args$data)
  if (is.list(args$data) && maybe(0.2)) args <- rename_variable(args)
  times <- pick(c(0, 1, if (name == "read_lists") 0 else 1, if (is.null(args$data)) 1 else 0, 0:2))
  args <- spoil(args, formals, c(names(args$data), "A", "g"), times)
  value <- fuzz_call(name, args, log)
  fuzz_questions(value, args, log, share)
  list(faults = log$faults, calls = log$calls, reached = c(name, log$reached))
}
