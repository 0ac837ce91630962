# Covariates that one list alone records, and lists that only some groups are on. Either leaves the
# data silent on something that the model must then assume.

#' Find them, and what takes the place of the data
#'
#' Registers often each record their own version of one trait. The list is then taken to depend on
#' another version, its *stand-in*, and not on its own. Without a stand-in, its effect is drawn from
#' the prior, which learns from the other lists how much the groups differ.
#' @param table List from `read_bayes_table()`.
#' @return List of lists of `covariate`, `list` and, if there is one, `stand_in` (strings).
#' @noRd
lone_records <- function(table) {
  if (length(table$partial) == 0) {
    return(list())
  }
  covariates <- table_covariates(table)
  off <- (table$codes[, table$lists] == 1L) * table$counts
  known <- crossprod(off, !is.na(table$codes[, covariates, drop = FALSE]))
  # A few stray values tell next to nothing, and must not change the model.
  lone <- which(known < pmin(0.01 * colSums(off), 10), arr.ind = TRUE)
  lapply(seq_len(nrow(lone)), function(i) {
    list <- lone[i, 1]
    covariate <- covariates[lone[i, 2]]
    others <- covariates[known[list, ] > 0.5 * sum(off[, list])]
    explained <- vapply(others, function(other) explained_share(table, covariate, other), 0)
    list(
      covariate = covariate, list = table$lists[list],
      stand_in = if (any(explained > 0.5)) others[which.max(explained)]
    )
  })
}

#' Goodman and Kruskal's tau, over the people for whom both covariates are known
#' @param of,by Strings.
#' @return Number: the share of the variation in `of` that `by` explains, less what chance would.
#' @noRd
explained_share <- function(table, of, by) {
  both <- which(!is.na(table$codes[, of] + table$codes[, by]))
  if (length(both) == 0) {
    return(0)
  }
  counts <- table$counts[both]
  pairs <- distinct_rows(list(table$codes[both, of], table$codes[both, by]))
  by <- match(table$codes[both, by], unique(table$codes[both, by]))
  people <- sum(counts)
  within <- people - sum(
    group_sums(counts, pairs$group)^2 / group_sums(counts, by)[by[pairs$first]]
  )
  total <- people - sum(rowsum(counts, table$codes[both, of])^2) / people
  if (total <= 0 || people <= max(by)) 0 else 1 - within / (people - max(by)) / total * (people - 1)
}

#' @return Character: what the fit assumes of each such covariate; `NULL` if there is none.
#' @noRd
lone_record_cautions <- function(table) {
  unlist(lapply(lone_records(table), function(lone) {
    named <- lapply(lone, backticks)
    paste0(
      "Only ", named$list, " records ", named$covariate,
      ", so no data show how being on it depends ",
      "on ", named$covariate, ". It is assumed ",
      if (is.null(lone$stand_in)) {
        "to do so about as the other lists do. If it differs much, the sizes are wrong."
      } else {
        paste0(
          "not to, given the other covariates, of which ", named$stand_in, " is much the same."
        )
      }
    )
  }))
}

#' Lists that are absent from a group still lend it their dependence, unless `impossible` says so.
#' That matters where most people are left with two lists, which show no dependence of their own.
#' @return String, or `NULL`.
#' @noRd
local_list_caution <- function(table) {
  covariates <- if (length(table$lists) > 2) table_covariates(table)
  for (name in setdiff(covariates, all.vars(table$impossible))) {
    known <- !is.na(table$codes[, name])
    on <- (table$codes[known, table$lists, drop = FALSE] == 2L) * table$counts[known]
    held <- rowsum(cbind(table$counts[known], on), table$codes[known, name])
    expected <- outer(held[, 1], colSums(on) / sum(held[, 1]))
    left <- rowSums(held[, -1, drop = FALSE] > 0 | expected < 20)
    if (sum(held[left <= 2, 1]) > 0.5 * sum(table$counts)) {
      return(paste0(
        "Most people are in groups of ", backticks(name), " that only two lists reach. If the ",
        "other lists do not cover those groups at all, say so with `impossible`. Without that, ",
        "the sizes can be too low and their intervals too narrow."
      ))
    }
  }
}
