# The app's second step: what each column is for, and what that implies. The page sends the numbers
# of columns and values, never their names.

#' @param marks List from `column_marks()`, or `NULL`.
#' @return Integer: the values of a list that the user must explain, one by one.
#' @noRd
app_odd_values <- function(marks) setdiff(which(is.na(marks$on)), if (isTRUE(marks$pair)) 1:2)

#' The second step's inputs, as the guesses would set them
#' @param columns List from `guess_roles()`.
#' @return Named list of character vectors.
#' @noRd
app_guessed_inputs <- function(columns) {
  having <- function(role) as.character(which(columns$role == role))
  inputs <- list(
    lists = having("list"), count = c(having("count"), "0")[1], covariates = having("covariate")
  )
  for (j in which(vapply(columns$marks, function(x) isTRUE(x$pair), NA))) {
    inputs[[paste0("on_", j)]] <- c(which(columns$marks[[j]]$on == 1), "")[1]
  }
  inputs
}

#' Carry what the user changed over to a new reading of the same file
#' @param input Named list: the page's inputs.
#' @param old,new Lists from `guess_roles()`.
#' @return As `app_guessed_inputs()`.
#' @noRd
app_carried_inputs <- function(input, old, new) {
  # Another encoding changes names and labels, but not their places.
  follow <- function(old, new) {
    at <- match(old, new)
    if (length(old) == length(new)) ifelse(is.na(at) & !new %in% old, seq_along(old), at) else at
  }
  place <- follow(old$name, new$name)
  moved <- function(x) as.character(stats::na.omit(place[match(x, seq_along(place))]))
  guessed <- app_guessed_inputs(old)
  inputs <- app_guessed_inputs(new)
  for (id in c("lists", "covariates")) {
    kept <- setdiff(inputs[[id]], moved(setdiff(guessed[[id]], input[[id]])))
    inputs[[id]] <- union(kept, moved(setdiff(input[[id]], guessed[[id]])))
  }
  if (!identical(input$count, guessed$count)) inputs$count <- c(moved(input$count), "0")[1]
  for (j in which(!is.na(place))) {
    values <- follow(old$marks[[j]]$values, new$marks[[place[j]]]$values)
    label <- values[seq_along(values) %in% input[[paste0("on_", j)]]]
    if (length(label) == 1) inputs[[paste0("on_", place[j])]] <- as.character(label)
    for (k in app_odd_values(old$marks[[j]])) {
      inputs[[paste("odd", place[j], values[k], sep = "_")]] <- input[[paste(
        "odd", j, k, sep = "_"
      )]]
    }
  }
  c(inputs, input[names(input) %in% c("copies", "hidden_from", "hidden_to", app_extra_inputs)])
}

#' Name cells as the user's file numbers them
#' @param reading List from `app_read()`.
#' @param j A column's number or name.
#' @param at Integer: rows of the data.
#' @return String, such as `"Yse" in row 75`.
#' @noRd
app_cells <- function(reading, j, at) {
  x <- reading$data[[j]][at]
  rows <- split(reading$rows[at], match(x, unique(x)))
  values <- ifelse(is.na(unique(x)), "a blank", app_quote(unique(x)))
  where <- paste0(" in row", ifelse(lengths(rows) > 1, "s ", " "), vapply(rows, first_few, ""))
  paste0(
    paste(utils::head(paste0(values, where), 5), collapse = "; "),
    if (length(rows) > 5) paste0("; and ", app_count(length(rows) - 5, "other odd value"))
  )
}

