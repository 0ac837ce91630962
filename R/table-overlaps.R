# Covariates whose values settle which lists a person is on.

#' @inheritParams derived_list_findings
#' @inheritParams column_cautions
#' @return As `derived_list_findings()`.
#' @noRd
covariate_findings <- function(rows, covariates, values) {
  rows$linked <- !rows$history %in% 2^(seq_along(rows$lists) - 1)
  value <- function(name, at) {
    x <- covariates[[name]][at]
    if (is.null(values[[name]])) x else values[[name]][x]
  }
  describe <- function(names, at) {
    shown <- lapply(names, function(x) paste0("`", x, "` = ", value(x, utils::head(at, 3))))
    more <- if (length(at) > 3) paste0(" (and ", big_number(length(at) - 3), " more)")
    paste0(paste(do.call(paste, c(shown, sep = " and ")), collapse = ", or "), more)
  }
  examine <- function(names) {
    groups <- group_overlaps(rows, covariates[names])
    if (!is.null(groups)) {
      where <- function(chosen) describe(names, groups$first[chosen])
      found <- if (length(names) == 1) {
        unknown_value_finding(groups, value(names, groups$first), names, where) %||%
          derived_covariate_finding(groups, rows, names, where)
      }
      found %||% no_overlap_finding(groups, rows, names, where)
    }
  }
  found <- Filter(length, lapply(names(covariates), examine))
  if (length(found) == 0 && length(covariates) > 1) found <- list(examine(names(covariates)))
  Filter(length, found)
}

#' Count the people and the overlaps in each combination of some covariates
#' @param columns Named list, by row. Rows with a missing value are left out.
#' @return A list of each row's `group`, and by group its `first` row, `people`, those who are
#'   `linked` across lists, and whether `impossible` `explains` a lack of those. `NULL` unless there
#'   are two groups and some overlap.
#' @noRd
group_overlaps <- function(rows, columns) {
  groups <- distinct_rows(unname(columns))
  known <- !Reduce(`|`, lapply(columns, function(x) is.na(x[groups$first])))
  if (!all(known)) {
    groups <- list(group = match(groups$group, which(known)), first = groups$first[known])
  }
  count <- length(groups$first)
  groups$people <- group_sums(rows$counts, groups$group, count)
  groups$linked <- group_sums(rows$counts * rows$linked, groups$group, count)
  groups$explains <- logical(count)
  declared <- rows$lists %in% rows$declared
  if (any(declared)) {
    # All lists but one may be ruled out there: by name, or through a covariate that goes with it.
    held <- list_sums(rows, groups, seq_len(count)) > 0
    free <- sum(!declared)
    groups$explains <- (free <= 1 && any(names(columns) %in% rows$declared)) | free == 0 |
      (rowSums(held) == 1 & rowSums(held[, !declared, drop = FALSE]) == free)
  }
  if (count > 1 && sum(groups$linked) > 0) groups
}

#' @param chosen Integer: some of the groups.
#' @return Matrix of their people: groups by lists.
#' @noRd
list_sums <- function(rows, groups, chosen) {
  number <- replace(rep(NA_integer_, length(groups$first)), chosen, seq_along(chosen))
  call_core(core_list_sums(
    rows$history, rows$counts, number[groups$group], length(chosen), length(rows$lists)
  ))
}

#' Does a value such as "unknown" mark the people with few records?
#'
#' A second record often fills a blank, so such people have few overlaps, and as a stratum of their
#' own they seem to be mostly missed.
#' @param values Vector: the covariate's value in each group.
#' @inheritParams derived_covariate_finding
#' @noRd
unknown_value_finding <- function(groups, values, name, where) {
  words <- paste0(
    "^(unk(nown)?|missing|n/?a|\\?|not (known|recorded|stated)|unspecified|no data|",
    "desconocid[oa]|sin (datos?|informaci.*n)|inconnue?)$"
  )
  unknown <- if (!is.numeric(values)) grepl(words, fold_text(as.character(values)))
  if (!any(unknown) || all(unknown)) {
    return(NULL)
  }
  people <- group_sums(groups$people, 2L - unknown)
  linked <- group_sums(groups$linked, 2L - unknown)
  expected <- people[1] * sum(linked) / sum(people)
  # By Chao's rule, as below. The most in real data is 1.1, for the dates in Peru.
  missed <- function(people, linked) sum((people - linked)^2 / (linked + 1))
  raised <- missed(people, linked) / missed(sum(people), sum(linked))
  if (isTRUE(raised > 1.25) && stats::ppois(linked[1], expected) < 1e-4) {
    list(
      kind = "derived_covariate", column = name,
      text = paste0(
        "Of ", big_number(people[1]), " people with ", where(which(unknown)), ", ",
        big_number(linked[1]), " are on two lists, where about ", big_number(expected),
        " would be. If a second record tends to fill in ", backticks(name), ", that value ",
        "describes the records and not the person, and the size can be far too high."
      ),
      advice = "If it means that the value is missing, make it NA."
    )
  }
}

