# The answer, as blocks of plain text, tables and figures. The page and the report each draw the
# same blocks in their own way.

#' @param type String: "heading", "text", "items", "table", "figure" or "verdict".
#' @param ... Its fields. A text or heading has `text`, and items have `items`.
#' @return A list of one block, for `c()`.
#' @noRd
app_block <- function(type, ...) list(list(type = type, ...))

app_text <- function(...) app_block("text", text = paste(...))

app_heading <- function(...) app_block("heading", text = paste(...))

app_items <- function(items) if (length(items) > 0) app_block("items", items = unname(items))

#' @param step A step whose value is a ggplot, or `NULL` after an error.
#' @param alt String, for those who cannot see it. Never from the file.
#' @param height Number: pixels, beside a width of 440.
#' @param caption Logical: keep the figure's own small print, which is written for statisticians?
#' @noRd
app_figure <- function(step, alt, height, caption = FALSE) {
  if (!is.null(step$value)) {
    plot <- if (caption) step$value else step$value + ggplot2::labs(caption = NULL)
    app_block("figure", plot = plot, alt = alt, height = height)
  } else if (!is.null(step)) {
    app_text("There is no figure.", step$notes[["error"]])
  }
}

#' A figure prints each group's own median, which the table has scaled to add up to the total
#' @inheritParams app_figure
#' @return The step, whose figure prints no numbers.
#' @noRd
app_unlabelled <- function(step) {
  if (!is.null(step$value)) {
    step$value$layers <- Filter(function(x) !inherits(x$geom, "GeomText"), step$value$layers)
  }
  step
}

#' A table of estimates, with their intervals next so that a narrow screen shows both
#' @param first Named list of one character vector: the first column.
#' @param sizes Data frame with `estimate`, `lower` and `upper`.
#' @param ... Further columns.
#' @param format Function from numbers to text.
#' @noRd
app_sizes_table <- function(
  analysis, caption, first, sizes, ..., what = "Size", format = app_number
) {
  own <- list(format(sizes$estimate), app_interval(sizes, format))
  columns <- c(first, setNames(own, c(what, app_coverage(analysis))), list(...))
  app_block("table", caption = caption, columns = columns)
}

#' @inheritParams app_verdict
#' @return List of blocks.
#' @noRd
app_verdict_blocks <- function(analysis, checks) {
  verdict <- app_verdict(analysis, checks)
  c(
    app_block("verdict", verdict = verdict),
    if (verdict$reportable) {
      app_text(
        if (verdict$kind == "fit") "The true size is probably within the interval.",
        "Always report the estimate and its interval together.",
        if (length(checks) == 0) "The longer checks have not been run."
      )
    }
  )
}

app_size_blocks <- function(analysis) {
  steps <- analysis$steps
  shares <- steps$completeness$value
  groups <- lapply(seq_along(analysis$choice$covariates), function(j) {
    step <- steps[[paste0("sizes", j)]]
    sizes <- step$value
    name <- analysis$choice$covariates[j]
    if (!is.null(step)) {
      c(
        app_heading("By", name),
        if (!is.null(sizes)) {
          labels <- paste0(app_label(sizes[[1]]), ifelse(app_undetermined(sizes), " *", ""))
          app_sizes_table(analysis, "The size of each group", setNames(list(labels), name), sizes,
            `On a list` = app_number(sizes$observed)
          )
        },
        do.call(c, lapply(step$notes[names(step$notes) != "warning"], app_text)),
        app_figure(
          app_unlabelled(steps[[paste0("figure", j)]]),
          "A chart of the table above: the people seen and missed in each group, with intervals.",
          120 + 18 * min(max(NROW(sizes), 5), 40)
        ),
        if (j == 1) app_text("A line is an interval. One with an arrow goes on beyond the chart.")
      )
    }
  })
  c(
    app_extra_blocks(analysis), do.call(c, groups),
    if (!is.null(shares)) {
      c(app_heading("How complete the lists are"), app_sizes_table(
        analysis, "The share of the whole population on each list",
        list(List = c(shares$list[-nrow(shares)], "Any list")), shares,
        what = "Share", format = function(x) paste0(big_number(100 * x, 1), "%")
      ))
    }
  )
}

