# Every spoiled call must give a sound result or a classed error. UNLISTED_FUZZ_SCALE multiplies the
# number of cases, and UNLISTED_FUZZ_SEED, a whole number up to 2,000, chooses other ones.

skip_without("bit64", "data.table", "dplyr", "ggplot2", "utf8", "survey")
skip_without("haven", "readr", "readxl", "writexl", "shiny", "bslib")
not_cran <- identical(Sys.getenv("NOT_CRAN"), "true")
scale <- as.numeric(Sys.getenv("UNLISTED_FUZZ_SCALE", if (not_cran) 1 else 0.1))
first_seed <- 1e6 * as.numeric(Sys.getenv("UNLISTED_FUZZ_SEED", 0))

expect_no_faults <- function(name, seeds, ...) {
  runs <- lapply(seeds, fuzz, name = name, ...)
  faults <- unlist(Map(function(run, seed) {
    vapply(run$faults, function(found) {
      sprintf("fuzz(\"%s\", %.0f): %s() gave %s", name, seed, found$name, encodeString(found$fault))
    }, "")
  }, runs, seeds))
  expect(length(faults) == 0, paste(utils::head(faults, 10), collapse = "\n"))
  invisible(runs)
}

reached <- character()
for (name in names(fuzz_makers)) {
  test_that(paste("spoiled calls of", name, "and questions about their results are safe"), {
    cases <- if (grepl("^mse_(log|panel|search|survey|bayes)|^read", name)) 120 else 40
    runs <- expect_no_faults(name, first_seed + seq_len(ceiling(scale * cases)))
    reached <<- union(reached, unlist(lapply(runs, `[[`, "reached")))
    # Cases that all stopped at the first check would prove little.
    returned <- vapply(runs, function(run) run$calls[[1]], NA)
    if (scale >= 1) expect_gt(mean(returned), 0.1)
  })
}

test_that("the cases reach every export and every public method", {
  skip_if(scale < 1, "too few cases")
  methods <- public_methods()
  methods <- methods[methods$class != "default", ]
  methods$name <- paste0(methods$generic, ".", methods$class)
  # Chance passes over a few methods. Their classes get further cases, which ask every question.
  for (seed in first_seed + 5e5 + 1:20) {
    for (name in intersect(methods$class[!methods$name %in% reached], names(fuzz_makers))) {
      reached <- union(reached, expect_no_faults(name, seed, share = 1)[[1]]$reached)
    }
  }
  exports <- setdiff(getNamespaceExports("unlisted"), methods$generic)
  expect_identical(setdiff(c(exports, methods$name), reached), character())
})

test_that("every export refuses a missing or meaningless first argument", {
  log <- new_fuzz_log(read = FALSE)
  exports <- getNamespaceExports("unlisted")
  own <- Filter(function(name) environmentName(environment(get(name))) == "unlisted", exports)
  for (name in setdiff(own, "simulate_registers")) {
    fuzz_call(name, list(), log)
    for (value in odd_values[seq(1, length(odd_values), if (scale < 1) 20 else 5)]) {
      fuzz_call(name, list(value), log)
    }
  }
  expect_identical(vapply(log$faults, function(x) paste(x$name, x$fault), ""), character())
})

test_that("the fuzzer notices each kind of fault", {
  faults <- function(name, ..., seconds = 20) {
    log <- new_fuzz_log()
    fuzz_call(name, list(...), log, seconds)
    vapply(log$faults, `[[`, "", "fault")
  }
  size <- function(x) {
    data.frame(observed = 10, missed = 1, estimate = x, se = 1, lower = 1, upper = 2)
  }
  expect_identical(faults("stop", "plain"), "error: plain")
  expect_identical(faults("warning", "plain"), "warning: plain")
  expect_identical(faults("eval", quote(repeat NULL), seconds = 0.2), "a hang")
  expect_identical(faults("identity", size(1e13)), "a huge size")
  expect_identical(faults("identity", size(9)), "a size below the number observed")
  expect_identical(faults("identity", size(NA)), "a missing size")
})