#' Has some value of a covariate next to nobody of a kind that is common elsewhere?
#'
#' A count of records has a value without overlaps. A flag for a match has one with nothing else.
#' The name of the first source has one whose people are all on one list. A list that holds nobody
#' in some area is no such sign: real lists often cover a part of the country.
#' @param groups List from `group_overlaps()`.
#' @param where Function from groups to their description.
#' @return A finding, or `NULL`.
#' @noRd
derived_covariate_finding <- function(groups, rows, name, where) {
  large <- which(groups$people >= 15)
  if (length(large) == 0) {
    return(NULL)
  }
  total <- sum(groups$people)
  people <- groups$people[large]
  linked <- groups$linked[large]
  on <- list_sums(rows, groups, large)
  everyone <- list_sums(rows, list(group = groups$group * 0L + 1L, first = 1L), 1L)
  # By kind: on several lists, on one, and off each list
  seen <- cbind(linked, people - linked, people - on)
  kinds <- c(sum(groups$linked), total - sum(groups$linked), total - everyone)
  expected <- outer(people / total, kinds)
  lacking <- seen <= expected / 15 & expected > 1
  # The chance of so few, were each kind's people spread over the values like everyone else
  chance <- array(1, dim(seen))
  chance[lacking] <- stats::pbinom(
    round(seen[lacking]), round(kinds[col(seen)[lacking]]), people[row(seen)[lacking]] / total
  )
  lacking <- chance < 1e-5
  several <- rowSums(on > people / 20) > 1
  # Where one list alone is at work, the rest follows, and `no_overlap_finding()` weighs it.
  lacking[!several | groups$explains[large], 1] <- FALSE
  lacking[people - linked > 0.9 * people & !several, -(1:2)] <- FALSE
  lacking[, 2 + which(rows$lists %in% rows$declared & name %in% rows$declared)] <- FALSE
  share <- colSums(lacking * people) / total
  exact <- colSums(lacking & seen == 0 & chance < 1e-10) > 0
  kind <- which(share >= 0.1 | (exact & seq_along(share) <= 2))[1]
  if (is.na(kind)) {
    return(NULL)
  }
  at <- which(lacking[, kind])
  what <- c("on two lists", "on one list only", paste("off list", backticks(rows$lists)))[kind]
  list(
    kind = "derived_covariate", column = name,
    text = paste0(
      backticks(name), " seems to be computed from the lists, or to count a person's records. Of ",
      big_number(sum(people[at])), " people with ", where(large[at]), ", ",
      big_number(sum(seen[at, kind])), " are ", what, ", where about ",
      big_number(sum(expected[at, kind])), " would be. The people on no list can have no such ",
      "value, so the size can be far out."
    ),
    advice = paste0(
      "Take ", backticks(name), " out of the formula.",
      if (kind == 1) " If it does describe the person, check that those records were linked.",
      if (kind > 2) " If one of its values means that it is unknown, make that value NA."
    )
  )
}

#' Are most of the missed in strata without any overlap?
#' @inheritParams derived_covariate_finding
#' @noRd
no_overlap_finding <- function(groups, rows, names, where) {
  kept <- which(!groups$explains)
  people <- groups$people[kept]
  linked <- groups$linked[kept]
  void <- linked == 0
  if (!any(void) || all(void)) {
    return(NULL)
  }
  # Small strata lack an overlap by chance, and that is harmless. Ask for far more than chance.
  chance <- (1 - sum(linked) / sum(people))^people
  expected <- sum(people * chance)
  spread <- sqrt(sum(people^2 * chance * (1 - chance)))
  if (sum(people[void]) < max(1.5 * expected, expected + 8 * spread)) {
    return(NULL)
  }
  # The missed go as the square of the people on one list, over those on more (Chao 1987). The
  # strata without any are lent one each, and two to share, which understates their part.
  missed <- sum(people[void])^2 / (sum(void) + 2)
  if (missed < sum((people - linked)[!void]^2 / linked[!void])) {
    return(NULL)
  }
  at <- kept[void][order(-people[void])]
  named <- toString(backticks(names))
  list(
    kind = "no_overlap", column = names,
    text = paste0(
      "Most of the missed seem to be in strata without any overlap: none of the ",
      big_number(sum(people[void])), " people with ", where(at), " is on two lists. The data ",
      "cannot say how many were missed there, so the size rests on the model alone."
    ),
    advice = paste0(
      "Check that those records were linked. Merge values of ", named, ", or report the other ",
      "strata alone. Where a list cannot hold anyone, say so with `impossible`."
    )
  )
}