app_overlap_blocks <- function(analysis) {
  overlaps <- analysis$tally$overlaps
  lists <- colnames(overlaps$on)
  labels <- apply(overlaps$on == 1, 1, function(on) {
    if (sum(on) == 1) paste(lists[on], "only") else paste(lists[on], collapse = " + ")
  })
  c(
    app_text(
      "The more the lists overlap, the fewer people they are likely to have missed. Here",
      app_number(app_linked_people(analysis)), "of", app_number(analysis$tally$people[2]),
      "people are on two or more.",
      if (length(app_fits(analysis)) > 1) {
        paste(
          "These counts are from the first of", length(app_fits(analysis)), "versions of the data."
        )
      }
    ),
    app_figure(
      analysis$steps$overlaps,
      "A bar chart of the people on the largest combinations of lists, as in the table below.",
      230 + 14 * min(length(lists), 30),
      caption = TRUE
    ),
    app_block("table",
      caption = "The people on just these lists", most = 31,
      columns = list(Lists = labels, People = app_people(overlaps$people))
    )
  )
}

app_assumption_blocks <- function(analysis) {
  c(
    app_text("No data can confirm these, so judge them yourself. The estimate assumes that:"),
    app_items(c(
      "the population did not change while the lists were compiled;",
      if (is.null(analysis$choice$reading$linked)) {
        "records of one person were always linked, and those of different people never;"
      } else {
        "the compared columns tell people apart (the interval includes the doubt about the links);"
      },
      if (anyNA(analysis$scope$data[analysis$choice$covariates])) {
        "people whose group is missing are like others on the same lists;"
      },
      "every record is of someone in the population, and everyone could have been recorded."
    ))
  )
}

app_check_blocks <- function(analysis, checks) {
  if (length(checks) > 0) {
    c(
      app_heading("What the longer checks found"),
      app_text(
        "Methods always differ a little. Another answer matters if it is outside the interval,",
        paste0(app_interval(analysis$steps$total$value), "."),
        "The verdict then has it as a caution."
      ),
      app_items(app_conclusions(analysis, checks))
    )
  }
}

app_methods_blocks <- function(analysis) {
  methods <- analysis$steps$summary$value$methods
  c(app_text(methods$text), app_items(methods$references))
}

#' Everything else, in R's own words
#' @noRd
app_technical_blocks <- function(analysis, checks) {
  steps <- analysis$steps
  summary <- steps$summary$value
  cases <- function(step, labels = step$value$scenario) {
    if (!is.null(step$value)) {
      status <- step$value$status
      labels <- paste0(labels, ifelse(status == "ok", "", paste0(" (", status, ")")))
      app_sizes_table(analysis, step$title, list(Case = labels), step$value)
    }
  }
  methods <- app_succeeded(c(steps["ungrouped"], checks[c("search", "dirichlet", "classic")]))
  main <- list(title = "The Bayesian model", value = steps$total$value)
  answers <- do.call(rbind, lapply(c(list(main), methods), function(step) {
    method <- if (is.null(step$value$model)) step$title else paste("Classical:", step$value$model)
    data.frame(method, step$value[c("estimate", "lower", "upper")])
  }))
  said <- unlist(lapply(c(steps, checks), function(step) {
    text <- vapply(
      step$conditions, function(x) valid_utf8(cli::ansi_strip(conditionMessage(x))), ""
    )
    setNames(gsub("\\s+", " ", text), rep(sub("\\..*", "", step$title), length(text)))
  }) |> unname())
  said <- utils::head(said[!duplicated(said)], 30)
  c(
    app_items(c(summary$findings, summary$diagnosis$notes)),
    app_figure(
      steps$posterior, "A histogram of the likely sizes, with the estimate and its interval.", 250,
      TRUE
    ),
    cases(steps$dependence, c("Half as many missed", "Twice as many missed")),
    cases(checks$links), cases(checks[["lists"]]),
    app_sizes_table(analysis, "The size by each method", list(Method = answers$method), answers),
    if (length(checks) > 0) {
      app_text(
        "The other methods use the lists alone and take more for granted, so their intervals are",
        "often too narrow. Mt takes the lists as independent, and Chao's model (LB) gives a lower",
        "bound. Fewer lists reach fewer kinds of people, so a size may be below the number seen."
      )
    },
    app_items(paste0(names(said), ": ", said, recycle0 = TRUE))
  )
}
