# The two optional parts of the second step: what is known of the size, and figures for rates.

app_extra_inputs <- c("at_most", "outside", "outside_lower", "outside_upper", "population", "per")

#' @param inputs Named list: the values to start from.
#' @noRd
app_extras_view <- function(inputs) {
  filled <- function(ids) any(nzchar(unlist(inputs[ids])))
  per <- c(100, 1000, 1e4, 1e5, 1e6)
  shiny::tagList(
    app_details("known", "Add what you already know of the size (optional)",
      open = filled(app_extra_inputs[1:4]),
      shiny::p(
        "Use only knowledge that does not come from these lists. Count everybody, listed or not."
      ),
      app_number_input("at_most", "There are at most this many people", inputs),
      shiny::div(
        class = "fields three", app_number_input("outside", "Another study's estimate", inputs),
        app_number_input("outside_lower", "Its 95% interval, from", inputs),
        app_number_input("outside_upper", "Its 95% interval, to", inputs)
      )
    ),
    app_details("rates", "Add population figures, for rates (optional)",
      open = filled("population"),
      shiny::div(
        class = "fields", app_number_input("population", "The whole general population", inputs),
        app_select(
          "per", "Give rates per", setNames(seq_along(per) + 1, big_number(per)), inputs$per %||% 5
        )
      ),
      shiny::p(
        id = "figures-help",
        "For rates by group, give a file instead. It needs a column for each group, named and",
        "labelled as in your data, and one column of people."
      ),
      app_file_input("figures", "Population figures by group", "figures-help"),
      shiny::uiOutput("figures_notes")
    )
  )
}

#' @param source List from `app_take_upload()`.
#' @return As `app_read_file()`. People are whole, so 120.000 and 120,000 are both in the thousands.
#' @noRd
app_read_figures <- function(source) {
  tries <- lapply(c(".", ","), function(mark) {
    app_read_file(source, list(decimal_mark = mark), "figures")
  })
  sums <- vapply(tries, function(x) sum(0, unlist(Filter(is.numeric, x$data)), na.rm = TRUE), 0)
  if (max(sums) > 0) tries[[which.max(sums)]] else app_read_file(source, name = "figures")
}

#' @param reading Reactive value, from `app_serve_reading()`.
#' @return A reactive value: the population figures from `app_read_file()`, or `NULL`.
#' @noRd
app_serve_figures <- function(input, output, reading) {
  figures <- shiny::reactiveVal()
  shiny::observeEvent(input$figures, figures(app_read_figures(app_take_upload(input$figures))))
  shiny::observeEvent(input$no_figures, figures(NULL))
  # The figures outlast another reading of the same file, but not another file.
  shiny::observeEvent(reading(), if (is.null(reading()$last)) figures(NULL))
  output$figures_notes <- shiny::renderUI(if (!is.null(figures())) {
    shiny::tagList(
      app_reading_notes_view(figures()), shiny::actionButton("no_figures", "Do not use this file")
    )
  })
  figures
}

#' @param choice List from `app_choice()`.
#' @param input The page's inputs, or a list like them.
#' @param figures List from `app_read_file()`, or `NULL`.
#' @return `choice`, with any `known` (a call) and `rates`, and their `problems`.
#' @noRd
app_with_extras <- function(choice, input, figures = NULL) {
  typed <- lapply(setNames(nm = setdiff(app_extra_inputs, "per")), function(id) input[[id]])
  unread <- Filter(function(text) anyNA(app_typed(text)), typed)
  number <- function(id) if (!id %in% names(unread)) app_typed(typed[[id]])
  known <- Filter(length, list(
    at_most = number("at_most"), estimate = number("outside"), lower = number("outside_lower"),
    upper = number("outside_upper")
  ))
  outside <- c(known$lower, known$estimate, known$upper)
  seen <- if (length(known) > 0 && length(choice$problems) == 0) {
    or_null(app_tally(choice))$people[1]
  }
  rates <- app_rates_choice(choice, number("population"), figures)
  choice$problems <- c(
    choice$problems, rates$problem,
    paste(app_quote(unlist(unread)), "is no number. Write it in digits.", recycle0 = TRUE),
    if (length(outside) %in% 1:2) {
      "Give the other study's estimate and both ends of its interval, or none of them."
    } else if (any(diff(c(0, outside)) <= 0)) {
      "The other study's estimate must lie between the ends of its interval, and those above 0."
    },
    if (isTRUE(min(known$at_most, known$upper, Inf) < seen)) {
      paste(
        "The lists hold", app_number(seen), "people, which is more than the size that you know of",
        "allows. If your number is right, some records are duplicates or of people from elsewhere."
      )
    }
  )
  if (length(known) > 0) choice$known <- as.call(c(quote(data.frame), known))
  if (!is.null(rates$population)) choice$rates <- c(rates, per = 10^c(match(input$per, 1:6), 5)[1])
  choice
}

app_known_text <- function(choice) {
  known <- as.list(choice$known)
  paste(c(
    if (!is.null(known$at_most)) paste("a size of at most", app_number(known$at_most)),
    if (!is.null(known$estimate)) {
      paste0(
        "another study's estimate of ", app_number(known$estimate), " (", app_interval(known), ")"
      )
    }
  ), collapse = ", and ")
}

