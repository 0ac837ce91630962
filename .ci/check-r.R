# Lints all R code, checks the installed package's code, and checks that generated files are fresh.

files <- list.files(c("R", "tests", "tools", "bench", "data-raw", "vignettes", "inst", ".ci"),
  pattern = "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE
)
lints <- parallel::mclapply(setdiff(files, "R/RcppExports.R"), function(file) {
  found <- as.data.frame(lintr::lint(file))
  sprintf("%s:%d: %s", file, as.integer(found$line_number), found$message)
}, mc.cores = parallel::detectCores())
problems <- unlist(lints)

# Undefined or unused names, and calls that do not match their functions. codetools cannot see that
# a message uses a variable, as in "{name}".
namespace <- asNamespace("unlisted")
used_in_message <- function(line) {
  parts <- regmatches(line, regexec("^([^ :]+).*local variable .(\\w+). assigned", line))[[1]]
  length(parts) > 0 &&
    any(grepl(paste0("\\{[^}]*\\b", parts[3], "\\b"), deparse(namespace[[parts[2]]], 500)))
}
codetools::checkUsageEnv(namespace, suppressPartialMatchArgs = FALSE, report = function(line) {
  if (!used_in_message(line)) problems <<- c(problems, line)
})

# R CMD check overlooks base packages, and any that are named in a string.
fields <- read.dcf("DESCRIPTION", c("Package", "Imports", "Suggests", "Config/Needs/parquet"))
declared <- trimws(sub("\\(.*", "", unlist(strsplit(fields, ","))))
named_packages <- function(x) {
  if (rlang::is_call(x, c("::", ":::"))) {
    return(as.character(x[[2]]))
  }
  askers <- c("need_packages", "is_installed", "requireNamespace", "getExportedValue")
  first <- if (rlang::is_call(x, askers)) x[[2]]
  strings <- Filter(is.character, if (rlang::is_call(first, "c")) as.list(first) else list(first))
  unlist(c(strings, if (is.recursive(x)) lapply(as.list(x), named_packages)))
}
used <- unlist(lapply(list.files("R", full.names = TRUE), function(x) named_packages(parse(x))))
problems <- c(problems, sprintf("DESCRIPTION does not declare %s.", setdiff(used, declared)))

copy <- tempfile()
dir.create(copy)
parts <- c("DESCRIPTION", "NAMESPACE", "R", "data", "man", "src", "tools")
invisible(file.copy(parts, copy, recursive = TRUE))
generated <- c("NAMESPACE", "src/Makevars", list.files("man", "\\.Rd$", full.names = TRUE))
same_roxygen <- read.dcf("DESCRIPTION", "RoxygenNote")[1] == packageVersion("roxygen2")
if (withr::with_dir(copy, system2("Rscript", "tools/document.R")) != 0) {
  problems <- c(problems, "tools/document.R failed.")
} else if (same_roxygen) {
  fresh <- tools::md5sum(generated) == tools::md5sum(file.path(copy, generated))
  stale <- generated[!fresh %in% TRUE]
  problems <- c(problems, sprintf("%s is out of date: run tools/document.R.", stale))
}

writeLines(problems)
quit(status = as.integer(length(problems) > 0))