#' How one ticked list is to be read
#' @inheritParams app_choice
#' @inheritParams app_cells
#' @return A list of `on` (the values that mean on the list, or `NULL` if the models can tell) or
#'   `entries` (`TRUE` if any entry does), and any `problem`.
#' @noRd
app_list_choice <- function(j, input, reading) {
  marks <- reading$columns$marks[[j]]
  name <- app_quote(reading$columns$name[j])
  x <- reading$data[[j]]
  if (is.null(marks) || length(app_odd_values(marks)) > app_most_odd) {
    # Record numbers and dates vary. A word that many rows share may well mean not on the list.
    entries <- x[has_entry(x)]
    varied <- mean(entries == entries[which.max(tabulate(match(entries, entries)))]) <
      if (is.numeric(x)) 0.8 else 0.2
    if (length(entries) < length(x) && varied && !0 %in% loose_marks(paste(unique(entries)))) {
      return(list(entries = TRUE))
    }
    return(list(problem = paste0(
      name, " is ticked as a list, but has ", app_cells(reading, j, which(is.na(list_marks(x)))),
      ". Untick it, or correct those cells and choose the file again."
    )))
  }
  for (k in app_odd_values(marks)) {
    marks$on[k] <- match(c(input[[paste("odd", j, k, sep = "_")]], NA)[1], 0:1) - 1L
  }
  if (marks$pair) marks$on[1:2] <- +(1:2 %in% input[[paste0("on_", j)]])
  if (marks$pair && !1 %in% marks$on[1:2]) {
    return(list(
      on = marks$values[0],
      problem = paste0("Choose the value that means on the list for ", name, ".")
    ))
  }
  open <- which(x %in% marks$values[is.na(marks$on)])
  list(
    on = if (anyNA(list_marks(marks$values))) marks$values[marks$on %in% 1],
    problem = if (length(open) > 0) {
      paste0(
        "The list ", name, " has ", app_cells(reading, j, open), ". Say above what that means, or ",
        "correct the file and choose it again."
      )
    }
  )
}

app_most_odd <- 10

#' How the count is to be read
#' @inheritParams app_list_choice
#' @return A list of `hidden` (the values that stand for a hidden count), `suppressed` (their range)
#'   and any `problem`.
#' @noRd
app_count_choice <- function(j, input, reading, lists) {
  x <- reading$data[[j]]
  # Tables often have a row for those on no list, whose count is left blank.
  off <- Reduce(`&`, lapply(reading$data[lists], function(x) list_marks(x) %in% 0), is.na(x))
  rows <- row_people(reading$data, names(reading$data)[j])
  odd <- which(rows$odd & !off)
  range <- c(app_typed(input$hidden_from), app_typed(input$hidden_to))
  valid <- length(range) == 2 && isTRUE(all(range %% 1 == 0, range >= 0, diff(range) > 0))
  if (valid && (length(odd) > 0 || any(rows$bounded))) {
    list(hidden = unique(x[odd]), suppressed = range)
  } else if (length(odd) > 0) {
    list(problem = paste0(
      "The count ", app_quote(names(reading$data)[j]), " has ", app_cells(reading, j, odd),
      ", which is no number of people. Correct the file and choose it again. Or, if such cells ",
      "hide a small count, give above the least and the most that it can be."
    ))
  }
}

#' Levels such as "<1", "1-4" and "10-14", in the order of their numbers
#' @param x A covariate.
#' @return Character, or `NULL` if the models' own order is as good.
#' @noRd
app_natural_levels <- function(x) {
  values <- if (is.character(x)) sort(unique(x))
  numbered <- grepl("[0-9]", values)
  if (!length(values) %in% 2:1000 || !any(numbered)) {
    return(NULL)
  }
  text <- fold_text(values)
  below <- grepl("^(<|\u2264|under|below|less than|up to|moins de|menos de|unter)", text)
  stem <- sub(
    "^(<|>|\u2264|\u2265|under|below|less|up to|over|above|more|moins|menos|unter|plus).*", "", text
  )
  first <- suppressWarnings(as.numeric(sub("^\\D*(\\d+(\\.\\d+)?).*", "\\1", text)))
  sorted <- values[order(!numbered, sub("[(\\[]?[0-9].*", "", stem), first, !below)]
  if (!identical(sorted, values)) sorted
}

