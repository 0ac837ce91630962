# The folder from which a run of strata resumes. It holds `run.rds`, `fit.txt`, and a file a task.

#' Start a run, or check that the folder's is the same one
#' @param task Integer, by row of `data`.
#' @param seed Integer: for a new run.
#' @return A list of `seed`, and with a folder `folder` and `key` (which its files repeat).
#' @noRd
open_run <- function(folder, data, task, fit, seed) {
  force(seed)
  if (is.null(folder)) {
    return(list(seed = seed))
  }
  folder <- check_string(folder, "folder")
  made <- is_text(folder) && (dir.exists(folder) || dir.create(folder, FALSE, recursive = TRUE))
  if (!made) abort_argument("folder", "a folder that exists or can be made", folder)
  folder <- normalizePath(folder)
  refuse <- function(what, way_out = NULL) {
    abort_unlisted("bad_argument", c(
      "{.file {folder}} holds {what}.",
      i = "Give an empty folder to start again.", i = way_out
    ))
  }
  path <- file.path(folder, "run.rds")
  run <- list(format_version = format_version, data = fingerprint(list(data, task)), seed = seed)
  if (file.exists(path)) {
    saved <- read_whole(path)
    if (is.null(saved)) refuse("a damaged file run.rds")
    if (!identical(check_format(saved)$data, run$data)) refuse("a run on other data or strata")
    run <- saved
  } else {
    if (length(list.files(folder, "^(fit[.]txt|stratum-[0-9]+[.]rds)$")) > 0) {
      refuse("files of a run, but no run.rds")
    }
    save_whole(run, path)
  }
  path <- file.path(folder, "fit.txt")
  code <- fingerprint(fit_parts(fit))
  if (!file.exists(path)) write_whole(path, function(file) writeLines(code, file))
  if (!identical(readLines(path, warn = FALSE), code)) {
    refuse(
      "a run with another `fit`, or other values of the variables that it uses",
      "If the change cannot alter a result, delete {.file fit.txt} there."
    )
  }
  list(seed = run$seed, folder = folder, key = paste(run$data, run$seed))
}

#' @return A list of a function's code and, in turn, of the user's objects that it reads.
#' @noRd
fit_parts <- function(fit) {
  seen <- list()
  parts <- function(x) {
    if (typeof(x) == "list") {
      return(lapply(unclass(x), parts))
    }
    if (typeof(x) != "closure") {
      return(x)
    }
    if (isNamespace(environment(x)) || any(vapply(seen, identical, NA, x))) {
      return(NULL)
    }
    seen <<- c(seen, x)
    code <- deparse(utils::removeSource(x), control = "digits17")
    # A counter that the function keeps is not one of its settings.
    counters <- trimws(sub("(\\[.*| <<-.*)", "", grep("<<-", code, value = TRUE)))
    own <- as.list(environment(x))
    own <- own[!names(own) %in% counters]
    list(code, lapply(own[order(as.character(names(own)), method = "radix")], parts))
  }
  parts(freeze_value(fit))
}

#' @param x Any value. Environments and pointers, which change with the session, are ignored.
#' @return String that is the same in every session and version of R.
#' @noRd
fingerprint <- function(x) {
  plain <- function(x) {
    if (is.language(x)) {
      return(deparse(x))
    }
    if (is.factor(x) || is.character(x)) {
      return(enc2utf8(c(as.character(x), levels(x), names(x))))
    }
    if (is.list(x)) {
      return(c(list(plain(names(x))), unname(lapply(unclass(x), plain))))
    }
    if (is.numeric(unclass(x)) || is.logical(x)) as.double(unclass(x))[seq_along(x)]
  }
  file <- tempfile()
  on.exit(unlink(file))
  # The first 14 bytes name the version of R.
  writeBin(serialize(plain(x), NULL, version = 2)[-(1:14)], file)
  unname(tools::md5sum(file))
}

task_path <- function(number, run) file.path(run$folder, sprintf("stratum-%06d.rds", number))

#' @return The task's saved result; `NULL` if there is none, or it is damaged or of another run.
#' @noRd
load_task <- function(number, run) {
  saved <- if (!is.null(run$folder)) read_whole(task_path(number, run))
  if (identical(saved[["key"]], paste(run$key, number))) saved$result
}

#' @param again Logical: write even if a sound file is there?
#' @noRd
save_task <- function(result, number, run, again = TRUE) {
  if (!is.null(run$folder) && (again || is.null(load_task(number, run)))) {
    save_whole(list(key = paste(run$key, number), result = result), task_path(number, run))
  }
}

#' @param saved Named list.
#' @noRd
save_whole <- function(saved, path) {
  write_whole(path, function(file) saveRDS(c(saved, check = fingerprint(saved)), file))
}

#' @return The object in a file, or `NULL` if it cannot be read or fails its own `check`.
#' @noRd
read_whole <- function(path) {
  saved <- if (file.exists(path)) {
    tryCatch(suppressWarnings(readRDS(path)), error = function(e) if (is_time_limit(e)) stop(e))
  }
  check <- if (is.list(saved)) saved[["check"]]
  if (!is.null(check) && identical(check, fingerprint(saved[names(saved) != "check"]))) saved
}

#' Renaming is all or nothing, so a process that is killed leaves no half of a file under `path`
#' @param write Function of a file's name.
#' @noRd
write_whole <- function(path, write) {
  partial <- tempfile(paste0(".partial-", Sys.getpid(), "-"), dirname(path))
  on.exit(unlink(partial))
  failure <- "Cannot write {.file {path}}."
  with_classed_errors(suppressWarnings(write(partial)), "bad_argument", failure)
  if (!file.rename(partial, path)) abort_unlisted("bad_argument", failure)
}
