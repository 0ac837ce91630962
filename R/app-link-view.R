# The page's part for files of names: what to compare, and the doubtful pairs.

app_names_view <- function() {
  app_details(
    "names", "My lists are separate files of names",
    shiny::p(
      id = "files-help",
      "Choose all the files at once, one for each list, with a row for each record. They need",
      "columns that tell people apart, such as names, a date of birth and a town."
    ),
    app_file_input("files", "Upload a file for each list", "files-help", multiple = TRUE),
    shiny::actionButton("names_example", "Try three lists of simulated people")
  )
}

#' @param found List from `app_read_names()`.
#' @noRd
app_fields_view <- function(found) {
  files <- found$files
  field <- function(j, name) {
    menu <- function(id, label, choices) app_select(id, label, choices, found$inputs[[id]])
    shiny::tags$fieldset(
      class = "fields three", shiny::tags$legend(name),
      menu(paste0("kind_", j), "Compare it as", app_field_kinds),
      lapply(seq_along(files)[-1], function(i) {
        columns <- names(files[[i]]$data)
        menu(
          paste("same", j, i, sep = "_"), paste("Its column in", names(files)[i]),
          c(None = "", setNames(seq_along(columns), columns))
        )
      })
    )
  }
  shiny::tagList(app_notes_view(found$notes), if (!is.null(found$inputs)) {
    columns <- names(files[[1]]$data)
    shiny::tagList(
      app_table("The files", list(
        List = names(files), Records = app_number(vapply(files, function(file) nrow(file$data), 0L))
      )),
      shiny::h3("Confirm what to compare"),
      shiny::p(
        "These are the columns of", paste0(app_quote(names(files)[1]), ","), "with guesses.",
        "Sex and town are categories, and so is an id that all the files share. Only the columns",
        "that you compare can be groups later."
      ),
      unname(Map(field, seq_along(columns), columns)),
      shiny::actionButton("link", "Link the files", class = "btn-primary")
    )
  })
}

#' @param linked Result of `link_records()`.
#' @param pairs Data frame from `app_open_pairs()`.
#' @param files List from `app_read_names()`.
#' @param decided Integer: the decisions so far.
#' @noRd
app_pairs_view <- function(linked, pairs, files, decided) {
  shown <- utils::head(pairs, app_most_pairs)
  fields <- sub("_1$", "", grep("_1$", setdiff(names(pairs), c("list_1", "row_1")), value = TRUE))
  pair <- function(i, id) {
    side <- function(k) {
      values <- vapply(shown[i, paste0(fields, "_", k)], app_label, "", USE.NAMES = FALSE)
      list <- shown[[paste0("list_", k)]][i]
      setNames(
        list(values), paste0(list, ", row ", files[[list]]$rows[shown[[paste0("row_", k)]][i]])
      )
    }
    shiny::div(
      class = "pair", app_table(paste("Pair", i), c(list(Column = fields), side(1), side(2))),
      shiny::radioButtons(
        id, paste("Is pair", i, "one person?"), c(`Cannot tell` = "open", Yes = "yes", No = "no"),
        inline = TRUE
      )
    )
  }
  shiny::tagList(
    shiny::p(
      id = "linked", "The", app_number(attr(linked, "quality")$records), "records are of about",
      app_number(attr(linked, "quality")$people), "people.",
      if (decided > 0) paste0("You have decided ", app_count(decided, "pair"), ".")
    ),
    if (nrow(pairs) > 0) {
      app_details("review", paste("Review", app_count(nrow(pairs), "doubtful pair"), "(optional)"),
        open = decided > 0,
        shiny::p(
          "The interval already allows for the doubt. Decide a pair only if you are sure, as from",
          "other papers.",
          if (nrow(pairs) > nrow(shown)) paste("These are the", nrow(shown), "most doubtful.")
        ),
        unname(Map(pair, seq_len(nrow(shown)), app_pair_ids(shown))),
        shiny::actionButton(
          "decide", if (nrow(pairs) > nrow(shown)) "Apply, and show the next pairs" else "Apply"
        )
      )
    }
  )
}
