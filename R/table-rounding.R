# Rounding a published table, and hiding its small counts.

#' Round each cell up or down so that the margins move little
#'
#' The cells with the largest remainders go up, as many as keep each total. Then one cell goes up
#' and another down for as long as that lowers the sum of the squared errors of cells and margins.
#' @param x Numeric, by cell. `NA` stays so.
#' @param indices List of integer, by cell: its row in each margin. The last is the totals.
#' @return Numeric: whole numbers.
#' @noRd
controlled_round <- function(x, indices) {
  if (length(indices) == 0) {
    return(whole_number(x))
  }
  whole <- floor(x + 1e-6)
  rest <- x - whole
  for (cells in split(which(!is.na(x)), indices[[length(indices)]][!is.na(x)])) {
    margins <- lapply(indices[-length(indices)], `[`, cells)
    whole[cells] <- whole[cells] + cells_to_raise(rest[cells], margins)
  }
  whole
}

#' @param rest Numeric: the remainders of one total's cells.
#' @return Logical.
#' @noRd
cells_to_raise <- function(rest, margins) {
  up <- rank(-rest, ties.method = "first") <= whole_number(sum(rest) + 1e-6)
  # Half the change in the squared errors, less a constant, if a cell alone were to go up. Margins
  # are read more than cells, so they count for more.
  slopes <- function(up) {
    error <- up - rest
    Reduce(function(sum, index) sum + 4 * group_sums(error, index)[index], margins, error)
  }
  for (step in seq_len(if (length(margins) > 0) 2 * length(rest) else 0)) {
    slope <- slopes(up)
    lowered <- utils::head(which(up)[order(-slope[up])], 20)
    raised <- which(!up & rest > 1e-6)
    raised <- utils::head(raised[order(slope[raised])], 200)
    # A margin that holds both cells of a swap does not change.
    apart <- Reduce(`+`, lapply(margins, function(row) outer(row[raised], row[lowered], `!=`)))
    change <- outer(slope[raised], slope[lowered], `-`) + 1 + 4 * apart
    if (length(change) == 0 || min(change) > -1e-9) break
    best <- arrayInd(which.min(change), dim(change))
    up[c(raised[best[1]], lowered[best[2]])] <- c(TRUE, FALSE)
  }
  up
}

most_suppressed_cells <- 3000

#' The rows to blank, so that no small count is a linear combination of the others
#'
#' Rows are published from the largest down, unless that would determine a secret. Each row is held
#' as a vector over the directions in which the cells can still move unseen. Publishing a row
#' removes one direction, by Gaussian elimination, and a row is determined once its vector is 0.
#' @param observed Numeric, by row of the table: the cells, then each margin.
#' @param indices List of integer, by cell: its row within the cells and within each margin.
#' @param least Integer: the smallest count to show.
#' @return Logical, by row.
#' @noRd
rows_to_hide <- function(observed, indices, least) {
  small <- (observed > 0 & observed < least) %in% TRUE
  cells <- seq_along(indices[[1]])
  if (!any(small)) {
    return(small)
  }
  check_limit(
    length(cells), most_suppressed_cells, "{.arg suppress} was given %s cells",
    "Use fewer or coarser variables in {.arg by}."
  )
  rows <- do.call(rbind, lapply(indices, function(row) 1 * outer(seq_len(max(row)), row, `==`)))
  # A margin's small cells together are a secret as well, while they hold few people.
  together <- rows[-cells, , drop = FALSE] * rep(small[cells], each = nrow(rows) - length(cells))
  people <- drop(together %*% ifelse(small[cells], observed[cells], 0))
  together <- together[rowSums(together) > 1 & people < least, , drop = FALSE]
  secret <- c(small, rep(TRUE, nrow(together)))
  rows <- rbind(rows, together)

  hidden <- small
  # A blank is never 0, so two blanks that add up to 2 are both 1. No such sum can be formed while
  # some unseen direction raises all the cells of one person.
  ones <- which(observed[cells] == 1)
  rising <- rep(1, length(cells))
  # Everyone knows an empty row, and an unknown count tells nothing.
  queue <- order(observed > 0, -observed, -seq_along(observed), na.last = NA)
  for (row in setdiff(queue, which(small))) {
    own <- rows[row, ]
    used <- which(abs(own) > 1e-9)
    if (length(used) == 0) next
    pivot <- used[which.max(abs(own[used]))]
    moved <- which(abs(rows[, pivot]) > 1e-9)
    after <- rows[moved, used, drop = FALSE] - outer(rows[moved, pivot] / own[pivot], own[used])
    at_risk <- moved[secret[moved] & rowSums(abs(after) > 1e-9) == 0]
    hidden[row] <- any(rowSums(abs(rows[at_risk, -used, drop = FALSE]) > 1e-9) == 0)
    if (hidden[row]) next
    before <- rows[moved, used]
    rows[moved, used] <- after
    if (all(rows[intersect(moved, ones), , drop = FALSE] %*% rising > 1e-6)) next
    found <- rising_direction(rows[ones, , drop = FALSE], rising)
    hidden[row] <- is.null(found)
    if (hidden[row]) rows[moved, used] <- before else rising <- found
  }
  hidden
}

#' A direction along which every row rises
#'
#' The answer is checked, so a search that gives up can only hide more than was needed.
#' @param rows Numeric matrix.
#' @param start Numeric, by column.
#' @return Numeric, by column; or `NULL` if none was found.
#' @noRd
rising_direction <- function(rows, start) {
  used <- which(colSums(rows != 0) > 0)
  rows <- rows[, used, drop = FALSE]
  short <- function(x) pmax(1 - drop(rows %*% x), 0)
  start[used] <- stats::optim(
    start[used], function(x) sum(short(x)^2), function(x) -2 * drop(short(x) %*% rows),
    method = "L-BFGS-B", control = list(pgtol = 0.01)
  )$par
  if (all(rows %*% start[used] > 1e-6)) start
}
