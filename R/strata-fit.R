#' Estimate each stratum on its own
#'
#' Runs any estimator in each stratum, and in each imputation, for protocols that demand separate
#' fits. A stratum that fails gets a status and a reason, and the others go on. Where the choice is
#' yours, prefer [mse_bayes()] with the strata as covariates: it answers the sparse ones too.
#'
#' @section Totals:
#' [population_size()] adds the strata up, in total or by any of the variables in `by`. Draws are
#' added draw by draw if every fit is Bayesian; otherwise variances are added. Imputations are then
#' combined as in [mse_pool()]. A stratum that one of them lacks has size 0 there, with a warning if
#' it holds 10 or more people in another.
#'
#' A stratum without an estimate still counts the people observed in it, but nobody missed. A total
#' that includes one is therefore too low. It comes with a warning, its `status` is `"partial"`, and
#' its column `unestimated` says how many of the observed are in such strata. A group with no
#' estimate at all is `NA`.
#'
#' The strata's errors are taken as independent. They are not if the fits share an assumption, such
#' as independent lists, that is wrong everywhere in the same direction. The interval of a total is
#' then too narrow, and the more so the more strata it has. Nor are they independent in surveys
#' whose clusters cut across the strata, as blocks do across ages: give [mse_survey()] such strata
#' as covariates.
#'
#' @section Long runs:
#' The strata run on the current [future::plan()]. Each has its own seed, so [set.seed()] gives the
#' same result on any plan. Workers get the variables, functions and options that `fit` names,
#' directly or through its formulas, lists and strings, and the working directory. They keep their
#' own environment variables, and get any others that it names, except passwords. A stratum that
#' fails on a worker only is fitted in this session, with a message.
#' See [bootstrap()] for a plan on Slurm.
#'
#' With `folder`, each stratum's result is saved as soon as it is known. Repeat the call after an
#' interruption and only the rest are fitted, under the first call's seed. A file that is damaged is
#' made again, and one that cannot be written is an error. The folder holds sizes, draws and
#' messages, but no records. To try the strata with errors again, delete their files, which are
#' numbered as the rows of the first call's `as.data.frame()`.
#'
#' A folder is refused in three cases.
#'
#' * The data or the strata have changed.
#' * The code of `fit` has changed, or the values that it takes from outside. If such a change
#'   cannot alter a result, delete the file `fit.txt` there.
#' * `fit` no longer gives what was saved.
#'
#' To check the last, the finished stratum with the most people missed is fitted again. From 20
#' strata on, so is the one with the fewest. Every stratum is fitted again after a change in a file,
#' option or environment variable that `fit` names, or in an environment or method that it can
#' reach. That includes variables in text that it evaluates, and, if it reads
#' `paste0(stratum, ".csv")`, each such file in the working directory or in a folder that it names.
#' Any other change, as in a database, is seen only if it alters one of those two strata.
#' Random draws differ on another machine, or if `fit` ignores R's seed. The old and new results
#' then need only agree roughly, and a warning says so.
#'
#' @param data Data frame. For imputations, also a list of data frames, as [draw_links()] gives, or
#'   a `mids` object from the mice package.
#' @param by One-sided formula, or the names of columns: the variables that form the strata.
#' @param fit Function of one stratum's rows. It returns a result that [population_size()] takes, or
#'   one row of sizes as [chapman()] and [population_size()] give, or a numeric vector of posterior
#'   draws of the size. Only the stratum's total is kept. For [mse_classic()], name one `model`.
#' @param imputation String or `NULL`: the column that numbers the imputations. The first is left
#'   out if it is the incomplete original, as from mice, Stata or SPSS.
#' @param ... Must be empty.
#' @param count String or `NULL`: the column of counts. It gives the people observed in a stratum
#'   whose `fit` failed or returned only draws. `NULL` takes the column whose sums match the other
#'   strata's fits, or else a column called `count`, or else one person a row.
#' @param folder String or `NULL`: where to save progress.
#' @param x An `mse_strata`.
#' @param row.names,optional Not used.
#' @return An `mse_strata`, for [population_size()], [diagnose()], `summary()`,
#'   [plot()][size-plots], [size_draws()] and [completeness()]. `as.data.frame()` has a row
#'   for each stratum and imputation: its variables, its sizes, its `status` (that of [diagnose()],
#'   or `"error"`), and the `message` of its error or warnings. `tidy()` is the same under broom's
#'   names.
#' @examples
#' lists <- c("census", "survey", "admin")
#' fits <- mse_strata(st_louis, ~stratum, function(rows) {
#'   mse_loglinear(count ~ census * survey + survey * admin, rows, lists)
#' })
#' fits
#' as.data.frame(fits)
#' population_size(fits, by = ~ grepl("young", stratum))
#' @export
mse_strata <- function(data, by, fit, imputation = NULL, ..., count = NULL, folder = NULL) {
  check_given("data", "by", "fit")
  check_dots_empty(...)
  if (!is.function(fit) || length(formals(args(fit))) == 0) {
    abort_argument("fit", "a function of one stratum's rows", fit)
  }
  stacked <- stack_imputations(data, imputation)
  data <- stacked$data
  if (!is.null(count)) {
    count <- check_column(count, "count", data)
    if (is.null(least_counts(data[[count]]))) read_counts(data, count, on_list = FALSE)
  }
  strata <- strata_groups(by, data)
  if (length(stacked$labels) == 0) warn_stacked_imputations(data, character())
  warn_total_rows(data[intersect(all.vars(by), names(data))], if (!is.null(count)) data[[count]])
  tasks <- sorted_rows(list(stacked$imputation, strata$index))
  rows <- unname(split(seq_len(nrow(data)), tasks$group))

  run <- open_run(folder, data, tasks, fit, sample.int(.Machine$integer.max, 1))
  found <- run_strata(run, data, rows, fit)
  sizes <- list2DF(bind_batches(lapply(found, function(one) {
    one[!names(one) %in% c("draws", "listed", "basis", "machine")]
  })))
  unknown <- is.na(sizes$observed)
  if (any(unknown)) {
    sizes$observed[unknown] <- people_counted(data, tasks$group, sizes$observed, count)[unknown]
  }
  sizes$missed <- sizes$estimate - sizes$observed
  low <- which(sizes$missed < -1e-6 * sizes$observed)
  sizes[low, size_columns[-1]] <- NA
  sizes$status[low] <- "error"
  sizes$message[low] <- "`fit` gave a size below the number observed, so not the whole population."

  draws <- lapply(found, `[[`, "draws")
  estimated <- !is.na(sizes$estimate)
  bayesian <- any(estimated) && all(lengths(draws[estimated]) > 0)
  if (bayesian) draws[!estimated] <- sizes$observed[!estimated]
  result <- new_result(list(
    strata = strata$labels, stratum = strata$index[tasks$first],
    imputations = stacked$labels, imputation = stacked$imputation[tasks$first], sizes = sizes,
    draws = if (bayesian) bind_draws(draws), listed = lapply(found, `[[`, "listed")
  ), c("mse_strata", if (bayesian) "mse_posterior"))
  basis <- lapply(found, `[[`, "basis")
  if (any(lengths(basis) > 0)) result$basis <- basis
  if (nrow(strata$labels) > 1 && are_surveys(result)) {
    cli::cli_inform(c(
      "If these strata share sampled clusters, the intervals of their totals are too narrow.",
      i = "One {.fn mse_survey} with the strata as covariates allows for that."
    ), class = "unlisted_message")
  }
  warn_finding(strata_finding(result))
  warn_finding(absent_strata_finding(result))
  result
}

