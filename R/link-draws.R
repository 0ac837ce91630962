#' Draw linked data sets from uncertain links
#'
#' A record linkage program gives pairs of records, each with a probability of being one person.
#' Keeping those above a threshold biases the size, and its interval ignores the doubt. This draws
#' several linkages instead. Fit each, and combine the fits with [mse_pool()]. To start from
#' the names themselves, use [link_records()].
#'
#' @section How links are drawn:
#' Every draw is consistent: each record belongs to one person, and nobody has two records of one
#' list. So remove duplicates within each list first.
#'
#' A pair that shares no record with another is linked with its probability. Where pairs compete,
#' the likelier tends to win. A record joins a group of others on the strength of its likeliest pair
#' with them. Because conflicts lose links, and chains over three lists add some, the odds of all
#' pairs of two lists are then multiplied by one factor. It brings the mean number of linked pairs
#' close to the sum of their probabilities, which is the number that calibrated probabilities imply.
#'
#' @section What the probabilities must be:
#' They are taken as known, and as calibrated: of the pairs given 0.3, three in ten are true. Error
#' in the linkage model is not in the pooled interval; see [sensitivity()]. A pair that is left out
#' counts as impossible, and the sum of such pairs' probabilities is the number of links lost. So
#' give all down to about 0.0001, before any one-to-one selection. A warning says when the doubtful
#' pairs compete with sure ones more often than their probabilities allow, or when reclin2 was not
#' given `binary = TRUE`. Without that it gives near misses too much weight, and the size is too
#' low.
#'
#' | Program | Give |
#' |---|---|
#' | reclin2 | `predict(model, pairs, type = "mpost", add = TRUE, binary = TRUE)` |
#' | fastLink | `fastLink(..., threshold.match = 0.0001, dedupe.matches = FALSE)` |
#' | Any other | A data frame of `x` and `y` (row numbers in the two lists) and `probability` |
#'
#' @param ... Two or more data frames of records, each named after its list, or one named list of
#'   them.
#' @param pairs List of candidate pairs, named as `"first:second"` after the lists compared. With
#'   two lists, also the pairs alone.
#' @param draws Whole number of data sets.
#' @inheritParams link_lists
#' @return A list of data frames, each with a row for each person: a column of 1 and 0 for each
#'   list, then the covariates as in [link_lists()]. Its attribute `links` is a data frame with,
#'   for each element of `pairs`, the `candidates`, the links `expected` from their probabilities,
#'   the mean number `drawn`, and the `factor` on the odds.
#' @examples
#' clinic <- data.frame(name = paste("clinic", 1:100))
#' hospital <- data.frame(name = paste("hospital", 1:120))
#' pairs <- data.frame(x = c(1:60, 51:60), y = 1:70, probability = rep(c(0.99, 0.4), c(40, 30)))
#'
#' set.seed(1)
#' linked <- draw_links(clinic = clinic, hospital = hospital, pairs = pairs)
#' attr(linked, "links")
#' mse_pool(lapply(linked, function(people) {
#'   mse_loglinear(~ clinic + hospital, people, lists = c("clinic", "hospital"))
#' }))
#' @export
draw_links <- function(..., pairs, draws = 20, combine = NULL) {
  check_given("pairs")
  draws <- check_whole(draws, "draws", max = 10000)
  combine <- unique(check_strings(combine %||% character(), "combine"))
  example <- "draw_links(clinic = clinic, police = police, pairs = pairs)"
  sources <- check_sources(list(...), character(), example)
  rows <- vapply(sources, nrow, 0L)
  source <- rep(seq_along(sources), rows)
  edges <- read_pairs(pairs, rows)
  shift <- link_shifts(edges, source)
  odds <- edges$odds + shift[edges$kind]
  persons <- map_progress(seq_len(draws), label = "Drawing links", function(i) {
    resolve_links(edges, odds + stats::rlogis(length(odds)), source)
  })

  linked <- map_progress(seq_len(draws), label = "Linking", function(i) {
    # Every draw would repeat the first one's warnings about covariates.
    suppressWarnings(
      linked_people(sources, persons[[i]], source, combine),
      classes = if (i > 1) "unlisted_ambiguous" else character()
    )
  })
  together <- Reduce(`+`, lapply(persons, function(person) person[edges$x] == person[edges$y]))
  links <- data.frame(
    lists = levels(edges$kind), candidates = sum_by_lists(1, edges),
    expected = sum_by_lists(plogis(edges$odds), edges),
    drawn = sum_by_lists(together / draws, edges), factor = exp(shift)
  )
  chance <- 4 * sqrt(sum_by_lists(stats::dlogis(odds), edges) / draws)
  astray <- abs(links$drawn - links$expected) > 2 + 0.05 * links$expected + chance
  odd <- links$lists[astray | abs(shift) > log(20)]
  if (length(odd) > 0) {
    warn_unlisted("ambiguous", c(
      "The probabilities of {.val {odd}} are far from those of any consistent linkage.",
      i = "Remove duplicates within each list, and check that the probabilities are calibrated."
    ))
  }
  structure(linked, links = links)
}