#' What the user has confirmed
#' @param input The page's inputs, or a list like them.
#' @param reading List from `app_read()`.
#' @param figures List from `app_read_file()`, or `NULL`: the population figures.
#' @return `NULL` without data. Otherwise a list from `new_app_choice()`, with `on` (by list, its
#'   labels), `entries` (the lists on which any entry puts a row), `hidden`, `suppressed`, `copies`
#'   (a `name`, and the `value` to keep or none to pool them all), and `problems`: sentences on why
#'   there can be no estimate yet.
#' @noRd
app_choice <- function(input, reading, figures = NULL) {
  columns <- reading$columns
  if (is.null(columns)) {
    return(NULL)
  }
  chosen <- function(id) which(seq_along(columns$name) %in% input[[id]])
  lists <- chosen("lists")
  count <- chosen("count")
  covariates <- chosen("covariates")
  choice <- new_app_choice(
    reading, columns$name[lists], columns$name[count], columns$name[covariates]
  )
  each <- if (length(lists) > 1) {
    lapply(setNames(lists, choice$lists), app_list_choice, input, reading)
  }
  counted <- if (length(count) == 1) app_count_choice(count, input, reading, lists)
  choice$on <- Filter(Negate(is.null), lapply(each, `[[`, "on"))
  choice$entries <- names(Filter(function(x) isTRUE(x$entries), each))
  choice$hidden <- counted$hidden
  choice$suppressed <- counted$suppressed

  copies <- columns$doubts$copies
  if (length(copies) == 1) {
    values <- unique(reading$data[[copies]])
    answer <- c(input$copies, "")[1]
    if (answer %in% c("pool", seq_along(values))) {
      choice$copies <- list(
        name = columns$name[copies], value = values[seq_along(values) %in% answer]
      )
    }
  }
  used <- columns$name[c(lists, count, covariates, if (!is.null(choice$copies)) copies)]
  histories <- length(lists) == 1 &&
    !all(is.na(c(history_width(reading$data[[lists]]), unpadded_width(reading$data[[lists]]))))
  choice$problems <- c(
    if (length(lists) < 2 && !histories) {
      paste(
        "Tick two or more lists, or one column of capture histories such as 101. A list may also",
        "be a column of its own dates or record numbers. If the file has no column for each list,",
        "give it one, with 1 for the people on that list and 0 for others."
      )
    },
    if (anyDuplicated(used)) {
      paste(
        app_quote(used[duplicated(used)][1]),
        "is chosen twice. A column is a list, the count or a group."
      )
    },
    unlist(lapply(each, `[[`, "problem"), use.names = FALSE), counted$problem,
    if (length(copies) == 1 && answer == "") {
      paste0("Answer the question about ", app_quote(columns$name[copies]), " above.")
    }
  )
  app_with_extras(choice, input, figures)
}

#' @inheritParams app_choice
#' @param lists,count,covariates Character: columns.
#' @return A list of those, the `reading`, the `levels` of covariates that need sorting, and the
#'   settings that only the report's template can change.
#' @noRd
new_app_choice <- function(reading, lists, count, covariates) {
  list(
    reading = reading, lists = lists, count = if (length(count) == 1) count,
    covariates = covariates,
    levels = Filter(length, lapply(reading$data[covariates], app_natural_levels)), level = 0.95,
    seed = app_seed, order = 2, criterion = "BIC"
  )
}

#' Count the people, as the models will read them
#' @param choice List from `app_choice()`.
#' @return A list of the `people` on some list (the least and the most); the same for each list, as
#'   the matrix `each`; the `overlaps`, by combination; and the people and rows that are `off` all.
#' @noRd
app_tally <- function(choice) {
  scope <- list2env(list(data = choice$reading$data), parent = baseenv())
  for (code in app_tidying(choice)) eval(code, scope)
  rows <- seq_len(nrow(scope$data))
  if (!is.null(choice$copies)) {
    copy <- scope$data[[choice$copies$name]]
    rows <- which(copy %in% c(as.vector(choice$copies$value), as.vector(copy[1]))[1])
  }
  prepared <- suppressWarnings(suppressMessages(
    prepare_data(
      scope$data[rows, c(choice$lists, choice$count), drop = FALSE], choice$lists, choice$count
    )
  ))
  on <- read_list_columns(prepared$data, prepared$lists)
  found <- row_people(prepared$data, choice$count)
  seen <- Reduce(`+`, on) > 0
  # While a count has odd cells, the models refuse it, and those cells count nobody.
  bounds <- if (!is.null(choice$count)) {
    app_attempt(read_bounds(prepared$data, choice$count, seen, choice$suppressed))$value
  }
  people <- do.call(cbind, unname(bounds %||% found[c("lower", "upper")]))
  merged <- distinct_rows(unname(on))
  sums <- rowsum(people * seen, merged$group)
  marks <- do.call(cbind, lapply(on, `[`, merged$first))
  shown <- order(-sums[, 2])[seq_len(sum(sums[, 2] > 0))]
  list(
    people = colSums(sums), each = crossprod(marks, sums), bounded = rows[found$bounded & seen],
    overlaps = list(on = marks[shown, , drop = FALSE], people = sums[shown, , drop = FALSE]),
    off = list(people = sum(found$lower[!seen]), rows = rows[!seen & found$lower > 0])
  )
}
