# Data from other people's packages may not ship. It is read from the folder that UNLISTED_DATA
# names, or from shared/data beside the checkout.
shared_folder <- function() {
  folders <- c(Sys.getenv("UNLISTED_DATA"), test_path("..", "..", "..", "shared", "data"))
  folders <- folders[nzchar(folders) & dir.exists(folders)]
  skip_if(length(folders) == 0, "the data that cannot ship are absent: set UNLISTED_DATA")
  folders[1]
}

shared_data <- function(name) read.csv(file.path(shared_folder(), name))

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
