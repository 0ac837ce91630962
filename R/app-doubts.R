# What is in doubt about a file's columns. Step 2 asks, and the verdict repeats what stays open.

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
        "Is ", names, " a list? It is written like one, but finds few whom the others miss, ",
        "so it seems to describe people or to be made from the lists. If it is a list, tick it ",
        "here and not under Groups."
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

#' Signs that the rows do not count different people, as the choices say that they do
#' @param choice List from `new_app_choice()`.
#' @return Character, each named "error" if the size must not be reported and "warning" otherwise.
#' @noRd
app_open_doubts <- function(choice) {
  reading <- choice$reading
  doubts <- lapply(reading$columns$doubts, function(j) reading$columns$name[j])
  if (is.null(choice$count)) {
    again <- sum(duplicated(unlist(reading$data[doubts$twice]), incomparables = NA))
    return(c(
      if (again > 0.05 * nrow(reading$data)) {
        c(error = paste0(
          app_count(again, "row"), " repeat the ", app_quote(doubts$twice), " and the lists of an ",
          "earlier row, so the same people count again. Keep one row for each person in the file."
        ))
      } else if (length(doubts$repeats) > 0) {
        c(warning = paste0(
          app_quote(doubts$repeats[1]), " repeats, so some people may count twice, and the size ",
          "would then be too high. Give each person one row, with all their lists."
        ))
      },
      warning = if (length(doubts$table) > 0) {
        paste(
          "Each row is taken as one person, but no two are alike, as in a table of counts. If it",
          "is one, write the counts as plain numbers in the file, and choose them in step 2."
        )
      }
    ))
  }
  rivals <- setdiff(doubts$count, c(choice$count, choice$lists, choice$covariates))
  c(
    app_count_doubts(choice),
    warning = if (choice$count %in% doubts$person) {
      paste(
        "Each row is taken as the number of people in", paste0(app_quote(choice$count), ","),
        "though the rows could be single people. If they are, choose no count in step 2."
      )
    },
    warning = if (length(rivals) > 0) {
      paste0(
        "Only the people in ", app_quote(choice$count), " are counted, though ",
        first_few(app_quote(rivals)), " could be counts too. If they count other people, add up ",
        "the columns in the file."
      )
    }
  )
}

#' @inheritParams app_open_doubts
#' @return As `app_open_doubts()`, for what the count's own values show.
#' @noRd
app_count_doubts <- function(choice) {
  data <- choice$reading$data
  name <- app_quote(choice$count)
  x <- row_people(data, choice$count)$lower
  broken <- which(x %% 1 != 0)
  if (max(x) <= 100 && sum(x) > 0 && is_share(x, choice$count, list(x))) {
    return(c(error = paste(
      name, "looks like percentages or shares. The estimate needs numbers of people: choose",
      "another count in step 2, or add one to the file."
    )))
  }
  # Small counts repeat by chance, but whole rows with large ones seldom do.
  large <- data[x >= 10, , drop = FALSE]
  again <- which(x >= 10)[duplicated(distinct_rows(lapply(large, function(x) match(x, x)))$group)]
  c(
    if (length(broken) > 0) {
      has <- paste0(name, " has ", app_cells(choice$reading, choice$count, broken[1]))
      # A spreadsheet that expects a decimal point takes 5.347 for a little over five.
      fits <- function(decimals) all(abs(round(x, decimals) - x) < 1e-9)
      thousands <- max(x) < 1000 && min(x[broken]) > 1 && fits(3) && !fits(2)
      if (thousands) {
        c(error = paste0(
          has, ", where the point seems to mark thousands. Write the counts without it in the ",
          "file, or round them if they are fractions."
        ))
      } else {
        c(warning = paste0(
          has, ", which is no whole number of people. If the counts are weighted or estimated, ",
          "the interval is too narrow."
        ))
      }
    },
    warning = if (is.null(choice$copies) && sum(x[again]) > 0.2 * sum(x)) {
      paste0(
        "Some rows repeat others exactly, count and all, as row ", choice$reading$rows[again[1]],
        " does. If they were pasted twice, the size is too high: keep one of each in the file."
      )
    }
  )
}
