# What the package's functions say, caught and put in the page's terms.

#' Evaluate code, and keep what it says instead of showing it
#' @return A list of `value` (`NULL` after an error); `notes`, which are character, each named
#'   "error", "warning" or "message"; and the `conditions` that they come from.
#' @noRd
app_attempt <- function(code) {
  conditions <- list()
  note <- function(kind, condition) {
    conditions <<- c(conditions, setNames(list(condition), kind))
    NULL
  }
  muffle <- function(kind) {
    function(condition) {
      # Progress bars are cliMessages.
      if (!inherits(condition, "cliMessage")) note(kind, condition)
      rlang::cnd_muffle(condition)
    }
  }
  # The page wraps its own lines.
  rlang::local_options(cli.condition_width = Inf)
  value <- tryCatch(
    withCallingHandlers(code, warning = muffle("warning"), message = muffle("message")),
    error = function(error) note("error", error)
  )
  list(value = value, notes = vapply(conditions, app_plain, ""), conditions = conditions)
}

#' A condition's text, with the page's settings for R's arguments, and without advice that needs R
#' @param settings Logical: does the page have settings for the file that it is about?
#' @return String.
#' @noRd
app_plain <- function(condition, settings = TRUE) {
  if (is_time_limit(condition)) {
    return("This took too long, and was stopped.")
  }
  text <- valid_utf8(cli::ansi_strip(valid_utf8(conditionMessage(condition))))
  # The folder of app_with_file() means nothing to the user.
  text <- gsub(paste0("\\Q", tempdir(), "\\E.unlisted[0-9a-f]+."), "", text, perl = TRUE)
  lines <- sub("^[\u2139\u2716ix!*\u2022] ", "", strsplit(text, "\n", fixed = TRUE)[[1]])
  if (!inherits(condition, "unlisted_missing_package")) {
    if (!settings && !inherits(condition, "message") && any(grepl("`", lines[-1], fixed = TRUE))) {
      lines <- c(lines[1], "To settle that, save the table alone as a workbook, corrected.")
    }
    for (name in names(app_reading_options)) {
      option <- app_reading_options[[name]]
      setting <- app_quote(sub(",.*", "", option$label))
      for (k in seq_along(option$choices)) {
        code <- paste0("`", name, " = ", deparse(option$choices[[k]]), "`")
        lines <- gsub(
          code, paste(app_quote(names(option$choices)[k]), "under", setting), lines, fixed = TRUE
        )
      }
      lines <- gsub(paste0("`", name, " = ([^`]*)`"), paste("\\1 under", setting), lines)
      lines <- gsub(paste0("`", name, "`"), setting, lines, fixed = TRUE)
    }
    lines <- gsub("Add fields to `compare`", "Compare more columns", lines, fixed = TRUE)
    lines <- gsub("`population`", "The file of population figures", lines, fixed = TRUE)
    advice <- unlist(strsplit(lines[-1], "(?<=\\.) (?=[A-Z])", perl = TRUE))
    needs_r <- "`[^`]*[(=~][^`]*`|\\w\\(\\)|the formula|\\bprior\\b|`(data|known|compare)`"
    lines <- c(lines[1], advice[!grepl(needs_r, advice)])
  }
  if (
    inherits(condition, c("unlisted_too_large", "unlisted_continuous")) &&
      grepl("strata|ovariate|table would", text)
  ) {
    lines <- c(lines[1], "Untick a group with many values in step 2.")
  }
  gsub("`([^`]*)`", "\u201c\\1\u201d", paste(sub("(\\w)$", "\\1.", lines), collapse = " "))
}

#' @param x Vector: names or values from the file.
#' @noRd
app_quote <- function(x) paste0("\u201c", app_label(x), "\u201d", recycle0 = TRUE)
