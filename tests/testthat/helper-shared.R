# Data from other people's packages may not ship. It is read from the folder that UNLISTED_DATA
# names, or from shared/data beside the checkout.
shared_data <- function(name) {
  folders <- c(Sys.getenv("UNLISTED_DATA"), test_path("..", "..", "..", "shared", "data"))
  paths <- file.path(folders[nzchar(folders)], name)
  paths <- paths[file.exists(paths)]
  skip_if(length(paths) == 0, paste(name, "is absent: set UNLISTED_DATA to its folder"))
  read.csv(paths[1])
}

# Equality within an absolute distance, such as half a unit of the last printed digit.
expect_near <- function(object, expected, within) {
  gap <- abs(as.numeric(object) - expected)
  expect(
    length(object) == length(expected) && isTRUE(all(gap <= within | object == expected)),
    paste0(
      toString(signif(object, 10)), "\nis not within ", toString(within), " of\n",
      toString(expected)
    )
  )
  invisible(object)
}
