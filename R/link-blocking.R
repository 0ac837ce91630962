# Which pairs of records to compare. Each pass sorts the records by the fields in another order, and
# compares those that end up near each other. Unlike blocks of equal values, that costs the same for
# each record however long the lists are, and it brings near spellings together too.

#' @param fields List from `encode_fields()`.
#' @param screen List from `rough_screen()`.
#' @param each Number: about how many comparisons to make for each record.
#' @return A list of the records `x` and `y` of the pairs kept. Short lists have all compared.
#' @noRd
candidate_pairs <- function(fields, screen, each = 200) {
  records <- length(fields[[1]]$code)
  # Short lists can afford more.
  each <- each * max(12000 / records, 1)
  complete <- each >= records / 2
  orders <- if (complete) list(seq_len(records)) else sorting_passes(fields)
  window <- if (complete) records else ceiling(each / length(orders))
  call_core(core_link_neighbours(fields, screen, orders, window))
}

#' @return List of orders of the records.
#' @noRd
sorting_passes <- function(fields) {
  agreement <- vapply(fields, chance_agreement, 0)
  fields <- unname(fields[order(agreement)])
  forward <- lapply(fields, `[[`, "code")
  # Read backwards, two spellings sort together when the slip is at the start.
  backward <- lapply(fields, function(field) {
    order(order(stringi::stri_reverse(field$text), method = "radix"))[field$code]
  })
  all <- seq_along(fields)
  # With each field last in one pass, a single error cannot part two records.
  keys <- lapply(all, function(f) forward[c(all[-f], f)])
  # With each two fine fields first, two that are right find a pair whatever else is wrong.
  for (two in utils::combn(min(max(sum(agreement < 0.3), 2), 6), 2, simplify = FALSE)) {
    coarse_first <- rev(all[-two])
    turned <- c(utils::head(coarse_first, -2), rev(utils::tail(coarse_first, 2)))
    keys <- c(keys, list(forward[c(two, coarse_first)], backward[c(rev(two), turned)]))
  }
  names <- which(vapply(fields, `[[`, "", "kind") == "name")
  if (length(names) > 1) {
    either <- list(do.call(pmin, forward[names]), do.call(pmax, forward[names]))
    keys <- c(keys, list(c(either, forward[-names])))
  }
  # Ties must not keep the order of the lists, or neighbours would be from one list.
  shuffled <- list(sample.int(length(forward[[1]])))
  lapply(keys, function(key) do.call(order, c(key, shuffled, method = "radix")))
}

#' @param x,y Integer.
#' @return Numeric: the same for the same two, in either order.
#' @noRd
pair_key <- function(x, y) pmin(x, y) * 2^26 + pmax(x, y)
