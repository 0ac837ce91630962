# Which fields are in error when two records are of one person.
#
# The set in error has a log-linear distribution over the fields that are not blank. Besides a rate
# for each field, it has a smooth term in the number of errors. Careless records make that curve up,
# and a process that spoils one field at a time makes it curve down. Fields such as the parts of an
# address may go wrong together. A tilt makes errors commoner on some lists, or where there are
# blanks.

#' @param together Logical, by field: may its errors depend on those of the others so marked?
#' @param lists Integer: how many.
#' @return A list of the `design` (sets by terms) and `size` of all sets of fields, and those sets
#'   `by_size`; `beta`, with its prior `mean` and `precision`; and the coefficients of the `tilt`.
#' @noRd
new_errors <- function(together, lists) {
  fields <- length(together)
  sets <- set_members(seq_len(2^fields) - 1, fields)
  size <- rowSums(sets)
  # The smooth term is piecewise linear. Later bends have tighter priors, as few pairs inform them.
  bends <- pmax(outer(size, seq_len(min(fields - 1, 5)), `-`), 0)
  two <- which(upper.tri(diag(fields)) & outer(together, together), arr.ind = TRUE)
  design <- cbind(sets, bends, sets[, two[, 1], drop = FALSE] * sets[, two[, 2], drop = FALSE])
  mean <- rep(c(-2, 0), c(fields, ncol(design) - fields))
  list(
    design = design, size = size, by_size = unname(split(seq_along(size), size)),
    beta = mean, mean = mean, tilt = numeric(lists + 2),
    precision = c(rep(0.25, fields), seq_len(ncol(bends))^2, rep(2, nrow(two)))
  )
}

#' A set of fields is a number with a bit for each
#' @param sets Numeric.
#' @return Matrix of 0 and 1: sets by fields.
#' @noRd
set_members <- function(sets, fields) outer(sets, 2^(seq_len(fields) - 1), `%/%`) %% 2

#' @param members Logical matrix: sets by fields.
#' @noRd
set_number <- function(members) drop(members %*% 2^(seq_len(ncol(members)) - 1))

#' The settings in which pairs are compared, each with a distribution of its own
#' @param known Numeric, by pair: the set of fields that are not blank.
#' @param a,b Integer, by pair: the lists.
#' @param offset Numeric, by pair: a fixed addition to the tilt.
#' @return A list of each pair's `index`; by setting, `known` (an index of the distinct sets),
#'   `design` and `offset`; and `within`: for each size, which sets of errors fit in those sets.
#' @noRd
error_settings <- function(errors, known, a, b, offset) {
  found <- distinct_rows(list(known, a, b, offset))
  first <- found$first
  sets <- distinct_values(known[first])
  fields <- max(errors$size)
  lists <- seq_len(length(errors$tilt) - 2)
  list(
    index = found$group, known = sets$index, offset = offset[first],
    design = cbind(
      outer(a[first], lists, `==`) + outer(b[first], lists, `==`), a[first] == b[first],
      fields - errors$size[known[first] + 1]
    ),
    within = lapply(errors$by_size, function(own) {
      1 * (outer(sets$values, own - 1, bitwAnd) == rep(own - 1, each = length(sets$values)))
    })
  )
}

#' The tilt of each setting
#'
#' Each record brings its own errors, so the rates of two lists add. If they multiplied, two records
#' of a careless list would seem to be one person however much they differed.
#' @param settings List from `error_settings()`.
#' @return A list of its `value`, and its `slope` (settings by coefficients).
#' @noRd
setting_tilts <- function(errors, settings) {
  lists <- seq_len(length(errors$tilt) - 2)
  slope <- settings$design
  rates <- slope[, lists, drop = FALSE] * rep(exp(2 * errors$tilt[lists]), each = nrow(slope))
  rate <- rowSums(rates) / 2
  slope[, lists] <- rates / rate
  others <- drop(slope[, -lists, drop = FALSE] %*% errors$tilt[-lists])
  list(value = log(rate) + others + settings$offset, slope = slope)
}

#' @param settings List from `error_settings()`.
#' @return A list of the `weight` of each set of errors; and matrices of settings by counts of
#'   errors: the `scale` that turns a weight into a chance, and the chance of each `count`.
#' @noRd
error_chances <- function(errors, settings) {
  weight <- exp(drop(errors$design %*% errors$beta))
  by_size <- Map(function(within, own) within %*% weight[own], settings$within, errors$by_size)
  by_size <- do.call(cbind, by_size)
  tilted <- exp(outer(setting_tilts(errors, settings)$value, seq_len(ncol(by_size)) - 1))
  count <- by_size[settings$known, , drop = FALSE] * tilted
  total <- rowSums(count)
  list(weight = weight, scale = tilted / total, count = count / total)
}

#' One Newton step for the terms, and one for the tilt
#' @param by_set,by_setting Numeric: pairs of one person, by set of errors and by setting.
#' @param errors_by_setting Numeric: the errors in those.
#' @noRd
update_errors <- function(errors, settings, by_set, by_setting, errors_by_setting) {
  newton <- function(score, information) {
    step <- drop(solve(information, score))
    # Far from the fit a full step overshoots.
    step / max(abs(step), 1)
  }
  now <- error_chances(errors, settings)
  sizes <- seq_len(ncol(now$count)) - 1
  # The pairs expected with each set of errors, summed over the settings that have room for it
  scale <- rowsum(by_setting * now$scale, settings$known)
  expected <- Map(function(within, k) drop(scale[, k + 1] %*% within), settings$within, sizes)
  expected <- replace(now$weight, unlist(errors$by_size), unlist(expected)) * now$weight
  x <- errors$design
  # The spread over all settings is a little more than that within them, so steps are safe.
  spread <- crossprod(x, x * expected) - tcrossprod(crossprod(x, expected)) / (sum(expected) + 1e-9)
  errors$beta <- errors$beta + newton(
    crossprod(x, by_set - expected) - errors$precision * (errors$beta - errors$mean),
    spread + diag(errors$precision)
  )

  count <- error_chances(errors, settings)$count
  mean <- drop(count %*% sizes)
  x <- setting_tilts(errors, settings)$slope
  # A prior standard deviation of 0.25: lists are alike until their pairs say otherwise.
  precision <- 16
  errors$tilt <- errors$tilt + newton(
    crossprod(x, errors_by_setting - by_setting * mean) - precision * errors$tilt,
    crossprod(x, x * by_setting * pmax(drop(count %*% sizes^2) - mean^2, 0)) +
      diag(precision, ncol(x))
  )
  errors
}

#' @param share Number below 1.
#' @return Number: the tilt that leaves that share of the mean number of errors.
#' @noRd
tilt_to_share <- function(errors, share) {
  usual <- log(mean(exp(2 * utils::head(errors$tilt, -2))))
  log_weight <- errors$design %*% errors$beta + errors$size * usual
  mean_errors <- function(tilt) weighted.mean(errors$size, exp(log_weight + tilt * errors$size))
  stats::uniroot(function(tilt) mean_errors(tilt) / mean_errors(0) - share, c(-30, 0))$root
}