#' @param edges Data frame from `read_pairs()`.
#' @noRd
sum_by_lists <- function(values, edges) {
  group_sums(rep_len(as.double(values), nrow(edges)), as.integer(edges$kind), nlevels(edges$kind))
}

#' Join records into people along the pairs with positive scores, the highest first
#' @param edges Data frame of records `x` and `y`, the likeliest pairs first.
#' @param score Numeric, by pair.
#' @param source Integer: each record's list.
#' @return Integer, by record: the same for those of one person.
#' @noRd
resolve_links <- function(edges, score, source) {
  person <- seq_along(source)
  # The lists that each person is on, as bits, 30 to a column.
  on <- matrix(0L, length(source), (max(source) + 29) %/% 30)
  on[cbind(person, (source + 29) %/% 30)] <- bitwShiftL(1L, source %% 30)
  x <- edges$x
  y <- edges$y
  repeat {
    clash <- rowSums(matrix(bitwAnd(on[x, ], on[y, ]), length(x))) > 0
    # Further pairs between two groups mostly repeat the evidence of the likeliest.
    open <- !clash & !duplicated(pmin(x, y) * as.double(length(source)) + pmax(x, y))
    x <- x[open]
    y <- y[open]
    score <- score[open]
    wanted <- order(-score)[seq_len(sum(score > 0))]
    if (length(wanted) == 0) break
    # All pairs that are the best of both their ends can be joined at once.
    best <- wanted[colSums(matrix(duplicated(c(rbind(x[wanted], y[wanted]))), 2)) == 0]
    on[x[best], ] <- on[x[best], ] + on[y[best], ]
    into <- replace(seq_along(source), y[best], x[best])
    person <- into[person]
    x <- into[x]
    y <- into[y]
  }
  person
}

#' What to add to the log odds so that as many pairs are linked as the probabilities add up to
#' @return Numeric, by level of `edges$kind`. Without conflicts or chains it is exactly 0.
#' @noRd
link_shifts <- function(edges, source) {
  # Few pairs are drawn many times over, to steady the search.
  copies <- max(min(2000 %/% max(nrow(edges), 1), 1e5 %/% length(source)), 1)
  offset <- rep(seq_len(copies) - 1L, each = nrow(edges)) * length(source)
  edges <- list2DF(lapply(edges, rep, copies))
  edges[c("x", "y")] <- list(edges$x + offset, edges$y + offset)
  source <- rep(source, copies)
  total <- function(values) sum_by_lists(values, edges) / copies
  # Among a few doubtful pairs, one chance conflict must not move all the others. So a penalty holds
  # the shift back there, and fades as they grow many.
  penalty <- 2 / (1 + total(stats::dlogis(edges$odds)) / 3)
  shift <- settled <- numeric(nlevels(edges$kind))
  for (round in 1:14) {
    odds <- edges$odds + shift[edges$kind]
    score <- odds + stats::rlogis(length(odds))
    person <- resolve_links(edges, score, source)
    linked <- person[edges$x] == person[edges$y]
    # Only what conflicts and chains changed is counted from the draw, which removes most noise.
    short <- total(plogis(edges$odds) - plogis(odds) - linked + (score > 0)) - penalty * shift
    slope <- total(plogis(-odds) * (linked & score > 0)) + penalty
    shift <- shift + pmax(pmin(short / slope, 1), -1)
    if (round > 6) settled <- settled + shift / 8
  }
  settled
}

#' @param person,source Integer, by record.
#' @return Data frame, by person.
#' @noRd
linked_people <- function(sources, person, source, combine) {
  person <- match(person, unique(person))
  persons <- setNames(split(person, source), names(sources))
  marks <- lapply(persons, function(own) tabulate(own, max(person)))
  linked_frame(c(marks, link_covariates(sources, persons, max(person), character(), combine)))
}
