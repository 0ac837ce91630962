#' Bootstrap a fit or a search
#'
#' Refits the model to resamples, from the estimate. One bootstrap then answers every question:
#' [population_size()] by any group, [confint()][confint.mse_fit], `vcov()` and `summary()`. For a
#' search, the model is chosen again in every replicate.
#'
#' @section Types:
#' Log-linear fits are resampled within the strata of the covariates that are never missing.
#'
#' * `"hybrid"` (van der Heijden and others 2022) draws the whole estimated population from the
#'   observed counts and the estimated missed count, and hides those on no list. For a partly
#'   missing or latent group, its interval includes the sampling of the group's share.
#' * `"parametric"` does the same from the fitted counts.
#' * `"nonparametric"` redraws the observed people only. It leaves out the variation in how many
#'   are seen, so its intervals are too narrow when few are missed.
#' * `"residual"` (Baffour, Brown and Smith 2021) shuffles the ratios of observed to fitted counts
#'   of a log-linear fit. It collapses on a saturated model, where these are all 1.
#'
#' @section Replicates that go wrong:
#' None is dropped. An infinite size counts toward the upper end of an interval. A replicate that
#' fails, or whose size is undetermined, counts toward both ends. `se` and `vcov()` use the rest.
#' Where the size never varies, as when the missed count has run to 0, `se` and `upper` are `NA`.
#' Latent classes are matched to the fit's in each replicate.
#'
#' @section What is kept:
#' The result holds its resamples, compressed, so a saved one gives the same answers on any machine.
#' Logit and panel resamples of over 16,000 counts (about 8,000 distinct people) are too large for
#' that. Their totals are kept. A group's replicate is then its size under the replicate's
#' coefficients, plus a normal error for who happened to be seen.
#'
#' Version 0.1.0 kept only seeds. Its bootstraps are drawn again and checked. If this machine cannot
#' reproduce them, they are refitted with a message, and the interval differs by chance.
#'
#' @section Threads and clusters:
#' `threads` run inside one process. If a [future::plan()] is set, batches of replicates go to its
#' workers, which need this package installed. One [set.seed()] gives the same result in every
#' case. On Slurm, install the future.batchtools package and work in a folder that the nodes share:
#'
#' ```r
#' future::plan(future.batchtools::batchtools_slurm,
#'   template = system.file("templates", "slurm.tmpl", package = "unlisted"),
#'   workers = 20, resources = list(ncpus = 4, walltime = 3600)
#' )
#' set.seed(1)
#' boot <- bootstrap(fit, 10000, threads = 4)
#' ```
#'
#' That template also takes `memory` in megabytes, `partition` and `account` as resources. Copy and
#' edit it if the site needs more, such as a module for R. A job that is cancelled or runs out of
#' time stops the call with the error `unlisted_worker_failed`. A bootstrap must then start again,
#' whereas [mse_strata()] resumes from its `folder`.
#'
#' @param object A fit, or the result of [mse_search()].
#' @param replicates Whole number.
#' @param type String: `"hybrid"`, `"parametric"`, `"nonparametric"` or `"residual"`.
#' @param threads Whole number, or `NULL` for the fit's own setting.
#' @param ... Must be empty.
#' @return A list of class `mse_bootstrap`: see [mse_bootstrap] for its methods.
#' @examples
#' fit <- mse_loglinear(count ~ A * c + a * c + C * a, new_zealand_two, lists = c("A", "C"))
#' set.seed(1)
#' boot <- bootstrap(fit, 500)
#' boot
#' population_size(boot, by = ~a)
#' population_size(boot, interval = "bca")
#' @export
bootstrap <- function(object, replicates = 2000, type = "hybrid", ...) {
  check_given("object")
  UseMethod("bootstrap")
}

#' @export
bootstrap.default <- function(object, ...) check_fit(object)

