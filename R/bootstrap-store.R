# What a bootstrap keeps of its resamples, so that it can give any group's size later. It never
# draws them again: the last bit of a chance differs between machines, and changes every draw after.

# Past this many counts a replicate, about 5 kB when packed, a model may keep a summary instead.
most_kept_counts <- 16000

#' @param drawn List from `draw_batch()`.
#' @param refits List from `refit_resamples()`.
#' @return A list of `packed` (raw). Or a summary: the `totals` of `resample_sizes()`, and two
#'   `uniforms` a replicate.
#' @noRd
keep_resamples <- function(boot, drawn, refits) {
  counts <- nrow(drawn$counts) + 8 * NROW(drawn$noise)
  if (counts > most_kept_counts && !is.null(resample_variance(boot$fit, boot$type))) {
    totals <- resample_sizes(boot, drawn, refits, size_groups(boot$fit, NULL))
    return(list(totals = totals, uniforms = drawn$uniforms))
  }
  pack_resamples(drawn, boot$fit)
}

pack_resamples <- function(drawn, fit) {
  problem <- drawn$problem
  changed <- !mapply(identical, problem, fit$problem[names(problem)])
  kept <- list(problem = problem[changed], counts = pack_counts(drawn$counts), noise = drawn$noise)
  list(packed = memCompress(serialize(kept, NULL), "gzip"))
}

#' @param counts Numeric matrix.
#' @return A list of each row's `least` count, and the `steps` above it in the smallest type.
#' @noRd
pack_counts <- function(counts) {
  least <- counts[cbind(seq_len(nrow(counts)), max.col(-counts, "first"))]
  steps <- round(counts - least)
  if (max(abs(counts - least - steps)) > 1e-9 || max(steps) > .Machine$integer.max) {
    return(list(least = 0, steps = counts))
  }
  storage.mode(steps) <- if (max(steps) < 256) "raw" else "integer"
  list(least = least, steps = steps)
}

#' @return As `draw_resamples()`.
#' @noRd
unpack_resamples <- function(packed, fit) {
  drawn <- unserialize(memDecompress(packed, "gzip"))
  drawn$problem <- replace(fit$problem, names(drawn$problem), drawn$problem)
  drawn$counts <- drawn$counts$least + `storage.mode<-`(drawn$counts$steps, "double")
  drawn
}

#' @return List of integer vectors: each batch's replicates.
#' @noRd
batch_replicates <- function(boot) {
  sizes <- vapply(boot$batches, `[[`, 1L, "size")
  unname(split(seq_along(boot$status), rep(seq_along(sizes), sizes)))
}

#' The groups' sizes in every replicate
#' @param groups List from `size_groups()`.
#' @return As `resample_sizes()`.
#' @noRd
replicate_sizes <- function(boot, groups) {
  replicates <- length(boot$status)
  check_memory(
    40 * groups$count * replicates,
    paste(big_number(groups$count), "groups in", big_number(replicates), "replicates"),
    "Ask for fewer groups at a time."
  )
  if (boot$format_version == 1) boot <- from_format_1(boot)
  batches <- batch_replicates(boot)
  found <- map_progress(seq_along(batches), label = "Reading replicates", function(i) {
    kept <- boot$resamples[[i]]
    own <- batches[[i]]
    refits <- list(theta = boot$theta[, own, drop = FALSE], status = boot$status[own])
    if (is.null(kept$packed)) {
      summarised_sizes(boot, kept, refits, groups)
    } else {
      resample_sizes(boot, unpack_resamples(kept$packed, boot$fit), refits, groups)
    }
  })
  do.call(cbind, found)
}

#' Without its resample, a group's replicate is its size in the real data under the replicate's
#' coefficients, plus a normal error for who was seen. In large samples the two are independent.
#' @param kept A summary from `keep_resamples()`.
#' @return As `resample_sizes()`.
#' @noRd
summarised_sizes <- function(boot, kept, refits, groups) {
  fit <- boot$fit
  if (identical(groups, size_groups(fit, NULL))) {
    return(kept$totals)
  }
  replicates <- length(refits$status)
  real <- list(problem = fit$problem, counts = fit$problem$counts %o% rep(1, replicates))
  regular <- list(theta = refits$theta, status = rep("ok", replicates))
  values <- resample_sizes(boot, real, regular, groups)
  sizes <- evaluate_sizes(fit, groups)
  # u + g v is uniform on the circle, and independent between any two groups g.
  turns <- outer(seq_len(groups$count), kept$uniforms[2, ]) + kept$uniforms[rep(1, groups$count), ]
  noise <- qnorm(pmax(turns %% 1, 1e-10)) * sqrt(pmax(resample_variance(fit, boot$type)(sizes), 0))
  values <- pmin(pmax(values + noise, sizes$lowest), sizes$highest)
  values[, !is_estimable(refits$status)] <- NaN
  values
}
