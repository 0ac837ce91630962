# Many equal records of one person on one list, as a list of visits has. Their pairs grow with the
# square of their number, so that a few such people would teach the model that errors are rare.

#' `draw_people()`, with the first of many copies standing for the rest
#' @noRd
draw_without_copies <- function(fields, source, decided, draws) {
  original <- first_copies(fields, source, unlist(decided))
  kept <- which(original == seq_along(original))
  at <- match(original, kept)
  found <- draw_people(
    lapply(fields, count_values, kept), source[kept],
    lapply(decided, lapply, function(x) at[x]), draws
  )
  found$persons <- lapply(found$persons, `[`, at)
  found$pairs[c("x", "y")] <- lapply(found$pairs[c("x", "y")], function(x) kept[x])
  found
}

#' @param reviewed Integer: records that must stand for themselves.
#' @return Integer, by record: the first of five or more copies, or else the record itself.
#' @noRd
first_copies <- function(fields, source, reviewed) {
  codes <- lapply(unname(fields), function(field) pmax(field$code, 0L, na.rm = TRUE))
  groups <- distinct_rows(c(codes, list(source)))
  size <- tabulate(groups$group)
  many <- which(size >= 5)
  # Strangers can be equal too, where their values are common or blank.
  strangers <- Reduce(`*`, lapply(fields, function(field) {
    code <- field$code[groups$first]
    others <- tabulate(code, length(field$count))
    share <- others[code[many]] / sum(others)
    replace(share, is.na(share), 1)
  }), length(size))
  own <- setdiff(which(groups$group %in% many[strangers < 0.01]), reviewed)
  replace(seq_along(source), own, groups$first[groups$group[own]])
}
