# Files that are whole or absent, whatever stops the writing.

#' @param saved Named list.
#' @noRd
save_whole <- function(saved, path) {
  write_whole(c(saved, check = fingerprint(saved)), path, saveRDS, readRDS)
}

#' @return The object in a file, or `NULL` if it cannot be read or fails its own `check`.
#' @noRd
read_whole <- function(path) {
  saved <- if (file.exists(path)) or_null(suppressWarnings(readRDS(path)))
  check <- if (is.list(saved)) saved[["check"]]
  if (!is.null(check) && identical(check, fingerprint(saved[names(saved) != "check"]))) saved
}

#' Renaming is all or nothing, so a process that is killed leaves no half of a file under `path`
#' @param write,read Functions, like `saveRDS()` and `readRDS()`.
#' @noRd
write_whole <- function(x, path, write, read) {
  partial <- tempfile(paste0(".partial-", Sys.getpid(), "-"), dirname(path))
  on.exit(unlink(partial))
  # R reports a full disk late, or not at all.
  attempt <- function() {
    write(x, partial)
    identical(read(partial), x) && file.rename(partial, path)
  }
  if (!isTRUE(or_null(suppressWarnings(attempt())))) abort_cannot_write(path)
}

abort_cannot_write <- function(path) {
  abort_unlisted("bad_argument", c(
    "Cannot write {.file {path}}.",
    i = "Check that its disk has room and may be written to. Then repeat the call."
  ))
}
