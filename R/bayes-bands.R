# The levels of a covariate in `mse_bayes()`.

most_whole_values <- 50
most_bands <- 12

#' @param x Vector over the distinct rows, of which `counts` holds the people.
#' @param edges Numeric or `NULL`: values that no band may straddle.
#' @return A list of `values`, `codes` (integer, by row), `ordered` (logical) and, if the numbers
#'   were banded, `bands`.
#' @noRd
group_covariate <- function(x, name, counts, edges) {
  numbers <- !is.factor(x) && is.numeric(unclass(x))
  if (numbers && any(is.infinite(x))) {
    abort_unlisted("bad_data", c(
      "Covariate {.var {name}} has infinite values.",
      i = "Correct them, or make them {.val {NA}} if they are unknown."
    ))
  }
  values <- unique(x[!is.na(as.vector(x))])
  if (length(values) != 1) values <- covariate_values(x, name, numbers || is.factor(x), length(x))
  codes <- match(x, values)
  whole <- numbers && all(as.numeric(values) %% 1 == 0)
  if (!numbers || length(values) <= if (whole) most_whole_values else most_bands) {
    ordered <- (numbers || is.ordered(x)) && length(values) > 2
    return(list(values = values, codes = codes, ordered = ordered))
  }

  people <- group_sums(counts, codes, length(values))
  band <- floor((cumsum(people) - people / 2) / sum(people) * most_bands) +
    findInterval(values, edges) + findInterval(values, edges, left.open = TRUE)
  band <- match(band, unique(band))
  bands <- list(
    lowest = values[!duplicated(band)], highest = values[!duplicated(band, fromLast = TRUE)]
  )
  cli::cli_inform(c(
    "Grouped the {big_number(length(values))} values of {.var {name}} into {max(band)} bands.",
    i = "Choose the bands with {.fn cut}. If the values are codes, make them a factor."
  ), class = c("unlisted_banded", "unlisted_message"))
  labels <- band_labels(bands)
  list(values = ordered(labels, labels), codes = band[codes], ordered = TRUE, bands = bands)
}

#' @return Character: each band's range, with as many digits as keep the ends apart.
#' @noRd
band_labels <- function(bands) {
  ends <- c(bands$lowest, bands$highest)
  text <- as.character(ends)
  for (digits in if (!is.object(ends)) 3:17) {
    text <- trimws(formatC(as.numeric(ends), digits, format = "fg", decimal.mark = "."))
    if (length(unique(text)) == length(unique(ends))) break
  }
  text <- matrix(text, ncol = 2)
  make.unique(ifelse(bands$lowest == bands$highest, text[, 1], paste(text[, 1], "to", text[, 2])))
}

#' @param table List from `read_bayes_table()`.
#' @param frame Named list: its covariates, by stratum.
#' @return As `group_frame()`.
#' @noRd
bayes_groups <- function(table, by, frame) group_frame(by, frame, table$spelled, names(table$bands))
