#' Link lists by names, dates and places
#'
#' Finds who is on which list when the lists share no id, and their records have typing errors,
#' blanks and duplicates. It learns from the lists how often each field is wrong, and draws several
#' linked data sets. [mse_pool()] fits them all, and so puts the doubt about the links into the
#' interval. `vignette("records")` goes from spreadsheets to a table, and has the method and its
#' measured accuracy. The stringi package is needed.
#'
#' # Fields
#'
#' | Kind | Takes | Partial agreement |
#' |---|---|---|
#' | `"name"` | Text | One or two slips; an initial or a part; a shared word; a similar spelling |
#' | `"date"` | Dates or text | Day and month swapped; a part out; wrong digits; within two years |
#' | `"number"` | Numbers | Close; one or two wrong digits |
#' | `"category"` | Text, numbers or logical values | One or two slips in a long value |
#'
#' Text for a date can be as `1980-12-31`, `31/12/1980`, `12/31/1980`, `31 Dec 1980`, `31dec1980` or
#' `19801231`. Excel's serial numbers, such as `29586`, are read too, with a message.
#'
#' A blank is no evidence, and neither is a word such as "unknown". Agreement in a rare value counts
#' for more than in a common one. Case, accents, spacing, the order of words and the titles Mr, Mrs,
#' Ms, Miss and Dr are ignored, and other scripts are turned into Latin letters. Swapped names are
#' put back, in single records or in a whole list, which then follows the longest list. A full name
#' in the column of a first name or surname is taken apart. If a list has only a full name, give it
#' as the surname, and add a column of `NA` for the first name. If no list keeps its names in any
#' order, paste them into one field. Give the person's own names before any other field of that
#' kind, such as a street.
#'
#' There is a warning when a field of one list seldom agrees with the others, as with "F" for
#' "female". Recode it, since all lists are taken to write a field alike.
#'
#' Set any other stand-in, such as "John Doe" born on 1900-01-01, to `NA`. There is a warning when
#' many records of a list share one, since it hides their links and so raises the size.
#'
#' Fields that cannot tell people apart are an error of class `unlisted_not_identified`. There is a
#' warning of that class when over 15% of the links in a draw are expected to be wrong, or
#' most of one list's.
#'
#' # Reviewing doubtful pairs
#'
#' The attribute `doubtful` has the pairs with a probability from 0.05 to 0.95, side by side. Save
#' it as a spreadsheet, write yes or no under `same` where you know, and give it back as `review`,
#' with the same lists in the same order. The decisions hold in every draw, and stay in the new
#' table. You can add any pair by its `list_1`, `row_1`, `list_2` and `row_2`. The column `check`
#' catches lists that were sorted or edited in between.
#'
#' # Limits
#'
#' A draw is for counting people, and not for acting on any one of them: some of its links are
#' wrong, and those that stand in for lost ones are made at random. Relatives are told apart, but
#' twins look like one person with a wrong first name, which lowers the size without a warning.
#' Nicknames that share no letters with the name count as errors. A minority with few names of its
#' own, in few towns, is allowed for if there are two fields of names, but can still lower the size
#' by several percent. Link such a group on its own if a column tells who is in it.
#'
#' @param ... Two to 50 data frames, each named after its list, or one named list of them. Or one
#'   data frame of all records, as in [link_lists()].
#' @param compare Named character: the kind of each of 2 to 12 fields, named after its column. Case,
#'   spaces and underscores in a column's name may differ between lists. For other differences give
#'   every name, as in `c("last|surname" = "name")`; the first is used in the result.
#' @param draws Whole number of data sets.
#' @param review Data frame or `NULL`: the table of doubtful pairs, with your decisions.
#' @param keep_names Logical: keep the fields of kind `"name"` in the result? Otherwise the data
#'   sets lack them, and the doubtful pairs only say how well they agree. Columns that are not
#'   compared are always kept, so remove any that identify people.
#' @return A list of data frames, of class `mse_links`. Each has a row for each person: a column of
#'   1 and 0 for each list, then the covariates. A covariate has the commonest value among the
#'   person's records, and of equals the first in the order of the lists. One that several lists
#'   have and that is not compared also comes in each list's version, as in [link_lists()]. The
#'   attributes are data frames:
#'
#'   * `links`: the mean number `drawn`, and its `sd`, of the people on each two `lists`, and of the
#'     `duplicates` within each.
#'   * `quality`: the `records`, and the mean `people` and `links` in a draw. Of those links, `lost`
#'     stand in for pairs too unlike to be found, and about `wrong` join different people.
#'   * `fields`: how often each agrees for the `same_person` and `by_chance`, and which other field
#'     it `depends_on`.
#'   * `doubtful`: the pairs to review.
#'   * `records`: each record's `list` and `row`, and a matrix `person` of its row in each draw.
#' @seealso [link_lists()] for lists with a shared id, and [draw_links()] for the probabilities of
#'   another program.
#' @examplesIf rlang::is_installed(c("stringi", "readxl"))
#' # Three lists of simulated people
#' files <- system.file("extdata", paste0(c("clinic", "shelter", "police"), ".xlsx"),
#'   package = "unlisted"
#' )
#' lists <- setNames(lapply(files, readxl::read_excel), c("clinic", "shelter", "police"))
#' set.seed(1)
#' linked <- link_records(lists, draws = 5, compare = c(
#'   first = "name", "last|surname" = "name", born = "date", sex = "category", town = "category"
#' ))
#' linked
#' head(attr(linked, "doubtful"))
#' mse_pool(linked, function(people) {
#'   mse_loglinear(~ clinic + shelter + police, people, names(lists))
#' })
#' @export
link_records <- function(..., compare, draws = 20, review = NULL, keep_names = FALSE) {
  check_given("compare")
  compare <- check_compare(compare)
  draws <- check_whole(draws, "draws", max = 10000)
  keep_names <- check_flag(keep_names, "keep_names")
  need_packages("stringi", "compare names")
  records <- read_records(list(...), compare)
  check_fields_suffice(records$fields)
  decided <- read_review(review, records)
  covariates <- record_covariates(records, keep_names)
  source <- records$source
  check_memory(
    length(source) * (4000 + draws * (4 * nlevels(source) + 8 * length(covariates))),
    "Linking these lists", "Ask for fewer draws, or leave out columns that you do not need."
  )
  warn_blank_records(records)
  warn_stand_ins(records)

  found <- draw_without_copies(records$fields, as.integer(source), decided, draws)
  persons <- found$persons
  linked <- map_progress(persons, people_frame, source, covariates, label = "Linking")
  links <- link_counts(linked, source)
  quality <- link_quality(found)
  warn_foreign_codes(records$fields, source, persons[[1]])
  warn_link_quality(quality, found, source)
  structure(
    linked,
    links = links, quality = quality, fields = field_summary(found$model),
    doubtful = review_table(doubtful_pairs(found$pairs, decided), records, keep_names),
    records = plain_frame(
      list(list = as.character(source), row = records$row, person = do.call(cbind, persons))
    ),
    class = c("mse_links", "list")
  )
}

