# The parts of printed results.

#' @param size Data frame from `population_size()`.
#' @return Character: the size and its interval, or the last row's if there are several.
#' @noRd
headline <- function(size) {
  labels <- names(by_columns(size))
  size <- size[nrow(size), , drop = FALSE]
  when <- if (length(labels) > 0) paste0(" (", labels[1], " ", size[[1]], ")")
  digits <- size_digits(if (is.na(size$observed)) size$upper else size$observed)
  number <- function(x) big_number(x, digits)
  interval <- if (!is.na(size$upper)) {
    paste0(" (95% interval ", number(size$lower), " to ", number(size$upper), ")")
  }
  if (is.na(size$estimate)) {
    seen <- if (!is.na(size$observed)) paste0("; ", number(size$observed), " observed")
    within <- if (is.finite(size$upper)) interval
    return(paste0("Population size", when, ": not estimable", within, seen))
  }
  c(
    paste0("Population size", when, ": ", number(size$estimate), interval),
    paste0("  ", number(size$observed), " observed, ", number(size$missed), " missed")
  )
}

size_digits <- function(observed) {
  if (max(observed, 0, na.rm = TRUE) < 20) 2 else 0
}

describe_lines <- function(fit) {
  facts <- describe_fit(fit)
  labels <- format(paste0(names(facts)[-1], ":"))
  wrap <- function(label, fact) {
    indent <- strrep(" ", nchar(label) + 3)
    strwrap(
      fact, getOption("width") - nchar(indent),
      initial = paste0("  ", label, " "), prefix = indent
    )
  }
  c(unname(facts[1]), unlist(Map(wrap, labels, facts[-1]), use.names = FALSE))
}

#' Print counts of people as whole numbers, and other fractions to four places
#' @param title String.
#' @param table Data frame.
#' @param people Character: the columns that count people, if there is one called `observed`.
#' @noRd
print_table <- function(title, table, people = c(size_columns, "registered")) {
  sizes <- "observed" %in% names(table)
  digits <- if (sizes) size_digits(table$observed)
  for (j in which(vapply(table, function(x) is.double(x) && !is.object(x), logical(1)))) {
    x <- table[[j]]
    if (sizes && names(table)[j] %in% people) {
      table[[j]] <- big_number(x, if (names(table)[j] == "se") max(digits, 1) else digits)
    } else if (any(x != round(x), na.rm = TRUE)) {
      table[[j]] <- big_number(x, if (max(abs(x[is.finite(x)])) > 100) 1 else 4)
    }
  }
  lines <- utils::capture.output(print(table, row.names = FALSE))
  cat("\n", title, "\n", paste0(" ", lines, "\n"), sep = "")
  writeLines(strwrap(attr(table, "note"), indent = 2, exdent = 2))
}

#' @param interval String, as in `population_size()`.
#' @param sizes Data frame that has such intervals, or `NULL`. In it, a row with both ends but no
#'   standard error has fallen back on a profile interval.
#' @return String such as "95% Wald".
#' @noRd
interval_name <- function(interval, level, sizes = NULL) {
  profiled <- is.na(sizes[["se"]])[!is.na(sizes[["lower"]] + sizes[["upper"]])]
  wald <- if (!any(profiled)) "Wald" else if (all(profiled)) "profile" else "Wald or profile"
  name <- if (!is.null(interval)) switch(interval, wald = wald, bca = "BCa", interval)
  paste(c(percent(level), name), collapse = " ")
}

#' @param items Character: sentences. Without any, nothing is printed.
#' @noRd
print_bullets <- function(title, items) {
  if (length(items) > 0) cat(title, strwrap(paste("*", items), indent = 2, exdent = 4), sep = "\n")
}
