# Values that stand in for a blank, such as "John Doe" born on 1900-01-01, in any language.
#
# In one field alone they are learned as errors. In several at once, they make a record look like
# nobody's but those of the other unknown people. They are only reported, since the same could be
# one person who is often recorded, each time at another place.

#' @param records List from `read_records()`.
#' @noRd
warn_stand_ins <- function(records) {
  fields <- records$fields
  personal <- which(is_personal(vapply(fields, `[[`, "", "kind")))
  if (length(personal) < 2) {
    return(invisible())
  }
  found <- character()
  for (list in levels(records$source)) {
    own <- which(records$source == list)
    for (two in utils::combn(personal, 2, simplify = FALSE)) {
      rows <- records$row[stand_in_records(fields, two, own)]
      if (length(rows) == 0) next
      found[list] <- cli::format_inline(
        "{length(rows)} records of {list} have the same {.field {names(fields)[two]}} as row
         {rows[1]}.",
        keep_whitespace = FALSE
      )
      break
    }
  }
  if (length(found) > 0) {
    warn_unlisted("ambiguous", c(
      "Many records that seem to be of different people share a name or a date.",
      setNames(sprintf("{found[[%d]]}", seq_along(found)), rep("x", length(found))),
      i = "If those values stand for an unknown one, set them to {.code NA}. Otherwise links are
           lost, and the size can be far too high."
    ))
  }
}

#' The largest group of apparent strangers who share two values that seldom occur apart
#' @param two Integer: fields. A blank in one of them counts as a value.
#' @param own Integer: the records of a list.
#' @return Integer: records, or none.
#' @noRd
stand_in_records <- function(fields, two, own) {
  codes <- lapply(fields[two], function(field) pmax(field$code[own], 0L, na.rm = TRUE) + 1L)
  groups <- distinct_rows(unname(codes))
  size <- tabulate(groups$group)
  counts <- lapply(codes, function(code) tabulate(code)[code[groups$first]])
  rarer <- do.call(pmin, unname(counts))
  share <- do.call(pmax, unname(counts)) / length(own)
  known <- (codes[[1]] > 1 | codes[[2]] > 1)[groups$first]
  # On a list of visits, everybody has many records.
  large <- which(known & size >= max(8, 4 * stats::median(size)) & size >= rarer / 2)
  large <- large[stats::pbinom(size[large] - 1, rarer[large], share[large], FALSE) < 1e-7]
  for (group in utils::head(large[order(-size[large])], 100)) {
    members <- own[groups$group == group]
    # 0 where they agree as strangers do, and 1 where they all agree.
    alike <- vapply(fields[-two], function(field) {
      count <- tabulate(field$code[members])
      chance <- chance_agreement(field)
      # Two namesakes can differ in sex as much as many strangers do.
      if (sum(count) < 5 || chance > 1 / 3) {
        return(NA_real_)
      }
      (chance_agreement(list(count = count)) - chance) / (1 - chance)
    }, 0)
    # With no other field to go by, the group must be too large to be one person's visits.
    unexplained <- all(is.na(alike)) && length(members) > 2 * stats::quantile(size, 0.95)
    if (unexplained || any(alike < 0.2, na.rm = TRUE)) {
      return(members)
    }
  }
  integer()
}