#' @param dots List: the user's lists.
#' @param compare Character, from `check_compare()`.
#' @return A list of the `sources`; by record, its `source` (factor) and the user's `row`; and by
#'   field, the `values` as read and the encoded `fields`.
#' @noRd
read_records <- function(dots, compare) {
  given <- split_records(dots, character())
  example <- "link_records(clinic = clinic, police = police, compare = fields)"
  sources <- rename_fields(check_sources(given$sources, character(), example), compare)
  if (length(sources) > 50) {
    abort_unlisted("too_large", "There are {length(sources)} lists, and the most is 50.")
  }
  names(compare) <- vapply(field_columns(compare), `[`, "", 1)
  values <- Map(function(field, kind) {
    own <- Map(read_field, lapply(sources, `[[`, field), kind, field, names(sources))
    unlist(own, use.names = FALSE)
  }, names(compare), compare)
  rows <- vapply(sources, nrow, 0L)
  list(
    sources = sources, source = factor(rep(names(rows), rows), names(rows)),
    row = unlist(given$rows, use.names = FALSE) %||% sequence(rows), values = values,
    fields = encode_fields(values, compare, rep(seq_along(rows), rows))
  )
}

#' @param pairs Data frame from `draw_people()`.
#' @return The pairs that were reviewed, then those in doubt, the likeliest first.
#' @noRd
doubtful_pairs <- function(pairs, decided) {
  pairs <- pairs[pairs$probability >= 0.05 & pairs$probability <= 0.95, ]
  reviewed <- Map(function(own, probability, same) {
    data.frame(own, probability = rep(probability, length(own$x)), same = rep(same, length(own$x)))
  }, unname(decided), c(1, 0), c("yes", "no"))
  pairs <- pairs[order(-pairs$probability), ]
  do.call(rbind, c(reviewed, list(data.frame(pairs, same = rep(NA_character_, nrow(pairs))))))
}