#' @param total Number or `NULL`.
#' @return A list of `population` (a number or call), the `groups` that it has figures for, their
#'   `data`, the `steps` that read them and any `caution`; or of a `problem`.
#' @noRd
app_rates_choice <- function(choice, total, figures) {
  if (is.null(figures)) {
    problem <- if (isTRUE(total <= 0)) "The general population must be above 0."
    return(list(population = total, problem = problem))
  }
  data <- figures$data
  columns <- fold_text(as.character(names(data)))
  at <- match(fold_text(choice$covariates), columns)
  groups <- setNames(as.character(names(data))[at], choice$covariates)[!is.na(at)]
  numbers <- setdiff(names(Filter(is.numeric, data)), c(groups, names(choice$reading$data)))
  if (length(numbers) != 1) {
    numbers <- names(data)[grepl("^(pop|pobla|bev|einwohner|(in)?habitant|resident)", columns)]
  }
  problem <- if (is.null(data)) {
    "The population figures could not be read. Choose another file, or none."
  } else if (!is.null(total)) {
    "Give the general population as one number or as a file, but not both."
  } else if (length(groups) == 0) {
    paste0(
      "The population figures have no column named like a ticked group. They have ",
      first_few(app_quote(names(data))), "."
    )
  } else if (length(numbers) != 1) {
    "The population figures need one column of numbers. If they have several, call it population."
  } else if (anyDuplicated(data[groups])) {
    paste0(
      "The population figures have a group again in row ",
      figures$rows[anyDuplicated(data[groups])], ". Give each group one row: keep one year, say, ",
      "and add up the rest. Or tick as a group the column that tells the rows apart."
    )
  }
  if (!is.null(problem)) {
    return(list(problem = problem))
  }
  app_matched_figures(choice, figures, groups, numbers)
}

#' Give the figures the data's spelling, and leave out other groups, such as a country's total
#' @param groups Character: columns of the figures, named by the covariates.
#' @param people String: their column of people.
#' @return As `app_rates_choice()`.
#' @noRd
app_matched_figures <- function(choice, figures, groups, people) {
  columns <- unname(c(groups, people))
  data <- setNames(figures$data[columns], c(names(groups), "population"))
  code <- list(bquote(
    figures <- stats::setNames(figures[.(app_literal(columns))], .(app_literal(names(data))))
  ))
  unused <- character()
  for (name in names(groups)) {
    column <- call("[[", quote(figures), name)
    theirs <- unique(as.character(data[[name]]))
    ours <- unique(as.character(choice$reading$data[[name]]))
    same <- ifelse(theirs %in% ours, theirs, ours[match(fold_text(theirs), fold_text(ours))])
    unused <- c(unused, theirs[is.na(same)])
    if (!identical(same, theirs)) {
      code <- c(
        code,
        bquote(.(column) <- .(app_literal(same))[match(.(column), .(app_literal(theirs)))]),
        bquote(figures <- figures[!is.na(.(column)), ])
      )
    }
  }
  list(
    groups = names(groups), population = quote(figures), data = figures$data,
    steps = figures$steps, matching = app_step("Match the population figures to the groups", code),
    caution = if (length(unused) > 0) {
      paste0(
        "The rates, and their total, leave out the population of ", first_few(app_quote(unused)),
        ", which the data do not have."
      )
    }
  )
}

#' @return Named list of steps.
#' @noRd
app_extra_steps <- function(choice) {
  rates <- choice$rates
  rate <- function(...) {
    app_step(
      "Rates",
      app_call(
        choice, quote(size_table), quote(fit), ..., population = rates$population,
        per = rates$per
      )
    )
  }
  by <- lapply(rates$groups, function(name) rate(by = app_formula(to_name(name))))
  c(
    list(matching = rates$matching),
    if (!is.null(rates) && is.null(rates$groups)) list(rate = rate()),
    setNames(by, paste0("rate", match(rates$groups, choice$covariates), recycle0 = TRUE))
  )
}

#' @param analysis List from `app_analyse()`.
#' @return List of blocks.
#' @noRd
app_extra_blocks <- function(analysis) {
  steps <- analysis$steps
  choice <- analysis$choice
  unaided <- if (app_verdict(analysis)$reportable) steps$unaided$value
  per <- paste("per", big_number(choice$rates$per))
  rates <- lapply(steps[grep("^rate[0-9]*$", names(steps))], function(step) {
    sizes <- step$value
    if (is.null(sizes)) {
      return(app_text("There is no rate.", step$notes[["error"]]))
    }
    first <- if (names(sizes)[1] == "observed") {
      list(Group = "Everyone")
    } else {
      setNames(
        list(paste0(app_label(sizes[[1]]), ifelse(app_undetermined(sizes), " *", ""))),
        names(sizes)[1]
      )
    }
    # Three figures for the smallest rate, and as many decimals for the rest
    digits <- min(6, max(0, 2 - floor(log10(min(sizes$rate[sizes$rate > 0], 100)))))
    app_sizes_table(
      analysis, paste("People", per, "of the general population"), first,
      list(estimate = sizes$rate, lower = sizes$rate_lower, upper = sizes$rate_upper),
      what = "Rate", format = function(x) big_number(x, digits)
    )
  })
  c(
    if (!is.null(unaided)) {
      c(
        app_heading("What your own knowledge changed"),
        app_sizes_table(
          analysis, "The size without it, and with it",
          list(From = c("The lists alone", "The lists and what you know")),
          rbind(unaided, steps$total$value)
        )
      )
    },
    if (length(rates) > 0) c(app_heading("Rates", per), do.call(c, unname(rates)))
  )
}