are_surveys <- function(x) any(basis_of(x[["basis"]], "observed", "") %in% c("weighted", "census"))

#' @param name The user's value of the argument `arg`: a string, or a formula of one name.
#' @return String: a column of `data`.
#' @noRd
check_column <- function(name, arg, data) {
  if (rlang::is_formula(name, lhs = FALSE) && is.name(name[[2]])) name <- as.character(name[[2]])
  name <- check_string(name, arg)
  if (!name %in% names(data)) abort_unknown_columns(name, names(data), paste0("`", arg, "`"))
  check_plain_column(data[[name]], name)
  name
}

#' @return As `row_groups()`.
#' @noRd
strata_groups <- function(by, data) {
  if (is.character(by) && length(by) > 0 && !anyNA(by)) by <- crossing(by)
  unknown <- setdiff(all.vars(check_formula(by, "by", one_sided = TRUE)), names(data))
  bare <- unknown %in% names(by_variables(by))
  unknown <- unknown[bare | !is_constant(unknown, environment(by))]
  if (length(unknown) > 0) abort_unknown_columns(unknown, names(data), "`by`")
  used <- intersect(all.vars(by), names(data))
  for (name in used) check_plain_column(data[[name]], name)
  data[used] <- lapply(data[used], plain_integers)
  data <- read_blanks(data, used)
  for (variable in by_variables(by)) check_term_numbers(variable, data, as_slope = FALSE)
  # These rows are the user's own, so a term may learn from them.
  groups <- suppressWarnings(row_groups(by, data), classes = "unlisted_distinct_rows")
  for (name in names(Filter(anyNA, groups$labels))) {
    warn_unlisted("ambiguous", c(
      "Rows in which {.var {name}} is missing were fitted as strata of their own.",
      i = "That is wrong if being on more lists makes it likelier to be known. Impute it instead."
    ))
  }
  groups
}

#' @param x A column.
#' @return Numeric: the least that its counts can be, if it is text with some suppressed; or `NULL`.
#' @noRd
least_counts <- function(x) {
  found <- if (!is.numeric(x) && holds_numbers(x)) parse_counts(x)
  if (any(found$bounded, found$marked)) found$lower
}

#' The people in each task's rows
#' @param task Integer, by row.
#' @param observed Numeric, by task: what its fit said, or `NA`.
#' @param count String or `NULL`.
#' @return Numeric, by task.
#' @noRd
people_counted <- function(data, task, observed, count) {
  columns <- lapply(data, function(x) least_counts(x) %||% x)
  columns <- Filter(function(x) is.numeric(x) && is.null(dim(x)), columns)
  sums <- lapply(columns, function(x) group_sums(replace(as.double(x), is.na(x), 0), task))
  if (!is.null(count)) {
    return(sums[[count]])
  }
  # Ties go to the first. A fit leaves out rows on no list, so not every stratum need agree.
  sums <- c(sums[names(sums) == "count"], list(as.double(tabulate(task))), sums)
  agree <- vapply(sums, function(x) sum(abs(x - observed) <= 1e-6 * observed, na.rm = TRUE), 0)
  if (max(agree) == 0 && anyNA(observed) && !all(is.na(observed))) {
    warn_unlisted("ambiguous", c(
      "Neither the rows nor any column add up to the people that {.arg fit} observed.",
      i = "Give {.arg count}, or the strata with errors may have the wrong number observed."
    ))
  }
  sums[[which.max(agree)]]
}