#' @rdname bootstrap
#' @export
bootstrap.mse_fit <- function(object, replicates = 2000, type = "hybrid", ..., threads = NULL) {
  check_dots_empty(...)
  run_bootstrap(check_format(object), NULL, replicates, type, threads)
}

#' @param fit The fit that resamples are drawn from.
#' @param selection `NULL`, or what `reselect()` needs to choose a model in each replicate.
#' @return A list of `fit`, `selection`, `type`, `control`; by batch, `batches` (seeds and sizes)
#'   and `resamples` (from `keep_resamples()`); and by replicate `theta`, `travelled` and `status`.
#' @noRd
run_bootstrap <- function(fit, selection, replicates, type, threads) {
  replicates <- check_whole(replicates, "replicates", min = 2, max = 1e6)
  type <- check_choice(type, c("hybrid", "parametric", "nonparametric", "residual"), "type")
  control <- fit$control
  if (!is.null(threads)) control$threads <- mse_control(threads = threads)$threads
  check_resampling(fit, type)
  counts <- length(fit$problem$counts)
  if (!is.null(resample_variance(fit, type))) counts <- min(counts, most_kept_counts)
  check_memory(
    replicates * (48 * length((selection %||% fit)$theta) + counts),
    paste(big_number(replicates), "replicates"), "Ask for fewer."
  )

  boot <- list(fit = fit, selection = selection, type = type, control = control)
  boot$batches <- seeded_batches(replicates, batch_size(fit, type))
  results <- map_batches(boot$batches, bootstrap_batch, boot, label = "Bootstrapping")
  boot <- new_result(c(boot, bind_batches(results)), "mse_bootstrap")
  warn_bad_replicates(boot$status)
  boot
}

#' Depends on the data alone, so that one seed gives one result. Large data get small batches.
#' @noRd
batch_size <- function(fit, type = "hybrid") UseMethod("batch_size")

#' @export
batch_size.mse_fit <- function(fit, type = "hybrid") {
  max(2, min(100, 2e6 %/% length(fit$problem$counts)))
}

check_resampling <- function(fit, type) {
  if (!fit$converged || fit$verdict != "finite") {
    abort_unlisted(main_finding(fit)$kind, c(
      "This fit cannot be resampled.",
      x = "{main_finding(fit)$text}",
      i = if (fit$converged) "A profile interval can still give a lower end."
    ))
  }
  warn_about_resampling(fit, type)
}

bootstrap_batch <- function(batch, boot) {
  drawn <- draw_batch(batch, boot$fit, boot$type)
  refits <- refit_resamples(boot, drawn)
  c(refits, list(resamples = list(keep_resamples(boot, drawn, refits))))
}

#' @param drawn List from `draw_resamples()`.
#' @return A list of matrices and vectors by replicate.
#' @noRd
refit_resamples <- function(boot, drawn) {
  found <- if (is.null(boot$selection)) {
    counts <- if (is.null(drawn$centres)) drawn$counts else rbind(drawn$counts, drawn$centres)
    call_core(core_refit(drawn$problem, counts, boot$fit$restarts, boot$fit$theta, boot$control))
  } else {
    reselect(boot$fit, boot$selection, drawn, boot$control)
  }
  found$status <- fit_statuses[found$status]
  found$theta[, found$status == "failed"] <- NA
  found[intersect(c("theta", "travelled", "status", "model"), names(found))]
}

#' @param status Character, by replicate.
#' @return String, empty if all have a finite size.
#' @noRd
describe_bad_replicates <- function(status) {
  counts <- table(factor(status, c("infinite", "undetermined", "failed")))
  words <- c("with an infinite size", "with an undetermined size", "that did not converge")
  toString(paste(big_number(counts), words)[counts > 0])
}

warn_bad_replicates <- function(status) {
  bad <- describe_bad_replicates(status)
  if (nzchar(bad)) {
    warn_unlisted("bad_replicates", c(
      "The {big_number(length(status))} replicates include {bad}.",
      i = "Intervals count infinite sizes toward the upper end, and the others toward both ends."
    ))
  }
}
