# Text in plots. Labels from the data are drawn as they are, and never parsed.

#' Labels on one line. Long ones lose their middle, since they often differ only at the end. If that
#' makes two alike, they keep the part where they differ instead.
#' @param x Vector.
#' @param width Integer: the most characters to keep.
#' @return Character.
#' @noRd
shorten <- function(x, width = 30) {
  x <- valid_utf8(as.character(x), sub = "?")
  x <- gsub("[[:space:][:cntrl:]]+", " ", ifelse(is.na(x), "NA", x))
  end <- (width - 3) %/% 2
  cut <- paste0(substr(x, 1, width - 3 - end), "...", substring(x, nchar(x) - end + 1))
  cut <- as.character(ifelse(nchar(x) > width, cut, x))
  alike <- cut[!duplicated(x)]
  for (label in unique(alike[duplicated(alike)])) {
    own <- x[cut == label]
    same <- 0
    while (length(unique(substr(own, 1, same + 1))) == 1) same <- same + 1
    # From the start of that word, if it is near
    from <- max(nchar(sub("[^ _.]*$", "", substr(own[1], 1, same))), same - end %/% 2) + 1
    rest <- substring(own, from)
    rest <- ifelse(nchar(rest) > width - 3, paste0(substr(rest, 1, width - 6), "..."), rest)
    cut[cut == label] <- paste0("...", rest)
  }
  cut
}

#' @param x Character.
#' @return Character, with line breaks between words.
#' @noRd
wrap_lines <- function(x, width) {
  vapply(strwrap(x, width + 1, simplify = FALSE), paste, "", collapse = "\n")
}

#' @param x Vector.
#' @return Character: about two lines of `width` characters.
#' @noRd
two_lines <- function(x, width = 24) {
  x <- shorten(x, 2 * width - 4)
  long_word <- grepl(paste0("[^ ]{", width + 1, "}"), x)
  halves <- paste0(substr(x, 1, width), "\n", substring(x, width + 1))
  as.character(ifelse(long_word, halves, wrap_lines(x, width)))
}

#' @param x Numeric: breaks, some perhaps `NA`.
#' @return Character.
#' @noRd
axis_numbers <- function(x) {
  vapply(x, function(value) {
    format(value, big.mark = thousands_mark(), scientific = isTRUE(abs(value) >= 1e10), digits = 10)
  }, "")
}

axis_percents <- function(x) {
  paste0(axis_numbers(100 * x), "%")
}

#' @param x Numeric: numbers of people.
#' @return Character.
#' @noRd
people_text <- function(x) {
  text <- ifelse(x < 10 & abs(x - round(x)) > 0.005, big_number(x, 2), big_number(x))
  text[is.na(x)] <- "unknown"
  text[x %in% Inf] <- "infinity"
  text
}

#' @param sizes Data frame from `population_size()`.
#' @return Character, by row: the estimate and its interval.
#' @noRd
size_text <- function(sizes) {
  estimate <- ifelse(is.na(sizes$estimate), "not estimable", people_text(sizes$estimate))
  ends <- paste0(" (", people_text(sizes$lower), " to ", people_text(sizes$upper), ")")
  paste0(estimate, ifelse(is.na(sizes$upper), "", ends))
}

#' @param labels Data frame of `by` variables, one row a group.
#' @return Character, by row; empty for the total. Numbers and flags get their variable's name.
#' @noRd
group_text <- function(labels) {
  parts <- Map(function(x, name) {
    bare <- is.character(x) || is.factor(x)
    paste0(if (!bare) paste0(shorten(name), " = "), shorten(x, 44))
  }, labels, names(labels))
  if (length(parts) == 0) character(nrow(labels)) else do.call(paste, c(unname(parts), sep = ", "))
}

#' Titles of panels, in the order given
#' @param titles Character, by panel.
#' @param details Character or `NULL`: a further line for each.
#' @param most Number of panels allowed.
#' @return Factor with a level for each, even where shortening has made two titles alike.
#' @noRd
panel_factor <- function(titles, details = NULL, most = 24) {
  check_group_count(length(titles), most)
  titles <- make.unique(two_lines(titles, 26), sep = " #")
  if (!is.null(details)) titles <- paste0(titles, ifelse(nzchar(titles), "\n", ""), details)
  factor(titles, titles)
}

#' @param labels Data frame, perhaps without columns.
#' @return Factor, by row: a panel for each distinct row.
#' @noRd
row_panels <- function(labels) {
  groups <- distinct_rows(labels, nrow(labels))
  panel_factor(group_text(labels[groups$first, , drop = FALSE]), most = most_panels)[groups$group]
}

check_group_count <- function(count, most) {
  if (count > most) {
    abort_unlisted("too_large", c(
      "This plot has room for {most} groups, not {big_number(count)}.",
      i = "Use fewer or coarser groups, or draw your own plot from the table of results."
    ))
  }
}

#' @param count Number.
#' @param one,many Strings: what follows it.
#' @return String, or `NULL` for none.
#' @noRd
count_phrase <- function(count, one, many) {
  if (count > 0) paste(big_number(count), if (count == 1) one else many)
}
