# Known totals and ratios, which the missed are scaled to meet.

benchmark_columns <- c("total", "ratio", "to")

#' @param x An `mse_survey`.
#' @param benchmarks The user's argument.
#' @return A list of `index` and `count` (the groups that the benchmarks tell apart, as from
#'   `survey_groups()`), `total` and `ratio` by benchmark, and the logical matrices `members` and
#'   `reference`: groups by benchmarks.
#' @noRd
read_benchmarks <- function(benchmarks, x) {
  if (!is.data.frame(benchmarks) || nrow(benchmarks) == 0) {
    abort_argument("benchmarks", "a data frame with a row for each total or ratio", benchmarks)
  }
  rows <- seq_len(nrow(benchmarks))
  column <- function(name) benchmarks[[name]] %||% rep(NA, length(rows))
  found <- list(total = column("total"), ratio = column("ratio"))
  given <- lapply(found, function(x) if (is.numeric(x)) is.finite(x) & x > 0 else FALSE)
  valid <- (given$total & is.na(found$ratio)) |
    (given$ratio & is.na(found$total) & !is.na(column("to")))
  if (!all(valid)) {
    abort_benchmark(
      which(!valid)[1], "needs either a `total`, or a `ratio` and the group that it is `to`",
      "Write, say, data.frame(sex = \"male\", ratio = 0.98, to = \"female\")."
    )
  }
  variables <- setdiff(names(benchmarks), benchmark_columns)
  unknown <- setdiff(variables, survey_variables(x))
  if (length(unknown) > 0) {
    abort_unknown_columns(unknown, survey_variables(x), "`benchmarks`", "the fit")
  }
  groups <- survey_groups(x, crossing(variables))
  labels <- setNames(lapply(groups$labels, as.character), variables)
  select <- function(values, row) {
    values <- values[!is.na(values)]
    inside <- Reduce(`&`, Map(`%in%`, labels[names(values)], values), rep(TRUE, groups$count))
    if (!any(inside)) abort_benchmark(row, "names a group that holds nobody", "Check its spelling.")
    inside
  }
  found$members <- found$reference <- matrix(FALSE, groups$count, length(rows))
  for (row in rows) {
    values <- vapply(benchmarks[variables], function(x) as.character(x[row]), "")
    found$members[, row] <- select(values, row)
    if (is.na(found$ratio[row])) next
    to <- as.character(benchmarks$to[row])
    changed <- which(vapply(labels, is.element, NA, el = to) & !is.na(values) & values != to)
    if (length(changed) != 1) {
      abort_benchmark(
        row, "must have as `to` another value of just one of its variables",
        "For men to women of an age, give `age`, sex = \"male\" and to = \"female\"."
      )
    }
    found$reference[, row] <- select(replace(values, changed, to), row)
  }
  c(found, groups[c("index", "count")])
}

abort_benchmark <- function(row, problem, advice) {
  abort_unlisted("bad_argument", c("Row {row} of {.arg benchmarks} {problem}.", i = "{advice}"))
}

#' The people in `totals` stay as they are. Without those, every person is an estimate.
#' @param x An `mse_survey` with `benchmarks`.
#' @return A list of matrices, as from `unit_sums()`: the people who are `fixed`, and the `free`.
#' @noRd
benchmark_parts <- function(x) {
  sizes <- unit_sums(x, x$benchmarks)
  fixed <- sizes$observed * !is.null(x$totals)
  list(fixed = fixed, free = sizes$observed - fixed + sizes$missed)
}

#' Scale the free people of each benchmark's group in turn, until all are met
#'
#' Every replicate is scaled anew, so a known total has no error, and a group with a known ratio
#' takes that of its reference.
#' @param x An `mse_survey` with `benchmarks`.
#' @return Matrix of multipliers: the benchmarks' groups by the estimate and its replicates.
#' @noRd
benchmark_factors <- function(x) {
  marks <- x$benchmarks
  sizes <- benchmark_parts(x)
  factors <- array(1, dim(sizes$free))
  add <- function(values, chosen) colSums(values[chosen, , drop = FALSE])
  gaps <- matrix(0, length(marks$total), ncol(factors))
  for (round in seq_len(2000)) {
    for (k in seq_along(marks$total)) {
      own <- marks$members[, k]
      free <- sizes$free * factors
      target <- if (is.na(marks$ratio[k])) {
        marks$total[k]
      } else {
        marks$ratio[k] * add(sizes$fixed + free, marks$reference[, k])
      }
      wanted <- target - add(sizes$fixed, own)
      gaps[k, ] <- abs(wanted - add(free, own)) / target
      # A floor keeps a group within reach of the later rounds.
      step <- pmax(wanted / add(free, own), 1e-3)
      factors[own, ] <- pmax(factors[own, ] * rep(step, each = sum(own)), 1e-12)
    }
    if (!any(gaps > 1e-11, na.rm = TRUE)) break
  }
  unmet <- which(!(gaps[, 1] < 1e-8) %in% TRUE)
  if (length(unmet) > 0) {
    abort_benchmark(unmet[1], "cannot be met", paste(
      "A benchmark cannot lie below the people in `totals`, contradict another, or apply to a",
      "group whose missed are none or not estimable."
    ))
  }
  factors
}
