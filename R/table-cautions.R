# Columns that cannot mean what every model assumes: that each list is a source of its own, and that
# a covariate describes the person and not the records.

derivation_rules <- c("union", "intersection", "other")

#' Warn of such columns
#'
#' The checks read the data alone, so they say the same of every model.
#' @param rows List of `history` and `counts`, as from `listed_rows()`.
#' @param lists Character.
#' @param covariates Named list, of each covariate's value or level by row.
#' @param values Named list: the value of each level, for the covariates that are given as levels.
#' @param impossible Formula or `NULL`.
#' @return Character: the cautions, which a result keeps as `cautions`; `NULL` if there are none.
#' @noRd
column_cautions <- function(rows, lists, covariates = list(), values = list(), impossible = NULL) {
  if (length(lists) < 2 || length(lists) > 52) {
    return(NULL)
  }
  rows <- c(rows[c("history", "counts")], list(lists = lists, declared = all.vars(impossible)))
  found <- derived_list_findings(rows)
  if (length(found) == 0) found <- fed_list_findings(rows)
  # A derived list distorts every overlap, so the covariates can be judged only without it.
  if (length(found) == 0 && length(covariates) > 0) {
    found <- covariate_findings(rows, covariates, values)
  }
  for (finding in found) {
    warn_unlisted(c(finding$kind, "suspect_column"), column = finding$column, c(
      "{finding$text}",
      i = "{finding$advice}"
    ))
  }
  unlist(lapply(found, function(finding) paste(finding$text, finding$advice)))
}

#' `column_cautions()` for a table of patterns
#' @param table List as from `read_table()`.
#' @noRd
table_cautions <- function(table) {
  covariates <- sapply(table_covariates(table), function(x) table$codes[, x], simplify = FALSE)
  column_cautions(table_rows(table), table$lists, covariates, table$values, table$impossible)
}

#' `column_cautions()` for strata that are fitted apart
#' @param strata List from `read_strata()`.
#' @noRd
strata_cautions <- function(strata) {
  rows <- list(history = history_codes(list2DF(strata$on)), counts = strata$counts)
  column_cautions(rows, strata$lists, lapply(strata$labels, `[`, strata$index))
}

#' What a likelihood assumes of a covariate that one list alone records
#'
#' Such data are common and sound, so this is no warning.
#' @inheritParams table_cautions
#' @return Character, or `NULL`.
#' @noRd
one_list_cautions <- function(table) {
  off <- table$codes[, table$lists, drop = FALSE] == 1L
  unlist(lapply(table$partial, function(name) {
    known <- colSums(off * (table$counts * !is.na(table$codes[, name])))
    # A few stray values let a term be fitted, but tell next to nothing.
    owner <- which(known < pmin(0.01 * colSums(off * table$counts), 10))[1]
    if (!is.na(owner)) {
      list <- backticks(table$lists[owner])
      paste0(
        backticks(name), " is known ", if (known[owner] > 0) "almost ", "only for people on ", list,
        ". The sizes assume that, given the model's other variables, being on ", list,
        " does not depend on it, which these data cannot test. If it does, the sizes by ",
        backticks(name), " are wrong, and the total may be."
      )
    }
  }))
}

#' @param found An `mse_diagnosis`.
#' @param x The result that it is of.
#' @return `found`, with the result's `cautions`, which also end its `notes`.
#' @noRd
with_cautions <- function(found, x) {
  found$cautions <- as.character(x[["cautions"]])
  found$notes <- c(found$notes, setdiff(found$cautions, found$notes))
  found
}

backticks <- function(x) paste0("`", x, "`")

#' @param rows List of `history` and `counts` by row, the `lists`, and the names that are `declared`
#'   in `impossible`.
#' @param most_doubt Number: the most exceptions to a rule for each person who bears it out. The
#'   closest of some hundreds of real tables has 0.27.
#' @return List of findings: each a `kind`, `column`, `text` and `advice`.
#' @noRd
derived_list_findings <- function(rows, most_doubt = 0.2) {
  merged <- distinct_rows(list(rows$history))
  found <- call_core(core_derived_lists(
    rows$history[merged$first], group_sums(rows$counts, merged$group), length(rows$lists),
    most_doubt
  ))
  Filter(length, lapply(found, function(one) {
    name <- rows$lists[one$list]
    sources <- rows$lists[on_list(one$sources, seq_along(rows$lists)) == 1]
    if (name %in% rows$declared && any(sources %in% rows$declared)) {
      return(NULL)
    }
    named <- first_few(backticks(sources), 8)
    rule <- switch(if (length(sources) == 1) "copy" else derivation_rules[one$rule],
      copy = paste("holds the same people as", named),
      union = paste("holds just the people who are on any of", named),
      intersection = paste("holds just the people who are on all of", named),
      other = paste("can be worked out from", named)
    )
    but <- if (one$exceptions >= 0.5) paste0(" (but for ", big_number(one$exceptions), ")")
    derived_list_finding(name, paste0(rule, but))
  }))
}

#' @param name,rule Strings: the list, and what shows that it is derived.
#' @noRd
derived_list_finding <- function(name, rule) {
  list(
    kind = "derived_list", column = name,
    text = paste0(
      "List ", backticks(name), " ", rule,
      ". Its overlaps then say nothing of who was missed, and the size can be far too low."
    ),
    advice = paste0(
      "If it was made from other lists, take ", backticks(name), " out of `lists`, or keep only ",
      "the records that it found by itself."
    )
  )
}

#' Lists that draw on the others by no fixed rule
#'
#' A follow-up of the others' people finds nobody by itself. A database that they all feed holds
#' everyone on them. Either says that next to nobody was missed, against the others' own overlaps.
#' @inheritParams derived_list_findings
#' @return As `derived_list_findings()`.
#' @noRd
fed_list_findings <- function(rows) {
  singles <- 2^(seq_along(rows$lists) - 1)
  kinds <- list(group = 2L - rows$history %in% singles, first = 1:2)
  sums <- list_sums(rows, kinds, 1:2)
  alone <- sums[1, ]
  size <- colSums(sums)
  # Two are added, so that a handful of people prove nothing.
  idle <- alone + 2 <= 0.02 * size
  full <- sum(rows$counts) - size + 2 <= 0.005 * (size - alone)
  Filter(length, lapply(which((idle | full) & !rows$lists %in% rows$declared), function(j) {
    on <- on_list(rows$history, j)
    rest <- rows$history - on * singles[j]
    once <- group_sums(rows$counts, match(rest, singles), length(singles))
    twice <- sum(rows$counts[rest %in% outer(singles, singles, `+`) & !rest %in% singles])
    # The people on none of the others, were they independent, less three standard errors
    missed <- (sum(once)^2 - sum(once^2)) / 2 / (twice + 1 + 3 * sqrt(twice + 1))
    expected <- missed * sum((rows$counts * on)[rest %in% singles]) / max(sum(once), 1)
    # The models allow for a list that lies within one other.
    nested <- max(list_sums(rows, list(group = 2L - on, first = 1:2), 1L)[-j]) > 0.95 * size[j]
    rule <- if (full[j] && missed > 1.25 * alone[j] + 50) {
      "holds next to everyone on the other lists, and"
    } else if (!nested && alone[j] + 2 <= 0.02 * expected) {
      "seems to be drawn from the other lists: it has"
    }
    if (!is.null(rule)) {
      derived_list_finding(rows$lists[j], paste0(
        rule, " ", big_number(alone[j]), " people of its own, where their overlaps imply at least ",
        big_number(signif(expected, 2))
      ))
    }
  }))
}
