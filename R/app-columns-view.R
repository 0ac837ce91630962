# The page's second step: the choices, the questions about them, and what they imply.

#' @param reading List from `app_read()`.
#' @noRd
app_columns_view <- function(reading) {
  columns <- reading$columns
  inputs <- reading$inputs
  index <- seq_along(columns$name)
  ticks <- function(id, label, names) {
    shiny::checkboxGroupInput(id, label,
      selected = inputs[[id]], width = "100%",
      choiceNames = lapply(names, shiny::span), choiceValues = index
    )
  }
  asking <- function(kind) lapply(app_doubts(reading, kind), app_question)
  odd_counts <- Filter(function(j) {
    any(unlist(row_people(reading$data, columns$name[j])[c("odd", "bounded")]))
  }, index[columns$countable])
  app_section(
    "step-columns", "2. Confirm the columns",
    shiny::p("These are guesses. Correct any that are wrong."),
    ticks("lists", "Lists: who was recorded where", columns$name), asking("flag"),
    lapply(index, app_list_questions, reading),
    app_select(
      "count", "Count: how many people a row stands for",
      c(`None: each row is one person` = "0", setNames(index, columns$name)[columns$countable]),
      inputs$count
    ),
    asking("count"), asking("repeats"),
    shiny::conditionalPanel(
      sprintf("[%s].includes(+input.count)", toString(odd_counts)),
      app_question(
        "Some cells of this count are no plain numbers. What can a hidden count be?",
        shiny::div(
          class = "fields", app_number_input("hidden_from", "At least", inputs),
          app_number_input("hidden_to", "At most", inputs)
        )
      )
    ),
    ticks(
      "covariates", "Groups: to estimate apart, or that may differ in who is recorded",
      paste0(columns$name, " (", app_count(columns$distinct, "value"), ")")
    ),
    app_copies_question(reading), app_extras_view(inputs), app_live_output("implied"),
    shiny::actionButton("estimate", "Estimate the size", class = "btn-primary")
  )
}

app_question <- function(...) shiny::div(class = "question", ...)

#' A field of text: a browser's own field for numbers takes 40.000 for 40, and 1.500.000 for nothing
#' @noRd
app_number_input <- function(id, label, inputs) {
  field <- shiny::textInput(id, label, inputs[[id]] %||% "", width = "100%")
  shiny::tagAppendAttributes(field, inputmode = "decimal", .cssSelector = "input")
}

#' @param text What was typed in an `app_number_input()`, or `NULL`.
#' @return A number of people, `NA` if it is none, or `NULL` if nothing was typed.
#' @noRd
app_typed <- function(text) {
  text <- trim_text(as.character(text[1]))
  if (isTRUE(nzchar(text))) {
    text <- gsub("(?<=\\d)[.,'\u2019\\h](?=\\d{3}(?!\\d)|\\d\\d,\\d)", "", text, perl = TRUE)
    number <- suppressWarnings(as.numeric(text))
    if (is.finite(number)) number else NA_real_
  }
}

#' The menus that a column needs while it is ticked as a list
#' @noRd
app_list_questions <- function(j, reading) {
  marks <- reading$columns$marks[[j]]
  name <- app_quote(reading$columns$name[j])
  menu <- function(id, label, choices) {
    app_select(id, label, c(Choose = "", choices), reading$inputs[[id]] %||% "")
  }
  odd <- app_odd_values(marks)
  menus <- lapply(if (length(odd) <= app_most_odd) odd, function(k) {
    cells <- app_cells(reading, j, which(reading$data[[j]] %in% marks$values[k]))
    menu(
      paste("odd", j, k, sep = "_"), paste0(name, " has ", cells, ". What does that mean?"),
      c(`On the list` = 1, `Not on the list` = 0)
    )
  })
  if (isTRUE(marks$pair)) {
    label <- paste("Which value of", name, "means on the list?")
    labels <- setNames(1:2, app_label(marks$values[1:2]))
    menus <- c(list(menu(paste0("on_", j), label, labels)), menus)
  }
  if (length(menus) > 0) {
    shiny::conditionalPanel(sprintf("(input.lists || []).includes('%d')", j), app_question(menus))
  }
}

app_copies_question <- function(reading) {
  j <- reading$columns$doubts$copies
  if (length(j) == 1) {
    values <- unique(reading$data[[j]])
    label <- paste0(
      "Does each value of ", app_quote(reading$columns$name[j]), " hold the same people again? ",
      "It looks so, and then everybody would be counted ", length(values), " times."
    )
    choices <- c(
      Choose = "", `Yes: estimate from each, and combine` = "pool",
      setNames(seq_along(values), paste("Yes: use only", app_label(values))),
      `No: they are different people` = "no"
    )
    app_question(app_select("copies", label, choices, reading$inputs$copies %||% ""))
  }
}

#' @param people Matrix, or two numbers: the least and the most.
#' @return Character.
#' @noRd
app_people <- function(people) {
  people <- matrix(big_number(people), ncol = 2)
  ifelse(people[, 1] == people[, 2], people[, 1], paste(people[, 1], "to", people[, 2]))
}

#' What the choices imply, before any estimate
#' @param choice List from `app_choice()`.
#' @noRd
app_implied_view <- function(choice) {
  reading <- choice$reading
  found <- if (length(choice$lists) > 0) app_attempt(app_tally(choice))
  tally <- found$value
  problems <- choice$problems %||% found$notes
  empty <- vapply(reading$columns$marks, function(x) identical(x$on, 0L), NA)
  notes <- c(
    setNames(as.character(problems), rep("error", length(problems))),
    if (length(problems) == 0) app_open_doubts(choice),
    message = if (length(choice$entries) > 0) {
      paste0(
        "In ", first_few(app_quote(choice$entries)), ", any entry is taken to mean on the list. A ",
        "blank or 0 means not on it."
      )
    },
    warning = if (length(problems) == 0 && length(tally$off$rows) > 0) {
      paste0(
        "The estimate will leave out ", app_count(tally$off$people, "person", "people"),
        " on none of ", "the ticked lists (row", if (length(tally$off$rows) > 1) "s", " ",
        first_few(reading$rows[tally$off$rows]), "). If they are on another list, tick it. Check ",
        "too that each ticked column is a list, and does not describe people."
      )
    },
    message = if (length(tally$bounded) > 0) {
      paste0(
        app_quote(choice$count), " gives only a range for some counts: ",
        app_cells(reading, choice$count, tally$bounded),
        ". The estimate allows for every number in it."
      )
    },
    message = if (any(empty)) {
      paste0("Nobody is on ", first_few(app_quote(names(reading$data)[empty]), 8), ".")
    }
  )
  shiny::tagList(
    if (!is.null(tally)) {
      shiny::div(
        class = "implied",
        shiny::p(
          id = "people", if (length(problems) > 0) "So far," else "With these choices,",
          "the", nrow(tally$each), "lists hold",
          if (!is.null(reading$linked)) "about",
          shiny::strong(app_people(tally$people), "different people.")
        ),
        app_table("The people on each list", list(
          List = rownames(tally$each), People = app_people(tally$each)
        ))
      )
    },
    app_notes_view(notes)
  )
}
