# The parts that the app's page is built of. Text from the file goes in only as a child or an
# attribute of a tag, which htmltools escapes.

#' @param id String.
#' @param title String.
#' @param ... Tags.
#' @noRd
app_section <- function(id, title, ...) {
  heading <- paste0(id, "-title")
  shiny::tags$section(
    id = id, `aria-labelledby` = heading, shiny::h2(id = heading, tabindex = -1, title), ...
  )
}

#' An output that a screen reader reads out when it changes
#' @noRd
app_live_output <- function(id) shiny::uiOutput(id, `aria-live` = "polite")

#' @param notes Character, as from `app_attempt()`.
#' @noRd
app_notes_view <- function(notes) {
  notes <- notes[!duplicated(notes)]
  styles <- c(error = "danger", warning = "warning", message = "info")
  words <- c(error = "Problem: ", warning = "Take care: ", message = "Note: ")
  shiny::tagList(unname(Map(function(text, kind) {
    shiny::div(
      class = paste0("note alert alert-", styles[[kind]]), shiny::strong(words[[kind]]),
      shiny::span(text)
    )
  }, notes, names(notes))))
}

#' @param x Vector: values from the file.
#' @return Character.
#' @noRd
app_label <- function(x) ifelse(is.na(x), "(missing)", valid_utf8(as.character(x)))

#' @param x Numeric: people.
#' @return Character.
#' @noRd
app_number <- function(x) ifelse(is.na(x), "none", ifelse(x == Inf, "no limit", big_number(x)))

app_count <- function(count, noun, plural = paste0(noun, "s")) {
  paste(big_number(count), ifelse(count == 1, noun, plural))
}

#' @param sizes Data frame with `lower` and `upper`.
#' @param format Function from numbers to text.
#' @return Character.
#' @noRd
app_interval <- function(sizes, format = app_number) {
  ifelse(is.na(sizes$upper), "none", paste(format(sizes$lower), "to", format(sizes$upper)))
}

#' A part of the page that stays closed until it is wanted
#' @noRd
app_details <- function(id, title, ..., open = FALSE) {
  shiny::tags$details(id = id, open = if (open) NA, shiny::tags$summary(title), ...)
}

#' A frame that scrolls sideways on a narrow screen, by keyboard too
#' @noRd
app_scrolling <- function(label, ...) {
  shiny::div(class = "scrolling", tabindex = 0, role = "group", `aria-label` = label, ...)
}

#' @param caption String.
#' @param columns Named list of character vectors. The first heads the rows.
#' @param most Integer: the rows to show.
#' @noRd
app_table <- function(caption, columns, most = 100) {
  tags <- shiny::tags
  count <- length(columns[[1]])
  rows <- lapply(seq_len(min(count, most)), function(i) {
    cells <- lapply(unname(columns), `[[`, i)
    tags$tr(tags$th(scope = "row", cells[[1]]), lapply(cells[-1], tags$td))
  })
  if (count > most) {
    caption <- paste0(
      caption, ": the first ", most, " of ", big_number(count), " rows. The report has them all."
    )
  }
  app_scrolling(caption, tags$table(
    class = "table table-sm caption-top", tags$caption(caption),
    tags$thead(tags$tr(lapply(names(columns), tags$th, scope = "col"))), tags$tbody(rows)
  ))
}
