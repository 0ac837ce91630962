# What the analyst knows of the sizes: reading `known`, and saying what it did.

statement_columns <- c("at_least", "at_most", "estimate", "lower", "upper")

#' Check `known`, and code its groups
#' @param table List from `read_bayes_table()`.
#' @return `NULL`, or a list of `codes` (statements by covariates; `NA` means all), `labels`
#'   (character), the numeric `statement_columns`, and the table's `partial`.
#' @noRd
read_known <- function(known, table) {
  if (is.null(known)) {
    return(NULL)
  }
  if (!is.data.frame(known) || nrow(known) == 0) {
    abort_argument("known", "a data frame with a row for each statement", known)
  }
  covariates <- table_covariates(table)
  strange <- c(
    setdiff(names(known), c(covariates, statement_columns)), names(known)[duplicated(names(known))]
  )
  if (length(strange) > 0) {
    abort_unlisted("bad_argument", c(
      "{.arg known} cannot have the column {.var {strange[1]}}{if (strange[1] %in% c(covariates,
       statement_columns)) ' twice'}.",
      i = "It takes {.var {c(covariates, statement_columns)}}. To make a statement about a group,
           name its covariate in the formula."
    ))
  }
  codes <- matrix(NA_integer_, nrow(known), length(covariates), dimnames = list(NULL, covariates))
  labels <- character(nrow(known))
  for (name in intersect(covariates, setdiff(names(known), statement_columns))) {
    given <- known[[name]]
    if (!is.atomic(given) || !is.null(dim(given))) {
      abort_argument(paste0("known$", name), "a plain column", given)
    }
    codes[, name] <- known_codes(given, table$values[[name]], name)
    labels <- paste0(labels, ifelse(is.na(given), "", paste0(", ", name, " = ", given)))
  }
  labels <- ifelse(nzchar(labels), substring(labels, 3), "the total")
  statements <- list(codes = codes, labels = labels, partial = table$partial)
  statements <- c(statements, known_numbers(known))
  check_known_sizes(statements, table)
  statements
}

abort_statement <- function(row, problem, advice) {
  abort_unlisted("bad_argument", c("Row {row} of {.arg known} {problem}", i = "{advice}"))
}

known_codes <- function(given, values, name) {
  codes <- match(as.character(given), as.character(values))
  if (is.numeric(given)) {
    # 100000 and 1e+05 are one value.
    numbers <- suppressWarnings(as.numeric(as.character(values)))
    codes[is.na(codes)] <- match(given[is.na(codes)], numbers)
  }
  codes[is.na(given)] <- NA
  absent <- which(is.na(codes) & !is.na(given))[1]
  if (!is.na(absent)) {
    abort_statement(
      absent, paste0("names ", name, " = ", given[absent], ", which is not a group of the data."),
      paste0(
        "The fit has ", first_few(as.character(values), 8),
        ". A group in which nobody was seen has no size."
      )
    )
  }
  codes
}

#' @return Named list of the `statement_columns`, with `NA` where a row says nothing.
#' @noRd
known_numbers <- function(known) {
  found <- sapply(statement_columns, simplify = FALSE, function(name) {
    x <- known[[name]] %||% rep(NA, nrow(known))
    if (!(is.numeric(x) || all(is.na(x))) || !is.null(dim(x))) {
      abort_argument(paste0("known$", name), "numbers of people", x)
    }
    as.numeric(x)
  })
  refuse <- function(wrong, problem, advice) {
    if (any(wrong, na.rm = TRUE)) abort_statement(which(wrong)[1], problem, advice)
  }
  given <- !is.na(do.call(cbind, found))
  refuse(
    rowSums(given) == 0, "says nothing.",
    "Give `at_least`, `at_most` or an `estimate`, or take the row out."
  )
  refuse(
    rowSums(given[, 3:5, drop = FALSE]) %in% 1:2,
    "needs all of `estimate`, `lower` and `upper`, or none.",
    "`lower` and `upper` are the estimate's 95% interval. For a bound, use `at_least` or `at_most`."
  )
  refuse(
    found$lower <= 0 | found$lower >= found$estimate | found$estimate >= found$upper |
      found$upper == Inf,
    "must have 0 < `lower` < `estimate` < `upper`, all finite.",
    "For a size that is known exactly, make `at_least` and `at_most` equal."
  )
  refuse(
    found$at_least == Inf | ceiling(found$at_least) > found$at_most,
    "leaves no whole number between `at_least` and `at_most`.", "Correct the bounds."
  )
  found
}

