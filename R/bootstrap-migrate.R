# Format 1 kept only the seeds of a bootstrap's resamples, and a checksum of each, `people`.

#' @param boot A bootstrap in format 1.
#' @return One in format 2. Its replicates are the same if the resamples can be recovered.
#' @noRd
from_format_1 <- function(boot) {
  batches <- batch_replicates(boot)
  nudges <- 0:40
  lost <- 0
  boot$resamples <- map_progress(seq_along(batches), label = "Recovering resamples", function(i) {
    own <- batches[[i]]
    found <- recover_batch(boot, boot$batches[[i]], boot$people[own], nudges)
    # What decides a draw is the same in every batch, so one search serves for all.
    nudges <<- found$nudge %||% nudges[1]
    drawn <- found$drawn
    if (is.null(found$nudge)) {
      lost <<- lost + length(own)
      refits <- refit_resamples(boot, drawn)
      boot$theta[, own] <<- refits$theta
      boot$status[own] <<- refits$status
    }
    pack_resamples(drawn, boot$fit)
  })
  if (lost > 0) {
    cli::cli_inform(class = "unlisted_message", c(
      "This bootstrap is from version 0.1.0, which kept only seeds. Here {big_number(lost)} of them
       give other resamples, so those were refitted, and the interval differs a little by chance.",
      i = "Run {.fn bootstrap} on its {.field fit} for one that keeps its resamples."
    ))
  }
  boot$format_version <- 2L
  boot
}

#' Draw a batch again, as the machine that saved it did
#'
#' Whether R's sampler spends a random number on the last category turns on the last bit of its
#' chance. Nudging the parameters by a rounding error tosses that coin again.
#' @param checksums Numeric, by replicate.
#' @param nudges Integer: those to try. 0 changes nothing.
#' @return A list of `drawn`, and the `nudge` if that matches the checksums.
#' @noRd
recover_batch <- function(boot, batch, checksums, nudges) {
  fit <- boot$fit
  for (nudge in nudges) {
    fit$theta <- boot$fit$theta + 1e-14 * sin(nudge * seq_along(fit$theta))
    drawn <- draw_batch(batch, fit, boot$type)
    if (all(abs(colSums(drawn$counts * seq_len(nrow(drawn$counts))) - checksums) <
      1e-10 * abs(checksums) + 1e-4)) {
      return(list(drawn = drawn, nudge = nudge))
    }
  }
  list(drawn = draw_batch(batch, boot$fit, boot$type))
}
