# Draws a plot in full, and fails on any warning or message, deprecations included.
drawn <- function(...) {
  withr::local_options(lifecycle_verbosity = "warning")
  # Unlike pdf(), this device has no trouble with text outside Latin-1.
  withr::local_png(withr::local_tempfile(fileext = ".png"))
  expect_silent(built <- plot(...))
  built
}

# The data of a plot's layers that use one geom, such as "GeomRect", as they are drawn.
layers_of <- function(built, geom) {
  uses <- vapply(built$layers, function(layer) class(layer$geom)[1] == geom, NA)
  unname(ggplot2::ggplot_build(built)$data[uses])
}