#' Refuse a statement about a group without people, or below the number seen
#' @noRd
check_known_sizes <- function(statements, table) {
  members <- statement_members(statements, table$codes[, table_covariates(table), drop = FALSE])
  counts <- table$lower %||% table$counts
  seen <- vapply(members, function(rows) sum(counts[rows]), 0)
  for (column in c("at_most", "upper")) {
    row <- which(statements[[column]] < seen)[1]
    if (!is.na(row)) {
      given <- format(statements[[column]][row], big.mark = ",", scientific = FALSE)
      abort_statement(row, paste0(
        "has `", column, "` = ", given, " for ", statements$labels[row], ", but the lists hold ",
        big_number(seen[row]), " there."
      ), paste(
        "It is a number of people, both observed and missed. If it is right, the lists hold",
        "duplicates or people from outside the population."
      ))
    }
  }
}

#' @param codes Integer matrix: strata or patterns by covariates.
#' @return List, by statement: the rows of `codes` that are in its group.
#' @noRd
statement_members <- function(statements, codes) {
  if (ncol(codes) == 0) {
    return(rep(list(seq_len(nrow(codes))), length(statements$labels)))
  }
  matching_strata(statements$codes, codes)
}

#' The fit as the lists alone would have it
#' @noRd
without_known <- function(fit) {
  fit[size_parts] <- fit$informed$without
  fit
}

#' @return A list of `kind`, `text` and `advice` if the lists and a statement conflict, or `NULL`.
#' @noRd
known_conflict <- function(fit) {
  chances <- fit[["informed"]]$chances
  # Among many honest statements, some lie far out by chance.
  rows <- which(chances < 0.025 / length(chances))
  if (length(rows) > 0) {
    list(
      kind = "conflict",
      text = paste0(
        "The lists and `known` conflict for ", first_few(fit$table$statements$labels[rows], 3),
        " (row", if (length(rows) > 1) "s", " ", first_few(rows, 3), "): ",
        "the other evidence gives such a size a chance of ",
        if (max(chances[rows]) < 0.001) "under 0.1%" else percent(signif(max(chances[rows]), 1)),
        "."
      ),
      advice = paste(
        "The sizes take in the statement. Check that it counts the same population, and see",
        "plot(fit, \"known\")."
      )
    )
  } else if (length(chances) > 1) {
    joint_conflict(fit)
  }
}

#' A cap rules out a group's high draws and none of its low ones, so many tight caps together favour
#' a total far below what either they or the lists suggest. Floors do the reverse.
#' @return As `known_conflict()`.
#' @noRd
joint_conflict <- function(fit) {
  alone <- group_draws(without_known(fit), NULL)$draws
  estimate <- stats::median(group_draws(fit, NULL)$draws)
  # Exact sizes pull neither way, and nor do bounds that the lists never approach.
  bounds <- do.call(cbind, fit$table$statements[c("at_least", "at_most")])
  pulling <- fit$informed$chances < 0.99 & !(bounds[, 1] == bounds[, 2]) %in% TRUE
  many <- sum(!is.na(bounds[pulling, ])) >= 10
  if (min(mean(alone <= estimate), mean(alone >= estimate)) < if (many) 0.3 else 0.025) {
    list(
      kind = "conflict",
      text = "Together, the rows of `known` move the total far from where the lists alone put it.",
      advice = paste(
        "Many caps near the true sizes pull every size too low, and many floors too high. Give",
        "such figures as estimates with intervals, and keep bounds for limits that are seldom",
        "approached."
      )
    )
  }
}

#' @return String: how much of the answer comes from the statements; `NULL` without any.
#' @noRd
known_note <- function(fit, level = 0.95) {
  if (is.null(fit[["informed"]])) {
    return(NULL)
  }
  ends <- lapply(list(without_known(fit), fit), function(x) {
    unlist(summarise_draws(group_draws(x, NULL), level = level)[c("estimate", "lower", "upper")])
  })
  widths <- vapply(ends, function(x) log(x[[3]] / x[[2]]), 0)
  change <- function(ratio, less, more) {
    paste0(big_number(100 * abs(ratio - 1)), "% ", if (ratio <= 1) less else more)
  }
  paste0(
    "The lists alone give ", big_number(ends[[1]][1]), " (", big_number(ends[[1]][2]), " to ",
    big_number(ends[[1]][3]), "). What is known makes the estimate ",
    change(ends[[2]][[1]] / ends[[1]][[1]], "lower", "higher"), " and its interval ",
    change(if (widths[1] > 0) widths[2] / widths[1] else 1, "narrower", "wider"), ".",
    if (!fit$informed$exact) {
      " Few draws from the lists agree with all of it, so it was applied to a smooth copy of them."
    }
  )
}
