# The app's other way in: a file of names for each list, linked by `link_records()`.

app_field_kinds <- c(
  `Do not compare` = "", `A name` = "name", `A date` = "date", `A number` = "number",
  `A category` = "category"
)

app_most_pairs <- 10

#' @param sources List of sources, as from `app_take_upload()`.
#' @return A list of `files` from `app_read_file()`, named after their lists; `notes`; and if all
#'   could be read, the `inputs` that the guesses would set.
#' @noRd
app_read_names <- function(sources) {
  files <- Map(app_read_file, sources, name = paste0("list", seq_along(sources)))
  lists <- trim_text(tools::file_path_sans_ext(vapply(sources, `[[`, "", "name")))
  # A list's name becomes a column beside the files' own.
  taken <- unique(unlist(lapply(files, function(file) names(file$data))))
  names(files) <- utils::tail(make.unique(c(taken, sub("^$", "list", lists)), "_"), length(files))
  notes <- unlist(lapply(unname(files), function(file) {
    said <- sub("^In '.*?': ", "", file$notes, perl = TRUE)
    setNames(paste0(file$name, ": ", said, recycle0 = TRUE), names(file$notes))
  }))
  if (length(files) < 2) notes <- c(error = "Choose two or more files at once, one for each list.")
  data <- lapply(files, `[[`, "data")
  list(
    files = files, notes = notes, inputs = if (!"error" %in% names(notes)) app_guess_fields(data)
  )
}

#' Guess the kind of each column of the first file, and its fellow in each other file
#' @param data List of data frames.
#' @return Named list of strings: `kind_j`, and the column `same_j_i` of file `i`.
#' @noRd
app_guess_fields <- function(data) {
  kind <- function(x) {
    text <- as.character(x[!is.na(x)])
    if (
      inherits(x, c("Date", "POSIXct")) ||
        isTRUE(mean(grepl("^\\d+[-/. ]\\w+[-/. ]\\d+$", text)) > 0.7)
    ) {
      "date"
    } else if (
      length(unique(text)) < 2 || (!anyDuplicated(text) && mean(grepl("[0-9]", text)) > 0.9)
    ) {
      # A list's own numbering says nothing of who a person is.
      ""
    } else if (is.numeric(x)) {
      if (length(unique(text)) > 12) "number" else "category"
    } else if (length(unique(text)) > max(12, length(text) / 4)) {
      "name"
    } else {
      "category"
    }
  }
  first <- data[[1]]
  bare <- function(x) gsub("[\\s._-]", "", fold_text(x), perl = TRUE)
  kinds <- vapply(first, kind, "")
  inputs <- list()
  for (i in seq_along(data)[-1]) {
    same <- match(bare(names(first)), bare(names(data[[i]])))
    # Otherwise the column that shares most of its values
    for (j in which(is.na(same) & kinds != "")) {
      values <- unique(fold_text(as.character(first[[j]])))
      shared <- vapply(
        data[[i]], function(x) mean(fold_text(as.character(x)) %in% values & !is.na(x)), 0
      )
      shared[stats::na.omit(same)] <- 0
      # Dates that are written another way share none.
      dates <- if (kinds[j] == "date") setdiff(which(vapply(data[[i]], kind, "") == "date"), same)
      if (max(shared) > 0.05) {
        same[j] <- which.max(shared)
      } else if (length(dates) == 1 && sum(kinds == "date") == 1) {
        same[j] <- dates
      }
    }
    inputs[paste("same", seq_along(first), i, sep = "_")] <- ifelse(is.na(same), "", same)
    kinds[is.na(same)] <- ""
  }
  kinds[cumsum(kinds != "") > 12] <- ""
  c(inputs, setNames(as.list(kinds), paste0("kind_", seq_along(kinds))))
}

