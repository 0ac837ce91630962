# The layers of R/, as docs/architecture.md draws them. A file's prefix names its layer.
shared_layers <- list(
  c("base", "RcppExports"), c("data", "read", "link"), c("table", "terms"), "result",
  c("fit", "bootstrap"), "plot"
)
# Each model, with the other models that it is built on.
model_layers <- list(
  loglinear = NULL, logit = NULL, panel = "logit", search = c("loglinear", "logit"),
  classic = "loglinear", survey = "loglinear", bayes = NULL, dirichlet = NULL, strata = NULL
)
# The app stands on top, and reaches all but the base and the data through exported functions.
app_layer <- "app"

# One row for each object that the source defines, with the names and strings that it uses.
source_objects <- function() {
  files <- list.files(test_path("..", "..", "R"), "\\.R$", full.names = TRUE)
  skip_if(length(files) == 0, "the source is not beside the tests")
  do.call(rbind, lapply(files, function(file) {
    code <- Filter(function(x) rlang::is_call(x, "<-"), as.list(parse(file, keep.source = FALSE)))
    globals <- function(x) codetools::findGlobals(eval(call("function", NULL, x[[3]])))
    data.frame(
      layer = rep(sub("[-.].*", "", basename(file)), length(code)),
      name = vapply(code, function(x) deparse(x[[2]]), ""), uses = I(lapply(code, globals)),
      text = vapply(code, deparse1, "")
    )
  }))
}
objects <- source_objects()

test_that("every file's prefix is one of at most 20 layers", {
  layers <- c(unlist(shared_layers), names(model_layers), app_layer)
  expect_lte(length(setdiff(layers, "RcppExports")), 20)
  expect_identical(setdiff(objects$layer, layers), character())
})

test_that("code calls only its own layer and those below it", {
  allowed <- function(layer) {
    if (layer == app_layer) {
      return(c("base", "data", layer))
    }
    rank <- c(which(vapply(shared_layers, is.element, NA, el = layer)), length(shared_layers))[1]
    c(unlist(shared_layers[seq_len(rank)]), layer, model_layers[[layer]])
  }
  upward <- unlist(Map(function(name, layer, uses) {
    called <- objects$name[objects$name %in% uses & !objects$layer %in% allowed(layer)]
    if (layer == app_layer) called <- setdiff(called, getNamespaceExports("unlisted"))
    paste(name, "calls", called, recycle0 = TRUE)
  }, objects$name, objects$layer, objects$uses), use.names = FALSE)
  expect_identical(upward, character())
})

test_that("shared code never names a model's class", {
  shared <- subset(objects, layer %in% unlist(shared_layers))
  models <- paste0("mse_(", paste(names(model_layers), collapse = "|"), ")")
  naming <- grepl(paste0("\"", models, "\""), shared$text) | grepl(models, shared$name)
  expect_identical(shared$name[naming], character())
})
