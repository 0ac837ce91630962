# The app's page from the overlaps on.

#' @param analysis List from `app_analyse()`, with a fit.
#' @noRd
app_results_view <- function(analysis) {
  steps <- analysis$steps
  download <- function(id, label) shiny::downloadButton(id, label, icon = NULL)
  shiny::tagList(
    app_section(
      "step-overlaps", "3. See the overlaps",
      shiny::p("The more the lists overlap, the fewer people they are likely to have missed."),
      app_figure(
        steps$overlaps, "A bar chart of the people on each combination of lists.",
        250 + 15 * min(length(steps$fit$value$lists), 30)
      )
    ),
    app_section("step-estimate", "4. Read the estimate", app_estimate_view(analysis)),
    app_section("step-basis", "5. See what it rests on", app_basis_view(analysis)),
    app_section(
      "step-downloads", "6. Download",
      shiny::p(
        "The report and the script include the longer checks once you have run them.",
        "Before you share a file, look for groups so small that they could identify someone."
      ),
      shiny::div(
        class = "buttons", download("report", "Report (HTML)"), download("table", "Table (CSV)"),
        download("script", "R script")
      ),
      app_live_output("download_notes")
    ),
    shiny::tags$script("document.getElementById('step-overlaps-title').focus();")
  )
}

app_sentence <- function(analysis) {
  size <- analysis$steps$total$value
  if (!analysis$determined) {
    return(paste0(
      "These data do not determine the size of the population. The lists hold ",
      app_number(size$observed), " people, and there are probably at least ",
      app_number(size$lower), "."
    ))
  }
  paste0(
    "The population is estimated at ", app_number(size$estimate), " people (95% interval ",
    app_interval(size), "). The lists hold ", app_number(size$observed),
    " of them, and miss about ", app_number(size$missed), "."
  )
}

app_estimate_view <- function(analysis) {
  steps <- analysis$steps
  said <- c(steps$fit$notes, steps$total$notes)
  covariates <- if (analysis$determined) analysis$choice$covariates
  groups <- lapply(seq_along(covariates), function(j) {
    app_group_view(covariates[j], steps[[paste0("sizes", j)]], steps[[paste0("figure", j)]], said)
  })
  shiny::tagList(
    shiny::p(id = "sentence", app_sentence(analysis)), app_notes_view(said),
    app_figure(
      steps$posterior, "A histogram of the likely sizes, with the estimate and its interval.", 260,
      said
    ),
    groups,
    if (length(groups) > 0) {
      shiny::p("Each size is a median of its own, so the groups need not add up to the total.")
    }
  )
}

#' @param name String: a covariate.
#' @param step,figure The steps that gave its sizes and their plot.
#' @param said Character: notes that the page has already.
#' @noRd
app_group_view <- function(name, step, figure, said) {
  sizes <- step$value
  shiny::tagList(
    shiny::h3("By", name), app_notes_view(step$notes[!step$notes %in% said]),
    if (!is.null(sizes)) {
      app_table("The size of each group", c(setNames(list(app_label(sizes[[1]])), name), list(
        Observed = app_number(sizes$observed), Missed = app_number(sizes$missed),
        Size = app_number(sizes$estimate), `95% interval` = app_interval(sizes)
      )))
    },
    app_figure(
      figure, "A chart of the sizes in the table above.",
      130 + 18 * min(max(NROW(sizes), 5), 30), c(said, step$notes)
    )
  )
}

#' A table of other answers
#' @param names Named list of one character vector: the first column.
#' @param sizes Data frame with `estimate`, `lower` and `upper`, and perhaps `status`.
#' @noRd
app_answers_table <- function(caption, names, sizes) {
  remarks <- c(
    impossible = " (too few people)", failed = " (not settled)", boundary = " (no overlap)"
  )[as.character(sizes$status)]
  names[[1]] <- paste0(names[[1]], ifelse(is.na(remarks), "", remarks))
  app_table(caption, c(names, list(
    Size = app_number(sizes$estimate), `95% interval` = app_interval(sizes)
  )))
}

app_basis_view <- function(analysis) {
  summary <- analysis$steps$summary
  dependence <- analysis$steps$dependence
  findings <- c(
    if (length(analysis$steps$fit$value$lists) == 2) {
      "With two lists, the prior alone sets their dependence."
    },
    summary$value$findings, summary$value$diagnosis$notes
  )
  shiny::tagList(
    shiny::p(
      "The estimate assumes that the population did not change while the lists were compiled, that",
      "records are linked without error, and that every record is of someone in the population."
    ),
    shiny::tags$ul(lapply(findings, shiny::tags$li)),
    if (!is.null(dependence$value)) {
      app_answers_table(
        "If the dependence among all the lists differs from what the model expects",
        list(Case = c("Half as many missed", "Twice as many missed")), dependence$value
      )
    },
    app_notes_view(c(summary$notes, dependence$notes)),
    if (analysis$determined) {
      shiny::tagList(
        shiny::p(
          "The longer checks fit the model again under errors in linking and with fewer lists, and",
          "set other methods beside it. They take seconds, or minutes for large data."
        ),
        shiny::actionButton("check", "Run the longer checks", class = "btn-primary"),
        app_live_output("checks")
      )
    }
  )
}

#' @param checks List from `app_check()`.
#' @noRd
app_checks_view <- function(checks, analysis) {
  notes <- function(step) {
    own <- step$notes[!step$notes %in% analysis$steps$fit$notes]
    app_notes_view(setNames(paste0(step$title, ". ", own, recycle0 = TRUE), names(own)))
  }
  cases <- function(step, heading) {
    shiny::tagList(notes(step), if (!is.null(step$value)) {
      app_answers_table(step$title, setNames(list(step$value$scenario), heading), step$value)
    })
  }
  methods <- checks[c("search", "dirichlet", "classic")]
  main <- list(title = "The estimate above", value = analysis$steps$total$value)
  answers <- do.call(rbind, lapply(c(list(main), app_succeeded(methods)), function(step) {
    method <- if (is.null(step$value$model)) step$title else paste("Classical:", step$value$model)
    data.frame(method, step$value[c("estimate", "lower", "upper")])
  }))
  shiny::tagList(
    shiny::h3("Sensitivity"), cases(checks$links, "List"), cases(checks[["lists"]], "Case"),
    if (!is.null(checks[["lists"]]$value)) {
      shiny::p("Fewer lists reach fewer kinds of people, so a size may be below the number seen.")
    },
    shiny::h3("Other methods"),
    shiny::p(
      "These use the lists alone, and each takes more for granted, so their intervals are often",
      "too narrow. Report the estimate above, and say if the others are far from it. Mt takes the",
      "lists as independent, and Chao's model (LB) gives a lower bound."
    ),
    app_answers_table("The size by each method", list(Method = answers$method), answers),
    lapply(unname(methods), notes)
  )
}