#' @param found List from `app_read_names()`.
#' @param input The page's inputs, or a list like them.
#' @param review Data frame or `NULL`: the pairs that the user has decided.
#' @return A reading, as from `app_read()`, with the `linked` data sets. Its `data` are the first.
#' @noRd
app_link <- function(found, input, review = NULL) {
  files <- found$files
  columns <- lapply(files, function(file) names(file$data))
  kinds <- vapply(seq_along(columns[[1]]), function(j) c(input[[paste0("kind_", j)]], "")[1], "")
  compared <- which(kinds %in% app_field_kinds[-1])
  fellows <- lapply(seq_along(files), function(i) {
    at <- if (i == 1) {
      compared
    } else {
      vapply(
        paste("same", compared, i, sep = "_", recycle0 = TRUE),
        function(id) {
          match(c(input[[id]], NA)[1], seq_along(columns[[i]]))
        },
        0L
      )
    }
    setNames(columns[[i]][at], columns[[1]][compared])
  })
  lacking <- which(vapply(fellows, function(x) anyNA(x) || anyDuplicated(x) > 0, NA))
  if (length(compared) < 2 || length(lacking) > 0) {
    return(list(notes = c(error = if (length(compared) < 2) {
      "Choose two or more columns to compare."
    } else {
      paste0(
        "Choose a different column of ", app_quote(names(files)[lacking[1]]),
        " for each one that is compared."
      )
    })))
  }
  # Only the compared columns go in, under the first file's names.
  lists <- Map(function(i, own) {
    bquote(stats::setNames(
      .(as.name(paste0("list", i)))[.(app_literal(unname(own)))], names(compare)
    ))
  }, setNames(seq_along(files), names(files)), fellows)
  decided <- if (NROW(review) > 0) {
    kept <- review[c("same", "list_1", "row_1", "list_2", "row_2", "check")]
    list(review = as.call(c(quote(data.frame), lapply(kept, app_literal))))
  }
  step <- app_step(
    "Link the records",
    bquote(compare <- .(app_literal(setNames(kinds[compared], columns[[1]][compared])))),
    call("set.seed", app_seed),
    bquote(
      linked <- link_records(
        .(as.call(c(quote(list), lists))), compare = compare, keep_names = TRUE,
        ..(as.list(decided))
      ),
      splice = TRUE
    )
  )
  scope <- list2env(
    setNames(lapply(files, `[[`, "data"), paste0("list", seq_along(files))), app_scope()
  )
  step <- app_run(step, scope)
  reading <- list(
    files = vapply(files, `[[`, "", "name"), notes = step$notes, linked = step$value,
    steps = c(do.call(c, lapply(unname(files), `[[`, "steps")), list(link = step))
  )
  if (is.null(step$value)) {
    return(reading)
  }
  reading$data <- step$value[[1]]
  reading$rows <- seq_len(nrow(reading$data))
  # Here the lists are known, and each row is a person.
  reading$columns <- guess_roles(reading$data)
  role <- reading$columns$role
  role <- ifelse(role == "covariate", role, "")
  reading$columns$role <- replace(role, names(reading$data) %in% names(files), "list")
  reading$columns$doubts <- NULL
  reading$inputs <- app_guessed_inputs(reading$columns)
  reading
}

#' @param linked Result of `link_records()`.
#' @return Data frame: the next pairs to show, those nearest to even odds first.
#' @noRd
app_open_pairs <- function(linked, passed = character()) {
  pairs <- attr(linked, "doubtful")
  pairs <- pairs[is.na(pairs$same) & !app_pair_ids(pairs) %in% passed, ]
  pairs[order(abs(pairs$probability - 0.5)), ]
}

#' A pair's id is made of its records, so that no answer can be taken for another pair's
#' @noRd
app_pair_ids <- function(pairs) {
  list <- function(x) vapply(x, function(name) substr(rlang::hash(name), 1, 6), "")
  paste(
    "pair", list(pairs$list_1), pairs$row_1, list(pairs$list_2), pairs$row_2, sep = "_",
    recycle0 = TRUE
  )
}

#' @param reading Reactive value, from `app_serve_reading()`, which linking sets.
#' @noRd
app_serve_linking <- function(input, output, reading) {
  found <- shiny::reactiveVal()
  review <- shiny::reactiveVal()
  passed <- shiny::reactiveVal()
  fields <- shiny::reactive(lapply(setNames(nm = names(found()$inputs)), function(id) input[[id]]))
  start <- function(sources) {
    found(shiny::withProgress(app_read_names(sources), message = "Reading the files", value = NULL))
    reading(NULL)
  }
  link <- function() {
    old <- reading()$columns
    new <- shiny::withProgress(
      app_link(shiny::req(found()), fields(), review()),
      message = "Linking", value = NULL
    )
    if (!is.null(old) && !is.null(new$columns)) {
      new$last <- list(old, shiny::reactiveValuesToList(input))
      new$inputs <- app_carried_inputs(new$last[[2]], old, new$columns)
    }
    reading(new)
  }
  open_pairs <- shiny::reactive(app_open_pairs(shiny::req(reading()$linked), passed()))
  shiny::observeEvent(input$files, {
    shiny::req(is.data.frame(input$files))
    start(lapply(seq_len(nrow(input$files)), function(i) app_take_upload(input$files[i, ])))
  })
  shiny::observeEvent(
    input$names_example, start(lapply(c("clinic", "shelter", "police"), app_example, "xlsx"))
  )
  shiny::observeEvent(input$chosen, found(NULL), priority = 1)
  shiny::observeEvent(reading()$source, found(NULL))
  # Links and decisions belong to the columns that were compared.
  shiny::observeEvent(list(found(), fields()), {
    review(NULL)
    passed(NULL)
    if (!is.null(reading()$linked)) reading(NULL)
  })
  shiny::observeEvent(input$link, link())
  shiny::observeEvent(input$decide, {
    pairs <- utils::head(open_pairs(), app_most_pairs)
    ids <- app_pair_ids(pairs)
    pairs$same <- vapply(ids, function(id) c(input[[id]], "")[1], "", USE.NAMES = FALSE)
    decided <- pairs[pairs$same %in% c("yes", "no"), ]
    before <- list(reading(), review())
    review(rbind(review(), decided))
    if (nrow(decided) > 0) link()
    if (is.null(reading()$linked)) {
      # Decisions that contradict each other leave the last links standing.
      shiny::showNotification(
        "Those decisions contradict each other, or earlier ones. Change one.", type = "error"
      )
      reading(before[[1]])
      review(before[[2]])
    } else {
      passed(c(passed(), ids))
    }
  })
  output$fields <- shiny::renderUI(if (!is.null(found())) app_fields_view(found()))
  output$pairs <- shiny::renderUI({
    if (!is.null(reading()$linked)) {
      app_pairs_view(reading()$linked, open_pairs(), found()$files, NROW(review()))
    }
  })
}
