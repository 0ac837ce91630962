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
    any(row_people(reading$data, columns$name[j])$odd)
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
        "Some cells of this count are no numbers. If they hide a small count, what can it be?",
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

app_number_input <- function(id, label, inputs) {
  shiny::numericInput(id, label, inputs[[id]] %||% NA, min = 0, width = "100%")
}

#' @param kind String: a name of the `doubts` of `guess_roles()`.
#' @return Character: the questions that the ticks and menus beside them answer.
#' @noRd
app_doubts <- function(reading, kind) {
  columns <- reading$columns
  at <- columns$doubts[[kind]]
  names <- app_quote(columns$name[at])
  if (length(at) > 0) {
    switch(kind,
      flag = paste0(
        "Is ", names, " a list? It is written like one, but next to nobody is on it alone, so it ",
        "seems to describe people. If it is a list, tick it here and untick it under Groups."
      ),
      count = paste0(
        "Does ", paste(names, collapse = " or "),
        " say how many people a row stands for? The guess is ",
        if (columns$role[at[1]] == "count") {
          paste("that", names[1], "does.")
        } else {
          "that each row is one person."
        },
        " Compare the number of people below with what you expect."
      ),
      repeats = paste0(
        "Is anybody in two rows? ", names, " repeats, as in row ",
        reading$rows[vapply(reading$data[at], anyDuplicated, 0L, incomparables = NA)],
        ". Each row counts as another person, so a person needs one row with all their lists."
      )
    )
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
  menus <- if (isTRUE(marks$pair)) {
    label <- paste("Which value of", name, "means on the list?")
    list(menu(paste0("on_", j), label, setNames(1:2, app_label(marks$values))))
  } else if (length(odd) <= app_most_odd) {
    lapply(odd, function(k) {
      cells <- app_cells(reading, j, which(reading$data[[j]] %in% marks$values[k]))
      menu(
        paste("odd", j, k, sep = "_"), paste0(name, " has ", cells, ". What does that mean?"),
        c(`On the list` = 1, `Not on the list` = 0)
      )
    })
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
    warning = if (length(problems) == 0 && length(tally$off$rows) > 0) {
      paste0(
        "The estimate will leave out ", app_count(tally$off$people, "person", "people"),
        " on none of ", "the ticked lists (row", if (length(tally$off$rows) > 1) "s", " ",
        first_few(reading$rows[tally$off$rows]), "). If they are on another list, tick it."
      )
    },
    message = if (length(tally$bounded) > 0) {
      paste0(
        app_quote(choice$count), " gives only a range for some counts: ",
        app_cells(reading, match(choice$count, names(reading$data)), tally$bounded),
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
