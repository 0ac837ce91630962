# What the other scripts share: installing the package with whatever it needs.
# Like them, it runs from the package root.

# The first library that may be written to, which on a fresh machine has to be made.
writable_library <- function() {
  if (file.access(.libPaths()[1], 2) != 0) {
    own <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
    dir.create(own, recursive = TRUE, showWarnings = FALSE)
    .libPaths(c(own, .libPaths()))
  }
  .libPaths()[1]
}

declared_packages <- function(fields) {
  entries <- read.dcf("DESCRIPTION", fields)
  unique(trimws(sub("\\(.*", "", unlist(strsplit(entries[!is.na(entries)], ",")))))
}

absent_packages <- function(packages) {
  packages[!nzchar(vapply(packages, function(name) system.file(package = name), ""))]
}

# Debian's built packages install in seconds and suit its R. They are used only by root, and only
# with Debian's own R.
install_from_debian <- function(packages) {
  usable <- Sys.info()[["effective_user"]] == "root" && nzchar(Sys.which("apt-get")) &&
    "/usr/lib/R/site-library" %in% .libPaths() && R.home() == "/usr/lib/R"
  if (!usable) {
    return(invisible())
  }
  system2("apt-get", c("update", "-qq"))
  names <- paste0("r-cran-", tolower(packages))
  names <- intersect(names, system2("apt-cache", c("pkgnames", "r-cran-"), stdout = TRUE))
  system2("apt-get", c("install", "-y", "-qq", "--no-install-recommends", names),
    env = "DEBIAN_FRONTEND=noninteractive", stdout = FALSE
  )
}

install_missing <- function(packages) {
  library <- writable_library()
  if (length(absent_packages(packages)) == 0) {
    return(invisible())
  }
  message("Installing ", toString(absent_packages(packages)))
  install_from_debian(absent_packages(packages))
  if (length(absent_packages(packages)) > 0) {
    if (any(getOption("repos") == "@CRAN@")) utils::chooseCRANmirror(ind = 1, local.only = TRUE)
    utils::install.packages(absent_packages(packages), library, Ncpus = build_jobs())
  }
  if (length(absent_packages(packages)) > 0) {
    stop("Could not install ", toString(absent_packages(packages)), ": see above.", call. = FALSE)
  }
}

build_jobs <- function() {
  min(parallel::detectCores(), 8, na.rm = TRUE)
}

install_unlisted <- function() {
  install_missing(declared_packages(c("Imports", "LinkingTo")))
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) Sys.setenv(MAKEFLAGS = paste0("-j", build_jobs()))
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))

  # R's makefile does not know which objects a changed header outdates.
  changed <- function(pattern) {
    as.numeric(file.mtime(list.files("src", pattern, full.names = TRUE, recursive = TRUE)))
  }
  stale <- max(changed("\\.h$")) > min(changed("\\.o$"), Inf)
  if (stale) unlink(list.files("src", "\\.o$", full.names = TRUE, recursive = TRUE))

  message("Installing unlisted. The first time, compiling takes a few minutes.")
  log <- tempfile()
  arguments <- c("CMD", "INSTALL", "-l", shQuote(writable_library()), ".")
  if (system2(file.path(R.home("bin"), "R"), arguments, stdout = log, stderr = log) != 0) {
    writeLines(utils::tail(readLines(log), 60))
    stop("Could not install unlisted: see above.", call. = FALSE)
  }
}
