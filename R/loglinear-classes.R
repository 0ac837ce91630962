#' The shares of a margin's cells within each level of its last `given` axes
#' @param axes Integer.
#' @param given Integer: 0 or 1.
#' @return A list of `value` and `se` by cell of the margin, `NA` where not identified.
#' @noRd
margin_shares <- function(fit, axes, given) {
  levels <- fit$table$levels
  totals <- cell_totals(fit, margin_index(levels, axes))
  within <- margin_index(levels[axes], utils::tail(seq_along(axes), given))
  whole <- group_sums(totals$total, within)[within]
  share <- totals$total / whole
  gradient <- t(totals$gradient)
  # The quotient rule, for a cell's total over that of its level.
  gradient <- (gradient - share * rowsum(gradient, within)[within, , drop = FALSE]) / whole
  errors <- delta_errors(fit, t(gradient))
  list(value = ifelse(errors$identified, share, NA_real_), se = errors$se)
}

#' @export
class_shares.mse_loglinear <- function(object, ...) {
  check_dots_empty(...)
  do.call(rbind, lapply(names(object$classes), function(latent) {
    shares <- margin_shares(object, match(latent, names(object$table$levels)), 0)
    data.frame(
      latent,
      class = seq_along(shares$value), share = shares$value, se = shares$se, row.names = NULL
    )
  }))
}

#' @export
class_profiles.mse_loglinear <- function(object, ...) {
  check_dots_empty(...)
  table <- object$table
  pairs <- expand.grid(
    variable = colnames(table$codes), latent = names(table$latent), stringsAsFactors = FALSE
  )
  profiles <- do.call(rbind, unname(Map(function(variable, latent) {
    axes <- match(c(variable, latent), names(table$levels))
    frame <- margin_frame(table, axes)
    shares <- margin_shares(object, axes, 1)
    data.frame(
      latent,
      class = frame[[2]], variable, level = as.character(frame[[1]]),
      probability = shares$value, se = shares$se, row.names = NULL
    )
  }, pairs$variable, pairs$latent)))
  profiles <- profiles[!(profiles$variable %in% table$lists & profiles$level == "0"), ]
  rownames(profiles) <- NULL
  profiles
}

#' @export
posterior.mse_loglinear <- function(
  object, newdata = NULL, variable = names(object$classes)[1],
  ...
) {
  check_dots_empty(...)
  variable <- check_choice(variable, names(object$classes), "variable")
  rows <- fit_rows(object, newdata)
  groups <- size_groups(object, crossing(variable))
  chances <- call_core(
    core_table_memberships(with_patterns(object$problem, rows$codes), object$theta, groups)
  )
  chances[!rows$known | rowSums(chances) == 0, ] <- NA
  colnames(chances) <- paste0(variable, seq_len(groups$count))
  chances[rows$row, , drop = FALSE]
}
