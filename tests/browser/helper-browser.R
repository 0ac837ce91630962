# The app in a process of its own, and headless Chromium on it through ChromeDriver's W3C protocol.

wait_until <- function(condition, what, seconds = 90) {
  end <- Sys.time() + seconds
  while (!isTRUE(condition())) {
    if (Sys.time() > end) stop("Timed out waiting for ", what, call. = FALSE)
    Sys.sleep(0.05)
  }
}

# Waits for a process to print something, and gives the pattern's group.
announced <- function(process, log, pattern) {
  found <- function() grep(pattern, readLines(log, warn = FALSE), value = TRUE)
  wait_until(function() length(found()) > 0 || !process$is_alive(), pattern)
  if (length(found()) == 0) stop(paste(readLines(log), collapse = "\n"), call. = FALSE)
  regmatches(found()[1], regexec(pattern, found()[1]))[[1]][2]
}

# Gives the app's `url`, its `log`, and the `folder` that holds its temporary files.
local_app <- function(max_upload, env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  log <- withr::local_tempfile(.local_envir = env)
  run <- function(max_upload) shiny::runApp(unlisted::mse_app(max_upload), launch.browser = FALSE)
  process <- callr::r_bg(run, list(max_upload),
    stdout = log, stderr = "2>&1", wd = folder, env = c(callr::rcmd_safe_env(), TMPDIR = folder)
  )
  withr::defer(process$kill(), env)
  list(url = announced(process, log, "Listening on (\\S+)"), log = log, folder = folder)
}

webdriver <- function(url, body = NULL, method = if (is.null(body)) "GET" else "POST") {
  handle <- curl::new_handle(customrequest = method, noproxy = "*")
  if (!is.null(body)) {
    json <- if (length(body) == 0) "{}" else jsonlite::toJSON(body, auto_unbox = TRUE)
    curl::handle_setopt(handle, postfields = json)
  }
  response <- curl::curl_fetch_memory(url, handle)
  text <- `Encoding<-`(rawToChar(response$content), "UTF-8")
  value <- jsonlite::parse_json(text)$value
  if (response$status_code != 200) stop(value$message, call. = FALSE)
  value
}

# Gives the session's `url`, and the folder of its `downloads`.
local_browser <- function(env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  log <- file.path(folder, "driver.log")
  driver <- processx::process$new("chromedriver", "--port=0",
    stdout = log, stderr = "2>&1", env = c("current", TMPDIR = folder)
  )
  withr::defer(driver$kill_tree(), env)
  url <- paste0("http://127.0.0.1:", announced(driver, log, "successfully on port ([0-9]+)"))
  downloads <- withr::local_tempdir(.local_envir = env)
  flags <- c(
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--disable-dev-shm-usage",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    if (Sys.info()[["effective_user"]] == "root") "--no-sandbox"
  )
  session <- webdriver(paste0(url, "/session"), list(capabilities = list(alwaysMatch = list(
    `goog:chromeOptions` = list(args = flags, prefs = list(
      download.default_directory = downloads,
      profile.default_content_setting_values.automatic_downloads = 1
    )),
    `goog:loggingPrefs` = list(performance = "ALL", browser = "SEVERE")
  ))))
  url <- paste0(url, "/session/", session$sessionId)
  withr::defer(webdriver(url, method = "DELETE"), env)
  list(url = url, downloads = downloads)
}

# What a user does. Each acts on the `browser` and `app` of setup-browser.R.

command <- function(path, ...) webdriver(paste0(browser$url, "/", path), list(...))

js <- function(script, ...) unlist(command("execute/sync", script = script, args = list(...)))

texts <- function(css) {
  js("return [...document.querySelectorAll(arguments[0])].map(x => x.textContent.trim())", css) |>
    gsub(pattern = "\\s+", replacement = " ")
}

element <- function(css, action, ...) {
  id <- command("element", using = "css selector", value = css)[[1]]
  command(paste("element", id, action, sep = "/"), ...)
}

click <- function(css) element(css, "click")

type <- function(css, text) element(css, "value", text = text)

keys <- c(tab = "\ue004", enter = "\ue007", space = " ", down = "\ue015")

press <- function(key) {
  strokes <- lapply(c("keyDown", "keyUp"), function(type) list(type = type, value = keys[[key]]))
  command("actions", actions = list(list(type = "key", id = "keyboard", actions = strokes)))
}

has_focus <- function(css) js("return document.activeElement.matches(arguments[0])", css)

tab_to <- function(css) {
  for (i in 1:40) {
    press("tab")
    if (has_focus(css)) {
      return(invisible())
    }
  }
  stop("The Tab key does not reach ", css, call. = FALSE)
}

wait_for <- function(css, text = "") {
  idle <- "return !document.querySelector('.shiny-busy, .recalculating:not(:empty)')"
  withCallingHandlers(
    wait_until(function() any(grepl(text, texts(css), fixed = TRUE)) && js(idle), paste(css, text)),
    error = function(error) message(c(texts("main"), readLines(app$log)))
  )
}

resize <- function(width, height = 900) {
  command("goog/cdp/execute", cmd = "Emulation.setDeviceMetricsOverride", params = list(
    width = width, height = height, deviceScaleFactor = 1, mobile = FALSE
  ))
}

open_app <- function(width = 1000) {
  resize(width)
  command("url", url = app$url)
  wait_until(function() js("return !!window.Shiny?.shinyapp?.config?.sessionId"), "the app")
}

upload <- function(file) {
  type("#file", file)
  wait_for("#reading_notes strong", basename(file))
}

# Gives the path of the file that `act` downloads.
download <- function(name, act) {
  file <- file.path(browser$downloads, name)
  unlink(file)
  force(act)
  wait_until(function() isTRUE(file.size(file) > 0), name)
  file
}

# Saves the whole page in the folder UNLISTED_SCREENSHOTS, if that is set. At 400 pixels, checks
# that the page and its tables of results need no scrolling sideways.
screenshot <- function(name) {
  folder <- Sys.getenv("UNLISTED_SCREENSHOTS")
  before <- js("return window.innerWidth")
  for (width in unique(c(before, 400))) {
    resize(width)
    if (nzchar(folder)) {
      height <- js("return document.documentElement.scrollHeight")
      shot <- command(
        "goog/cdp/execute", cmd = "Page.captureScreenshot",
        params = list(
          captureBeyondViewport = TRUE,
          clip = list(x = 0, y = 0, width = width, height = height, scale = 1)
        )
      )
      writeBin(jsonlite::base64_dec(shot$data), file.path(folder, paste0(name, "-", width, ".png")))
    }
  }
  too_wide <- "return [...document.querySelectorAll('html:has(main), #results .scrolling')]
    .filter(x => x.scrollWidth > x.clientWidth).length"
  expect_equal(js(too_wide), 0)
  resize(before)
}

# The addresses that the browser has asked for since the last call.
requests <- function() {
  events <- lapply(command("se/log", type = "performance"), function(entry) {
    if (grepl("Network.(requestWillBeSent|webSocketCreated)\"", entry$message)) {
      params <- jsonlite::parse_json(entry$message)$message$params
      c(params[["request"]]$url, params[["url"]])
    }
  })
  grep("^(data|about|chrome[a-z-]*):", unlist(events), value = TRUE, invert = TRUE)
}

console_errors <- function() vapply(command("se/log", type = "browser"), `[[`, "", "message")

# The app's temporary files, without the style sheets that bslib builds.
left_behind <- function() {
  files <- list.files(app$folder, recursive = TRUE, all.files = TRUE)
  grep("/[^/]*(bslib|sass)[^/]*/", files, value = TRUE, invert = TRUE)
}
