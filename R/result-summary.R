# The summary of any result.

#' @param tables Named list of data frames, which print under their names.
#' @param ... The result's own fields. Printing knows `statistics`, `coefficients`, `models` and
#'   `findings`.
#' @param class String or `NULL`: the summary's own class.
#' @noRd
new_summary <- function(object, level, tables, ..., description = describe_lines(object),
                        class = NULL) {
  structure(list(
    description = description, level = level, size = quiet_sizes(object, level = level),
    tables = tables, ..., diagnosis = diagnose(object), interval = interval_kinds(object)[1],
    methods = methods_paragraph(object, level)
  ), class = c(class, "mse_summary"))
}

#' @param variables Character.
#' @param interval String or `NULL`: the result's kind of interval, if the titles are to name it.
#' @return The `tables` of a summary: the sizes by each variable.
#' @noRd
sizes_by_each <- function(object, variables, level, interval = NULL) {
  tables <- list()
  for (name in variables) {
    by <- crossing(name)
    sizes <- quiet_sizes(object, by, level = level)
    kind <- if (!is.null(interval)) interval_name(interval, level, sizes)
    title <- paste0("By ", name, sprintf(", with %s intervals", kind))
    tables[[title]] <- structure(sizes, note = shared_out_note(object, by))
  }
  tables
}

#' @rdname summary.mse_fit
#' @export
print.mse_summary <- function(x, coefficients = TRUE, ..., methods = TRUE) {
  cat(x$description, sep = "\n")
  kind <- interval_name(x$interval, x$level, x$size)
  print_table(paste("Population size, with", kind, "interval"), x$size)
  if (isFALSE(x$diagnosis[["fits"]])) cat("  The model does not fit: see the diagnosis below.\n")
  for (title in names(x$tables)) print_table(title, x$tables[[title]])
  if (!is.null(x$statistics)) cat("\nFit\n", paste0("  ", fit_lines(x$statistics), "\n"), sep = "")
  if (!is.null(x$models)) {
    top <- utils::head(x$models, 5)
    print_table("Models chosen most often", list2DF(
      list(replicates = as.integer(top), model = format(names(top)))
    ))
  } else if (check_flag(coefficients, "coefficients") && !is.null(x$coefficients)) {
    cat("\nCoefficients\n")
    print(coefficient_text(x$coefficients), quote = FALSE, right = TRUE)
  }
  print_bullets("\nWhat it rests on", x$findings)
  print_bullets("\nDiagnosis", x$diagnosis$notes)
  if (check_flag(methods, "methods") && !is.null(x$methods)) {
    cat("\nMethods", strwrap(x$methods$text, indent = 2, exdent = 2), sep = "\n")
    print_bullets("\nReferences", x$methods$references)
  }
  invisible(x)
}

#' @param statistics Named numbers, from `fit_statistics()`.
#' @return Character.
#' @noRd
fit_lines <- function(statistics) {
  s <- as.list(statistics)
  c(
    paste("Log-likelihood", big_number(s$logLik, 2), "with", s$parameters, "parameters"),
    if (!is.null(s$penalty)) {
      paste0(
        "The prior's penalty is ", big_number(s$penalty, 2),
        "; AIC and BIC leave it out, and count ",
        big_number(s$effective, 1), " effective parameters"
      )
    },
    if (!is.null(s$AIC)) paste0("AIC ", big_number(s$AIC, 2), ", BIC ", big_number(s$BIC, 2)),
    if (!is.null(s$df)) paste("Deviance", big_number(s$deviance, 2), "on", df_text(s$df), "df")
  )
}

#' Four decimals, except for a covariate in large units, whose slope and error would both show as 0
#' @param x Matrix of estimates, standard errors, and either tests or the ends of intervals.
#' @return Character matrix.
#' @noRd
coefficient_text <- function(x) {
  text <- formatC(x, format = "f", digits = 4)
  tiny <- which(abs(x[, 1]) < 1e-3 & x[, 2] < 1e-3)
  text[tiny, ] <- formatC(x[tiny, ], format = "e", digits = 2)
  if (colnames(x)[3] == "z value") {
    text[, 3] <- formatC(x[, 3], format = "f", digits = 1)
    text[, 4] <- format.pval(round(x[, 4], 4), digits = 4, eps = 1e-4, scientific = FALSE)
  }
  `rownames<-`(text, paste0("  ", rownames(x), recycle0 = TRUE))
}
